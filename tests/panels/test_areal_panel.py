from ipywidgets.widgets.widget import _instances

import geostat_widgets as gw
from geostat_widgets.models._live import Engine


def test_closing_releases_every_widget_after_a_change_of_task_and_of_example():
    before = len(_instances)
    panel = gw.ArealPanel(gw.datasets.nc_sids(), method="constant", cell_size=50_000)
    panel.model.covariates = "BIR79"
    panel.model.update(covariates=(), statistic="share")
    panel._open(gw.ArealModel(gw.datasets.meuse()))
    assert Engine.of(panel.model).scheduler.status.errors == ()
    panel.close()
    assert len(_instances) == before


def test_the_dashboard_opens_a_preset_only_on_unchanged_sample_data():
    tracts = gw.datasets.boston_tracts()
    assert len(gw.ArealPanel._first_model(tracts).data) == 92
    assert len(gw.ArealPanel._first_model(tracts, "POP").data) == 506
    assert len(gw.ArealPanel._first_model(tracts.iloc[:40]).data) == 40


def test_examples_set_ones_own_data_aside_but_not_each_other():
    panel = gw.ArealPanel(gw.datasets.nc_sids(), value="SID74", method="constant")
    own = panel.model
    for name in ("boston", "lucas"):
        panel._open(gw.ArealModel.from_preset(name))
    panel._go_back()
    assert panel.model is own and not panel._set_aside
    panel.close()
