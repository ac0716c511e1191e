"""What the Export menu folds away."""

import ipywidgets
import pytest

import geostat_widgets as gw
from geostat_widgets.views._transfer.figure_options import FigureOptions


@pytest.mark.parametrize(
    ("basemap", "asked"), [("satellite", "satellite"), ("https://t.invalid/{z}/{x}/{y}.png", False)]
)
def test_the_server_is_asked_for_tiles_by_name_and_never_by_a_visitors_address(basemap, asked):
    model = gw.KrigingModel(gw.datasets.meuse(), "zinc")
    options = FigureOptions(model, lambda _what: ipywidgets.Box())
    assert not options.chosen["basemap"]
    options._basemap.value, model.basemap = True, basemap
    assert options.chosen["basemap"] == asked
    options.close()
