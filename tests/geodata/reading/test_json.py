"""GeoJSON, TopoJSON and Esri JSON."""

import json

import pandas as pd
import pyogrio
import pytest
import shapely

import geostat_widgets as gw
from geostat_widgets.core._messages import Caution
from geostat_widgets.geodata._reading import limits, open_source

pytestmark = pytest.mark.filterwarnings("ignore::geostat_widgets.DataNotice")
RING = [[10, 50], [10, 54], [14, 54], [14, 50], [10, 50]]
HOLE = [[11, 51], [12, 51], [12, 52], [11, 51]]
POINT = {"type": "Point", "coordinates": [10, 50]}


def read(document, **options):
    return gw.read(json.dumps(document).encode(), **options)


def collection(*geometries, **members):
    features = [
        {"type": "Feature", "properties": {"z": k}, "geometry": each}
        for k, each in enumerate(geometries)
    ]
    return {"type": "FeatureCollection", "features": features, **members}


def by_gdal(document, tmp_path, **options):
    (tmp_path / "a.json").write_text(json.dumps(document))
    return pyogrio.read_dataframe(tmp_path / "a.json", **options)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize(
    ("kind", "coordinates"),
    [
        ("Point", [10, 50, 3, 4]),
        ("Point", [None, None]),
        ("Point", [10, None]),
        ("Point", []),
        ("LineString", [[10, 50, 3, 4], [11, 51, 3, 4]]),
        ("LineString", [[10, 50], [11, None], [12, 52]]),
        ("Polygon", [RING, [[*xy, 5] for xy in HOLE]]),
        ("Polygon", [[[*RING[0], 1], *RING[1:-1], [*RING[0], 1]]]),
        ("MultiPolygon", [[RING], [[[0, None], *HOLE]]]),
    ],
)
def test_odd_positions_are_read_as_gdal_reads_them(tmp_path, kind, coordinates):
    document = collection({"type": kind, "coordinates": coordinates}, POINT)
    found, expected = read(document), by_gdal(document, tmp_path)
    assert found.geometry.to_wkb().tolist() == expected.geometry.to_wkb().tolist()
    is_told = any("row 2" in notice for notice in found.attrs["notices"])
    assert is_told == ("None" in str(coordinates) or not coordinates)


def test_a_height_of_null_and_numbers_as_text_still_place_a_point():
    odd = [{"type": "Point", "coordinates": each} for each in ([10, 50, None], ["10", "50"])]
    assert read(collection(*odd)).geometry.tolist() == [shapely.Point(10, 50)] * 2


@pytest.mark.parametrize(("before", "after"), [("\x1e", "\n"), ("", "\r\n"), ("", ""), ("", ",\n")])
def test_records_may_span_lines(before, after):
    features = collection(POINT, POINT)["features"]
    text = "".join(before + json.dumps(each, indent=2) + after for each in features)
    assert gw.read(text.encode())["z"].tolist() == [0, 1]


@pytest.mark.parametrize(
    "record",
    [
        {"geometry": POINT},
        {"the_geom": POINT},
        POINT,
        {"geometry": "POINT (10 50)"},
        {"lon": 10, "lat": 50, "coordinates": "surveyed", "type": "well"},
        {"type": "Feature", "geometry": None, "properties": {"lon": 10, "lat": 50, "z": 1.5}},
    ],
)
def test_a_bare_list_of_records_keeps_its_attributes(record):
    found = read([{"z": 1.5} | record] * 2)
    assert found["z"].tolist() == [1.5, 1.5]
    assert found.geometry.tolist() == [shapely.Point(10, 50)] * 2


def test_a_compound_urn_is_read_as_gdal_reads_it(tmp_path):
    name = "urn:ogc:def:crs,crs:EPSG::27700,crs:EPSG::5701"
    document = collection(POINT, crs={"type": "name", "properties": {"name": name}})
    assert read(document).crs == by_gdal(document, tmp_path).crs


def test_an_unknown_crs_is_left_out_or_replaced():
    document = collection(POINT, crs={"type": "name", "properties": {"name": "urn:mine"}})
    assert read(document).crs is None
    assert "'urn:mine'" in read(document).attrs["notices"][0]
    assert read(document, crs=4326).attrs["notices"] == ()


def test_no_link_is_followed(forbidden_url, tmp_path):
    link = {"type": "link", "properties": {"href": forbidden_url}}
    line = {"type": "LineString", "coordinates": HOLE, "CRS": link}
    nested = {"type": "GeometryCollection", "geometries": [line | {"crs": link}]}
    assert len(read(collection(line, nested))) == 2
    for document in (collection(line, crs=link), topology() | {"crs": link}):
        with pytest.raises(gw.DataError, match="links to its CRS"):
            read(document)
        assert read(document, crs=4326).crs.to_epsg() == 4326
        (tmp_path / "a.json").write_text(json.dumps(document))
        assert gw.read(tmp_path / "a.json").crs is None
    assert read(feature_set({"rings": [RING]}, spatialReference={"wkt": forbidden_url})).crs is None


