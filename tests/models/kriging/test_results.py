import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from numpy.testing import assert_allclose
from scipy.stats import norm

import geostat_widgets as gw
from geostat_widgets.core._variogram.model import in_ranges


def as_in(case):
    args = dict(case["args"] or {})
    drift = {"xy": {"trend": "linear"}, "covariate": {"drift": "covariate"}, None: {}}
    return {**case["variogram"], **drift[args.pop("drift", None)], **args}


@pytest.mark.parametrize("case", range(9))
def test_predictions_equal_gstat(gstat, case):
    case, data = gstat["kriging"][case], gw.datasets.meuse().assign(covariate=gstat["covariate"])
    model = gw.KrigingModel(data, "zinc", transform="log", **as_in(case))
    places = gpd.points_from_xy(*np.transpose(gstat["targets"]), crs=28992)
    result = model.predict(
        gpd.GeoDataFrame({"covariate": gstat["target_covariate"]}, geometry=places)
    )
    assert_allclose(np.log(result.prediction), case["expect"]["mean"], rtol=1e-6)
    assert_allclose(result["std"] ** 2, case["expect"]["variance"], atol=1e-6)


@pytest.mark.parametrize("case", range(2))
def test_validation_equals_gstat(gstat, meuse, case):
    case = gstat["cross_validation"][case]
    meuse.update(**as_in(case))
    assert_allclose(meuse.validation_table.residual, case["expect"]["residual"], atol=1e-6)
    rmse = np.sqrt(np.mean(np.square(case["expect"]["residual"])))
    assert meuse.comparison.rmse[meuse.family] == pytest.approx(rmse)


def test_the_charts_bins_equal_gstat(gstat, meuse):
    plain, robust, *by_direction = (case["expect"]["gamma"] for case in gstat["empirical"])
    assert_allclose(meuse.empirical.gamma, plain, rtol=1e-6)
    meuse.directions = [0, 45, 90, 135]
    assert_allclose([bins.gamma for bins in meuse.directional], by_direction, rtol=1e-6)
    meuse.estimator = "cressie"
    assert_allclose(meuse.empirical.gamma, robust, rtol=1e-6)
    data = meuse.data.assign(c=gstat["covariate"])
    residual = gw.KrigingModel(data, "zinc", transform="log", cutoff=1500, width=100, drift="c")
    assert_allclose(residual.empirical.gamma, gstat["residual_empirical"]["expect"]["gamma"], 1e-6)


def test_predictions_keep_the_order_and_index_of_points_in_another_crs(meuse):
    points = meuse.data.iloc[[9, 2, 40]].set_axis(["c", "a", "b"]).to_crs(3035)
    before = points.copy()
    result = meuse.predict(points)
    assert list(result.index) == ["c", "a", "b"]
    assert points.equals(before)
    meuse.nugget = 0
    assert_allclose(meuse.predict(points).prediction, points.zinc, rtol=1e-3)


def test_cells_take_the_prediction_at_their_centres(meuse):
    meuse.update(cell_size=200, cover="box")
    surface = meuse.surface
    x, y = np.meshgrid(surface.x, surface.y)
    expected = meuse.predict(np.column_stack([x.ravel(), y.ravel()]))
    assert_allclose(surface.prediction.ravel(), expected.prediction)
    assert_allclose(surface.std.ravel(), expected["std"])


def test_an_outline_is_covered_and_no_more(meuse):
    meuse.outline = gw.datasets.meuse_area()
    surface, outline = meuse.surface, gw.datasets.meuse_area().union_all()
    inside = shapely.intersects_xy(outline, *np.meshgrid(surface.x, surface.y))
    assert (np.isfinite(surface.prediction) == inside).all()


def test_excluding_a_sample_equals_not_having_it(meuse):
    whole = meuse.variogram
    meuse.exclude([3, 53])
    without = gw.KrigingModel(meuse.data.drop([3, 53]), **{**meuse.settings, "excluded": ()})
    assert meuse.variogram.range == pytest.approx(without.variogram.range)
    assert_allclose(meuse.validation.residual, without.validation.residual, atol=1e-9)
    meuse.restore()
    assert meuse.variogram == whole


