import numpy as np
import pandas as pd
import pytest

import geostat_widgets as gw
from geostat_widgets.geodata._roles import (
    Roles,
    amount_columns,
    date_columns,
    group_columns,
    guess_analysis,
    guess_baseline,
    guess_cases,
    guess_code,
    guess_group,
    guess_kind,
    guess_label,
    guess_name,
    guess_population,
    guess_rate,
    guess_time,
    guess_value,
    guess_weights,
    implied_bounds,
    numeric_columns,
)

random = np.random.default_rng(0)
PEOPLE = random.integers(500, 40_000, 40)
CASES = random.poisson(PEOPLE / 200)
EXPECTED = PEOPLE / 200.5
REAL = random.uniform(1, 90, 40)
PERCENT = random.integers(40, 90, 40)


def roles_of(columns, **chosen):
    table = pd.DataFrame(columns)
    table.attrs["roles"] = chosen
    return Roles(table)


def counts_in(roles):
    cases = guess_cases(roles).column
    setting, baseline = guess_baseline(roles, cases)
    return cases, {} if baseline.column is None else {setting: baseline.column}


@pytest.mark.parametrize(
    ("name", "analysis", "value", "rate", "labels"),
    [
        ("meuse", "samples", "cadmium", None, (None, None, None)),
        ("pm10_daily", "samples", "pm10", None, ("station", None, "station")),
        ("lucas_houses", "samples", "price", None, (None, None, None)),
        (
            "tokyo_mortality",
            "counts",
            "deaths",
            ("deaths", "expected"),
            ("name", "code", "prefecture"),
        ),
        ("ny_leukemia", "counts", "POP8", ("Cases", "POP8"), ("AREANAME", "AREAKEY", "AREANAME")),
        ("nc_sids", "counts", "BIR74", ("SID74", "BIR74"), ("NAME", "FIPS", None)),
        ("boston_tracts", "areas", "POP", None, ("TOWN", "poltract", "TOWN")),
        ("snow_deaths", "events", "deaths", None, (None, None, None)),
        ("snow_pumps", "events", None, None, (None, "pump", None)),
    ],
)
def test_the_bundled_data_leave_no_doubt(name, analysis, value, rate, labels):
    roles = Roles(getattr(gw.datasets, name)())
    verdict, guess = guess_analysis(roles), guess_value(roles)
    assert (verdict.answer, guess.column, guess_rate(roles)) == (analysis, value, rate)
    assert tuple(ask(roles).column for ask in (guess_name, guess_code, guess_group)) == labels
    assert not verdict.doubtful
    assert not guess.doubtful


def test_measurements_come_first_and_labels_last(points):
    columns = {"UID": PEOPLE, "year": 2000 + CASES % 9, "flat": 1, "AREA_KM2": REAL}
    columns |= {"facies": CASES % 3, "marked": CASES % 2, "Z": REAL, "nickel": REAL}
    roles = Roles(points(columns))
    order = ["nickel", "Z", "marked", "facies", "AREA_KM2", "flat", "year", "UID"]
    assert numeric_columns(roles) == order
    assert (guess_value(roles).others, guess_value(roles).doubtful) == (("Z", "marked"), False)
    assert guess_value(Roles(points(dict(list(columns.items())[:5])))).column is None


