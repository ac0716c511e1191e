"""Planting clusters, running a study, and scoring its trials."""

from collections.abc import Callable
from functools import partial
from typing import Any

from ...core._scan import Penalties
from ...figures._maps import titled
from ...geodata._power_presets import PRESETS, PUBLISHED
from ...models._power import (
    USUAL_RISK,
    Design,
    Measures,
    Planting,
    PowerModel,
    Presets,
    Progress,
    Study,
)
from .._controls import Button, Checkbox, Dropdown, How, NumberBox, Slider, Toggles
from .._kit import View, hint, row, text
from .._scan import WINDOW_HINTS
from .results import ExtendedPower


class PresetControls(View[PowerModel]):
    """Ready-made hot spots, and the published tables.

    The hot spots lie in Tokyo. For other data they are offered if ``elsewhere`` takes their name.
    """

    def __init__(self, model: PowerModel, elsewhere: Callable[[str], object] | None = None) -> None:
        super().__init__(model, classes="gw-row")
        self._elsewhere = elsewhere
        options = {"Your own clusters": "own"}
        names = PRESETS if elsewhere else Presets.of(model).on_map
        options |= {f"Tokyo, {PRESETS[name].title}": name for name in names}
        options |= {f"Published tables, {name}": f"paper {name}" for name in PUBLISHED}
        tooltip = "A bent hot spot, Takahashi and Tango's A and C, or their printed results."
        how: How = {"shows": None, "change": self._open, "tooltip": tooltip}
        self._choice = Dropdown(lambda: model.published, "Study", options, **how)
        self._about = text(classes="gw-hint")
        self._lay_out(self._choice, self._about)
        self._watch(lambda: (model.published, model.preset), self._show)

    def _show(self, paper: str | None, preset: str | None) -> None:
        self._choice.show(f"paper {paper}" if paper else preset or "own")
        self._about.value = PRESETS[preset].description if preset and not paper else ""

    def _open(self, choice: str) -> None:
        model, presets = self.model, Presets.of(self.model)
        if choice == "own":
            presets.leave()
        elif choice not in PRESETS:
            model.published = choice.removeprefix("paper ")
        elif choice in presets.on_map or self._elsewhere is None:
            model.use_preset(choice)
        else:
            self._elsewhere(choice)


class PlantingControls(View[PowerModel]):
    """Which true cluster a click on the map changes, and its relative risk."""

    def __init__(self, model: PowerModel) -> None:
        super().__init__(model, classes="gw-row")
        planting = Planting.of(model)
        self._which = Toggles(lambda: model.selected_hotspot, "True cluster", {"1": 0}, shows=None)
        self._risk = Slider(
            lambda: model.relative_risks,
            "Relative risk",
            (1, 6, 0.1),
            shows=None,
            change=planting.set_selected_risk,
        )
        add = Button(
            model, "Add another", "Start a further cluster, with its own risk.", model.plant
        )
        clear = Button(model, "Clear", "Remove all true clusters.", planting.clear)
        take = Button(
            model,
            "Plant the selected",
            "Make the rows that are selected in the table a true cluster.",
            planting.plant_selected,
        )
        self._lay_out(self._which, add, take, clear, self._risk)
        self._watch(lambda: (model.selected,), lambda rows: self._reveal(take, bool(rows)))
        self._watch(lambda: (model.selected_hotspot, planting.risks), self._show)

    def _show(self, selected: int, risks: tuple[float, ...]) -> None:
        risks = risks or self.model.relative_risks[:1] or (USUAL_RISK,)
        selected = min(selected, len(risks) - 1)
        self._which.offer({str(k + 1): k for k in range(len(risks))})
        self._which.show(selected)
        self._risk.show(risks[selected])


class RunControls(View[PowerModel]):
    """The size of a study, the buttons that start it, and how far it has come."""

    def __init__(self, model: PowerModel) -> None:
        super().__init__(model, classes="gw-column gw-run")
        self._run = Button(
            model, "Run", "Simulate the maps, and test each.", self._start, primary=True
        )
        self._state = text()
        draw = Button(
            model, "Draw one map", "Show one simulated map; again for the next.", model.draw
        )
        self._on_one_map = (
            NumberBox(lambda: model.total_cases, "Cases"),
            Dropdown(lambda: model.totals, "", {"fixed": "fixed", "Poisson": "poisson"}),
        )
        self._in_a_period = NumberBox(
            lambda: model.period_cases, "Cases", shows=lambda: Design.of(model).usual_cases
        )
        sizes = row(
            *self._on_one_map,
            self._in_a_period,
            NumberBox(lambda: model.trials, "Trials"),
            NumberBox(lambda: model.max_regions, "K"),
            NumberBox(lambda: model.alpha, "α"),
        )
        self._lay_out(sizes, row(self._run, draw, self._state))
        self._watch(lambda: (model.trials, Study.of(model).shown), self._show, self._interrupted)
        self._watch(lambda: (model.outbreak_start, model.time_unit), self._show_kind, priority=0)

    def _show_kind(self, outbreak_start: int | None, unit: str) -> None:
        for control in self._on_one_map:
            self._reveal(control, outbreak_start is None)
        self._reveal(self._in_a_period, outbreak_start is not None)
        self._in_a_period.unit.value = f"a {unit}"

    def _start(self) -> None:
        self.model.layer = "detection"
        self.model.run()

    def _interrupted(self, stale: bool) -> None:
        if stale:
            self._run.widget.disabled, self._state.value = False, ""

    def _show(self, trials: int, progress: Progress) -> None:
        done, run_time = f"{progress.trials:,} of {trials:,} trials", progress.run_time
        takes = f" It takes <b>{run_time}</b>." if run_time and run_time.seconds >= 3 else ""
        planted = any(self.model.hotspots)
        self._state.value = {
            "waiting": f"Press Run for this study.{takes}" if planted else "Plant a cluster first.",
            "running": f"{done}.{takes}",
            "cancelled": f"Cancelled, with {done} kept.",
            "done": f"{trials:,} trials done.",
            "published": f"Takahashi and Tango (2006), {progress.trials:,} trials.",
        }[progress.state]
        self._run.widget.disabled = progress.state in ("running", "done") or not planted


