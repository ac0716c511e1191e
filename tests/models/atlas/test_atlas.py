import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from geopandas.testing import assert_geodataframe_equal
from pytest import approx

import geostat_widgets as gw
from geostat_widgets import AreaModel, DataError
from geostat_widgets.figures._maps import class_colors
from geostat_widgets.models._atlas import Choropleth
from geostat_widgets.models._variable import Variable

pytestmark = pytest.mark.filterwarnings("ignore::geostat_widgets.DataNotice")


@pytest.fixture(scope="module")
def tokyo():
    return gw.datasets.tokyo_mortality()


def squares(**columns):
    count = len(next(iter(columns.values())))
    cells = [shapely.box(k % 4, k // 4, k % 4 + 1, k // 4 + 1) for k in range(count)]
    return gpd.GeoDataFrame(columns, geometry=cells)


def says(model, *words):
    return any(all(word in notice for word in words) for notice in model.notices)


def test_data_alone_give_the_mortality_ratio_on_repaired_polygons(tokyo):
    before = tokyo.copy()
    model = AreaModel(tokyo)
    assert model.choropleth["value"].tolist() == approx((tokyo.deaths / tokyo.expected).tolist())
    assert model.choropleth.is_valid.all()
    assert says(model, "10 invalid polygons were repaired")
    assert_geodataframe_equal(tokyo, before)


@pytest.mark.parametrize(
    ("name", "columns"),
    [
        ("tokyo_mortality", ("name", "code", "prefecture")),
        ("ny_leukemia", ("AREANAME", "AREAKEY", "AREANAME")),
        ("nc_sids", ("NAME", "FIPS", None)),
        ("boston_tracts", ("TOWN", "poltract", "TOWN")),
    ],
)
def test_names_codes_and_groups_are_found(name, columns):
    model = AreaModel(getattr(gw.datasets, name)())
    assert (model.name_column, model.code_column, model.group_by) == columns


@pytest.mark.parametrize("classes", [5, 10])
def test_classes_are_those_of_pandas(tokyo, classes):
    model = AreaModel(tokyo, "unemployment", classes=classes)
    quantiles = pd.qcut(tokyo.unemployment, classes, labels=False) + 1
    assert model.choropleth["class"].tolist() == quantiles.tolist()
    model.scheme = "equal_interval"
    intervals = pd.cut(tokyo.unemployment, classes, labels=False) + 1
    assert model.choropleth["class"].tolist() == intervals.tolist()
    counts = intervals.value_counts().reindex(model.legend.index, fill_value=0)
    assert model.legend["count"].tolist() == counts.tolist()


def test_natural_breaks_fall_in_the_gaps():
    model = AreaModel(squares(v=[1, 2, 3, 20, 21, 50, 80, 81, 82, 200]), scheme="natural_breaks")
    assert model.choropleth["class"].tolist() == [1, 1, 1, 2, 2, 3, 4, 4, 4, 5]


def test_gaps_suppressed_values_and_zero_denominators_are_a_class_of_their_own():
    data = squares(
        old=["5", "X", "7", None, "9", "1", "3", "4", "8", "2", "6", "12"],
        people=[10, 10, 0, 10, 20, 20, 20, 20, 20, 20, 20, 20],
    ).set_index(pd.Index(list("abcdefghijkl")))
    model = AreaModel(data, "old", denominator="people", per=100)
    found = model.choropleth
    assert found.index[found["class"] == 0].tolist() == ["b", "c", "d"]
    assert set(found.label[found["class"] == 0]) == {"No value"}
    assert found.loc["a", "value"] == 50
    assert model.legend.loc[0, "count"] == 3
    assert says(model, "old is missing", "(b, d)")
    assert says(model, "denominator is 0", "(c)")


def test_smoothing_takes_the_top_place_from_a_tiny_population():
    data = squares(cases=[1, 100, 150, 200, 250, 300], people=[2, 1000, 1000, 1000, 1000, 1000])
    model = AreaModel(data, "cases", denominator="people")
    assert model.choropleth["value"].idxmax() == 0
    model.smoothing = True
    assert model.choropleth["value"].idxmax() == 5
    assert model.choropleth["value"][0] == approx(0.2, abs=0.02)


def test_a_share_does_not_inherit_the_denominator_of_a_count():
    data = squares(men=[4, 5, 6, 7], women=[7, 5, 6, 3], age=[40.5, 38, 51, 44], all=[11] * 4)
    model = AreaModel(data, "men", denominator="all", per=100)
    model.value = "women"
    assert (model.denominator, model.per) == ("all", 100)
    model.value = "age"
    assert (model.denominator, model.per) == (None, 1)


def test_groups_choose_the_rows_and_the_classes(tokyo):
    shuffled = tokyo.sample(frac=1, random_state=1)
    model = AreaModel(shuffled, "elderly", groups=["Chiba", "Tokyo"])
    chosen = shuffled[shuffled.prefecture.isin(["Chiba", "Tokyo"])]
    assert model.choropleth.index.equals(chosen.index)
    assert model.legend["upper"].max() == chosen.elderly.max()
    model.group_by = "name"
    assert len(model.choropleth) == len(tokyo)


def test_any_column_can_group():
    data = squares(v=range(8), ward=[10, 10, 2, 2, 2, np.nan, 10, 2])
    model = AreaModel(data, "v", group_by="ward", groups=10)
    assert model.group_names == ("(missing)", "2", "10")
    assert model.choropleth.index.tolist() == [0, 1, 6]


def test_a_click_gives_every_attribute_and_a_brush_its_areas(tokyo):
    model = AreaModel(tokyo, "elderly", clicked=1)
    assert model.details.name == "Koga-shi"
    assert model.details.to_dict() == tokyo.drop(columns="geometry").iloc[1].to_dict()
    model.select_between(0.15, 0.2)
    assert model.selected == tuple(np.flatnonzero(tokyo.elderly.between(0.15, 0.2)))


def test_parts_holes_twins_and_absent_geometry_keep_their_rows():
    data = squares(v=np.arange(16.0) ** 1.5)
    ring = shapely.box(5, 0, 8, 3) - shapely.box(6, 1, 7, 2)
    islands = shapely.MultiPolygon([shapely.box(0, 5, 1, 6), shapely.box(3, 5, 4, 6)])
    data.loc[:4, "geometry"] = [ring, shapely.box(6, 1, 7, 2), islands, data.geometry[5], None]
    model = AreaModel(data, "v", family="Exp", cutoff=8, width=1)
    spots = model.hot_spots
    assert spots.residual.isna().tolist() == [row == 4 for row in range(16)]
    assert spots.prediction[3] == spots.prediction[5]
    assert spots.residual[5] - spots.residual[3] == approx(data.v[5] - data.v[3])
    assert spots.prediction[0] != spots.prediction[1]
    assert says(model, "2 areas share 1 location", "Row 5, Row 7")


def test_lines_and_labels_become_an_atlas():
    cells = squares(v=[3, 1, 4, 1, 5, 9, 2, 6])
    labels = cells.set_geometry(cells.centroid).drop(index=7)
    with pytest.raises(DataError, match="polygonize"):
        AreaModel(cells.set_geometry(cells.boundary))
    model = AreaModel(gw.polygonize(cells.boundary, labels))
    assert model.choropleth.geom_equals(cells.geometry[:7]).all()
    assert says(model, "1 face with no label")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"value": "name"}, "does not hold numbers"),
        ({"value": "dead"}, "no column"),
        ({"classes": 11}, "at most 10"),
        ({"groups": ["Osaka"]}, "prefecture has no group Osaka"),
        ({"groups": ["Tokyo"], "group_by": None}, "Set group_by"),
        ({"box_groups": ["high"]}, "High outliers"),
        ({"clicked": 262}, "row position"),
    ],
)
def test_bad_settings_are_named(tokyo, settings, message):
    with pytest.raises(DataError, match=message):
        AreaModel(tokyo, **settings)


