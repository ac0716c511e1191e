"""The automatic neighbourhood, and validation across gaps, against brute force."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import cdist

from geostat_widgets import core
from geostat_widgets.core._kriging.gaps import Gaps
from geostat_widgets.core._kriging.predict import prepare
from geostat_widgets.core._kriging.problem import Problem
from geostat_widgets.core._kriging.scales import Scales

MODEL = core.Variogram("Exp", 0.05, 1, 200)


def survey(kind, seed=0):
    random = np.random.default_rng(seed)
    if kind == "lines":
        xy = np.stack(np.meshgrid(np.arange(0, 1000, 5.0), np.arange(0, 1001, 250.0)), axis=-1)
    else:
        xy = random.uniform(0, 1000, (10, 1, 2)) + random.normal(0, 8, (10, 80, 2))
    xy = xy.reshape(-1, 2)
    return xy, core.random_field(xy, MODEL, seed=seed), random.uniform(100, 900, (60, 2))


def at_all_scales(problem):
    return prepare(problem, Scales.of(problem))


@pytest.mark.parametrize("kind", ["lines", "clusters"])
@pytest.mark.parametrize("mean", ["unknown", "known", "trend", "second"])
def test_it_comes_close_to_kriging_from_all_samples(kind, mean):
    xy, z, places = survey(kind)
    if mean == "second":
        joint = core.Coregionalization("Exp", 0.05 * np.eye(2), [[1, 0.7], [0.7, 1]], 200)
        problem = Problem.of_two(xy[::2], z[::2], xy[1::2], z[1::2] + 5, joint)
    elif mean == "trend":
        problem = Problem.of_one(xy, z + xy[:, 0] / 20, MODEL, drift=xy)
    else:
        problem = Problem.of_one(xy, z, MODEL, 0.5 if mean == "known" else None)
    targets = problem.targets(places, places if mean == "trend" else None)
    ours, best = at_all_scales(problem).predict(targets), prepare(problem, None).predict(targets)
    # A gap of a fifth of the standard error adds 2 % to the RMSE.
    assert np.mean((ours[0] - best[0]) ** 2 / best[1]) < 0.2**2
    assert_allclose(ours[1], best[1], rtol=0.1)


def test_the_weights_give_the_prediction_and_keep_the_trend():
    xy, z, places = survey("lines")
    problem = Problem.of_one(xy, z, MODEL, drift=xy)
    kriger, target = at_all_scales(problem), problem.targets(places[:1], places[:1])
    weights = kriger.weights(target)
    assert weights @ problem.values == pytest.approx(kriger.predict(target)[0][0])
    assert_allclose(weights @ problem.trend, target.trend[0], atol=1e-9)
    assert_allclose(kriger.predict(problem.at_samples(np.arange(9)))[0], problem.values[:9])


def test_a_drift_that_marks_three_samples_is_still_estimated():
    xy, z, _ = survey("lines")
    marked = 1.0 * np.isin(np.arange(len(z)), [333, 334, 336])
    problem = Problem.of_one(xy, z + 50 * marked, MODEL, drift=marked)
    assert np.ptp(at_all_scales(problem).predict(problem.targets([[9, 9]] * 2, [0, 1]))[0]) > 49


@pytest.mark.parametrize("kind", ["lines", "clusters"])
def test_both_searches_take_the_same_distinct_samples_beyond_a_radius(kind):
    xy, z, places = survey(kind)
    problem = Problem.of_one(xy, z, MODEL)
    scales, radii = Scales.of(problem), np.linspace(0, 900, len(places))
    places = (places // 5 * 5) - problem.origin
    plain, compiled = (np.sort(scales.around(places, radii, few)) for few in (True, False))
    assert_array_equal(plain, compiled)
    for place, radius, rows in zip(places, radii, map(scales.unfilled, plain), strict=True):
        apart = cdist([place], problem.points)[0]
        assert len(set(rows)) == len(rows)
        assert_allclose(np.sort(apart[rows])[:24], np.sort(apart[apart > radius])[:24])


@pytest.mark.parametrize("neighbors", [None, 12])
def test_a_gap_equals_kriging_without_its_samples(neighbors):
    xy, z, _ = survey("clusters")
    problem = Problem.of_one(xy[::5], z[::5], MODEL)
    rows, radii = np.arange(0, 160, 16), np.linspace(0, 300, 10)
    found = np.transpose(prepare(problem, neighbors).leave_around(rows, radii))
    for row, radius, estimate in zip(rows, radii, found, strict=True):
        place = problem.points[[row]]
        kept = cdist(place, problem.points)[0] > radius
        alone = core.krige(
            problem.points[kept], problem.values[kept], MODEL, place, neighbors=neighbors
        )
        assert_allclose(estimate, [alone.mean[0], alone.variance[0]], rtol=1e-7)


def test_gaps_are_as_wide_as_those_of_the_map():
    xy, cells = survey("lines")[0], np.random.default_rng(1).uniform(0, 1000, (400, 2))
    gaps = Gaps.like(cells, xy, 0, at_once=False)
    apart = cdist(xy[gaps.rows], xy)
    nearest = np.where(apart > gaps.radii[:, None], apart, np.inf).min(axis=1)
    assert_allclose(np.sort(nearest), np.sort(cdist(cells, xy).min(axis=1)), atol=5)
