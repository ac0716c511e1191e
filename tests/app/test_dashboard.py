import asyncio
import gc
import threading
import weakref
from contextlib import closing

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from ipywidgets import Dropdown, ToggleButtons
from ipywidgets.widgets.widget import _instances as live_widgets
from shapely import box

import geostat_widgets as gw
from geostat_widgets.models._live import Engine
from geostat_widgets.views._kit.bound import descendants
from geostat_widgets.views._transfer import ExportMenu
from geostat_widgets.views._transfer.upload import Uploader, uploads_allowed

AREA_PANELS = ("Areas", "Autocorrelation", "Scan", "Power", "Change zones")


def samples(seed=0):
    x, y, noise = np.random.default_rng(seed).uniform(0, 100, (3, 30))
    return pd.DataFrame({"x": x, "y": y, "depth": x + y + noise / 5, "site": "a"})


def squares(**columns):
    cells = [box(k % 4, k // 4, k % 4 + 1, k // 4 + 1) for k in range(16)]
    return gpd.GeoDataFrame(columns, geometry=cells)


def from_page(widget, **data):
    widget.comm.handle_msg({"content": {"data": data}, "buffers": []})


def choose(widget, label):
    from_page(widget, method="update", state={"index": widget._options_labels.index(label)})


def offering(board, label):
    kinds = Dropdown | ToggleButtons
    return next(
        w for w in descendants(board) if isinstance(w, kinds) and label in w._options_labels
    )


@pytest.fixture
def board():
    with closing(gw.explore(samples())) as opened:
        yield opened


@pytest.mark.parametrize(
    ("data", "titles"),
    [
        (samples(), ("Kriging", "Autocorrelation", "Point pattern")),
        (samples()[["x", "y"]], ("Point pattern",)),
        (squares(cases=np.arange(16) % 7), AREA_PANELS),
        (squares(rate=np.arange(16.0)), ("Areas", "Autocorrelation", "Power", "Change zones")),
    ],
)
def test_the_panels_on_offer_suit_the_data_and_only_the_first_is_built(data, titles):
    with closing(gw.explore(data)) as board:
        assert board._tabs.options == titles
        assert list(board._workspace.shown.analyses) == [titles[0]]


def test_a_panel_is_built_once_and_keeps_its_settings(board):
    board.model.family = "Cir"
    first = board.panel
    choose(board._tabs, "Point pattern")
    assert isinstance(board.panel, gw.PointPatternPanel)
    choose(board._tabs, "Kriging")
    assert board.panel is first and board.model.family == "Cir"
    with pytest.raises(gw.DataError, match="there are the panels Kriging, "):
        board.show("Scan")


def test_without_data_there_is_a_gallery():
    with closing(gw.explore()) as board:
        assert board.model is None
        from_page(board._shown, method="custom", content={"key": "0"})
        assert (board._chooser.value, board.model.value) == ("Meuse soil", "zinc")


def test_a_saved_analysis_opens_on_its_own_panel(tmp_path):
    gw.PointPatternModel(samples(), palette="blues").save(tmp_path / "events.geostat")
    with closing(gw.explore(tmp_path / "events.geostat")) as board:
        assert isinstance(board.panel, gw.PointPatternPanel) and board.model.palette == "blues"


@pytest.mark.parametrize(
    ("data", "value", "message"),
    [
        ("no such file.csv", None, "cannot be opened"),
        (samples(1), "height", "no column 'height'"),
        (samples(1), "site", "does not hold numbers"),
    ],
)
def test_a_failed_load_leaves_all_as_it_was(board, data, value, message):
    def state():
        return board.panel, board._chooser.value, board._tabs.options, set(live_widgets)

    before = state()
    with pytest.raises(gw.DataError, match=message):
        board.load(data, value)
    assert state() == before


def test_a_panel_that_cannot_be_built_says_why_and_leaves_the_last_one(board, monkeypatch):
    def fail(self):
        raise gw.DataError("Too <few>.")

    monkeypatch.setattr(gw.PointPatternPanel, "_screen", fail)
    choose(board._tabs, "Point pattern")
    assert "Too &lt;few&gt;." in board._message.value
    assert board._tabs.value == "Kriging" and isinstance(board._shown, gw.KrigingPanel)


def test_a_look_at_an_example_does_not_lose_the_visitors_analysis(board):
    board.model.family = "Cir"
    choose(board._chooser, "Meuse soil")
    assert board.model.value == "zinc"
    choose(board._chooser, "Your data")
    assert (board.model.value, board.model.family) == ("depth", "Cir")


def test_an_edited_example_does_not_pass_for_the_example():
    with closing(gw.explore(gw.datasets.meuse().head(40))) as board:
        assert board._chooser.value == "Your data"


def test_many_switches_leave_widgets_and_threads_flat_and_only_the_listed_models():
    def census():
        # An earlier test may have started the compiler, which runs once and ends by itself.
        return len(live_widgets), sum(t.name != "geostat-compiler" for t in threading.enumerate())

    async def switch(board, number):
        board.load(squares(rate=np.arange(16.0) + number) if number % 5 else samples())
        while any(thread.name == "geostat-job" for thread in threading.enumerate()):
            await asyncio.sleep(0.005)
        await asyncio.sleep(0)
        return weakref.ref(board.model)

    async def sit():
        with closing(gw.explore()) as board:
            await switch(board, 0)
            first = census()
            models = [await switch(board, number) for number in range(1, 16)]
            gc.collect()
            assert census() == first
            assert [bool(model()) for model in models] == [False] * 5 + [True] * 10
            assert board._chooser.options[:2] == ("Your data", "Your data (7)")

    gc.collect()
    before = census()
    asyncio.run(sit())
    assert census() == before


def test_title_and_text_stay_text_but_for_markdown():
    words = {"title": "<b>Zinc</b>", "text": "**Mind** <script>x</script> [a](javascript:b)"}
    with closing(gw.explore(**words)) as board:
        html = next(child.value for child in board.children if "gw-about" in child._dom_classes)
    assert "&lt;b&gt;Zinc" in html and "<strong>Mind</strong>" in html
    assert "<script" not in html and "javascript:" not in html


def test_hidden_controls_do_not_obey_the_page():
    with closing(gw.explore(samples(), hide=["data", "panels", "settings", "export"])) as board:
        model = board.model
        model.selected_sample = 3
        before = model.settings
        assert board._tabs.options == ("Kriging",)
        for label in ("Meuse soil", "Gau", "log"):
            choose(offering(board, label), label)
        exclude = next(w for w in descendants(board) if getattr(w, "description", "") == "Exclude")
        from_page(exclude, method="custom", content={"event": "click"})
        toggle = next(w for w in descendants(board) if getattr(w, "description", "") == "Export")
        from_page(toggle, method="update", state={"value": True})
        assert board.model is model and model.settings == before and not toggle.value
        choose(offering(board, "Std. error"), "Std. error")
        assert model.layer != before["layer"]


def test_forbidden_uploads_are_refused_by_the_kernel_until_the_dashboard_closes():
    with closing(gw.explore(samples(), uploads=False)) as board:
        from_page(board._open_button, method="custom", content={"event": "click"})
        assert board._shown is board.panel
        board._show_page("dialog")
        uploaders = [w for w in descendants(board) if isinstance(w, Uploader)]
        assert len(uploaders) >= 2
        for uploader in uploaders:
            offer = {"id": "1", "files": [{"name": "a.csv", "size": 9}]}
            from_page(uploader, method="custom", content=offer)
            assert uploader._reception._transfer is None
        assert "takes no uploads" in Engine.of(board._shown.model).scheduler.status.errors[0]
    assert uploads_allowed()


@pytest.mark.parametrize(("hide", "message"), [("legend", "hide"), ("data", "needs data")])
def test_a_refused_dashboard_leaves_nothing_behind(hide, message):
    before = set(live_widgets)
    with pytest.raises(gw.DataError, match=message):
        gw.explore(hide=hide, uploads=False)
    assert set(live_widgets) == before and uploads_allowed()


def test_a_preset_gives_its_name_to_the_chooser_and_to_downloads():
    with closing(gw.explore(gw.datasets.boston_tracts())) as board:
        board.show("Change zones")
        board.panel._open(gw.ArealModel.from_preset("tokyo", zones=20, method="constant"))
        menu = next(w for w in descendants(board.panel) if isinstance(w, ExportMenu))
        assert board._chooser.value == "Tokyo example"
        assert menu._name("Result", ".csv") == "tokyo-example-result.csv"
