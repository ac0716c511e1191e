"""The controls of the first screen: variable, family and bins; and the parameters by hand."""

from collections.abc import Callable
from functools import partial
from math import ceil, isclose
from typing import Any

from ...core._variogram import FAMILIES, SORTABLE, Variogram, distance_step, round_step
from ...models._kriging import Fitting, KrigingModel, Tuning, Variography
from ...models._live import ref
from .._chart import FAMILY_TOOLTIPS, formula
from .._controls import Button, Dropdown, How, Latch, Pick, Slider, Toggles, columns_of
from .._kit import Readout, View, row, undimmed

_BIN_COUNTS = 10, 15, 20


class FamilyControls(View[KrigingModel]):
    """The model buttons, Auto, and the formula."""

    def __init__(self, model: KrigingModel, *, on_auto: Callable[[], object] | None = None) -> None:
        super().__init__(model, classes="gw-row")
        self._on_auto = on_auto
        choose = Fitting.of(model).choose_family
        tooltips = [FAMILY_TOOLTIPS.get(name, name) for name in FAMILIES]
        families = Toggles(lambda: model.family, "", list(FAMILIES), tooltips, change=choose)
        # A click on the button that is down changes no trait, and should still fit.
        families.widget.on_msg(self._guarded(lambda *_: choose(model.family)))
        likelihood = Latch(
            lambda: model.fit_method,
            "Likelihood",
            ("bins", "likelihood"),
            change=Fitting.of(model).choose_method,
            tooltip="Fit the curve to the samples themselves, not to the bins.",
        )
        auto = Button(model, "Auto", "Choose the model and the trend that map best.", self._auto)
        written = Readout(
            lambda: (model.variogram,), partial(formula, frame=self._frame), priority=0
        )
        written.add_class("gw-formula")
        self._smoothness = row()
        self._lay_out(
            row(families, likelihood, auto, classes="gw-tight"), written, self._smoothness
        )
        self._watch(lambda: (model.family, model.nested), self._offer_smoothness)

    def _offer_smoothness(self, family: str, nested: str | None) -> None:
        wanted = "Mat" in (family, nested)
        if wanted and not self._smoothness.children:
            self._smoothness.children = (Slider(lambda: self.model.smoothness, "κ", (0.2, 5, 0.1)),)
            self._smoothness.add_class("gw-wide")
        self._reveal(self._smoothness, wanted)

    def _auto(self) -> None:
        tuning = Tuning.of(self.model)
        self._once(lambda: (tuning.ranked,), lambda ranked: tuning.adopt(ranked[0]))
        if self._on_auto is not None:
            self._on_auto()


