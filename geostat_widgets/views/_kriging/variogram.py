"""The variogram: its bins and curve, by direction, and for two variables."""

from typing import Any

from ...core._messages import number
from ...core._variogram import EmpiricalVariogram
from ...figures._charts import variogram_charts
from ...models._kriging import KrigingModel
from .._chart import Chart, ChartView
from .._kit import facts, row, text


class VariogramChart(ChartView[KrigingModel]):
    """Bins sized by their number of pairs, and the curve. Click a bin to see its pairs."""

    def __init__(self, model: KrigingModel) -> None:
        super().__init__(model, variogram_charts.variogram, 150)
        self._bins: EmpiricalVariogram | None = None
        self._watch(lambda: variogram_charts.variogram.inputs(model), self._show, priority=0)
        self._chart.on_click(self._guarded(self._clicked))
        self._chart.on_hover(self._describe)

    def _show(self, *inputs: Any) -> None:
        bins, directional = inputs[2:4]
        self._bins, self._chart.hurried = None if directional else bins, bool(directional)
        self._chart.show(variogram_charts.variogram.plot(self.model, *inputs))

    def _bin_at(self, x: float, y: float) -> int | None:
        bins = self._bins
        return None if bins is None else self._chart.nearest(bins.lag, bins.gamma, x, y)

    def _clicked(self, x: float, y: float) -> None:
        self.model.selected_bin = self._bin_at(x, y)

    def _describe(self, x: float, y: float) -> str:
        bins, k, length = self._bins, self._bin_at(x, y), self._frame.length
        if bins is None or k is None:
            return ""
        title = f"{length(bins.lower[k])} to {length(bins.upper[k])}"
        lines = [("pairs", f"{bins.count[k]:,}"), ("semivariance", number(bins.gamma[k]))]
        return facts(lines, title) + "<i>Click to see the pairs</i>"


class CrossVariogramChart(ChartView[KrigingModel]):
    """For cokriging: the second variable's variogram, and the cross variogram."""

    def __init__(self, model: KrigingModel) -> None:
        super().__init__(model, variogram_charts.cross_variogram, 120)
        second = Chart(variogram_charts.second_variogram, 120)
        self._lay_out(row(second, self._chart, classes="gw-maps"))
        self._follow(chart=second)
        self._follow()


class VariogramMapChart(ChartView[KrigingModel]):
    """Semivariance by offset. A valley through the middle is a direction of long range."""

    def __init__(self, model: KrigingModel) -> None:
        super().__init__(model, variogram_charts.variogram_map, 150)
        self._chart.keep_square()
        self._key = text()
        self._lay_out(row(self._chart, self._key, classes="gw-beside"))
        self._follow(self._show_key)

    def _show_key(self, *_inputs: object) -> None:
        if (key := self._chart.key) is not None:
            self._key.value = key[0].legend(key[1])
