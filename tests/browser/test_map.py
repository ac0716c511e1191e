"""The map on a real page: its legend, its credits, and fingers on it."""

import numpy as np
import pytest

from tests.browser.judging import on_a_phone
from tests.browser.kit import with_font

OPEN = """
from geostat_widgets.models._kriging import Sampling
from geostat_widgets.views._map import viewpoints
data = gw.datasets.meuse().rename(columns={"zinc": "extractable zinc in the topsoil"})
model = gw.KrigingModel(data, "extractable zinc in the topsoil", threshold=1000, contours=True)
panel = gw.KrigingPanel(model)
from geostat_widgets.views._kit.bound import descendants
map = next(part for part in descendants(panel) if type(part).__name__ == "Map")
panel"""
SAMPLES = "map.view().pixels(map.to_world(Sampling.of(model).xy)).tolist()"
KEY_HEIGHTS = "keys => keys.map(key => key.parentElement.offsetHeight)"


@pytest.fixture(scope="module")
def screen(voila):
    with voila.show(OPEN, script=with_font("100%")) as page:
        yield page


def assert_data_in_sight(screen):
    ground, legend = (
        screen.visible(s).bounding_box() for s in (".leaflet-container", ".gw-legend")
    )
    xy = np.array(screen.ask(SAMPLES))
    assert ((xy > 0) & (xy < (ground["width"], ground["height"]))).all()
    assert not (xy > (legend["x"] - ground["x"], legend["y"] - ground["y"])).all(axis=1).any()


def test_a_long_legend_keeps_each_key_to_a_line_and_covers_no_sample(screen):
    screen.press("Above a limit")
    assert_data_in_sight(screen)
    assert "Sample above 1,000" in screen.text(".gw-legend")
    assert max(screen.visible(".gw-legend .gw-key").evaluate_all(KEY_HEIGHTS)) < 24
    assert screen.visible(".gw-label").count() >= 3


def test_the_credits_are_those_of_the_tiles_on_show(screen):
    credit = screen.visible(".leaflet-control-attribution")
    assert credit.locator("a[href='https://www.openstreetmap.org/copyright']").count() == 1
    screen.choose("", "Hybrid")
    assert all(words in credit.inner_text() for words in ("Source: Esri", "Roads:", "Places:"))
    screen.choose("", "No basemap")
    assert "©" not in credit.inner_text()


def test_on_a_phone_one_finger_scrolls_the_page_and_two_move_the_map(screen):
    with on_a_phone(screen) as phone:
        assert_data_in_sight(screen)
        assert screen.ask("viewpoints(panel)") == [None]
        before = np.array(screen.ask(SAMPLES))
        screen.visible(".leaflet-container").evaluate("e => e.scrollIntoView({block: 'center'})")
        x, y = screen.point(screen.visible(".leaflet-container"), 0.5, 0.5)
        for step in range(7):
            fingers = [{"id": k, "x": x + 80 * k - 40 + 10 * step, "y": y} for k in (0, 1)]
            kind = "touchMove" if step else "touchStart"
            phone.session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
            screen.page.wait_for_timeout(30)
        phone.session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        # Leaflet tells the kernel once its animation is over.
        for _ in range(100):
            screen.settle()
            if screen.ask("viewpoints(panel)") != [None]:
                break
        assert (screen.ask(SAMPLES) - before).mean(axis=0) == pytest.approx((60, 0), abs=15)
        moved = screen.ask("viewpoints(panel)")
        assert phone.swipe(".leaflet-container") > 50
        assert screen.ask("viewpoints(panel)") == moved != [None]
