import io
import re

import nbformat
import numpy as np
import pytest
from PIL import Image, ImageColor

from tests.browser.judging import focused, hit, violations

PANEL = """
from geostat_widgets.models._kriging import Sampling
from geostat_widgets.models._live import Engine
from geostat_widgets.views._kit.bound import descendants
find = lambda name: next(w for w in descendants(panel) if type(w).__name__ == name)
panel = gw.KrigingPanel({data}); model = panel.model; first = model.settings
panel"""
MAP = "find('Map')"
SELECTED = (230, 0, 126)


def count_of(color, pixels):
    return int((np.abs(pixels - color).max(axis=2) < 30).sum())


def changed(before, after):
    return (np.abs(before - after).max(axis=2) > 3).mean()


@pytest.fixture(scope="module")
def page(voila):
    with voila.show(PANEL.format(data="")) as screen:
        screen.fitted_at_first = screen.fits()
        yield screen


@pytest.fixture
def screen(page):
    page.run("model.update(**first)")
    page.press("Variogram")
    return page


def test_the_first_screen_is_finished_and_fits(screen):
    assert screen.fitted_at_first
    for words in ("zinc (ppm), median", "500 m", "155 samples", "Distance (m)", "Semivariance"):
        assert words in screen.text()
    assert not re.search(r"\d\.\d{5}", screen.text())
    assert screen.visible(".bqplot .dot").count() == 15
    assert len(np.unique(screen.pixels(".gw-map").reshape(-1, 3), axis=0)) > 300


def test_chart_and_map_follow_a_slider_while_it_is_held(screen):
    before = screen.pixels(".gw-map")
    screen.slide("Cutoff", 0.12, release=False)
    cutoff, bins = screen.ask("(model.cutoff, len(model.empirical.lag))")
    assert 400 < cutoff < 700
    assert screen.visible(".bqplot .dot").count() == bins > 12
    assert float(screen.control("Cutoff").locator("input").input_value()) == cutoff
    assert changed(before, screen.pixels(".gw-map")) > 0.005
    screen.page.mouse.up()
    screen.press("max/3")
    screen.press("1/20")
    assert screen.ask(
        "(model.max_distance / model.cutoff, model.cutoff / model.width)"
    ) == pytest.approx((3, 20))
    screen.type("Width", 123.4)
    assert screen.ask("model.width") == 123.4


def test_each_model_button_fits_draws_and_maps(screen):
    screen.run("model.update(cutoff=1500, width=100)")
    # gstat's nugget and partial sill for these bins, where it reaches the minimum.
    for family, written in [
        ("Exp", "0.0179 + 0.729"),
        ("Cir", "0.0687 + 0.582"),
        ("Gau", ""),
        ("Sph", "0.0616 + 0.59"),
    ]:
        map, chart = screen.pixels(".gw-map"), screen.pixels(".gw-plot")
        screen.press(family)
        assert f"{written} {family}(h / " in screen.text(".gw-formula")
        assert changed(map, screen.pixels(".gw-map")) > 0.002
        assert changed(chart, screen.pixels(".gw-plot")) > 0.002


def test_parameters_by_hand_and_back(screen):
    fitted = screen.text(".gw-formula")
    screen.press("By hand")
    screen.type("Nugget", 0.3)
    assert "γ(h) = 0.3 + " in screen.text(".gw-formula") and "set by hand" in screen.text()
    screen.press("Back to the fit")
    assert screen.text(".gw-formula") == fitted
    screen.slide("Range", 0.6)
    screen.press("Sph")
    assert screen.text(".gw-formula") == fitted
    screen.press("By hand")


def test_the_cloud_and_the_map_select_each_other(screen):
    chart = "find('CloudChart')._chart"
    screen.press("Cloud")
    screen.run("c = model.cloud; k = (c.gamma * (c.distance > 1000)).argmax()")
    distance, gamma, ends = screen.ask(
        "(c.distance[k].item(), c.gamma[k].item(), [c.first[k].item(), c.second[k].item()])"
    )
    screen.click(screen.on_chart(chart, distance, gamma))
    assert sorted(screen.ask("model.selected_pair")) == ends
    x, y = map(round, screen.on_map(MAP, f"Sampling.of(model).xy[{ends}].mean(axis=0)"))
    assert count_of(SELECTED, screen.pixels()[y - 3 : y + 4, x - 3 : x + 4]) > 3

    screen.drag(screen.on_chart(chart, 20, 1.5), screen.on_chart(chart, 400, 3))
    assert f"{screen.ask('len(model.selected_pairs.first)')} pairs" in screen.text(".gw-caption")
    brushed = count_of(SELECTED, screen.pixels(".gw-plot"))
    screen.click(screen.on_map(MAP, "Sampling.of(model).xy[81]"))
    assert count_of(SELECTED, screen.pixels(".gw-plot")) > brushed > 100
    assert "Row 83" in screen.text(".gw-card")
    screen.press("Exclude")
    assert "154 samples" in screen.text()
    screen.press("Restore")
    assert "155 samples" in screen.text()


