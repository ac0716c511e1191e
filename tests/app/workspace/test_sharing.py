"""One dataset: what is chosen in one tab holds in the others."""

import numpy as np
import pandas as pd
import pytest

import geostat_widgets as gw

pytestmark = pytest.mark.usefixtures("no_views")
AREA_TABS = ("Areas", "Autocorrelation", "Scan", "Power", "Change zones")


def models(board, *titles):
    return [board.show(title) or board.model for title in titles]


@pytest.mark.parametrize("opened_before", [False, True])
def test_the_columns_and_rows_chosen_in_areas_hold_in_every_tab(explore, towns, opened_before):
    board = explore(towns)
    areas = models(board, *AREA_TABS[: 5 if opened_before else 1])[0]
    cases = ({"cases_2023", "cases_2024"} - {areas.value}).pop()
    areas.update(value=cases, denominator="adults", name_column="old_name")
    areas.update(excluded=[3, 5], selected=[7])
    _, moran, scan, power, zones = models(board, *AREA_TABS)
    assert (moran.value, moran.denominator, moran.name_column) == (cases, "adults", "old_name")
    assert (scan.cases, scan.population, scan.label) == (cases, "adults", "old_name")
    assert (power.population, zones.value, zones.population) == ("adults", cases, "adults")
    for model in (moran, scan, power, zones):
        assert (model.excluded, model.selected) == ((3, 5), (7,))
    kept = towns.drop(index=[3, 5])
    alone = gw.AutocorrelationModel(kept, cases, denominator="adults", rate_adjusted=True)
    assert moran.moran.statistic == pytest.approx(alone.moran.statistic)


def test_choices_made_in_scan_reach_areas_but_a_measurement_is_no_count(explore, towns):
    areas, scan = models(explore(towns, "income"), "Areas", "Scan")
    scan.update(cases="cases_2024", population="adults")
    assert (areas.value, areas.denominator) == ("cases_2024", "adults")
    areas.value = "income"
    assert (areas.denominator, scan.cases, scan.population) == (None, "cases_2024", "adults")


def test_a_clicked_area_is_selected_in_the_tabs_that_know_no_click(explore, towns):
    areas, moran, scan = models(explore(towns), "Areas", "Autocorrelation", "Scan")
    areas.clicked = 6
    assert (moran.clicked, moran.selected, scan.selected) == (6, (), (6,))
    scan.selected = [2]
    assert (areas.clicked, areas.selected, moran.selected) == (None, (2,), (2,))


def test_an_excluded_sample_stays_out_until_any_tab_restores_it(explore, soil):
    board = explore(soil, "lead")
    board.model.exclude(11)
    kriging, moran, events = models(board, "Kriging", "Autocorrelation", "Point pattern")
    assert moran.excluded == events.excluded == (11,)
    moran.restore()
    kriging.selected_sample = 4
    assert kriging.excluded == events.excluded == ()
    assert moran.selected == events.selected == (4,)


def test_time_holds_and_rows_are_matched_where_a_tab_keeps_one_period(explore, towns, tmp_path):
    years = pd.concat([towns.assign(season=year) for year in (2023, 2024)], ignore_index=True)
    board = explore(gw.ScanModel(years, "cases_2024", population="adults", time="season"))
    board.model.excluded = [2, 18]
    areas, zones = models(board, "Areas", "Change zones")
    assert (areas.group_by, areas.groups, areas.excluded) == ("season", ("2024",), (2, 18))
    assert (len(zones.data), zones.excluded) == (16, (2,))
    zones.exclude(5)
    assert areas.excluded == (2, 18, 21)
    board.save(tmp_path / "years.geostat")
    again = explore(tmp_path / "years.geostat").model
    assert (len(again.data), again.excluded) == (16, (2, 5))


def test_areas_warns_of_strata_that_only_a_scan_can_add_up(explore, towns):
    rows = [towns.assign(season=year, age=age) for year in (2023, 2024) for age in ("young", "old")]
    table = pd.concat(rows, ignore_index=True)
    scan = gw.ScanModel(table, "cases_2024", population="adults", time="season", strata=["age"])
    [areas] = models(explore(scan), "Areas")
    assert any("16 lie hidden" in warning for warning in areas.warnings)


def test_a_preset_of_the_power_study_excludes_nothing_elsewhere(explore):
    areas, power = models(explore(gw.datasets.tokyo_mortality()), "Areas", "Power")
    power.use_preset("A")
    assert len(power.excluded) > 100 and areas.excluded == ()


def test_settings_stay_with_their_variable_whichever_tab_changes_it(explore, soil, tmp_path):
    board = explore(soil, "cadmium")
    kriging, moran = models(board, "Kriging", "Autocorrelation")
    own = {"threshold": 0.8, "contour_levels": (1.0, 2.0), "family": "Gau", "bounds": (0.0, 9.0)}
    kriging.update(**own, transform="log", nugget=0.01)
    before = kriging.surface.prediction
    moran.value = "lead"
    assert (kriging.value, kriging.threshold, kriging.contour_levels) == ("lead", None, None)
    kriging.threshold = 120
    board.save(tmp_path / "soil.geostat")
    published = models(explore(tmp_path / "soil.geostat", uploads=False), "Kriging")[0]
    for model in (kriging, published):
        model.value = "cadmium"
        assert {name: getattr(model, name) for name in own} == own
        np.testing.assert_array_equal(model.surface.prediction, before)
        model.value = "lead"
        assert model.threshold == 120


def test_opened_files_stay_in_the_list_with_all_their_tabs(explore, soil, towns, tmp_path):
    soil.to_csv(tmp_path / "soil.csv", index=False)
    board = explore()
    board.load(tmp_path / "soil.csv", "lead")
    board.model.threshold = 90
    board.show("Autocorrelation")
    board.load(towns)
    board.load(tmp_path / "soil.csv")
    assert board._chooser.options[:3] == ("soil", "Your data", "soil (2)")
    board._chooser.value = "soil"
    assert board._tabs.value == "Autocorrelation"
    assert models(board, "Kriging")[0].threshold == 90
