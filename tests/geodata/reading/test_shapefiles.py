import codecs
import struct

import geopandas as gpd
import pyogrio
import pytest
import shapely

import geostat_widgets as gw
from geostat_widgets.core._messages import Caution
from geostat_widgets.geodata._reading import Upload, limits, open_source

pytestmark = pytest.mark.filterwarnings("ignore::geostat_widgets.DataNotice")


def dbf(rows, name=b"name", mark=0, width=24):
    """A table of one text column, from the bytes of its cells."""
    head = struct.pack("<4BIHH17xB2x", 3, 99, 1, 1, len(rows), 65, width + 1, mark)
    field = struct.pack("<11sc4xB15x", name, b"C", width)
    return head + field + b"\r" + b"".join(b" " + row.ljust(width)[:width] for row in rows)


@pytest.fixture
def shp(tmp_path):
    places = gpd.points_from_xy([500_000], [4_000_000], crs=32610)
    gpd.GeoDataFrame({"z": [1]}, geometry=places).to_file(tmp_path / "a.shp")
    (tmp_path / "a.cpg").unlink()
    return tmp_path / "a.shp"


def uploads(shp):
    return [Upload(path.name, path.read_bytes()) for path in shp.parent.iterdir()]


@pytest.mark.parametrize(
    ("cpg", "codec", "word"),
    [
        ("EUC-JP", "euc_jp", "札幌"),
        ("EUC-KR", "euc_kr", "서울"),
        ("Windows-874", "cp874", "ไทย"),
        ("ANSI 1251", "cp1251", "Омск"),
        ("OEM 866", "cp866", "Омск"),
        ("koi8r", "koi8_r", "Омск"),
        ("Big-5", "big5", "臺北"),
        ("GB2312", "gbk", "镕城"),
        ("88592", "iso8859-2", "Łódź"),
        ("65001\r\n", "utf-8", "Łódź"),
        ("SJIS", "cp932", "髙島"),
    ],
)
def test_a_code_page_is_stated_or_chosen(shp, cpg, codec, word):
    shp.with_suffix(".dbf").write_bytes(dbf([word.encode(codec)], word.encode(codec)))
    assert gw.read(shp, encoding=codec)[word].tolist() == [word]
    shp.with_suffix(".cpg").write_text(cpg)
    for source in (shp, uploads(shp)):
        found = gw.read(source)
        assert (found[word].tolist(), found.attrs["notices"]) == ([word], ())


def test_euc_jp_is_guessed(shp):
    shp.with_suffix(".dbf").write_bytes(dbf(["ひたちなか市".encode("euc_jp")]))
    assert gw.read(shp)["name"].tolist() == ["ひたちなか市"]


@pytest.mark.parametrize(
    "mark", bytes.fromhex("01 02 03 08 13 1f 24 26 4d 4e 4f 50 57 64 65 6a 6b 78 79 7a c8 ca cb cc")
)
def test_code_page_marks_mean_what_they_mean_to_gdal(shp, mark):
    shp.with_suffix(".dbf").write_bytes(dbf([b"x\xc4\xe1y"], mark=mark))
    found = gw.read(shp)
    assert found["name"].tolist() == pyogrio.read_dataframe(shp)["name"].tolist()
    assert found.attrs["notices"] == ()


def test_text_that_belies_its_code_page_is_reported(shp):
    shp.with_suffix(".dbf").write_bytes(dbf(["さいたま市".encode("cp932")]))
    shp.with_suffix(".cpg").write_text("UTF-8")
    found = gw.read(shp)
    assert found["name"].tolist() == ["さいたま市"]
    assert "says that its text is utf-8" in found.attrs["notices"][0]
    with pytest.raises(gw.DataError, match="not valid utf-8"):
        gw.read(shp, encoding="utf-8")


def test_a_letter_that_the_field_cuts_in_two_spoils_nothing_else(shp):
    shp.with_suffix(".dbf").write_bytes(dbf(["東京都".encode()], width=7))
    assert gw.read(shp)["name"].tolist() == ["東京"]


@pytest.mark.parametrize("prj", ["{B286C06B-0879-11D2-AACA-00C04FA33C20}", 'PROJCS["cut', "?"])
def test_an_unreadable_crs_is_left_out_or_replaced(shp, prj):
    shp.with_suffix(".prj").write_text(prj)
    for source in (shp, uploads(shp)):
        found = gw.read(source)
        (message,) = found.attrs["notices"]
        assert found.crs is None and isinstance(message, Caution) and "cannot be read" in message
        found = gw.read(source, crs=32610)
        assert (found.crs.to_epsg(), found.attrs["notices"]) == (32610, ())


def test_arcinfo_keywords_and_utf_16_are_read(shp):
    wkt = shp.with_suffix(".prj").read_text()
    old = b"Projection    UTM\nZone          10\nDatum         WGS84\nUnits  METERS\nParameters\n"
    for prj in (old, codecs.BOM_UTF16_LE + wkt.encode("utf-16-le")):
        shp.with_suffix(".prj").write_bytes(prj)
        assert gw.read(shp).crs.to_epsg() == gw.read(uploads(shp)).crs.to_epsg() == 32610


def test_a_given_crs_replaces_one_that_names_a_file(shp):
    wkt = shp.with_suffix(".prj").read_text()
    grid = (shp.parent / "a.gsb").as_posix()
    shp.with_suffix(".prj").write_text(f'{wkt[:-1]},EXTENSION["PROJ4","+nadgrids={grid}"]]')
    with pytest.raises(gw.DataError, match="refers to other files"):
        gw.read(uploads(shp))
    assert gw.read(uploads(shp), crs="32610").crs.to_epsg() == 32610


def test_parts_of_different_lengths_are_a_warning(shp):
    shp.with_suffix(".dbf").write_bytes(dbf([b"a", b"b"]))
    (message,) = gw.read(shp).attrs["notices"]
    assert isinstance(message, Caution) and "differ in length" in message


def test_a_dbf_is_the_table_of_a_join(tmp_path, zip_of):
    codes, deaths = [f"0900{k}" for k in range(4)], [3, 5, 2, 8]
    boxes = [shapely.box(k, 0, k + 1, 1) for k in range(4)]
    areas = gpd.GeoDataFrame({"GEOID": codes}, geometry=boxes)
    areas.assign(deaths=deaths)[::-1].set_crs(4326).to_file(tmp_path / "t.shp")
    for suffix in ("shp", "shx", "prj"):
        (tmp_path / f"t.{suffix}").unlink()
    content = (tmp_path / "t.dbf").read_bytes()
    together = [Upload("t.dbf", content), Upload("t.cpg", b"UTF-8")]
    for table in (tmp_path / "t.dbf", content, together[0], together, zip_of({"T.DBF": content})):
        assert gw.join(areas, table, "GEOID")["deaths"].tolist() == deaths


def test_a_dbf_is_whole_and_within_the_limits(monkeypatch):
    table = dbf([b"a"] * 101)
    with pytest.raises(gw.DataError, match="cut short"):
        open_source(table[:-40])
    with pytest.raises(gw.DataError, match="not a dBASE table"):
        open_source(Upload("a.dbf", b"<OGRVRTDataSource/>"))
    monkeypatch.setattr(limits, "MOST_ROWS", 100)
    with pytest.raises(gw.DataError, match="over the limit"):
        open_source(table)
