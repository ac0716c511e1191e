import signal
import urllib.error
import urllib.request

import psutil
import pytest

import geostat_widgets as gw
from benchmarks.classroom import visitors, work
from tests.browser.launching import kernel_id, launch, wait_until

# The slow result is let go at the worst moment: just after the page has copied the state.
LATE_RESULT = """
import threading
from ipywidgets import Widget
from geostat_widgets.models._errand import Errand
from geostat_widgets.views._kit.layout import column
from geostat_widgets.views._kit.writing import Readout

copied, answer = threading.Event(), Widget._handle_control_comm_msg
Widget._handle_control_comm_msg = lambda message: (answer(message), copied.set())
errand = Errand()
errand.task = lambda: copied.wait() and "The late result"
model = gw.KrigingModel(gw.datasets.meuse())
column(Readout(lambda: (errand.outcome,), str), gw.views.KrigingMap(model))
"""


def answer(url, **headers):
    """Give the status of a request and the address that it ends at."""
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        with opener.open(urllib.request.Request(url, headers=headers)) as response:
            return response.status, response.url
    except urllib.error.HTTPError as error:
        return error.code, url


def assert_stops_cleanly(server, how):
    kernels = list(wait_until(server.kernels, "a kernel").values())
    server.process.send_signal(how)
    assert server.process.wait(30) == 0
    assert not any(kernel.is_running() for kernel in kernels)
    assert not list(server.temporary.iterdir())
    assert "Traceback" not in server.output()


@pytest.mark.long_walk
def test_a_result_that_comes_while_the_page_loads_is_shown(voila):
    with voila.show(LATE_RESULT) as screen:
        assert "The late result" in screen.text()
        assert not screen.visible(".gw-stale").count()


@pytest.mark.long_walk
def test_a_class_shares_nothing_and_leaves_nothing(browser):
    with launch("--token=chalk", "--cull-after=3") as server:
        assert server.url.endswith("/?token=chalk")
        for attempt in ("", "?token=cheese"):
            assert "/login" in answer(server.url.partition("?")[0] + attempt)[1]
        [preheated] = wait_until(server.kernels, "the preheated kernel")
        with visitors(browser, server, 3) as screens:
            _, lost, staying = ids = [kernel_id(screen) for screen in screens]
            assert len(set(ids)) == 3 and preheated in ids
            assert work(screens) == []
            values = [screen.ask("board.model.value") for screen in screens]
            assert values == ["lead", "copper", "cadmium"]

            screens[1].page.evaluate("() => { navigator.sendBeacon = () => true; }")
            screens[1].page.goto("about:blank")
            wait_until(lambda: lost not in server.kernels(), "the lost tab's kernel to be culled")
            assert staying in server.kernels()
            screens[2].press("Exp")
            screens[2].visible(".gw-formula").get_by_text("Exp(").wait_for()
            assert_stops_cleanly(server, signal.SIGTERM)


def test_without_a_token_only_this_computer_is_answered_and_ctrl_c_cleans_up():
    with launch() as server:
        sockets = server.process.net_connections()
        assert {s.laddr.ip for s in sockets if s.status == psutil.CONN_LISTEN} == {"127.0.0.1"}
        assert answer(server.url + "voila/static/voila.js")[0] == 200
        assert answer(server.url, Host="example.invalid")[0] == 403
        assert_stops_cleanly(server, signal.SIGINT)


@pytest.mark.long_walk
def test_a_file_whose_results_outlast_the_cell_ends_up_complete(browser, tmp_path):
    houses = gw.datasets.lucas_houses()
    path = tmp_path / "sales.csv"
    table = houses[["price"]].assign(across=houses.geometry.x, up=houses.geometry.y)
    table.to_csv(path, index=False)
    flags = ["--x=across", "--y=3", "--crs=EPSG:32122", "--value=PRICE"]
    with launch(path, *flags) as server, server.visit(browser) as screen:
        assert screen.ask("(board.model.value, board.model.data.crs.to_epsg())") == ("price", 32122)
        assert screen.control("Data").locator("select").input_value() == "sales"
        assert "RMSE" in screen.text(".gw-footer")
        assert all("tile.openstreetmap.org" in url for url in screen.outside), screen.outside
        assert not screen.visible(".gw-stale, .gw-errors, progress").count()
        urls = "[w.url for w in widgets.values() if type(w).__name__ == 'ImageOverlay']"
        shown = screen.page.locator(".leaflet-image-layer").evaluate_all(
            "all => all.map(e => e.src)"
        )
        assert set(shown) == set(screen.ask(urls))

        # Culling is minutes away, so only the tab's own notice can end the kernel.
        closed = kernel_id(screen)
        # While Playwright filters requests, it drops those of a page that is leaving.
        screen.page.evaluate("() => { dispatchEvent(new Event('beforeunload')); }")
        wait_until(lambda: screen.page.title() and closed not in server.kernels(), "its end")