def test_a_bin_shows_its_pairs_and_a_cell_its_weights(screen):
    lag, gamma, count = screen.ask(
        "[getattr(model.empirical, n)[1].item() for n in ('lag', 'gamma', 'count')]"
    )
    screen.click(screen.on_chart("find('VariogramChart')._chart", lag, gamma))
    assert f"{count} pairs" in screen.text(".gw-caption")
    screen.click(screen.on_map(MAP, "[179600, 330900]"))
    assert "Positive weight" in screen.text(".gw-legend")
    value = screen.ask("model.predict([[179600, 330900]]).prediction[0].item()")
    shown = re.search(r"At cursor: ([\d,]+) ppm", screen.text())[1]
    assert float(shown.replace(",", "")) == pytest.approx(value, rel=0.05)


def test_a_bad_setting_dims_the_map_and_says_what_to_change(screen):
    good = screen.pixels(".gw-map")
    screen.type("Cutoff", 50)
    assert "Raise the cutoff" in screen.text(".gw-errors")
    assert screen.pixels(".gw-map").mean() > good.mean() + 5
    screen.press("max/2")
    assert screen.visible(".gw-errors").count() == 0
    assert changed(good, screen.pixels(".gw-map")) < 0.002


def test_the_likelihood_a_second_structure_and_a_remedy(screen):
    screen.press("Likelihood")
    assert "Sph by likelihood" in screen.text() and "map RMSE" in screen.text(".gw-footer")
    written = screen.text(".gw-formula")
    screen.slide("Cutoff", 0.3)
    assert screen.text(".gw-formula") == written
    screen.press("By hand")
    screen.choose("Second structure", "Exp")
    screen.slide("Second range", 0.5)
    assert "Exp(h" in screen.text(".gw-formula") and "Sph + Exp set by hand" in screen.text()
    screen.press("By hand")
    screen.run("model.update(nested=None, nugget=0, partial_sill=0.01, range=900)")
    screen.settle()
    assert "intervals are too narrow" in screen.text()
    screen.press("Fit by likelihood")
    assert "too narrow" not in screen.text() and screen.text(".gw-formula") == written


def test_validation_auto_direction_and_uncertainty(screen):
    screen.press("Validation")
    assert all(name in screen.text(".gw-table") for name in ("Sph", "Exp", "Cir", "Gau", "Inverse"))
    x, y = screen.ask(
        "model.validation_table.loc[53, ['predicted', 'observed']].astype(float).tolist()"
    )
    screen.click(screen.on_chart("find('ValidationChart')._chart", x, y))
    assert "Row 55" in screen.text(".gw-card")
    screen.press("Auto")
    family = screen.ask("model.candidates.family[0]")
    assert family in screen.text("tr.gw-selected") and family in screen.text(".gw-formula")
    screen.press("Direction")
    screen.tick("Anisotropy")
    assert screen.visible(".gw-map path[stroke-dasharray]").count() == 1
    screen.press("Above a limit")
    screen.slide("Limit", 0.3)
    assert "Chance of zinc >" in screen.text(".gw-legend") and "Area above" in screen.text()
    screen.press("Uncertainty")
    screen.press("Next realisation")
    before = screen.pixels(".gw-map")
    screen.press("Next realisation")
    assert changed(before, screen.pixels(".gw-map")) > 0.1
    screen.press("Uncertainty")


def test_contours_are_drawn_at_typed_levels_and_a_decimal_comma_is_refused(screen):
    screen.press("Colours, contours")
    screen.type("at", "250, 750")
    assert screen.ask("(model.contours, model.contour_levels)") == (True, (250, 750))
    assert "Contours" in screen.text(".gw-legend")
    screen.type("at", "1,5")
    assert "a point for decimals" in screen.text(".gw-errors")
    assert screen.control("at").locator("input").input_value() == "250 750"
    hit(screen, "Escape")


def test_the_bins_of_each_direction_are_round_discs_in_their_places(screen):
    screen.run("model.update(directions=(45, 135), cutoff=1500, width=100)")
    screen.settle()
    chart, pixels = "find('VariogramChart')._chart", screen.pixels()
    for k in (0, 1):
        part = f"model.directional[{k}]"
        lag, gamma = screen.ask(f"(float({part}.lag[5]), float({part}.gamma[5]))")
        color, radius = screen.ask(f"((m := {chart}.marks[{k}]).color, float(m.radius[5]))")
        x, y = map(int, screen.on_chart(chart, lag, gamma))
        near = pixels[y - 10 : y + 11, x - 10 : x + 11]
        painted = np.argwhere(np.abs(near - ImageColor.getrgb(color)).max(axis=2) < 60)
        assert painted.mean(axis=0) == pytest.approx(10, abs=1.5)
        assert np.ptp(painted, axis=0) + 1 == pytest.approx(2 * radius, abs=2)


