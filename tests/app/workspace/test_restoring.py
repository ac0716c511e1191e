"""What the kernel hands a page to keep, and what it takes back. The page here is a dict."""

import json

import pytest

import geostat_widgets as gw
from geostat_widgets.app import _record
from geostat_widgets.models._keeping import differing
from geostat_widgets.views._kit.bound import descendants
from geostat_widgets.views._map import set_viewpoints, viewpoints
from geostat_widgets.views._workspace import Locker


@pytest.fixture
def page(from_page):
    class Page:
        def __init__(self, board):
            self.board, self.heard, self.files, self.chunks = board, {}, {}, []
            [self.locker] = [part for part in descendants(board) if isinstance(part, Locker)]
            self.locker.send = self._hear
            from_page(self.locker, open=True)

        def _hear(self, message, buffers=()):
            self.heard[message["is"]] = message
            if message["is"] == "chunk":
                self.files[message["key"]] = buffers[0]
                self.chunks.append(message["key"])

        @property
        def kept(self):
            return {key: self.files[key] for key in ("manifest", *self.heard["record"]["keys"])}

        def restore(self, kept):
            files = [{"name": key, "size": len(content)} for key, content in kept.items()]
            from_page(self.locker, id="1", files=files)
            from_page(self.locker, [b"".join(kept.values())], id="1", at=0)
            return self.heard["answer"]["restored"]

    return Page


def everything(board):
    return {
        (project.name, title): analysis.model.settings
        for project in board._workspace.projects
        for title, analysis in project.analyses.items()
    }


def assert_same_work(board, again):
    assert everything(board).keys() == everything(again).keys()
    assert (board._chooser.value, board._tabs.value) == (again._chooser.value, again._tabs.value)
    for key, settings in everything(board).items():
        assert not differing(settings, everything(again)[key]), key


@pytest.mark.usefixtures("no_views")
def test_all_datasets_come_back_and_each_upload_is_sent_once(explore, page, soil, towns):
    board = explore(soil, "lead")
    before = page(board)
    assert "record" not in before.heard
    board.model.threshold = 90
    assert list(before.kept) == ["manifest"]
    board.load(towns)
    board.show("Change zones")
    board.model.target = towns.iloc[:6]
    board.model.exclude(1)
    assert len(before.kept) == 3 == 1 + sum(key != "manifest" for key in before.chunks)

    after = page(explore(soil, "lead"))
    own, first = after.board.model, everything(after.board)
    assert after.heard["welcome"]["scope"] == before.heard["welcome"]["scope"]
    assert after.restore(before.kept) and own.threshold == 90
    assert_same_work(board, after.board)
    after.board.undo()
    assert everything(after.board) == first
    assert page(explore(soil[1:])).heard["welcome"]["scope"] != before.heard["welcome"]["scope"]


@pytest.mark.usefixtures("no_views")
def test_work_that_is_too_large_is_named_and_the_rest_is_kept(explore, page, soil, monkeypatch):
    monkeypatch.setattr(_record, "MOST_KEPT_BYTES", 100)
    board = explore(soil, "lead")
    shown = page(board)
    board.model.threshold = 90
    board.load(soil[:20])
    assert shown.heard["record"]["trouble"] == "Your data (2) is too large to keep in this browser."
    after = page(explore(soil, "lead"))
    assert after.restore(shown.kept) and after.board.model.threshold == 90


@pytest.mark.usefixtures("no_views")
def test_without_uploads_settings_come_back_with_the_authors_layers_but_no_data(
    explore, page, soil
):
    def author():
        tiles = "https://tiles.example.invalid/{z}/{x}/{y}.png"
        return gw.KrigingModel(soil, "lead", outline=gw.read(soil).buffer(20)[0], basemap=tiles)

    with_data = page(explore(author()))
    with_data.board.load(soil[:20])
    before, after = (page(explore(author(), uploads=False)) for _ in range(2))
    before.board.model.family = "Gau"
    before.board._chooser.value = "Meuse soil"
    before.board.model.cutoff = 900
    assert not after.restore(with_data.kept) and "takes no uploads" in after.board._message.value
    assert after.restore(before.kept)
    assert_same_work(before.board, after.board)


def test_the_map_of_the_first_panel_comes_back_too(explore, page, soil):
    before, after = (page(explore(soil[["x", "y"]])) for _ in range(2))
    set_viewpoints(before.board.panel, [[0.0004, 0.0005, 20.5]])
    before.board.model.opacity = 0.5
    assert after.restore(before.kept) and after.board.model.opacity == 0.5
    assert viewpoints(after.board.panel) == [[0.0004, 0.0005, 20.5]]


def first_panel(manifest):
    return manifest[0]["dashboard"]["panels"][0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda m: m.__setitem__(0, 7), "damaged"),
        (lambda m: m[0].update(first=False, example="load"), "damaged"),
        (lambda m: m[0]["dashboard"].update(version=99), "newer release"),
        (lambda m: first_panel(m).update(model="read"), "this release lacks"),
        (lambda m: first_panel(m)["settings"].update(cutoff=-1), "cutoff must be"),
        (lambda m: first_panel(m)["settings"].update(outline={"piece": "gone"}), "damaged"),
        (lambda m: first_panel(m)["settings"].update(outline="area.gpkg"), "damaged"),
    ],
)
@pytest.mark.usefixtures("no_views")
def test_an_altered_record_gets_a_message_and_changes_nothing(explore, page, soil, change, message):
    shown = page(explore(soil, "lead"))
    shown.board.model.family = "Gau"
    change(manifest := json.loads(shown.kept["manifest"]))
    shown.board.model.family = "Cir"
    before = everything(shown.board)
    assert not shown.restore({"manifest": json.dumps(manifest).encode()})
    assert message in shown.board._message.value and everything(shown.board) == before


@pytest.mark.usefixtures("no_views")
def test_a_record_sets_no_tile_server_and_opens_nothing_that_is_hidden(explore, page, soil, towns):
    free = page(explore(soil, "lead"))
    free.board.model.update(family="Gau", basemap="https://tiles.example.invalid/{z}/{x}/{y}.png")
    free.board.show("Autocorrelation")
    free.board.load(towns)
    bound = page(explore(soil, "lead", hide=["data", "panels"]))
    assert bound.restore(free.kept)
    assert list(everything(bound.board)) == [("Your data", "Kriging")]
    assert (bound.board.model.family, bound.board.model.basemap) == ("Gau", "street")
    assert not any(isinstance(part, Locker) for part in descendants(explore(soil, hide="settings")))
