import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import cdist

from geostat_widgets import DataError, DataNotice, core
from geostat_widgets.core._kriging.validation import spatial_blocks, validate_inverse_distance

FAMILIES = ["Sph", "Exp", "Cir", "Gau", "Mat"]
MODEL = core.Variogram("Exp", 0.1, 1.0, 30.0)


@pytest.fixture(scope="module")
def gstat(reference):
    return reference("geostatistics_meuse")


def scatter(seed, n, dimensions=2):
    rng = np.random.default_rng(seed)
    return rng.uniform(0, 100, (n, dimensions)), rng.normal(size=n)


def textbook(xy, z, model, target, trend=None, target_trend=(1.0,), error=0.0):
    """Solve the bordered semivariance system of one target."""
    trend = np.ones((len(z), 1)) if trend is None else trend
    gamma = model(cdist(xy, xy)) - np.eye(len(z)) * error
    left = np.block([[gamma, trend], [trend.T, np.zeros((trend.shape[1],) * 2)]])
    right = np.append(model(cdist([target], xy)[0]), target_trend)
    solution = np.linalg.solve(left, right)
    return solution[: len(z)] @ z, solution @ right


@st.composite
def problems(draw):
    xy, z = scatter(draw(st.integers(0, 10**6)), draw(st.integers(4, 40)))
    family, nugget = draw(st.sampled_from(FAMILIES)), draw(st.floats(0.01, 1))
    model = core.Variogram(family, nugget, 1.0, draw(st.floats(5, 200)))
    return xy, z, model, draw(st.sampled_from([None, 3, 12]))


@pytest.mark.parametrize("case", range(9))
def test_kriging_equals_gstat(gstat, case):
    case = gstat["kriging"][case]
    args = dict(case["args"] or {})
    if drift := args.get("drift"):
        at_targets = gstat["targets" if drift == "xy" else "target_covariate"]
        args.update(drift=gstat[drift], target_drift=at_targets)
    model = core.Variogram(**case["variogram"])
    result = core.krige(gstat["xy"], gstat["z"], model, gstat["targets"], **args)
    assert_allclose(result.mean, case["expect"]["mean"], rtol=1e-6)
    assert_allclose(result.variance, case["expect"]["variance"], rtol=1e-6, atol=1e-12)


@pytest.mark.parametrize("case", range(2))
def test_leave_one_out_equals_gstat(gstat, case):
    case = gstat["cross_validation"][case]
    model = core.Variogram(**case["variogram"])
    result = core.cross_validate(gstat["xy"], gstat["z"], model, **(case["args"] or {}))
    for name, expected in case["expect"].items():
        assert_allclose(getattr(result, name), expected, rtol=1e-6)


def test_cokriging_equals_gstat(gstat):
    case, xy = gstat["cokriging"], gstat["xy"]
    model = core.Coregionalization(
        *(case[k] for k in ("family", "nugget", "partial_sill", "range"))
    )
    result = core.cokrige(xy, gstat["z"], xy, case["second"], model, gstat["targets"])
    assert_allclose(result.mean, case["expect"]["mean"], rtol=1e-5)
    assert_allclose(result.variance, case["expect"]["variance"], rtol=1e-5, atol=1e-12)


@pytest.mark.parametrize("count", [5, 12_000], ids=["numpy", "compiled"])
def test_local_cokriging_equals_cokriging_of_the_nearest(count):
    (xy, z), (other, second) = scatter(0, 60), scatter(1, 90)
    other[:30] = xy[:30]
    model = core.Coregionalization("Sph", [[0.1, 5], [5, 900]], [[1, -70], [-70, 1e4]], 40.0)
    targets = scatter(2, count)[0]
    result = core.cokrige(xy, z, other, second, model, targets, neighbors=12)
    for k, target in enumerate(targets[:5]):
        a, b = (cdist([target], points)[0].argsort()[:12] for points in (xy, other))
        near = core.cokrige(xy[a], z[a], other[b], second[b], model, [target])
        assert_allclose([result.mean[k], result.variance[k]], [*near.mean, *near.variance])


