"""Fits by likelihood and nested structures, against nlme, gstat and dense algebra."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

import geostat_widgets as gw
from geostat_widgets import core
from geostat_widgets.core._kriging import likelihood
from geostat_widgets.core._kriging.problem import Problem
from geostat_widgets.core._work import Cancelled, monitored

NESTED = [
    core.Variogram("Sph", 0.05, 0.2, 300, nested="Exp", nested_sill=0.5, nested_range=1200),
    core.Variogram(
        "Mat",
        0.02,
        0.1,
        80,
        30,
        0.5,
        smoothness=2.5,
        nested="Sph",
        nested_sill=0.6,
        nested_range=1500,
    ),
]


@pytest.fixture(scope="module")
def meuse():
    data = gw.datasets.meuse()
    return data.get_coordinates().to_numpy(), np.log(data.zinc.to_numpy(float)), np.sqrt(data.dist)


def covariance(model, xy):
    dx, dy = (axis[:, None] - axis for axis in xy.T)
    return model.sill - model(np.hypot(dx, dy), direction=np.degrees(np.arctan2(dx, dy)))


def field(model, count, seed=0):
    random = np.random.default_rng(seed)
    xy = random.uniform(0, 1000, (count, 2))
    return xy, np.linalg.cholesky(covariance(model, xy)) @ random.standard_normal(count)


def dense(model, xy, z, trend, error=0.0):
    """-2 log of the restricted likelihood, as the textbooks write it."""
    matrix = covariance(model, xy) + error * np.eye(len(z))
    solved = np.linalg.solve(matrix, np.column_stack([trend, z]))
    information, along = trend.T @ solved[:, :-1], trend.T @ solved[:, -1]
    misfit = z @ solved[:, -1] - along @ np.linalg.solve(information, along)
    return np.linalg.slogdet(matrix)[1] + np.linalg.slogdet(information)[1] + misfit


@pytest.mark.parametrize("case", range(5))
def test_fits_equal_those_of_nlme(meuse, reference, case):
    peer, (xy, z, drift) = reference("likelihood_meuse")["reml"][case], meuse
    found = core.fit_likelihood(xy, z, peer["family"], drift=drift if peer["drift"] else None)
    for name in ("nugget", "partial_sill", "range"):
        assert getattr(found, name) == pytest.approx(peer[name], rel=0.01)
    trend = np.column_stack([np.ones(len(z)), drift])[:, : 1 + peer["drift"]]
    deviance = dense(found, xy, z, trend) + (len(z) - trend.shape[1]) * np.log(2 * np.pi)
    assert -deviance / 2 == pytest.approx(peer["log_likelihood"], abs=1e-3)


@pytest.mark.parametrize("kind", ["Cir", "Mat", "anisotropic", "nested", "errors", "known mean"])
def test_no_nearby_model_has_a_higher_dense_likelihood(kind):
    truth = core.Variogram("Mat", 0.1, 1, 90, 40, 0.4 if kind == "anisotropic" else 1)
    if kind == "nested":
        truth = replace(truth, range=25, nested="Gau", nested_sill=2, nested_range=300)
    xy, z = field(truth, 90)
    error = np.linspace(0, 0.1, len(z)) * (kind == "errors")
    options = {
        "anisotropic": {"anisotropic": True, "drift": xy},
        "nested": {"nested": "Gau"},
        "errors": {"error_variance": error},
        "known mean": {"mean": 0},
    }.get(kind, {})
    found = core.fit_likelihood(xy, z, "Cir" if kind == "Cir" else "Mat", **options)
    trend = np.column_stack([np.ones(len(z)), xy])[
        :, : {"anisotropic": 3, "known mean": 0}.get(kind, 1)
    ]
    names = ["nugget", "partial_sill", "range"] + ["angle", "ratio"] * (kind == "anisotropic")
    names += ["nested_sill", "nested_range"] * (kind == "nested")

    def deviance(logs):
        moved = {
            name: getattr(found, name) * np.exp(x) for name, x in zip(names, logs, strict=True)
        }
        return dense(replace(found, **moved), xy, z, trend, error)

    start = np.zeros(len(names))
    assert deviance(start) < minimize(deviance, start, method="L-BFGS-B").fun + 0.05


def test_vecchia_with_all_earlier_samples_is_the_exact_likelihood(monkeypatch):
    xy, z = field(model := NESTED[1], 31)
    problem = Problem.of_one(xy, z, model, drift=xy, error_variance=0.01)
    monkeypatch.setattr(likelihood, "MOST_EXACT", 0)
    expected = dense(model, problem.points, problem.values, problem.trend, 0.01)
    assert likelihood.Likelihood([problem], 0)(model).deviance == pytest.approx(expected, abs=1e-8)


def test_vecchias_fit_is_nearly_as_likely_as_the_exact_one(monkeypatch):
    xy, z = field(core.Variogram("Exp", 0.1, 1, 100, 30, 0.5), 600)
    quick = core.fit_likelihood(xy, z, "Exp", anisotropic=True)
    with ThreadPoolExecutor(2) as pool:
        assert core.fit_likelihood(xy, z, "Exp", anisotropic=True, executor=pool) == quick
    monkeypatch.setattr(likelihood, "MOST_EXACT", 600)
    exact, ones = core.fit_likelihood(xy, z, "Exp", anisotropic=True), np.ones((600, 1))
    assert 0 < dense(quick, xy, z, ones) - dense(exact, xy, z, ones) < 0.5


def test_some_of_very_many_terms_find_the_truth():
    xy, truth = (
        np.random.default_rng(0).uniform(0, 1000, (12_000, 2)),
        core.Variogram("Exp", 0.2, 1, 40),
    )
    found = core.fit_likelihood(xy, core.random_field(xy, truth, seed=1), "Exp")
    assert_allclose(found([1, 10, 30]), truth([1, 10, 30]), rtol=0.15)


def test_a_fit_can_be_cancelled(meuse):
    calls = iter(range(8))

    def monitor(_done):
        if next(calls, None) is None:
            raise Cancelled

    with pytest.raises(Cancelled), monitored(monitor):
        core.fit_likelihood(*meuse[:2], "Exp")


@pytest.mark.parametrize(
    ("z", "options", "cause"),
    [([1, 1, 1], {}, "constant"), ([1, 2, 4], {"drift": [0, 1, 5]}, "needs two")],
)
def test_data_with_no_likelihood_are_refused(z, options, cause):
    with pytest.raises(gw.DataError, match=cause):
        core.fit_likelihood([[0, 0], [1, 0], [0, 2]], z, "Exp", **options)


@pytest.mark.parametrize("case", range(2))
@pytest.mark.parametrize(("name", "neighbors"), [("all", None), ("nearest_20", 20)])
def test_nested_kriging_equals_gstats_with_the_call_that_we_write(
    meuse, reference, case, name, neighbors
):
    stored = reference("likelihood_meuse")
    peer = stored["nested"][case]
    assert NESTED[case].to_gstat() == peer["call"]
    found = core.krige(*meuse[:2], NESTED[case], stored["targets"], neighbors=neighbors)
    assert_allclose(found.mean, peer[name]["var1.pred"], rtol=1e-6)
    assert_allclose(found.variance, peer[name]["var1.var"], rtol=1e-6, atol=1e-12)


def test_the_bins_of_two_structures_give_them_back():
    lag = np.geomspace(20, 4000, 25)
    bins = core.EmpiricalVariogram(lag, NESTED[0](lag), np.full(25, 100), lower=lag, upper=lag)
    found = core.fit_variogram(bins, "Sph", nested="Exp")
    for name in ("nugget", "partial_sill", "range", "nested_sill", "nested_range"):
        assert getattr(found, name) == pytest.approx(getattr(NESTED[0], name), rel=0.02)


def test_a_nested_field_has_its_variogram():
    model = replace(NESTED[0], range=30, nested_range=150)
    xy = np.random.default_rng(0).uniform(0, 3000, (2000, 2))
    apart = cdist(xy, xy)
    z = core.random_field(xy, model, seed=2)
    for low, high in (0, 25), (40, 80), (300, 400):
        i, j = np.nonzero((low < apart) & (apart <= high))
        assert np.mean((z[i] - z[j]) ** 2) / 2 == pytest.approx(model(apart[i, j]).mean(), rel=0.12)
