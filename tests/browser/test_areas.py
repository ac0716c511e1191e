import numpy as np
import pandas as pd
import pytest
from esda.smoothing import assuncao_rate
from playwright.sync_api import expect

import geostat_widgets as gw
from tests.browser.kit import PATIENCE

PAGE = """
from ipywidgets.widgets.widget import _instances
from geostat_widgets.models._variable import Areas
from geostat_widgets.views._kit.bound import descendants
before = set(_instances)
panel = gw.{}(); model = panel.model
model.opacity = 1
find = lambda kind: next(w for w in descendants(panel) if type(w).__name__ == kind)
panel
"""
MAP = "find('Map')"
LEFT_OVER = "[repr(widget) for key, widget in _instances.items() if key not in before]"


@pytest.fixture(scope="module")
def tokyo():
    data = gw.datasets.tokyo_mortality()
    return data.assign(ratio=data.deaths / data.expected)


def at(screen, row):
    return screen.on_map(MAP, f"Areas.of(model).xy[{row}]")


def color_of(screen, row):
    x, y = at(screen, row)
    return screen.pixels()[round(y), round(x)].tolist()


def key_color(screen, place):
    style = screen.visible(".gw-legend .gw-key").nth(place).evaluate("e => e.style.color")
    return [int(part) for part in style[4:-1].split(",")]


def shows(screen, selector, words):
    expect(screen.visible(selector).first).to_contain_text(
        words, use_inner_text=True, timeout=1000 * PATIENCE
    )


def click_text(screen, words):
    screen.visible(".gw-side").get_by_text(words).first.click()
    screen.settle()


@pytest.mark.long_walk
def test_the_atlas_and_its_hot_spots(voila, tokyo):
    row = int(tokyo.index[tokyo.name == "Chiba-shi"][0])
    with voila.show(PAGE.format("AreaPanel")) as screen:
        assert screen.fits()
        shows(screen, ".gw-status", "10 invalid polygons were repaired")
        assert color_of(screen, row) == key_color(screen, pd.qcut(tokyo.ratio, 5, False)[row])
        screen.slide("Classes", 1)
        screen.choose("by", "equal interval")
        assert color_of(screen, row) == key_color(
            screen, pd.cut(tokyo.ratio, 10, labels=False)[row]
        )

        screen.hover(at(screen, row))
        shows(screen, ".gw-tip", "Chiba-shi")
        screen.click(at(screen, row))
        shows(screen, ".gw-card", "Chiba-shi")
        card = screen.text(".gw-card")
        assert all(words in card for words in ["Chiba-shi", tokyo.code[row], *tokyo.columns[:9]])

        chart = "find('AreaHistogram')._chart"
        screen.drag(screen.on_chart(chart, 1.8, 9), screen.on_chart(chart, 2.45, 3))
        assert screen.ask("model.selected") == tuple(np.flatnonzero(tokyo.ratio > 1.8))
        shows(screen, ".gw-footer", "3 of 262 areas selected")
        screen.press("Deselect")

        screen.press("Hot spots")
        shows(screen, ".gw-legend", "Standardised residual of deaths / expected")
        screen.click(screen.on_chart("find('ResidualBoxPlot')._chart", 0.2, 0))
        click_text(screen, "Low outliers")
        assert screen.ask("model.box_groups") == ("Median to upper whisker", "High outliers")
        shows(screen, ".gw-legend", "Median to upper whisker")
        zoom, top = screen.ask(f"{MAP}.leaflet.zoom"), screen.ask("int(model.ranking.index[0])")
        click_text(screen, f"1. {tokyo.name[top]}")
        assert screen.ask(f"{MAP}.leaflet.zoom") > zoom + 2
        middle = screen.point(screen.visible(".gw-map"), 0.5, 0.5)
        assert np.abs(np.subtract(at(screen, top), middle)).max() < 60

        screen.press("Variogram")
        shows(screen, ".gw-side", f"{screen.ask('model.best_family')} ★ best")
        screen.press("Exp")
        shows(screen, ".gw-side", "Exp(h /")
        screen.press("Kriging")
        assert screen.ask("(model.cutoff, model.width, model.neighbors)") == (None, None, 100)

        screen.choose("Only", "Tokyo")
        screen.choose("Only", "Kanagawa")
        shows(screen, ".gw-footer", "103 areas")
        click_text(screen, "Tokyo ×")
        assert screen.ask("model.groups") == ("Kanagawa",)
        screen.tick("Allow for population")
        screen.tick("Empirical Bayes")
        shows(screen, ".gw-legend", "smoothed")
        assert screen.run("panel.close()", LEFT_OVER) == []


