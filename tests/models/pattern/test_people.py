import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from rasterio import Affine, MemoryFile

import geostat_widgets as gw
from benchmarks import sizes_pattern as sizes
from benchmarks.sizes_pattern import SOURCE, SQUARE, TESTS, districts, exposed, in_towns, layer
from geostat_widgets.geodata._roles import Roles, guess_marker
from geostat_widgets.models._live import Engine
from geostat_widgets.models._pattern import Comparison

CASES = exposed(np.random.default_rng(1), 80, 8, in_towns)
CONTROLS = in_towns(np.random.default_rng(2), 200)
MIXED = layer(np.vstack([CASES, CONTROLS]), status=["case"] * 80 + ["control"] * 200)


def study(data=None, **settings):
    data = layer(CASES) if data is None else data
    return gw.PointPatternModel(data, layer(SOURCE), simulations=39, cell_size=2, **settings)


def remedied(model, words):
    (warning,) = model.warnings
    assert words in warning
    Engine.of(model).remedy(warning)
    assert not model.warnings
    return model


def noticed(model, text):
    return any(text in notice for notice in model.notices)


@pytest.mark.parametrize("name", ["towns, 30 cases", "controls, cases in h", "8 cases, very"])
def test_events_that_follow_the_towns_are_no_alarm(name):
    (condition,) = (each for each in sizes.CONDITIONS if name in each.name)
    rates = sizes.rejections(condition, 30)
    assert rates.pop("warned") == 0
    assert np.mean(list(rates.values())) <= 0.12


@pytest.mark.parametrize(
    "people", [{"controls": layer(CONTROLS)}, {"population": districts(20, in_towns)}]
)
def test_every_test_finds_a_planted_risk_and_the_map_outlines_it(people):
    model = study(**people)
    assert [getattr(model, test).p_value for test in TESTS] == [1 / 40] * 4
    high = model.risk_areas.query("risk == 'high'")
    assert high.contains(shapely.Point(*SOURCE)).tolist() == [True]
    assert high["cases"].iloc[0] > 1.4 * high["expected"].iloc[0]
    surface = model.risk_surface
    inside = shapely.contains_xy(high.geometry.iloc[0], *np.meshgrid(surface.x, surface.y))
    assert np.mean(inside != (surface.significant == 1)) < 0.002
    assert surface.relative_risk[surface.significant == 1].min() > 1
    assert model.source_table["expected"].tolist() == [pytest.approx(80)]
    assert model.layer == "risk" and not model.warnings


def test_without_people_a_significant_test_says_that_people_cluster_too():
    model = study(layer(CONTROLS[:60]))
    assert model.ripley_k.p_value <= 0.05
    assert noticed(model, "People cluster too")
    assert model.risk_surface is model.risk_areas is model.risk_test is None
    model.controls = layer(CONTROLS[60:])
    assert model.ripley_k.p_value > 0.05
    assert not noticed(model, "People cluster too")


def test_a_column_that_marks_the_cases_gives_the_same_as_two_layers():
    marked, apart = remedied(study(MIXED), "status tells"), study(controls=layer(CONTROLS))
    for test in TESTS:
        np.testing.assert_allclose(getattr(marked, test).simulated, getattr(apart, test).simulated)
    marked.case_value = "control"
    assert marked.ranking["nearest"].tolist() == [200]


def test_a_list_of_everyone_gives_the_same_as_one_without_the_cases():
    everyone, others = (study(controls=c, window=SQUARE) for c in (MIXED, layer(CONTROLS)))
    np.testing.assert_allclose(everyone.ripley_k.k_controls, others.ripley_k.k_controls)
    assert noticed(everyone, "taken out") and not noticed(others, "taken out")


def test_a_column_of_ones_and_noughts_is_not_the_weights_too():
    data = MIXED.assign(cases=(MIXED["status"] == "case") * 1).drop(columns="status")
    for model in remedied(study(data), "cases tells"), study(data, case_column="cases"):
        assert model.weights is None and model.ranking["nearest"].tolist() == [80]


def test_rows_of_a_third_kind_or_of_none_are_no_controls():
    model = study(
        MIXED.assign(status=[*MIXED["status"][:-3], "refused", "refused", None]),
        case_column="status",
    )
    assert len(Comparison.of(model).used_controls) == 197
    assert noticed(model, "3 rows are left out for being neither")


@pytest.mark.parametrize(
    ("name", "values", "found"),
    [
        ("group", ["Case", "Control"], True),
        ("区分", ["症例", "対照"], True),
        ("isCase", [True, False], True),
        ("case_control", [0, 1], True),
        ("infected", ["yes", "no"], True),
        ("case", [1, 2], False),
        ("cases", [0, 1, 2], False),
        ("status", [0, 1], False),
        ("sex", ["f", "m"], False),
    ],
)
def test_only_a_column_that_says_so_is_taken_to_mark_cases(name, values, found):
    assert guess_marker(Roles(pd.DataFrame({name: values * 9}))).column == (name if found else None)


def test_counts_by_place_give_the_same_as_a_row_for_each_person():
    rounded = [10 * np.round(xy / 10) for xy in (CASES, CONTROLS)]
    counted = [
        layer(xy, count=n) for xy, n in (np.unique(r, axis=0, return_counts=True) for r in rounded)
    ]
    rows, sums = (
        study(cases, controls=controls, window=SQUARE)
        for cases, controls in (map(layer, rounded), counted)
    )
    np.testing.assert_allclose(rows.ripley_k.difference, sums.ripley_k.difference, atol=1e-9)
    np.testing.assert_allclose(rows.nearest_test.simulated, sums.nearest_test.simulated)


