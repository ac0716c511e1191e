"""The Moran scatter plot."""

import numpy as np

from ...core._arrays import FloatArray
from ...core._autocorrelation import GlobalTest
from ...core._messages import number
from ...figures._charts import autocorrelation_charts
from ...models._autocorrelation import AutocorrelationModel, PairedVariable
from ...models._variable import Areas
from .._chart import ChartView
from .._kit import Readout, facts, plain


def verdict(test: GlobalTest, alpha: float, second: str) -> str:
    caution = " Two smooth maps often match by accident." * bool(second and test.p_value <= alpha)
    name = "Bivariate Moran's I" if second else "Moran's I"
    return (
        f"<b>{name} = {number(test.statistic)}</b>, where chance expects "
        f"{number(test.expected, 2)}. {plain(test.meaning(alpha))}{caution}"
    )


class MoranScatter(ChartView[AutocorrelationModel]):
    """Each area against its neighbours. Drag a box to find those areas on the map."""

    def __init__(self, model: AutocorrelationModel) -> None:
        hint = "Drag a box here, or with Shift on the map."
        super().__init__(model, autocorrelation_charts.scatter, 170, hint)
        variable = PairedVariable.of(model)
        said = Readout(lambda: (model.moran, model.alpha, variable.second_title), verdict)
        self._lay_out(self._chart, said)
        self._xy = np.empty((0, 2))
        self._follow(self._keep)
        self._chart.on_click(self._guarded(self._clicked))
        self._chart.on_brush(self._guarded(lambda *box: model.select_in_scatter(box[:2], box[2:])))
        self._chart.on_hover(self._describe)

    def _keep(self, xy: FloatArray, *_others: object) -> None:
        self._xy = xy

    def _row_at(self, x: float, y: float) -> int | None:
        return self._chart.nearest(self._xy[:, 0], self._xy[:, 1], x, y)

    def _clicked(self, x: float, y: float) -> None:
        if (row := self._row_at(x, y)) is None:
            self.model.clear_selection()
        else:
            self.model.clicked = row

    def _describe(self, x: float, y: float) -> str:
        if (row := self._row_at(x, y)) is None:
            return ""
        score, lag = self._xy[row]
        return facts([("score", score), ("neighbours", lag)], Areas.of(self.model).names[row])
