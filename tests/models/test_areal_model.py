import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import geostat_widgets as gw
from geostat_widgets.models._rezoning import Zoning

METHODS = ["constant", "regression", "constrained", "iterative", "kriging"]


def strips(edges, **columns):
    edges = np.asarray(edges, dtype=float)
    return gpd.GeoDataFrame(columns, geometry=shapely.box(edges[:-1], 0, edges[1:], 1))


def voronoi(count, seed, area=None, crs=None):
    area = area or shapely.box(0, 0, 100, 100)
    seeds = np.random.default_rng(seed).uniform(area.bounds[:2], area.bounds[2:], (count, 2))
    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(seeds), extend_to=area))
    return gpd.GeoDataFrame(geometry=shapely.intersection(cells, area), crs=crs)


def plain(sources, value, **more):
    return gw.ArealModel(sources, value, method="constant", **more)


def told(model, text):
    return any(text in notice for notice in model.notices)


@pytest.fixture(scope="module")
def counties():
    return gw.datasets.nc_sids().to_crs(32119)


@pytest.fixture(scope="module")
def boston():
    return gw.ArealModel.from_preset("boston")


def test_areal_weighting_agrees_with_tobler(counties):
    from tobler.area_weighted import area_interpolate

    counties = counties.assign(rate=counties["SID74"] / counties["BIR74"])
    targets = voronoi(40, 1, shapely.box(300e3, 0, 950e3, 330e3), counties.crs)
    theirs = area_interpolate(counties, targets, ["SID74"], ["rate"], allocate_total=False)
    for value in ("SID74", "rate"):
        ours = plain(counties, value, target=targets, sliver=0).result["prediction"]
        np.testing.assert_allclose(ours.fillna(0), theirs[value], rtol=1e-6)


def test_boston_scores_as_known(boston):
    rmse = boston.comparison["rmse"]
    assert (len(boston.data), len(boston.result), len(boston.atoms)) == (92, 506, 506)
    assert rmse.iloc[:3].tolist() == pytest.approx([0.225, 0.304, 0.240], abs=5e-4)
    assert rmse[["iterative", "kriging"]].max() <= 0.195
    assert boston.volume_error < 1e-9 and boston.unallocated == 0
    assert not told(boston, "iterative")


def test_the_error_difference_is_the_papers(boston):
    rival = gw.ArealModel.from_preset("boston", method="constrained").result["prediction"]
    truth, ours = np.log(gw.datasets.boston_tracts()["CMEDV"]), boston.result
    expected = 100 * ((rival - truth).abs() - (ours["prediction"] - truth).abs()) / truth
    np.testing.assert_allclose(ours["error_difference"], expected, atol=1e-7)


def test_tokyo_mergers_follow_the_seed_and_spatial_methods_undo_them_best():
    first, again, other = (gw.ArealModel.from_preset("tokyo", seed=seed) for seed in (1, 1, 2))
    assert len(first.data) == 150 and len(first.atoms) == 262
    assert first.data.equals(again.data) and not first.data.equals(other.data)
    assert first.comparison["rmse"].idxmin() in ("iterative", "kriging")
    assert first.notices == ()


@settings(max_examples=15)
@given(
    seed=st.integers(0, 10**6),
    method=st.sampled_from([method for method in METHODS if method != "regression"]),
    transform=st.sampled_from(["none", "log"]),
)
def test_counts_keep_their_volume_and_sign_across_crossing_zones(seed, method, transform):
    rng = np.random.default_rng(seed)
    sources = voronoi(9, seed).assign(cases=np.ceil(rng.lognormal(1, 2.5, 9)))
    targets = voronoi(14, seed + 1, shapely.box(20, -10, 130, 90))
    homes = gpd.GeoDataFrame(
        {"people": rng.integers(0, 50, 60), "age": rng.normal(size=60)},
        geometry=gpd.points_from_xy(*rng.uniform(0, 100, (2, 60))),
    )
    options = {"method": method, "transform": transform, "max_rounds": 4, "covariates": "age"}
    model = gw.ArealModel(
        sources, "cases", target=targets, finer=homes, population="people", **options
    )
    by_source = model.atoms.groupby("source")["prediction"].sum()
    assert by_source.tolist() == pytest.approx(sources["cases"].tolist(), rel=1e-9)
    total = model.result["prediction"].sum() + model.unallocated
    assert total == pytest.approx(sources["cases"].sum(), rel=1e-9)
    assert model.atoms["prediction"].min() >= 0 and model.volume_error < 1e-9


