from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import geostat_widgets as gw
from geostat_widgets.geodata._origin import digest
from geostat_widgets.geodata._reading import layout
from geostat_widgets.geodata._reading.formats import delimited

pytestmark = pytest.mark.filterwarnings("ignore::geostat_widgets.DataNotice")
PLAIN = [
    "1",
    "2.5",
    "-3",
    "1.234",
    "40",
    "",
    "NA",
    "-9999",
    "<0.5",
    "007",
    "elm",
    "é",
    " 5 ",
    "6 e",
]
ODD = [
    '"a,b"',
    '"a\nb"',
    ' "a,b"',
    '"a""b"',
    '"a"b',
    'a"b',
    '"',
    "#",
    "# a",
    "1,5",
    "Total",
    "\xa0",
]
LINES = ["", "  ", ",,", "x,y,z", "# remark", "Source: a survey", "Total,,5", "1,2", "---,---,---"]
CELLS = st.sampled_from(PLAIN * 5 + ODD)
ROWS = st.tuples(st.sampled_from(PLAIN[:5] * 8 + ODD), st.sampled_from(PLAIN[:5]), CELLS).map(
    ",".join
)


def outcome(content, bulk_from):
    with patch.object(delimited, "BULK_FROM", bulk_from):
        try:
            return gw.read(content)
        except gw.DataError as error:
            return str(error)


@settings(derandomize=True, max_examples=200, deadline=None)
@given(
    head=st.sampled_from(["x,y,z", "Títle\n\nx,y,z", 'x,y,"z\n(ppm)"', "x,y,z\nm,m,ppm"]),
    rows=st.lists(ROWS, min_size=2, max_size=8),
    extra=st.lists(st.tuples(st.integers(0, 8), st.sampled_from(LINES)), max_size=1),
    mark=st.sampled_from(",;\t"),
    end=st.sampled_from(["\n", "\r\n"]),
    closed=st.booleans(),
)
def test_splitting_in_bulk_changes_no_result_and_no_notice(head, rows, extra, mark, end, closed):
    for at, line in extra:
        rows.insert(at, line)
    text = "\n".join([head, *rows]) + "\n" * closed
    content = text.replace(",", mark).replace("\n", end).encode()
    fast, careful = outcome(content, 0), outcome(content, np.inf)
    if isinstance(careful, str):
        assert fast == careful
    else:
        pd.testing.assert_frame_equal(fast, careful, check_exact=True)
        assert fast.attrs == careful.attrs


@pytest.mark.parametrize("quoting", [0, 1])
def test_a_clean_table_is_not_split_row_by_row(quoting):
    table = pd.DataFrame(np.random.default_rng(0).normal(5e5, 1e3, (3000, 2)), columns=[*"xy"])
    table["name"] = "Birch Hill"
    with patch.object(layout, "_body", side_effect=AssertionError):
        frame = gw.read(table.to_csv(index=False, quoting=quoting).encode())
    pd.testing.assert_frame_equal(frame[table.columns], table, check_exact=True)


def test_the_digest_of_long_text_follows_its_cells_alone():
    table = pd.DataFrame({"name": pd.array(["ab", "c"] * 50_000, dtype="string")})
    assert digest(pd.concat([table[:7], table[7:]])) == digest(table)
    assert digest(table.replace({"ab": "a", "c": "bc"})) != digest(table)
