import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import lsq_linear
from scipy.spatial.distance import pdist
from scipy.special import gamma as gamma_function
from scipy.special import kv

from geostat_widgets import DataError, core
from geostat_widgets.core._variogram import empirical as empirical_module
from geostat_widgets.core._variogram.cloud import variogram_map
from geostat_widgets.core._variogram.empirical import Binner, pair_up
from geostat_widgets.core._variogram.pairs import largest_distance


@pytest.fixture(scope="module")
def gstat(reference):
    return reference("geostatistics_meuse")


@pytest.fixture(scope="module")
def large():
    """Enough points for the compiled pass, on a lattice so that many pairs lie on edges."""
    rng = np.random.default_rng(0)
    return rng.integers(0, 300, (2100, 2)) * 10.0, rng.normal(size=2100)


def assert_bins(result, expect):
    assert_array_equal(result.count, expect["count"])
    assert_allclose(result.lag, expect["lag"], rtol=1e-9)
    assert_allclose(result.gamma, expect["gamma"], rtol=1e-9)


def brute_bins(xy, z, cutoff, width, direction=None, estimator="matheron"):
    i, j = np.triu_indices(len(z), 1)
    distance, step = pdist(xy), z[i] - z[j]
    keep = (distance > 0) & (distance <= cutoff)
    if direction is not None:
        bearing = np.degrees(np.arctan2(*(xy[i] - xy[j]).T))
        keep &= np.abs((bearing - direction + 90) % 180 - 90) <= 22.5
    distance, step = distance[keep], step[keep]
    _, which, count = np.unique(np.ceil(distance / width), return_inverse=True, return_counts=True)
    gamma = np.bincount(which, step**2) / count / 2
    if estimator == "cressie":
        gamma = (np.bincount(which, np.abs(step) ** 0.5) / count) ** 4 / (0.914 + 0.988 / count)
    return {"count": count, "lag": np.bincount(which, distance) / count, "gamma": gamma}


@pytest.mark.parametrize("case", range(6))
def test_bins_equal_gstat(gstat, case):
    case = gstat["empirical"][case]
    assert_bins(core.empirical_variogram(gstat["xy"], gstat["z"], **case["args"]), case["expect"])


def test_residual_and_cross_variograms_equal_gstat(gstat):
    case, pair = gstat["residual_empirical"], gstat["cokriging"]
    data = gstat["xy"], gstat["z"]
    assert_bins(
        core.empirical_variogram(*data, drift=gstat["covariate"], **case["args"]), case["expect"]
    )
    cross = core.empirical_variogram(*data, second=pair["second"], **case["args"])
    assert_allclose(cross.gamma, pair["cross_gamma"], rtol=1e-9)


@pytest.mark.parametrize("case", range(12))
def test_fits_are_at_least_as_close_as_gstats(gstat, case):
    case = gstat["fits"][case]
    bins = core.empirical_variogram(gstat["xy"], gstat["z"], cutoff=1500, width=100)
    model = core.fit_variogram(bins, case["family"], weights=case["weights"])
    weight = {"pairs/lag2": bins.count / bins.lag**2, "pairs": bins.count, "equal": 1}
    assert np.sum(weight[case["weights"]] * (bins.gamma - model(bins.lag)) ** 2) <= case["sse"]


@given(st.integers(0, 10**6), st.sampled_from(["Sph", "Exp", "Cir", "Gau", "Mat"]))
def test_no_range_on_a_dense_grid_fits_better(seed, family):
    rng = np.random.default_rng(seed)
    xy = rng.uniform(0, 100, (60, 2))
    bins = core.empirical_variogram(xy, np.sin(xy[:, 0] / 12) + rng.normal(size=60) * rng.random())
    root = np.sqrt(bins.count) / bins.lag
    shapes = (core.Variogram(family, 0, 1, r)(bins.lag) for r in np.geomspace(0.5, 5000, 150))
    # nnls fails on a flat shape in SciPy 1.13.
    fits = (
        lsq_linear(np.c_[root, root * s], root * bins.gamma, (0, np.inf), "bvls") for s in shapes
    )
    errors = [np.linalg.norm(fit.fun) for fit in fits]
    fitted = core.fit_variogram(bins, family)
    assert np.linalg.norm(root * (bins.gamma - fitted(bins.lag))) <= min(errors) * (1 + 1e-9)


