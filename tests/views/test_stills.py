"""A saved notebook keeps a picture of each view. JupyterLab's way is among the browser tests."""

from base64 import b64decode
from io import BytesIO

import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient
from nbconvert import HTMLExporter
from PIL import Image

import geostat_widgets as gw
from geostat_widgets.figures._printing import plates
from geostat_widgets.views._kit.showing import shown_figures, shown_words

LIVE = "application/vnd.jupyter.widget-view+json"


@pytest.fixture(scope="module")
def model():
    return gw.KrigingModel(gw.datasets.meuse(), "zinc", cell_size=150)


def pixels(bundle):
    return np.asarray(Image.open(BytesIO(b64decode(bundle["image/png"]))).convert("RGB"))


def test_nbconvert_keeps_and_shows_each_view_as_its_cell_left_it(tmp_path):
    cells = [
        "import geostat_widgets as gw\np = gw.KrigingPanel(cell_size=150); m = p.model; p",
        "gw.views.VariogramChart(m)",
        "m.export('first.png', 'variogram', dpi=100); m.value = 'lead'\ngw.views.VariogramChart(m)",
    ]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    where = {"metadata": {"path": tmp_path}}
    NotebookClient(
        notebook, store_widget_state=False, startup_timeout=120, resources=where
    ).execute()
    panel, zinc, lead = (output.data for cell in notebook.cells for output in cell.outputs)
    assert LIVE in panel and panel["text/plain"] == "<KrigingPanel>"
    assert pixels(panel).shape[1] > 1.3 * pixels(zinc).shape[1], "The map stands beside the chart."
    assert np.array_equal(pixels(zinc), Image.open(tmp_path / "first.png").convert("RGB"))
    assert not np.array_equal(pixels(zinc), pixels(lead))
    assert HTMLExporter().from_notebook_node(notebook)[0].count('src="data:image/png') == 3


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
