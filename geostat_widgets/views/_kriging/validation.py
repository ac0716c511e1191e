"""How well the model predicts samples that it has not seen, beside its rivals."""

import numpy as np
import pandas as pd

from ...core._arrays import IntArray
from ...core._kriging import Candidate, Recipe, Validation, reason_for
from ...core._variogram import FAMILIES
from ...figures._charts import prediction_charts
from ...models._kriging import Fitting, KrigingModel, Samples, Sampling, Tuning
from ...models._naming import Naming
from .._chart import ChartView
from .._controls import Dropdown
from .._kit import Table, View, facts, hint, plain, row

_AUTO = "Auto takes the first row"
_RMSE = "RMSE", "The typical error of a prediction. Lower is better."
_Z = "Mean z²", "Near 1 if the standard errors are honest; above 1 they are too small."


def _errors_are(model: KrigingModel) -> str:
    unit = Sampling.of(model).error_unit
    return plain(unit and f"Errors are {'in ' * (model.transform == 'none')}{unit}.")


class ValidationChart(ChartView[KrigingModel]):
    """Observed against predicted. A click selects the sample on the map."""

    def __init__(self, model: KrigingModel) -> None:
        super().__init__(model, prediction_charts.validation, 150)
        self.add_class("gw-scatter")
        self._rows = np.empty(0, dtype=np.int64)
        self._observed = self._predicted = np.empty(0)
        self._follow(self._keep)
        self._chart.on_click(self._guarded(self._clicked))
        self._chart.on_hover(self._describe)

    def _keep(
        self, _selected: int | None, samples: Samples, kept: IntArray, result: Validation
    ) -> None:
        self._rows = samples.rows[kept]
        self._predicted, self._observed = result.mean, result.mean + result.residual

    def _clicked(self, x: float, y: float) -> None:
        k = self._chart.nearest(self._predicted, self._observed, x, y)
        self.model.selected_sample = None if k is None else self._rows[k]

    def _describe(self, x: float, y: float) -> str:
        k = self._chart.nearest(self._predicted, self._observed, x, y)
        if k is None:
            return ""
        lines = [("observed", self._observed[k]), ("predicted", self._predicted[k])]
        return facts(lines, Naming.of(self.model).names[int(self._rows[k])])


class ComparisonTable(View[KrigingModel]):
    """The errors of each family and of the baselines. A click chooses a family."""

    def __init__(self, model: KrigingModel) -> None:
        super().__init__(model)
        self._names: list[str] = []
        self._table = Table(self._guarded(self._clicked), "Click a family to use it.")
        options = {"each sample": None, **{f"each of {n} blocks": n for n in (5, 10, 25)}}
        self._scale = hint("")
        blocks = Dropdown(lambda: model.blocks, "Leave out", options)
        self._lay_out(row(blocks, self._scale), self._table)
        self._watch(lambda: (model.family, model.comparison), self._show, priority=3)

    def _show(self, family: str, scores: pd.DataFrame) -> None:
        self._names, self._scale.value = list(scores.index), _errors_are(self.model)
        names = [f"{name} ★" if name == scores.rmse.idxmin() else name for name in self._names]
        if self.model.second is not None:
            names = [f"Cokriging {name}" if name[:3] in FAMILIES else name for name in names]
        headings = [
            ("Model", "★ marks the lowest RMSE."),
            _RMSE,
            ("Mean error", "Observed less predicted. Near 0 if there is no bias."),
            _Z,
        ]
        rows = [[name, *values] for name, values in zip(names, scores.to_numpy(), strict=True)]
        self._table.show(headings, rows, selected=[self._names.index(family)])

    def _clicked(self, position: int) -> None:
        if self._names[position] in FAMILIES:
            Fitting.of(self.model).choose_family(self._names[position])


class CandidateTable(View[KrigingModel]):
    """What Auto tried, its choice first. A click moves the controls to a candidate."""

    def __init__(self, model: KrigingModel) -> None:
        super().__init__(model, classes="gw-column gw-grow")
        self._candidates: list[Candidate] = []
        adopt = self._guarded(lambda position: Tuning.of(model).adopt(self._candidates[position]))
        self._table = Table(adopt, "Click to use these settings.")
        self._table.add_class("gw-grow")
        self._why = hint(f"{_AUTO}.")
        self._lay_out(self._why, self._table)
        tuning = Tuning.of(model)
        self._watch(lambda: (tuning.ranked, tuning.adopted), self._show, priority=3)

    def _show(self, ranked: list[Candidate], adopted: int | None) -> None:
        self._candidates = ranked
        self._why.value = plain(f"{_AUTO}: {reason_for(ranked[0])}. ") + _errors_are(self.model)
        rows = [[*self._words(c.recipe), c.map_error, c.rmse, c.mean_squared_z] for c in ranked]
        over_map = "Map RMSE", "The typical error over the map, if the fitted curve is certain."
        fit_to = "Fit to", "The samples, or bins of a cutoff and width."
        selected = [] if adopted is None else [adopted]
        self._table.show(["Model", fit_to, over_map, _RMSE, _Z], rows, selected=selected)

    def _words(self, recipe: Recipe) -> tuple[str, str]:
        name = " + ".join(filter(None, (recipe.family, recipe.nested)))
        parts = [name + f" κ {recipe.smoothness}" * (recipe.family == "Mat")]
        parts += ["anisotropic"] * recipe.anisotropic + [recipe.trend] * (recipe.trend != "none")
        bins = " / ".join(map(self._frame.length, (recipe.cutoff, recipe.width)))
        return ", ".join(parts), bins if recipe.fit_method == "bins" else "likelihood"
