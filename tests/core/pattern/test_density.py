import numpy as np
import pytest
import shapely
from scipy.stats import multivariate_normal, norm

from geostat_widgets import DataError, core
from geostat_widgets.core._pattern.ellipse import Ellipse
from geostat_widgets.core._pattern.points import Pattern
from geostat_widgets.core._pattern.smoother import Smoother
from geostat_widgets.core._pattern.window import Window


def test_density_equals_spatstat(amacrine):
    density = core.kernel_density(amacrine.a, amacrine.a, amacrine.bandwidth)
    np.testing.assert_allclose(density, amacrine.density_at_a, rtol=1e-9)


def test_weighted_corrected_density_equals_spatstat_to_its_pixels(islands):
    density = core.kernel_density(
        islands.b, islands.b, islands.bandwidth, weights=islands.weights, window=islands.window
    )
    np.testing.assert_allclose(density, islands.corrected_density_at_b, rtol=0.005)


def test_ellipse_lies_clockwise_from_north():
    targets = np.random.default_rng(0).normal(size=(50, 2)) * 3
    along, across = np.array([0.5, 0.75**0.5]), np.array([0.75**0.5, -0.5])
    covariance = 4 * np.outer(along, along) + 0.25 * np.outer(across, across)
    density = core.kernel_density([[1, 2]], targets, 2, angle=30, ratio=0.25)
    np.testing.assert_allclose(density, multivariate_normal([1, 2], covariance).pdf(targets))


def test_correction_is_exact_inside_on_edges_and_at_corners():
    window = shapely.box(0, 0, 8, 5) - shapely.box(2, 1, 3, 4)
    targets = np.array([[1, 1], [0, 2], [8, 5], [2, 1], [3, 2], [5, 1e-13], [6, 4]])

    def mass(low, high):
        return (norm.cdf(high, targets, [2, 1]) - norm.cdf(low, targets, [2, 1])).prod(axis=1)

    options = {"bandwidth": 2, "angle": 90, "ratio": 0.5}
    plain = core.kernel_density([[4, 2]], targets, **options)
    corrected = core.kernel_density([[4, 2]], targets, window=window, **options)
    np.testing.assert_allclose(plain / corrected, mass([0, 0], [8, 5]) - mass([2, 1], [3, 4]))
    assert np.isnan(core.kernel_density([[4, 2]], [[2.5, 2], [9, 9]], 1, window=window)).all()


def test_large_job_far_from_the_origin_equals_the_plain_sum():
    rng = np.random.default_rng(1)
    xy, targets = rng.random((2, 5000, 2)) * 1000 + 6e6
    squares = ((targets[::50, None] - xy) ** 2).sum(axis=2)
    expected = np.exp(-squares / 200).sum(axis=1) / (200 * np.pi)
    np.testing.assert_allclose(core.kernel_density(xy, targets, 10)[::50], expected, rtol=1e-9)


def test_chord_density_integrates_to_one_over_a_sphere():
    targets = np.random.default_rng(2).normal(size=(100_000, 3))
    targets /= np.linalg.norm(targets, axis=1, keepdims=True)
    total = core.kernel_density([[0, 0, 1]], targets, 0.4).mean() * 4 * np.pi
    assert total == pytest.approx(1, abs=0.03)


def test_no_events_give_zero_and_no_targets_give_nothing():
    assert core.kernel_density(np.empty((0, 2)), [[0, 0]], 1).tolist() == [0]
    assert core.kernel_density([[0, 0]], np.empty((0, 2)), 1).shape == (0,)


def test_bandwidth_rule_equals_spatstat_and_ignores_the_scale_of_weights(islands):
    assert core.default_bandwidth(islands.b) == pytest.approx(islands.scott)
    xy, weights = np.vstack([islands.b, [900, 900]]), np.append(np.full(60, 7.0), 0)
    assert core.default_bandwidth(xy, weights=weights) == pytest.approx(islands.scott)
    assert core.default_bandwidth([[0, 5], [2, 5]]) == pytest.approx(2**0.5 * 2 ** (-1 / 6))


@pytest.mark.parametrize("corrected", [False, True])
@pytest.mark.parametrize(
    ("cells", "ratio", "bound"),
    [
        (0.3, 1, 1e-9),
        (0.5, 1, 5e-3),
        (1.5, 1, 5e-3),
        (8, 0.19, 5e-3),
        (5, 1, 1e-3),
        (60, 0.5, 1e-4),
    ],
)
def test_mesh_density_is_within_a_bound_of_the_exact_sum(islands, cells, ratio, bound, corrected):
    step = 0.2
    x, y = np.meshgrid((np.arange(70) + 0.5) * step, (np.arange(45) + 0.5) * step)
    inside = shapely.intersects_xy(islands.window, x, y)
    xy, weights = np.vstack([islands.b, [0, 0], [14, 2]]), np.append(islands.weights, [9.0, 9.0])
    smoother = Smoother(
        Pattern(xy, weights), Window(islands.window).boundary, np.full(2, step / 2), step, inside
    )
    quick = smoother.density(Ellipse.of_kernel(cells * step * 1.0001, 35, ratio), corrected)
    exact = core.kernel_density(
        xy,
        np.column_stack([x[inside], y[inside]]),
        cells * step * 1.0001,
        weights=weights,
        angle=35,
        ratio=ratio,
        window=islands.window if corrected else None,
    )
    assert np.abs(quick - exact).max() <= bound * exact.max()
    assert quick.min() >= 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bandwidth": 0}, "bandwidth must be a number above 0"),
        ({"ratio": -1}, "ratio must be"),
        ({"angle": [1, 2]}, "one number"),
        ({"weights": [1, -1]}, "negative in 1 row"),
        ({"weights": [1]}, "shape"),
        ({"xy": [[0, np.nan]]}, "missing or infinite"),
        ({"targets": [[0, 0, 0]]}, "targets must have shape"),
        ({"xy": [[0, 0, 0]], "targets": [[0, 0, 0]], "ratio": 0.5}, "planar"),
        ({"window": shapely.box(0, 0, 0.5, 0.5)}, "1 point of xy lies outside"),
    ],
)
def test_bad_input_is_named(options, message):
    arguments = {"xy": [[0, 0], [1, 1]], "targets": [[0, 0]], "bandwidth": 1, **options}
    with pytest.raises(DataError, match=message):
        core.kernel_density(**arguments)
