import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import geostat_widgets as gw
from geostat_widgets.geodata._reading import AmbiguousError, Upload, open_source

pytestmark = pytest.mark.filterwarnings("ignore::geostat_widgets.DataNotice")
ROWS = "139.75,35.5,1022.5\n139.5,35.25,640\n140.25,36,-7.25\n"
CLEAN = "lon,lat,zinc\n" + ROWS
EXPECTED = [[139.75, 35.5, 1022.5], [139.5, 35.25, 640], [140.25, 36, -7.25]]
WIDE = str.maketrans("0123456789.-", "０１２３４５６７８９．－")


def read(text, **choices):
    return gw.read(text.encode(), **choices)


def said(frame):
    return " ".join(frame.attrs["notices"])


def column(*cells, **choices):
    rows = "".join(f"{k}\t{k}\t{cell}\n" for k, cell in enumerate(cells))
    return read("x\ty\tz\n" + rows, **choices)


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.rstrip(),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\n\n"),
        CLEAN.replace("\n", ",,\n") + ",,,,\n",
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "|"),
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", "   "),
        CLEAN.replace(",", " \t"),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", " ").replace(".", ","),
        CLEAN.replace(",", ";").replace(".", ",").replace("1022", "1.022"),
        CLEAN.replace("1022.5", '"1,022.5"'),
        CLEAN.replace("1022.5", "1\u202f022.5").replace("-", "−"),
        CLEAN.replace("1022.5", "1.0225D+03").replace("-", "▲"),
        CLEAN.translate(WIDE),
        "sep=;\n" + CLEAN.replace(",", ";"),
        " LONGITUDE , Latitude ,Zinc\n" + ROWS,
        "decimalLongitude,decimalLatitude,zinc\n" + ROWS,
        "# lon lat zinc\n" + ROWS.replace(",", " "),
        f"```csv\n{CLEAN}```\n",
    ],
)
def test_an_ordinary_spelling_reads_as_the_clean_file_and_says_nothing(text):
    frame = read(text)
    assert frame.iloc[:, :-1].to_numpy().tolist() == EXPECTED
    assert frame.get_coordinates().to_numpy().tolist() == [row[:2] for row in EXPECTED]
    assert (frame.crs.to_epsg(), frame.attrs["notices"]) == (4326, ())


@pytest.mark.parametrize("delimiter", [",", ";", "\t", " "])
@pytest.mark.parametrize("names", ["lon,lat,zinc", "a,b,c"])
@pytest.mark.parametrize(
    "layout",
    [
        "Soil survey of 2020\n\n{header}\n{rows}",
        "Soil,survey,Kanto\nYear,2020\n{header}\n{rows}",
        "# made by a logger\n# version 2\n{header}\n{rows}",
        "{header}\ndeg,deg,mg/kg\n{rows}",
        "{header}\n-,-,-\n{rows}",
        "{header}\n{rows}\nSource: survey of 2020\n注 速報値\n",
        "{header}\n{rows}Total,,1655.25\n",
    ],
)
def test_titles_units_and_footers_are_skipped_with_a_notice(layout, names, delimiter):
    frame = read(layout.format(header=names, rows=ROWS).replace(",", delimiter), x=1, y=2, crs=4326)
    assert list(frame.columns[:-1]) == names.split(",")
    assert frame.iloc[:, :-1].to_numpy().tolist() == EXPECTED
    assert frame.attrs["notices"]


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *((e, "東京") for e in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp932", "euc_jp")),
        ("cp932", "髙島①番地"),
        ("cp932", "ﾄｳｷｮｳﾄ 港区"),
        *(("cp1252", name) for name in ("Köln", "Orléans", "John’s", "µg/m³", "Größe", "25°C")),
    ],
)
def test_the_encoding_is_found(encoding, name):
    frame = gw.read(f"name,x,y\n{name},1,2\n".encode(encoding))
    assert frame["name"].tolist() == [name]
    assert bool(frame.attrs["notices"]) == (not encoding.startswith("utf"))


def test_another_code_page_is_named_and_stray_bytes_are_survived():
    assert gw.read("n,x,y\nМосква,1,2".encode("cp1251"), encoding="cp1251")["n"][0] == "Москва"
    frame = gw.read("n,x,y\n東京都港区,1,2\n".encode() + b"K\xf6ln,3,4")
    assert frame["n"].tolist() == ["東京都港区", "Köln"]
    assert "line 3" in said(frame)


def test_units_come_from_a_row_or_from_headers():
    assert read("lon,lat,zinc\n,,(ppm)\n" + ROWS).attrs["units"] == {"zinc": "ppm"}
    assert read("lon,lat,Zn [mg/kg]\n" + ROWS).attrs["units"] == {"Zn [mg/kg]": "mg/kg"}


def test_codes_keep_their_zeros_and_namibia_stays():
    frame = read("code,iso,x,y\n01101,NA,1,2\n13101,JP,3,4\n")
    assert (frame["code"].tolist(), frame["iso"].tolist()) == (["01101", "13101"], ["NA", "JP"])


