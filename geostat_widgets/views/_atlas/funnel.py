"""Observed over expected cases by the number expected: chance narrows like a funnel."""

import numpy as np

from ...core._arrays import FloatArray, IntArray
from ...core._messages import number
from ...figures._charts import funnel_chart
from ...models._atlas import SIDES, AreaModel, Expectation
from ...models._variable import Areas
from .._chart import ChartView
from .._kit import Readout, facts


def _tally(side: IntArray) -> str:
    return "<b>{}</b> {}".format(*funnel_chart.tally(side))


class FunnelPlot(ChartView[AreaModel]):
    """Each area within or beyond the limits of chance. Drag a box to find areas on the map."""

    def __init__(self, model: AreaModel) -> None:
        super().__init__(
            model, funnel_chart.funnel, 170, "Drag a box here, or with Shift on the map."
        )
        part = Expectation.of(model)
        self._lay_out(self._chart, Readout(lambda: (part.side,), _tally))
        self._columns: dict[str, FloatArray] = {}
        self._side = np.empty(0, dtype=np.int64)
        self._follow(self._keep)
        self._chart.on_click(self._guarded(self._clicked))
        self._chart.on_brush(self._guarded(self._brushed))
        self._chart.on_hover(self._describe)

    def _keep(self, columns: dict[str, FloatArray], side: IntArray, *_others: object) -> None:
        self._columns, self._side = columns, side

    def _row_at(self, x: float, y: float) -> int | None:
        if not self._columns:
            return None
        across = funnel_chart.along(self._columns["expected"])
        return self._chart.nearest(across, self._columns["ratio"], x, y)

    def _clicked(self, x: float, y: float) -> None:
        if (row := self._row_at(x, y)) is None:
            self.model.clear_selection()
        else:
            self.model.clicked = row

    def _brushed(self, left: float, right: float, low: float, high: float) -> None:
        expected = funnel_chart.expected_at(left), funnel_chart.expected_at(right)
        self.model.select_in_funnel(expected, (low, high))

    def _describe(self, x: float, y: float) -> str:
        if (row := self._row_at(x, y)) is None:
            return ""
        at = {name: column[row] for name, column in self._columns.items()}
        lines: list[tuple[str, object]] = [(n, at[n]) for n in ("observed", "expected", "ratio")]
        lines.append(("95 % interval", f"{number(at['lower'])} to {number(at['upper'])}"))
        return facts(lines, Areas.of(self.model).names[row]) + SIDES[self._side[row]]
