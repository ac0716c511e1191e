import html

import pytest
import shapely

import geostat_widgets as gw
from geostat_widgets.geodata._reading import Upload, limits, open_source

pytestmark = pytest.mark.filterwarnings("ignore::geostat_widgets.DataNotice")
POINT = "<Point><coordinates>-99.1894,41.0685</coordinates></Point>"


def kml(body, before=""):
    return f'{before}<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'


def mark(shape=POINT, **values):
    data = "".join(f'<Data name="{k}"><value>{v}</value></Data>' for k, v in values.items())
    return f"<Placemark><ExtendedData>{data}</ExtendedData>{shape}</Placemark>"


def ring(tag, *corners):
    text = "\n".join(f"{x}, {y}" for x, y in (*corners, corners[0]))
    return f"<{tag}><LinearRing><coordinates>{text}</coordinates></LinearRing></{tag}>"


def test_kml_and_kmz_by_path_bytes_or_upload(tmp_path, zip_of):
    text = kml(mark(nickel=7.77, code="007") + mark(nickel="&lt;0.5", code="012")).encode()
    kmz = zip_of({"doc.kml": text, "files/icon.png": b"\x89PNG"})
    for content in (text, text.decode().encode("utf-16"), kmz, zip_of({"sites.kmz": kmz})):
        (tmp_path / "a.kmz").write_bytes(content)
        for source in (tmp_path / "a.kmz", content, Upload("a", content)):
            found = gw.read(source, censored="limit")
            assert found[["nickel", "code"]].to_numpy().tolist() == [[7.77, "007"], [0.5, "012"]]
            assert (found.geometry[0], found.crs) == (shapely.Point(-99.1894, 41.0685), 4326)


def test_a_declared_code_page_and_an_undeclared_prefix():
    text = kml(mark(地点="札幌") + "<gx:Tour/>", '\n<?xml version="1.0" encoding="Shift_JIS"?>')
    found = gw.read(text.encode("cp932"))
    assert (found["地点"].tolist(), found.attrs["notices"]) == (["札幌"], ())


def test_folders_are_layers_and_can_be_read_together():
    folders = (f"<Folder><name>{y}</name>{mark(z=y - 2000)}</Folder>" for y in (2001, 2002))
    content = kml("<Folder/>" + "".join(folders)).encode()
    assert open_source(content).layers == ("2001", "2002", "All folders")
    assert gw.read(content)["z"].tolist() == [1]
    found = gw.read(content, layer="all folders")
    assert found[["z", "folder"]].to_numpy().tolist() == [[1, "2001"], [2, "2002"]]


def test_values_come_from_the_table_in_a_description():
    rows = "<tr><td><b>zinc</b></td><td>1.5</td></tr><tr><td>lead</td><td>&lt;Null&gt;</td></tr>"
    found = gw.read(kml(mark(f"<description>{html.escape(rows)}</description>{POINT}")).encode())
    assert found["zinc"].tolist() == [1.5] and found["lead"].isna().all()
    assert "descriptions" in found.attrs["notices"][0]


def test_an_area_keeps_its_hole_and_loses_its_label_point():
    outer, inner = [(10, 50), (14, 50), (14, 54)], [(12, 51), (13, 51), (13, 52)]
    area = f"<Polygon>{ring('outerBoundaryIs', *outer)}{ring('innerBoundaryIs', *inner)}</Polygon>"
    found = gw.read(kml(mark(f"<MultiGeometry>{POINT}{area}</MultiGeometry>")).encode())
    assert found.geometry[0] == shapely.MultiPolygon([(outer, [inner])])
    assert "label" in found.attrs["notices"][0]


def test_a_placemark_without_a_place_stays():
    found = gw.read(kml(mark(z=1) + mark("", z=2) + mark(POINT.replace("41", "n"), z=3)).encode())
    assert found.geometry.isna().tolist() == [False, True, True]
    assert "rows 3, 4" in found.attrs["notices"][0]


def test_no_link_is_followed(tmp_path, zip_of, forbidden_url):
    other = tmp_path / "other.kml"
    other.write_text(kml(mark(z=9)))
    for address in (forbidden_url, other.as_uri(), "other.kml"):
        link = f"<NetworkLink><name>more</name><Link><href>{address}</href></Link></NetworkLink>"
        styled = mark(f"<styleUrl>{address}#a</styleUrl>{POINT}", z=1)
        text = kml(link + styled, f'<!DOCTYPE kml SYSTEM "{address}">')
        (tmp_path / "a.kml").write_text(text)
        for source in (tmp_path / "a.kml", text.encode(), zip_of({"doc.kml": text})):
            found = gw.read(source)
            assert found["z"].tolist() == [1]
            assert "1 network link ('more')" in found.attrs["notices"][0]
        with pytest.raises(gw.DataError, match="only 1 network link"):
            gw.read(kml(link).encode())


def test_what_a_stranger_may_not_send(tmp_path, zip_of):
    (tmp_path / "secret").write_text("1")
    entity = f'<!DOCTYPE kml [<!ENTITY e SYSTEM "{(tmp_path / "secret").as_uri()}">]>'
    linked = kml(mark(z="&e;"), entity)
    for content, cause in [
        (linked.encode(), "entities"),
        (linked.encode("utf-16"), "entities"),
        (zip_of({"doc.kml": linked}), "entities"),
        (zip_of({"../doc.kml": kml(mark())}), "leads outside"),
        (kml("<Folder>" * 200 + "</Folder>" * 200).encode(), "too deeply"),
        (kml(mark())[:-9].encode(), "broken .*line 1"),
    ]:
        with pytest.raises(gw.DataError, match=cause):
            gw.read(Upload("a.kml", content))


@pytest.mark.parametrize("limit", ["MOST_UNZIPPED_BYTES", "MOST_ROWS", "MOST_COLUMNS"])
def test_limits_hold(monkeypatch, zip_of, limit):
    monkeypatch.setattr(limits, limit, 5)
    with pytest.raises(gw.DataError, match="over the limit"):
        gw.read(zip_of({"doc.kml": kml(mark(**dict.fromkeys("abcdef", 1)) * 6)}))
