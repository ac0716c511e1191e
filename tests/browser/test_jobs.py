"""Three whole jobs with no code: from an uploaded file, through a reload, to the export."""

import json
import re
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.spatial.distance import cdist
from scipy.stats import norm

import geostat_widgets as gw
from tests.browser.judging import hit, tab_to
from tests.browser.launching import come_to_rest


def reference(name):
    return json.loads((Path(__file__).parents[1] / "reference" / f"{name}.json").read_text())


@pytest.fixture(scope="module")
def screen(voila):
    with voila.show("board = gw.explore(); board", ready=".gw-gallery") as shown:
        yield shown


def bring(screen, path, crs=None):
    screen.press("Open…")
    screen.upload("Choose a file…", path)
    screen.visible(".gw-summary").get_by_text("rows").wait_for()
    if crs:
        screen.visible(".gw-crs input").fill(crs)
        hit(screen, "Enter")
    screen.press("Open")
    come_to_rest(screen)


def go_to(screen, panel):
    screen.visible(".gw-panel-tabs button").get_by_text(panel, exact=True).click()
    come_to_rest(screen)


def reload_and_restore(voila, screen):
    screen.page.wait_for_timeout(400)
    come_to_rest(screen)
    screen.visible(".gw-kept").get_by_text("is kept").wait_for()
    voila.reload(screen, ready=".gw-gallery")
    screen.button("Restore").click()
    screen.visible(".gw-body").wait_for()
    come_to_rest(screen)
    assert screen.fits()


def exported(screen, title):
    if not screen.visible(".gw-popup").count():
        screen.press("Export")
    line = screen.visible(".gw-menu-line").filter(has=screen.page.get_by_text(title, exact=True))
    with screen.page.expect_download() as download:
        line.get_by_text("CSV").click()
    hit(screen, "Escape")
    return pd.read_csv(download.value.path())


def kriged(xy, z, places, nugget, partial_sill, range, **_):
    """Solve the textbook's system of ordinary kriging with a spherical variogram."""

    def bordered(others):
        u = np.minimum(cdist(xy, others) / range, 1)
        gamma = nugget * (u > 0) + partial_sill * (1.5 * u - 0.5 * u**3)
        return np.vstack([gamma, np.ones(len(others))])

    system = np.column_stack([bordered(xy), [*np.ones(len(xy)), 0]])
    weights = np.linalg.solve(system, bordered(places))
    return z @ weights[:-1], np.sqrt((weights * bordered(places)).sum(axis=0))


def test_soil_samples_above_a_limit(voila, screen, tmp_path):
    meuse, gstat = gw.datasets.meuse(), reference("geostatistics_meuse")
    survey = meuse.get_coordinates().assign(
        **{"Cd (mg/kg)": meuse.cadmium, "Zn (mg/kg)": meuse.zinc}
    )
    survey.loc[155] = 179_700, 331_000, 1.5, 1500
    survey.insert(0, "Sample", [f"S-{number:03}" for number in range(1, 157)])
    survey.to_csv(tmp_path / "survey.csv", sep=";", decimal=",", index=False)

    bring(screen, tmp_path / "survey.csv", crs="EPSG:28992")
    screen.choose("Variable", "Zn (mg/kg)")
    screen.choose("", "log")
    screen.type("Cutoff", 1500)
    screen.type("Width", 100)
    screen.press("Above a limit")
    screen.type("Limit", 500)
    screen.press("Table")
    tab_to(screen, "Search by name or code")
    screen.page.keyboard.type("S-156")
    for key in ("Enter", "ArrowDown", "Delete"):
        hit(screen, key)

    reload_and_restore(voila, screen)
    assert "Chance of Zn > 500 mg/kg" in screen.text(".gw-legend")
    cells = exported(screen, "Surface")
    mean, std = kriged(gstat["xy"], gstat["z"], cells[["x", "y"]], **gstat["fits"][0])
    assert cells["prediction"].to_numpy() == pytest.approx(np.exp(mean), rel=1e-3)
    chance = 100 * norm.sf(np.log(500), mean, std)
    assert cells["exceedance"].to_numpy() == pytest.approx(chance, abs=0.05)
    cell = np.diff(np.unique(cells["x"])).min() ** 2 / 1e6
    areas = screen.text(".gw-areas-above")
    likely, _, _, on_map = map(float, re.findall(r"([\d.]+) km²", areas))
    assert on_map == pytest.approx(cell * (mean > np.log(500)).sum(), abs=0.005)
    assert likely == pytest.approx(cell * chance.sum() / 100, rel=0.05)
    checked = exported(screen, "Validation").dropna(subset="predicted").merge(survey, on="Sample")
    assert checked["Sample"].tolist() == survey["Sample"][:155].tolist()
    assert checked["observed Zn (mg/kg)"].to_numpy() == pytest.approx(checked["Zn (mg/kg)"])