def test_households_move_as_one_among_controls_and_after_the_button_in_a_population():
    data = layer(CASES, cases=np.arange(80) % 4 + 1)
    by_census = remedied(study(data, population=districts(8, in_towns)), "household")
    for model in study(data, controls=layer(CONTROLS)), by_census:
        assert sorted(Comparison.of(model).at_risk.size) == sorted(data["cases"])


@pytest.mark.parametrize("kind", ["controls", "population"])
def test_people_from_beyond_the_area_of_the_events_get_a_warning_and_a_window(kind):
    homes = in_towns(np.random.default_rng(3), 700)
    people = layer(homes[200:]) if kind == "controls" else districts(20, in_towns)
    model = study(layer(homes[:200][homes[:200, 0] < 50]), **{kind: people})
    assert model.nearest_test.p_value <= 0.05
    assert remedied(model, "beyond the outermost events").nearest_test.p_value > 0.05


def test_places_with_a_population_are_not_taken_for_single_controls_in_silence():
    model = remedied(study(controls=districts(8, in_towns)), "counts as one person")
    assert model.controls is None and len(model.population) == 64


def test_a_population_as_areas_points_or_a_raster_gives_the_same_test(tmp_path):
    areas = districts(10, in_towns)
    grid = areas["population"].to_numpy().reshape(10, 10).T[::-1]
    shape = {"width": 10, "height": 10, "count": 1, "dtype": "float64"}
    with MemoryFile() as file:
        with file.open(driver="GTiff", transform=Affine(10, 0, 0, 0, -10, 100), **shape) as raster:
            raster.write(grid, 1)
        (path := tmp_path / "people.tif").write_bytes(file.read())
    first, *others = (
        study(population=people).nearest_test
        for people in (areas, areas.set_geometry(areas.centroid), path)
    )
    assert first.statistic == pytest.approx(np.hypot(*(CASES // 10 * 10 + 5 - SOURCE).T).mean())
    for other in others:
        np.testing.assert_allclose(other.simulated, first.simulated)


def test_a_window_cuts_the_population_and_events_where_nobody_lives_are_reported():
    halves = gpd.GeoDataFrame(
        {"people": [100, 300, 0]}, geometry=shapely.box([0, 40, 80], 0, [40, 80, 100], 100)
    )
    model = study(
        layer([[30, 5], [50, 50], [60, 9], [95, 5]]),
        population=halves,
        window=shapely.box(20, 0, 100, 100),
    )
    assert Comparison.of(model).at_risk.people.tolist() == [50, 300]
    assert noticed(model, "cuts 1 area") and "has nobody (Row 5)" in model.warnings[0]


def test_the_crs_of_the_controls_does_not_matter():
    cases, controls = (
        layer(100 * xy + [180_000, 330_000]).set_crs(28992) for xy in (CASES, CONTROLS)
    )
    one, other = (
        gw.PointPatternModel(cases, controls=c, simulations=39)
        for c in (controls, controls.to_crs(4326))
    )
    np.testing.assert_allclose(one.ripley_k.difference, other.ripley_k.difference, rtol=0.01)
    assert other.risk_areas.crs == cases.crs


@pytest.mark.parametrize(
    "people",
    [
        {"case_column": "status", "case_value": "control"},
        {"controls": layer(CONTROLS)},
        {"population": districts(4, in_towns), "population_column": "population"},
    ],
)
def test_the_people_are_saved_written_as_code_and_exported(people, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    model = study(MIXED[40:120], layer="density", together=True, **people)
    model.save("analysis.geostat")
    names = {}
    exec(model.to_python().rpartition("gw.PointPatternPanel")[0], names)
    for twin in gw.load("analysis.geostat"), names["model"]:
        assert twin.layer == "density" and twin.together
        np.testing.assert_array_equal(twin.risk_test.simulated, model.risk_test.simulated)
    model.export("k.csv", "ripley_k_table")
    np.testing.assert_allclose(pd.read_csv("k.csv")["difference"], model.ripley_k.difference)
    model.export("risk.tif", "Relative risk")
    model.export("areas.gpkg", "risk_areas")
    assert len(gpd.read_file("areas.gpkg")) == len(model.risk_areas)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"controls": layer(CONTROLS + 5000)}, "far from all events"),
        ({"controls": layer(CONTROLS + 500), "window": SQUARE}, "No control lies in the window"),
        ({"controls": layer(CONTROLS[:1])}, "two controls"),
        ({"case_column": "status", "case_value": "ill"}, "Choose from: case, control"),
        ({"population": districts(1, in_towns)}, "one area"),
        ({"population": districts(2, in_towns).assign(population=-5)}, "negative in 4 rows"),
        ({"population": districts(2, in_towns).assign(population=0)}, "Nobody lives"),
        ({"population": districts(2, in_towns)[["geometry"]]}, "no column of numbers"),
        ({"population": districts(2, in_towns), "population_column": "souls"}, "souls"),
    ],
)
def test_bad_people_are_named(settings, message):
    with pytest.raises(gw.DataError, match=message):
        _ = study(MIXED, **settings).ripley_k
