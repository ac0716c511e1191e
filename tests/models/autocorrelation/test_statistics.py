import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from pytest import approx
from scipy import sparse
from scipy.spatial.distance import cdist
from scipy.stats import false_discovery_control

import geostat_widgets as gw
from geostat_widgets import AutocorrelationModel, DataError
from geostat_widgets.models._autocorrelation import LocalTests, Weighting

pytestmark = pytest.mark.filterwarnings("ignore::geostat_widgets.DataNotice")
LOCAL = ("local_moran", "local_g", "local_g_star")


@pytest.fixture(scope="module")
def spdep(reference):
    return reference("autocorrelation_nc_sids")


@pytest.fixture(scope="module")
def counties():
    return gw.datasets.nc_sids()


def sids(data, **settings):
    settings = {"denominator": "BIR74", "per": 1000, "permutations": 999, **settings}
    return AutocorrelationModel(data, "SID74", **settings)


def moments(test):
    return {name: getattr(test, name) for name in ("statistic", "expected", "variance")}


def pairs(model):
    return sorted(np.transpose(sparse.triu(model.weight_matrix).nonzero()).tolist())


def says(model, *words):
    return any(all(word in notice for word in words) for notice in model.notices)


def lattice(values, size=6):
    cells = [shapely.box(x, y, x + 1, y + 1) for y in range(size) for x in range(size)]
    return gpd.GeoDataFrame({"v": values}, geometry=cells, index=100 + np.arange(size**2))


@pytest.mark.parametrize("kind", ["queen", "rook"])
def test_weights_agree_with_spdep(counties, spdep, kind):
    assert pairs(sids(counties, weights=kind)) == sorted(spdep[kind])


@pytest.mark.parametrize("style", ["binary", "row_standardized"])
def test_statistics_agree_with_spdep(counties, spdep, style):
    model = sids(counties, row_standardized=style != "binary")
    for model.assumption in "normality", "randomization":
        for name in "moran", "geary":
            assert moments(model.tests.loc[name]) == approx(spdep[style][name][model.assumption])
    assert model.local_moran["value"].tolist() == approx(spdep["z"])
    assert model.local_moran.statistic.tolist() == approx(spdep[style]["local_moran"])
    assert model.local_g.z_score.tolist() == approx(spdep["getis_ord"]["z_score"])
    assert model.local_g_star.z_score.tolist() == approx(spdep["getis_ord"]["star_z_score"])
    assert model.join_map.black.tolist() == spdep["join_counts"]["black"]
    for kind, expected in spdep["join_counts"]["nonfree"].items():
        assert moments(getattr(model.join_counts, kind)) == approx(expected)
    model.row_standardized = False
    assert moments(model.general_g) == approx(spdep["general_g"])


def test_free_sampling_takes_the_share_of_black_or_a_given_chance(counties, spdep):
    model, joins = sids(counties, threshold=3, sampling="free"), len(spdep["queen"])
    assert model.join_counts.bb.expected == approx(joins * np.mean(np.array(spdep["z"]) > 3) ** 2)
    model.probability = 0.5
    assert model.join_counts.bb.expected == approx(joins / 4)


def test_a_variable_that_is_mostly_at_its_maximum_still_has_two_colours():
    model = AutocorrelationModel(lattice([0] * 6 + [1] * 30), weights="rook")
    assert model.join_counts.bw.statistic == 6


def test_points_get_distance_weights_as_by_brute_force():
    meuse = gw.datasets.meuse()
    distance = cdist(*[meuse.get_coordinates()] * 2) + np.diag([np.inf] * 155)
    model = AutocorrelationModel(meuse, "zinc", row_standardized=False)
    assert (model.weight_matrix.toarray() == (distance <= np.sort(distance)[:, [7]])).all()
    model.weights = "distance_band"
    assert (model.weight_matrix.toarray() == (distance <= distance.min(axis=1).max())).all()
    model.update(weights="inverse_distance", power=2, clicked=0)
    assert model.weight_matrix.toarray() == approx(distance**-2)
    assert model.neighbors.index[:3].tolist() == np.argsort(distance[0])[:3].tolist()
    model.weights = "queen"
    assert says(model, "Queen and rook need polygons")


def test_own_weights_follow_the_rows(counties, spdep, tmp_path):
    from libpysal.graph import Graph

    named = counties.set_index("FIPS")
    graph = Graph.build_contiguity(named.iloc[::-1], rook=True)
    graph.to_gal(tmp_path / "rook.gal")
    model = sids(named)
    for model.weights in graph, graph.to_W(), tmp_path / "rook.gal", str(tmp_path / "rook.gal"):
        assert pairs(model) == sorted(spdep["rook"])
    model = sids(counties, weights=graph, id_column="FIPS")
    assert pairs(AutocorrelationModel(model.data, **model.settings)) == sorted(spdep["rook"])
    with pytest.raises(DataError, match="queen, rook"):
        model.weights = "bishop"


def test_gaps_and_islands_are_classes_of_their_own_and_never_significant():
    data = lattice(np.arange(36.0))
    data.loc[[101, 106], "v"] = np.nan
    model = AutocorrelationModel(data, "v", weights="rook", alpha=0.5, correction="none")
    for name in LOCAL:
        odd = getattr(model, name).loc[[100, 101, 106]]
        assert odd.label.tolist() == ["No neighbours", "No value", "No value"]
        assert odd.p_value.isna().all()
        assert not odd.significant.any()
    assert says(model, "Islands", "(Index 100)")
    assert says(model, "v is missing", "(Index 101, Index 106)")
    assert model.weight_matrix.sum(axis=1) == approx(1 - np.isin(range(36), [0, 1, 6]))
    assert (
        model.moran.statistic == AutocorrelationModel(data.dropna(), weights="rook").moran.statistic
    )