@pytest.mark.long_walk
def test_weights_tests_and_the_teaching_grid(voila, tokyo, tmp_path):
    with voila.show(PAGE.format("AutocorrelationPanel")) as screen:
        assert screen.fits()
        shows(screen, ".gw-side", "Neighbours are more alike")
        row = screen.ask("int(model.local_moran.query('label == \"High-high\"').area.idxmax())")
        assert color_of(screen, row) == key_color(screen, 0)
        screen.choose("", "Bonferroni")
        shows(screen, ".gw-caption", "Nothing is significant after the correction")
        assert color_of(screen, row) == key_color(screen, 4)

        screen.click(at(screen, row))
        shows(screen, ".gw-card", "Not significant")
        shapes = tokyo.make_valid()
        touching = tokyo.name[shapes.intersects(shapes[row])]
        assert all(name in screen.text(".gw-card") for name in touching)

        chart = "find('MoranScatter')._chart"
        screen.drag(screen.on_chart(chart, 3.5, 2), screen.on_chart(chart, 6.7, -1))
        highest = assuncao_rate(tokyo.deaths, tokyo.expected).nlargest(3).index
        assert screen.ask("model.selected") == tuple(sorted(highest))
        x, y = at(screen, row)
        screen.press("Deselect")
        screen.page.keyboard.down("Shift")
        screen.drag((x - 3, y - 3), (x + 3, y + 3))
        screen.page.keyboard.up("Shift")
        assert screen.ask("model.selected") == (row,)
        shows(screen, ".gw-chart-legend", "Selected")

        screen.press("Tests")
        click_text(screen, "Black-white joins")
        screen.type("Black above", 1.2)
        shows(screen, ".gw-legend", f"above 1.2 ({(tokyo.ratio > 1.2).sum()})")
        shows(screen, ".gw-chart-legend", "9,999 by chance")

        screen.press("Gi*")
        screen.choose("Weights", "inverse distance")
        shows(screen, ".gw-side", "261 neighbours on average")
        assert screen.ask("model.band") is None
        ring = (
            f"{code} 1\n{other}"
            for code, other in zip(tokyo.code, np.roll(tokyo.code, 1), strict=True)
        )
        (tmp_path / "ring.gal").write_text("\n".join(["262", *ring]))
        screen.press("Own weights")
        screen.page.locator(".gw-side input[type=file]").set_input_files(tmp_path / "ring.gal")
        screen.visible(".gw-side").get_by_text("ring.gal").wait_for()
        assert screen.ask("model.weight_matrix.nnz") == 262
        screen.press("By distance")
        assert screen.visible(".gw-plot").count() == 3

        screen.press("Teaching grid")
        shows(screen, ".gw-figures", "Black-white joins\t4\t12\t6")
        screen.press("Chequered")
        screen.visible(".gw-grid i").first.click()
        screen.settle()
        shows(screen, ".gw-figures", "Black-white joins\t22\t12\t6")
        assert screen.fits()
        assert screen.run("panel.close()", LEFT_OVER) == []


@pytest.mark.long_walk
def test_the_funnel_comes_with_a_denominator_and_selects_on_the_map(voila, tokyo):
    with voila.show(PAGE.format("AreaPanel")) as screen:
        screen.choose("÷", "nothing")
        assert "Funnel" not in screen.text() and not screen.ask("model.rate_adjusted")
        screen.choose("÷", "expected")
        assert screen.ask("model.rate_adjusted")
        screen.press("Funnel")
        assert screen.fits()
        shows(screen, ".gw-legend", "Observed / expected")
        chart = "find('FunnelPlot')._chart"
        screen.drag(screen.on_chart(chart, 200, 1.3), screen.on_chart(chart, 300, 1.7))
        inside = tokyo.expected.between(100, 1000) & tokyo.ratio.between(1.3, 1.7)
        assert list(screen.ask("model.selected")) == np.flatnonzero(inside).tolist() != []