def test_the_mesh_lies_on_the_tiles_at_high_latitude(voila):
    """A step in the data along 74.02° N, an edge between rows of tiles, must meet that edge."""
    data = """pd.DataFrame([(lon, 74.0195 + k / 8, float(k > 0)) for lon in range(0, 41)
        for k in range(-63, 48, 2)], columns=["lon", "lat", "z"]), value="z", basemap="none",
        neighbors=1, cell_size=4000, opacity=0.5, palette="blue-red"
    """

    def tile(route):
        zoom, _, row = map(int, re.findall(r"\d+", route.request.url)[-3:])
        Image.new("RGB", (256, 256), "white" if row < 3 * 2**zoom / 16 else "black").save(
            content := io.BytesIO(), "PNG"
        )
        route.fulfill(body=content.getvalue(), content_type="image/png")

    with voila.show("import pandas as pd" + PANEL.format(data=data)) as screen:
        screen.page.route("**/tiles/**", tile)
        screen.run("find('KrigingMap')._points.clear()")
        screen.run(f"model.basemap = '{voila.url}tiles/{{z}}/{{x}}/{{y}}.png'")
        screen.page.wait_for_function("document.querySelector('.leaflet-tile-loaded')")
        screen.settle()
        pixels = screen.pixels()
        for lon in (4, 20, 36):
            x, y = map(
                round,
                screen.on_map(MAP, f"Engine.of(model).dataset.frame.from_map([{lon}, 74.0195])"),
            )
            strip = pixels[y - 25 : y + 25, x]
            on_white, in_red = strip.max(axis=1) > 140, strip[:, 0] > strip[:, 2]
            assert 20 < on_white.sum() < 30
            assert abs(on_white.sum() - in_red.sum()) <= 2


@pytest.mark.long_walk
def test_periods_play_on_one_colour_scale(voila):
    data = "(d := gw.datasets.pm10_daily())[d.date < '2005-02-01']"
    with voila.show(PANEL.format(data=data)) as screen:
        legend, first = screen.text(".gw-legend"), screen.pixels(".gw-map")
        screen.page.get_by_text("Play").click()
        screen.page.wait_for_function("document.querySelector('.gw-date').innerText > '2005-01-03'")
        screen.press("Pause")
        assert screen.text(".gw-legend") == legend
        assert changed(first, screen.pixels(".gw-map")) > 0.1
        screen.click(screen.on_map(MAP, "[-50000, 20000]"))
        assert "95 % interval" in screen.text(".gw-chart-legend")


@pytest.mark.long_walk
def test_the_panel_works_in_jupyterlab(lab):
    with lab.show(PANEL.format(data=""), theme="dark", size=(1366, 1000)) as screen:
        before = screen.pixels(".gw-map")
        screen.press("Gau")
        screen.slide("Cutoff", 0.25)
        assert screen.ask("(model.family, model.cutoff < 1300)") == ("Gau", True)
        assert "Gau(h / " in screen.text(".gw-formula")
        assert changed(before, screen.pixels(".gw-map")) > 0.01
        assert not violations(screen, within=".gw")
        # The notebook takes Escape and Enter for its own commands, unless the panel keeps them.
        screen.button("Export").focus()
        hit(screen, "Enter")
        hit(screen, "Tab")
        hit(screen, "Escape")
        assert focused(screen) == "Export" and not screen.visible(".gw-popup").count()


def test_a_chart_alone_is_tall_and_leaves_a_picture_that_the_live_notebook_hides(lab):
    code = "m = gw.KrigingModel(gw.datasets.meuse(), 'zinc'); gw.views.ValidationChart(m)"
    with lab.show(code, ready=".gw-plot", size=(1000, 800)) as screen:
        picture = screen.page.locator(".gw-still img")
        picture.wait_for(state="attached")
        assert not picture.is_visible()
        assert screen.visible(".plotarea_events").bounding_box()["height"] > 250
        for axis in screen.visible(".bqplot .axis").all():
            assert axis.locator(".tick").count() >= 3
        screen.page.evaluate("jupyterapp.commands.execute('docmanager:save')")
        saved = max(lab.folder.glob("*.ipynb"), key=lambda path: path.stat().st_mtime)
        still, live = nbformat.read(saved, 4).cells[0].outputs
        assert len(still.data["image/png"]) > 10_000 and "image/png" not in live.data
