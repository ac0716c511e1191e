"""Undo, and the work that a browser keeps, on the real command."""

import numpy as np
import pytest

from tests.browser.kit import Screen
from tests.browser.launching import come_to_rest, kernel_id, launch, wait_until

_STORED = """async () => {
    const answer = (request) => new Promise(done => request.onsuccess = () => done(request.result));
    const database = await answer(indexedDB.open("geostat-widgets"));
    const count = (name) => answer(database.transaction(name).objectStore(name).count());
    const counts = [await count("records"), await count("pieces")];
    database.close();
    return counts;
}"""
_STATE = """(board._chooser.options, board._chooser.value, board._tabs.value,
    [repr(analysis.settings) for analysis in board._workspace.shown.analyses.values()],
    board.model.data['depth'].tolist())"""


@pytest.fixture(scope="module")
def server():
    with launch("--preheat=0") as started:
        yield started


@pytest.fixture(scope="module")
def screen(server, browser):
    with server.visit(browser) as visited:
        yield visited


def wait_until_kept(screen):
    """The kernel hands the work over when changes pause."""
    screen.page.wait_for_timeout(400)
    come_to_rest(screen)
    screen.visible(".gw-kept").get_by_text("is kept").wait_for()


def test_a_drag_is_one_step_and_the_keys_take_it_back(screen):
    assert screen.button("Undo").is_disabled() and not screen.visible(".gw-restore").count()
    first = screen.ask("board.model.cutoff")
    screen.run("seen = []; board.model.observe(lambda change: seen.append(change.new), 'cutoff')")
    screen.slide("Cutoff", 0.3, release=False)
    screen.page.mouse.move(*screen.point(screen.control("Cutoff").locator(".noUi-base"), 0.8, 0.5))
    screen.page.mouse.up()
    screen.settle()
    dragged = screen.ask("seen")
    assert len(set(dragged)) > 1
    screen.type("Cutoff", 900)
    for keys, cutoff in [
        ("Control+z", dragged[-1]),
        ("Control+z", first),
        ("Control+y", dragged[-1]),
    ]:
        screen.page.keyboard.press(keys)
        screen.settle()
        assert screen.ask("board.model.cutoff") == cutoff
    screen.press("Redo")
    assert screen.control("Cutoff").locator("input").input_value() == "900"
    assert screen.button("Redo").is_disabled()


def test_after_its_kernel_is_ended_a_page_restores_an_upload_and_the_map(server, screen, tmp_path):
    rows = "".join(f"{k % 6},{k // 6},{k + k * 7 % 5}\n" for k in range(36))
    (tmp_path / "wells.csv").write_text("x,y,depth\n" + rows)
    screen.press("Open…")
    with screen.page.expect_file_chooser() as chooser:
        screen.press("Choose a file…")
    chooser.value.set_files(tmp_path / "wells.csv")
    screen.visible(".gw-summary").get_by_text("36 rows").wait_for()
    screen.press("Open")
    come_to_rest(screen)
    screen.run("board.model.update(family='Gau', excluded=[4]); board.show('Autocorrelation')")
    come_to_rest(screen)
    chart = screen.visible(".leaflet-container").first
    screen.drag(screen.point(chart, 0.5, 0.5), screen.point(chart, 0.3, 0.4))
    wait_until_kept(screen)
    view = "list(gw.views._map.viewpoints(board.panel)[0])"
    before, viewpoint = screen.ask(_STATE), screen.ask(view)

    screen._kernel.stop_channels()
    screen.page.request.post(
        f"{server.url.partition('?')[0]}voila/api/shutdown/{kernel_id(screen)}"
    )
    wait_until(lambda: screen.page.mouse.click(5, 5) or "is lost" in screen.text(), "the news")
    with screen.page.expect_navigation(wait_until="commit"):
        screen.button("Restore").click()
    screen.page.locator(".gw-panel-tabs .mod-active").get_by_text("Autocorrelation").wait_for()
    server.arrive(screen)
    screen.errors.clear()
    assert screen.ask(_STATE) == before and screen.fits()
    np.testing.assert_allclose(screen.ask(view), viewpoint)


def test_a_reload_offers_restore_to_this_browser_alone_until_it_is_cleared(server, screen, browser):
    wait_until_kept(screen)
    before = screen.ask(_STATE)
    assert screen.page.evaluate(_STORED) == [1, 1]
    other = Screen(browser)
    other.page.goto(f"{server.url.partition('?')[0]}voila/static/missing")
    assert other.page.evaluate("indexedDB.databases()") == []
    other.close()

    screen._kernel.stop_channels()
    screen.page.reload(wait_until="commit")
    server.arrive(screen)
    assert "your work on wells" in screen.text(".gw-restore") and screen.fits()
    assert screen.ask("board.model.value") == "zinc"
    screen.press("Restore")
    wait_until_kept(screen)
    assert screen.ask(_STATE) == before
    screen.choose("Data", "Meuse soil")
    come_to_rest(screen)
    assert screen.ask("board.model.cutoff") == 900

    screen.visible(".gw-kept button").click()
    screen.visible(".gw-kept").get_by_text("not kept").wait_for()
    screen.press("Gau")
    assert screen.page.evaluate(_STORED) == [0, 0]
