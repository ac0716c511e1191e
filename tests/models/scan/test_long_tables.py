from concurrent.futures import ThreadPoolExecutor

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import geostat_widgets as gw
from geostat_widgets.core._messages import DataError
from geostat_widgets.models._scan import first_settings

pytestmark = pytest.mark.filterwarnings("ignore::geostat_widgets.core._messages.DataNotice")

TOWNS = list("ABCDEF")
WEEKS = pd.date_range("2024-01-01", periods=8, freq="7D")
LONG = {"region": "town", "time": "week", "strata": "age", "population": "people"}


@pytest.fixture
def places():
    x = np.array([0, 1, 3, 6, 10, 15])
    return gpd.GeoDataFrame({"town": TOWNS}, geometry=shapely.box(x, 0, [*x[1:], 21], 1))


@pytest.fixture
def table():
    """The old live in the east, and fall ill more often. B and C have an outbreak at the end."""
    index = pd.MultiIndex.from_product([TOWNS, WEEKS, ["young", "old"]])
    rows = index.to_frame(index=False, name=["town", "week", "age"])
    is_old, east = rows.age == "old", rows.town.map(TOWNS.index)
    rows["people"] = np.where(is_old, 500 + 400 * east, 3000 - 300 * east) + 5 * rows.week.dt.day
    risk = np.where(is_old, 4, 1) * np.where(east.isin([1, 2]) & (rows.week > WEEKS[5]), 5, 1)
    rows["cases"] = np.random.default_rng(1).poisson(rows.people * risk / 1000)
    return rows


def scan(rows, places, **settings):
    data = places.merge(rows, on="town", how="right")
    return gw.ScanModel(data, "cases", **{**LONG, "replications": 19} | settings)


def standardised(rows):
    """Expect of each row its stratum's overall rate."""
    strata = rows.groupby("age")
    return rows.people * strata.cases.transform("sum") / strata.people.transform("sum")


def case_list(rows):
    return rows.loc[rows.index.repeat(rows.cases), ["town", "week", "age"]].reset_index(drop=True)


def says(model, text):
    return any(text in notice for notice in model.notices)


def test_a_cluster_has_the_figures_of_indirect_standardisation(table, places):
    model = scan(table, places, prospective=True, replications=99)
    table["expected"], total = standardised(table), table.cases.sum()
    inside = table.town.isin(["B", "C"]) & (table.week > WEEKS[5])
    c, e = table.loc[inside, ["cases", "expected"]].sum()
    top = model.clusters[0]
    assert set(model.data.town.iloc[top.regions]) == {"B", "C"}
    assert (top.start, top.end) == (WEEKS[6], pd.Timestamp("2024-02-25"))
    assert [top.cases, top.expected] == pytest.approx([c, e])
    assert top.risk_ratio == pytest.approx(c / e * (total - e) / (total - c))
    assert (top.p_value, top.recurrence) == (0.01, 700)
    cells = table.assign(cluster=inside / 2).groupby(["town", "week"])
    np.testing.assert_allclose(model.by_period.expected, cells.expected.sum())
    np.testing.assert_array_equal(model.by_period.cluster == 1, cells.cluster.sum())
    np.testing.assert_allclose(model.regions.expected, table.groupby("town").expected.sum())
    np.testing.assert_allclose(model.result.expected, table.expected)
    np.testing.assert_array_equal(model.periods.cases, table.groupby("week").cases.sum())
    assert not model.warnings


def test_strata_take_away_a_cluster_that_is_only_old_age(table, places):
    table = table[table.week < WEEKS[6]]
    assert scan(table, places, time=None, strata=()).clusters[0].p_value == 0.05
    assert scan(table, places, time=None).clusters[0].p_value > 0.2
    pooled = scan(table, places, pooled=True)
    np.testing.assert_allclose(
        pooled.regions.expected, standardised(table).groupby(table.town).sum()
    )


