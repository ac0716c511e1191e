"""The table's side in the kernel: what it lists, and what a choice in it does."""

import json

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import geostat_widgets as gw
from geostat_widgets.models._live import Engine
from geostat_widgets.models._scan import searching
from geostat_widgets.models._tabulating import Tabulating
from geostat_widgets.views._kit.bound import descendants
from geostat_widgets.views._rows import RowFold, lock_exclusions


class Reader:
    """Sends the messages of the page, and reads what comes back."""

    def __init__(self, model):
        self.table = gw.views.RowTable(model)
        self.sheet = self.table.children[-1]

    def ask(self, **message):
        self.sheet._handle_custom_msg(message, [])
        return self

    @property
    def page(self):
        return self.sheet.page

    @property
    def titles(self):
        return [column["title"] for column in self.page["columns"]]

    @property
    def rows(self):
        return [line["row"] for line in self.page["rows"]]

    def column(self, title):
        return [line["cells"][self.titles.index(title)] for line in self.page["rows"]]

    def sort(self, title):
        return self.ask(sort=self.page["columns"][self.titles.index(title)]["key"])


@pytest.fixture
def reader():
    readers = []
    yield lambda model: readers.append(Reader(model)) or readers[-1]
    for each in readers:
        each.table.close()


@pytest.fixture
def counties():
    return gw.AreaModel(gw.datasets.nc_sids(), "SID74", denominator="BIR74", per=1000)


def points(count, **columns):
    xy = np.random.default_rng(0).uniform(0, 1000, (count, 2))
    return gpd.GeoDataFrame(columns, index=range(count), geometry=shapely.points(xy))


def test_results_stand_beside_the_data_and_sort_like_them(reader, counties):
    table, data = reader(counties), counties.data
    assert table.titles[:5] == ["NAME", "SID74", "BIR74", "SID74 per 1,000 BIR74", "Class"]
    rate = 1000 * data["SID74"] / data["BIR74"]
    assert table.sort(table.titles[3]).rows == rate.sort_values(kind="stable").index[:50].tolist()
    assert table.sort(table.titles[3]).column("NAME")[0] == "Anson"
    assert table.column(table.titles[3])[0] == f"{rate.max():.3f}"
    counties.exclude(table.rows[0])
    assert table.ask(start=50).column("NAME")[-1] == "Anson"
    assert table.sort(table.titles[3]).rows == list(range(50))


def test_search_finds_names_and_codes_however_they_are_typed(reader):
    names = ["São Tomé", "Sao Paulo", "ｻｲﾀﾏ市", "a.b (1)", "Paul", None]
    data = points(6, name=names, site_id=["07", "107", "x", "y", "z", "w"])
    table = reader(gw.PointPatternModel(data))
    searches = {"SÃO": [0, 1], "サイタマ": [2], "b (": [3], "paul": [4, 1], " 07 ": [0, 1]}
    for text, rows in (searches | {"missing": [], "none": [], "": list(range(6))}).items():
        assert table.ask(search=text).rows == rows, text


def test_any_column_sorts_with_its_gaps_last_and_codes_in_natural_order(reader):
    columns = {
        "site_id": ["S-10", "S-9", None, "s-1"],
        "day": pd.to_datetime(["2024-03-01", "2024-02-01", None, "2023-12-31"], utc=True),
        "mixed": [[3], 2, None, "1"],
        "blob": [b"\xff", b"\xfe", None, b"\x01"],
        "level": pd.Categorical(["hi", "mid", None, "lo"], ["lo", "mid", "hi"], ordered=True),
        "whole": pd.array([2**62 + 2, 2**62 + 1, None, 2**62], dtype="Int64"),
    }
    table = reader(gw.PointPatternModel(points(4, **columns), name_column=None, code_column=None))
    for title in columns:
        assert table.sort(title).rows == [3, 1, 0, 2], title
        assert table.sort(title).rows == [0, 1, 3, 2], title
    assert table.column("Row") == ["Row 2", "Row 3", "Row 5", "Row 4"]


