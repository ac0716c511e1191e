import itertools
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import shapely
from scipy.spatial.distance import cdist
from scipy.stats import chisquare

from geostat_widgets import core
from geostat_widgets.core._pattern import (
    AtRisk,
    Ellipse,
    Pattern,
    RiskMap,
    StandIn,
    Window,
    k_contrast,
    nearest_contrast,
)

SQUARE = Window(shapely.box(0, 0, 10, 10))
BOUNDS = np.array([[0.0, 0], [10, 10]])
RADII = np.arange(6) / 2


def points(xy, weights=None):
    return Pattern.of(xy, weights, "xy")


def pooled(cases, controls, together=False):
    return AtRisk.of_controls(points(cases), points(controls), together)


def contrast(at_risk, sources=None, window=SQUARE, **options):
    options = {"correction": "isotropic", "simulations": 39, "seed": 1, **options}
    return k_contrast(at_risk, sources, window, RADII, **options)


def test_k_of_cases_and_controls_and_their_relative_risk_equal_spatstats(reference):
    record = {key: np.array(value) for key, value in reference("point_pattern_controls").items()}
    at_risk = pooled(record["cases"], record["controls"])
    for name, sources in ("k", None), ("cross_k", record["sources"]):
        found = contrast(at_risk, sources, Window(shapely.Polygon(record["ring"])))
        expected = record[f"{name}_cases"], record[f"{name}_controls"]
        np.testing.assert_allclose([found.k, found.k_controls], expected, rtol=1e-9, atol=1e-9)
        np.testing.assert_allclose(found.difference, np.subtract(*expected), atol=1e-9)
    ratios = RiskMap(at_risk, Ellipse(1.2, 1.2), BOUNDS).ratio(record["x"], record["y"])
    np.testing.assert_allclose(ratios.ravel(), record["relative_risk"], rtol=0.01)


def test_a_turned_kernel_gives_the_ratio_of_the_exact_sums():
    cases, controls = np.random.default_rng(0).uniform(0, 10, (2, 200, 2))
    axis = np.linspace(1, 9, 7)
    targets = np.stack(np.meshgrid(axis, axis), axis=-1).reshape(-1, 2)
    own, other = (
        core.kernel_density(xy, targets, 2, angle=30, ratio=0.4) for xy in (cases, controls)
    )
    found = RiskMap(pooled(cases, controls), Ellipse(2, 0.8, 30), BOUNDS).ratio(axis, axis)
    np.testing.assert_allclose(found.ravel(), own / other, rtol=0.01)


def test_each_simulation_is_k_of_one_way_to_label_persons_who_share_places():
    xy = np.array([[1, 1], [1, 1], [1, 1], [2, 1.5], [2, 1.5], [3, 0.5], [1.2, 3]])
    ways = [
        [core.ripley_k(part, SQUARE.shape, RADII).k for part in (xy[rows], np.delete(xy, rows, 0))]
        for rows in map(list, itertools.combinations(range(7), 3))
    ]
    found = contrast(pooled(xy[[0, 1, 3]], xy[[2, 4, 5, 6]]), simulations=700)
    curves = np.hstack([found.simulated, found.simulated_controls])
    kinds, shares = np.unique(np.reshape(ways, (35, -1)).round(6), axis=0, return_counts=True)
    gaps = cdist(curves, kinds)
    assert gaps.min(axis=1).max() < 1e-4
    assert chisquare(np.bincount(gaps.argmin(axis=1)), 20 * shares).pvalue > 0.01


def test_cases_fall_on_a_population_in_proportion_to_it():
    homes = points([[1, 0], [2, 0], [7, 0]], [0.6, 0.3, 0.1])
    at_risk = AtRisk.of_population(points([[1, 1]], [4]), np.array([0]), homes, False)
    test = nearest_contrast(at_risk, np.zeros((1, 2)), simulations=2000, seed=0)
    assert test.statistic == 1
    assert test.expected == pytest.approx(0.6 + 0.6 + 0.7, abs=0.06)
    assert test.p_value == pytest.approx(0.6**4, abs=0.025)


@pytest.mark.parametrize("shuffled", [True, False])
def test_thinning_bounds_the_places_and_leaves_k_near_that_of_all(shuffled):
    rng = np.random.default_rng(0)
    cases, others = rng.uniform(0, 5, (900, 2)), rng.uniform(0, 10, (3000, 2))
    at_risk = pooled(cases, others)
    if not shuffled:
        place = cdist(cases, others).argmin(axis=1)
        at_risk = AtRisk.of_population(points(cases), place, points(others), False)
    some = at_risk.thinned(300, rng)
    assert len(some.place) == 300 and len(some.xy) <= 600
    found = contrast(some)
    assert found.k[-1] == pytest.approx(core.ripley_k(cases, SQUARE.shape, RADII).k[-1], rel=0.1)
    assert found.k_controls[-1] == pytest.approx(np.pi * 2.5**2, rel=0.1)


def test_a_seed_gives_the_same_with_any_executor():
    at_risk = pooled(*np.random.default_rng(0).uniform(0, 10, (2, 30, 2)))
    risk = RiskMap(at_risk, Ellipse(2, 2), BOUNDS)
    with ThreadPoolExecutor(3) as pool:
        shared = (
            contrast(at_risk, executor=pool),
            pickle.loads(pickle.dumps(risk)).test(39, 1, pool),
        )
    for there, here in zip(shared, (contrast(at_risk), risk.test(39, 1)), strict=True):
        np.testing.assert_array_equal(there.simulated, here.simulated)


@pytest.mark.parametrize("cover", ["hull", "box"])
def test_k_of_few_events_keeps_its_size_in_a_stand_in(cover):
    """Scattered over the widened hull, one in five is rejected."""
    rejected = 0
    for seed in range(100):
        xy = np.random.default_rng(seed).random((8, 2))
        window = StandIn(xy, cover)
        radii = np.linspace(0, window.sides.min() / 4, 20)
        test = core.ripley_k(xy, window, radii, correction="none", simulations=19, seed=seed)
        rejected += test.p_value <= 0.05
    assert rejected <= 10


def test_few_events_are_scattered_within_the_outline_that_they_hold():
    xy = np.array([[0.0, 0], [4, 0], [4, 4], [0, 4], [1, 2], [3, 1]])
    free, room = StandIn(xy, "hull").left_to_chance(xy)
    assert free.tolist() == [False] * 4 + [True] * 2
    assert room.shape.equals(shapely.box(0, 0, 4, 4))
