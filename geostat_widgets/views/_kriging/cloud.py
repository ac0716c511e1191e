"""The variogram cloud: a picture of all pairs, with the extreme and selected ones on top."""

from ...core._variogram import VariogramCloud
from ...figures._charts import variogram_charts
from ...models._kriging import KrigingModel
from ...models._naming import Naming
from .._chart import ChartView
from .._kit import facts


class CloudChart(ChartView[KrigingModel]):
    """One point for each pair. Click one, or drag a box, to see the pairs on the map."""

    def __init__(self, model: KrigingModel) -> None:
        super().__init__(model, variogram_charts.cloud, 150, "Click one, or drag a box.")
        self._cloud: VariogramCloud | None = None
        self._follow(self._keep)
        self._chart.on_click(self._guarded(self._clicked))
        self._chart.on_brush(self._guarded(lambda *box: model.update(brush=box)))
        self._chart.on_hover(self._describe)

    def _keep(self, cloud: VariogramCloud, *_others: object) -> None:
        self._cloud = cloud

    def _pair_at(self, x: float, y: float) -> int | None:
        cloud = self._cloud
        return None if cloud is None else self._chart.nearest(cloud.distance, cloud.gamma, x, y)

    def _clicked(self, x: float, y: float) -> None:
        cloud, k = self._cloud, self._pair_at(x, y)
        if cloud is None or k is None:
            self.model.clear_selection()
        else:
            self.model.selected_pair = cloud.first[k], cloud.second[k]

    def _describe(self, x: float, y: float) -> str:
        cloud, k = self._cloud, self._pair_at(x, y)
        if cloud is None or k is None:
            return ""
        names = Naming.of(self.model).names
        lines = [("apart", self._frame.length(cloud.distance[k])), ("γ", cloud.gamma[k])]
        return facts(lines, f"{names[int(cloud.first[k])]} and {names[int(cloud.second[k])]}")
