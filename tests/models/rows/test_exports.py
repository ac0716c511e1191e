"""Every exported table says what it holds, and a table of rows joins back to the user's file."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

import geostat_widgets as gw
from geostat_widgets.models._live import Engine

LEAD = "lead (mg/kg)"


@pytest.fixture
def csv(tmp_path):
    def exported(model, what):
        model.export(tmp_path / "out.csv", what)
        return pd.read_csv(tmp_path / "out.csv")

    return exported


@pytest.mark.parametrize(
    ("kind", "variable", "denominator"),
    [
        ("kriging", "lead", None),
        ("areas", "cases", "population"),
        ("autocorrelation", "cases", "population"),
        ("scan", "cases", "population"),
        ("areal", "cases", "population"),
        ("pattern", "events", None),
    ],
)
def test_every_table_names_the_variable_and_keeps_the_columns_of_its_result(
    builders, csv, kind, variable, denominator
):
    data, build = builders[kind]
    model = build(data)
    engine, checked = Engine.of(model), 0
    for title, cell in engine.exports.items():
        if title in ("Teaching grid", "Window comparison") or (result := engine.read(cell)) is None:
            continue
        table, checked = csv(model, title), checked + 1
        assert table["variable"].str.startswith(variable).all(), title
        assert denominator is None or set(table["denominator"]) == {denominator}, title
        if isinstance(result, pd.DataFrame):
            own = result.select_dtypes("number").astype(float)
            np.testing.assert_allclose(table[own.columns], own, err_msg=title)
    assert checked >= 3


@pytest.mark.parametrize(
    ("kind", "what", "theirs", "ours"),
    [
        ("kriging", "Validation", LEAD, f"observed {LEAD}"),
        ("areas", "Choropleth", "rate", "value"),
        ("areas", "Hot spots", "rate", "cases per 1,000 population"),
        ("areas", "Observed over expected", "cases", "observed cases"),
        ("autocorrelation", "Local Moran", "rate", "cases per 1,000 population"),
        ("autocorrelation", "Local Gi", "rate", "value"),
        ("autocorrelation", "Local Gi*", "rate", "value"),
        ("autocorrelation", "Black and white", "rate", "value"),
        ("scan", "Regions", "cases", "cases"),
        ("areal", "Volume check", "cases", "value"),
        ("pattern", "Events", LEAD, LEAD),
    ],
)
@pytest.mark.parametrize("has_codes", [True, False])
def test_a_table_of_rows_joins_back(builders, csv, kind, what, theirs, ours, has_codes):
    data, build = builders[kind]
    key, own = "code" if "code" in data else "sample_id", pd.DataFrame(data).copy()
    if "cases" in own:
        own["rate"] = 1000 * own["cases"] / own["population"]
    if not has_codes:
        data, key = data.drop(columns=[key, "NAME"], errors="ignore"), "spreadsheet_row"
        own[key] = np.arange(len(own)) + 2
    table = csv(build(data, excluded=[4]), what).sample(frac=1, random_state=0)
    assert kind == "kriging" or table.loc[table["excluded"], key].tolist() == [own[key][4]]
    joined = own.drop(4)[[key, theirs]].set_axis([key, "own"], axis=1).merge(table, validate="1:1")
    assert len(joined) == len(own) - 1
    np.testing.assert_allclose(joined[ours], joined["own"])


def test_validation_marks_its_logs_and_gives_the_variable_s_own_units(builders, csv, tmp_path):
    data, build = builders["kriging"]
    data.loc[9, "geometry"] = data.geometry[2]
    table = csv(model := build(data), "Validation")
    assert set(table["scale"]) == {"natural log"} and set(table["unit"]) == {"mg/kg"}
    for name in "observed", "predicted":
        np.testing.assert_allclose(table[f"{name} {LEAD}"], np.exp(table[name]))
    assert table.loc[table["rows_averaged"] == 2, "sample_id"].tolist() == [data.sample_id[2]]
    model.export(tmp_path / "out.gpkg", "Validation")
    assert {"sample_id", "scale"} <= set(gpd.read_file(tmp_path / "out.gpkg"))


def test_validation_in_time_joins_by_station_and_date(soil, csv):
    days = pd.concat([soil.assign(day=f"0{k}/05/2024", z=soil[LEAD] + k) for k in (1, 2)])
    days = days.reset_index(drop=True)
    model = gw.KrigingModel(days, "z", time="day", day_first=True, period=1)
    joined = days.merge(csv(model, "Validation"), on=["sample_id", "day"], validate="1:1")
    assert joined["observed"].tolist() == pytest.approx((soil[LEAD] + 2).tolist())


def test_a_scan_over_time_joins_by_the_regions_codes(builders, csv):
    data, build = builders["scan"]
    years = pd.concat([data.assign(year=year) for year in (2021, 2022, 2023)], ignore_index=True)
    model = build(years, time="year")
    for what in "Regions", "Regions by period":
        totals = csv(model, what).groupby(["code", "name"])["cases"].sum()
        assert totals.to_dict() == (3 * data.set_index(["code", "NAME"])["cases"]).to_dict()


def test_the_choropleth_keeps_the_values_while_the_map_shows_residuals(builders, csv):
    data, build = builders["areas"]
    before, after = (csv(build(data, layer=layer), "Choropleth") for layer in ("value", "residual"))
    own = after[["value", "value_class", "value_label"]]
    assert own.to_numpy().tolist() == before[["value", "class", "label"]].to_numpy().tolist()
    assert set(after["classes_of"]) == {"Residual of cases per 1,000 population"}
    assert "residual" in after and set(after["unit"]) == {"per 1,000 population"}


def test_moved_counts_are_called_counts_and_their_pieces_lead_to_their_sources(builders, csv):
    data, build = builders["areal"]
    model = build(data)
    result, atoms = csv(model, "Result"), csv(model, "Atoms")
    assert result["zone"].tolist() == list("WXYZ") and set(result["kind"]) == {"count"}
    assert result["estimated count of cases"].sum() == pytest.approx(data["cases"].sum())
    totals = atoms.groupby("source_code")["estimated count of cases"].sum()
    np.testing.assert_allclose(totals[data["code"]], data["cases"])
    # With one piece for each source, the names alone would tell them apart.
    model.target = data.dissolve()[["geometry"]]
    np.testing.assert_allclose(csv(model, "Atoms")["x"].sort_values(), np.sort(data.centroid.x))


def test_links_name_both_ends(builders, csv):
    data, build = builders["autocorrelation"]
    links, shapes = csv(build(data), "Weights"), data.set_index("code").geometry
    ends = (shapes[links[f"{end}_code"]] for end in ("focal", "neighbor"))
    assert gpd.GeoSeries.touches(*ends, align=False).all()


def test_the_ranking_leads_to_the_file_of_sources_but_for_an_added_one(builders, wells, csv):
    data, build = builders["pattern"]
    (model := build(data)).add_source(900, 900)
    ranking = csv(model, "Ranking of sources")
    joined = wells.merge(ranking, on="well_id", validate="1:1")
    assert joined["x"].tolist() == wells.geometry.x.tolist() and len(ranking) == 4


def test_a_user_s_own_column_keeps_its_name(builders, csv):
    data, build = builders["pattern"]
    table = csv(build(data.assign(variable="mine")), "Events")
    assert set(table["variable"]) == {"mine"} and set(table["variable_2"]) == {"events"}
