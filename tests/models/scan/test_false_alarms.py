import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from scipy import sparse

import geostat_widgets as gw


def grid(side, **columns):
    y, x = np.divmod(np.arange(side * side), side)
    return gpd.GeoDataFrame(columns, geometry=shapely.box(x, y, x + 1, y + 1))


def planted(side, hot, risk, seed=0, **settings):
    cases = np.random.default_rng(seed).poisson(np.where(hot, 10 * risk, 10))
    data = grid(side, cases=cases, people=1000, name=[f"R{k}" for k in range(side * side)])
    return gw.ScanModel(data, "cases", population="people", replications=99, **settings)


def press(model, words):
    [warning] = [warning for warning in model.warnings if words in warning]
    model.update(**warning.remedy.settings)
    assert not any(words in warning for warning in model.warnings)
    return warning


@pytest.mark.parametrize("name", ["nc_sids", "tokyo_mortality"])
def test_the_button_allows_for_the_overdispersion_of_real_data(name):
    model = gw.ScanModel(getattr(gw.datasets, name)(), replications=99)
    before = model.table
    press(model, "overdispersion")
    assert model.table.llr[1] == before.llr[1]
    assert model.table.p_value[3] > before.p_value[3]
    assert "overdispersed=True" in model.to_python()


@pytest.mark.parametrize(
    "limits",
    [{}, {"max_share": 0.03}, {"max_share": 0.5, "max_regions": 9}, {"window": "flexible"}],
)
def test_the_button_makes_room_for_a_cluster_that_the_limit_splits(limits):
    y, x = np.divmod(np.arange(400), 20)
    hot = np.hypot(y - 8, x - 8) < 4.5
    model = planted(20, hot, 1.7, **limits)
    assert ", around R" in press(model, "size limit")
    assert hot[model.clusters[0].regions].sum() >= 0.9 * hot.sum()
    assert not model.warnings


@pytest.mark.parametrize("window", ["flexible", "annealing"])
def test_a_long_cluster_outgrows_the_limit_along_its_borders(window):
    hot = np.isin(np.arange(64), range(25, 31))
    model = planted(8, hot, 4, window=window, max_regions=4)
    press(model, "size limit")
    assert set(np.flatnonzero(hot)) <= set(model.clusters[0].regions)


@pytest.mark.parametrize("spots", [[44, 45, 54, 55], [21, 22, 31, 32, 25, 26, 35, 36]])
def test_clusters_that_fit_bring_no_warning(spots):
    hot = np.isin(np.arange(100), spots)
    models = [planted(10, hot, 3, seed, max_regions=6) for seed in range(20)]
    assert sum(bool(model.warnings) for model in models) <= 2


@pytest.fixture
def by_age():
    """Three age groups in each of 25 squares, in no order, and the same table added up."""
    rng = np.random.default_rng(1)
    regions, risk = grid(5, name=[f"R{k}" for k in range(25)]), np.ones(25)
    risk[[6, 7]] = 3
    people = rng.integers(500, 900, (3, 25))
    cases = rng.poisson(people * risk / 100)
    groups = [regions.assign(cases=c, people=p) for c, p in zip(cases, people, strict=True)]
    groups[1].geometry = groups[1].geometry.reverse()
    groups[2].geometry = [shapely.MultiPolygon([shape]) for shape in regions.geometry]
    long = pd.concat([groups[0], pd.concat(groups[1:]).sample(frac=1, random_state=1)])
    return long.reset_index(drop=True), regions.assign(cases=cases.sum(0), people=people.sum(0))


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"window": "flexible", "max_regions": 5},
        {"model": "binomial", "overdispersed": True},
        {"population": None},
    ],
)
@pytest.mark.parametrize("as_points", [False, True])
def test_rows_of_one_region_give_the_scan_of_their_sums(by_age, settings, as_points):
    long, summed = (
        gw.ScanModel(
            data.set_geometry(data.centroid) if as_points else data,
            "cases",
            **{"population": "people", "replications": 39} | settings,
        )
        for data in by_age
    )
    pd.testing.assert_frame_equal(long.table, summed.table)
    assert any("25 regions have several rows (R0, R1" in notice for notice in long.notices)
    top, rows = long.clusters[0], long.regions
    assert sorted(rows.name.iloc[top.regions]) == sorted(3 * summed.table.names[1].split(", "))
    inside = rows[rows.cluster == 1]
    assert [inside.cases.sum(), inside.expected.sum()] == pytest.approx([top.cases, top.expected])


def test_a_row_that_is_left_out_takes_only_itself_from_its_region(by_age):
    long, summed = by_age
    summed.loc[6, ["cases", "people"]] -= long.loc[6, ["cases", "people"]].astype(int)
    ours = gw.ScanModel(long, "cases", excluded=[6], replications=39)
    pd.testing.assert_frame_equal(ours.table, gw.ScanModel(summed, "cases", replications=39).table)


def test_regions_are_neighbours_if_any_of_their_rows_are(by_age):
    long, _ = by_age
    ends = [np.flatnonzero(long.name == name)[-1:] for name in ("R6", "R7")]
    links = sparse.csr_array(([1.0], ends), shape=(75, 75))
    model = gw.ScanModel(long, "cases", window="flexible", adjacency=links, replications=19)
    assert model.table.names[1] == "R6, R7"


def test_a_total_that_is_repeated_in_each_row_is_warned_of(by_age):
    long, _ = by_age
    long["people"] = long.groupby("name").people.transform("sum")
    model = gw.ScanModel(long.iloc[:60], "cases", population="people", replications=19)
    assert any("same in all rows of a region" in warning for warning in model.warnings)


def test_periods_are_not_added_up_like_age_groups(by_age):
    long, _ = by_age
    years = pd.concat([long.assign(year=2020, cases=1), long.assign(year=2021)], ignore_index=True)
    years.attrs["time"] = "year"
    ours, last = (gw.ScanModel(data, "cases", replications=19) for data in (years, long))
    assert ours.time == "year"
    assert ours.periods["cases"].tolist() == [len(long), last.regions["cases"].sum()]


def test_the_laboratory_plants_and_counts_whole_regions(by_age):
    settings = {"population": "people", "tests": "circular", "trials": 50, "replications": 99}
    long, summed = (gw.PowerModel(data, hotspots=[[6]], **settings) for data in by_age)
    for model in (long, summed):
        model.toggle(7)
        model.add_test("most", lambda cases: [cases.argmax()])
    pd.testing.assert_frame_equal(long.summary, summed.summary)
    assert (long.detection.hotspot.sum(), long.drawn.cases.sum()) == (6, long.total_cases)
    long.toggle(int(np.flatnonzero(long.data.name == "R6")[-1]))
    assert set(long.data.name.iloc[list(long.hotspots[0])]) == {"R7"}


def test_the_laboratory_counts_the_false_alarms_of_noise_before_and_after_the_button():
    model = gw.PowerModel(
        grid(8, people=np.full(64, 100)),
        population="people",
        hotspots=[[9, 10, 17, 18]],
        total_cases=1000,
        tests="circular",
        max_regions=6,
        trials=400,
        replications=499,
    )
    assert model.false_alarms.rate["circular"] == pytest.approx(0.05, abs=0.04)
    assert not model.warnings
    model.noise = 0.3
    assert model.false_alarms.rate["circular"] > 0.6
    press(model, "false alarms")
    assert model.false_alarms.rate["circular"] <= 0.07
    assert model.summary.usual_power["circular"] > 0.9