@pytest.mark.parametrize("method", METHODS)
def test_counts_never_come_out_negative(method):
    sources = strips(range(0, 14, 2), n=[0, 0, 900, 0, 1, 0])
    targets = strips(np.arange(0, 12.5, 0.5), x=np.r_[np.zeros(8), 9, 9, 9, -9, -np.ones(12)])
    model = gw.ArealModel(sources, "n", target=targets, covariates="x", method=method)
    assert model.result["prediction"].min() == 0
    assert (model.volume_error < 1e-9) == (method != "regression")


def test_population_weighs_rates_and_shares_counts():
    sources, targets = strips([0, 2, 4], v=[10.0, 20.0]), strips([0, 1, 3, 4])
    blocks = strips([0, 1, 2, 4], people=[1, 3, 2])
    homes = blocks.set_geometry(gpd.points_from_xy([0.5, 1.5, 3], [0.5] * 3))
    for finer in (blocks, homes):
        model = plain(sources, "v", target=targets, finer=finer, population="people", kind="count")
        assert model.result["prediction"].tolist() == pytest.approx([2.5, 17.5, 10])
        assert model.result["rate"].tolist() == pytest.approx([2.5, 17.5 / 4, 10])
        model.kind = "rate"
        assert model.result["prediction"].tolist() == pytest.approx([10, 12.5, 20])
        assert not told(model, "area stands in")
    model.finer = None
    assert model.result["prediction"].tolist() == pytest.approx([10, 15, 20])
    assert told(model, "area stands in")


def test_covariates_and_truth_come_from_the_finer_layer_by_population():
    finer = strips(range(13), x=np.arange(12.0) ** 2, people=np.tile([1, 3], 6))
    finer["y"] = 5 + 2 * finer["x"]
    means = (finer["y"] * finer["people"]).to_numpy().reshape(3, 4).sum(axis=1) / 8
    model = gw.ArealModel(
        strips([0, 4, 8, 12], y=means),
        kind="rate",
        target=strips([0, 2, 6, 12]),
        finer=finer,
        population="people",
        covariates="x",
        truth="y",
    )
    assert model.result["prediction"][0] == pytest.approx(5 + 2 * 0.75)
    assert model.comparison.loc[["regression", "kriging"], "rmse"].max() < 1e-9


def test_layers_in_other_crss_give_the_same_and_keep_their_rows(counties):
    targets = voronoi(12, 2, shapely.box(500e3, 150e3, 700e3, 250e3), counties.crs).segmentize(500)
    targets = gpd.GeoDataFrame({"std": 1}, geometry=targets, index=targets.index)
    targets = targets.set_axis(list("lkjihgfedcba"))
    moved = targets.to_crs(4326)
    before = moved.copy()
    same, other = (plain(counties, "BIR74", target=layer).result for layer in (targets, moved))
    np.testing.assert_allclose(other["prediction"], same["prediction"], rtol=1e-4)
    assert other.index.equals(targets.index) and other.geometry.equals(moved.geometry)
    pd.testing.assert_frame_equal(moved, before)


def test_what_lies_outside_on_either_side_is_reported():
    model = plain(strips([0, 2, 4], n=[10, 40]), "n", target=strips([1, 3, 6, 7]))
    np.testing.assert_allclose(model.result["prediction"], [25, 20, np.nan])
    assert model.result["coverage"].tolist() == pytest.approx([1, 1 / 3, 0])
    assert model.volume["unallocated"].tolist() == [5, 0]
    assert told(model, "5 of 50 n could not be allocated")
    assert told(model, "partly outside the sources (Row 3)") and told(model, "no value (Row 4)")


