"""How good the result is: errors against the truth, the volume check, and convergence."""

import pandas as pd

from ...core._messages import number
from ...figures._charts import rezoning_charts
from ...models._rezoning import ArealModel, Sources
from .._chart import ChartView
from .._kit import Readout, Table, View
from .controls import METHOD_TITLES

_KEPT = 1e-9


class TruthChart(ChartView[ArealModel]):
    """The targets' predictions against their true values."""

    def __init__(self, model: ArealModel) -> None:
        super().__init__(model, rezoning_charts.truth, 130)
        self._follow(priority=2)


class MethodTable(View[ArealModel]):
    """Each method's errors against the true values. A click chooses the method."""

    def __init__(self, model: ArealModel) -> None:
        super().__init__(model)
        self._table = Table(self._guarded(self._choose), "Click to use this method.")
        self._lay_out(self._table)
        self._watch(lambda: (model.method, model.comparison), self._show, priority=3)

    def _choose(self, row: int) -> None:
        self.model.method = list(METHOD_TITLES)[row]

    def _show(self, method: str, scores: pd.DataFrame | None) -> None:
        headings = [
            ("Method", "★ marks the lowest RMSE."),
            ("RMSE", "The typical error of a target. Lower is better."),
            ("Mean |error|", "The average distance from the truth."),
            ("Error rate (%)", "The average error as a share of the true value."),
        ]
        if scores is None:
            return self._table.show(headings, [])
        best = scores["rmse"].min()
        rows = [
            [METHOD_TITLES[name] + " ★" * bool(rmse == best), rmse, mae, rate]
            for name, rmse, mae, rate, _ in scores.itertuples()
        ]
        return self._table.show(headings, rows, selected=[scores.index.get_loc(method)])


class VolumeChart(ChartView[ArealModel]):
    """Each source's value against what its parts add up to."""

    def __init__(self, model: ArealModel) -> None:
        super().__init__(model, rezoning_charts.totals, 160)
        self._follow(priority=2)


class VolumeCheck(View[ArealModel]):
    """Whether the sources keep their totals, and what reaches no target."""

    def __init__(self, model: ArealModel) -> None:
        super().__init__(model)
        sources = Sources.of(model)
        self._lay_out(
            Readout(
                lambda: (sources.used_kind, model.volume_error, model.unallocated),
                self._write,
                priority=2,
            )
        )

    def _write(self, kind: str, error: float, lost: float) -> str:
        what = "total" if kind == "count" else "average"
        verdict = f"✓ Each zone keeps its {what}"
        why = f"Put together again, the parts of every source zone give back its {what}."
        if error > _KEPT:
            verdict = f"✗ Zones' {what}s are off by up to {number(100 * error)} %"
            why = "The widest gap between a source zone and its parts, over the largest value."
        if not lost:
            rest = "nothing outside the new zones"
        elif kind == "count":
            rest = f"<b>{number(lost)}</b> outside the new zones"
        else:
            whole = "area" if self.model.population is None else "population"
            rest = f"<b>{number(100 * lost)} %</b> of the {whole} outside the new zones"
        return f'<span title="{why}"><b>{verdict}</b></span> · {rest}'


class ConvergenceChart(ChartView[ArealModel]):
    """How much each round of the iterative method still changes."""

    def __init__(self, model: ArealModel) -> None:
        super().__init__(model, rezoning_charts.convergence, 160)
        self._follow(priority=3)
