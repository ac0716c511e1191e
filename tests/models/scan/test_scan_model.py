import warnings

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from scipy import sparse

import geostat_widgets as gw
from geostat_widgets.core._scan import RunTime
from geostat_widgets.geodata._roles import Roles, guess_baseline, guess_cases
from geostat_widgets.models._regions import Windowing
from geostat_widgets.models._scan import Reporting, Search, searching


def says(model, text):
    return any(text in notice for notice in model.notices)


def found(model):
    return [c.regions.tolist() for c in model.clusters if c.p_value <= 0.05]


@pytest.mark.parametrize("name", ["nc_sids", "ny_leukemia", "tokyo_kanagawa"])
def test_bundled_data_give_the_clusters_of_rflexscan(reference, tokyo, name):
    data = tokyo.iloc[159:] if name == "tokyo_kanagawa" else getattr(gw.datasets, name)()
    if name == "ny_leukemia":
        data["Cases"] = np.floor(data["Cases"])
    model = gw.ScanModel(data)
    for run in reference(f"scan_{name}")["runs"]:
        model.update(window=run["window"], max_regions=run["max_regions"])
        for ours, theirs in zip(model.clusters[:3], run["clusters"], strict=True):
            assert ours.regions.tolist() == theirs["regions"]
            assert ours.llr == pytest.approx(theirs["llr"], rel=1e-9)
            p = theirs["p_value"]
            assert abs(ours.p_value - p) <= 4 * np.sqrt(2 * p * (1 - p) / 999)


def test_results_keep_the_index_and_leave_the_data_alone(squares):
    shuffled = squares.sample(frac=1, random_state=1)
    shuffled.loc["a", "cases"] = np.nan
    before = shuffled.copy()
    model = gw.ScanModel(shuffled, window="flexible")
    regions = model.regions
    assert regions.index.equals(shuffled.index)
    assert sorted(regions.index[regions.cluster == 1]) == ["g", "h"]
    assert sorted(shuffled.index[model.clusters[0].regions]) == ["g", "h"]
    assert np.isnan(regions.expected["a"])
    assert regions.expected.sum() == pytest.approx(145)
    assert says(model, "1 row is left out for a missing or infinite cases (a)")
    pd.testing.assert_frame_equal(shuffled, before)


def test_table_holds_the_figures_of_the_formula(squares):
    e = 150 * 2003 / 20040
    llr = 60 * np.log(60 / e) + 90 * np.log(90 / (150 - e))
    top = gw.ScanModel(squares, window="flexible").table.loc[1]
    assert top.tolist()[:6] == pytest.approx([2, 60, e, 60 / e, llr, 0.001])
    assert top["names"] == "g, h"


def test_binomial_model_and_share_limit_reach_the_scan(squares):
    options = {"model": "binomial", "max_share": 0.06, "replications": 99, "seed": 3}
    model = gw.ScanModel(squares, **options)
    xy = shapely.get_coordinates(squares.centroid)
    direct = gw.core.scan(xy, squares.cases, squares.people, None, max_regions=None, **options)
    assert model.null_maxima.tolist() == direct.null_maxima.tolist()
    assert found(model) == [[6], [7]]


def test_settings_give_the_same_analysis_and_every_export_is_a_table(squares):
    links = sparse.eye_array(20, k=1)
    model = gw.ScanModel(squares, window="flexible", adjacency=links, excluded=[0], replications=19)
    twin = gw.ScanModel(model.data, **model.settings)
    for result in model._exports.values():
        ours, theirs = (result.__get__(each, gw.ScanModel) for each in (model, twin))
        if result.name in ("periods", "by_period", "replay"):
            assert ours is None
            continue
        assert len(ours)
        pd.testing.assert_frame_equal(theirs, ours)


