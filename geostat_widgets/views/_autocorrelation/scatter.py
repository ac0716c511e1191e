"""The Moran scatter plot."""

import numpy as np

from ...core._arrays import BoolArray, FloatArray
from ...core._autocorrelation import GlobalTest
from ...core._messages import number
from ...figures._colors import GREEN, SELECTED
from ...models._autocorrelation import AutocorrelationModel, LocalTests, PairedVariable, Testing
from ...models._variable import Areas, Selection, Shading
from .._chart import Axis, ChartView, Line, Mark, Points, Rule
from .._kit import Readout, facts, plain
from .map import PLAIN, QUADRANT_COLORS

_COLORS = np.array([*QUADRANT_COLORS, PLAIN, PLAIN])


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
        super().__init__(model, "Moran scatter plot", 170)
        variable, testing = PairedVariable.of(model), Testing.of(model)
        said = Readout(lambda: (model.moran, model.alpha, variable.second_title), verdict)
        self._lay_out(self._chart, said)
        self._xy = np.empty((0, 2))
        local, selection = LocalTests.of(model), Selection.of(model)
        self._watch(
            lambda: (
                local.scatter,
                selection.is_selected,
                model.clicked,
                testing.title,
                variable.second_title,
                model.row_standardized,
                local.clusters,
            ),
            self._show,
        )
        self._chart.on_click(self._guarded(self._clicked))
        self._chart.on_brush(self._guarded(lambda *box: model.select_in_scatter(box[:2], box[2:])))
        self._chart.on_hover(self._describe)

    def _show(
        self,
        xy: FloatArray,
        selected: BoolArray,
        clicked: int | None,
        title: str,
        second: str,
        standardized: bool,
        clusters: Shading,
    ) -> None:
        self._xy, known = xy, ~np.isnan(xy[:, 0])
        # The significant come last, and so lie on top.
        rows = np.flatnonzero(known)[np.argsort(-clusters.index[known], kind="stable")]
        x, y = xy[rows].T
        centred, ends = x - x.mean(), np.array([x.min(), x.max()])
        slope = centred @ y / (centred @ centred or 1.0)
        radius = float(np.interp(len(rows), [100, 2000], [3.5, 2.2]))
        marks: list[Mark] = [
            Rule(x=0),
            Rule(y=0),
            Points(x, y, _COLORS[clusters.index[rows]].tolist(), radius),
            Line(ends, y.mean() + slope * (ends - x.mean()), GREEN, f"Slope {number(slope)}"),
        ]
        if len(chosen := xy[selected & known]):
            marks.append(Points(chosen[:, 0], chosen[:, 1], SELECTED, radius + 0.5, "Selected", 1))
        if clicked is not None and known[clicked]:
            name = Areas.of(self.model).names[clicked]
            marks.append(Points(xy[clicked, 0], xy[clicked, 1], SELECTED, 8, name, 0.6))
        lag = f"{'Mean' if standardized else 'Weighted sum'} of the neighbours"
        lag = f"Neighbours' {second}" if second else lag
        note = "Drag a box here, or with Shift on the map."
        self._chart.draw(marks, Axis(f"{title}, standard score"), Axis(lag), note)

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
