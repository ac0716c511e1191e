import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import geostat_widgets as gw
from geostat_widgets.core._scan import RunTime, TimeScan
from geostat_widgets.figures._choosing import compose
from geostat_widgets.figures._cluster_words import replay_in_words
from geostat_widgets.models._scan import Incidence, Replay, Timing, with_places

WEEKS = pd.date_range("2024-01-01", periods=10, freq="7D")
QUICK = {"time": "week", "max_regions": 3, "replications": 99}


@pytest.fixture(scope="module")
def weekly():
    """Twelve squares with 4 cases a week. Square 0 has 25 in week 3, and 6 has 20 from week 7."""
    square, week = np.divmod(np.arange(120), 10)
    cases = np.select([(square == 0) & (week == 3), (square == 6) & (week >= 7)], [25, 20], 4)
    y, x = np.divmod(square, 4)
    columns = {"name": [f"sq{k}" for k in square], "week": WEEKS[week], "cases": cases}
    return gpd.GeoDataFrame(
        {**columns, "people": 1000, "row": y}, geometry=shapely.box(x, y, x + 1, y + 1)
    )


@pytest.fixture
def model(weekly):
    return gw.ScanModel(weekly, "cases", population="people", max_duration=1, **QUICK)


@pytest.mark.parametrize(
    "settings", [{}, {"model": "permutation"}, {"window": "flexible", "min_duration": 2}]
)
def test_each_step_is_the_prospective_scan_of_the_data_until_then(weekly, settings):
    noisy = weekly.assign(cases=np.random.default_rng(0).poisson(weekly.cases))
    settings = {"population": "people", **QUICK, **settings}
    replay = gw.ScanModel(noisy, "cases", **settings).replay
    assert replay.index[0] == (3 if "min_duration" in settings else 1)
    for period in (3, 6, 9):
        known = noisy[noisy.week <= WEEKS[period]]
        top = gw.ScanModel(known, "cases", prospective=True, **settings).table.loc[1]
        for name in ("names", "start", "end", "p_value", "recurrence", "cases"):
            assert replay.loc[period, name] == top[name]
        assert replay.llr[period] == pytest.approx(top.llr)


def test_the_first_signal_and_the_one_that_is_still_on_are_told_apart(model):
    assert model.replay.index[model.replay.signal].tolist() == [3, 7, 8, 9]
    assert model.first_signal.end == pd.Timestamp("2024-01-28")
    assert model.first_signal.recurrence == 700
    calendar, names = Timing.of(model).calendar, Incidence.of(model).names
    words = " ".join(replay_in_words(Replay.of(model).replayed, calendar, 0.05, names))
    assert "come at the end of 2024-01-28, in sq0." in words
    assert "still on came at the end of 2024-02-25, in sq6." in words
    model.replay_periods = 4
    assert model.replay.index.tolist() == [6, 7, 8, 9]
    assert model.first_signal.start == WEEKS[7]
    model.end = "2024-02-18"
    model.replay_periods = 3
    assert model.first_signal is None
    model.pooled = True
    assert model.replay is None


def test_a_replay_passes_over_periods_with_too_few_cases_to_scan(weekly):
    late = weekly.assign(cases=weekly.cases.where(weekly.week > WEEKS[3], 0))
    late.loc[2, "cases"] = 1
    model = gw.ScanModel(late, "cases", model="permutation", max_share=0.5, **QUICK)
    assert model.replay.p_value.loc[:3].isna().all() and model.replay.signal[7]
    assert any("replay leaves out 2 periods" in notice for notice in model.notices)


def test_views_replay_only_on_that_layer_and_wait_if_it_is_long(model, watch, monkeypatch):
    monkeypatch.setattr(TimeScan, "run_time", lambda *_: RunTime(20, False))
    shown = watch(model, Replay.shown)
    assert not shown[-1].periods
    model.layer = "replay"
    assert str(shown[-1].held) == "about 3 minutes" and not shown[-1].scans
    Replay.of(model).start()
    assert list(shown[-1].scans) == list(range(1, 10))
    model.update(layer="clusters", replay_periods=4)
    with pytest.warns(gw.DataNotice, match="replay takes about 80 seconds"):
        assert len(model.replay) == 4


def test_the_chart_and_the_map_show_a_clusters_period(model):
    model.selected_cluster = next(k for k, c in enumerate(model.clusters) if 60 in c.regions)
    model.update(period=3, max_duration=3)
    assert model.layer == "period"
    before, during, expected, cursor = compose(model, "Cases over time").plot.marks
    assert before.top.tolist() == [4] * 7 and during.top.tolist() == [20] * 3
    assert np.allclose(expected.y, model.data.cases.sum() / 120) and cursor.x == 3
    fills, dots, border = compose(model).drawings
    assert fills.values.tolist() == [3] + [1] * 11 and len(dots.xy) == 12
    assert border.shapes[0].area == pytest.approx(1, rel=0.01)
    assert border.shapes[0].contains(shapely.Point(0.5, 0.5))
    model.pooled = True
    assert (model.layer, model.period) == ("clusters", None)


def test_every_shape_of_a_region_is_on_the_map(model):
    model.update(region="row", max_regions=1, max_duration=3)
    assert "Cluster 1: 2024-02-19 to 2024-03-10." in compose(model).caption
    fills, border, *_ = compose(model).drawings
    assert len(fills.shapes) == 12 and fills.values[4:8].tolist() == [0] * 4
    assert border.shapes[0].area == pytest.approx(4, rel=0.01)


def test_a_list_of_cases_at_points_takes_its_polygons_from_a_second_file(weekly):
    listed = weekly.loc[weekly.index.repeat(weekly.cases), ["name", "week", "geometry"]]
    listed = listed[listed.name != "sq11"].reset_index(drop=True)
    at_points = gw.ScanModel(listed.set_geometry(listed.centroid), prospective=True, **QUICK)
    placed = with_places(at_points, weekly.drop_duplicates("name")[["name", "geometry"]])
    assert placed.prospective and placed.regions.area.tolist() == [1] * 12
    assert placed.table.loc[1, ["names", "cases"]].tolist() == ["sq6", 60]


def test_the_panel_opens_on_dates_that_could_be_read_two_ways():
    rng = np.random.default_rng(0)
    days = [f"{day}/{month}/2024" for day, month in rng.integers(1, 12, (40, 2))]
    panel = gw.ScanPanel(pd.DataFrame({"x": rng.random(40), "y": rng.random(40), "date": days}))
    assert any("day or the month first" in notice for notice in panel.model.notices)
    panel.model.update(day_first=False, replications=9)
    assert panel.model.periods.cases.sum() == 40
    panel.close()
