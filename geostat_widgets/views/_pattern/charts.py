"""K and L with their envelopes, and the nearest-source test."""

from collections.abc import Callable

import numpy as np

from ...core._arrays import FloatArray
from ...core._messages import number
from ...core._pattern import LEVEL, KContrast, KFunction, NearestSourceTest
from ...figures._colors import BLUE, GREY, ORANGE
from ...models._pattern import (
    PEOPLE_CLUSTER,
    Association,
    PointPatternModel,
    Reach,
    Recording,
    Siting,
    rounded,
)
from .._chart import Axis, Band, Bars, ChartView, Line, Mark, Rule
from .._controls import Button
from .._kit import facts, hint, plain, row, text

_CHANCE = {
    "events": "scattered events",
    "sources": "scattered sources",
    "weights": "shuffled weights",
    "controls": "shuffled labels",
    "population": "events among the people",
}
_Action = Callable[[], object] | None


class _TestChart(ChartView[PointPatternModel]):
    """``bring_people`` leads to where controls or a population are given."""

    def __init__(self, model: PointPatternModel, title: str, bring_people: _Action) -> None:
        super().__init__(model, title, 130)
        self._recording, self._verdict = Recording.of(model), text()
        self._caveat = row(hint(PEOPLE_CLUSTER), classes="gw-hidden")
        if bring_people is not None:
            tooltip = "Bring controls or a population, so that the tests allow for them."
            self._caveat.children += (Button(model, "Compare with people", tooltip, bring_people),)
        self._lay_out(self._chart, self._verdict, self._caveat)

    def _conclude(self, finding: str, p_value: float, simulations: int, null: str) -> None:
        chance = f"{simulations:,} maps of {_CHANCE[null]}"
        self._verdict.value = f"<b>{plain(finding)}</b> (p = {number(p_value, 2)}, {chance})"
        self._reveal(self._caveat, null in ("events", "sources") and p_value <= LEVEL)

    def _suspect(self, otherwise: str) -> str:
        names = Siting.of(self.model).selected.names if self.model.selected_only else []
        return names[0][:40] if names else otherwise


class _CurveChart(_TestChart):
    """Click the chart to draw that radius on the map."""

    def __init__(
        self,
        model: PointPatternModel,
        title: str,
        pick: Callable[[], tuple[str, KFunction]],
        bring_people: _Action,
    ) -> None:
        super().__init__(model, title, bring_people)
        self._function: KFunction | None = None
        reach = Reach.of(model)
        self._watch(lambda: (reach.used_radius, model.curve, *pick()), self._show, priority=2)
        self._chart.on_click(self._guarded(self._clicked))
        self._chart.on_hover(self._describe)

    def _findings(self, null: str) -> tuple[str, str, str]:
        """Say it for a curve above the envelope, below it, and within."""
        raise NotImplementedError

    def _show(self, radius: float, curve: str, null: str, function: KFunction) -> None:
        self._function, radii, unit = function, function.radii, self._frame.unit

        def height(k: FloatArray) -> FloatArray:
            return k if curve == "K" else np.sqrt(k / np.pi) - radii

        simulated, length = len(function.simulated), unit + "²" * (curve == "K")
        if isinstance(function, KContrast):
            observed, level = function.differences(curve)[0], 0 * radii
            lower, upper = function.difference_envelope(curve=curve)
            y = Axis(f"{curve}, cases − {'people' if null == 'population' else null}", unit=length)
        else:
            observed, level = height(function.k), height(np.pi * radii**2)
            lower, upper = map(height, function.envelope() if simulated else [function.k] * 2)
            y = Axis("K", 0, unit=length) if curve == "K" else Axis("L − r", unit=length)
        marks: list[Mark] = [
            Band(radii, lower, upper, GREY, "Chance (95 %)", 0.3),
            Line(radii, level, GREY, width=1, dashed=True),
            Line(radii, observed, BLUE, "Observed"),
        ]
        if radius <= radii[-1]:
            marks.append(Rule(x=radius, color=ORANGE, dashed=False))
        x = self._distance_axis(radii[-1], "Radius r")
        self._chart.draw(marks, x, y, "Click to choose a radius")
        if not simulated:
            self._verdict.value = "Simulating…"
            return
        gaps = function.gaps[0]
        above, below, within = self._findings(null)
        finding = above if gaps[np.abs(gaps).argmax()] > 0 else below
        p_value = function.p_value
        self._conclude(finding if p_value <= LEVEL else within, p_value, simulated, null)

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
        if isinstance(function, KContrast):
            lines.append(("K of the others", self._recording.area_text(function.k_controls[at])))
        return facts(lines, f"Radius {length(function.radii[at])}")


class CrossKChart(_CurveChart):
    """Events around the sources, by radius. A click draws that radius on the map."""

    def __init__(self, model: PointPatternModel, *, bring_people: _Action = None) -> None:
        association = Association.of(model)
        super().__init__(model, "Cross K", lambda: (association.null, model.cross_k), bring_people)

    def _findings(self, null: str) -> tuple[str, str, str]:
        noun, where = self._recording.noun, self._suspect("sources")
        return f"More {noun} near {where}", f"Fewer {noun} near {where}", "No clear link"


class RipleyKChart(_CurveChart):
    """Events around each other, by radius. A click draws that radius on the map."""

    def __init__(self, model: PointPatternModel, *, bring_people: _Action = None) -> None:
        association = Association.of(model)
        super().__init__(
            model, "K of the events", lambda: (association.own_null, model.ripley_k), bring_people
        )

    def _findings(self, null: str) -> tuple[str, str, str]:
        if null in ("controls", "population"):
            others = f"than the {null}"
            return (
                f"More clustered {others}",
                f"Less clustered {others}",
                f"No more clustered {others}",
            )
        return "Clustered", "More even than chance", "No clear clustering"


class NearestSourceChart(_TestChart):
    """The mean distance from the events to their nearest source, among those of chance."""

    def __init__(self, model: PointPatternModel, *, bring_people: _Action = None) -> None:
        super().__init__(model, "Nearest-source test", bring_people)
        association = Association.of(model)
        self._watch(lambda: (association.null, model.nearest_test), self._show, priority=2)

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
        finding = "Nearer" if test.p_value <= LEVEL else "Not clearly nearer"
        self._conclude(f"{finding} than chance", test.p_value, len(test.simulated), null)