@pytest.mark.parametrize("dimensions", [2, 3])
@pytest.mark.parametrize("count", [6, 10_001], ids=["numpy", "compiled"])
def test_local_universal_kriging_with_errors_equals_the_textbook(count, dimensions):
    (xy, z), (targets, _) = scatter(0, 300, dimensions), scatter(1, count, dimensions)
    error = np.random.default_rng(2).uniform(0, 0.3, 300)
    drift, at_targets = (np.c_[p, p[:, 0] ** 2] for p in (xy, targets))
    result = core.krige(
        xy, z, MODEL, targets, neighbors=25, drift=drift, target_drift=at_targets,
        error_variance=error,
    )  # fmt: skip
    for k in (0, 1, 2, -1):
        near = cdist(targets[[k]], xy)[0].argsort()[:25]
        trend = np.c_[np.ones(25), drift[near]], np.r_[1, at_targets[k]]
        expected = textbook(xy[near], z[near], MODEL, targets[k], *trend, error[near])
        assert_allclose([result.mean[k], result.variance[k]], expected, rtol=1e-7)


def test_local_simple_kriging_returns_to_the_mean_far_away():
    result = core.krige(*scatter(0, 50), MODEL, [[1e5, 0]], neighbors=8, mean=7.0)
    assert_allclose([*result.mean, *result.variance], [7.0, 1.1])


@given(problems())
def test_kriging_is_exact_at_the_samples(problem):
    xy, z, model, neighbors = problem
    result = core.krige(xy, z, model, xy, neighbors=neighbors)
    assert_allclose(result.mean, z, atol=1e-9)
    assert_allclose(result.variance, 0, atol=1e-9)


@given(problems())
def test_weights_sum_to_one_and_give_the_prediction(problem):
    xy, z, model, neighbors = problem
    weights = core.kriging_weights(xy, model, [40, 70], neighbors=neighbors)
    assert weights.sum() == pytest.approx(1)
    assert_allclose(weights @ z, core.krige(xy, z, model, [[40, 70]], neighbors=neighbors).mean)


@given(problems(), st.floats(0, 360), st.floats(-1e6, 1e6))
def test_shifting_rotating_and_reordering_change_nothing(problem, degrees, shift):
    xy, z, model, neighbors = problem
    targets, turn = scatter(10**7, 20)[0], np.radians(degrees)
    rotation = np.array([[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]])
    order = np.random.default_rng(0).permutation(len(z))
    plain = core.krige(xy, z, model, targets, neighbors=neighbors)
    moved = core.krige(
        xy[order] @ rotation + shift, z[order], model, targets @ rotation + shift,
        neighbors=neighbors,
    )  # fmt: skip
    assert (plain.variance >= 0).all()
    assert_allclose(moved.mean, plain.mean, atol=1e-7)
    assert_allclose(moved.variance, plain.variance, atol=1e-7)


@pytest.mark.parametrize("neighbors", [None, 10])
@pytest.mark.parametrize("blocks", [None, 6])
def test_validation_equals_kriging_without_the_held_out(neighbors, blocks):
    xy, z = scatter(0, 48)
    error = np.linspace(0, 0.2, 48)
    label = np.arange(48) if blocks is None else spatial_blocks(xy, blocks)
    result = core.cross_validate(
        xy, z, MODEL, neighbors=neighbors, drift=xy, blocks=blocks, error_variance=error
    )
    for k in range(0, 48, 7):
        rest = label != label[k]
        alone = core.krige(
            xy[rest], z[rest], MODEL, xy[[k]], neighbors=neighbors, drift=xy[rest],
            target_drift=xy[[k]], error_variance=error[rest],
        )  # fmt: skip
        assert_allclose(result.mean[k], alone.mean)
        assert_allclose(result.variance[k], alone.variance + error[k])


def test_inverse_distance_equals_its_definition():
    xy, z = scatter(0, 30)
    weight = 1 / (cdist(xy, xy) + np.diag(np.full(30, np.inf))) ** 2
    result = validate_inverse_distance(xy, z, np.arange(30), 30)
    assert_allclose(result.mean, weight @ z / weight.sum(axis=1))


def test_repeated_locations_are_averaged_with_a_notice():
    xy, z = scatter(0, 20)
    doubled, values = np.vstack([xy, xy[3]]), np.append(z, z[3] + 2)
    with pytest.warns(DataNotice, match=r"2 samples share 1 location.*3, 20"):
        result = core.krige(doubled, values, MODEL, xy[[3]])
    assert result.mean == pytest.approx(z[3] + 1)
    with pytest.warns(DataNotice):
        left_out = core.cross_validate(doubled, values, MODEL)
    assert left_out.residual[20] - left_out.residual[3] == pytest.approx(2)


