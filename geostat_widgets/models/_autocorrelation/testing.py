"""What all tests stand on: the variable, the weights, the shuffles and the level."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from ...core._arrays import FloatArray
from ...core._autocorrelation import is_constant, variance_inflation
from ...core._counts import Counts, are_uneven
from ...core._rates import name_rows
from .._common import Chance
from .._live import Among, Part, derived
from .._settings import Number, Whole
from .._variable import Rates
from .neighbors import Weighting
from .paired import PairedVariable

T = TypeVar("T")
_MOST_INFLATION = 1.2
"""At this, a test at the level of 5 % rejects 7 % of the maps that chance makes."""


class Testing(Part):
    variable: PairedVariable
    rates: Rates
    weighting: Weighting
    chance: Chance

    permutations = Whole(
        999, least=19, most=99_999, help="How many shuffled maps stand for chance."
    )
    alpha = Number(
        0.05, positive=True, most=0.5, help="A p-value up to this counts as significant."
    )

    def set_defaults(self, given: Among) -> None:
        # Control for many tests needs small p-values, which few rows can afford.
        self.permutations = 9999 if len(self.data) <= 600 else 999

    @property
    def draws(self) -> dict[str, Any]:
        return {"permutations": self.permutations, "seed": self.chance.seed}

    @derived
    def z(self) -> FloatArray:
        """The values to test, with a warning if they are rates that shuffles do not suit."""
        if (counts := self.rates.unheeded) is not None and self._is_noisy(counts):
            self.rates.warn_of_noise("so the tests can take noise for a pattern")
        return self.rates.z

    def _is_noisy(self, counts: Counts) -> bool:
        variance = counts.spread + counts.noise
        if self.variable.smoothing:
            if is_constant(self.variable.known.z):
                return True
            variance = 1 / variance
        inflation = variance_inflation(variance, self.weighting.matrix)
        return inflation > _MOST_INFLATION or are_uneven(variance)

    @derived
    def second_counts(self) -> Counts | None:
        """The counts of a second variable that is a rate, unless rates are taken at face value."""
        variable, rates = self.variable, self.rates
        columns = variable.second, variable.second_denominator
        if not rates.is_rate(*columns) or (rates.counted and not rates.adjusted):
            return None
        return rates.counts_at(variable.known.rows, columns)

    @derived
    def second(self) -> FloatArray | None:
        if (values := self.variable.second_values) is None:
            return None
        counts = self.second_counts
        return values[self.variable.known.rows] if counts is None else counts.evened

    @derived
    def title(self) -> str:
        """The name of what is tested."""
        return self.rates.title + ", adjusted" * self.rates.adjusted

    def run(self, test: Callable[..., T], **options: Any) -> T:
        return test(self.z, self.weighting.matrix, **self.draws | options)

    @property
    def negative(self) -> str:
        """Name the rows whose value is negative, if there are any."""
        rows = np.flatnonzero(self.rates.values < 0)
        where = name_rows(rows, self.variable.areas.naming.names)
        return f"{self.variable.title} is negative in {where}" if len(rows) else ""