def test_every_shape_of_the_same_cases_gives_the_same_clusters(table, places):
    table["people"] = table.groupby(["town", "age"]).people.transform("first")
    usual, people = scan(table, places), table.drop_duplicates(["town", "age"])
    censuses = people[["town", "age", "people"]].rename(columns={"people": "population"})
    listed = {"places": places, "region": "town", "time": "week", "strata": "age"}
    iso = table.assign(week=table.week.dt.strftime("%G-W%V"))
    others = [
        scan(table[table.cases > 0], places),
        scan(table.assign(cases=table.cases.replace(0, np.nan)), places),
        scan(iso, places),
        gw.ScanModel(table, "cases", **listed, replications=19),
        gw.ScanModel(case_list(table), **listed, censuses=censuses, replications=19),
        gw.ScanModel(case_list(table).merge(censuses), **listed, replications=19),
    ]
    for other in others:
        pd.testing.assert_frame_equal(other.table, usual.table)
    expected = scan(table.assign(e=standardised(table)), places, population=None, expected="e")
    assert expected.clusters[0].llr == pytest.approx(usual.clusters[0].llr)


def test_a_list_of_cases_with_its_own_points_needs_no_population(table, places):
    rows = case_list(table).merge(places.assign(geometry=places.centroid))
    data = gpd.GeoDataFrame(rows[["week", "geometry"]])
    model = gw.ScanModel(data, **first_settings(data), replications=19)
    assert (model.time, model.case_list, model.model) == ("week", True, "permutation")
    counts = table.pivot_table("cases", "town", "week", "sum").to_numpy()
    expected = np.outer(counts.sum(1), counts.sum(0)) / counts.sum()
    np.testing.assert_allclose(model.by_period.expected, expected.ravel())


def test_a_screen_finds_the_time_and_the_strata_and_a_script_must_ask(table, places):
    data = places.merge(table)
    assert first_settings(data) == {"time": "week", "strata": ["age"]}
    assert gw.ScanModel(data).time is None
    assert gw.ScanModel(data.rename(columns={"cases": "dengue"}), time="week").cases == "dengue"
    assert first_settings(gw.datasets.nc_sids()) == {}


@pytest.mark.parametrize("with_year", [False, True])
def test_week_numbers_are_periods_and_with_a_year_beside_them_dates(table, places, with_year):
    iso = (table.week - pd.Timedelta(weeks=3 * with_year)).dt.isocalendar()
    rows = table.assign(week=iso.week, **({"year": iso.year} if with_year else {}))
    data = places.merge(rows)
    model = gw.ScanModel(data, **first_settings(data), replications=1)
    top = model.clusters[0]
    assert top.llr == pytest.approx(scan(table, places).clusters[0].llr)
    assert top.start == (WEEKS[3] if with_year else 7)


def test_a_row_for_each_person_gives_the_scan_of_their_sums(places):
    ill = np.random.default_rng(1).random((6, 30)) < np.c_[[0.2, 0.6, 0.6, 0.2, 0.2, 0.2]]
    people = places.loc[places.index.repeat(30)].assign(ill=ill.ravel().astype(int))
    sums = places.assign(ill=ill.sum(axis=1), people=30)
    ours = gw.ScanModel(people, "ill", model="binomial", replications=19)
    usual = gw.ScanModel(sums, "ill", population="people", model="binomial", replications=19)
    pd.testing.assert_frame_equal(ours.table, usual.table)


def test_cases_and_controls_are_the_binomial_model_of_their_sum(table, places):
    table["controls"] = table.people - table.cases
    summed = scan(table, places, strata=(), model="binomial")
    ours = scan(table, places, strata=(), population=None, controls="controls")
    pd.testing.assert_frame_equal(ours.table, summed.table)
    assert first_settings(ours.data.drop(columns="people"))["controls"] == "controls"


@pytest.mark.parametrize("in_rows", [False, True])
def test_populations_are_interpolated_between_censuses_and_level_outside(places, in_rows):
    years, figures = np.arange(2010, 2018), {2011: [10, 50, 20, 20, 30, 5], 2015: [90] * 6}
    rows = pd.DataFrame({"town": np.repeat(TOWNS, 8), "year": np.tile(years, 6), "cases": 1})
    censuses = pd.DataFrame(figures, pd.Index(TOWNS, name="town")).reset_index()
    censuses = censuses.melt("town", var_name="year", value_name="population")
    given = {"population": "population"} if in_rows else {"censuses": censuses}
    rows = rows.merge(censuses.astype({"year": int}), how="left") if in_rows else rows
    model = gw.ScanModel(rows, "cases", places=places, time="year", **given, replications=1)
    days = pd.date_range("2010-01-01", "2017-12-31")
    knots = days.get_indexer(pd.to_datetime(["2011-07-01", "2015-07-01"]))
    daily = [
        np.interp(np.arange(len(days)) + 0.5, knots, ends)
        for ends in zip(*figures.values(), strict=True)
    ]
    lived = pd.DataFrame(daily).T.groupby(days.year).sum().T.to_numpy().ravel()
    np.testing.assert_allclose(model.by_period.expected, 48 * lived / lived.sum())


