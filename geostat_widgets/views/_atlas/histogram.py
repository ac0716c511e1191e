"""The histogram of what the map shows, in the map's colours."""

import numpy as np

from ...core._messages import counted, distinct_labels
from ...figures._charts import area_charts
from ...models._atlas import AreaModel
from ...models._variable import Shading
from .._chart import ChartView
from .._kit import facts


class AreaHistogram(ChartView[AreaModel]):
    """Click a bar or drag over several to select their areas on the map."""

    def __init__(self, model: AreaModel) -> None:
        hint = "Click a bar, or drag over several, to find their areas."
        super().__init__(model, area_charts.histogram, 150, hint)
        self._edges, self._counts = np.array([0.0, 1.0]), np.array([0])
        self._follow(self._keep)
        self._chart.on_click(self._guarded(self._clicked))
        self._chart.on_brush(self._guarded(lambda low, high, *_: self._select(low, high)))
        self._chart.on_hover(self._describe)

    def _keep(self, shading: Shading, *_others: object) -> None:
        self._counts, self._edges = area_charts.bars_of(shading)

    def _bar_at(self, x: float) -> int | None:
        bar = int(np.searchsorted(self._edges, x, "right")) - 1
        return bar if 0 <= bar < len(self._counts) else None

    def _clicked(self, x: float, y: float) -> None:
        bar = self._bar_at(x)
        # A bar of one area is too low to hit, so the room just above it counts too.
        if bar is None or y > self._counts[bar] + self._counts.max() / 5:
            self.model.selected = ()
        else:
            self._select(x, x)

    def _select(self, low: float, high: float) -> None:
        """Select the whole bars that a span touches."""
        edges = self._edges
        if high < edges[0] or low > edges[-1]:
            self.model.selected = ()
            return
        first, last = np.clip(np.searchsorted(edges, [low, high], "right"), 1, len(edges) - 1)
        top = edges[last] if last == len(edges) - 1 else np.nextafter(edges[last], -np.inf)
        self.model.select_between(edges[first - 1], top)

    def _describe(self, x: float, _y: float) -> str:
        if (bar := self._bar_at(x)) is None:
            return ""
        span = " to ".join(distinct_labels(self._edges[bar : bar + 2]))
        return facts([], span) + counted(int(self._counts[bar]), "area")
