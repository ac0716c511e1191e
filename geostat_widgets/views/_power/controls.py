"""Planting clusters, running a study, and scoring its trials."""

from collections.abc import Callable
from functools import partial

from ...geodata._power_presets import PRESETS
from ...models._power.design import USUAL_RISK
from ...models._power.measures import Penalties
from ...models._power.model import PowerModel
from ...models._power.study import Progress
from .._controls.controls import Button, Checkbox, Dropdown, NumberBox, Toggles
from .._controls.slider import Slider
from .._kit.bound import View
from .._kit.layout import row
from .._kit.text import hint, text
from .._scan.controls import WINDOW_HINTS
from .results import ExtendedPower, titled


class PresetControls(View):
    """The paper's hot spots and its published tables.

    The hot spots lie in Tokyo. For other data they are offered if ``elsewhere`` takes their name.
    """

    def __init__(self, model: PowerModel, elsewhere: Callable[[str], object] | None = None) -> None:
        super().__init__(model, classes="gw-row")
        self._elsewhere = elsewhere
        options = {"Your own clusters": "own"}
        if model._has_presets or elsewhere:
            options |= {f"Tokyo, hot spot {name}": name for name in PRESETS}
        options |= {f"Published tables, {name}": f"paper {name}" for name in PRESETS}
        tooltip = "Takahashi and Tango's hot spots, A compact and C long, or their printed results."
        choice = Dropdown(
            model, "published", "Study", options, follows=False, change=self._open, tooltip=tooltip
        )
        self._lay_out(choice)
        self._watch(
            "published preset",
            lambda paper, preset: choice.show(f"paper {paper}" if paper else preset or "own"),
        )

    def _open(self, choice: str) -> None:
        model = self.model
        if choice == "own":
            model.update(published=None, hotspots=[] if model.preset else model.hotspots)
        elif choice not in PRESETS:
            model.published = choice.removeprefix("paper ")
        elif model._has_presets or self._elsewhere is None:
            model.use_preset(choice)
        else:
            self._elsewhere(choice)


class PlantingControls(View):
    """Which true cluster a click on the map changes, and its relative risk."""

    def __init__(self, model: PowerModel) -> None:
        super().__init__(model, classes="gw-row")
        self._which = Toggles(model, "selected_hotspot", "True cluster", {"1": 0}, follows=False)
        self._risk = Slider(
            model,
            "relative_risks",
            "Relative risk",
            (1, 6, 0.1),
            follows=False,
            change=model._set_selected_risk,
        )
        add = Button(
            model, "Add another", "Start a further cluster, with its own risk.", model.plant
        )
        clear = Button(
            model, "Clear", "Remove all true clusters.", lambda: model.update(hotspots=[])
        )
        self._lay_out(self._which, add, clear, self._risk)
        self._watch("selected_hotspot _risks", self._show)

    def _show(self, selected: int, risks: tuple[float, ...]) -> None:
        risks = risks or self.model.relative_risks[:1] or (USUAL_RISK,)
        selected = min(selected, len(risks) - 1)
        self._which.offer({str(k + 1): k for k in range(len(risks))})
        self._which.show(selected)
        self._risk.show(risks[selected])


class RunControls(View):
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
        sizes = row(
            NumberBox(model, "total_cases", "Cases"),
            Dropdown(model, "totals", "", {"fixed": "fixed", "Poisson": "poisson"}),
            NumberBox(model, "trials", "Trials"),
            NumberBox(model, "max_regions", "K"),
            NumberBox(model, "alpha", "α"),
        )
        self._lay_out(sizes, row(self._run, draw, self._state))
        self._watch("trials _shown", self._show, dim=self._interrupted)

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


class PenaltyControls(View):
    """The penalties w⁻ and w⁺, or l0, with the extended power that they give."""

    def __init__(self, model: PowerModel) -> None:
        super().__init__(model)
        self._missed = Slider(model, "w_minus", "Missed w⁻", (0, 1, 0.01), follows=False)
        self._false = Slider(model, "w_plus", "False w⁺", (0, 1, 0.01), follows=False)
        self._l0 = NumberBox(model, "l0", "l₀ = 1 / w⁺", follows=False)
        natural = Button(
            model,
            "Reset",
            "Set w⁻ to 1 over the number of true regions, and w⁺ to half of that.",
            lambda: model.update(w_minus=None, w_plus=None, l0=None),
        )
        power = ExtendedPower(model)
        power.add_class("gw-grow")
        self._lay_out(row(self._missed, self._false), row(power, self._l0, natural))
        self._watch("penalties", self._show, priority=0)

    def _show(self, penalties: Penalties) -> None:
        self._missed.show(penalties.w_minus)
        self._false.show(penalties.w_plus)
        self._l0.show(1 / penalties.w_plus if penalties.w_plus else None)
        self._reveal(self._l0, penalties.w_plus > 0)


class PriorControls(View):
    """The prior on r for the expected power, and the costs for the expected cost."""

    def __init__(self, model: PowerModel) -> None:
        super().__init__(model)
        self._shapes = [
            NumberBox(model, "prior", label, follows=False, change=partial(self._set_shape, k))
            for k, label in enumerate(["Beta prior on r: a", "b"])
        ]
        costs = row(
            NumberBox(model, "miss_cost", "A missed region costs"),
            NumberBox(model, "cost_ratio", "and a false one", unit="times that"),
        )
        self._lay_out(row(*self._shapes, hint("1 and 1 is uniform.")), costs)
        self._watch("prior", self._show)

    def _set_shape(self, which: int, value: float) -> None:
        self.model.prior = [value if k == which else old for k, old in enumerate(self.model.prior)]

    def _show(self, prior: tuple[float, ...]) -> None:
        for box, value in zip(self._shapes, prior, strict=True):
            box.show(value)


class TrialControls(View):
    """The windows that are tried, the null maps and the seed."""

    def __init__(self, model: PowerModel) -> None:
        super().__init__(model)
        self._boxes = {
            window: Checkbox(
                model,
                "tests",
                titled(window),
                follows=False,
                change=partial(self._include, window),
                tooltip=tooltip,
            )
            for window, tooltip in WINDOW_HINTS.items()
        }
        nulls = NumberBox(model, "replications", "Replications", shows="_replications")
        self._lay_out(row(*self._boxes.values(), nulls, NumberBox(model, "seed", "Seed")))
        self._watch("tests", self._show)

    def _include(self, window: str, on: bool) -> None:
        tests = self.model.tests
        self.model.tests = [w for w in WINDOW_HINTS if (on if w == window else w in tests)]

    def _show(self, tests: tuple[str, ...]) -> None:
        for window, box in self._boxes.items():
            box.show(window in tests)


class PowerLayerControls(View):
    """Whether the map shows all trials or one, and for which test."""

    def __init__(self, model: PowerModel) -> None:
        super().__init__(model, classes="gw-row")
        layers = {"All trials": "detection", "One map": "trial"}
        tooltips = ["How often each region was found.", "What was found on one simulated map."]
        self._test = Toggles(model, "selected_test", "of", {}, follows=False)
        self._lay_out(Toggles(model, "layer", "Show", layers, tooltips=tooltips), self._test)
        self._watch("tests own_tests selected_test", self._show)

    def _show(self, windows: tuple[str, ...], own: dict[str, object] | None, test: str) -> None:
        tests = [*windows, *(own or ())]
        self._test.offer({titled(name): name for name in tests})
        self._test.show(test if test in tests else next(iter(tests), None))
