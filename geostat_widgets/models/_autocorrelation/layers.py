"""What the map shows, and what it says of the clicked row and its neighbours."""

import geopandas as gpd
import numpy as np

from ...core._arrays import FloatArray, IntArray
from ...geodata._weights import neighbors_of
from .._live import Part, derived
from .._settings import Choice
from .._variable import Areas, Selection, Shading, Variable, in_classes
from .joins import Joins
from .local import LocalTests
from .neighbors import Weighting

Around = tuple[IntArray, FloatArray]
LAYERS = ("value", "joins", "local_moran", "local_g", "local_g_star")


class Mapping(Part):
    areas: Areas
    variable: Variable
    selection: Selection
    weighting: Weighting
    joins: Joins
    local: LocalTests

    layer = Choice(LAYERS, "local_moran", help="What the map shows.")

    @derived
    def _value_classes(self) -> Shading:
        title, values = self.variable.title, self.variable.values
        return in_classes(title, "sequential", values, self.areas.shown, 5, "quantile")

    @derived
    def shading(self) -> Shading:
        if self.layer == "value":
            return self._value_classes
        if self.layer == "joins":
            return self.joins.black_and_white
        if self.layer == "local_moran":
            return self.local.clusters
        return self.local.g_spots if self.layer == "local_g" else self.local.g_star_spots

    @derived
    def card(self) -> list[tuple[str, object]]:
        """What the map's card says of the clicked row."""
        if (row := self.selection.clicked) is None:
            return []
        value, shading = self.variable.values[row], self.shading
        lines: list[tuple[str, object]] = [
            (self.variable.title, value),
            ("class", shading.label_of(row)),
        ]
        if shading.p_values is not None and not np.isnan(value):
            name = "p-value" if self.local.correction == "none" else "p before correction"
            lines.append((name, shading.p_values[row]))
        return [*lines, ("neighbours", len(self.around[0]))]

    @derived
    def around(self) -> Around:
        """The rows of the clicked row's neighbours and their weights, the heaviest first."""
        if self.selection.clicked is None:
            return np.empty(0, np.int64), np.empty(0)
        rows, weights = neighbors_of(self.weighting.weight_matrix, self.selection.clicked)
        order = np.argsort(-weights, kind="stable")
        return rows[order], weights[order]

    @derived
    def neighbors(self) -> gpd.GeoDataFrame:
        """The neighbours of the clicked row, the heaviest first, with value and weight."""
        rows, weights = self.around
        columns = {"value": self.variable.values, "weight": np.nan}
        return self.areas.table(columns, rows).assign(weight=weights)

    def select_in_scatter(self, score: tuple[float, float], lag: tuple[float, float]) -> None:
        """Select the rows within a rectangle of the Moran scatter plot: each axis from, to."""
        xy, (low, high) = self.local.scatter, np.sort([score, lag], axis=1).T
        self.selection.select(((xy >= low) & (xy <= high)).all(axis=1))
