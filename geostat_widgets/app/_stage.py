"""The panels of the dataset on show. Each is built when its tab is first opened."""

from collections.abc import Callable, Collection, Iterator
from typing import Any

from ipywidgets import Widget

from ..models._live import Engine
from ..models._model import Model
from ..models._workspace import Analysis
from ..panels._panel import Hosted, Panel
from ..views._kit import Block, Tabs
from ..views._map import on_move, set_viewpoints, viewpoints
from ._catalogue import PANELS
from ._presentation import withhold_from


class Stage(Block):
    """``on_look`` is called when a map is moved, or another chart is turned to."""

    def __init__(self, host: Callable[[Model], Hosted], on_look: Callable[[], object]) -> None:
        super().__init__(classes="gw-contents")
        self._host, self._on_look = host, on_look
        self.hidden: frozenset[str] = frozenset()
        self.panels: dict[Analysis, Panel[Any]] = {}

    def panel_for(self, title: str, analysis: Analysis) -> Panel[Any]:
        if analysis not in self.panels:
            panel = PANELS[title].panel(self._host(analysis.model))
            withhold_from(panel, self.hidden)
            _look_as_before(panel, analysis)
            on_move(panel, self._on_look)
            for tabs in _tabs_in(panel):
                tabs.bar.observe(lambda _: self._on_look(), "value")
            self.panels[analysis] = panel
        return self.panels[analysis]

    def note_looks(self) -> None:
        """Tell each analysis where its maps look, and which charts are up."""
        for analysis, panel in self.panels.items():
            charts = [tabs.bar.value for tabs in _tabs_in(panel)]
            analysis.screen = {"maps": viewpoints(panel), "charts": charts}

    def bring_up(self, shown: Widget, kept: Collection[Analysis]) -> None:
        """Hide all panels but one, if ``shown`` is one, and close those that are not ``kept``."""
        self.note_looks()
        gone = [self.panels.pop(analysis) for analysis in [*self.panels] if analysis not in kept]
        for panel in self.panels.values():
            self._reveal(panel, panel is shown)
        self.children = tuple(self.panels.values())
        for panel in gone:
            panel.close()

    def clear(self) -> None:
        self.bring_up(self, ())


def _tabs_in(widget: Widget) -> Iterator[Tabs]:
    if isinstance(widget, Tabs):
        yield widget
    else:
        for child in getattr(widget, "children", ()):
            yield from _tabs_in(child)


def _look_as_before(panel: Panel[Any], analysis: Analysis) -> None:
    """The screen may come from a file, so what does not fit is ignored."""
    settings, charts = analysis.model.settings, analysis.screen.get("charts")
    for tabs, title in zip(_tabs_in(panel), charts if type(charts) is list else (), strict=False):
        if isinstance(title, str) and title in tabs.bar.options:
            tabs.begin_on(title)
    # To open some charts turns the map to another layer.
    Engine.of(analysis.model).put_back(settings)
    set_viewpoints(panel, analysis.screen.get("maps"))