def test_three_windows_are_compared_and_one_that_cannot_run_is_explained(squares):
    squares["cases"] = np.where(np.isin(np.arange(20), range(5)), 30, 5)
    model = gw.ScanModel(squares, max_regions=5, replications=19)
    assert model.comparison.index.tolist() == ["circular", "flexible", "annealing"]
    assert model.comparison.names["annealing"] == "a, b, c, d, e"
    assert model.comparison.llr["circular"] < model.comparison.llr["annealing"]
    wide = gw.ScanModel(gw.datasets.nc_sids(), max_regions=70, replications=1, max_clusters=1)
    assert wide.comparison.index.tolist() == ["circular", "annealing"]
    assert says(wide, "at most 62 regions")


def test_display_settings_and_going_back_to_a_window_scan_nothing_again(squares):
    model = gw.ScanModel(squares, replications=19)
    first = model.result
    model.update(window="flexible", selected_cluster=0)
    assert model.result is not first
    model.update(window="circular", alpha=0.01, layer="ratio")
    assert model.result is first
    assert model.selected_cluster is None


def test_choosing_a_population_drops_the_expected_counts(squares):
    model = gw.ScanModel(squares.assign(expected=7.5))
    assert (model.population, model.expected) == (None, "expected")
    model.population = "people"
    assert (model.population, model.expected) == ("people", None)


@pytest.mark.parametrize(
    ("columns", "cases", "baseline"),
    [
        (
            {"county_id": [1, 2], "Pop2020": [90, 80], "cnt": [3, 1]},
            "cnt",
            {"population": "Pop2020"},
        ),
        ({"pop_density": [9, 9], "a": [900, 800], "b": [3, 1]}, "b", {"population": "a"}),
        ({"fit": [1.5, 2.5], "seen": [3, 1]}, "seen", {"expected": "fit"}),
        ({"人口": [90, 80], "死亡数": [3, 1]}, "死亡数", {"population": "人口"}),
        ({"death_rate": [0.1, 0.2], "deaths": [3, 1]}, "deaths", {}),
    ],
)
def test_columns_are_guessed_by_name_or_by_content(columns, cases, baseline):
    roles = Roles(pd.DataFrame(columns))
    role, guess = guess_baseline(roles, cases)
    assert guess_cases(roles).column == cases
    assert ({role: guess.column} if guess.column else {}) == baseline


@pytest.mark.parametrize(
    ("column", "value", "settings", "message"),
    [
        ("cases", -1, {}, r"cases is negative in 1 region \(c\)"),
        ("people", -1, {}, r"people is negative in 1 region \(c\)"),
        ("people", 0, {}, r"cases where none are expected, in 1 region \(c\)"),
        ("people", 2, {"model": "binomial"}, r"outnumber people in 1 region \(c\)"),
        ("cases", 5, {"population": "cases"}, "with itself"),
        (
            "cases",
            5,
            {"population": None, "expected": "people", "model": "binomial"},
            "Choose a pop",
        ),
        ("cases", 5, {"excluded": range(19)}, "at least 2"),
        ("cases", 5, {"max_share": 50}, "at most 1"),
        ("cases", 5, {"max_share": 0.01}, "Every region alone"),
        ("cases", 5, {"window": "square"}, "one of circular"),
        ("cases", 5, {"adjacency": np.eye(3)}, "20"),
    ],
)
def test_bad_input_names_its_cause_and_its_rows(squares, column, value, settings, message):
    squares.loc["c", column] = value
    with pytest.raises(gw.DataError, match=message):
        _ = gw.ScanModel(squares, "cases", **{"population": "people"} | settings).clusters


def test_a_wrong_guess_is_a_notice_and_data_with_no_numbers_are_refused(squares):
    squares.loc["c", "people"] = 0
    assert says(gw.ScanModel(squares), "where none are expected")
    with pytest.raises(gw.DataError, match="No column holds counts"):
        gw.ScanModel(squares[["geometry"]])