def test_polygons_that_never_touch_fall_back_on_the_nearest_unless_queen_is_asked_for():
    data = lattice(np.arange(36.0))
    model = AutocorrelationModel(data.set_geometry(data.buffer(-0.1)))
    assert model.weight_matrix.nnz == 8 * 36
    assert says(model, "No two polygons touch")
    model.weights = "queen"
    with pytest.raises(DataError, match="No area has a neighbour"):
        _ = model.moran


def test_repeated_points_get_finite_weights_and_a_notice():
    meuse = gw.datasets.meuse()
    meuse.loc[1, "geometry"] = meuse.geometry[0]
    model = AutocorrelationModel(meuse, "zinc", weights="inverse_distance", permutations=99)
    assert np.isfinite(model.moran.z_score)
    assert says(model, "Points repeat", "(Row 2, Row 3)")


def test_a_constant_variable_has_no_result():
    model = AutocorrelationModel(lattice([7.0] * 36), "v")
    assert says(model, "constant")
    for name in "tests", "moran", "join_counts", "correlogram", *LOCAL:
        with pytest.raises(DataError, match="constant"):
            getattr(model, name)


def test_what_hinders_one_test_leaves_the_others():
    model = AutocorrelationModel(lattice(np.arange(36.0) - 2), "v", threshold=99)
    with pytest.raises(DataError, match=r"negative in 2 rows \(Index 100, Index 101\)"):
        _ = model.general_g
    tests = model.tests
    assert tests.p_value.notna().tolist() == [True, True, False, False, False, False]
    assert "more alike" in tests.meaning["moran"]
    assert "negative" in tests.meaning["general_g"]
    assert "one side of the threshold" in tests.meaning["bw"]
    assert model.local_g_star.label.iloc[-2] == "Hot spot"
    assert says(model, "(Index 100, Index 101)", "left blank")


def test_corrections_judge_the_same_p_values(counties):
    model = sids(counties, permutations=9999, alpha=0.1)
    local, p = LocalTests.of(model).moran, model.local_moran.p_value
    for model.correction, adjusted in [
        ("none", p),
        ("fdr", false_discovery_control(p)),
        ("bonferroni", 100 * p),
    ]:
        assert model.local_moran.significant.tolist() == list(adjusted <= 0.1 + 1e-12)
    assert LocalTests.of(model).moran is local
    model.permutations = 99
    assert says(model, "no area can pass")


def test_a_true_null_is_rejected_at_the_nominal_rate(counties):
    noise = pd.DataFrame(np.random.default_rng(1).lognormal(size=(100, 300))).add_prefix("v")
    model = AutocorrelationModel(counties[["geometry"]].join(noise), permutations=199)
    overall, local = [], []
    for model.seed, model.value in enumerate(noise):
        overall.append([test.p_value for test in (model.moran, model.geary, model.general_g)])
        if model.seed < 40:
            local.append([LocalTests.of(model).moran.p_value, LocalTests.of(model).g_star.p_value])
    assert np.mean(np.array(overall) <= 0.05, axis=0) == approx(0.05, abs=0.03)
    assert np.mean(np.array(local) <= 0.05, axis=(0, 2)) == approx(0.05, abs=0.015)


def test_a_brush_selects_a_quadrant_and_a_click_the_neighbours(counties, spdep):
    model = sids(counties, clicked=0)
    assert model.neighbors.index.tolist() == [j for i, j in spdep["queen"] if i == 0]
    model.select_in_scatter((9, 0), (0, 9))
    assert model.selected == tuple(np.flatnonzero(model.local_moran.quadrant == 1))


def test_the_correlogram_shares_its_bands_with_the_variogram():
    meuse = gw.datasets.meuse()
    model = AutocorrelationModel(meuse, "zinc", transform="log", cutoff=1500, width=100)
    z = np.log(meuse.zinc.to_numpy())
    d, distance = z - z.mean(), cdist(*[meuse.get_coordinates()] * 2)
    band = (distance > 200) & (distance <= 300)
    row = model.correlogram.iloc[2]
    assert row.covariance == approx(np.outer(d, d)[band].mean())
    assert row.moran == approx(np.outer(d, d)[band].mean() / z.var())
    assert row.semivariance == approx((np.subtract.outer(z, z) ** 2)[band].mean() / 2)


def test_settings_rebuild_the_analysis_and_every_export_is_a_table():
    tokyo = gw.datasets.tokyo_mortality().sample(frac=1, random_state=1)
    model = AutocorrelationModel(tokyo, groups="Tokyo", threshold=1, permutations=99, seed=4)
    model.toggle_cell(0, 3)
    again = AutocorrelationModel(model.data, **model.settings)
    assert again.settings == model.settings
    for result in model._exports.values():
        pd.testing.assert_frame_equal(result.__get__(again, None), result.__get__(model, None))
    for name in *LOCAL, "join_map":
        assert getattr(model, name).crs == tokyo.crs
        assert getattr(model, name).index.equals(tokyo.index[tokyo.prefecture == "Tokyo"])


def test_the_weights_stand_alone():
    weighting = Weighting.alone(gw.datasets.nc_sids(), weights="nearest", k=3)
    assert weighting.links.sum(axis=1).tolist() == [3] * 100