def test_a_census_table_with_two_headers_and_suppressed_cells():
    text = "KEY_CODE,T001,T002\n,人口総数,世帯総数\n01101,120,X\n01102,-,8\n01103,40,9\n"
    table = open_source(text.encode("cp932")).table()
    assert table["KEY_CODE"].tolist() == ["01101", "01102", "01103"]
    np.testing.assert_equal(
        table[["T001", "T002"]].to_numpy().T, [[120, np.nan, 40], [np.nan, 8, 9]]
    )
    assert "(X)" in said(table)


def test_years_can_be_column_names_and_a_table_can_have_no_header():
    table = open_source(b"town,2019,2020\nA,5,6\nB,7,8\n").table()
    assert list(table.columns) == ["town", "2019", "2020"]
    assert read(ROWS, x=1, y="2")["column 3"].tolist() == [1022.5, 640, -7.25]


def test_a_last_row_without_values_is_no_footer():
    assert read("site,x,y\nA,1,2\nB,3,4\nC,,\n")["site"].tolist() == ["A", "B", "C"]


@pytest.mark.parametrize(
    ("choice", "expected"),
    [("missing", [np.nan] * 2), ("limit", [0.5, 90]), ("half", [0.25, 90]), ("zero", [0, 90])],
)
def test_censored_values_follow_the_choice(choice, expected):
    frame = column("<0.5", "> 90", "2", censored=choice)
    np.testing.assert_equal(frame["z"].to_numpy(), [*expected, 2])
    assert "<0.5" in said(frame)


def test_sentinels_are_missing_unless_kept_or_named():
    cells = ("-9999", "3.5", "-1", "1e31")
    np.testing.assert_equal(column(*cells)["z"].to_numpy(), [np.nan, 3.5, -1, np.nan])
    kept = column(*cells, sentinels="keep")
    assert gw.read(kept)["z"].tolist() == [-9999, 3.5, -1, 1e31]
    assert "-9999" in said(kept)
    assert column(*cells, sentinels=[-1])["z"].isna().tolist() == [False, False, True, False]
    assert column("-999", "-2500", "-10")["z"].notna().all()


def test_an_ambiguous_separator_asks():
    with pytest.raises(AmbiguousError, match="1,234") as error:
        column("1,234", "5")
    assert error.value.keyword == "decimal"
    assert column("1,234", "5", decimal=",")["z"].tolist() == [1.234, 5]
    assert column("1,234", "5", decimal=".")["z"].tolist() == [1234, 5]
    assert column("1,234", "5,5")["z"].tolist() == [1.234, 5.5]
    assert column("1.234", "1.234.567")["z"].tolist() == [1234, 1234567]


@pytest.mark.parametrize(
    ("lon", "lat", "expected"),
    [
        ("139°45'36\"E", "35°30'N", (139.76, 35.5)),
        ("W 70 30 00", "S 33 15 00", (-70.5, -33.25)),
        ("-0°30′", "51:30:00", (-0.5, 51.5)),
        ("東経139度45分36秒", "北緯３５度３０分", (139.76, 35.5)),
        ("70.5W", "33d15m00sN", (-70.5, 33.25)),
    ],
)
def test_degrees_minutes_and_seconds(lon, lat, expected):
    frame = read(f"経度\t緯度\n{lon}\t{lat}\n10\t20\n")
    np.testing.assert_allclose(frame.get_coordinates(), [expected, (10, 20)])


@pytest.mark.parametrize(
    "text",
    [
        "Survey\n3\nXlocation\nYlocation\nzinc   ppm\n" + ROWS.replace(",", "  "),
        "\n3 1 1 1\nEasting\nNorthing\nzinc\tppm\n" + ROWS,
    ],
)
def test_gslib(text):
    frame = read(text)
    assert frame.iloc[:, :-1].to_numpy().tolist() == EXPECTED
    assert frame.attrs["units"] == {"zinc": "ppm"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("lon,lat\n", "no rows"),
        (CLEAN + '1,2,"3\n4,5,6\n', "quote opens in row 5"),
        (CLEAN + "1,2,3,5\n" + ROWS, "Row 5 .* 4 cells"),
        ("x y z\n1 2 3\n4 5\n6 7 8\n", "Row 3 .* 2 cells"),
        ("a,b\n1,2\n", "No coordinate columns"),
    ],
)
def test_a_broken_table_names_the_cause(text, cause):
    with pytest.raises(gw.DataError, match=cause):
        read(text)


def test_a_long_table_equals_what_was_written():
    table = pd.DataFrame(np.random.default_rng(0).normal(5e5, 1e3, (80_000, 3)), columns=[*"xyz"])
    frame = gw.read(io.StringIO("Title\n" + table.to_csv(index=False) + "\nSource: a model\n"))
    pd.testing.assert_frame_equal(frame[[*"xyz"]], table, check_exact=True)


@given(st.lists(st.sampled_from([*'xy10.,;\t "\n\n-<#°é', "x,y\n", "1,2\n", "NA"]), max_size=40))
def test_any_text_gives_a_layer_or_a_message(pieces):
    try:
        assert len(gw.read(Upload("pasted", "".join(pieces).encode())))
    except gw.DataError as error:
        assert "damaged" not in str(error)


@pytest.mark.parametrize("name", ["water index", "tract income", "rain per year", ""])
def test_a_measurement_is_not_taken_for_a_label(name):
    frame = read(f"x,y,{name}\n1,2,-9999\n3,4,2.5\n")
    np.testing.assert_equal(frame.iloc[:, 2].to_numpy(), [np.nan, 2.5])
