import geopandas as gpd
import numpy as np
import shapely
from ipywidgets.widgets.widget import _instances

import geostat_widgets as gw
from geostat_widgets.app._catalogue import Start
from geostat_widgets.models._live import Engine
from geostat_widgets.views._kit.bound import descendants
from geostat_widgets.views._kit.layout import Folds, Tabs


def parts(panel, kind):
    return [part for part in descendants(panel) if isinstance(part, kind)]


def open_everything(panel):
    (tabs,), folds = parts(panel, Tabs), parts(panel, Folds)
    for title in tabs.bar.options:
        tabs.show(title)
        assert not Engine.of(panel.model).scheduler.status.errors
    for button in (button for fold in folds for button in fold.buttons.values()):
        button.value = True
        assert not Engine.of(panel.model).scheduler.status.errors


def test_closing_releases_every_widget():
    before = set(_instances)
    panel = gw.PointPatternPanel(simulations=39, cell_size=10, stretch=2, ratio=0.5)
    open_everything(panel)
    panel.model.move_source(8, -15500, 6713000)
    panel.model.remove_source(0)
    panel.close()
    left = [widget for key, widget in _instances.items() if key not in before]
    assert not left


def test_a_crowd_of_events_and_sources_gets_few_pins_and_always_one_for_the_selected():
    events, sources = (
        gpd.GeoDataFrame(geometry=shapely.points(np.random.default_rng(n).random((n, 2))))
        for n in (4000, 150)
    )
    panel = gw.PointPatternPanel(events, sources=sources, simulations=39, sample_size=100)
    open_everything(panel)
    last = panel.model.selected_source = int(panel.model.ranking["number"].iloc[-1])
    (view,) = parts(panel, gw.views.PatternMap)
    assert len(view._pinned) == 30
    assert last in view._pinned
    assert "3,000 of 4,000 drawn" in view._map._legend.value
    panel.close()


def test_bare_data_with_marked_cases_open_on_their_risk():
    xy = np.random.default_rng(0).random((60, 2))
    panel = gw.PointPatternPanel(
        gpd.GeoDataFrame(
            {"group": ["case", "control", "control"] * 20}, geometry=shapely.points(xy)
        )
    )
    open_everything(panel)
    (view,) = parts(panel, gw.views.PatternMap)
    assert "Relative risk" in view._map._legend.value and not panel.model.warnings
    panel.model.case_column = None
    assert "Relative risk" not in view._map._legend.value
    panel.close()


def test_the_dashboard_opens_cases_and_controls_as_a_pattern_though_they_have_measurements():
    rng = np.random.default_rng(0)
    columns = {"case": [1, 0, 0] * 20, "bmi": rng.normal(25, 3, 60)}
    start = Start.on(gpd.GeoDataFrame(columns, geometry=shapely.points(rng.random((60, 2)))))
    assert (start.title, start.model.case_column) == ("Point pattern", "case")
