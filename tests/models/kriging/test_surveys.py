"""Lines, clusters and few samples: the maps, their stated errors, and the warnings."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.interpolate import LinearNDInterpolator
from scipy.spatial.distance import cdist

import geostat_widgets as gw
from geostat_widgets import core
from geostat_widgets.models._kriging import Solving, Tuning

TRUTHS = [
    core.Variogram("Exp", 0.1, 1, 200),
    core.Variogram("Gau", 0.05, 1, 200),
    core.Variogram("Sph", 0.1, 1, 400),
]


def model_of(xy, z, **settings):
    table = pd.DataFrame({"x": xy[:, 0], "y": xy[:, 1], "z": z})
    return gw.KrigingModel(table, "z", **{"cell_size": np.ptp(xy) / 40, **settings})


def field(count, seed):
    random, truth = np.random.default_rng([count, seed]), TRUTHS[seed % len(TRUTHS)]
    xy = random.uniform(0, 1000, (count, 2))
    return xy, np.linalg.cholesky(truth.sill - truth(cdist(xy, xy))) @ random.standard_normal(count)


def rmse(errors):
    return np.sqrt(np.nanmean(np.square(errors)))


def lines(degrees):
    """Give samples on six lines, places between them, and the field at both."""
    on = np.stack(np.meshgrid(np.arange(0, 1001, 2.5), np.arange(0, 1001, 200)), axis=-1)
    places = np.vstack([on.reshape(-1, 2), np.random.default_rng(0).uniform(0, 1000, (600, 2))])
    z = core.random_field(places, core.Variogram("Mat", 1e-4, 1, 100), seed=3)
    sin, cos = np.sin(np.radians(degrees)), np.cos(np.radians(degrees))
    places = places @ [[cos, sin], [-sin, cos]]
    return places[:-600], z[:-600], places[-600:], z[-600:]


@pytest.mark.parametrize("degrees", [0, 37, 90])
def test_between_lines_the_default_matches_triangles_and_knows_its_error(degrees):
    xy, z, places, real = lines(degrees)
    model = model_of(xy, z)
    error = rmse(model.predict(places).prediction - real)
    assert error < 1.1 * rmse(LinearNDInterpolator(xy, z)(places) - real)
    assert 0.7 < model.map_error / error < 1.4
    assert model.validation.rmse < error / 5


def test_a_true_trend_helps_in_a_wide_gap():
    xy = np.random.default_rng(0).uniform(0, 1000, (3600, 2))
    z = xy[:, 0] / 100 + core.random_field(xy, core.Variogram("Exp", 0.1, 0.3, 20), seed=0)
    gap = np.abs(xy - 500).max(axis=1) < 300
    errors = [
        rmse(model_of(xy[~gap], z[~gap], trend=trend).predict(xy[gap]).prediction - z[gap])
        for trend in ("linear", "none")
    ]
    # The field's own spread is all that is left to miss.
    assert errors[0] < min(errors[1], 1.1 * 0.4**0.5)


def test_on_clusters_the_warning_leads_to_a_model_that_beats_inverse_distance():
    random = np.random.default_rng(1)
    xy = (random.uniform(0, 1e5, (12, 1, 2)) + random.normal(0, 150, (12, 30, 2))).reshape(-1, 2)
    model = model_of(xy, core.random_field(xy, core.Variogram("Exp", 0, 1, 300), seed=1))
    (warning,) = model.warnings
    assert "loses to inverse distance" in warning
    model.update(**warning.remedy.settings)
    assert not model.warnings
    assert model.validation.rmse < model.comparison.rmse["Inverse distance"]
    # Far from all clusters, the error is the field's standard deviation.
    assert 0.7 < model.map_error < 1.4


def test_the_remedy_for_narrow_intervals_widens_them(meuse):
    meuse.update(nugget=0.005, partial_sill=0.1, range=900)
    (warning,) = meuse.warnings
    assert "too narrow" in warning
    meuse.update(**warning.remedy.settings)
    assert not meuse.warnings and 0.8 < meuse.validation.mean_squared_z < 1.2


def test_clean_fields_seldom_get_these_warnings():
    models = (model_of(*field(30 + 2 * seed, seed)) for seed in range(60))
    ours = ("inverse distance", "too narrow")
    assert sum(any(words in str(model.warnings) for words in ours) for model in models) <= 2


def test_intervals_of_twenty_samples_hold_if_they_allow_for_the_variogram():
    covered = np.zeros(2)
    for seed in range(60):
        xy, z = field(120, seed)
        model = model_of(xy[:20], z[:20], family="Mat", fit_method="likelihood")
        found = [model.predict(xy[20:])]
        model.parameter_uncertainty = True
        found.append(model.predict(xy[20:]))
        assert_allclose(found[0].prediction, found[1].prediction)
        covered += [((part.lower < z[20:]) & (z[20:] < part.upper)).mean() / 60 for part in found]
    assert covered[0] < 0.93 < covered[1] < 0.97


def test_auto_finds_a_trend_and_a_lost_nugget_and_keeps_its_list():
    xy = np.random.default_rng(0).uniform(0, 1000, (150, 2))
    z = xy[:, 0] / 100 + core.random_field(xy, core.Variogram("Gau", 0.09, 1, 120), seed=0)
    model = model_of(xy, z)
    model.autotune()
    ranked = Tuning.of(model).ranked
    assert (model.trend, model.fit_method) == ("linear", "likelihood")
    assert model.variogram == ranked[0].variogram
    assert model.variogram.nugget == pytest.approx(0.09, rel=0.4)
    Tuning.of(model).adopt(ranked[5])
    assert Tuning.of(model).ranked is ranked and Tuning.of(model).adopted == 5
    with ThreadPoolExecutor(3) as pool:
        pd.testing.assert_frame_equal(model_of(xy, z, executor=pool).candidates, model.candidates)


def test_no_cutoff_refits_a_likelihood_or_draws_other_plausible_models(meuse):
    meuse.update(parameter_uncertainty=True)
    ensemble = Solving.of(meuse).kriger.ensemble
    meuse.cutoff = 1200
    assert Solving.of(meuse).kriger.ensemble is ensemble
    meuse.update(fit_method="likelihood", family="Exp")
    kriger = Solving.of(meuse).kriger
    meuse.update(cutoff=900, width=50)
    assert Solving.of(meuse).kriger is kriger


def test_a_second_structure_by_hand_is_kriged_saved_and_forgotten(meuse, reference, tmp_path):
    stored = reference("likelihood_meuse")
    meuse.update(nugget=0.05, partial_sill=0.2, range=300)
    meuse.update(nested="Exp", nested_sill=0.5, nested_range=1200)
    meuse.save(tmp_path / "nested.geostat")
    again = gw.load(tmp_path / "nested.geostat")
    assert again.variogram.to_gstat() == stored["nested"][0]["call"]
    found = np.log(again.predict(stored["targets"]).prediction)
    assert_allclose(found, stored["nested"][0]["all"]["var1.pred"], rtol=1e-6)
    again.nested = None
    assert again.variogram == core.Variogram("Sph", 0.05, 0.2, 300)


def test_a_known_error_is_not_counted_twice_by_the_likelihood():
    xy, z = field(80, 0)
    model = model_of(xy, z, family="Exp", fit_method="likelihood")
    plain = model.predict(xy + 5)
    error = model.variogram.nugget / 2
    model.error_std = error**0.5
    # Half of the nugget is now known to be error, which leaves the fit as it is.
    known = model.predict(xy + 5)
    assert_allclose(known.prediction, plain.prediction, atol=0.01)
    assert_allclose(known["std"] ** 2, plain["std"] ** 2 - error, rtol=0.01)


def test_periods_pool_their_likelihoods():
    xy, days = np.random.default_rng(0).uniform(0, 1000, (25, 2)), 40
    root = np.linalg.cholesky(TRUTHS[0].sill - TRUTHS[0](cdist(xy, xy)))
    z = np.random.default_rng(1).standard_normal((days, 25)) @ root.T + np.arange(days)[:, None]
    x, y = np.tile(xy, (days, 1)).T
    dates = pd.date_range("2020-01-01", periods=days).repeat(25)
    table = pd.DataFrame({"x": x, "y": y, "z": z.ravel(), "date": dates})
    model = gw.KrigingModel(table, "z", time="date", family="Exp", fit_method="likelihood")
    assert_allclose(model.variogram([100, 300]), TRUTHS[0]([100, 300]), rtol=0.15)
