"""A saved notebook keeps a picture of each view. JupyterLab's way is among the browser tests."""

from base64 import b64decode
from io import BytesIO
from types import SimpleNamespace

import nbformat
import numpy as np
import pytest
from IPython.core.formatters import DisplayFormatter
from nbclient import NotebookClient
from nbconvert import HTMLExporter, MarkdownExporter
from PIL import Image

import geostat_widgets as gw
from geostat_widgets.figures._printing import plates
from geostat_widgets.views._kit import stills
from geostat_widgets.views._kit.showing import shown_figures, shown_words

LIVE = "application/vnd.jupyter.widget-view+json"


@pytest.fixture(scope="module")
def model():
    return gw.KrigingModel(gw.datasets.meuse(), "zinc", cell_size=150)


def pixels(bundle):
    return np.asarray(Image.open(BytesIO(b64decode(bundle["image/png"]))).convert("RGB"))


def test_nbconvert_keeps_and_shows_every_panel_and_each_view_as_its_cell_left_it(tmp_path):
    panels = [name for name in gw.__all__ if name.endswith("Panel") or name == "Sandbox"]
    quick = {"KrigingPanel": "cell_size=150", "PowerPanel": "trials=20, replications=99"}
    cells = [
        "import geostat_widgets as gw, ipywidgets as w\n"
        "m = gw.KrigingModel(gw.datasets.meuse(), 'zinc', cell_size=150)\n"
        "gw.views.VariogramChart(m)",
        "m.export('first.png', 'variogram', dpi=100); m.value = 'lead'\ngw.views.VariogramChart(m)",
        "w.Tab([gw.views.KrigingMap(m), gw.views.VariogramChart(m)], selected_index=1)",
        "w.VBox([w.HTML('Lead'), w.HBox([gw.views.KrigingMap(m), gw.views.VariogramChart(m)])])",
        "gw.explore(m)",
        *(f"gw.{name}({quick.get(name, '')})" for name in panels),
        "w.HBox([w.IntSlider()])",
    ]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    where = {"metadata": {"path": tmp_path}}
    NotebookClient(notebook, startup_timeout=120, resources=where).execute()
    *ours, (foreign,) = ([output.data for output in cell.outputs] for cell in notebook.cells)
    assert foreign.keys() == {LIVE, "text/plain"} and foreign["text/plain"].startswith("HBox(")
    assert all(LIVE in live for _, live in ours)
    zinc, lead, open_tab, *wholes = (pixels(still) for still, _ in ours)
    assert np.array_equal(zinc, Image.open(tmp_path / "first.png").convert("RGB"))
    assert not np.array_equal(zinc, lead) and np.array_equal(lead, open_tab)
    assert len(panels) >= 8
    for name, whole in zip(["box", "dashboard", *panels], wholes, strict=True):
        assert whole.shape[1] > 1.3 * zinc.shape[1], f"{name}: a map stands beside the chart."
        assert np.ptp(whole, axis=2).max() > 100, f"{name}: a failure is written in black."
    assert HTMLExporter().from_notebook_node(notebook)[0].count('src="data:image/png') == len(ours)
    assert MarkdownExporter().from_notebook_node(notebook)[0].count("![png]") == len(ours)


def test_a_terminal_does_not_wait_for_a_picture_that_it_cannot_show(model, monkeypatch):
    terminal = SimpleNamespace(display_formatter=DisplayFormatter(active_types=["text/plain"]))
    monkeypatch.setattr(stills, "get_ipython", lambda: terminal)
    view = gw.views.VariogramChart(model)
    assert view._repr_mimebundle_().keys() == {LIVE, "text/plain"}
    view.close()


@pytest.mark.parametrize("variable", [("VOILA_KERNEL_ID", "k"), ("GEOSTAT_PICTURES", "0")])
def test_nothing_is_drawn_under_voila_or_when_switched_off(model, monkeypatch, variable):
    view = gw.views.VariogramChart(model)
    monkeypatch.setenv(*variable)
    assert view._repr_mimebundle_().keys() == {LIVE, "text/plain"}
    view.close()


def test_a_view_with_no_figure_leaves_its_words(model):
    table, controls = gw.views.ComparisonTable(model), gw.views.BinControls(model)
    assert not shown_figures(table)
    assert ["Model", "RMSE", "Mean error", "Mean z²"] in shown_words(table)
    assert f"{model.cutoff:,.0f}" in shown_words(controls)[0][0]
    for view in (table, controls):
        assert pixels(view._repr_mimebundle_()).std() > 10
        view.close()


def test_a_figure_that_fails_leaves_the_cause_and_the_live_view(model, monkeypatch):
    written = []
    monkeypatch.setattr(plates, "_written_out", lambda lines: written.extend(lines) or b"")
    view = gw.views.CrossVariogramChart(model)
    assert LIVE in view._repr_mimebundle_() and "needs a second variable" in written[0][0]
    view.close()
