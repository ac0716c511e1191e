"""The histogram of what the map shows, in the map's colours."""

import numpy as np

from ...core._arrays import BoolArray, FloatArray, IntArray
from ...core._messages import counted, distinct_labels
from ...figures._colors import GREY, SELECTED
from ...models._atlas import AreaModel, Choropleth
from ...models._variable import Areas, Selection, Shading
from .._chart import Axis, Bars, ChartView, Line, Mark, Rule
from .._kit import facts
from .coloring import class_colors


class AreaHistogram(ChartView[AreaModel]):
    """Click a bar or drag over several to select their areas on the map."""

    def __init__(self, model: AreaModel) -> None:
        super().__init__(model, "Histogram", 150)
        self._edges, self._counts = np.array([0.0, 1.0]), np.array([0])
        mapped, selection = Choropleth.of(model), Selection.of(model)
        self._watch(
            lambda: (mapped.shading, model.palette, selection.is_selected, model.clicked),
            self._show,
        )
        self._chart.on_click(self._guarded(self._clicked))
        self._chart.on_brush(self._guarded(lambda low, high, *_: self._select(low, high)))
        self._chart.on_hover(self._describe)

    def _show(
        self, shading: Shading, palette: str, selected: BoolArray, clicked: int | None
    ) -> None:
        values, breaks = shading.values, np.asarray(shading.edges)
        known = ~np.isnan(values)
        edges = _even_edges(breaks[0], breaks[-1], int(np.clip(2 * known.sum() ** 0.5, 5, 40)))
        self._edges, self._counts = edges, np.histogram(values[known], edges)[0]
        left, right, bars, classes = _pieces(values[known], shading.index[known], edges)
        heights, colors = self._counts[bars], np.array(class_colors(shading, palette))[classes]
        outline = np.repeat(edges, 2), np.pad(np.repeat(self._counts, 2), 1)
        marks: list[Mark] = [Bars(left, right, heights, color=colors.tolist(), opacity=1)]
        marks.append(Line(*outline, GREY, width=1))
        if selected.any():
            chosen, inset = np.histogram(values[known & selected], edges)[0], np.diff(edges) / 5
            ends = edges[:-1] + inset, edges[1:] - inset
            marks.append(Bars(*ends, chosen, color=SELECTED, label="Selected", opacity=1))
        if clicked is not None and known[clicked]:
            name = Areas.of(self.model).names[clicked]
            marks.append(Rule(values[clicked], color=SELECTED, label=name))
        note = "Click a bar, or drag over several, to find their areas."
        self._chart.draw(marks, Axis(shading.title), Axis("Areas", 0), note)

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


def _pieces(values: FloatArray, classes: IntArray, edges: FloatArray) -> tuple[np.ndarray, ...]:
    """Share each bar's width among the classes of its values. Give ends, bars and classes."""
    counts = np.histogram2d(values, classes, [edges, np.arange(classes.max() + 2)])[0]
    widths = np.diff(edges)[:, None] * counts / counts.sum(axis=1, keepdims=True).clip(1)
    right, held = edges[:-1, None] + widths.cumsum(axis=1), np.nonzero(counts)
    return (right - widths)[held], right[held], *held


def _even_edges(low: float, high: float, bars: int) -> FloatArray:
    if high - low <= 1e-12 * abs(high):
        return low + np.array([-0.5, 0.5]) * (abs(low) or 1.0)
    return np.linspace(low, high, bars + 1)
