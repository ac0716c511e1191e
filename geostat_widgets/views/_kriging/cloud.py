"""The variogram cloud: a picture of all pairs, with the extreme and selected ones on top."""

import numpy as np

from ...core._messages import counted, number
from ...core._variogram import VariogramCloud
from ...figures._colors import BLUE, SELECTED, ColorScale
from ...models._kriging import KrigingModel, Variography
from .._chart import Axis, ChartView, Mark, Picture, Points
from .._kit import facts
from .variogram import semivariance_label

_EXTREMES = 60
_MOST_DOTS = 20_000
_DENSITY_CELLS = (150, 260)


class CloudChart(ChartView[KrigingModel]):
    """One point for each pair. Click one, or drag a box, to see the pairs on the map."""

    def __init__(self, model: KrigingModel) -> None:
        super().__init__(model, "Variogram cloud", 150)
        self._cloud: VariogramCloud | None = None
        self._marks: list[Mark] = []
        self._watch(
            lambda: (model.cloud, Variography.of(model).bins, model.selected_pairs), self._show
        )
        self._chart.on_click(self._guarded(self._clicked))
        self._chart.on_brush(self._guarded(lambda *box: model.update(brush=box)))
        self._chart.on_hover(self._describe)

    def _show(
        self, cloud: VariogramCloud, edges: tuple[float, float, str], chosen: VariogramCloud | None
    ) -> None:
        cutoff = min(edges[0], self.model.max_distance)
        top = 1.04 * (cloud.gamma.max(initial=0) or 1.0)
        if cloud is not self._cloud:
            extreme = np.argsort(cloud.gamma)[-_EXTREMES:]
            on_top = Points(cloud.distance[extreme], cloud.gamma[extreme], BLUE, 2.6)
            self._cloud, self._marks = cloud, [_all_pairs(cloud, cutoff, top), on_top]
        marks = list(self._marks)
        if chosen is not None and len(chosen.gamma):
            radius = np.interp(len(chosen.gamma), [1, 2, 400], [6, 3, 1.8])
            marks.append(Points(chosen.distance, chosen.gamma, SELECTED, radius))
        some = "" if cloud.share == 1 else f", a random {number(100 * cloud.share, 2)} % of all"
        note = f"{counted(len(cloud.gamma), 'pair')}{some}. Click one, or drag a box."
        height = Axis(f"{semivariance_label(self.model)} of a pair", 0, top)
        self._chart.draw(marks, self._distance_axis(cutoff), height, note)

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
        first, second = self.model.data.index[[cloud.first[k], cloud.second[k]]]
        lines = [("apart", self._frame.length(cloud.distance[k])), ("γ", cloud.gamma[k])]
        return facts(lines, f"Samples {first} and {second}")


def _all_pairs(cloud: VariogramCloud, cutoff: float, top: float) -> Mark:
    if len(cloud.gamma) <= _MOST_DOTS:
        radius = np.interp(len(cloud.gamma), [400, 3000], [2.6, 1.1])
        return Points(cloud.distance, cloud.gamma, BLUE, radius, opacity=0.6)
    limits = ((0, top), (0, cutoff))
    count = np.histogram2d(cloud.gamma, cloud.distance, _DENSITY_CELLS, limits)[0][::-1]
    pixels = np.tile(ColorScale.of_classes({"": BLUE}).palette[0], (*count.shape, 1))
    pixels[..., 3] = np.where(count, 70 + 185 * np.log1p(count) / np.log1p(count.max()), 0)
    return Picture(pixels, (0, cutoff), (0, top))
