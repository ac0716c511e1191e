"""The tests of each area, and the classes that they put it in."""

from collections.abc import Mapping
from typing import Any

import geopandas as gpd
import numpy as np
from scipy import sparse

from ...core._arrays import FloatArray, IntArray
from ...core._autocorrelation import (
    CORRECTIONS,
    QUADRANTS,
    LocalG,
    LocalMoran,
    lag_count_p_values,
    local_g,
    local_moran,
    normal_p,
    significance,
    with_self,
)
from ...core._counts import Counts
from ...core._messages import collecting_notices, notify, number
from .._live import Part, derived
from .._settings import Choice
from .._variable import Areas, Rates, Shading
from .neighbors import Weighting
from .paired import PairedVariable
from .testing import Testing

_UNREMARKABLE = ("Not significant", QUADRANTS[0])
CLUSTERS = (*QUADRANTS[1:], *_UNREMARKABLE)
SPOTS = ("Hot spot", "Cold spot", *_UNREMARKABLE)


class LocalTests(Part):
    areas: Areas
    variable: PairedVariable
    rates: Rates
    weighting: Weighting
    testing: Testing

    correction = Choice(
        CORRECTIONS, "fdr", help="Allow for testing every area: among many, some pass by luck."
    )

    @property
    def _counts(self) -> Counts | None:
        return self.rates.counts if self.rates.adjusted else None

    def _confirmed(
        self, p_value: FloatArray, counts: Counts | None, weights: sparse.csr_array
    ) -> FloatArray:
        """Raise small p-values to those of the counts themselves, as a control relies on them."""
        if counts is None:
            return p_value
        rows, confirmed = np.flatnonzero(p_value <= 0.05), p_value.copy()
        confirmed[rows] = np.maximum(p_value[rows], lag_count_p_values(counts, weights, rows))
        return confirmed

    @derived
    def _moran_confirmed(self) -> FloatArray:
        counts = self._counts if self.testing.second is None else self.testing.second_counts
        return self._confirmed(self.moran.p_value, counts, self.weighting.matrix)

    @derived
    def _g_confirmed(self) -> FloatArray:
        return self._confirmed(self.g.p_value, self._counts, self.weighting.matrix)

    @derived
    def _g_star_confirmed(self) -> FloatArray:
        between = self.weighting.matrix
        weights = with_self(between, np.zeros(between.shape[0]))
        return self._confirmed(self.g_star.p_value, self._counts, weights)

    def _judged(
        self,
        title: str,
        labels: tuple[str, ...],
        kind: IntArray,
        p_value: FloatArray,
        confirmed: FloatArray,
    ) -> Shading:
        """Put each row in its ``kind`` if significant; the last two labels are for the rest."""
        variable, alpha, shuffles = self.variable, self.testing.alpha, self.testing.permutations
        judged = p_value if self.correction == "none" else confirmed
        verdict = significance(judged, alpha, self.correction, permutations=shuffles)
        if verdict.caution:
            notify(verdict.caution)
        index = np.where(verdict.significant, kind, len(labels) - 2)
        index[np.isnan(p_value)] = len(labels) - 1
        # The caption says how many of those on the map may be luck, or why there are none.
        caption, luck = "", f"about {number(alpha * verdict.tests, 2)} of {verdict.tests:,}"
        if self.correction == "none":
            caption = f"With no correction for many tests, {luck} are significant by luck alone."
        elif not verdict.significant.any():
            caption = (
                "Nothing is significant after the correction for many tests. Without it "
                f"{np.count_nonzero(p_value <= alpha):,} would be; luck alone gives {luck}."
            )
        shown, values = self.areas.shown, self.rates.values
        rows, p = variable.by_row(index, -1), variable.by_row(p_value)
        return Shading(title, "named", labels, rows, shown, values, caption=caption, p_values=p)

    def _local_table(self, shading: Shading, columns: Mapping[str, Any]) -> gpd.GeoDataFrame:
        passed = (shading.index >= 0) & (shading.index < len(shading.labels) - 2)
        return self.areas.table(
            {"value": self.rates.values}
            | {name: self.variable.by_row(column) for name, column in columns.items()}
            | {"significant": passed, "label": shading.row_labels}
        )

    @derived
    def moran(self) -> LocalMoran:
        return self.testing.run(local_moran, second=self.testing.second)

    @derived
    def clusters(self) -> Shading:
        local, title = self.moran, f"Local Moran of {self.testing.title}"
        if second := self.variable.second_title:
            title += f", among {second}"
        confirmed = self._moran_confirmed
        return self._judged(title, CLUSTERS, local.quadrant - 1, local.p_value, confirmed)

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
        testing, weights = self.testing, self.weighting.matrix
        local = local_moran(testing.z, weights, permutations=0, second=testing.second)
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

    def _spots(self, title: str, local: LocalG, confirmed: FloatArray) -> Shading:
        title, kind = f"{title} of {self.testing.title}", np.where(local.z_score > 0, 0, 1)
        return self._judged(title, SPOTS, kind, local.p_value, confirmed)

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
        return self._spots("Gi", self.g, self._g_confirmed)

    @derived
    def g_star_spots(self) -> Shading:
        return self._spots("Gi*", self.g_star, self._g_star_confirmed)

    @derived
    def local_g(self) -> gpd.GeoDataFrame:
        """Each shown row's G_i, which leaves the row itself out, its z, p and ``label``."""
        return self._g_table(self.g_spots, self.g)

    @derived
    def local_g_star(self) -> gpd.GeoDataFrame:
        """Each shown row's G_i*, which counts the row itself, its z, p and ``label``."""
        return self._g_table(self.g_star_spots, self.g_star)