@pytest.mark.parametrize(
    ("times", "settings", "starts", "end"),
    [
        ([2019, 2020, 2022], {}, ["2019", "2020", "2021", "2022"], "2022-12-31"),
        (["2024-01-31", "2024-02-29"], {}, ["2024-01", "2024-02"], "2024-02-29"),
        (["2024Q1", "2024Q2"], {}, ["2024-01", "2024-04"], "2024-06-30"),
        (["2024-01-09", "2024-03-02"], {"time_unit": "month", "end": "2024-03"},
         ["2024-01-09", "2024-03"], "2024-03-31"),
        (["2023-01-09", "2024-12-20"], {"time_unit": "year"}, ["2023", "2024"], "2024-12-31"),
        (["13/01/2024", "15/01/2024", "16/01/2024"], {"time_step": 2},
         ["2024-01-13", "2024-01-15"], "2024-01-16"),
        ([2019, 2020, 2023], {"time_step": 2}, ["2019", "2022"], "2023-12-31"),
        ([2019, 2020, 2023], {"start": 2018, "end": "2019"}, ["2018", "2019"], "2019-12-31"),
        ([202352, 202401, 202351], {}, ["2023-12-18", "2023-12-25", "2024-01-01"], "2024-01-07"),
        ([3, 4, 6], {}, [3, 4, 5, 6], 6),
        (["Week 10", "Week 9"], {}, [9, 10], 10),
    ],
)  # fmt: skip
def test_periods_follow_the_dates(places, times, settings, starts, end):
    rows = pd.DataFrame({"town": TOWNS, "when": np.resize(times, 6)})
    model = gw.ScanModel(rows, places=places, time="when", **settings, replications=1)
    periods = model.periods
    assert (model.case_list, model.population) == (True, None)
    as_time = int if isinstance(end, int) else pd.Timestamp
    assert periods.start.tolist() == list(map(as_time, starts))
    assert periods.end.iloc[-1] == as_time(end)


def test_dates_outside_the_study_are_left_out_by_name(table, places):
    model = scan(table, places, start="2024-01-08", end="2024-02-12")
    within = scan(table[table.week.between(WEEKS[1], WEEKS[6])], places)
    pd.testing.assert_frame_equal(model.table, within.table)
    assert says(model, "2024-01-08 to 2024-02-18: 24 rows (Row 2 in A, Row 3 in A, Row 16 in A")


@pytest.mark.parametrize("how", ["missing", "excluded"])
def test_an_unknown_count_takes_its_people_with_it(table, places, how):
    rows, kept = [20, 21, 40], table.drop([20, 21, 40])
    if how == "missing":
        table.loc[rows, "cases"] = np.nan
    model = scan(table, places, excluded=rows if how == "excluded" else ())
    np.testing.assert_allclose(model.regions.expected, standardised(kept).groupby(kept.town).sum())
    assert says(model, "3 rows (Row 22 in B, Row 23 in B, Row 42 in C)") == (how == "missing")


def test_an_excluded_region_is_out_of_the_scan(table, places):
    model = scan(table, places, excluded=np.flatnonzero(table.town == "B"))
    pd.testing.assert_frame_equal(model.table, scan(table[table.town != "B"], places).table)


def test_a_period_with_no_cases_counts_and_one_with_no_rows_is_warned_of(table, places):
    table["people"] = table.groupby(["town", "age"]).people.transform("first")
    is_third = table.week == WEEKS[2]
    zero, absent = (
        scan(table.assign(cases=table.cases * ~is_third), places),
        scan(table[~is_third], places),
    )
    pd.testing.assert_frame_equal(absent.table, zero.table)
    assert says(zero, "no case in 1 period (2024-01-15 to 2024-01-21)")
    assert any("no row for 1 period (2024-01-15" in warning for warning in absent.warnings)


