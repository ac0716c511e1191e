import gzip
import io
import json
import sqlite3
import zipfile
from contextlib import closing

import geopandas as gpd
import openpyxl
import pytest
import shapely
from pyproj import CRS

import geostat_widgets as gw
from geostat_widgets.geodata._reading import Upload, limits, open_source, parse_crs

pytestmark = pytest.mark.filterwarnings("ignore::geostat_widgets.DataNotice")
CSV = b"x,y,z\n1,2,3\n4,5,6\n"


@pytest.fixture
def layer():
    columns = {"code": ["01101", "13101"], "名前": ["札幌", "東京"], "rate": [1.234, 5.0]}
    shapes = [shapely.box(0, 0, 900, 900), shapely.box(900, 0, 2000, 900)]
    return gpd.GeoDataFrame(columns, geometry=shapes, crs=6677)


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def saved(book):
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def assert_same(found, layer):
    assert found.drop(columns="geometry").to_dict() == layer.drop(columns="geometry").to_dict()
    assert found.geom_equals(layer).all()
    assert found.crs == layer.crs


@pytest.mark.parametrize("suffix", ["gpkg", "geojson", "parquet"])
def test_a_layer_is_known_by_its_content(layer, tmp_path, suffix):
    path = tmp_path / f"areas.{suffix}"
    layer.to_parquet(path) if suffix == "parquet" else layer.to_file(path)
    content = path.read_bytes()
    for source in (path, str(path), content, io.BytesIO(content), Upload("a.csv", content)):
        found = gw.read(source)
        assert_same(found, layer)
        assert found.attrs["notices"] == ()
    with pytest.raises(gw.DataError):
        gw.read(content[: len(content) // 3])


@pytest.mark.parametrize("encoding", ["utf-8", "cp932"])
def test_a_shapefile_loose_zipped_or_uploaded_in_parts(layer, tmp_path, encoding):
    layer.to_file(tmp_path / "areas.shp", encoding=encoding)
    assert_same(gw.read(tmp_path / "areas.shp"), layer)
    parts = {p.name.upper(): p.read_bytes() for p in tmp_path.iterdir() if p.suffix != ".cpg"}
    assert_same(gw.read([Upload(*part) for part in parts.items()]), layer)
    members = {f"folder/{name}": part for name, part in parts.items()}
    assert_same(gw.read(zipped(members | {"__MACOSX/._A.shp": b"-", "readme.txt": b"-"})), layer)
    with pytest.raises(gw.DataError, match=r"lacks its \.shx"):
        gw.read(Upload("areas.shp", parts["AREAS.SHP"]))


def test_layers_are_offered_and_chosen(layer, tmp_path):
    path = tmp_path / "two.gpkg"
    layer.to_file(path, layer="both")
    layer[:1].to_file(path, layer="one")
    assert open_source(path).layers == ("both", "one")
    assert "one" in gw.read(path).attrs["notices"][0]
    assert len(gw.read(path, layer="ONE")) == len(gw.read(path, layer=2)) == 1
    assert len(gw.read(zipped({"two.gpkg": path.read_bytes()}), layer="one")) == 1
    with pytest.raises(gw.DataError, match="both, one"):
        gw.read(path, layer="three")


def test_a_workbook_with_a_cover_a_title_and_formatted_codes():
    book = openpyxl.Workbook()
    book.active.append(["About this survey"])
    sheet = book.create_sheet("data")
    for row in (["Survey"], [], ["code", "lon", "lat", "z"], [1101, 139.125, 35.5, 1.234]):
        sheet.append(row)
    sheet.append([13101, 140, 36, "2,5"])
    sheet["A4"].number_format = "00000"
    frame = gw.read(saved(book))
    assert frame.iloc[:, :-1].to_numpy().tolist() == [
        ["01101", 139.125, 35.5, 1.234],
        ["13101", 140, 36, 2.5],
    ]


def test_compressed_text():
    for content in (gzip.compress(CSV), zipped({"a.csv": CSV})):
        assert gw.read(content)["z"].tolist() == [3, 6]


def test_an_upload_reaches_no_other_file(tmp_path):
    other = tmp_path / "other.csv"
    other.write_bytes(CSV)
    vrt = (
        f'<OGRVRTDataSource><OGRVRTLayer name="other"><SrcDataSource>{other}</SrcDataSource>'
        "</OGRVRTLayer></OGRVRTDataSource>"
    ).encode()
    link = {"type": "link", "properties": {"href": other.as_uri()}}
    linked = json.dumps({"type": "Point", "coordinates": [1, 2], "crs": link}).encode()
    entity = f'<!DOCTYPE a [<!ENTITY e SYSTEM "{other.as_uri()}">]><a>&e;</a>'
    for name, content, cause in [
        ("a.vrt", vrt, "cannot be read"),
        ("a.gml", vrt, "cannot be read"),
        ("a.zip", zipped({"a.vrt": vrt}), "no file with data"),
        ("a.zip", zipped({"a.gpkg": vrt}), "cannot be read"),
        ("a.zip", zipped({"a.shp": vrt, "a.shx": vrt}), "not a shapefile"),
        ("a.zip", zipped({"../a.csv": CSV}), "leads outside"),
        ("a.zip", zipped({"a.csv": zipped({"a.csv": CSV})}), "another archive"),
        ("a.geojson", linked, "links to its CRS"),
        ("a.xlsx", zipped({"xl/workbook.xml": entity}), "entities"),
        ("a.xlsx", zipped({"xl/workbook.xml": entity.encode("utf-16")}), "entities"),
        (str(other), str(other).encode(), "no rows"),
    ]:
        with pytest.raises(gw.DataError, match=cause):
            gw.read(Upload(name, content))


@pytest.mark.parametrize(
    "statement",
    ["CREATE VIEW areas AS SELECT * FROM kept", "CREATE VIRTUAL TABLE areas USING rtree(i, a, b)"],
)
def test_an_uploaded_geopackage_runs_no_view_or_virtual_table(layer, tmp_path, statement):
    path = tmp_path / "areas.gpkg"
    layer.to_file(path, SPATIAL_INDEX="NO")
    with closing(sqlite3.connect(path)) as database:
        database.executescript(f"ALTER TABLE areas RENAME TO kept; {statement}")
    with pytest.raises(gw.DataError, match="views or virtual tables"):
        gw.read(Upload("a.gpkg", path.read_bytes()))


def test_an_uploaded_crs_names_no_file(layer, tmp_path):
    shifted = CRS(f"+proj=longlat +ellps=bessel +nadgrids={(tmp_path / 'a.gsb').as_posix()}")
    for text in (shifted.srs, shifted.to_wkt(), f"+init={tmp_path}:1", "../a:1", "a:1", "metres"):
        with pytest.raises(gw.DataError, match="not known"):
            gw.read(Upload("a", CSV), crs=text)
    layer.to_file(tmp_path / "a.shp")
    parts = [Upload(p.name, p.read_bytes()) for p in tmp_path.iterdir() if p.suffix != ".prj"]
    for version in ("WKT1_GDAL", "WKT2_2019"):
        with pytest.raises(gw.DataError, match="refers to other files"):
            gw.read([*parts, Upload("a.prj", shifted.to_wkt(version).encode())])
        mercator = Upload("a.prj", CRS(3857).to_wkt(version).encode())
        assert gw.read([*parts, mercator]).crs.to_epsg() == 3857
    layer.set_crs(shifted, allow_override=True).to_parquet(tmp_path / "a.parquet")
    with pytest.raises(gw.DataError, match="refers to other files"):
        gw.read(Upload("a.parquet", (tmp_path / "a.parquet").read_bytes()))


@pytest.mark.parametrize(
    "text",
    ["32654", "epsg:32654", "EPSG 32654", "urn:ogc:def:crs:EPSG::32654", "WGS 84 / UTM zone 54N"],
)
def test_a_visitor_names_a_crs_by_code_or_name(text):
    assert parse_crs(text, trusted=False).to_epsg() == 32654


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("MOST_BYTES", CSV * 9),
        ("MOST_ROWS", CSV + b"7,8,9\n" * 99),
        ("MOST_UNZIPPED_BYTES", zipped({"a.csv": CSV * 9})),
        ("MOST_UNZIPPED_BYTES", gzip.compress(CSV * 9)),
    ],
    ids=["bytes", "rows", "zip", "gzip"],
)
def test_limits_are_refused(monkeypatch, limit, content):
    monkeypatch.setattr(limits, limit, 100)
    with pytest.raises(gw.DataError, match="over the limit"):
        gw.read(Upload("a", content))


def test_a_missing_path_gets_a_message(tmp_path):
    with pytest.raises(gw.DataError, match="Check the path"):
        gw.read(tmp_path / "absent.csv")


def test_repeated_text_in_parquet_counts_in_full(layer, monkeypatch):
    content = io.BytesIO()
    layer.iloc[[0] * 1000].assign(note="a" * 1000).to_parquet(content)
    assert len(gw.read(content.getvalue())) == 1000
    monkeypatch.setattr(limits, "MOST_UNZIPPED_BYTES", 500_000)
    with pytest.raises(gw.DataError, match="over the limit"):
        gw.read(content.getvalue())
