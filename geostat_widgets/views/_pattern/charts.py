"""K and L with their envelopes, and the nearest-source test."""

from collections.abc import Callable

import numpy as np

from ...core._pattern import KContrast, KFunction
from ...figures._charts import AnyChart, pattern_charts
from ...models._pattern import (
    PEOPLE_CLUSTER,
    PointPatternModel,
    Recording,
    rounded,
)
from .._chart import ChartView
from .._controls import Button
from .._kit import facts, hint, plain, row, text

_Action = Callable[[], object] | None


class _TestChart(ChartView[PointPatternModel]):
    """``bring_people`` leads to where controls or a population are given."""

    def __init__(
        self, model: PointPatternModel, listed: AnyChart, bring_people: _Action, tip: str = ""
    ) -> None:
        super().__init__(model, listed, 130, tip)
        self._recording, self._verdict = Recording.of(model), text()
        self._caveat = row(hint(PEOPLE_CLUSTER), classes="gw-hidden")
        if bring_people is not None:
            tooltip = "Bring controls or a population, so that the tests allow for them."
            self._caveat.children += (Button(model, "Compare with people", tooltip, bring_people),)
        self._lay_out(self._chart, self._verdict, self._caveat)

    def _conclude(self, finding: pattern_charts.Finding | None) -> None:
        if finding is None:
            self._verdict.value = "Simulating…"
        else:
            self._verdict.value = f"<b>{plain(finding.words)}</b> {finding.evidence}"
            self._reveal(self._caveat, finding.ignores_people)


class _CurveChart(_TestChart):
    """Click the chart to draw that radius on the map."""

    def __init__(
        self,
        model: PointPatternModel,
        listed: AnyChart,
        judge: Callable[[PointPatternModel, str, KFunction], pattern_charts.Finding | None],
        bring_people: _Action,
    ) -> None:
        super().__init__(model, listed, bring_people, "Click to choose a radius")
        self._function: KFunction | None = None
        self._judge = judge
        self._follow(self._keep, priority=2)
        self._chart.on_click(self._guarded(self._clicked))
        self._chart.on_hover(self._describe)

    def _keep(self, _radius: float, _curve: str, null: str, function: KFunction) -> None:
        self._function = function
        self._conclude(self._judge(self.model, null, function))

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
        super().__init__(model, pattern_charts.cross_k, pattern_charts.around_sources, bring_people)


class RipleyKChart(_CurveChart):
    """Events around each other, by radius. A click draws that radius on the map."""

    def __init__(self, model: PointPatternModel, *, bring_people: _Action = None) -> None:
        super().__init__(model, pattern_charts.ripley_k, pattern_charts.among_events, bring_people)


class NearestSourceChart(_TestChart):
    """The mean distance from the events to their nearest source, among those of chance."""

    def __init__(self, model: PointPatternModel, *, bring_people: _Action = None) -> None:
        super().__init__(model, pattern_charts.nearest_source, bring_people)
        self._follow(lambda *test: self._conclude(pattern_charts.nearness(*test)), priority=2)