def test_the_weights_of_a_cell_sum_to_one_and_give_its_value(meuse):
    meuse.update(cell_size=100, selected_point=(179_610, 330_920))
    assert meuse.weights.sum() == pytest.approx(1)
    centre = meuse.predict([[179_650, 330_950]]).prediction[0]
    assert np.exp(meuse.weights @ np.log(meuse.data.zinc)) == pytest.approx(centre)


def test_selections_give_the_pairs_that_brute_force_finds(meuse):
    xy, z = meuse.data[["x", "y"]].to_numpy(), np.log(meuse.data.zinc.to_numpy())
    i, j = np.triu_indices(155, 1)
    d, gamma = np.hypot(*(xy[i] - xy[j]).T), (z[i] - z[j]) ** 2 / 2
    for selection, wanted in [
        ({"selected_bin": 2}, (d > 200) & (d <= 300)),
        ({"brush": (0, 400, 1, 9)}, (d <= 400) & (gamma >= 1)),
        ({"selected_sample": 7}, ((i == 7) | (j == 7)) & (d <= 1500)),
        ({"selected_pair": (9, 4)}, (i == 4) & (j == 9)),
    ]:
        meuse.update(**selection)
        pairs = meuse.selected_pairs
        found = set(map(frozenset, zip(pairs.first, pairs.second, strict=True)))
        assert found == set(map(frozenset, zip(i[wanted], j[wanted], strict=True)))


def test_quantiles_and_exceedance_follow_the_normal_distribution(meuse):
    meuse.update(cell_size=200, layer="quantile", quantile=0.8)
    mean, std = np.log(meuse.surface.prediction), meuse.surface.std
    assert_allclose(meuse.surface.quantile, np.exp(norm.ppf(0.8, mean, std)))
    meuse.update(layer="exceedance", threshold=500)
    assert_allclose(meuse.surface.exceedance, 100 * norm.sf(np.log(500), mean, std), atol=1e-9)
    meuse.back_transform = "mean"
    assert_allclose(meuse.surface.prediction, np.exp(mean + std**2 / 2))


def test_the_area_above_a_threshold_agrees_with_the_summed_chances(meuse):
    meuse.update(cell_size=100, layer="exceedance", threshold=500)
    expected, area = np.nansum(meuse.surface.exceedance) / 100 * 100**2, meuse.area_above
    assert area.lower < expected < area.upper
    assert area.median == pytest.approx(expected, rel=0.05)


def test_realisations_differ_by_number_and_repeat_by_seed(meuse):
    meuse.update(cell_size=200, layer="realization")
    first = meuse.surface.realization
    meuse.realization = 1
    assert not np.allclose(first, meuse.surface.realization, equal_nan=True)
    again = gw.KrigingModel(meuse.data, **{**meuse.settings, "realization": 0})
    np.testing.assert_array_equal(first, again.surface.realization)


def test_a_known_error_smooths_the_sample_that_has_it(meuse):
    data = meuse.data.assign(error=np.where(np.arange(155) == 53, 800.0, 0.0))
    model = gw.KrigingModel(data, "zinc", transform="log", error_std="error")
    result = model.predict(data.iloc[[10, 53]])
    assert result.prediction[10] == pytest.approx(data.zinc[10])
    assert result.prediction[53] < 0.9 * data.zinc[53]
    assert result["std"][53] > 0.1


@pytest.mark.parametrize("elsewhere", [False, True])
def test_a_densely_sampled_covariate_beats_ordinary_kriging(meuse, elsewhere):
    sparse = meuse.data.iloc[::2]
    dense = meuse.data.iloc[1::2] if elsewhere else meuse.data
    second = {"second": "lead", "second_data": dense, "second_transform": "log"}
    model = gw.KrigingModel(sparse, "zinc", transform="log", cutoff=1500, width=150, **second)
    joint = model.coregionalization
    assert (
        min(np.linalg.eigvalsh(joint.nugget)[0], np.linalg.eigvalsh(joint.partial_sill)[0]) > -1e-9
    )
    assert model.comparison.rmse["Sph"] < model.comparison.rmse["Ordinary kriging"]


