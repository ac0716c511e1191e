"""The tests of each area, and the classes that they put it in."""

from collections.abc import Mapping
from typing import Any

import geopandas as gpd
import numpy as np

from ...core._arrays import FloatArray, IntArray
from ...core._autocorrelation import (
    LocalG,
    LocalMoran,
    Significance,
    local_g,
    local_moran,
    significance,
)
from ...core._autocorrelation.inference import CORRECTIONS, normal_p
from ...core._autocorrelation.local_tests import QUADRANTS
from ...core._messages import collecting_notices, notify, number
from .._atlas.shading import Shading
from .._live.derived import derived
from .._settings import Choice
from .whole_map import WholeMapState

_UNREMARKABLE = ("Not significant", QUADRANTS[0])
CLUSTERS = (*QUADRANTS[1:], *_UNREMARKABLE)
SPOTS = ("Hot spot", "Cold spot", *_UNREMARKABLE)


class LocalState(WholeMapState):
    correction = Choice(
        CORRECTIONS, "fdr", help="Allow for testing every area: among many, some pass by luck."
    )

    def _by_row(self, values: np.ndarray, fill: Any = np.nan) -> np.ndarray:
        """Spread the figures of the analysed rows over all rows."""
        spread = np.full(len(self.data), fill)
        spread[self._known.rows] = values
        return spread

    def _judged(
        self, title: str, labels: tuple[str, ...], kind: IntArray, p_value: FloatArray
    ) -> Shading:
        """Put each row in its ``kind`` if significant; the last two labels are for the rest."""
        verdict = significance(p_value, self.alpha, self.correction, permutations=self.permutations)
        if verdict.caution:
            notify(verdict.caution)
        index = np.where(verdict.significant, kind, len(labels) - 2)
        index[np.isnan(p_value)] = len(labels) - 1
        title = f"{title} of {self._title}"
        rows, caption = self._by_row(index, -1), self._caption(verdict, p_value)
        return Shading(title, "named", labels, rows, self._shown, self._values, caption=caption)

    def _caption(self, verdict: Significance, p_value: FloatArray) -> str:
        """Say how many of those on the map may be luck, or why there are none."""
        luck = f"about {number(self.alpha * verdict.tests, 2)} of {verdict.tests:,}"
        if self.correction == "none":
            return f"With no control for many tests, {luck} pass by luck alone."
        if verdict.significant.any():
            return ""
        plain = int(np.sum(p_value <= self.alpha))
        return f"None passes the control. Without it {plain:,} would; luck alone gives {luck}."

    def _local_table(self, shading: Shading, columns: Mapping[str, Any]) -> gpd.GeoDataFrame:
        passed = (shading.index >= 0) & (shading.index < len(shading.labels) - 2)
        return self._table(
            {"value": self._values}
            | {name: self._by_row(column) for name, column in columns.items()}
            | {"significant": passed, "label": shading.row_labels}
        )

    @derived("_z", "_matrix", "permutations", "seed")
    def _local_moran(self) -> LocalMoran:
        return local_moran(self._z, self._matrix, **self._chance)

    @derived("_local_moran", "alpha", "correction")
    def _clusters(self) -> Shading:
        local = self._local_moran
        return self._judged("Local Moran", CLUSTERS, local.quadrant - 1, local.p_value)

    @derived("_clusters", "_names")
    def local_moran(self) -> gpd.GeoDataFrame:
        """Each shown row's place in the Moran scatter plot, I_i, p-value and cluster ``label``."""
        local = self._local_moran
        linked = np.where(local.quadrant > 0, 1, np.nan)
        columns = {
            "score": local.score,
            "lag": linked * local.lag,
            "quadrant": linked * local.quadrant,
            "statistic": linked * local.statistic,
            "p_value": local.p_value,
        }
        return self._local_table(self._clusters, columns).astype({"quadrant": "Int64"})

    @derived("_z", "_matrix")
    def _scatter(self) -> FloatArray:
        """Each row's standard score and its neighbours', (n, 2); NaN if it lacks either."""
        local = local_moran(self._z, self._matrix, permutations=0)
        linked = np.where(local.quadrant > 0, 1, np.nan)
        return np.column_stack([self._by_row(linked * axis) for axis in (local.score, local.lag)])

    def select_in_scatter(self, score: tuple[float, float], lag: tuple[float, float]) -> None:
        """Select the rows within a rectangle of the Moran scatter plot: each axis from, to."""
        low, high = np.sort([score, lag], axis=1).T
        self._select(((self._scatter >= low) & (self._scatter <= high)).all(axis=1))

    def _getis_ord(self, star: bool) -> LocalG:
        z, matrix = self._z, self._matrix
        # The core would name negative values by their place among the analysed rows.
        with collecting_notices():
            result = local_g(z, matrix, star=star, **self._chance)
        if self._negative:
            notify(
                f"{self._negative}, so G, a share of the total, is left blank. "
                "Its z-scores and p-values hold all the same."
            )
        return result

    def _spots(self, title: str, local: LocalG) -> Shading:
        return self._judged(title, SPOTS, np.where(local.z_score > 0, 0, 1), local.p_value)

    def _g_table(self, shading: Shading, local: LocalG) -> gpd.GeoDataFrame:
        normal = np.where(np.isnan(local.p_value), np.nan, normal_p(local.z_score))
        columns = {name: getattr(local, name) for name in ("statistic", "z_score", "p_value")}
        return self._local_table(shading, columns | {"normal_p_value": normal})

    @derived("_z", "_matrix", "permutations", "seed")
    def _g(self) -> LocalG:
        return self._getis_ord(star=False)

    @derived("_z", "_matrix", "permutations", "seed")
    def _g_star(self) -> LocalG:
        return self._getis_ord(star=True)

    @derived("_g", "alpha", "correction")
    def _g_spots(self) -> Shading:
        return self._spots("Gi", self._g)

    @derived("_g_star", "alpha", "correction")
    def _g_star_spots(self) -> Shading:
        return self._spots("Gi*", self._g_star)

    @derived("_g_spots", "_names")
    def local_g(self) -> gpd.GeoDataFrame:
        """Each shown row's G_i, which leaves the row itself out, its z, p and ``label``."""
        return self._g_table(self._g_spots, self._g)

    @derived("_g_star_spots", "_names")
    def local_g_star(self) -> gpd.GeoDataFrame:
        """Each shown row's G_i*, which counts the row itself, its z, p and ``label``."""
        return self._g_table(self._g_star_spots, self._g_star)
