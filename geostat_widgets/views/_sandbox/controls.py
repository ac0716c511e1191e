"""Taking samples, making a field, and lifting the cover."""

from dataclasses import replace
from functools import partial
from typing import Any

from ipywidgets import Widget

from ...core._messages import counted
from ...core._variogram import FAMILIES, Variogram
from ...models._sandbox import SIDE, SandboxModel
from .._controls import Button, Dropdown, How, NumberBox, Slider, Toggles
from .._kit import Readout, View, column, row, text
from .._transfer import ExportMenu

_FIRST_OWN = Variogram("Sph", 0.1, 1.0, 0.3 * SIDE)


class SamplingControls(View[SandboxModel]):
    """Another field, and ways to sample it other than by clicking."""

    def __init__(self, model: SandboxModel) -> None:
        super().__init__(model, classes="gw-row")
        anew = "Hide another field in the square, and sample it at the same places."
        ways = [
            Button(model, f"+{n} at random", tip, partial(model.sample_at_random, n))
            for n, tip in ((10, "Take ten more samples."), (50, "Take fifty more samples."))
        ]
        self._lay_out(
            Button(model, "New field", anew, model.new_field),
            text("Sample"),
            row(
                *ways,
                Button(model, "Grid", "Take 10 by 10 samples.", partial(model.sample_grid, 10)),
                Button(model, "Clear", "Take all samples back.", partial(model.update, sampled=())),
                classes="gw-tight",
            ),
            Readout(lambda: (model.sampled,), lambda cells: counted(len(cells), "sample")),
        )


class RevealControls(View[SandboxModel]):
    """The button that reveals the truth, and what the map shows."""

    def __init__(self, model: SandboxModel) -> None:
        super().__init__(model, classes="gw-row")
        tooltips = [
            "The kriged value.",
            "How far off kriging expects to be.",
            "The field itself.",
            "The prediction less the truth.",
        ]
        self._layers = Toggles(lambda: model.layer, "Show", {}, tooltips=tooltips)
        self._button = Button(model, "", SandboxModel.revealed.help, self._turn, primary=True)
        self._lay_out(self._layers, self._button)
        self._watch(lambda: (model.revealed,), self._show)

    def _turn(self) -> None:
        self.model.revealed = not self.model.revealed

    def _show(self, revealed: bool) -> None:
        secret = {"Truth": "truth", "Error": "error"} if revealed else {}
        self._layers.offer({"Prediction": "prediction", "Std. error": "std", **secret})
        self._button.widget.description = "Hide the truth" if revealed else "Reveal the truth"


class FieldControls(View[SandboxModel]):
    """The seed, and a true variogram of one's own in place of the secret one."""

    def __init__(self, model: SandboxModel) -> None:
        super().__init__(model)
        kinds = {"Secret": False, "My own": True}
        self._kind = Toggles(lambda: model.truth, "Truth", kinds, shows=None, change=self._choose)
        family = Dropdown(
            lambda: model.family, "True family", FAMILIES.keys(), **self._how("family")
        )
        nugget = Slider(lambda: model.nugget, "True nugget", (0, 2, 0.05), **self._how("nugget"))
        how, span = self._how("partial_sill"), (0.02 * SIDE, SIDE, 0.01 * SIDE)
        sill = Slider(lambda: model.partial_sill, "True partial sill", (0.1, 5, 0.1), **how)
        reach = Slider(lambda: model.range, "True range", span, **self._how("range"))
        self._parts = {"family": family, "nugget": nugget, "partial_sill": sill, "range": reach}
        self._own = column(row(family, nugget), row(sill), row(reach))
        self._lay_out(row(self._kind, NumberBox(lambda: model.seed, "Seed")), self._own)
        self._watch(lambda: (model.truth,), self._show)

    def _how(self, name: str) -> How:
        def change(value: Any) -> None:
            self.model.truth = replace(self.model.truth or _FIRST_OWN, **{name: value})

        return {"shows": None, "change": change}

    def _choose(self, own: bool) -> None:
        self.model.truth = _FIRST_OWN if own else None

    def _show(self, truth: Variogram | None) -> None:
        self._kind.show(truth is not None)
        self._reveal(self._own, truth is not None)
        for name, control in self._parts.items():
            control.show(getattr(truth or _FIRST_OWN, name))


class ResultsMenu(ExportMenu):
    """Files and charts only: a sandbox is no analysis to save."""

    def _whole(self) -> Widget:
        return column(classes="gw-hidden")
