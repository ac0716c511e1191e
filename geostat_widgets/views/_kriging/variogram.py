"""The variogram: its bins and curve, by direction, and for two variables."""

from dataclasses import replace
from itertools import cycle

import numpy as np

from ...core._messages import DataError, number
from ...core._variogram import Coregionalization, EmpiricalVariogram, Variogram, VariogramMap
from ...figures._colors import GREEN, ORANGE, SELECTED, SERIES, SKY, ColorScale
from ...models._kriging import Cokriging, Fitting, KrigingModel, Sampling, Variography
from .._chart import (
    Axis,
    Chart,
    ChartView,
    Line,
    Mark,
    Picture,
    Points,
    bin_points,
    lags_to,
    model_curve,
)
from .._kit import View, facts, row, text


def semivariance_label(model: KrigingModel) -> str:
    return "Residual semivariance" if Sampling.of(model).has_trend else "Semivariance"


class VariogramChart(ChartView[KrigingModel]):
    """Bins sized by their number of pairs, and the curve. Click a bin to see its pairs."""

    def __init__(self, model: KrigingModel) -> None:
        super().__init__(model, "Variogram", 150)
        self._bins: EmpiricalVariogram | None = None
        bins, joint = Variography.of(model), Cokriging.of(model)
        self._watch(
            lambda: (
                bins.bins,
                model.selected_bin,
                model.empirical,
                model.directional,
                joint.curve,
                joint.truth,
            ),
            self._show,
            priority=0,
        )
        self._chart.on_click(self._guarded(self._clicked))
        self._chart.on_hover(self._describe)

    def _show(
        self,
        edges: tuple[float, float, str],
        selected: int | None,
        bins: EmpiricalVariogram,
        directional: tuple[EmpiricalVariogram, ...],
        curve: Variogram | None,
        truth: Variogram | None,
    ) -> None:
        cutoff, self._bins = min(edges[0], self.model.max_distance), None if directional else bins
        marks: list[Mark] = []
        colored = list(zip(directional, cycle(SERIES)))
        marks += [bin_points(p, color, f"{number(p.direction or 0)}°") for p, color in colored]
        if curve is not None and curve.ratio != 1:
            marks += [model_curve(curve, cutoff, c, direction=p.direction) for p, c in colored]
        if not directional:
            marks.append(bin_points(bins, label="Bins, sized by their pairs"))
        if curve is not None and (curve.ratio == 1 or not directional):
            color = "#777777" if directional else ORANGE
            marks.append(model_curve(curve, cutoff, color, self._name(curve)))
        if truth is not None:
            marks.append(model_curve(truth, cutoff, GREEN, "Truth"))
            if truth.ratio != 1:
                marks.append(model_curve(truth, cutoff, SKY, "Truth, across", truth.angle + 90))
        if selected is not None and selected < len(bins.lag) and not directional:
            marks.append(Points(bins.lag[selected], bins.gamma[selected], SELECTED, 8))
        # Above the two charts of cokriging, there is no room for the long word.
        measure = semivariance_label(self.model) if self.model.second is None else "γ"
        label = f"{measure} of {Sampling.of(self.model).kriged_name}"
        distance = replace(self._distance_axis(cutoff), steady=True)
        self._chart.hurried = bool(directional)
        self._chart.draw(marks, distance, Axis(label, 0, steady=True))

    def _name(self, curve: Variogram) -> str:
        name = " + ".join(filter(None, (curve.family, curve.nested)))
        if self.model.second is None and Fitting.of(self.model).by_hand:
            return f"{name} set by hand"
        likely = self.model.second is None and self.model.fit_method == "likelihood"
        return f"{name} by likelihood" if likely else f"{name} fit"

    def _bin_at(self, x: float, y: float) -> int | None:
        bins = self._bins
        return None if bins is None else self._chart.nearest(bins.lag, bins.gamma, x, y)

    def _clicked(self, x: float, y: float) -> None:
        self.model.selected_bin = self._bin_at(x, y)

    def _describe(self, x: float, y: float) -> str:
        bins, k, length = self._bins, self._bin_at(x, y), self._frame.length
        if bins is None or k is None:
            return ""
        title = f"{length(bins.lower[k])} to {length(bins.upper[k])}"
        lines = [("pairs", f"{bins.count[k]:,}"), ("semivariance", number(bins.gamma[k]))]
        return facts(lines, title) + "<i>Click to see the pairs</i>"


class CrossVariogramChart(View[KrigingModel]):
    """For cokriging: the second variable's variogram, and the cross variogram."""

    def __init__(self, model: KrigingModel) -> None:
        super().__init__(model, classes="gw-column gw-grow")
        self._charts = Chart("Second variogram", 120), Chart("Cross variogram", 120)
        self._lay_out(row(*self._charts, classes="gw-maps"))
        self._watch(
            lambda: (Variography.of(model).bins, model.joint_empirical, model.coregionalization),
            self._show,
        )

    def _show(
        self,
        edges: tuple[float, float, str],
        bins: tuple[EmpiricalVariogram, ...],
        joint: Coregionalization | None,
    ) -> None:
        if joint is None:
            return
        lags, model = lags_to(edges[0]), self.model
        distance = Axis("Distance", 0, edges[0], unit=self._frame.unit)
        names = f"γ of {Cokriging.of(model).second_name}", "Cross γ"
        for k, chart in enumerate(self._charts):
            part, curve = bins[k + 1], joint(lags)[:, 1, 1 - k]
            ends = (0, None) if part.gamma.min() >= 0 else (None, None)
            chart.draw(
                [bin_points(part), Line(lags, curve, ORANGE)], distance, Axis(names[k], *ends)
            )


class VariogramMapChart(ChartView[KrigingModel]):
    """Semivariance by offset. A valley through the middle is a direction of long range."""

    def __init__(self, model: KrigingModel) -> None:
        super().__init__(model, "Variogram map", 150)
        self._chart.keep_square()
        self._key = text()
        self._lay_out(row(self._chart, self._key, classes="gw-beside"))
        self._watch(lambda: (model.palette, model.variogram_map), self._show)

    def _show(self, palette: str, offsets: VariogramMap) -> None:
        if not offsets.count.any():
            raise DataError("No pair lies within the cutoff. Raise it.")
        scale = ColorScale.between(0, np.nanquantile(offsets.gamma, 0.95), palette)
        reach = offsets.offsets[-1] + np.diff(offsets.offsets)[0] / 2
        pixels, span = scale.palette[scale.indices(offsets.gamma[::-1])], (-reach, reach)
        east, north = (self._distance_axis(reach, name, -reach) for name in ("East", "North"))
        self._chart.draw([Picture(pixels, span, span)], east, north)
        self._key.value = scale.legend(semivariance_label(self.model))
