"""How good the result is: errors against the truth, the volume check, and convergence."""

import numpy as np
import pandas as pd

from ...core._arrays import FloatArray
from ...core._messages import counted, number
from ...figures._colors import GREY
from ...models._rezoning import ArealModel, Attempt, Interpolation, Scoring, Sources
from .._chart import Axis, ChartView, Line, Points, raised
from .._kit import Readout, Table, View
from .controls import METHOD_TITLES

_KEPT = 1e-9


class _AgreementChart(ChartView[ArealModel]):
    def _draw(self, x: FloatArray, y: FloatArray, names: tuple[str, str], note: str = "") -> None:
        known = np.isfinite(x) & np.isfinite(y)
        across = Axis(names[0]).covering(np.append(x[known], y[known]))
        diagonal = Line(across.limits, across.limits, GREY, width=1, dashed=True)
        points = Points(x[known], y[known], radius=2.5, opacity=0.6)
        self._chart.draw([diagonal, points], across, Axis(names[1], *across.limits), note)


class TruthChart(_AgreementChart):
    """The targets' predictions against their true values."""

    def __init__(self, model: ArealModel) -> None:
        super().__init__(model, "Prediction against truth", 130)
        scoring, moved = Scoring.of(model), Interpolation.of(model)
        self._watch(lambda: (scoring.true_values, moved.prediction), self._show, priority=2)

    def _show(self, truth: FloatArray, prediction: FloatArray) -> None:
        names = f"True {self._dataset.titled(self.model.value)}", "Predicted"
        self._draw(truth, prediction, names)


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


class VolumeChart(_AgreementChart):
    """Each source's value against what its parts add up to."""

    def __init__(self, model: ArealModel) -> None:
        super().__init__(model, "Totals", 160)
        self._watch(lambda: (model.volume,), self._show, priority=2)

    def _show(self, volume: pd.DataFrame) -> None:
        names = f"{self._dataset.titled(self.model.value)} of a source zone", "Its parts together"
        note = "A zone on the line has lost and gained nothing."
        self._draw(volume["value"].to_numpy(), volume["recovered"].to_numpy(), names, note)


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
        super().__init__(model, "Convergence", 160)
        self._watch(lambda: (Interpolation.of(model).attempt("iterative"),), self._show, priority=3)

    def _show(self, attempt: Attempt) -> None:
        trace, converged = attempt[0].trace, attempt[0].converged
        rounds, powers = np.arange(1, len(trace) + 1), np.log10(np.maximum(trace, 1e-8))
        low, high = int(np.floor(powers.min(initial=-1))), int(np.ceil(powers.max(initial=-1)))
        ticks = {power: raised(power) for power in range(low, max(high, low + 1) + 1)}
        ending = "came to rest" if converged else "was stopped, still creeping,"
        note = f"The iterative method {ending} after {counted(len(trace), 'round')}."
        self._chart.draw(
            [Line(rounds, powers), Points(rounds, powers, radius=2)],
            Axis("Round", 0, max(len(trace) + 1, 10)),
            Axis("Change (standard deviations)", low, max(ticks), ticks),
            note if len(trace) else "There is nothing for the iterative method to smooth.",
        )
