"""What the atlas maps: one figure of each area in classes, and residuals as bubbles."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ...core._arrays import FloatArray, IntArray, as_choice
from ...core._classes import BOX_GROUPS, SCHEMES
from ...core._messages import DataError
from ...geodata._polygons import repair_polygons
from .._live import Part, Setting, derived
from .._settings import Choice, Whole
from .._variable import NO_VALUE, Areas, Kind, Selection, Shading, Variable, in_classes
from .hot_spots import HotSpots

OUTLIERS = (BOX_GROUPS[0], BOX_GROUPS[-1])
Bubbles = tuple[IntArray, IntArray, FloatArray]
LAYERS = {
    "value": "{}",
    "prediction": "Predicted {}",
    "residual": "Residual of {}",
    "z_score": "Standardised residual of {}",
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
    spots: HotSpots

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

    @derived
    def shading(self) -> Shading:
        values = self.variable.values if self.layer == "value" else self.spots.kriged[self.layer]
        title = LAYERS[self.layer].format(self.variable.title)
        kind: Kind = "diverging" if self.layer in ("residual", "z_score") else "sequential"
        return in_classes(title, kind, values, self.areas.shown, self.classes, self.scheme)

    @derived
    def choropleth(self) -> gpd.GeoDataFrame:
        """Each shown area's figure on the map, its ``class`` from 1, or 0, and its ``label``."""
        shading = self.shading
        return self.areas.table(
            {self.layer: shading.values, "class": shading.index + 1, "label": shading.row_labels}
        )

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
        """The rows in the chosen parts of the box plot, their parts, and sizes from 0 to 1."""
        if self.layer == "value":
            return None
        group, size = self.spots.box_plot.group, np.abs(self.spots.kriged["residual"])
        rows = np.flatnonzero(np.isin(group, [BOX_GROUPS.index(name) for name in self.box_groups]))
        return rows, group[rows], size[rows] / (np.nanmax(size) or 1.0)

    @derived
    def figures(self) -> dict[str, FloatArray]:
        """What a card says of an area, beside its attributes. Kriging waits until it is mapped."""
        figures = {self.variable.title: self.variable.values}
        if self.layer != "value":
            names = {"prediction": "predicted", "residual": "residual", "z_score": "standardised"}
            figures |= {label: self.spots.kriged[name] for name, label in names.items()}
        return figures

    def select_between(self, low: float, high: float) -> None:
        """Select the areas whose figure on the map lies from ``low`` to ``high``."""
        values = self.shading.values
        self.selection.select((values >= low) & (values <= high))
