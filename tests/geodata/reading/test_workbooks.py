import datetime
import io
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlwt

import geostat_widgets as gw
from geostat_widgets.geodata._reading import Upload, limits, open_source

pytestmark = pytest.mark.filterwarnings("ignore::geostat_widgets.DataNotice")
ROWS = [
    ["地点", "lon", "lat", "z", "n", "day"],
    ["007", 139.125, 35.5, 1.234, 3, datetime.datetime(2020, 1, 31)],
    ["012", 140, 36, "<0.5", 4, datetime.datetime(2020, 2, 1, 12, 30)],
]
SHEETS = {
    "cover": [["About this survey"]],
    "data": [[], [None, "Survey"], *([None, *r] for r in ROWS)],
}
every_kind = pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])


def workbook(suffix, sheets=SHEETS):
    content = io.BytesIO()
    if suffix == "xls":
        book = xlwt.Workbook()
        for name, rows in sheets.items():
            sheet = book.add_sheet(name)
            for k, row in enumerate(rows):
                for column, cell in enumerate(row):
                    look = "YYYY-MM-DD" if isinstance(cell, datetime.date) else "General"
                    sheet.write(k, column, cell, xlwt.easyxf(num_format_str=look))
        book.save(content)
    else:
        with pd.ExcelWriter(content, engine="odf" if suffix == "ods" else "openpyxl") as writer:
            for name, rows in sheets.items():
                table = pd.DataFrame([dict(enumerate(row)) for row in rows], dtype=object)
                table.to_excel(writer, sheet_name=name, header=False, index=False)
    return content.getvalue()


def members(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@pytest.fixture
def ods_of(zip_of):
    def ods_of(rows, before=""):
        parts = members(workbook("ods", {"data": [["x", "y", "code", "z"]]}))
        text = parts["content.xml"].decode().replace("</table:table>", f"{rows}</table:table>")
        return zip_of(parts | {"content.xml": text.replace("?>", f"?>{before}", 1)})

    return ods_of


def ods_row(*cells, times=1):
    number = '<table:table-cell office:value-type="float" office:value="{0}"><text:p>{0}</text:p>'
    texts = (c if c.startswith("<") else number.format(c) + "</table:table-cell>" for c in cells)
    return (
        f'<table:table-row table:number-rows-repeated="{times}">{"".join(texts)}</table:table-row>'
    )


@every_kind
def test_a_workbook_is_known_by_its_content(tmp_path, zip_of, suffix):
    content = workbook(suffix)
    (tmp_path / "a.csv").write_bytes(content)
    for source in (tmp_path / "a.csv", Upload("a", content), zip_of({f"a.{suffix}": content})):
        assert gw.read(source, censored="limit").iloc[:, :-1].to_dict("list") == {
            "地点": ["007", "012"],
            "lon": [139.125, 140],
            "lat": [35.5, 36],
            "z": [1.234, 0.5],
            "n": [3, 4],
            "day": ["2020-01-31", "2020-02-01 12:30:00"],
        }
    assert open_source(content, layer=2).layers == ("cover", "data")
    with pytest.raises(gw.DataError, match="damaged or cut short"):
        gw.read(content[: len(content) // 3])


def test_accents_are_composed():
    found = gw.read(workbook("xlsx", {"a": [["name", "x", "y"], ["A\u030asa", 1, 2]]}))
    assert found["name"].tolist() == ["\xc5sa"]


def test_errors_and_padded_codes_are_as_the_sheet_shows_them(ods_of):
    book = openpyxl.Workbook()
    for row in ([], [None, "x", "y", "code", "z"], [None, 1, 2, 7, "#DIV/0!"], [None, 3, 4, 12, 5]):
        book.active.append(row)
    book.active["D3"].number_format = book.active["D4"].number_format = "000"
    xlsx = io.BytesIO()
    book.save(xlsx)
    error = (
        '<table:table-cell table:formula="of:=1/0" office:value-type="string" '
        'office:string-value=""><text:p>#DIV/0!</text:p></table:table-cell>'
    )
    ods = ods_of(ods_row("1", "2", "007", error) + ods_row("3", "4", "012", "5"))
    for content in (xlsx.getvalue(), ods):
        found = gw.read(content)
        assert found["code"].tolist() == ["007", "012"]
        assert found["z"].isna().tolist() == [True, False]
        assert any("#DIV/0!" in notice for notice in found.attrs["notices"])


@every_kind
@pytest.mark.parametrize(
    "limit", ["MOST_BYTES", "MOST_UNZIPPED_BYTES", "MOST_ROWS", "MOST_COLUMNS"]
)
def test_limits_hold(monkeypatch, suffix, limit):
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(gw.DataError, match="over the limit"):
        gw.read(workbook(suffix))


def test_a_small_file_cannot_claim_a_vast_sheet(ods_of):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    xlsx = io.BytesIO()
    book.save(xlsx)
    wide = '<table:table-cell table:number-columns-repeated="16000" office:value="1"/>'
    for content in (xlsx.getvalue(), ods_of(ods_row(wide, times=1_000_000))):
        with pytest.raises(gw.DataError, match="over the limit"):
            gw.read(content)


def test_an_ods_declares_no_entity(ods_of, forbidden_url):
    with pytest.raises(gw.DataError, match="entities"):
        gw.read(ods_of("", f'<!DOCTYPE a [<!ENTITY e SYSTEM "{forbidden_url}">]>'))


def test_a_password_is_named(zip_of):
    parts = members(workbook("ods"))
    end = b"</manifest:manifest>"
    locked = b"<manifest:file-entry><manifest:encryption-data/></manifest:file-entry>" + end
    parts["META-INF/manifest.xml"] = parts["META-INF/manifest.xml"].replace(end, locked)
    with pytest.raises(gw.DataError, match="password"):
        gw.read(zip_of(parts))