class BinControls(View[KrigingModel]):
    """Cutoff and width, as sliders and as the usual fractions."""

    def __init__(self, model: KrigingModel) -> None:
        super().__init__(model)
        reach, unit, bins = model.max_distance, self._frame.unit, Variography.of(model)
        # On these steps the pairs need no new pass.
        fine = distance_step(reach)
        coarse = 10 * fine
        span = coarse, coarse * (reach // coarse), coarse
        how: How = {"shows": lambda: bins.used_cutoff, "change": self._move_cutoff}
        cutoff = Slider(lambda: model.cutoff, "Cutoff", span, unit, **how)
        span = 10 * fine, fine * (reach / 8 // fine), fine
        width = Slider(lambda: model.width, "Width", span, unit, shows=lambda: bins.used_width)
        for slider in (cutoff, width):
            slider.like_chart(lambda: bins.used_cutoff)
        self._preset: tuple[int, float] | None = None
        cutoffs = [
            self._fraction(label, f"{words} the largest distance.", self._set_cutoff, parts)
            for label, words, parts in (
                ("max", "Reach to", 1),
                ("max/2", "Reach to half", 2),
                ("max/3", "Reach to a third of", 3),
            )
        ]
        widths = [
            self._fraction(f"1/{parts}", f"Make {parts} bins.", self._set_width, parts)
            for parts in _BIN_COUNTS
        ]
        self._lay_out(
            row(cutoff, row(*cutoffs, classes="gw-tight gw-fractions")),
            row(width, row(*widths, classes="gw-tight gw-fractions")),
        )

    def _fraction(self, label: str, tip: str, action: Callable[[int], None], parts: int) -> Button:
        return Button(self.model, label, tip, partial(action, parts))

    def _set_cutoff(self, parts: int) -> None:
        self._move_cutoff(self.model.max_distance / parts)

    def _set_width(self, parts: int) -> None:
        self.model.width = Variography.of(self.model).used_cutoff / parts
        self._preset = parts, self.model.width

    def _preset_in_force(self) -> int | None:
        """Give the number of bins, if the width is from a button, from Auto, or the default."""
        model, cutoff = self.model, Variography.of(self.model).used_cutoff
        if model.width is None:
            return None
        if self._preset is not None and self._preset[1] == model.width:
            return self._preset[0]
        share, parts = model.max_distance / cutoff, cutoff / model.width
        is_whole = isclose(share, round(share)) and isclose(parts, round(parts))
        return round(parts) if is_whole and round(parts) in _BIN_COUNTS else None

    def _move_cutoff(self, cutoff: float) -> None:
        model, parts = self.model, self._preset_in_force()
        if parts is None or not cutoff > 0:
            model.cutoff = cutoff
            return
        width, fine = cutoff / parts, distance_step(model.max_distance)
        if len(model.data) > SORTABLE and width > 10 * fine:
            # Off these steps, each move would take a new pass over all pairs.
            width = fine * ceil(width / fine - 1e-9)
        model.update(cutoff=cutoff, width=width)
        self._preset = parts, width


class ParameterControls(View[KrigingModel]):
    """Nugget, sill and range by hand, and how the bins are made and fitted."""

    def __init__(self, model: KrigingModel) -> None:
        super().__init__(model)
        self._shown: Variogram | None = None
        step = round_step(model.max_distance / 1000)
        self._nugget = self._pinning(lambda: model.nugget, "Nugget", (0, 1, 0.01))
        self._sill = self._pinning(lambda: model.partial_sill, "Partial sill", (0, 1, 0.01))
        span, unit = (step, model.max_distance, step), self._frame.unit
        self._range = self._pinning(lambda: model.range, "Range", span, unit)
        self._nested_sill = self._pinning(lambda: model.nested_sill, "Second sill", (0, 1, 0.01))
        self._nested_range = self._pinning(lambda: model.nested_range, "Second range", span, unit)
        self._nested = row(self._nested_sill, self._nested_range)
        nested = Dropdown(
            lambda: model.nested,
            "Second structure",
            columns_of(FAMILIES, "none"),
            change=Fitting.of(model).choose_nested,
        )
        for slider in (self._range, self._nested_range):
            slider.like_chart(lambda: Variography.of(model).used_cutoff)
        back = Button(model, "Back to the fit", "Forget what was set by hand.", model.refit)
        weights = {"near, full bins": "pairs/lag2", "full bins": "pairs", "all alike": "equal"}
        self._lay_out(
            row(self._nugget, self._sill),
            row(self._range, nested, back),
            self._nested,
            row(
                Dropdown(
                    lambda: model.binning, "Bins", {"equal width": "width", "equal pairs": "count"}
                ),
                Dropdown(
                    lambda: model.estimator, "", {"Matheron": "matheron", "Cressie": "cressie"}
                ),
                Dropdown(lambda: model.fit_weights, "Fit to", weights),
            ),
        )
        self._watch(
            lambda: (Variography.of(model).sill_scale, Fitting.of(model).direct),
            self._show,
            undimmed,
            priority=0,
        )

    def _show(self, scale: float, shown: Variogram) -> None:
        self._shown, step = shown, round_step(scale / 300)
        for slider in (self._nugget, self._sill, self._nested_sill):
            slider.set_span(0, 2 * scale, step)
        self._nugget.show(shown.nugget)
        self._sill.show(shown.partial_sill)
        self._range.show(shown.range)
        self._reveal(self._nested, shown.nested is not None)
        if shown.nested is not None:
            self._nested_sill.show(shown.nested_sill)
            self._nested_range.show(shown.nested_range)

    def _pinning(self, setting: Pick, label: str, span: Any, unit: str = "") -> Slider:
        """Make a slider that pins the other parameters too, so that only its own moves."""

        def change(value: float) -> None:
            with (fitting := Fitting.of(self.model)).at_once():
                fitting.pin(self._shown)
                ref(setting).set(value)

        return Slider(setting, label, span, unit, shows=None, change=change)
