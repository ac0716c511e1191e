"""The student's variogram and map, beside the true ones."""

from typing import Any

from ...core._variogram.model import Variogram
from ...models._sandbox.model import SandboxModel, Score
from .._chart.marks import Mark
from .._chart.variogram import model_curve
from .._colors import GREEN, SKY
from .._kit.bound import View
from .._kit.table import Table
from .._kriging.variogram import VariogramChart

_HEADINGS: list[str | tuple[str, str]] = [
    "",
    ("Family", "The shape of the curve."),
    ("Nugget", "The jump at distance 0."),
    ("Sill", "The level at which the curve ends, with the nugget."),
    ("Range", "The practical range, which can be compared between families."),
    ("CV RMSE", "The RMSE that cross-validation expects, from the samples alone."),
    ("Real RMSE", "The RMSE in all cells with no sample, of the map kriged with this variogram."),
    ("Within 95 %", "The share of those cells whose true value lies in the 95 % interval."),
]


class SandboxChart(VariogramChart):
    """The variogram, with the true curve once it is revealed."""

    _beside = "_shown_truth"

    def _marks_beside(self, cutoff: float, *results: Any) -> list[Mark]:
        [truth] = results
        if truth is None:
            return []
        marks: list[Mark] = [model_curve(truth, cutoff, GREEN, "Truth")]
        if truth.ratio != 1:
            marks.append(model_curve(truth, cutoff, SKY, "Truth, across", truth.angle + 90))
        return marks


class Verdict(View):
    """Both variograms in figures, and the error of the map that each gives."""

    def __init__(self, model: SandboxModel) -> None:
        super().__init__(model)
        self._table = Table()
        self._table.add_class("gw-figures")
        self._lay_out(self._table)
        self._watch("_own_verdict _shown_truth _true_verdict", self._show, priority=3)

    def _show(
        self,
        own: tuple[Variogram, float] | None,
        truth: Variogram | None,
        scores: tuple[Score, Score] | None,
    ) -> None:
        fit, expected = own or (None, None)
        unknown = None if truth is not None else "?"
        real = [[s.rmse, f"{100 * s.coverage:.0f} %"] for s in scores or ()] or [[unknown] * 2] * 2
        rows = [
            ["Yours", *_figures(fit, None), expected, *real[0]],
            ["Truth", *_figures(truth, "?"), None, *real[1]],
        ]
        self._table.show(_HEADINGS, rows, padded=False)


def _figures(model: Variogram | None, blank: str | None) -> list[Any]:
    if model is None:
        return [blank] * 4
    nugget = model.nugget if model.nugget > 1e-6 * model.sill else 0.0
    return [model.family, nugget, model.sill, model.practical_range]