def test_numbers_line_up_and_none_is_rounded_away(reader):
    columns = {"lead": [1.5, 20.25, np.nan, 3000], "trace": [1e-9, 2, 3, np.inf]}
    table = reader(gw.PointPatternModel(points(4, **columns, year=[2001.0, 1999, np.nan, 2020])))
    assert table.column("lead") == ["1.50", "20.25", "–", "3,000.00"]
    assert table.column("trace")[::3] == ["1e-09", "inf"]
    assert table.column("year") == ["2001", "1999", "–", "2020"]


def test_a_selection_goes_both_ways(reader, counties):
    table = reader(counties)
    table.ask(only=3)
    assert (counties.selected, counties.clicked) == ((3,), 3)
    table.ask(toggle=5).ask(add=[7, 8]).ask(toggle=3)
    assert counties.selected == (5, 7, 8) and table.ask(scope="selected").rows == [5, 7, 8]
    table.ask(scope="all").ask(clear=True)
    counties.clicked = 84
    assert table.page["reveal"] == 84 and table.page["rows"][34]["selected"]
    table.ask(search="ash").ask(listed=True)
    assert sorted(counties.data["NAME"][list(counties.selected)]) == ["Ashe", "Nash", "Washington"]


def test_a_row_that_stops_the_analysis_can_be_excluded_in_the_table(reader):
    data = gw.datasets.meuse()
    data.loc[60, "zinc"] = 0
    model = gw.KrigingModel(data, "zinc")
    model.transform = "log"
    table = reader(model).sort("zinc (ppm)")
    assert "z-score" not in table.titles
    table.ask(only=table.rows[0]).ask(exclude=[])
    assert (model.excluded, model.selected_sample) == ((60,), 60) and table.page["restores"]
    z_score = model.validation_table["z_score"][table.rows[1]]
    assert table.column("z-score")[:2] == ["–", f"{z_score:.4f}"]
    assert table.ask(scope="excluded").rows == [60] and not table.ask(restore=True).rows


def test_it_lists_the_period_on_the_map(reader):
    data = gw.datasets.pm10_daily().iloc[:200]
    model = gw.KrigingModel(data, "pm10", time="date")
    table = reader(model)
    model.period = 1
    assert set(table.column("date")) == {"2005-01-02"}
    assert table.page["count"] == (data["date"] == "2005-01-02").sum()


def test_an_author_can_lock_the_exclusions(reader, counties):
    counties.exclude(1)
    lock_exclusions((table := reader(counties)).table)
    table.ask(only=2).ask(exclude=[]).ask(restore=True)
    assert (counties.selected, counties.excluded) == ((2,), (1,))


def test_one_page_is_sent_however_long_the_table(reader):
    count = 20_000
    table = reader(gw.PointPatternModel(points(count, site_id=[f"P{k}" for k in range(count)])))
    table.ask(listed=True).ask(start=10**9)
    assert table.column("site_id")[-1] == f"P{count - 1}" and table.page["selected"] == count
    assert len(json.dumps(table.page)) < 10_000


def test_folded_it_computes_nothing(counties):
    fold, results = RowFold(counties), Tabulating.results.cell(Engine.of(counties))
    (button,) = fold.children[0].buttons.values()
    counties.update(selected=[1, 2], excluded=[3])
    assert button.description == "Table · 2 selected · 1 excluded" and results.outcome is None
    assert not any(isinstance(part, gw.views.RowTable) for part in descendants(fold))
    button.value = True
    button.value, computed = False, results.outcome
    counties.classes = 7
    assert computed is not None and results.outcome is computed
    fold.close()


def test_it_starts_no_long_scan(reader, monkeypatch):
    monkeypatch.setattr(searching, "HOLD_SECONDS", 0)
    model = gw.ScanModel(gw.datasets.nc_sids(), "SID74", population="BIR74", window="circular")
    assert "Expected cases" in (titles := reader(model).titles) and "Cluster" not in titles