def test_repeated_noisy_samples_equal_separate_observations():
    xy, z = scatter(0, 10)
    xy[9], error, model = xy[0], np.linspace(0.1, 1, 10), core.Variogram("Exp", 0, 1, 30)
    with pytest.warns(DataNotice):
        result = core.krige(xy, z, model, [[50, 50]], error_variance=error)
    assert_allclose([*result.mean, *result.variance], textbook(xy, z, model, [50, 50], error=error))


@pytest.mark.parametrize("neighbors", [None, 40])
@pytest.mark.parametrize("noise", [0.0, 0.05])
def test_gaussian_without_nugget_is_tamed(neighbors, noise):
    (xy, jitter), (targets, _) = scatter(0, 250), scatter(1, 500)
    z, model = np.sin(xy[:, 0] / 20) + noise * jitter, core.Variogram("Gau", 0, 1, 45)
    with pytest.warns(DataNotice, match="adds a nugget"):
        result = core.krige(xy, z, model, targets, neighbors=neighbors)
    assert np.abs(result.mean - np.sin(targets[:, 0] / 20)).max() < 0.01 + 6 * noise


def test_a_drift_that_is_locally_constant_is_left_out_there():
    xy, z = scatter(0, 200)
    with pytest.warns(DataNotice, match="collinear among the neighbours"):
        result = core.krige(
            xy, z, MODEL, [[5, 50]], neighbors=8, drift=xy[:, 0] > 50, target_drift=[0]
        )
    assert_allclose(result.mean, core.krige(xy, z, MODEL, [[5, 50]], neighbors=8).mean)


def test_large_jobs_hold_no_array_of_samples_by_targets():
    (xy, z), (targets, _) = scatter(0, 20_000), scatter(1, 20_000)
    core.krige(xy, z, MODEL, targets, neighbors=20)
    tracemalloc.start()
    core.krige(xy, z, MODEL, targets, neighbors=20)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20_000**2  # one byte for each


@pytest.mark.parametrize("family", FAMILIES)
def test_realisations_honour_the_data_and_approach_kriging(family):
    (xy, z), (targets, _) = scatter(0, 25), scatter(1, 30)
    model, count = core.Variogram(family, 0.05, 1.0, 30.0, 30.0, 0.6), 600
    fields = core.simulate(xy, z, model, np.vstack([targets, xy]), realizations=count, seed=4)
    kriged = core.krige(xy, z, model, targets)
    assert_allclose(fields[:, 30:], np.tile(z, (count, 1)), atol=1e-9)
    scores = (fields[:, :30] - kriged.mean) / np.sqrt(kriged.variance)
    assert np.abs(scores.mean(axis=0)).max() < 4 / np.sqrt(count)
    assert np.abs(scores.var(axis=0) - 1).max() < 4 * np.sqrt(2 / count)


def test_a_realisation_depends_on_its_seed_and_number_alone():
    data, targets = (*scatter(0, 25), MODEL), scatter(1, 30)[0]
    three = core.simulate(*data, targets, realizations=3, seed=1, neighbors=8)
    assert_allclose(core.simulate(*data, targets, seed=1, neighbors=8)[0], three[0])
    assert not np.allclose(three[0], three[1])
    assert_array_equal(*(core.random_field(targets, MODEL, seed=2) for _ in range(2)))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"drift": np.ones(20), "target_drift": [1]}, "collinear"),
        ({"drift": np.c_[:20, 0:40:2], "target_drift": [[1, 2]]}, "collinear"),
        ({"drift": np.arange(20)}, "target_drift"),
        ({"drift": np.arange(20), "target_drift": [np.nan]}, "missing"),
        ({"drift": np.arange(20), "target_drift": [1], "mean": 0}, "exclude"),
        ({"drift": np.arange(20), "target_drift": [1], "neighbors": 1}, "neighbours"),
        ({"neighbors": 0}, "neighbors"),
        ({"error_variance": -1}, "0 or more"),
    ],
)
def test_bad_input_names_its_cause(options, cause):
    with pytest.raises(DataError, match=cause):
        core.krige(*scatter(0, 20), MODEL, [[1, 1]], **options)


def test_all_of_a_huge_dataset_at_once_is_refused():
    with pytest.raises(DataError, match="Set neighbors"):
        core.krige(*scatter(0, 16_000), MODEL, [[1, 1]])
