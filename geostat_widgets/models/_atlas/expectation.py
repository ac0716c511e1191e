"""Observed over expected cases, with the exact interval and the funnel that chance allows."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np

from ...core._arrays import FloatArray, IntArray
from ...core._counts import count_p_value, exact_interval, funnel_limits
from ...core._messages import DataError
from .._live import Part, derived
from .._variable import NO_VALUE, Areas, Rates, Selection, Variable

SIDES = ("Fewer than expected", "As chance allows", "More than expected")


@dataclass(frozen=True, eq=False)
class Funnel:
    """Lower and upper limits of the ratio along ``expected``.

    ``widened`` are the 95 % limits if risks differ between areas as much as they seem to.
    """

    expected: FloatArray
    inner: tuple[FloatArray, FloatArray]
    outer: tuple[FloatArray, FloatArray]
    widened: tuple[FloatArray, FloatArray] | None


class Expectation(Part):
    areas: Areas
    variable: Variable
    rates: Rates
    selection: Selection

    @derived
    def _risk(self) -> float:
        """The cases to expect for each unit of the denominator, whichever groups are shown."""
        if not self.rates.counted:
            raise DataError(
                "Observed over expected needs a count and a denominator, such as the population."
            )
        if self.dataset.roles[self.variable.denominator].role == "expected":
            return 1.0
        return self.rates.counts_at(self.variable.rated_rows).overall

    @derived
    def columns(self) -> dict[str, FloatArray]:
        """The figures of `observed_expected`, for all rows."""
        risk, counts = self._risk, self.rates.counts
        expected = risk * counts.people
        lower, upper = exact_interval(counts.cases)
        columns = {
            "observed": counts.cases,
            "expected": expected,
            "ratio": counts.cases / expected,
            "lower": lower / expected,
            "upper": upper / expected,
            "p_value": count_p_value(counts.cases, expected),
        }
        return {name: self.variable.by_row(column) for name, column in columns.items()}

    @derived
    def side(self) -> IntArray:
        """Each row's place in `SIDES`, or -1."""
        lower, upper = self.columns["lower"], self.columns["upper"]
        return np.select([upper < 1, lower > 1, lower <= 1], [0, 2, 1], -1)

    @derived
    def observed_expected(self) -> gpd.GeoDataFrame | None:
        """Each shown area's observed and expected cases, their ratio and its exact 95 % limits."""
        if self.variable.denominator is None:
            return None
        label = np.array([*SIDES, NO_VALUE], dtype=object)[self.side]
        return self.areas.table(self.columns | {"label": label})

    @derived
    def funnel(self) -> Funnel:
        counts, known = self.rates.counts, self.columns["expected"]
        expected = np.geomspace(np.nanmin(known) / 1.3, np.nanmax(known) * 1.3, 60)
        inner, outer = (funnel_limits(expected, level) for level in (0.95, 0.998))
        level = counts.overall / self._risk
        low, high = funnel_limits(level * expected, 0.95, counts.dispersion)
        # A spread that chance could mimic would only clutter the plot.
        pearson = np.mean((counts.rate - counts.overall) ** 2 / counts.noise)
        is_clear = counts.spread > 0 and pearson > 1 + 3 * np.sqrt(2 / len(counts.rate))
        return Funnel(expected, inner, outer, (level * low, level * high) if is_clear else None)

    def select_in_funnel(self, expected: tuple[float, float], ratio: tuple[float, float]) -> None:
        """Select the areas within a rectangle of the funnel plot: each axis from, to."""
        xy = np.column_stack([self.columns["expected"], self.columns["ratio"]])
        low, high = np.sort([expected, ratio], axis=1).T
        self.selection.select(((xy >= low) & (xy <= high)).all(axis=1))