def test_slivers_are_left_out_with_no_loss():
    targets = strips([0, 1 - 1e-7, 2])
    model = plain(strips([0, 1], n=[8]), "n", target=targets)
    np.testing.assert_array_equal(model.result["prediction"], [8, np.nan])
    assert told(model, "1 sliver was left out")


def test_overlapping_sources_add_up_and_overlapping_targets_each_get_their_own():
    overlapping = gpd.GeoDataFrame({"n": [4, 10]}, geometry=shapely.box([0, 1], 0, [2, 3], 1))
    model = plain(overlapping, "n", target=strips(range(4)))
    assert model.result["prediction"].tolist() == pytest.approx([2, 7, 5])
    assert told(model, "source zones overlap")
    model = plain(strips([0, 3], n=[9]), "n", target=overlapping)
    assert model.result["prediction"].tolist() == pytest.approx([6, 6])
    assert told(model, "targets overlap") and model.unallocated == 0


def test_zones_with_no_population_or_no_value_are_handled_and_named():
    sources = strips([0, 2, 4, 6, 8], n=[6, 8, np.nan, 3])
    targets = strips(range(9), people=[0, 0, 1, 3, 1, 1, 2, 0])
    model = gw.ArealModel(sources, "n", target=targets, population="people")
    found = model.result
    np.testing.assert_allclose(found["prediction"][[0, 1, 4, 6, 7]], [3, 3, np.nan, 3, 0])
    assert found["std"].isna().tolist() == [True, True, False, False, True, True, False, False]
    assert told(model, "no people (Row 2)") and told(model, "has no n, and is left out (Row 4)")
    model.kind = "rate"
    assert model.result["prediction"][[0, 1, 6]].tolist() == pytest.approx([6, 6, 3])


def test_a_target_that_is_a_whole_source_has_no_error():
    sources = strips(range(0, 14, 2), v=[1.5, 2.5, 4, 3, 6, 5])
    found = gw.ArealModel(sources, target=strips([0, 4, 5, 6, 12])).result
    assert found["prediction"][[0, 3]].tolist() == pytest.approx([2, 14 / 3])
    assert (found["std"] > 0).tolist() == [False, True, True, False]


def test_polygons_alone_go_to_a_mesh_and_to_japans():
    tokyo = gw.datasets.tokyo_mortality().iloc[:30]
    model = gw.ArealModel(tokyo)
    assert np.nansum(model.surface["prediction"]) == pytest.approx(tokyo["deaths"].sum(), rel=1e-9)
    model.mesh_level = "2nd"
    assert model.result["prediction"].sum() == pytest.approx(tokyo["deaths"].sum(), rel=1e-9)
    assert model.result["mesh_code"].str.fullmatch(r"5[34]\d{4}").all()


def test_points_and_rasters_are_summarised_and_saved(tmp_path):
    points = gw.ArealModel(gw.datasets.meuse(), "zinc", statistic="sum", cell_size=500)
    assert points.result["sum"].sum() == gw.datasets.meuse()["zinc"].sum()
    points.export(tmp_path / "zinc.tif")
    gw.ArealModel(tmp_path / "zinc.tif", cell_size=500).save(tmp_path / "raster.geostat")
    again = gw.load(tmp_path / "raster.geostat")
    np.testing.assert_allclose(again.surface["mean"], points.surface["sum"], atol=1e-6)


def test_results_export_and_the_analysis_is_saved(boston, tmp_path):
    boston.export(tmp_path / "tracts.gpkg")
    written = gpd.read_file(tmp_path / "tracts.gpkg")
    np.testing.assert_allclose(written[["prediction", "std"]], boston.result[["prediction", "std"]])
    for what, rows in {"Volume check": 92, "Error by method": 5, "Atoms": 506}.items():
        boston.export(tmp_path / "table.csv", what)
        assert len(pd.read_csv(tmp_path / "table.csv")) == rows
    boston.export(tmp_path / "table.csv", "Error by method")
    assert pd.read_csv(tmp_path / "table.csv")["method"].tolist() == METHODS
    boston.save(tmp_path / "boston.geostat")
    again = gw.load(tmp_path / "boston.geostat").result
    np.testing.assert_allclose(again["prediction"], boston.result["prediction"])


