import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

from geostat_widgets import DataError, DataNotice, core, datasets
from geostat_widgets.core._messages import collecting_notices
from geostat_widgets.core._rezoning import covariance, iterative, reml

KEEPING = ["constant", "constrained", "iterative", "kriging"]
MODEL = core.Variogram("Exp", 0.3, 1.0, 3.0)


def made_up(n=60, zones=12, seed=0):
    """Atoms in no order, in compact zones, with a covariate and a correlated residual."""
    rng = np.random.default_rng(seed)
    xy = rng.uniform(0, 10, (n, 2))
    zone = cdist(xy, xy[:zones]).argmin(axis=1)
    population, x = rng.uniform(1, 9, n), rng.normal(size=(n, 1))
    y = 2 + 0.5 * x[:, 0] + np.linalg.cholesky(full(xy, MODEL)) @ rng.normal(size=n)
    return xy, zone, shares(zone, population) @ y, population, x


def shares(zone, population):
    matrix = (zone == np.arange(zone.max() + 1)[:, None]) * population
    return matrix / matrix.sum(axis=1, keepdims=True)


def full(xy, model):
    signal = model.partial_sill * np.exp(-cdist(xy, xy) / model.range)
    return signal + model.nugget * np.eye(len(xy))


def textbook(c, a, x, z):
    """Solve the bordered kriging equations; give the means and the errors' covariance."""
    x = np.c_[np.ones(len(c)), x]
    left = np.block([[a @ c @ a.T, a @ x], [(a @ x).T, np.zeros((x.shape[1],) * 2)]])
    right = np.vstack([a @ c, x.T])
    solved = np.linalg.solve(left, right)
    return solved[: len(z)].T @ z, c - right.T @ solved


def deviance(model, xy, a, x, z):
    c, f = a @ full(xy, model) @ a.T, a @ np.c_[np.ones(len(xy)), x]
    inverse = np.linalg.inv(c)
    r = z - f @ np.linalg.solve(f.T @ inverse @ f, f.T @ inverse @ z)
    return np.linalg.slogdet(c)[1] + np.linalg.slogdet(f.T @ inverse @ f)[1] + r @ inverse @ r


@pytest.mark.parametrize("block", [200_000, 1])
def test_kriging_solves_the_textbook_equations_in_blocks_of_any_size(block, monkeypatch):
    monkeypatch.setattr(covariance, "_BLOCK", block)
    xy, zone, z, population, x = made_up(150, 20)
    mean, errors = textbook(full(xy, MODEL), shares(zone, population), x, z)
    found = core.disaggregate(xy, zone, z, population, x, variogram=MODEL)
    weights = np.random.default_rng(1).uniform(size=(7, 150))
    assert found.mean == pytest.approx(mean, abs=1e-10)
    assert found.variance == pytest.approx(np.diag(errors), abs=1e-10)
    assert found.variance_of(weights) == pytest.approx(np.diag(weights @ errors @ weights.T))


def test_the_plain_methods_follow_their_formulas():
    xy, zone, z, population, x = data = made_up()
    a, trend = shares(zone, population), np.c_[np.ones(len(xy)), x]
    expected = {
        "constant": z[zone],
        "regression": trend @ np.linalg.lstsq(a @ trend, z, rcond=None)[0],
        "constrained": textbook(np.eye(len(xy)), a, x, z)[0],
    }
    for method, mean in expected.items():
        found = core.disaggregate(*data, method=method)
        assert found.mean == pytest.approx(mean, abs=1e-10)
        assert np.isnan(found.variance).all()


@pytest.mark.parametrize("seed", range(3))
def test_reml_is_as_likely_as_a_general_optimiser_finds(seed):
    xy, zone, z, population, x = data = made_up(90, 40, seed)
    rest = xy, shares(zone, population), x, z
    best = minimize(
        lambda logs: deviance(core.Variogram("Exp", *np.exp(logs)), *rest),
        np.log([0.3, 1, 3]),
        bounds=[(-12, 5), (-6, 5), (-1, 3.5)],
    )
    assert deviance(core.disaggregate(*data).variogram, *rest) <= best.fun + 0.01


def test_merging_atoms_for_the_range_search_barely_moves_the_result(monkeypatch):
    data = made_up(900, 30)
    exact = core.disaggregate(*data).mean
    monkeypatch.setattr(reml, "EXACT_ATOMS", 100)
    monkeypatch.setattr(reml, "_MERGED_ATOMS", 400)
    assert np.std(core.disaggregate(*data).mean - exact) < 0.05 * np.std(exact)


@pytest.mark.parametrize("stepwise", [1500, 0])
def test_with_a_fixed_covariance_the_iteration_converges_to_kriging(stepwise, monkeypatch):
    monkeypatch.setattr(iterative, "STEPWISE_ATOMS", stepwise)
    xy, zone, z, population, x = data = made_up()
    found = core.disaggregate(*data, method="iterative", variogram=MODEL)
    assert found.converged
    assert (len(found.trace) > 20) == bool(stepwise)
    mean = textbook(full(xy, MODEL), shares(zone, population), x, z)[0]
    assert found.mean == pytest.approx(mean, abs=1e-8)


def test_leaping_rounds_rest_where_the_steps_do(monkeypatch):
    monkeypatch.setattr(iterative, "TOLERANCE", 1e-5)
    data = made_up(40)
    steps = core.disaggregate(*data, method="iterative", max_rounds=2000)
    monkeypatch.setattr(iterative, "STEPWISE_ATOMS", 0)
    leaps = core.disaggregate(*data, method="iterative", max_rounds=100)
    assert steps.converged and leaps.converged
    assert leaps.mean == pytest.approx(steps.mean, abs=0.01)


