import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import geostat_widgets as gw
from benchmarks import sizes_pattern as sizes

SHOW = """
from geostat_widgets.models._live import Engine
from geostat_widgets.models._pattern import Siting
from geostat_widgets.views._kit.bound import descendants
panel = gw.PointPatternPanel({})
model = panel.model
siting = Siting.of(model)
def view(kind):
    return next(part for part in descendants(panel) if isinstance(part, getattr(gw.views, kind)))
panel
"""
MAP = "view('PatternMap')._map"
NO_ERRORS = "not Engine.of(model).scheduler.status.errors"


def first_row(screen):
    return screen.text(".gw-table tbody tr").split("\t")


def density(screen):
    return screen.page.locator(".leaflet-gw00-pane img").get_attribute("src")


def upload(screen, label, path):
    screen.upload(label, path)
    screen.page.get_by_text(path.name).first.wait_for()
    screen.settle()


def test_snows_map_follows_every_control_and_a_dragged_pump(voila):
    with voila.show(SHOW.format("")) as screen:
        assert screen.fits()
        assert first_row(screen)[:3] == ["1", "Broad Street", "266"]
        for words in "More deaths near Broad Street", "Nearness is not cause", "Deaths per km²":
            assert words in screen.text()

        before = density(screen)
        screen.slide("Bandwidth", 0.3)
        assert screen.ask("model.bandwidth") < 20
        assert density(screen) != before
        screen.press("Automatic")
        assert density(screen) == before

        rings = screen.page.locator(".leaflet-pane path[stroke='#e06c00']")
        drawn = rings.get_attribute("d")
        screen.click(screen.on_chart("view('CrossKChart')._chart", 40, 0))
        assert screen.ask("model.radius") == pytest.approx(40, abs=1)
        assert rings.get_attribute("d") != drawn
        assert first_row(screen)[-1] == str(screen.ask("int(model.ranking['in_buffer'].iloc[0])"))

        target = screen.ask("(siting.placed.xy[8] + [-60, 270]).tolist()")
        screen.drag(screen.on_map(MAP, "siting.placed.xy[8]"), screen.on_map(MAP, target))
        np.testing.assert_allclose(screen.ask("siting.placed.xy[8].tolist()"), target, atol=4)
        assert first_row(screen)[1] != "Broad Street"
        assert "More deaths near Broad Street" not in screen.text()
        screen.press("Reset")
        assert first_row(screen)[:3] == ["1", "Broad Street", "266"]

        screen.click(screen.on_map(MAP, "siting.placed.xy[5]"))
        assert "Pump F" in screen.text("tr.gw-selected")
        screen.press("Nearest source")
        assert "Not clearly nearer" in screen.text()
        screen.visible(".gw-table tbody tr").first.click()
        screen.press("Test the selected")
        assert "Nearer than chance" in screen.text()

        screen.press("Wind")
        screen.type("Stretch", 3)
        east = first_row(screen)[-1]
        screen.type("Wind from", 90)
        assert first_row(screen)[-1] != east

        screen.press("Kernel")
        screen.type("Width / length", 0.4)
        narrow = density(screen)
        screen.type("Long axis", 90)
        assert len({before, narrow, density(screen)}) == 3

        screen.press("Simulations")
        screen.choose("Chance", "shuffle the weights")
        assert "shuffled weights" in screen.text()
        screen.choose("Weights", "one event a row")
        assert "324 events" in screen.text(".gw-footer")
        assert screen.ask(NO_ERRORS)

        screen.press("Export")
        line = screen.visible(".gw-menu-line").filter(has_text="Ranking of sources")
        with screen.page.expect_download() as download:
            line.get_by_text("CSV").click()
        ranking = pd.read_csv(download.value.path())
        assert (ranking["source"][0], ranking["nearest"].sum()) == ("Broad Street", 324)


@pytest.mark.long_walk
def test_a_visitor_adds_a_source_then_brings_sources_and_a_window(voila, tmp_path):
    xy = gw.datasets.meuse().geometry
    sources = gpd.GeoDataFrame({"name": ["<i>Mill</i>", "Tip"]}, geometry=xy[[50, 5]].values)
    sources.to_crs(4326).to_file(tmp_path / "works.geojson")
    south = shapely.box(178000, 329000, 182000, 331500)
    gpd.GeoSeries([south], crs=xy.crs).to_file(tmp_path / "south.gpkg")
    with voila.show(SHOW.format("gw.datasets.meuse(), simulations=39")) as screen:
        assert "No sources yet" in screen.text()
        assert screen.ask(NO_ERRORS)

        screen.press("Add a source")
        screen.click(screen.on_map(MAP, "[179800, 331000]"))
        assert first_row(screen)[:3] == ["1", "New source 1", "155"]
        np.testing.assert_allclose(
            screen.ask("model.source_edits[0][1:]"), [179800, 331000], atol=15
        )
        screen.press("Around sources")
        screen.press("Delete")
        assert "Around sources" not in screen.text()
        assert screen.ask(NO_ERRORS)

        screen.press("Sources, window")
        upload(screen, "Sources…", tmp_path / "works.geojson")
        assert first_row(screen)[1] == "<i>Mill</i>"
        assert screen.visible(".gw-pin").count() == 2
        upload(screen, "Window…", tmp_path / "south.gpkg")
        assert f"{xy.intersects(south).sum()} events" in screen.text(".gw-footer")
        assert screen.ask("model.bandwidth is model.radius is None")

        screen.run("model = gw.PointPatternModel(gw.datasets.pm10(), simulations=39)")
        screen.run("panel._open_model(model)")
        screen.page.get_by_text("69 events").wait_for()
        screen.settle()
        assert screen.ask("model.bandwidth is model.radius is None")


@pytest.mark.long_walk
def test_a_visitor_is_told_that_people_cluster_and_brings_them(voila, tmp_path):
    rng = np.random.default_rng(0)
    layers = {
        "cases": sizes.layer(sizes.exposed(rng, 120, 5, sizes.in_towns)),
        "controls": sizes.layer(sizes.in_towns(rng, 400)),
        "census": sizes.districts(20, sizes.in_towns),
        "plant": sizes.layer(sizes.SOURCE),
    }
    paths = {name: tmp_path / f"{name}.gpkg" for name in layers}
    for name, table in layers.items():
        placed = table.affine_transform([100, 0, 0, 100, 180_000, 430_000])
        table.set_geometry(placed, crs=28992).to_file(paths[name])
    given = f"{str(paths['cases'])!r}, sources={str(paths['plant'])!r}"
    with voila.show(SHOW.format(given)) as screen:
        assert "People cluster too" in screen.text() and screen.fits()
        screen.press("Compare with people")
        upload(screen, "Controls…", paths["controls"])
        for words in "shuffled labels", "Relative risk", "High (p = 0.005)", "400 controls":
            assert words in screen.text()
        assert "People cluster too" not in screen.text()
        risk = density(screen)
        screen.slide("Bandwidth", 0.6)
        assert density(screen) != risk
        screen.press("Density")
        assert "Events per km²" in screen.text() and "High (p" not in screen.text()

        screen.press("Remove")
        upload(screen, "Population…", paths["census"])
        screen.press("Among events")
        assert "More clustered than the population" in screen.text()
        assert screen.ask(NO_ERRORS) and screen.fits()
