"""The sandbox: kriging where the truth is known."""

from typing import Any

from ipywidgets import Widget

from .. import views
from ..core._variogram import Variogram
from ..models._sandbox import SandboxModel, Scoring
from ..views._kit import Folds, Page, When, column, hint
from ..views._sandbox import (
    FieldControls,
    ResultsMenu,
    RevealControls,
    SamplingControls,
    SandboxMap,
    Verdict,
)
from ._colors import color_menu
from ._panel import Panel, Screen

_TOO_FEW = "There are too few pairs to fit a curve. Take more samples, or change the bins."


class Sandbox(Panel[SandboxModel]):
    """A hidden field to sample and krige, and then to compare with the truth.

    ``truth`` is the field's variogram on a square of side 1,000; without it, a secret one is drawn
    with ``seed``. Further keywords are settings of ``model``.
    """

    _model_type = SandboxModel
    _menu_type = ResultsMenu

    def __init__(self, truth: Variogram | None = None, *, seed: int = 0, **settings: Any) -> None:
        super().__init__(SandboxModel(truth=truth, seed=seed, **settings))

    def _screen(self) -> Screen:
        model = self.model
        folds: dict[str, Page] = {
            "By hand": (
                "Nugget, sill, range and bins.",
                lambda: self._once_fitted(views.ParameterControls),
            ),
            "Direction": ("Ranges that differ by direction.", self._direction),
            "Field": ("The seed, and a true variogram of your own.", lambda: FieldControls(model)),
        }
        return Screen(
            header=[SamplingControls(model)],
            main=[SandboxMap(model)],
            side=[
                views.VariogramChart(model),
                self._once_fitted(views.FamilyControls),
                views.BinControls(model),
                Verdict(model),
                Folds(folds),
            ],
            footer=[color_menu(model, views.ColorControls), RevealControls(model)],
        )

    def _direction(self) -> Widget:
        return self._once_fitted(views.DirectionControls)

    def _once_fitted(self, build: Any) -> Widget:
        """Show controls that need a curve, or else say how to get one."""
        scoring = Scoring.of(self.model)
        return column(
            When(self.model, lambda: scoring.has_curve, build, bool),
            When(
                self.model, lambda: scoring.has_curve, lambda _: hint(_TOO_FEW), lambda has: not has
            ),
        )
