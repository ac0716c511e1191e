"""The residuals as a box plot and as a ranking, and the variogram behind them."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ...core._arrays import FloatArray, IntArray
from ...core._classes import BOX_GROUPS, BoxPlot
from ...core._messages import number
from ...core._variogram import FAMILIES, EmpiricalVariogram
from ...figures._charts import area_charts
from ...figures._maps import BOX_COLORS
from ...models._atlas import AreaModel, Choropleth, HotSpots
from ...models._variable import Areas, Binning, Rates
from .._chart import (
    FAMILY_TOOLTIPS,
    ChartView,
    formula,
)
from .._controls import Toggles
from .._kit import Clickable, Readout, Table, View, facts, hint, undimmed
from .groups import chip

_MOST_RANKED = 100
_PARTS = ("Low outliers", "Below median", "Above median", "High outliers")


class ResidualBoxPlot(ChartView[AreaModel]):
    """Click one of its four parts to put its bubbles on the map, or to take them off."""

    def __init__(self, model: AreaModel) -> None:
        super().__init__(model, area_charts.box_plot, 115, "Click a part to map it as bubbles.")
        self.remove_class("gw-grow")
        self._box: BoxPlot | None = None
        self._rows, self._residuals = np.empty(0, dtype=int), np.empty(0)
        self._parts = Clickable(self._guarded(self._toggle))
        self._parts.add_class("gw-chips")
        self._lay_out(self._chart, self._parts)
        self._follow(self._show_parts)
        self._chart.on_click(self._guarded(self._clicked))
        self._chart.on_hover(self._describe)

    def _show_parts(
        self,
        box: BoxPlot,
        chosen: tuple[str, ...],
        _clicked: int | None,
        _title: str,
        kriged: dict[str, FloatArray],
        measure: str,
    ) -> None:
        residual, outlying = kriged[measure], area_charts.outliers_of(box)
        self._box, self._rows, self._residuals = box, outlying, residual[outlying]
        down = [name in chosen for name in BOX_GROUPS]
        counts = np.bincount(box.group + 1, minlength=5)[1:]
        self._parts.value = "".join(
            chip(k, f"{_PARTS[k]} {counts[k]:,}", f"{name}: bubbles on or off", down[k], color)
            for k, (name, color) in enumerate(zip(BOX_GROUPS, BOX_COLORS, strict=True))
        )

    def _toggle(self, part: int) -> None:
        mapped, name = Choropleth.of(self.model), BOX_GROUPS[part]
        if mapped.layer in ("value", "ratio"):
            with mapped.at_once():
                mapped.layer = HotSpots.of(self.model).measure
                mapped.box_groups = {*mapped.box_groups, name}
        else:
            mapped.box_groups = set(mapped.box_groups) ^ {name}

    def _clicked(self, x: float, _y: float) -> None:
        if (box := self._box) is not None:
            self._toggle(
                int(np.searchsorted([box.lower_whisker, box.median, box.upper_whisker], x))
            )

    def _describe(self, x: float, y: float) -> str:
        residuals = self._residuals
        if (k := self._chart.nearest(residuals, 0 * residuals, x, y)) is None:
            return ""
        return facts([("residual", residuals[k])], Areas.of(self.model).names[self._rows[k]])


class HotSpotRanking(View[AreaModel]):
    """The areas that differ most from their prediction. A click zooms to one."""

    def __init__(self, model: AreaModel) -> None:
        super().__init__(model, classes="gw-column gw-grow")
        self._rows = np.empty(0, dtype=int)
        zoom = self._guarded(lambda place: model.zoom_to(int(self._rows[place])))
        self._table = Table(zoom, "Zoom to this area.")
        self._table.add_class("gw-grow")
        self._lay_out(self._table)
        spots, areas = HotSpots.of(model), Areas.of(model)
        self._watch(lambda: (spots.ranked, spots.columns, areas.names, model.clicked), self._show)

    def _show(
        self, ranked: IntArray, columns: dict[str, Any], names: np.ndarray, clicked: int | None
    ) -> None:
        self._rows = rows = ranked[:_MOST_RANKED]
        figures = [columns[name][rows] for name in ("value", "prediction", "residual", "z_score")]
        places = [f"{rank}. {name}" for rank, name in enumerate(names[rows], start=1)]
        tested = "p_value" in columns
        if tested:
            figures.append(
                [f"{p:.3f}" if p >= 0.001 else "< 0.001" for p in columns["p_value"][rows]]
            )
        largest = f"The {len(rows)} largest {'standardised ' * tested}residuals."
        self._table.show(
            [
                ("Area", f"{largest} Export has them all."),
                "Observed",
                ("Predicted", "Kriged from the neighbours alone."),
                ("Residual", "Observed less predicted."),
                ("Std.", "The residual in its standard deviations."),
                *[("p", "The chance of so odd a count. One area in 20 is below 0.05.")] * tested,
            ],
            list(zip(places, *figures, strict=True)),
            selected=np.flatnonzero(rows == clicked).tolist(),
            colors=[BOX_COLORS[BOX_GROUPS.index(name)] for name in columns["group"][rows]],
        )


class AreaVariogram(ChartView[AreaModel]):
    """The variogram of the areas, the fitted curve, and its parameters."""

    def __init__(self, model: AreaModel) -> None:
        super().__init__(model, area_charts.variogram, 130)
        written = Readout(lambda: (model.variogram,), partial(formula, frame=self._frame))
        self._lay_out(self._chart, written)
        self._drawn: EmpiricalVariogram | None = None
        bins, rates = Binning.of(model), Rates.of(model)
        # The curve waits for the kriging of every family. The bins need not.
        self._watch(
            lambda: (bins.used_cutoff, rates.title, model.empirical), self._show_bins, priority=0
        )
        self._follow(self._keep, dim=undimmed)

    def _show_bins(self, cutoff: float, title: str, bins: EmpiricalVariogram) -> None:
        if bins is not self._drawn:
            self._chart.show(area_charts.variogram.plot(self.model, cutoff, title, bins, None))
            self._drawn = bins

    def _keep(self, _cutoff: float, _title: str, bins: EmpiricalVariogram, _curve: object) -> None:
        self._drawn = bins


class FamilyComparison(View[AreaModel]):
    """The families by their sum of squared residuals, with the best marked."""

    def __init__(self, model: AreaModel) -> None:
        super().__init__(model)
        tooltips = ["The family with the least sum of squared residuals."]
        tooltips += [FAMILY_TOOLTIPS.get(name, name) for name in FAMILIES]
        options = {"Best": None, **{name: name for name in FAMILIES}}
        self._table = Table(self._guarded(self._choose), "Use this family.")
        self._table.add_class("gw-figures")
        families = Toggles(lambda: model.family, "Family", options, tooltips)
        about = hint("Each area is predicted without itself. The least squares win.")
        self._lay_out(families, self._table, about)
        self._watch(lambda: (model.family, model.comparison), self._show, priority=3)

    def _choose(self, place: int) -> None:
        self.model.family = list(FAMILIES)[place]

    def _show(self, family: str | None, table: pd.DataFrame) -> None:
        length = self._frame.length
        rows = [
            [
                f"{name}{' ★ best' * fit.best}",
                fit.nugget,
                fit.partial_sill,
                "–" if np.isnan(fit.range) else length(fit.range),
                number(fit.ssr, 5),
            ]
            for name, fit in table.iterrows()
        ]
        used = table.best if family is None else table.index == family
        headings = ["Family", "Nugget", "Partial sill", "Range", "Σ residual²"]
        self._table.show(headings, rows, selected=np.flatnonzero(used).tolist())