@pytest.mark.parametrize(
    ("change", "notice", "clusters"),
    [
        ({"cases": 0, "people": 0}, "No cases are expected in 1 region (c)", [[6, 7]]),
        ({"cases": 4.5}, "fractional in 1 region (c)", [[6, 7]]),
        ({"geometry": shapely.box(2, -2, 3, -1), "cases": 30}, "own: 1 region (c)", [[6, 7], [2]]),
        ({"geometry": shapely.box(1, 0, 2, 1)}, "1 region has several rows (b)", [[6, 7]]),
        ({"geometry": shapely.box(1.25, 0, 1.75, 1)}, "(b, c) share a centroid", [[6, 7]]),
        ({"geometry": None}, "left out for having no location (c)", [[6, 7]]),
    ],
)
def test_odd_regions_get_a_notice_and_a_right_result(squares, change, notice, clusters):
    for column, value in change.items():
        squares[column] = [value if row == "c" else old for row, old in squares[column].items()]
    model = gw.ScanModel(squares, window="flexible", replications=99)
    assert says(model, notice)
    assert found(model) == clusters


def test_no_cases_give_empty_tables(squares):
    model = gw.ScanModel(squares.assign(cases=0))
    assert says(model, "no cases")
    assert (len(model.table), len(model.comparison), model.regions.cluster.any()) == (0, 0, False)


def test_windowing_alone_links_a_corner_square_to_three_others(squares):
    assert Windowing.alone(squares).links[[0]].nonzero()[1].tolist() == [1, 5, 6]


def test_points_are_linked_by_triangles(squares):
    points = squares.set_geometry(squares.centroid)
    model = gw.ScanModel(points, window="flexible")
    assert found(model) == [[6, 7]]
    assert says(model, "Delaunay")
    in_line = points.set_geometry(shapely.points(np.arange(20) // 2 * 2, 0))
    assert found(gw.ScanModel(in_line, window="flexible")) == [[6, 7]]


def test_borders_with_no_shared_corner_are_linked_on_request_or_if_they_are_the_rule(tokyo):
    model = gw.ScanModel(tokyo.iloc[159:], window="flexible")
    assert says(model, "58 pairs of regions touch but share no corner point")
    links = Windowing.of(model).links.nnz
    model.contiguity = "touch"
    assert Windowing.of(model).links.nnz == links + 2 * 58
    k = np.arange(6)
    stairs = gpd.GeoDataFrame(
        {"cases": [1, 1, 30, 30, 1, 1]}, geometry=shapely.box(k, k / 2, k + 1, k / 2 + 1)
    )
    assert found(gw.ScanModel(stairs, window="flexible")) == [[2, 3]]


def test_views_wait_with_a_long_scan_until_it_is_started(squares, monkeypatch, watch):
    def forecast(windows, total, maps):
        return RunTime(11_000 if windows.kind == "flexible" else 0, False)

    monkeypatch.setattr(searching, "forecast", forecast)
    model = gw.ScanModel(squares, window="flexible", replications=19)
    assert says(model, "The flexible scan takes about 3 hours")
    shown = watch(model, Search.shown)
    assert shown == [None]
    assert list(Reporting.of(model).compared) == ["circular", "annealing"]
    model.run()
    assert [len(result.null_maxima) for result in shown[1:]] == [0, 19]
    model.max_regions = 9
    assert shown[-1] is None
    with warnings.catch_warnings(action="error"), pytest.raises(gw.DataNotice, match="3 hours"):
        _ = model.clusters


@pytest.mark.parametrize(
    ("name", "values", "baseline"),
    [
        *((name, [80.1, 79.5], "population") for name in ("life_expectancy", "life_exp", "exp")),
        ("Lebenserwartung", [80.1, 79.5], "population"),
        ("deaths_exp", [4.2, 6.1], "expected"),
        ("expected", [80.1, 79.5], "expected"),
    ],
)
def test_only_expected_cases_are_preferred_to_a_population(name, values, baseline):
    data = pd.DataFrame({"cases": [3, 7], name: values, "population": [900, 1400]})
    assert guess_baseline(Roles(data), "cases")[0] == baseline


def test_regions_keep_their_codes():
    cells = shapely.box(np.arange(4), 0, np.arange(4) + 1, 1)
    columns = {"code": ["01", "02", "03", "04"], "name": list("abcd"), "cases": [1, 9, 2, 1]}
    model = gw.ScanModel(gpd.GeoDataFrame(columns, geometry=cells), "cases", replications=99)
    assert model.regions["code"].tolist() == columns["code"]
