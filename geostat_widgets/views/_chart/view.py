"""The chart as a view of a model."""

from collections.abc import Callable
from os import PathLike
from typing import Any

from ...figures._charts import AnyChart
from .._kit import M, View
from .chart import Chart


class ChartView(View[M]):
    """``hint`` says what a click or a drag does."""

    def __init__(self, model: M, listed: AnyChart, height: int = 200, hint: str = "") -> None:
        super().__init__(model, classes="gw-column gw-grow gw-chart-view")
        self._chart = Chart(listed, height, hint)
        self._lay_out(self._chart)

    def _follow(
        self,
        then: Callable[..., object] | None = None,
        *,
        priority: int = 1,
        chart: Chart | None = None,
        dim: Callable[[bool], object] | None = None,
    ) -> None:
        """Keep the view's chart, or another, up to date. ``then`` is called with its inputs."""
        shown = chart or self._chart

        def show(*values: Any) -> None:
            shown.show(shown.depicts.plot(self.model, *values))
            if then is not None:
                then(*values)

        self._watch(lambda: shown.depicts.inputs(self.model), show, dim, priority=priority)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the chart for the current settings, as PNG, PDF or SVG by the file's suffix."""
        from ...figures._printing import write_figure

        write_figure(self.model, path, self._chart.depicts)