class PenaltyControls(View[PowerModel]):
    """The penalties w⁻ and w⁺, or l0, with the extended power that they give."""

    def __init__(self, model: PowerModel) -> None:
        super().__init__(model)
        self._missed = Slider(lambda: model.w_minus, "Missed w⁻", (0, 1, 0.01), shows=None)
        self._false = Slider(lambda: model.w_plus, "False w⁺", (0, 1, 0.01), shows=None)
        self._l0 = NumberBox(lambda: model.l0, "l₀ = 1 / w⁺", shows=None)
        natural = Button(
            model,
            "Reset",
            "Set w⁻ to 1 over the number of true regions, and w⁺ to half of that.",
            Measures.of(model).reset,
        )
        power = ExtendedPower(model)
        power.add_class("gw-grow")
        self._lay_out(row(self._missed, self._false), row(power, self._l0, natural))
        self._watch(lambda: (model.penalties,), self._show, priority=0)

    def _show(self, penalties: Penalties) -> None:
        self._missed.show(penalties.w_minus)
        self._false.show(penalties.w_plus)
        self._l0.show(1 / penalties.w_plus if penalties.w_plus else None)
        self._reveal(self._l0, penalties.w_plus > 0)


class PriorControls(View[PowerModel]):
    """The prior on r for the expected power, and the costs for the expected cost."""

    def __init__(self, model: PowerModel) -> None:
        super().__init__(model)
        self._shapes = [
            NumberBox(lambda: model.prior, label, shows=None, change=partial(self._set_shape, k))
            for k, label in enumerate(["Beta prior on r: a", "b"])
        ]
        costs = row(
            NumberBox(lambda: model.miss_cost, "A missed region costs"),
            NumberBox(lambda: model.cost_ratio, "and a false one", unit="times that"),
        )
        self._lay_out(row(*self._shapes, hint("1 and 1 is uniform.")), costs)
        self._watch(lambda: (model.prior,), self._show)

    def _set_shape(self, which: int, value: float) -> None:
        self.model.prior = [value if k == which else old for k, old in enumerate(self.model.prior)]

    def _show(self, prior: tuple[float, ...]) -> None:
        for box, value in zip(self._shapes, prior, strict=True):
            box.show(value)


class TrialControls(View[PowerModel]):
    """The windows that are tried, the null maps and the seed."""

    def __init__(self, model: PowerModel) -> None:
        super().__init__(model)
        self._boxes = {
            window: Checkbox(
                lambda: model.tests,
                titled(window),
                shows=None,
                change=partial(self._include, window),
                tooltip=tooltip,
            )
            for window, tooltip in WINDOW_HINTS.items()
        }
        design = Design.of(model)
        nulls = NumberBox(
            lambda: model.replications, "Replications", shows=lambda: design.null_maps
        )
        self._lay_out(row(*self._boxes.values(), nulls, NumberBox(lambda: model.seed, "Seed")))
        self._watch(lambda: (model.tests,), self._show)

    def _include(self, window: str, on: bool) -> None:
        tests = self.model.tests
        self.model.tests = [w for w in WINDOW_HINTS if (on if w == window else w in tests)]

    def _show(self, tests: tuple[str, ...]) -> None:
        for window, box in self._boxes.items():
            box.show(window in tests)


class NoiseControls(View[PowerModel]):
    """Noise in the risks of the simulated maps, and whether the windows allow for it."""

    def __init__(self, model: PowerModel) -> None:
        super().__init__(model, classes="gw-row")
        self._lay_out(
            Slider(lambda: model.noise, "Noise in risks", (0, 1, 0.05)),
            Checkbox(lambda: model.overdispersed, "Allow for overdispersion"),
        )


class PowerLayerControls(View[PowerModel]):
    """Whether the map shows all trials or one, and for which test."""

    def __init__(self, model: PowerModel) -> None:
        super().__init__(model, classes="gw-row")
        layers = {"All trials": "detection", "One map": "trial"}
        tooltips = ["How often each region was found.", "What was found on one simulated map."]
        self._test = Toggles(lambda: model.selected_test, "of", {}, shows=None)
        self._lay_out(Toggles(lambda: model.layer, "Show", layers, tooltips=tooltips), self._test)
        self._watch(lambda: (model.tests, model.own_tests, model.selected_test), self._show)

    def _show(self, windows: tuple[str, ...], own: dict[str, Any] | None, test: str | None) -> None:
        tests = [*windows, *(own or ())]
        self._test.offer({titled(name): name for name in tests})
        self._test.show(test if test in tests else next(iter(tests), None))
