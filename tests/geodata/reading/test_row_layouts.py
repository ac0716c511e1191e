from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely

import geostat_widgets as gw
from geostat_widgets.geodata._reading import open_source

pytestmark = pytest.mark.filterwarnings("ignore::geostat_widgets.DataNotice")
FILES = Path(__file__).parent / "layouts"
TOWNS = pd.DataFrame(
    {
        "id": [1, 4, 9, 12],
        "name": ["Alder", "Birch Hill", "Cedar, Old", "Upper Elm Farm 2"],
        "lat": [48.1, 52.6, 47.9, 53.8],
        "lon": [9.2, 7.7, -11.4, 10.1],
        "land": ["Low Moor", "Fen", "High Heath", "Fen"],
    }
)


def table(text):
    return open_source(text.encode()).table()


def test_a_row_of_field_widths_is_no_point():
    frame = gw.read(FILES / "width_row.rdb")
    assert (len(frame), frame.geometry[0]) == (16, shapely.Point(-99.1894, 41.0685))
    assert frame.total_bounds.tolist() == [-99.7028, 41.0685, -99.0243, 41.7788]


@pytest.mark.parametrize("remarks", [0, 30, 700])
@pytest.mark.parametrize("names", ["site\tlat\tlon", "site_no\tlevel_va\tflow_va"])
@pytest.mark.parametrize(
    "under",
    [
        "5s\t16s\t16s",
        "10d\t14n\t14n",
        "A8\tF10.2\tF10.2",
        "string\tfloat\tdouble",
        "<chr>\t<dbl>\t<dbl>",
        "----\t--\t-----",
        "Name of the site\tLatitude, north\tLongitude, east",
        "地点\t北緯の値\t東経の値",
    ],
)
def test_the_row_under_the_header_is_skipped(under, names, remarks):
    frame = table(
        "# a remark, of some words\n" * remarks + f"{names}\n{under}\nA\t1.5\t2\nB\t3\t4\n"
    )
    assert list(frame.columns) == names.split("\t")
    assert frame.to_numpy().tolist() == [["A", 1.5, 2], ["B", 3, 4]]
    assert "under the header" in frame.attrs["notices"][-1]


def test_codes_are_the_names_and_their_labels_are_kept():
    frame = open_source(FILES / "prefixed_ids.csv").table()
    assert list(frame.columns) == ["GEO_ID", "NAME", "T01_001E"]
    assert frame.attrs["labels"]["T01_001E"] == "Estimate!!Total"
    assert list(table("Area name,All people\nNAME,P001\nA,1\nB,2\n").columns) == ["NAME", "P001"]


def test_fixed_width_under_a_rule():
    frame = gw.read(FILES / "fixed_width.txt")
    assert frame["name"].tolist() == ["Alder", "Birch Hill", "Cedar", "Upper Elm Farm"]
    assert frame.geometry[1] == shapely.Point(7.7, 52.6)


def lined_up(form, header=None):
    rows = [form.format(*row) for row in TOWNS.astype(str).to_numpy()]
    return "\n".join([header or form.format(*TOWNS.columns), *rows]) + "\n"


@pytest.mark.parametrize(
    "text",
    [
        lined_up("{:>3} {:<16} {:>5} {:>6} {}"),
        lined_up("{:<4}{:<20}{:<8}{:<8}{}"),
        lined_up("{:>3} {:<20} {:>5} {:>6} {}", "id name lat lon land\n-- ---- --- --- ----"),
        "Stations of 2020\n\n" + lined_up("{:>3} {:<16} {:>5} {:>6} {}") + "\nSource: a survey\n",
        lined_up("{}  {}  {}  {}  {}"),
        lined_up("{:>3} | {:<16} | {:>5} | {:>6} | {}"),
        TOWNS.to_string(index=False),
    ],
)
def test_cells_with_spaces_in_columns_that_line_up(text):
    pd.testing.assert_frame_equal(table(text), TOWNS)


def test_fixed_width_with_spaces_in_the_header_and_empty_cells():
    frame = table(
        "Station name   Zinc total    lat    lon\n"
        "Alder                 4.5   48.1    9.2\n"
        "Birch Hill                  52.6    7.7\n"
        "Cedar                12.0   47.9   11.4\n"
    )
    assert list(frame.columns) == ["Station name", "Zinc total", "lat", "lon"]
    np.testing.assert_equal(frame["Zinc total"].to_numpy(), [4.5, np.nan, 12])


def test_fixed_width_without_a_header():
    text = lined_up("{:>3} {:<20} {:>5} {:>6} {}").split("\n", 1)[1]
    assert table(text).to_numpy().tolist() == TOWNS.to_numpy().tolist()


def test_a_short_row_that_is_not_lined_up_is_still_refused():
    with pytest.raises(gw.DataError, match="Row 3"):
        table("x  y  z\n1.5  22.5  3\n400.25  5\n6  7.125  8\n")


@pytest.mark.parametrize("mark", [",", ";", "\t", " "])
@pytest.mark.parametrize("names", [('"7"', '"3"'), ("1", "2"), ('"Elm"', '"Oak"')])
def test_row_names_as_r_writes_them(mark, names):
    text = '"x","y","z"\n{},10,20,5\n{},11,21,6\n'.format(*names).replace(",", mark)
    assert table(text)[["x", "y", "z"]].to_numpy().tolist() == [[10, 20, 5], [11, 21, 6]]


def test_decimal_commas_between_commas_are_not_taken_for_row_names():
    with pytest.raises(gw.DataError, match="4 cells"):
        table("x,y,z\n5593,8849,7,77\n5656,8393,6,1\n")


@pytest.mark.parametrize(
    "names",
    [
        ["2020"],
        ["2022", "2021", "2020"],
        ["1991", "2001", "2014"],
        ["2019", "2020p"],
        ["2020Q1", "2020Q2"],
        ["0-4", "5-9", "85+"],
    ],
)
def test_years_and_classes_as_headers(names):
    rows = [[area, *(str(k + 5) for k in range(len(names)))] for area in "ABC"]
    frame = table("\n".join(map(",".join, [["area", *names], *rows])))
    assert (list(frame.columns), len(frame)) == (["area", *names], 3)


def test_years_under_a_header_are_data_unless_they_complete_it():
    assert table("area,opened,closed\nA,1990,2000\nB,5,6\n")["opened"].tolist() == [1990, 5]
    frame = table("area,cases,,deaths,\n,2019,2020,2019,2020\nA,1,2,3,4\nB,5,6,7,8\n")
    assert list(frame.columns) == ["area", "cases 2019", "cases 2020", "deaths 2019", "deaths 2020"]


@pytest.mark.parametrize("first", ["71X1,4", "A101,4", "7100,:"])
def test_an_odd_first_row_is_no_header(first):
    frame = table(f"zone,cases\n{first}\n7101,9\n7102,2\n7103,7\n7104,1\n")
    assert (list(frame.columns), len(frame)) == (["zone", "cases"], 5)


@pytest.mark.parametrize("name", ["#1", "Notec", "*Elm", "End"])
def test_a_first_row_whose_name_is_like_a_note_is_data(name):
    frame = table(f"site,rate,share\n{name},5.1,5.4\nOak,6.3,6.1\nAsh,4.8,7\n")
    assert frame["site"].tolist() == [name, "Oak", "Ash"]


def test_one_name_beside_a_blank_over_the_row_names():
    assert table('"","cases"\n"a",5\n"b",6\n')["cases"].tolist() == [5, 6]


def test_row_names_as_r_prints_them():
    assert list(table("    x  y\n1  10 20\n12 11 21\n").columns) == ["row", "x", "y"]