@pytest.mark.parametrize(
    ("options", "text"),
    [
        ({"target": strips([10, 11])}, "nowhere near"),
        ({"target": strips([3, 4])}, "do not overlap"),
        ({"target": gpd.GeoSeries.from_xy([1], [0.5])}, "Targets: The data must be polygons"),
        ({"target": strips([0, 1]).set_crs(4326)}, "no CRS"),
        ({"finer": strips([3, 4], p=[1]), "population": "p"}, "finer layer does not overlap"),
        ({"population": "people"}, "No layer has a column 'people'"),
        ({"population": "signed"}, "no population"),
        ({"transform": "log"}, "no log"),
        ({"value": "signed", "kind": "count"}, "no count"),
        ({"truth": "n"}, "No target or finer layer"),
    ],
)
def test_bad_input_is_refused_with_its_cause(options, text):
    with pytest.raises(gw.DataError, match=text):
        _ = gw.ArealModel(strips(range(4), n=[0, 5, 2], signed=[-1, 1, 2]), **options).result


def boxes_in_degrees(step, east, north):
    x, y = np.meshgrid(np.arange(-east, east, step), np.arange(-north, north, step))
    shapes = shapely.box(x, y, x + step, y + step).ravel()
    return gpd.GeoDataFrame({"n": np.arange(len(shapes))}, geometry=shapes, crs=4326)


def test_half_the_globe_keeps_its_total_and_all_of_it_is_refused():
    model = plain(boxes_in_degrees(30, 90, 60), "n", target=boxes_in_degrees(20, 90, 60))
    assert model.result["prediction"].sum() == pytest.approx(sum(range(24)), rel=1e-9)
    with pytest.raises(gw.DataError, match="all around the globe"):
        gw.ArealModel(boxes_in_degrees(30, 180, 90), "n")


def test_the_code_of_a_preset_needs_no_file():
    model = gw.ArealModel.from_preset("tokyo", seed=3, zones=40, method="constrained")
    model.covariates = "elderly"
    names = {}
    exec(model.to_python().removesuffix("gw.ArealPanel(model)\n"), names)
    pd.testing.assert_frame_equal(names["model"].result, model.result)


def test_points_are_no_source_zones():
    with pytest.raises(gw.DataError, match="must be polygons"):
        gw.ArealModel(gw.datasets.meuse(), "zinc", target=gw.datasets.meuse_area())


def test_the_largest_losses_are_named_first_and_slivers_not_at_all():
    sources = strips([0, 1, 2, 3, 4], cases=[10, 10, 10, 10])
    targets = gpd.GeoDataFrame(geometry=shapely.box([0.00001, 2], 0, [1.9, 3.5], 1))
    model = plain(sources, "cases", target=targets, sliver=0)
    assert model.unallocated == pytest.approx(6.0001)
    assert told(model, "From 2 source zones (Row 5, Row 3)")


def test_a_mesh_in_a_local_plane_can_be_placed_from_its_csv(counties, tmp_path):
    model = plain(counties.to_crs(4326), "SID74", cell_size=50_000)
    model.export(tmp_path / "cells.csv")
    table = pd.read_csv(tmp_path / "cells.csv")
    points = gpd.GeoSeries.from_xy(table["longitude"], table["latitude"], crs=4326)
    assert points.within(model.result.to_crs(4326).geometry).all()
    model.export(tmp_path / "volume.csv", "Volume check")
    assert pd.read_csv(tmp_path / "volume.csv")["name"].tolist() == counties["NAME"].tolist()


def test_the_overlay_needs_no_model():
    zoning = Zoning.alone(strips([0, 2, 4], cases=[3, 5]), target=strips([0, 3, 5]))
    assert sorted(zoning.cut.atoms.areas) == pytest.approx([1, 1, 2])
    assert zoning.cut.coverage == pytest.approx([1, 0.5])
