from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import geostat_widgets as gw
from geostat_widgets.core._messages import Caution
from geostat_widgets.geodata._reading import open_source
from geostat_widgets.geodata._reading.scanning import as_text, scan
from geostat_widgets.geodata._reading.spelling import read_number

pytestmark = pytest.mark.filterwarnings("ignore::geostat_widgets.DataNotice")
FILES = Path(__file__).parent / "layouts"
NAN = np.nan


def column(*cells, name="z", **choices):
    rows = "".join(f"r{k}\t{cell}\n" for k, cell in enumerate(cells))
    return open_source(f"r\t{name}\n{rows}".encode()).table(**choices)[name]


@pytest.mark.parametrize(
    "cell",
    ["6.5 e", "6.5 bep", "6.5p", "6.5*", "6.5 (p)", "6.5[r]", "6.5†", "6.5²", "6.5 J", "E6.5"],
)
def test_a_flag_is_dropped_with_a_notice(cell):
    cells = column(cell, cell, "2", ": u")
    np.testing.assert_equal(cells.to_numpy(), [6.5, 6.5, 2, NAN])
    assert "flag" in " ".join(cells.attrs["notices"])


@pytest.mark.parametrize("cell", ["5 km", "5 m", "5k", "5 ppb", "5 ft", "5-9"])
def test_a_unit_is_no_flag(cell):
    np.testing.assert_equal(column("1.5", "2", "3", cell).to_numpy(), [1.5, 2, 3, NAN])


def test_compass_letters_are_no_flags_whatever_the_columns_are_called():
    frame = gw.read(b"a,b\n70.5 e,33.5 s\n71.5 e,34.5 s\n", x="a", y="b")
    assert frame.get_coordinates().iloc[0].tolist() == [70.5, -33.5]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (("250,000+", "2,500-", "51200"), [250000, 2500, 51200]),
        (("90 or more", "under 5", "40"), [90, 5, 40]),
        (("0.5 U", "2.5", "1.5"), [0.5, 2.5, 1.5]),
    ],
)
def test_top_and_bottom_codes_are_censored_values(cells, expected):
    assert column(*cells, censored="limit").tolist() == expected
    assert np.isnan(column(*cells)[0])


def test_a_ledgers_minus_is_no_bottom_code():
    assert column("20-", "35-", "50").tolist() == [-20, -35, 50]
    assert column("20-", "10", "50").tolist() == [-20, 10, 50]


def test_age_classes_stay_text():
    assert column("<18", "18-64", "65+").tolist() == ["<18", "18-64", "65+"]
    assert column("under 65", "65+").tolist() == ["under 65", "65+"]


def test_a_word_that_says_why_does_not_hide_the_measurements():
    cells = column("56.8", "48.1", "44.6", *["NM"] * 9)
    np.testing.assert_equal(cells.to_numpy(), [56.8, 48.1, 44.6, *[NAN] * 9])


def test_many_censored_values_are_a_warning_and_few_a_notice():
    (many,) = column("<1", "<1", "3", "4").attrs["notices"]
    (few,) = column("<1", *"23456789" * 3).attrs["notices"]
    assert many.remedy.reading == {"censored": "half"}
    assert not isinstance(few, Caution)


def test_sentinels_in_a_wide_column():
    frame = gw.read(FILES / "sentinel_wide_range.csv")
    np.testing.assert_equal(frame["elev"].to_numpy(), [12, -21, 4310, NAN, 655, NAN, 1820, 140])
    assert "-999.9, -999" in frame.attrs["notices"][0]


@pytest.mark.parametrize(
    ("marks", "values", "is_mark"),
    [
        ([9999.9], [12, 4310], True),
        ([-99] * 3, [-21, 4310], True),
        ([-666666666], [2500, 90000], True),
        ([-999] * 6, [-2500, -1200, -10], True),
        ([-999], [-800, 4310], False),
        ([9999], [12, 4310], False),
        ([-99], [-21, 4310], False),
    ],
)
def test_a_mark_is_told_from_a_value(marks, values, is_mark):
    assert column(*marks, *values).isna().sum() == len(marks) * is_mark


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("z", ["7101", "7102", "7104", "71X1"]),
        ("z", ["7101", "7102", "7104", "71E1"]),
        ("z", ["19", "21", "22", "23", "2A"]),
        ("district", ["1", "2", "30", "400", "X"]),
        ("site_no", ["1", "2", "30", "400", "12b"]),
    ],
)
def test_a_code_is_never_blanked_for_holding_a_letter(name, cells):
    read = column(*cells, name=name)
    assert (read.tolist(), read.attrs["notices"]) == (cells, ())


def test_each_kind_of_notice_comes_once_however_many_columns_have_it():
    cells = ["-9999", "<0.5", "X", "2.5 e", "oops", "1.5", "3", "4"]
    table = pd.DataFrame({f"metal {k}": cells for k in range(50)}).assign(x=range(8), y=1)
    notices = gw.read(table.to_csv(index=False).encode()).attrs["notices"]
    assert len(notices) == 5
    assert all(text.startswith("50 columns") and len(text) < 300 for text in notices)


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.lists(st.text("0011259..-,e", max_size=9), min_size=1, max_size=4))
def test_a_column_reads_as_its_cells_do(cells):
    found = scan(as_text(pd.Series(cells)))
    kinds, values, separators, _ = zip(*map(read_number, cells), strict=True)
    np.testing.assert_equal([found.kinds, found.values], [np.array(kinds), np.array(values)])
    np.testing.assert_equal(found.separators, np.array(separators))
