"""K and L with their envelopes, and the nearest-source test."""

from collections.abc import Callable

import numpy as np

from ...core._arrays import FloatArray
from ...core._messages import number
from ...core._pattern import KFunction, NearestSourceTest
from ...models._pattern import Association, PointPatternModel, Reach, Recording, Siting, rounded
from .._chart import Axis, Band, Bars, ChartView, Line, Mark, Rule
from .._colors import BLUE, GREY, ORANGE
from .._kit import facts, plain, text

_LEVEL = 0.05
_CHANCE = {
    "events": "scattered events",
    "sources": "scattered sources",
    "weights": "shuffled weights",
}


class _TestChart(ChartView[PointPatternModel]):
    def __init__(self, model: PointPatternModel, title: str) -> None:
        super().__init__(model, title, 130)
        self._recording, self._verdict = Recording.of(model), text()
        self._lay_out(self._chart, self._verdict)

    def _conclude(self, finding: str, p_value: float, simulations: int, null: str) -> None:
        chance = f"{simulations:,} maps of {_CHANCE[null]}"
        self._verdict.value = f"<b>{plain(finding)}</b> (p = {number(p_value, 2)}, {chance})"

    def _suspect(self, otherwise: str) -> str:
        names = Siting.of(self.model).selected.names if self.model.selected_only else []
        return names[0][:40] if names else otherwise


class _CurveChart(_TestChart):
    """Click the chart to draw that radius on the map."""

    def __init__(
        self, model: PointPatternModel, title: str, pick: Callable[[], tuple[str, KFunction]]
    ) -> None:
        super().__init__(model, title)
        self._function: KFunction | None = None
        reach = Reach.of(model)
        self._watch(lambda: (reach.used_radius, model.curve, *pick()), self._show, priority=2)
        self._chart.on_click(self._guarded(self._clicked))
        self._chart.on_hover(self._describe)

    def _findings(self) -> tuple[str, str, str]:
        """Say it for a curve above the envelope, below it, and within."""
        raise NotImplementedError

    def _show(self, radius: float, curve: str, null: str, function: KFunction) -> None:
        self._function, radii, unit = function, function.radii, self._frame.unit

        def height(k: FloatArray) -> FloatArray:
            return k if curve == "K" else np.sqrt(k / np.pi) - radii

        simulated = len(function.simulated)
        lower, upper = function.envelope() if simulated else (function.k, function.k)
        marks: list[Mark] = [
            Band(radii, height(lower), height(upper), GREY, "Chance (95 %)", 0.3),
            Line(radii, height(np.pi * radii**2), GREY, width=1, dashed=True),
            Line(radii, height(function.k), BLUE, "Observed"),
        ]
        if radius <= radii[-1]:
            marks.append(Rule(x=radius, color=ORANGE, dashed=False))
        y = Axis("K", 0, unit=f"{unit}²") if curve == "K" else Axis("L − r", unit=unit)
        x = self._distance_axis(radii[-1], "Radius r")
        self._chart.draw(marks, x, y, "Click to choose a radius")
        if not simulated:
            self._verdict.value = "Simulating…"
            return
        gaps = function.l - np.sqrt(function.simulated / np.pi).mean(axis=0)
        above, below, within = self._findings()
        finding = above if gaps[np.abs(gaps).argmax()] > 0 else below
        p_value = function.p_value
        self._conclude(finding if p_value <= _LEVEL else within, p_value, simulated, null)

    def _clicked(self, x: float, _y: float) -> None:
        if self._function is not None:
            radii = self._function.radii
            self.model.radius = rounded(float(np.clip(x, radii[1], radii[-1])), 3)

    def _describe(self, x: float, _y: float) -> str:
        if self._function is None:
            return ""
        function, length = self._function, self._frame.length
        at = int(np.abs(function.radii - x).argmin())
        lines = [("K", self._recording.area_text(function.k[at])), ("L", length(function.l[at]))]
        return facts(lines, f"Radius {length(function.radii[at])}")


class CrossKChart(_CurveChart):
    """Events around the sources, by radius. A click draws that radius on the map."""

    def __init__(self, model: PointPatternModel) -> None:
        super().__init__(model, "Cross K", lambda: (model.randomize, model.cross_k))

    def _findings(self) -> tuple[str, str, str]:
        noun, where = self._recording.noun, self._suspect("sources")
        return f"More {noun} near {where}", f"Fewer {noun} near {where}", "No clear link"


class RipleyKChart(_CurveChart):
    """Events around each other, by radius. A click draws that radius on the map."""

    def __init__(self, model: PointPatternModel) -> None:
        association = Association.of(model)
        super().__init__(model, "K of the events", lambda: (association.own_null, model.ripley_k))

    def _findings(self) -> tuple[str, str, str]:
        return "Clustered", "More even than chance", "No clear clustering"


class NearestSourceChart(_TestChart):
    """The mean distance from the events to their nearest source, among those of chance."""

    def __init__(self, model: PointPatternModel) -> None:
        super().__init__(model, "Nearest-source test")
        self._watch(lambda: (model.randomize, model.nearest_test), self._show, priority=2)

    def _show(self, null: str, test: NearestSourceTest) -> None:
        length, unit = self._frame.length, self._frame.unit
        spare = 1e-6 * test.expected or 1e-6
        span = test.simulated.min() - spare, test.simulated.max() + spare
        counts, edges = np.histogram(test.simulated, 20, span)
        chance, observed = f"Chance, {length(test.expected)}", f"Observed, {length(test.statistic)}"
        bars = Bars(edges[:-1], edges[1:], counts, color=GREY, label=chance)
        rule = Rule(test.statistic, None, BLUE, observed, 3, False)
        x = Axis(f"Mean distance to {self._suspect('the nearest source')}", unit=unit)
        self._chart.draw([bars, rule], x, Axis("Simulations", 0))
        finding = "Nearer" if test.p_value <= _LEVEL else "Not clearly nearer"
        self._conclude(f"{finding} than chance", test.p_value, len(test.simulated), null)
