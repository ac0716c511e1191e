import numpy as np
import pytest

from geostat_widgets.app._examples import EXAMPLES
from tests.browser.judging import assert_suits_everyone, focused, hit, tab_to, violations
from tests.browser.launching import assert_shows, come_to_rest

_MIDDLES = """parts => parts.map(part => {
    const shown = [...document.querySelectorAll(part)].find(e => e.offsetParent);
    const box = shown.getBoundingClientRect();
    return box.top + box.height / 2;
})"""


def middles(screen):
    """Give the heights on the page of data chooser, header, tabs and Export."""
    return screen.page.evaluate(
        _MIDDLES, [".gw-source", ".gw-header", ".gw-panel-tabs", ".gw-export"]
    )


@pytest.fixture(scope="module")
def screen(voila):
    with voila.show("board = gw.explore(); board", ready=".gw-gallery") as shown:
        yield shown


def test_every_example_opens_from_the_gallery_with_one_top_line(screen):
    assert_suits_everyone(screen)
    judged = set()
    for example in EXAMPLES:
        screen.choose("Data", "All examples…")
        screen.visible(".gw-gallery").get_by_text(example.title, exact=True).click()
        screen.visible(".gw-body").wait_for()
        assert_shows(screen, example.panel)
        assert np.ptp(middles(screen)) < 3, example.title
        if example.panel not in judged:
            judged.add(example.panel)
            assert_suits_everyone(screen)


@pytest.mark.long_walk
def test_every_tab_has_a_working_map_when_first_shown(screen):
    screen.choose("Data", "Infant deaths")
    come_to_rest(screen)
    for tab in ("Areas", "Scan", "Power", "Change zones", "Autocorrelation"):
        screen.press(tab)
        assert_shows(screen, tab)
        assert np.ptp(middles(screen)) < 3, tab
        if all(example.panel != tab for example in EXAMPLES):
            assert_suits_everyone(screen)


def test_the_keys_reach_the_controls_and_escape_keeps_the_focus(screen):
    screen.choose("Data", "Meuse soil")
    come_to_rest(screen)
    for menu in ("Export", "Colours, contours"):
        tab_to(screen, menu)
        hit(screen, "Enter")
        hit(screen, "Tab")
        assert screen.visible(".gw-popup :focus").count() and not violations(screen)
        hit(screen, "Escape")
        assert not screen.visible(".gw-popup").count() and focused(screen) == menu
    tab_to(screen, "Above a limit")
    hit(screen, "Enter")
    tab_to(screen, "Limit")
    usual = screen.ask("board.model.threshold")
    hit(screen, "ArrowRight")
    assert screen.ask("board.model.threshold") != usual
    hit(screen, "Escape")
    assert focused(screen) == "Limit"
    tab_to(screen, "Open…")
    hit(screen, "Enter")
    assert not violations(screen)
    tab_to(screen, "Cancel")
    hit(screen, "Enter")
    assert focused(screen)
    screen.press("Prediction")


def test_a_bad_file_changes_nothing_and_a_good_one_opens(screen, tmp_path):
    screen.choose("Data", "Meuse soil")
    come_to_rest(screen)
    screen.press("Gau")
    good = "x,y,depth\n" + "".join(f"{k % 6},{k // 6},{k + k * 7 % 5}\n" for k in range(36))
    (tmp_path / "bad.gpkg").write_bytes(b"SQLite format 3\0 and no more")
    (tmp_path / "wells.csv").write_text(good)

    def upload(name):
        screen.press("Open…")
        screen.upload("Choose a file…", tmp_path / name)

    upload("bad.gpkg")
    screen.visible("[role=alert]").first.wait_for()
    screen.press("Cancel")
    assert_shows(screen, "Kriging")
    assert "Gau(" in screen.text(".gw-formula") and "zinc" in screen.text(".gw-legend")
    upload("wells.csv")
    screen.visible(".gw-summary").get_by_text("36 rows").wait_for()
    assert screen.visible(".gw-preview td:first-child").all_inner_texts()[1:3] == ["2", "3"]
    assert_suits_everyone(screen)
    screen.press("Open")
    assert_shows(screen, "Kriging")
    assert "depth" in screen.text(".gw-legend")
    assert screen.control("Data").locator("select").input_value() == "wells"


def test_at_900_pixels_the_header_takes_a_line_of_its_own(screen):
    screen.page.set_viewport_size({"width": 900, "height": 800})
    screen.choose("Data", "Tokyo mortality")
    assert_shows(screen, "Areas")
    source, header, tabs, export = middles(screen)
    assert np.ptp([source, tabs, export]) < 3 and 20 < header - source < 40