def test_a_capped_iteration_says_so():
    with pytest.warns(DataNotice, match="stopped after 3 rounds"):
        found = core.disaggregate(*made_up(), method="iterative", max_rounds=3)
    assert len(found.trace) == 3 and not found.converged and found.variogram.nugget > 0


@pytest.mark.parametrize("method", KEEPING)
@settings(max_examples=20)
@given(
    seed=st.integers(0, 10**6),
    zones=st.integers(3, 10),
    transform=st.sampled_from(["none", "log"]),
    nonnegative=st.booleans(),
    scale=st.sampled_from([1e-8, 1.0, 1e9]),
    with_covariate=st.booleans(),
)
def test_volume_holds(method, seed, zones, transform, nonnegative, scale, with_covariate):
    rng = np.random.default_rng(seed)
    zone = rng.permutation(np.r_[np.arange(zones), rng.integers(zones, size=25)])
    # A coarse lattice makes atoms coincide; populations span many magnitudes, and some are 0.
    xy = rng.integers(8, size=(len(zone), 2)) * 100.0 + 4e6
    population = rng.lognormal(0, 4, len(zone)) * (rng.random(len(zone)) > 0.2)
    population[np.unique(zone, return_index=True)[1]] += 1e-3
    z = scale * rng.lognormal(0, 1.5, zones)
    x = rng.normal(size=len(zone)) if with_covariate else None
    options = {"transform": transform, "nonnegative": nonnegative, "max_rounds": 3}
    with collecting_notices():
        found = core.disaggregate(xy, zone, z, population, x, method=method, **options)
    assert shares(zone, population) @ found.mean == pytest.approx(z, rel=1e-9, abs=0)
    assert found.volume_error <= 1e-9
    assert found.mean.min() >= 0 or (transform == "none" and not nonnegative)


def test_boston_gives_the_known_errors():
    tracts = datasets.boston_tracts().to_crs(26986)
    xy = shapely.get_coordinates(tracts.centroid)
    zone, truth = pd.factorize(tracts["TOWN"])[0], np.log(tracts["CMEDV"].to_numpy())
    units = tracts["units"].to_numpy()
    data = xy, zone, shares(zone, units) @ truth, units, tracts[["RM", "AGE"]]
    with collecting_notices():
        fits = {m: core.disaggregate(*data, method=m) for m in [*KEEPING, "regression"]}
    rmse = {method: np.sqrt(np.mean((fit.mean - truth) ** 2)) for method, fit in fits.items()}
    plain = [rmse[method] for method in ("constant", "regression", "constrained")]
    assert plain == pytest.approx([0.225, 0.304, 0.240], abs=5e-4)
    assert max(rmse["iterative"], rmse["kriging"]) <= 0.195
    kriged = fits["kriging"]
    assert 0.9 < np.mean(np.abs(kriged.mean - truth) <= 1.96 * kriged.variance**0.5 + 1e-9) < 0.98


@pytest.mark.parametrize("transform", ["none", "log"])
def test_a_whole_zone_has_no_error_and_its_atoms_have_some(transform):
    xy, zone, z, population, x = made_up()
    found = core.disaggregate(xy, zone, np.exp(z), population, x, transform=transform)
    assert not found.variance_of(shares(zone, population)).any()
    assert (found.variance[np.bincount(zone)[zone] > 1] > 0).all()


def test_the_log_of_nearly_equal_values_gives_the_plain_errors():
    xy, zone, z, population, x = made_up()
    plain, logged = (
        core.disaggregate(xy, zone, 1e4 + z, population, x, transform=t) for t in ("none", "log")
    )
    assert logged.variance == pytest.approx(plain.variance, rel=0.01)


def test_zones_without_people_or_atoms_leave_the_others_alone():
    xy, zone, z, population, _ = made_up()
    population[zone == 0] = 0
    with pytest.warns(DataNotice) as notices:
        found = core.disaggregate(xy, zone, [*z, 99], population)
    assert ["no atoms" in str(n.message) for n in notices] == [True, False]
    rest = zone > 0
    alone = core.disaggregate(xy[rest], zone[rest] - 1, z[1:], population[rest])
    assert found.mean[rest] == pytest.approx(alone.mean)
    assert (found.mean[~rest] == z[0]).all() and np.isnan(found.variance[~rest]).all()


@pytest.mark.parametrize("method", [*KEEPING, "regression"])
@pytest.mark.parametrize("zones", [1, 12])
def test_one_value_everywhere_stays_that_value(method, zones):
    xy, zone, _, population, _ = made_up(zones=zones)
    found = core.disaggregate(xy, zone, np.full(zones, 7.0), population, method=method)
    assert found.mean == pytest.approx(7.0)


@pytest.mark.parametrize(
    ("change", "text"),
    [
        ({"method": "magic"}, "method must be one of"),
        ({"zone": np.full(60, 12)}, "no position in zone_values"),
        ({"zone": np.full(60, 0.5)}, "no position in zone_values"),
        ({"population": -np.ones(60)}, "population is negative"),
        ({"population": np.zeros(60)}, "No atom has any population"),
        ({"zone_values": np.full(12, np.nan)}, "missing or infinite"),
        ({"zone_values": np.zeros(12), "transform": "log"}, "no log"),
        ({"covariates": np.ones(60)}, "covariate is constant"),
        ({"covariates": np.eye(60)[:, :12]}, "too few"),
        ({"method": "iterative", "variogram": core.Variogram("Exp", 0, 1, 1)}, "nugget"),
    ],
)
def test_bad_input_is_refused_with_its_cause(change, text):
    names = ["xy", "zone", "zone_values", "population", "covariates"]
    with pytest.raises(DataError, match=text):
        core.disaggregate(**dict(zip(names, made_up(), strict=True)) | change)
