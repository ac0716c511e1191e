from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist, pdist

from geostat_widgets import DataError, core
from geostat_widgets.core._pattern.window import Window

SQUARE = shapely.box(0, 0, 1, 1)


@pytest.mark.parametrize("correction", ["none", "isotropic"])
def test_cross_k_equals_spatstat(amacrine, correction):
    found = core.cross_k(
        amacrine.a, amacrine.b, amacrine.window, amacrine.radii, correction=correction
    )
    expected = np.array(amacrine.cross_k[correction])
    np.testing.assert_allclose(found.k, expected, rtol=0.005)
    np.testing.assert_allclose(found.l, np.sqrt(expected / np.pi), rtol=0.005)


def test_k_equals_spatstat_in_a_window_with_a_hole_and_an_island(islands):
    cross = core.cross_k(islands.a, islands.b, islands.window, islands.radii)
    np.testing.assert_allclose(cross.k, islands.cross_k, rtol=1e-9)
    own = core.ripley_k(islands.b, islands.window, islands.radii)
    np.testing.assert_allclose(own.k, islands.k, rtol=1e-9)


def test_k_ignores_place_winding_extra_corners_and_the_order_of_radii(islands):
    shift = np.array([5e5, 6e6])
    window = shapely.transform(islands.window.reverse().segmentize(0.05), lambda xy: xy + shift)
    found = core.ripley_k(islands.b + shift, window, islands.radii[::-1])
    np.testing.assert_allclose(found.k[::-1], islands.k, rtol=1e-6)


@given(seed=st.integers(0, 10_000), on_corner=st.booleans(), on_edge=st.booleans())
def test_weight_is_one_over_the_share_of_the_circle_inside(islands, seed, on_corner, on_edge):
    rng, window = np.random.default_rng(seed), islands.window
    a, b = Window(window).scatter(2, rng)
    if on_corner:
        a = rng.choice(shapely.get_coordinates(window))
    elif on_edge:
        a = shapely.get_coordinates(window.boundary.interpolate(rng.random(), normalized=True))[0]
    circle = shapely.Point(a).buffer(np.hypot(*(a - b)), quad_segs=2000).exterior
    share = (circle & window).length / circle.length
    found = core.cross_k([a], [b], window, [20]).k[0]
    assert window.area / found == pytest.approx(max(share, 0.01), abs=1e-5)


def test_blocks_of_a_large_pattern_add_up_to_all_pairs():
    xy, radii = np.random.default_rng(0).random((2000, 2)), np.array([0.01, 0.03])
    expected = (pdist(xy)[:, None] <= radii).mean(axis=0)
    np.testing.assert_allclose(core.ripley_k(xy, SQUARE, radii, correction="none").k, expected)
    # A circle this small, about a point this far from the corners, meets one side at most.
    a = xy[np.minimum(xy, 1 - xy).max(axis=1) > 0.03]
    distance = cdist(a, xy)
    i, j = np.nonzero(distance <= 0.03)
    gap = np.minimum(a, 1 - a).min(axis=1)[i]
    share = 1 - np.arccos(gap / np.maximum(distance[i, j], gap)) / np.pi
    assert core.cross_k(a, xy, SQUARE, 0.03).k == pytest.approx((1 / share).sum() / distance.size)


def test_a_weight_counts_like_repeated_events(islands):
    a, b, window, radii = islands.a, islands.b, islands.window, islands.radii
    weights = islands.weights - 1
    repeated = core.cross_k(a, np.repeat(b, weights, axis=0), window, radii)
    np.testing.assert_allclose(core.cross_k(a, b, window, radii, weights=weights).k, repeated.k)
    products = np.outer(weights, weights) * (1 - np.eye(len(b)))
    expected = [window.area * products[cdist(b, b) <= r].sum() / products.sum() for r in radii]
    found = core.ripley_k(b, window, radii, weights=weights, correction="none")
    np.testing.assert_allclose(found.k, expected)


def test_events_at_one_place_are_pairs_at_radius_zero():
    assert core.ripley_k([[0, 0], [0, 0], [1, 1]], SQUARE, [0, 0.5]).k == pytest.approx([1 / 3] * 2)
    assert core.cross_k([[0, 0]], [[1, 1]], SQUARE, [0, 0.5]).k.tolist() == [0, 0]


def test_scattered_points_fill_each_part_by_its_area(islands):
    xy = Window(islands.window).scatter(20_000, np.random.default_rng(0))
    assert shapely.intersects_xy(islands.window, *xy.T).all()
    for part in shapely.box(10.5, 0, 15, 9), shapely.box(0, 0, 3, 3):
        share = (part & islands.window).area / islands.window.area
        assert shapely.intersects_xy(part, *xy.T).mean() == pytest.approx(share, abs=0.008)


def test_simulations_centre_on_pi_r_squared_and_bound_the_envelope(islands):
    found = core.ripley_k(islands.b, islands.window, [1, 2], simulations=199, seed=1)
    np.testing.assert_allclose(found.simulated.mean(axis=0), [np.pi, 4 * np.pi], rtol=0.03)
    lower, upper = found.envelope()
    assert (found.simulated <= lower).sum(axis=0).tolist() == [5, 5]
    assert (found.simulated >= upper).sum(axis=0).tolist() == [5, 5]
    assert found.p_value > 0.05


def test_the_regular_amacrine_cells_fall_below_the_envelope(amacrine):
    found = core.ripley_k(amacrine.a, amacrine.window, amacrine.radii, simulations=39, seed=1)
    assert (found.k < found.envelope()[0])[1:4].all()
    assert found.p_value == 1 / 40


@pytest.mark.parametrize("randomize", ["events", "sources", "weights"])
def test_a_seed_fixes_the_simulations_whoever_runs_them(islands, randomize):
    def run(**options):
        arguments = islands.a, islands.b, islands.window, islands.radii
        options |= {"weights": islands.weights, "simulations": 25, "randomize": randomize}
        return core.cross_k(*arguments, **options).simulated

    with ThreadPoolExecutor(3) as pool:
        np.testing.assert_array_equal(run(seed=1), run(seed=1, executor=pool))
    assert not np.array_equal(run(seed=1), run(seed=2))


def test_too_few_simulations_give_no_envelope():
    found = core.cross_k([[0, 0]], [[1, 1]], SQUARE, [1])
    assert np.isnan(found.p_value)
    with pytest.raises(DataError, match="at least 39"):
        found.envelope()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"window": (0, 0, 1, 1)}, "shapely.box"),
        ({"window": shapely.Polygon([(0, 0), (1, 1), (1, 0), (0, 1)])}, "not a valid polygon"),
        ({"window": shapely.Polygon()}, "no area"),
        ({"b": [[0, 0], [2, 2]]}, r"1 point of b lies outside the window \(rows 1\)"),
        ({"a": np.empty((0, 2))}, "a has 0 points"),
        ({"weights": [0]}, "weight above 0"),
        ({"radii": [-1]}, "none below 0"),
        ({"correction": "border"}, "isotropic, none"),
        ({"randomize": "weights"}, "weigh the same"),
        ({"simulations": -1}, "simulations must be"),
    ],
)
def test_bad_input_is_named(options, message):
    arguments = {"a": [[0, 0]], "b": [[1, 1]], "window": SQUARE, "radii": [1], **options}
    with pytest.raises(DataError, match=message):
        core.cross_k(**arguments)