def test_defaults_are_half_the_largest_distance_in_fifteen_bins(gstat):
    xy, z = np.array(gstat["xy"]), np.array(gstat["z"])
    cutoff = pdist(xy).max() / 2
    assert_bins(core.empirical_variogram(xy, z), brute_bins(xy, z, cutoff, cutoff / 15))


@pytest.fixture(params=["by edge", "by cell"])
def either_pass(request, monkeypatch):
    most = np.inf if request.param == "by edge" else -1
    monkeypatch.setattr("geostat_widgets.core._variogram.tiles._MOST_EDGES_ACROSS", most)


@pytest.mark.usefixtures("either_pass")
@pytest.mark.parametrize("options", [{}, {"direction": 30}, {"estimator": "cressie"}])
def test_the_compiled_pass_equals_brute_force(large, options):
    result = core.empirical_variogram(*large, cutoff=1230, width=100, **options)
    assert_bins(result, brute_bins(*large, 1230, 100, **options))


@pytest.mark.usefixtures("either_pass")
@pytest.mark.parametrize("layout", ["heaps", "line", "whole tiles"])
def test_the_compiled_pass_takes_awkward_layouts(large, layout):
    xy, z = large
    xy = {"heaps": xy // 1000 * 300, "line": xy * [1, 0], "whole tiles": xy[:2048]}[layout] + 5e6
    result = core.empirical_variogram(xy, z[: len(xy)], cutoff=900, width=150)
    assert_bins(result, brute_bins(xy, z[: len(xy)], 900, 150))


@pytest.mark.usefixtures("either_pass")
def test_a_large_cross_variogram_follows_from_those_of_sum_and_difference(large):
    (xy, z), second = large, large[1] + np.roll(large[1], 1)
    plus, minus = (brute_bins(xy, z + sign * second, 900, 300)["gamma"] for sign in (1, -1))
    result = core.empirical_variogram(xy, z, second=second, cutoff=900, width=300)
    assert_allclose(result.gamma, (plus - minus) / 4, rtol=1e-9)


@pytest.mark.usefixtures("either_pass")
def test_chord_distances_use_the_third_coordinate(large):
    xyz = np.random.default_rng(1).uniform(0, 1000, (2100, 3))
    result = core.empirical_variogram(xyz, large[1], cutoff=600, width=50)
    assert_bins(result, brute_bins(xyz, large[1], 600, 50))


def test_rebinning_is_exact_and_only_a_typed_value_needs_another_pass(large, monkeypatch):
    passes, sum_pairs = [], empirical_module.sum_pairs
    monkeypatch.setattr(
        empirical_module, "sum_pairs", lambda *args: passes.append(1) or sum_pairs(*args)
    )
    binner = Binner(pair_up(*large), largest_distance(large[0]))
    for cutoff, width, total in [
        (1234.567, 77.7123, 1),
        (2000, 77.7123, 1),
        (1500, 100, 1),
        (1234.567, 50.5, 1),
        (1500, 33.3331, 2),
    ]:
        assert_bins(binner.bins(cutoff, width), brute_bins(*large, cutoff, width))
        assert len(passes) == total


def test_equal_count_bins_share_the_pairs_evenly():
    rng = np.random.default_rng(2)
    xy, z = rng.random((120, 2)), rng.normal(size=120)
    bins = core.empirical_variogram(xy, z, cutoff=0.6, width=0.05, binning="count")
    assert len(bins.count) == 12 and np.ptp(bins.count) <= 1
    assert bins.count.sum() == np.count_nonzero(pdist(xy) <= 0.6)


@pytest.mark.parametrize("shape", ["cloud", "line", "ring"])
def test_the_largest_distance_equals_brute_force(shape):
    t = np.random.default_rng(3).uniform(0, 7, 2500)
    xy = {"cloud": np.c_[t, t[::-1]], "line": np.c_[t, 2 * t], "ring": np.c_[np.sin(t), np.cos(t)]}
    assert largest_distance(xy[shape]) == pytest.approx(pdist(xy[shape]).max(), rel=1e-12)


@pytest.mark.parametrize("smoothness", [0.5, 1.0, 1.5, 2.5])
def test_matern_follows_its_bessel_formula(smoothness):
    u = np.array([0.01, 0.5, 3.0])
    rho = 2 ** (1 - smoothness) / gamma_function(smoothness) * u**smoothness * kv(smoothness, u)
    model = core.Variogram("Mat", 0.1, 2.0, 10.0, smoothness=smoothness)
    assert_allclose(model(10 * u), 0.1 + 2 * (1 - rho))
    assert model(model.practical_range) == pytest.approx(0.1 + 2 * 0.95, abs=1e-4)


def test_the_cloud_holds_every_pair_or_a_seeded_sample_of_them(gstat):
    xy, z = np.array(gstat["xy"]), np.array(gstat["z"])
    cloud = core.variogram_cloud(xy, z)
    assert_allclose(cloud.distance, pdist(xy))
    assert_allclose(cloud.gamma, pdist(z[:, None]) ** 2 / 2)
    some = core.variogram_cloud(xy, z, max_pairs=5000)
    assert len({*zip(some.first, some.second, strict=True)}) == 5000
    assert (some.first < some.second).all() and some.second.max() < 155
    assert_array_equal(some.first, core.variogram_cloud(xy, z, max_pairs=5000).first)


def test_the_variogram_map_is_flat_along_a_ridge():
    xy = np.mgrid[:12, :12].reshape(2, -1).T.astype(float)
    result = variogram_map(xy, core.variogram_cloud(xy, xy[:, 0]), cutoff=7.5)
    assert_allclose(result.gamma[0], result.offsets**2 / 2)


def test_anisotropy_is_recovered_from_exact_bins():
    truth, lag = core.Variogram("Sph", 0.1, 1.0, 80.0, 37.0, 0.4), np.arange(5.0, 100, 5)
    parts = [
        core.EmpiricalVariogram(
            lag, truth(lag, direction=d), np.full(19, 50), lower=lag, upper=lag, direction=d
        )
        for d in (0, 45, 90, 135)
    ]
    fitted = core.fit_anisotropy(parts, "Sph")
    assert (fitted.angle, fitted.ratio, fitted.range) == pytest.approx((37, 0.4, 80), rel=0.02)


@given(st.integers(0, 10**6), st.floats(-1, 1))
def test_a_fitted_coregionalisation_is_valid(seed, correlation):
    rng = np.random.default_rng(seed)
    xy = rng.random((50, 2))
    z = np.sin(5 * xy[:, 0]) + rng.normal(size=50) * rng.random()
    second = correlation * z + (1 - abs(correlation)) * rng.normal(size=50)
    parts = [core.empirical_variogram(xy, a, second=b) for a, b in [(z, z), (second,) * 2]]
    model = core.fit_coregionalization(
        *parts, core.empirical_variogram(xy, z, second=second), "Exp"
    )
    for matrix in (model.nugget, model.partial_sill):
        assert np.linalg.eigvalsh(matrix)[0] >= -1e-12 * matrix.max()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: core.empirical_variogram([[0, 0], [1, 1]], [1, np.nan]), "missing or infinite"),
        (lambda: core.empirical_variogram([[0, 0], [0, 0]], [1, 2]), "one location"),
        (lambda: core.empirical_variogram([[0, 0], [1, 1]], [1, 2], width=1e-12), "Widen"),
        (lambda: core.empirical_variogram([[0, 0], [1, 1]], [1, 2], cutoff=-1), "cutoff"),
        (lambda: core.empirical_variogram(np.eye(3), [1, 2, 3], direction=0), "planar"),
        (lambda: core.fit_variogram(core.empirical_variogram(np.eye(2), [1, 2]), "Sph"), "cutoff"),
        (lambda: core.Variogram("Lin", 0, 1, 1), "one of Sph"),
        (lambda: core.Variogram("Sph", -1, 1, 1), "nugget"),
        (lambda: core.Coregionalization("Sph", np.eye(2), [[1, 2], [2, 1]], 1), "semi-definite"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(DataError, match=cause):
        call()