def test_autotune_moves_the_settings_to_its_first_candidate(meuse):
    meuse.update(family="Gau", nugget=0.4)
    best = meuse.autotune().iloc[0]
    assert (meuse.cutoff, meuse.width, meuse.family) == (best.cutoff, best.width, best.family)
    assert meuse.validation.rmse == pytest.approx(best.rmse)
    assert best.rmse < meuse.comparison.rmse["Inverse distance"]


@pytest.mark.parametrize("ratio", [1.0, 0.2])
def test_autotune_takes_anisotropy_only_where_it_pays(ratio):
    xy = np.random.default_rng(1).uniform(0, 1000, (250, 2))
    truth = gw.core.Variogram("Sph", 0.02, 1, 600, 60, ratio)
    covariance = truth.sill - truth(
        np.linalg.norm((p := in_ranges(truth, xy))[:, None] - p, axis=2) * 600
    )
    z = np.linalg.cholesky(covariance) @ np.random.default_rng(2).standard_normal(250)
    model = gw.KrigingModel(pd.DataFrame({"x": xy[:, 0], "y": xy[:, 1], "z": z}), "z")
    model.autotune()
    assert model.anisotropic == (ratio < 1)
    assert ratio == 1 or abs(model.variogram.angle - 60) < 15


def test_many_samples_move_to_a_neighbourhood_and_say_so():
    model = gw.KrigingModel(gw.datasets.lucas_houses().iloc[::10], "price", transform="log")
    assert any("at all scales" in notice for notice in model.notices)
    place, xy = [[510_000.0, 222_000.0]], model.data.get_coordinates().to_numpy()
    whole = gw.core.krige(xy, np.log(model.data.price), model.variogram, place)
    gap = np.log(model.predict(place).prediction[0]) - whole.mean[0]
    assert abs(gap) < 0.2 * np.sqrt(whole.variance[0])
    model.neighbors = 32
    local = gw.core.krige(xy, np.log(model.data.price), model.variogram, place, neighbors=32)
    assert np.log(model.predict(place).prediction[0]) == pytest.approx(local.mean[0])


def test_one_useless_sample_counts_as_if_it_were_left_out(meuse):
    data = meuse.data.assign(sd=np.r_[1e6, np.zeros(154)])
    fixed = {"nugget": 20_000, "partial_sill": 130_000, "range": 900}
    doubted = gw.KrigingModel(data, "zinc", error_std="sd", **fixed)
    without = gw.KrigingModel(data, "zinc", excluded=[0], **fixed)
    beside = data.get_coordinates().to_numpy()[1:] + 1
    assert_allclose(doubted.predict(beside)["std"], without.predict(beside)["std"], rtol=0.03)


@pytest.mark.parametrize(
    ("settings", "remedy"),
    [({"trend": "quadratic", "neighbors": 10}, "more neighbours"), ({"mean": 470}, "log zinc")],
)
def test_a_map_far_beyond_the_samples_gets_a_notice(meuse, settings, remedy):
    meuse.update(**settings)
    assert np.nanmax(meuse.surface.prediction) > 10 * meuse.data.zinc.max()
    assert any("far outside the range" in text and remedy in text for text in meuse.notices)


def test_intervals_that_cross_validation_refutes_get_a_notice(meuse):
    meuse.update(nugget=0.005, partial_sill=0.06, range=900)
    assert (np.abs(meuse.validation.z_score) < 1.96).mean() < 0.8
    assert any("intervals are too narrow" in text for text in meuse.notices)
    meuse.refit()
    assert (np.abs(meuse.validation.z_score) < 1.96).mean() > 0.9
    assert np.nanmax(meuse.surface.prediction) < 2 * meuse.data.zinc.max()
    assert not meuse.notices