@pytest.mark.parametrize(
    ("columns", "value", "others", "words"),
    [
        ({"marked": CASES % 3}, "marked", (), "only 3 values"),
        ({"lfd": PEOPLE, "boron": REAL}, "lfd", ("boron",), "may be a code"),
        ({"lfd": random.permutation(60)[:40]}, None, ("lfd",), "looks like a numbering"),
    ],
)
def test_a_doubtful_variable_comes_with_its_reason_and_the_others(
    points, columns, value, others, words
):
    guess = guess_value(Roles(points(columns)))
    assert (guess.column, guess.others, guess.doubtful) == (value, others, True)
    assert words in guess.reason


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
        ({"BIR74": [9], "BIR79": [8], "SID79": [1]}, "SID79", {"population": "BIR79"}),
        ({"ob": CASES, "eb": EXPECTED, "POP75": REAL / 700}, "ob", {"expected": "eb"}),
        ({"jobs": PERCENT, "db64": CASES, "eb64": EXPECTED}, "db64", {"expected": "eb64"}),
        ({"cases": CASES, "POP75": REAL / 700}, "cases", {}),
        ({"cases": CASES, "pop_men": PEOPLE // 2, "pop": PEOPLE}, "cases", {"population": "pop"}),
        ({"cases": 0 * CASES, "people": 1000}, "cases", {"population": "people"}),
        ({"cases": CASES, "people": PEOPLE, "expected": 7.5}, "cases", {"expected": "expected"}),
        ({"y": CASES, "n": PEOPLE}, "y", {"population": "n"}),
        ({"NO_EXAM": PEOPLE, "NO_INF": CASES}, "NO_INF", {"population": "NO_EXAM"}),
        ({"AREA_KM2": PERCENT, "median_income": PEOPLE, "pct_old": PERCENT}, None, {}),
        ({"AREA_KM2": PERCENT, "population": PEOPLE}, None, {"population": "population"}),
    ],
)
def test_cases_and_their_baseline(columns, cases, baseline):
    assert counts_in(roles_of(columns)) == (cases, baseline)


@pytest.mark.parametrize(
    ("name", "values", "setting"),
    [
        *((name, [80.1, 79.5], "population") for name in ("life_expectancy", "life_exp", "exp")),
        ("life_exp", [4.2, 6.1], "population"),
        ("deaths_exp", [4.2, 6.1], "expected"),
        ("expected", [80.1, 79.5], "expected"),
    ],
)
def test_only_expected_cases_are_preferred_to_a_population(name, values, setting):
    roles = roles_of({name: values, "cases": [3, 7], "population": [900, 1400]})
    assert guess_baseline(roles, "cases")[0] == setting
    assert guess_cases(roles).column == "cases"


