"""The chart as a view of a model."""

from os import PathLike
from pathlib import Path

from ...figures._marks import Axis
from .._kit import M, View
from .chart import Chart


class ChartView(View[M]):
    def __init__(self, model: M, title: str, height: int = 200) -> None:
        super().__init__(model, classes="gw-column gw-grow")
        self._chart = Chart(title, height)
        self._lay_out(self._chart)

    def _distance_axis(self, high: float, label: str = "Distance", low: float = 0.0) -> Axis:
        return Axis(label, low, high, unit=self._frame.unit)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the chart for the current settings, as PNG or SVG by the file's suffix."""
        self._scheduler.settle(float("inf"))
        Path(path).write_bytes(self._chart.render(Path(path).suffix.lower().lstrip(".")))