def topology():
    """Two squares that share an edge."""
    areas = [
        {"type": "Polygon", "arcs": [[0, 1]], "id": "01", "properties": {"z": 1.5}},
        {"type": "MultiPolygon", "arcs": [[[2, -1]]], "id": "02", "properties": {"z": 2.5}},
    ]
    return {
        "type": "Topology",
        "transform": {"scale": [0.5, 0.25], "translate": [10, 50]},
        "arcs": [
            [[1, 0], [0, 1]],
            [[1, 1], [-1, 0], [0, -1], [1, 0]],
            [[1, 0], [1, 0], [0, 1], [-1, 0]],
        ],
        "objects": {
            "areas": {"type": "GeometryCollection", "geometries": areas},
            "town": {"type": "Point", "coordinates": [2, 4, 9]},
        },
    }


def test_topojson_is_read_as_gdal_reads_it(tmp_path):
    found, expected = read(topology()), by_gdal(topology(), tmp_path, layer="areas")
    pd.testing.assert_frame_equal(found, expected.set_crs(4326))
    assert found.crs.to_epsg() == 4326 and "names no CRS" in found.attrs["notices"][1]
    assert read(topology(), layer="town").geometry[0] == shapely.Point(11, 51)


def test_topojson_keeps_rows_without_shapes_and_may_be_planar():
    document = topology()
    document["objects"]["areas"]["geometries"].insert(0, {"type": None, "properties": {"z": 0.5}})
    document["transform"]["translate"] = [400, 300]
    found = read(document)
    assert (found["z"].tolist(), found.geometry[0], found.crs) == ([0.5, 1.5, 2.5], None, None)


def test_a_reused_arc_counts_each_time(monkeypatch):
    document = topology()
    document["objects"]["areas"]["geometries"][0]["arcs"] = [[0, 1] * 1000]
    monkeypatch.setattr(limits, "MOST_UNZIPPED_BYTES", 100_000)
    with pytest.raises(gw.DataError, match="over the limit"):
        read(document)


def feature_set(geometry, **members):
    kinds = {"code": "String", "z": "Double", "day": "Date"}
    values = {"code": "007", "z": 1.5, "day": 1_577_836_800_000}
    return {
        "geometryType": "esriGeometryPolygon",
        "spatialReference": {"wkid": 4326},
        "fields": [{"name": name, "type": f"esriFieldType{kind}"} for name, kind in kinds.items()],
        "features": [{"attributes": values, "geometry": geometry}],
    } | members


@pytest.mark.parametrize(
    "geometry",
    [
        {"x": 10, "y": 50},
        {"x": 10, "y": 50, "z": 3},
        {"points": HOLE},
        {"paths": [RING, HOLE]},
        {"rings": [RING, HOLE, [[x + 9, y] for x, y in RING]]},
    ],
)
def test_esri_json_is_read_as_gdal_reads_it(tmp_path, geometry):
    found, expected = read(feature_set(geometry)), by_gdal(feature_set(geometry), tmp_path)
    assert found.to_dict() == expected.to_dict()
    assert (found.crs, found.attrs["notices"]) == (expected.crs, ())


@pytest.mark.parametrize(
    ("wkid", "code"), [(102100, "EPSG:3857"), (3857.0, "EPSG:3857"), (102003, "ESRI:102003")]
)
def test_esri_numbers_name_a_crs(wkid, code):
    document = feature_set({"x": 1e6, "y": 1e6}, spatialReference={"wkid": wkid})
    assert read(document).crs == read({"layers": [{"featureSet": document}]}).crs == code


def test_an_esri_table_needs_no_shapes():
    assert open_source(json.dumps(feature_set(None)).encode()).frame["code"].tolist() == ["007"]


def test_one_page_of_several_is_a_warning():
    for document in (
        feature_set({"x": 10, "y": 50}, exceededTransferLimit=True),
        collection(POINT, properties={"exceededTransferLimit": True}),
        collection(POINT, numberMatched=2),
    ):
        (message,) = read(document).attrs["notices"]
        assert isinstance(message, Caution) and "only the first 1 feature" in message


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        ({"error": {"code": 499, "message": "Token Required"}}, "Token Required"),
        (feature_set({"curveRings": [RING]}), "curved shapes"),
        ({"a": 1}, "not GeoJSON"),
        (collection(), "no features"),
    ],
)
def test_a_refusal_names_its_cause(document, cause):
    with pytest.raises(gw.DataError, match=cause):
        read(document)


@pytest.mark.parametrize("document", [collection(POINT), topology(), feature_set({"x": 1, "y": 2})])
@pytest.mark.parametrize("limit", ["MOST_ROWS", "MOST_COLUMNS", "MOST_CELLS"])
def test_limits_hold(monkeypatch, document, limit):
    monkeypatch.setattr(limits, limit, 0)
    with pytest.raises(gw.DataError, match="over the limit"):
        read(document)
