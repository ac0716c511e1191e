import re

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import geostat_widgets as gw

SOURCE, RESULT = "maps._source._map", "maps._result._map"
OPEN = """
from geostat_widgets.models._rezoning import Zoning
from geostat_widgets.views._kit.bound import descendants
panel = gw.ArealPanel()
maps = next(part for part in descendants(panel) if isinstance(part, gw.views.ArealMaps))
panel
"""


def wait_for(screen, text):
    screen.visible(".gw-panel").get_by_text(text).first.wait_for(state="attached")
    screen.settle()


def legends(screen):
    return screen.visible(".gw-legend").all_inner_texts()


@pytest.mark.long_walk
def test_boston_can_be_explored_and_exported(voila):
    with voila.show(OPEN) as screen:
        assert screen.fits() and "✓ Each zone keeps its average · nothing outside" in screen.text()
        scores = dict(re.findall(r"(\w+)[ ★]*\t([\d.]+)", screen.text(".gw-table")))
        assert scores["Constant"] == "0.225" and float(scores["Kriging"]) <= 0.195
        assert legends(screen)[1] == legends(screen)[0] + "\nTarget zones\nSource zones"

        place = "Zoning.of(maps.model).cut.atoms.xy[300]"
        screen.hover(screen.on_map(RESULT, place, index=1))
        assert re.search(r"predicted.*true", screen.text(".gw-tip"), re.DOTALL)
        before = screen.on_map(SOURCE, place)
        x, y = screen.on_map(RESULT, place, index=1)
        screen.drag((x, y), (x - 40, y + 30))
        moved = np.subtract(screen.on_map(SOURCE, place), before)
        assert np.hypot(*moved) > 30
        assert moved == pytest.approx(np.subtract(screen.on_map(RESULT, place, 1), (x, y)), abs=2)

        screen.press("Std. error")
        assert "Std. error of log CMEDV" in legends(screen)[1]
        kriged = screen.pixels(".gw-areal-maps")
        screen.visible("td").get_by_text("Regression").click()
        wait_for(screen, "✗ Zones' averages are off")
        assert "Std. error" not in screen.text()
        assert (screen.pixels(".gw-areal-maps") != kriged).mean() > 0.03
        screen.press("Iterative")
        screen.press("Error difference")
        screen.choose("against", "Constant")
        assert "Iterative wins" in legends(screen)[1] and "Constant wins" in legends(screen)[1]
        screen.press("Convergence")
        assert "still creeping, after 100 rounds" in screen.text()

        screen.press("Export")
        line = screen.visible(".gw-menu-line").filter(has_text="Error by method")
        with screen.page.expect_download() as download:
            line.get_by_text("CSV").click()
        assert pd.read_csv(download.value.path())["rmse"][0] == pytest.approx(0.225, abs=5e-4)


@pytest.mark.long_walk
def test_a_visitor_opens_mergers_and_brings_layers_of_their_own(voila, tmp_path):
    old = gw.datasets.tokyo_mortality()
    west, south, east, north = old.total_bounds
    halves = shapely.box([west, (west + east) / 2], south, [(west + east) / 2, east], north - 3e4)
    gpd.GeoSeries(halves, crs=old.crs).to_crs(4326).to_file(tmp_path / "halves.geojson")
    homes = gpd.GeoDataFrame({"people": old["deaths"]}, geometry=old.representative_point())
    homes.to_file(tmp_path / "homes.gpkg")
    gw.to_mesh(gw.datasets.meuse(), 100, statistic="distance").to_file(tmp_path / "far.tif")
    gw.datasets.meuse_area().boundary.to_file(tmp_path / "dike.gpkg")

    with voila.show("panel = gw.ArealPanel(method='constant'); panel") as screen:
        screen.choose("Example", "Tokyo: random mergers")
        wait_for(screen, "From 150 zones")
        screen.type("Zones", 60)
        wait_for(screen, "From 60 zones")
        assert screen.fits() and "To 262 zones" in screen.text()

        screen.upload("Target zones…", tmp_path / "homes.gpkg")
        wait_for(screen, "must be polygons")
        screen.upload("Target zones…", tmp_path / "halves.geojson")
        wait_for(screen, "To 2 zones")
        assert "% of the area outside the new zones" in screen.text()
        screen.upload("Finer layer…", tmp_path / "homes.gpkg")
        wait_for(screen, "homes.gpkg")
        screen.choose("Population", "people")
        assert screen.ask("float(panel.model.atoms['population'].sum())") == old["deaths"].sum()

        screen.press("Anything to a mesh")
        screen.choose("", "Japan 2nd, 10 km")
        assert "Share of the cell" in legends(screen)[0]
        screen.upload("Points, lines, polygons or raster…", tmp_path / "far.tif")
        wait_for(screen, "Mean of the raster")
        screen.upload("Points, lines, polygons or raster…", tmp_path / "dike.gpkg")
        wait_for(screen, "Length in the cell (m)")
        assert screen.fits() and not screen.visible(".gw-errors").count()
