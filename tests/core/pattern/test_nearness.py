import numpy as np
import pytest
import shapely

from geostat_widgets import DataError, core
from geostat_widgets.core._pattern.buffers import Buffer
from geostat_widgets.core._pattern.points import Pattern

SQUARE = shapely.box(0, 0, 1, 1)


def test_nearest_distances_equal_spatstat(amacrine):
    test = core.nearest_source_test(amacrine.b, amacrine.a, amacrine.window, simulations=1)
    np.testing.assert_allclose(test.distance, amacrine.nearest, rtol=1e-9)
    np.testing.assert_allclose(np.hypot(*(amacrine.b[test.source] - amacrine.a).T), test.distance)
    assert test.statistic == pytest.approx(amacrine.nearest.mean())


@pytest.mark.parametrize("randomize", ["events", "sources"])
def test_chance_gives_the_mean_distance_from_the_centre_of_a_square(randomize):
    centre = [[0.5, 0.5]]
    test = core.nearest_source_test(centre, centre, SQUARE, randomize=randomize, seed=1)
    assert test.expected == pytest.approx((2**0.5 + np.arcsinh(1)) / 6, abs=0.015)
    assert test.p_value == 0.001


def test_shuffled_weights_give_the_exact_permutation_chance():
    events = [[0.1, 0], [0.2, 0], [0.3, 0], [0.4, 0]]
    options = {"weights": [0, 5, 0, 0], "randomize": "weights", "seed": 1}
    test = core.nearest_source_test([[0, 0]], events, SQUARE, **options)
    assert test.statistic == pytest.approx(0.2)
    assert test.p_value == pytest.approx(0.5, abs=0.05)


def test_random_events_are_rejected_at_the_nominal_rate():
    rng = np.random.default_rng(0)
    p = [
        core.nearest_source_test(*rng.random((2, 5, 2)), SQUARE, simulations=9, seed=seed).p_value
        for seed in range(200)
    ]
    assert np.mean(np.array(p) <= 0.2) == pytest.approx(0.2, abs=0.07)


def test_a_source_may_lie_outside_unless_sources_are_scattered():
    assert core.nearest_source_test([[3, 0]], [[1, 0]], SQUARE, simulations=1).statistic == 2
    with pytest.raises(DataError, match="outside the window"):
        core.nearest_source_test([[3, 0]], [[1, 0]], SQUARE, randomize="sources")


@pytest.mark.parametrize("buffer", [Buffer(2), Buffer(2, 3, 40), Buffer(2, 3, 40, downwind=False)])
def test_buffers_keep_their_area_and_count_what_they_enclose(islands, buffer):
    shapes = shapely.polygons(buffer.outlines(islands.a))
    np.testing.assert_allclose(shapely.area(shapes), 4 * np.pi, rtol=1e-3)
    held = shapely.intersects_xy(shapes[:, None], *islands.b.T)
    # The outlines are polygons, which cut a little off the ellipses.
    gaps = shapely.distance(shapely.boundary(shapes)[:, None], shapely.points(islands.b))
    clear = gaps.min(axis=0) > 0.002
    totals, in_any = buffer.count(islands.a, Pattern(islands.b[clear], islands.weights[clear]))
    np.testing.assert_array_equal(totals, held[:, clear] @ islands.weights[clear])
    np.testing.assert_array_equal(in_any, held[:, clear].any(axis=0))


def test_a_west_wind_carries_the_buffer_east_of_its_focus():
    ring = Buffer(10, stretch=4, wind_from=270).outlines(np.zeros((1, 2)))[0]
    other_focus = [2 * np.sqrt(20**2 - 5**2), 0]
    np.testing.assert_allclose(np.hypot(*ring.T) + np.hypot(*(ring - other_focus).T), 40)