def test_disease_counts_through_areas_autocorrelation_and_scan(voila, screen, tmp_path):
    names = {"BIR74": "births_74", "SID74": "deaths_74", "BIR79": "births_79", "SID79": "deaths_79"}
    counties = gw.datasets.nc_sids().rename(columns=names)
    counties[["NAME", *reversed(names.values()), "geometry"]].to_file(tmp_path / "counties.gpkg")

    bring(screen, tmp_path / "counties.gpkg")
    go_to(screen, "Areas")
    assert "deaths_79" in screen.text(".gw-legend")
    screen.choose("Variable", "deaths_74")
    screen.choose("÷", "births_74")
    go_to(screen, "Autocorrelation")
    screen.press("Chance")
    screen.tick("Allow for population")

    reload_and_restore(voila, screen)
    spdep = reference("autocorrelation_nc_sids")["row_standardized"]["moran"]["randomization"]
    assert exported(screen, "Global tests")["statistic"][0] == pytest.approx(spdep["statistic"])
    go_to(screen, "Scan")
    rflexscan = reference("scan_nc_sids")["runs"][0]["clusters"][0]
    first = exported(screen, "Clusters").iloc[0]
    assert first[["variable", "denominator"]].tolist() == ["deaths_74", "births_74"]
    assert first["llr"] == pytest.approx(rflexscan["llr"])
    assert set(first["names"].split(", ")) == set(counties["NAME"][rflexscan["regions"]])
    go_to(screen, "Areas")
    rates = exported(screen, "Choropleth").merge(counties, on="NAME")
    assert len(rates) == 100
    assert rates["value"].to_numpy() == pytest.approx(1000 * rates.deaths_74 / rates.births_74)


def test_counts_moved_to_new_zones(voila, screen, tmp_path):
    old = gw.datasets.nc_sids().to_crs(32119).rename(columns={"BIR74": "births"})
    old = old[["NAME", "births", "geometry"]]
    west, south, east, north = old.total_bounds
    edges = np.linspace(west, east, 5)
    strips = shapely.box(edges[:-1], south, edges[1:], north)
    districts = ["Mountains", "Foothills", "Piedmont", "Coast"]
    new = gpd.GeoDataFrame({"district": districts}, geometry=strips, crs=old.crs)
    old.to_file(tmp_path / "old.gpkg")
    new.to_file(tmp_path / "districts.gpkg")

    bring(screen, tmp_path / "old.gpkg")
    go_to(screen, "Change zones")
    screen.press("Constant")
    screen.upload("Target zones…", tmp_path / "districts.gpkg")
    screen.visible(".gw-caption").get_by_text("To 4 zones").wait_for()

    reload_and_restore(voila, screen)
    assert "Each zone keeps its total" in screen.text(".gw-footer")
    moved = exported(screen, "Result").set_index("district")["estimated count of births"]
    by_area = [(old.births * old.intersection(strip).area / old.area).sum() for strip in strips]
    assert moved[districts].to_numpy() == pytest.approx(by_area, rel=1e-5)
    assert moved.sum() == pytest.approx(old.births.sum())
