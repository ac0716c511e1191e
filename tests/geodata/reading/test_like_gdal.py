"""What GDAL writes, `gw.read` reads as pyogrio does."""

import datetime as dt
import tempfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import geostat_widgets as gw
from geostat_widgets.geodata._reading import parse_dates

pytestmark = pytest.mark.filterwarnings("ignore")
SUFFIXES = {
    "GPKG": "gpkg",
    "GeoJSON": "geojson",
    "GeoJSONSeq": "geojsonl",
    "ESRI Shapefile": "shp",
    "FlatGeobuf": "fgb",
    "GML": "gml",
    "LIBKML": "kml",
}
BY_PATH_ONLY = ("ESRI Shapefile", "FlatGeobuf", "GML")
SHAPES = [
    lambda x, y: shapely.Point(x, y),
    lambda x, y: shapely.Point(x, y, 12.5),
    lambda x, y: shapely.MultiPoint([(x, y), (x + 1, y)]),
    lambda x, y: shapely.LineString([(x, y), (x + 1, y + 1)]),
    lambda x, y: shapely.box(x, y, x + 3, y + 3) - shapely.box(x + 1, y + 1, x + 2, y + 2),
    lambda x, y: shapely.box(x, y, x + 1, y + 1) | shapely.box(x + 2, y, x + 3, y + 1),
]
TIMES = st.datetimes(dt.datetime(1971, 1, 1), dt.datetime(2030, 1, 1))


@st.composite
def layers(draw):
    count = draw(st.integers(1, 4))

    def column(cells, gaps=True):
        rest = st.lists(st.none() | cells if gaps else cells, min_size=count, max_size=count)
        return [draw(cells), *draw(rest)]

    place = st.tuples(st.floats(10, 50), st.floats(10, 50))
    shape, zone = draw(st.sampled_from(SHAPES)), draw(st.sampled_from([None, "UTC", "Asia/Tokyo"]))
    columns = {
        "whole": column(st.integers(0, 8), gaps=False),
        "real": column(st.floats(-8, 8).map(lambda value: round(value, 6))),
        "text": column(st.text("aé東<&\"'я", max_size=5).map("site {}.".format)),
        "flag": column(st.booleans(), gaps=False),
        "moment": pd.to_datetime(column(TIMES)).floor("s").tz_localize(zone),
    }
    shapes = [xy and shape(*xy) for xy in column(place)]
    return gpd.GeoDataFrame(columns, geometry=shapes, crs=draw(st.sampled_from([4326, 6668])))


@pytest.mark.parametrize("driver", SUFFIXES)
@settings(max_examples=12)
@given(layer=layers())
def test_what_gdal_writes_is_read_as_pyogrio_reads_it(driver, layer):
    if driver not in pyogrio.list_drivers():
        pytest.skip(f"This GDAL has no {driver}.")
    if driver == "LIBKML":
        layer = layer.drop(columns="moment")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"layer.{SUFFIXES[driver]}")
        options = {"SPATIAL_INDEX": "NO"} if driver == "FlatGeobuf" else {}
        pyogrio.write_dataframe(layer, path, driver=driver, **options)
        results = [gw.read(path)]
        if driver not in BY_PATH_ONLY:
            results.append(gw.read(path.read_bytes()))
        expected = pyogrio.read_dataframe(path)
    for found in results:
        assert found.crs.to_2d() == expected.crs.to_2d()
        shapes = (shapely.to_wkb(np.asarray(each.geometry.values)) for each in (found, expected))
        np.testing.assert_array_equal(*shapes)
        for name in layer.columns.drop("geometry"):
            ours, theirs = ([*each[name].dropna().items()] for each in (found, expected))
            assert ours == theirs
            assert found[name].dtype.kind == expected[name].dtype.kind


@pytest.mark.parametrize("zone", ["Asia/Tokyo", "Europe/Berlin", "America/Los_Angeles"])
@pytest.mark.parametrize("suffix", ["gpkg", "geojson", "csv", "parquet", "fgb"])
def test_a_time_keeps_its_local_date_in_every_format(tmp_path, zone, suffix):
    from geostat_widgets.geodata._export import write

    local = pd.to_datetime(["2020-01-01 00:00", "2020-07-01 23:30"])
    places = gpd.points_from_xy([10, 11], [50, 51], crs=4326)
    layer = gpd.GeoDataFrame({"when": local.tz_localize(zone)}, geometry=places)
    path = tmp_path / f"times.{suffix}"
    if suffix == "parquet":
        layer.to_parquet(path)
    elif suffix == "fgb":
        layer.to_file(path, SPATIAL_INDEX="NO")
    else:
        write(layer, path)
    for source in (layer, path):
        assert parse_dates(gw.read(source)["when"]).tolist() == local.tolist()


def test_several_offsets_in_a_column_are_reported():
    with pytest.warns(gw.DataNotice, match=r"2 offsets from UTC \(\+0000, \+0900\)"):
        times = parse_dates(pd.Series(["2005-02-01T00:30+09:00", "2005-02-01T00:30Z"]))
    assert times.tolist() == [pd.Timestamp("2005-02-01 00:30")] * 2


def test_a_gpx_of_tracks_opens_on_its_points(tmp_path):
    points = "".join(f'<trkpt lat="5{k}" lon="1{k}"><ele>{k}.5</ele></trkpt>' for k in range(3))
    path = tmp_path / "walk.gpx"
    path.write_text(f'<gpx version="1.1" creator="a"><trk><trkseg>{points}</trkseg></trk></gpx>')
    assert gw.read(path)["ele"].tolist() == [0.5, 1.5, 2.5]
    assert gw.read(path, layer="tracks").geom_type.tolist() == ["MultiLineString"]


def test_gml_fetches_no_schema_and_leaves_no_file(tmp_path, forbidden_url):
    path = tmp_path / "wells.gml"
    path.write_text(
        '<wfs:FeatureCollection xmlns:wfs="http://www.opengis.net/wfs" xmlns:a="a" '
        'xmlns:gml="http://www.opengis.net/gml" xmlns:xsi="http://www.w3.org/2001/XMLSchema-'
        f'instance" xsi:schemaLocation="a {forbidden_url}?SERVICE=WFS&amp;VERSION=1.0.0&amp;'
        'REQUEST=DescribeFeatureType&amp;TYPENAME=a:well"><gml:featureMember><a:well><a:z>3</a:z>'
        "<a:at><gml:Point><gml:coordinates>1,2</gml:coordinates></gml:Point></a:at></a:well>"
        "</gml:featureMember></wfs:FeatureCollection>"
    )
    assert gw.read(path)["z"].tolist() == [3]
    assert list(tmp_path.iterdir()) == [path]
