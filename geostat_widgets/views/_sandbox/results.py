"""The student's variogram and map in figures, beside the true ones."""

from typing import Any

from ...core._variogram import Variogram
from ...models._kriging import Cokriging
from ...models._sandbox import SandboxModel, Score, Scoring
from .._kit import Table, View

_HEADINGS: list[str | tuple[str, str]] = [
    "Variogram",
    ("Family", "The shape of the curve."),
    ("Nugget", "The jump at distance 0."),
    ("Sill", "The level at which the curve ends, with the nugget."),
    ("Range", "The practical range, which can be compared between families."),
    ("CV RMSE", "The RMSE that cross-validation expects, from the samples alone."),
    ("Real RMSE", "The RMSE in all cells with no sample, of the map kriged with this variogram."),
    ("Within 95 %", "The share of those cells whose true value lies in the 95 % interval."),
]


class Verdict(View[SandboxModel]):
    """Both variograms in figures, and the error of the map that each gives."""

    def __init__(self, model: SandboxModel) -> None:
        super().__init__(model)
        self._table = Table()
        self._table.add_class("gw-figures")
        self._lay_out(self._table)
        scoring, joint = Scoring.of(model), Cokriging.of(model)
        self._watch(
            lambda: (scoring.own_verdict, joint.truth, scoring.true_verdict), self._show, priority=3
        )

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
