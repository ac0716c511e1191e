"""A whole dashboard as a file, a report and a published page."""

import json
import zipfile
from pathlib import Path

import pytest
from ipywidgets import ToggleButtons

import geostat_widgets as gw
from geostat_widgets.app._command import main
from geostat_widgets.geodata._reading import Upload
from geostat_widgets.models._keeping import differing
from geostat_widgets.views._kit import Tabs
from geostat_widgets.views._kit.bound import descendants
from geostat_widgets.views._map import set_viewpoints, viewpoints
from geostat_widgets.views._transfer import ExportMenu

HERE = Path(__file__).parent
MANIFEST = "geostat-widgets.json"
EVERYTHING = ["data", "panels", "settings", "export"]


def tabs_of(board):
    return {title: one.model for title, one in board._workspace.shown.analyses.items()}


def part(widget, kind):
    return next(found for found in descendants(widget) if isinstance(found, kind))


def test_every_tab_comes_back_by_every_way_in(explore, towns, tmp_path, no_views):
    board, path = explore(towns), tmp_path / "towns.geostat"
    changes = {
        "Areas": {"classes": 7, "excluded": [2]},
        "Scan": {"max_regions": 4, "selected": [1]},
        "Power": {"alpha": 0.1},
        "Change zones": {"target": towns.iloc[:6], "method": "constant"},
        "Autocorrelation": {"weights": "rook"},
    }
    for title, settings in changes.items():
        board.show(title)
        board.model.update(**settings)
    board.save(path)
    assert main(["publish", str(path), str(tmp_path / "site")]) == 0
    through_dialog = explore()
    through_dialog._show_page("dialog")
    through_dialog._shown.model.start((Upload(path.name, path.read_bytes()),))
    through_dialog._shown._accept()
    for again in (explore(path), explore(tmp_path / "site" / "analysis.geostat"), through_dialog):
        assert again._tabs.value == "Autocorrelation" and tabs_of(again).keys() == changes.keys()
        for title, model in tabs_of(board).items():
            assert not differing(model.settings, tabs_of(again)[title].settings), title
        again.model.exclude(9)
        assert tabs_of(again)["Scan"].excluded == (2, 9)
    assert gw.load(path).weights == "rook"


def test_the_map_and_the_chart_come_back_and_the_menu_saves_all_tabs(explore, soil):
    board = explore(soil, "lead")
    set_viewpoints(board.panel, [[0.0004, 0.0005, 20.5]])
    part(board.panel, Tabs).show("Cloud")
    board.show("Point pattern")
    [save] = [d for d in part(board.panel, ExportMenu)._all_tabs if d.label == "Save analysis"]
    again = explore(save.prepare()())
    again.show("Kriging")
    assert viewpoints(again.panel) == [[0.0004, 0.0005, 20.5]]
    assert part(again.panel, Tabs).built.keys() == {"Cloud"}
    assert not again._workspace.history.offers.undo


def test_the_files_of_each_version_open_whole(explore, no_views):
    first = explore(HERE.parents[1] / "models" / "transfer" / "version-1.geostat")
    assert (first.model.cutoff, first.model.transform, len(first.model.outline)) == (1500, "log", 1)
    first.show("Autocorrelation")
    assert (first.model.value, first.model.excluded) == ("zinc", (3,))

    second = explore(HERE / "version-2.geostat")
    kriging, moran = tabs_of(second).values()
    assert second.model is moran and (moran.k, moran.excluded, moran.selected) == (6, (3,), (7, 8))
    assert (kriging.value, kriging.family, len(kriging.data)) == ("lead", "Exp", 155)
    assert second._workspace.shown.analyses["Kriging"].screen["maps"] == [[50.97, 5.74, 15.0]]
    kriging.value = "cadmium"
    assert (kriging.threshold, moran.value) == (0.8, "cadmium")


def edited(change, folder):
    with zipfile.ZipFile(HERE / "version-2.geostat") as old:
        members = {name: old.read(name) for name in old.namelist()}
    change(manifest := json.loads(members[MANIFEST]))
    with zipfile.ZipFile(folder / "edited.geostat", "w") as new:
        for name, content in (members | {MANIFEST: json.dumps(manifest)}).items():
            new.writestr(name, content)
    return folder / "edited.geostat"


@pytest.mark.parametrize(
    "change",
    [
        lambda m: m.update(open=7),
        lambda m: m.update(panels=[]),
        lambda m: m.update(data="meuse.csv"),
        lambda m: m["panels"].append(m["panels"][0]),
        lambda m: m["panels"][0].update(variables=[3]),
    ],
)
def test_a_damaged_dashboard_gets_a_message(change, tmp_path):
    with pytest.raises(gw.DataError, match="damaged"):
        gw.explore(edited(change, tmp_path))


def test_a_tab_that_cannot_be_made_costs_no_other(explore, tmp_path, no_views):
    board = explore(edited(lambda m: m["panels"][0]["settings"].update(cutoff=-1), tmp_path))
    assert list(tabs_of(board)) == ["Autocorrelation"] and board.model.k == 6
    assert "could not be brought back. cutoff must be" in board.model.warnings[0]


def test_a_tab_that_was_left_on_an_error_comes_back_as_it_was(explore, soil, tmp_path, no_views):
    board = explore(soil, "lead")
    board.model.update(excluded=range(29), family="Gau")
    board.save(tmp_path / "few.geostat")
    assert not differing(board.model.settings, explore(tmp_path / "few.geostat").model.settings)


def test_one_report_tells_of_every_tab(explore, soil, tmp_path, no_views):
    board = explore(soil, "lead", title="Lead <survey>")
    board.show("Autocorrelation")
    board.export(tmp_path / "all.html")
    page = (tmp_path / "all.html").read_text(encoding="utf-8")
    assert "Lead &lt;survey&gt;" in page and "KrigingModel" in page and "Moran" in page
    with pytest.raises(gw.DataError, match=r"board\.model\.export"):
        board.export(tmp_path / "all.png")


def choose_layer(board, label):
    """Click as a page does, on a switch that is not withheld."""
    [switch] = [w for w in descendants(board.panel) if label in getattr(w, "_options_labels", ())]
    assert isinstance(switch, ToggleButtons)
    state = {"index": switch._options_labels.index(label)}
    switch.comm.handle_msg(
        {"content": {"data": {"method": "update", "state": state}}, "buffers": []}
    )
    return board.model.layer


def test_with_hidden_controls_every_saved_tab_and_layer_can_be_reached(explore, soil, tmp_path):
    author = explore(soil.assign(case=["yes", "no"] * 15), "lead")
    author.model.update(layer="realization", quantile=0.75, threshold=90, cell_size=10)
    author.show("Point pattern")
    author.model.update(case_column="case", layer="risk")
    author.save(tmp_path / "all.geostat")
    board = explore(tmp_path / "all.geostat", hide=EVERYTHING)
    assert board._tabs.options == ("Kriging", "Point pattern")
    assert [choose_layer(board, label) for label in ("Density", "Relative risk")] == [
        "density",
        "risk",
    ]
    board._tabs.value = "Kriging"
    layers = {"Above a limit": "exceedance", "Quantile": "quantile", "Realisation": "realization"}
    assert {label: choose_layer(board, label) for label in layers} == layers
    assert (board.model.threshold, board.model.quantile) == (90, 0.75)


def test_a_panel_alone_also_keeps_settings_with_their_variable(soil):
    panel = gw.KrigingPanel(soil, value="cadmium", threshold=0.8)
    panel.model.value = "lead"
    panel.model.value = "cadmium"
    assert panel.model.threshold == 0.8
    panel.close()
