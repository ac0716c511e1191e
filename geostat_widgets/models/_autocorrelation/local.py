"""The tests of each area, and the classes that they put it in."""

from collections.abc import Mapping
from typing import Any

import geopandas as gpd
import numpy as np

from ...core._arrays import FloatArray, IntArray
from ...core._autocorrelation import (
    CORRECTIONS,
    QUADRANTS,
    LocalG,
    LocalMoran,
    local_g,
    local_moran,
    normal_p,
    significance,
)
from ...core._messages import collecting_notices, notify, number
from .._live import Part, derived
from .._settings import Choice
from .._variable import Areas, Shading, Variable
from .neighbors import Weighting
from .testing import Testing

_UNREMARKABLE = ("Not significant", QUADRANTS[0])
CLUSTERS = (*QUADRANTS[1:], *_UNREMARKABLE)
SPOTS = ("Hot spot", "Cold spot", *_UNREMARKABLE)


class LocalTests(Part):
    areas: Areas
    variable: Variable
    weighting: Weighting
    testing: Testing

    correction = Choice(
        CORRECTIONS, "fdr", help="Allow for testing every area: among many, some pass by luck."
    )

    def _judged(
        self, title: str, labels: tuple[str, ...], kind: IntArray, p_value: FloatArray
    ) -> Shading:
        """Put each row in its ``kind`` if significant; the last two labels are for the rest."""
        variable, alpha, shuffles = self.variable, self.testing.alpha, self.testing.permutations
        verdict = significance(p_value, alpha, self.correction, permutations=shuffles)
        if verdict.caution:
            notify(verdict.caution)
        index = np.where(verdict.significant, kind, len(labels) - 2)
        index[np.isnan(p_value)] = len(labels) - 1
        # The caption says how many of those on the map may be luck, or why there are none.
        caption, luck = "", f"about {number(alpha * verdict.tests, 2)} of {verdict.tests:,}"
        if self.correction == "none":
            caption = f"With no control for many tests, {luck} pass by luck alone."
        elif not verdict.significant.any():
            without = f"Without it {np.count_nonzero(p_value <= alpha):,} would"
            caption = f"None passes the control. {without}; luck alone gives {luck}."
        title, shown, values = f"{title} of {variable.title}", self.areas.shown, variable.values
        rows, p = variable.by_row(index, -1), variable.by_row(p_value)
        return Shading(title, "named", labels, rows, shown, values, caption=caption, p_values=p)

    def _local_table(self, shading: Shading, columns: Mapping[str, Any]) -> gpd.GeoDataFrame:
        passed = (shading.index >= 0) & (shading.index < len(shading.labels) - 2)
        return self.areas.table(
            {"value": self.variable.values}
            | {name: self.variable.by_row(column) for name, column in columns.items()}
            | {"significant": passed, "label": shading.row_labels}
        )

    @derived
    def moran(self) -> LocalMoran:
        return self.testing.run(local_moran)

    @derived
    def clusters(self) -> Shading:
        local = self.moran
        return self._judged("Local Moran", CLUSTERS, local.quadrant - 1, local.p_value)

    @derived
    def local_moran(self) -> gpd.GeoDataFrame:
        """Each shown row's place in the Moran scatter plot, I_i, p-value and cluster ``label``."""
        local = self.moran
        linked = np.where(local.quadrant > 0, 1, np.nan)
        columns = {
            "score": local.score,
            "lag": linked * local.lag,
            "quadrant": linked * local.quadrant,
            "statistic": linked * local.statistic,
            "p_value": local.p_value,
        }
        return self._local_table(self.clusters, columns).astype({"quadrant": "Int64"})

    @derived
    def scatter(self) -> FloatArray:
        """Each row's standard score and its neighbours', (n, 2); NaN if it lacks either."""
        local = local_moran(self.variable.z, self.weighting.matrix, permutations=0)
        linked = np.where(local.quadrant > 0, 1, np.nan)
        return np.column_stack([self.variable.by_row(linked * z) for z in (local.score, local.lag)])

    def _getis_ord(self, star: bool) -> LocalG:
        # The core would name negative values by their place among the analysed rows.
        with collecting_notices():
            result = self.testing.run(local_g, star=star)
        if negative := self.testing.negative:
            notify(
                f"{negative}, so G, a share of the total, is left blank. "
                "Its z-scores and p-values hold all the same."
            )
        return result

    def _spots(self, title: str, local: LocalG) -> Shading:
        return self._judged(title, SPOTS, np.where(local.z_score > 0, 0, 1), local.p_value)

    def _g_table(self, shading: Shading, local: LocalG) -> gpd.GeoDataFrame:
        normal = np.where(np.isnan(local.p_value), np.nan, normal_p(local.z_score))
        columns = {name: getattr(local, name) for name in ("statistic", "z_score", "p_value")}
        return self._local_table(shading, columns | {"normal_p_value": normal})

    @derived
    def g(self) -> LocalG:
        return self._getis_ord(star=False)

    @derived
    def g_star(self) -> LocalG:
        return self._getis_ord(star=True)

    @derived
    def g_spots(self) -> Shading:
        return self._spots("Gi", self.g)

    @derived
    def g_star_spots(self) -> Shading:
        return self._spots("Gi*", self.g_star)

    @derived
    def local_g(self) -> gpd.GeoDataFrame:
        """Each shown row's G_i, which leaves the row itself out, its z, p and ``label``."""
        return self._g_table(self.g_spots, self.g)

    @derived
    def local_g_star(self) -> gpd.GeoDataFrame:
        """Each shown row's G_i*, which counts the row itself, its z, p and ``label``."""
        return self._g_table(self.g_star_spots, self.g_star)