def test_a_population_below_the_cases_is_only_offered():
    guess = guess_population(roles_of({"cases": CASES + 9, "pop": CASES // 9}), "cases")
    assert (guess.column, guess.doubtful, guess.others) == (None, True, ("pop",))


def test_counts_that_no_name_bears_out_are_doubtful():
    roles = roles_of({"a": PEOPLE, "b": CASES})
    assert guess_cases(roles).doubtful
    assert guess_population(roles, "b").doubtful
    assert guess_rate(roles) is None
    assert guess_cases(roles, taken=["b"]).column == "a"


def test_amounts_are_offered_without_labels():
    roles = roles_of({"id": PEOPLE, "k": range(40), "rate": REAL, "cases": CASES, "name": "a"})
    assert amount_columns(roles) == ["rate", "cases"]


@pytest.mark.parametrize(
    ("name", "values", "kind", "doubtful"),
    [
        ("median_income", PEOPLE, "rate", False),
        ("pct_owners", PERCENT, "rate", False),
        ("total_income", PEOPLE, "count", False),
        ("T9001", PEOPLE, "count", False),
        ("T9001", [str(value) for value in PEOPLE], "count", False),
        ("T9001", PERCENT, "count", True),
        ("T9001", REAL, "rate", False),
        ("v", CASES, "count", False),
        ("expected", EXPECTED, "count", False),
        ("cases", EXPECTED, "count", True),
        ("net_jobs", CASES - 50, "rate", False),
    ],
)
def test_counts_are_shared_out_and_the_rest_averaged(areas, name, values, kind, doubtful):
    verdict = guess_kind(Roles(areas({name: values})), name)
    assert (verdict.answer, verdict.doubtful) == (kind, doubtful)


@pytest.mark.parametrize(
    ("name", "values", "bounds"),
    [
        ("rain", REAL, (0, None)),
        ("cover_pct", REAL, (0, 100)),
        ("Cu (%)", REAL / 100, (0, 100)),
        ("share", REAL / 100, (0, 1)),
        ("present", CASES % 2, (0, 1)),
        ("pct_of_normal", REAL * 2, (0, None)),
        ("temperature", REAL, (None, None)),
        ("flux", REAL - 9, (None, None)),
    ],
)
def test_bounds_follow_from_name_and_values(name, values, bounds):
    assert implied_bounds(roles_of({name: values}), name) == bounds


@pytest.mark.parametrize(
    ("columns", "at_points", "in_areas"),
    [
        ({"id": PEOPLE, "year": 2000 + CASES % 9}, "events", "areas"),
        ({"deaths": CASES}, "events", "areas"),
        ({"age": PERCENT, "case": CASES % 2}, "events", "areas"),
        ({"count": CASES, "ph": REAL}, "samples", "areas"),
        ({"elevation": PEOPLE}, "samples", "areas"),
        ({"AREA_KM2": REAL, "cases": CASES, "population": PEOPLE}, "counts", "counts"),
        ({"measles": CASES, "population": PEOPLE}, "counts", "counts"),
        ({"ob": CASES, "eb": EXPECTED}, "counts", "counts"),
        ({"households": PEOPLE // 3, "population": PEOPLE}, "samples", "areas"),
    ],
)
def test_the_analysis_suits_the_table(points, areas, columns, at_points, in_areas):
    found = [guess_analysis(Roles(build(columns))).answer for build in (points, areas)]
    assert found == [at_points, in_areas]


@pytest.mark.parametrize(
    ("name", "values", "weighs"),
    [("件数", CASES, True), ("weight", REAL, True), ("N", REAL, False), ("price", PEOPLE, False)],
)
def test_only_a_number_of_events_weighs_them(points, name, values, weighs):
    assert guess_weights(Roles(points({name: values}))).column == (name if weighs else None)


def test_rows_are_named_coded_grouped_and_dated():
    columns = {
        "OBJECTID": range(40),
        "GEOID": [f"{36000 + k}" for k in range(40)],
        "STATE_NAME": ["Ash", "Elm"] * 20,
        "parish": [f"Oak {k}" for k in range(40)],
        "year_built": 1900 + PERCENT,
        "month": CASES % 12 + 1,
        "sampled": pd.date_range("2020-01-01", periods=40),
    }
    roles = roles_of(columns)
    found = [ask(roles).column for ask in (guess_name, guess_code, guess_group, guess_time)]
    assert found == ["parish", "GEOID", "STATE_NAME", "sampled"]
    assert date_columns(roles) == ["year_built", "sampled"]
    assert {"STATE_NAME", "month"} <= set(group_columns(roles))
    assert guess_label(roles_of({"GEOID": columns["GEOID"]})).column == "GEOID"


def test_the_users_choices_win_and_leave_no_doubt():
    columns = {"cases": CASES, "expected": EXPECTED, "id": PEOPLE, "a": REAL, "b": REAL / 100}
    chosen = {"value": "id", "cases": "a", "population": "b", "name": "id", "time": "id"}
    roles = roles_of(columns, **chosen)
    guesses = [guess_value(roles), guess_cases(roles), guess_baseline(roles, "a")[1]]
    guesses += [guess_name(roles), guess_time(roles)]
    assert [guess.column for guess in guesses] == list(chosen.values())
    assert not any(guess.doubtful for guess in guesses)
    assert numeric_columns(roles)[0] == "id"


def test_a_choice_of_none_holds_and_one_of_an_absent_column_is_ignored():
    columns = {"cases": CASES, "expected": EXPECTED, "people": PEOPLE}
    assert counts_in(roles_of(columns, expected=None)) == ("cases", {"population": "people"})
    assert counts_in(roles_of(columns, cases="gone")) == ("cases", {"expected": "expected"})
    assert guess_value(roles_of(columns, value=None)).column is None


def test_a_chosen_measurement_makes_centroids_samples(points):
    table = points({"cases": CASES, "people": PEOPLE, "radon": REAL})
    table.attrs["roles"] = {"value": "radon"}
    assert guess_analysis(Roles(table)).answer == "samples"


def test_a_station_number_that_repeats_is_not_the_variable(points):
    numbers = {"STAID": [240, 240, 241, 7, 7, 1660], "PARID": [32, 32, 40, 9, 9, 311]}
    roles = Roles(points({**numbers, "plaid": [3, 8, 1, 6, 4, 9]}))
    assert guess_value(roles).column == "plaid"


def test_the_people_of_towns_are_not_kriged(points):
    people = {"population": [1200, 88000, 430, 15600, 2900, 640]}
    assert guess_analysis(Roles(points(people))).answer == "events"
    roles = Roles(points({**people, "pct_poor": [9.5, 14.1, 7.7, 20.3, 11.0, 5.2]}))
    assert (guess_analysis(roles).answer, guess_value(roles).column) == ("samples", "pct_poor")
