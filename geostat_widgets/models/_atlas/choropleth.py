"""What the atlas maps: one figure of each area in classes, and residuals as bubbles."""

from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ...core._arrays import FloatArray, IntArray, as_choice
from ...core._classes import BOX_GROUPS, SCHEMES
from ...core._counts import are_uneven
from ...core._messages import DataError
from ...geodata._polygons import repair_polygons
from .._live import Among, Part, Setting, derived
from .._settings import Choice, Whole
from .._variable import NO_VALUE, Areas, Kind, Rates, Selection, Shading, Variable, in_classes
from .expectation import Expectation
from .hot_spots import HotSpots

OUTLIERS = (BOX_GROUPS[0], BOX_GROUPS[-1])
Bubbles = tuple[IntArray, IntArray, FloatArray | None]
LAYERS = {
    "value": "{}",
    "prediction": "Predicted {}",
    "residual": "Residual of {}",
    "z_score": "Standardised residual of {}",
    "ratio": "Observed / expected {}",
}


class BoxGroups(Setting[tuple[str, ...]]):
    def validate(self, model: Any, value: Any) -> tuple[str, ...]:
        names = value if isinstance(value, tuple | list | set) else [value]
        chosen = {as_choice(name, str(self.name), BOX_GROUPS) for name in names}
        return tuple(name for name in BOX_GROUPS if name in chosen)


class Choropleth(Part):
    areas: Areas
    variable: Variable
    selection: Selection
    rates: Rates
    spots: HotSpots
    expectation: Expectation

    layer = Choice(LAYERS, "value", help="What the map shows.")
    classes = Whole(5, least=5, most=10, help="The number of colours.")
    scheme = Choice(
        SCHEMES, "quantile", help="Classes of equal width, of equal count, or split at the gaps."
    )
    box_groups = BoxGroups(OUTLIERS, help="The parts of the box plot that are drawn as bubbles.")

    def accept(self, data: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        kinds = set(data.geom_type.dropna())
        if kinds and kinds <= {"LineString", "MultiLineString", "LinearRing"}:
            raise DataError(
                "The data are lines, not polygons. With a label point in each area, "
                "polygonize(lines, labels) turns them into polygons."
            )
        return repair_polygons(data)

    def follow(self, changed: Among) -> None:
        variable = self.variable
        moved = self.layer == "ratio" and changed(Variable.value, Variable.denominator)
        if moved and not self.rates.is_rate(variable.value, variable.denominator):
            self.layer = "value"

    @derived
    def _check_noise(self) -> None:
        counts = None if self.variable.smoothing else self.rates.unheeded
        if counts is not None and are_uneven(counts.spread + counts.noise):
            self.rates.warn_of_noise("and so fill the extremes and the hot spots")

    @derived
    def shading(self) -> Shading:
        if self.layer == "ratio":
            columns, title = self.expectation.columns, LAYERS["ratio"].format(self.variable.value)
            shading = self._in_classes(title, "diverging", columns["ratio"])
            return replace(shading, centre=1.0, interval=(columns["lower"], columns["upper"]))
        _ = self._check_noise
        if self.layer == "value":
            return self._value_classes
        title = LAYERS[self.layer].format(self.rates.title)
        kind: Kind = "sequential" if self.layer == "prediction" else "diverging"
        return self._in_classes(title, kind, self.spots.kriged[self.layer])

    @derived
    def _value_classes(self) -> Shading:
        return self._in_classes(self.variable.title, "sequential", self.variable.values)

    def _in_classes(self, title: str, kind: Kind, values: FloatArray) -> Shading:
        return in_classes(title, kind, values, self.areas.shown, self.classes, self.scheme)

    @derived
    def choropleth(self) -> gpd.GeoDataFrame:
        """Each shown area's figure on the map, its ``class`` from 1, or 0, and its ``label``.

        Whatever the ``layer``, the ``value`` is there: if it is not on the map, with a
        ``value_class`` and a ``value_label``.
        """
        shading, own = self.shading, self._value_classes
        limits = dict(zip(("lower", "upper"), shading.interval or (), strict=False))
        classes = {"class": shading.index + 1, "label": shading.row_labels}
        columns = {self.layer: shading.values, **limits, **classes}
        if self.layer != "value":
            columns |= {"value": own.values, "value_class": own.index + 1}
            columns["value_label"] = own.row_labels
        return self.areas.table(columns)

    @derived
    def legend(self) -> pd.DataFrame:
        """The ``label``, ``lower`` and ``upper`` edge and ``count`` of each class, by number."""
        shading = self.shading
        edges = np.asarray(shading.edges)
        return pd.DataFrame(
            {
                "label": [*shading.labels, NO_VALUE],
                "lower": [*edges[:-1], np.nan],
                "upper": [*edges[1:], np.nan],
                "count": shading.counts,
            },
            index=pd.Index([*range(1, len(edges)), 0], name="class"),
        )

    @derived
    def bubbles(self) -> Bubbles | None:
        """The rows in the chosen parts of the box plot, their parts, and sizes from 0 to 1.

        Over the ratios, they are the rows whose interval leaves out 1, as outliers of no size.
        """
        if self.layer == "value":
            return None
        if self.layer == "ratio":
            rows = np.flatnonzero(np.isin(side := self.expectation.side, (0, 2)))
            return rows, np.where(side[rows], 3, 0), None
        group, size = self.spots.box_plot.group, np.abs(self.spots.kriged[self.spots.measure])
        rows = np.flatnonzero(np.isin(group, [BOX_GROUPS.index(name) for name in self.box_groups]))
        return rows, group[rows], size[rows] / (np.nanmax(size) or 1.0)

    @derived
    def figures(self) -> dict[str, FloatArray]:
        """What a card says of an area, beside its attributes. Kriging waits until it is mapped."""
        figures = {self.variable.title: self.variable.values}
        if self.layer == "ratio":
            names = {"expected": "expected cases", "ratio": "observed / expected"}
            names |= {"lower": "95 % from", "upper": "95 % to"}
            figures |= {label: self.expectation.columns[name] for name, label in names.items()}
        elif self.layer != "value":
            names = {"prediction": "predicted", "residual": "residual", "z_score": "standardised"}
            figures |= {label: self.spots.kriged[name] for name, label in names.items()}
        return figures

    def select_between(self, low: float, high: float) -> None:
        """Select the areas whose figure on the map lies from ``low`` to ``high``."""
        values = self.shading.values
        self.selection.select((values >= low) & (values <= high))
