"""The areas as black or white, and the joins between them."""

import geopandas as gpd
import numpy as np
import pandas as pd

from ...core._arrays import BoolArray, FloatArray
from ...core._autocorrelation import JoinCounts, join_counts, uneven_join_counts
from ...core._messages import DataError, number
from .._live import Among, Part, derived
from .._settings import Choice, Number
from .._variable import Areas, Rates, Shading, Variable
from .neighbors import Weighting
from .testing import Testing

SAMPLINGS = ("non-free", "free")


class Joins(Part):
    areas: Areas
    variable: Variable
    rates: Rates
    weighting: Weighting
    testing: Testing

    threshold = Number(None, help="Areas above this value are black, and the others white.")
    sampling = Choice(
        SAMPLINGS,
        "non-free",
        help="Chance shuffles the colours that are there (non-free), or tosses a coin for each.",
    )
    probability = Number(
        None,
        least=0.001,
        most=0.999,
        help="Free sampling's chance of black; by default, its share.",
    )

    def follow(self, changed: Among) -> None:
        if changed(Variable.value, Variable.denominator, Variable.per, Variable.transform):
            self.threshold = None
        if changed(Rates.rate_adjusted) and self.variable.transform != "none":
            self.threshold = None
        if changed(Joins.probability) and self.probability is not None:
            self.sampling = "free"

    @derived
    def values(self) -> FloatArray:
        """What the threshold splits. Adjusting rates changes their chances, not their colours."""
        return self.rates.values[self.variable.known.rows]

    @derived
    def used_threshold(self) -> float:
        """The threshold that is set, or else the median, lowered if nothing lies above it."""
        if self.threshold is not None:
            return float(self.threshold)
        z = self.values
        median = float(np.median(z))
        return median if median < z.max() else float(z[z < median].max(initial=z.min()))

    @derived
    def _black(self) -> BoolArray:
        _ = self.testing.z
        return self.values > self.used_threshold

    @derived
    def join_counts(self) -> JoinCounts:
        """The joins within and between the areas above the threshold and the others.

        The weights are never row-standardised here, so that a join counts as 1.
        """
        black, probability = self._black, None
        if black.all() or not black.any():
            raise DataError(
                "All areas lie on one side of the threshold, so there are no joins to compare. "
                "Move it between the smallest value and the largest."
            )
        if self.sampling == "free":
            probability = self.probability or float(black.mean())
        links, options = self.weighting.links, {"probability": probability, **self.testing.draws}
        if self.rates.adjusted and np.ptp(self.rates.counts.people):
            chance = self.rates.counts.chance_above(self.used_threshold / self.variable.per)
            return uneven_join_counts(black, links, chance, **options)
        return join_counts(black, links, **options)

    @derived
    def black_and_white(self) -> Shading:
        rates, limit = self.rates, number(self.used_threshold, 4)
        labels = (f"above {limit}", f"up to {limit}")
        index = self.variable.by_row(np.where(self._black, 0, 1), -1)
        return Shading(rates.title, "named", labels, index, self.areas.shown, rates.values)

    @derived
    def join_map(self) -> gpd.GeoDataFrame:
        """Each shown row's value, and whether it counts as ``black`` in the join counts."""
        index = self.black_and_white.index
        black = pd.arrays.BooleanArray(index == 0, mask=index < 0)
        return self.areas.table({"value": self.rates.values, "black": black})