def test_unknown_regions_are_warned_of_by_name(table, places):
    rows = case_list(table)
    rows.loc[[3, 4], "town"] = "Atlantis"
    model = gw.ScanModel(rows, places=places, region="town", time="week", replications=1)
    assert any("Atlantis (" in warning and "5" in warning for warning in model.warnings)
    assert model.periods.cases.sum() == len(rows) - 2


@pytest.mark.parametrize(
    ("where", "change", "settings", "message"),
    [
        ("town == 'C'", {"people": 0}, {}, r"nobody lives.* rows \(Row 3\d in C"),
        ("index == 45", {"age": "ancient", "people": np.nan}, {},
         r"no stratum ancient.*Row 47 in C"),
        ("index == 7", {"cases": -9}, {}, r"negative in 1 row \(Row 9 in A"),
        ("index == 7", {"people": -9}, {}, r"people is negative in 1 row \(Row 9 in A"),
        ("index == 7", {"cases": 9000}, {"model": "binomial", "strata": ()},
         "outnumber.*Row 9 in A"),
        ("index == 7", {"cases": 0.5}, {"model": "permutation"}, "whole cases.*Row 9 in A"),
        ("index < 0", {}, {"model": "permutation", "pooled": True}, "shuffles the cases' dates"),
        ("index < 0", {}, {"model": "binomial"}, "has no strata"),
        ("index < 0", {}, {"time_unit": "year"}, "one period only"),
        ("index < 0", {}, {"start": "2025"}, "ends before it starts"),
        ("index < 0", {}, {"end": "soon"}, "end must be a date"),
        ("index < 0", {}, {"time": "age"}, "holds no dates"),
        ("index < 0", {}, {"censuses": pd.DataFrame({"town": TOWNS, "population": 9})},
         "column 'age'"),
    ],
)  # fmt: skip
def test_bad_input_is_refused_with_its_rows(table, places, where, change, settings, message):
    table = table.astype({"cases": float, "people": float})
    table.loc[table.eval(where), list(change)] = list(change.values())
    with pytest.raises(DataError, match=message):
        _ = scan(table, places, **settings).clusters


def test_limits_bound_the_clusters(table, places):
    model = scan(table, places, max_radius=1.6, max_duration=1, direction="both")
    assert {(c.radius <= 1.6, len(c.periods)) for c in model.clusters} == {(True, 1)}
    assert {c.is_high for c in model.clusters} == {True, False}
    model.update(max_radius=None, centres=shapely.Point(3.5, 0.5), max_duration=2)
    assert model.table.loc[1, "names"] == "B, C"
    assert (model.clusters[0].centre, model.clusters[0].radius) == (0, 1.5)


def test_flexible_window_follows_the_neighbours_of_the_places(table, places):
    model = scan(table, places, window="flexible", prospective=True)
    assert model.table.loc[1, "names"] == "B, C"
    apart = np.eye(6, k=1)
    apart[1, 2] = 0
    model.adjacency = apart
    assert set(model.table["names"][:2]) == {"B", "C"}


def test_the_analysis_is_saved_written_as_code_and_run_on_an_executor(table, places, tmp_path):
    censuses = table.rename(columns={"people": "population"}).drop(columns="cases")
    model = scan(table, places, population=None, censuses=censuses, end=WEEKS[6], max_duration=2)
    model.save(tmp_path / "a.geostat")
    pd.testing.assert_frame_equal(gw.load(tmp_path / "a.geostat").table, model.table)
    with ThreadPoolExecutor(2) as executor:
        twin = gw.ScanModel(model.data, **model.settings | {"executor": executor})
        pd.testing.assert_frame_equal(twin.table, model.table)
    model.export(tmp_path / "cells.csv", "Regions by period")
    assert len(pd.read_csv(tmp_path / "cells.csv")) == 6 * 7

    example = gw.ScanModel(
        gw.datasets.nc_outbreak(), strata="age", prospective=True, replications=9
    )
    exec(example.to_python().replace("gw.ScanPanel(model)", ""), made := {})
    assert made["model"].settings == example.settings
    assert {"Wayne", "Lenoir", "Greene", "Duplin"} <= set(example.table.loc[1, "names"].split(", "))