def test_points_and_empty_variables_are_refused():
    with pytest.raises(DataError, match="must be polygons"):
        AreaModel(gw.datasets.meuse())
    with pytest.raises(DataError, match="no value in any row"):
        AreaModel(squares(a=[1, 2, 3, 4], b=[0] * 4), "a", denominator="b")


def test_settings_rebuild_the_analysis_and_every_export_is_a_table(tokyo):
    model = AreaModel(tokyo, groups="Tokyo", layer="z_score", neighbors=12, smoothing=True)
    again = AreaModel(model.data, **model.settings)
    assert again.settings == model.settings
    for result in model._exports.values():
        pd.testing.assert_frame_equal(result.__get__(again, None), result.__get__(model, None))
    for table in model.choropleth, model.hot_spots, model.ranking:
        assert table.crs == tokyo.crs


def test_a_negative_denominator_is_pointed_out():
    model = AreaModel(squares(cases=[1, 2, 3, 4], people=[9, -1, 8, 7]), "cases")
    model.denominator = "people"
    assert says(model, "negative", "1 row (Row 3)")


def test_classes_of_counts_name_the_counts_they_hold_and_the_histogram_has_their_colours():
    model = AreaModel(squares(cases=[0] * 8 + [1, 1, 2, 7]), "cases")
    assert Choropleth.of(model).shading.labels == ("0", "1", "2", "3 to 7")
    bars = gw.views.AreaHistogram(model)._chart.marks[0]
    areas = (bars.right - bars.left) * bars.top
    assert bars.color == list(class_colors(Choropleth.of(model).shading, model.palette))
    assert areas / areas.sum() == approx(np.array([8, 2, 1, 1]) / 12)


def test_the_variable_stands_alone():
    data = squares(cases=[1, 2, 3, 4], people=[10, 10, 20, 50])
    variable = Variable.alone(data, value="cases", denominator="people", per=100)
    assert variable.values == approx([10, 20, 15, 8])
