"""Observed over expected cases by the number expected: chance narrows like a funnel."""

import numpy as np

from ...core._arrays import BoolArray, FloatArray, IntArray
from ...core._messages import number
from ...figures._colors import GREEN, GREY, SELECTED
from ...models._atlas import SIDES, AreaModel, Expectation, Funnel
from ...models._variable import Areas, Selection
from .._chart import Axis, Band, ChartView, Line, Mark, Points, Rule
from .._kit import Readout, facts
from .coloring import BOX_COLORS

_COLORS = np.array([BOX_COLORS[0], "#949494", BOX_COLORS[-1]])
_STEPS = 100
"""To a power of ten. The axis is logarithmic, and its named ticks must be whole numbers."""
_TICKS: dict[float, tuple[float, ...]] = {
    4: (1,),
    2: (1, 3),
    0.8: (1, 2, 5),
    0: (1, 1.2, 1.5, 2, 3, 4, 5, 6, 8),
}
"""The leading digits of the ticks, by the powers of ten that the axis spans."""


def _along(expected: FloatArray) -> FloatArray:
    return _STEPS * np.log10(expected)


def _expected_axis(expected: FloatArray) -> Axis:
    low, high = np.log10(expected[[0, -1]])
    leading = next(digits for least, digits in _TICKS.items() if high - low > least)
    rounds = [k * 10.0**power for power in range(int(low) - 1, int(high) + 1) for k in leading]
    ticks = {round(_STEPS * np.log10(k)): number(k) for k in rounds if low <= np.log10(k) <= high}
    return Axis("Expected cases", _STEPS * low, _STEPS * high, ticks)


def _tally(side: IntArray) -> str:
    fewer, usual, more = np.bincount(side + 1, minlength=4)[1:]
    areas = fewer + usual + more
    return (
        f"<b>{more:,} above and {fewer:,} below</b> the 95 % limits. Chance alone puts up to "
        f"about {number(areas / 20, 2)} of {areas:,} outside."
    )


class FunnelPlot(ChartView[AreaModel]):
    """Each area within or beyond the limits of chance. Drag a box to find areas on the map."""

    def __init__(self, model: AreaModel) -> None:
        super().__init__(model, "Funnel plot", 170)
        part, selection = Expectation.of(model), Selection.of(model)
        self._lay_out(self._chart, Readout(lambda: (part.side,), _tally))
        self._columns: dict[str, FloatArray] = {}
        self._side = np.empty(0, dtype=np.int64)
        self._watch(
            lambda: (part.columns, part.side, part.funnel, selection.is_selected, model.clicked),
            self._show,
        )
        self._chart.on_click(self._guarded(self._clicked))
        self._chart.on_brush(self._guarded(self._brushed))
        self._chart.on_hover(self._describe)

    def _show(
        self,
        columns: dict[str, FloatArray],
        side: IntArray,
        funnel: Funnel,
        selected: BoolArray,
        clicked: int | None,
    ) -> None:
        self._columns, self._side, known = columns, side, side >= 0
        x, y, along = _along(columns["expected"]), columns["ratio"], _along(funnel.expected)
        rows = np.flatnonzero(known)[np.argsort(side[known] != 1, kind="stable")]
        radius = float(np.interp(len(rows), [100, 2000], [3.5, 2.2]))
        # The limits of the smallest areas would squeeze all the points to the floor.
        top = 1.15 * max(y[known].max(), min(funnel.outer[1][-1], 2.0))
        floor = max(0.0, min(y[known].min(), funnel.inner[0][0]) - 0.05 * top)
        outer, inner = np.clip([funnel.outer, funnel.inner], floor, top)
        marks: list[Mark] = [
            Band(along, outer[0], outer[1], GREY, "99.8 %", 0.12),
            Band(along, inner[0], inner[1], GREY, "95 % by chance"),
            Rule(y=1),
        ]
        if funnel.widened is not None:
            limits = np.array(funnel.widened)
            limits[(limits > top) | (limits <= floor)] = np.nan
            marks.append(Line(along, limits, GREEN, "95 %, as risks vary", 1.5, True))
        marks.append(Points(x[rows], y[rows], _COLORS[side[rows]].tolist(), radius))
        if (chosen := selected & known).any():
            marks.append(Points(x[chosen], y[chosen], SELECTED, radius + 0.5, "Selected", 1))
        if clicked is not None and known[clicked]:
            name = Areas.of(self.model).names[clicked]
            marks.append(Points(x[clicked], y[clicked], SELECTED, 8, name, 0.6))
        note = "Drag a box here, or with Shift on the map."
        up = Axis("Observed / expected", floor, top)
        self._chart.draw(marks, _expected_axis(funnel.expected), up, note)

    def _row_at(self, x: float, y: float) -> int | None:
        if not self._columns:
            return None
        return self._chart.nearest(_along(self._columns["expected"]), self._columns["ratio"], x, y)

    def _clicked(self, x: float, y: float) -> None:
        if (row := self._row_at(x, y)) is None:
            self.model.clear_selection()
        else:
            self.model.clicked = row

    def _brushed(self, left: float, right: float, low: float, high: float) -> None:
        self.model.select_in_funnel((10 ** (left / _STEPS), 10 ** (right / _STEPS)), (low, high))

    def _describe(self, x: float, y: float) -> str:
        if (row := self._row_at(x, y)) is None:
            return ""
        at = {name: column[row] for name, column in self._columns.items()}
        lines: list[tuple[str, object]] = [(n, at[n]) for n in ("observed", "expected", "ratio")]
        lines.append(("95 % interval", f"{number(at['lower'])} to {number(at['upper'])}"))
        return facts(lines, Areas.of(self.model).names[row]) + SIDES[self._side[row]]
