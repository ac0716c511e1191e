"""The tests of the whole map."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...core._autocorrelation import (
    ASSUMPTIONS,
    Correlogram,
    GlobalTest,
    correlogram,
    geary,
    general_g,
    moran,
)
from ...core._messages import DataError
from .._live import Part, derived
from .._settings import Choice
from .._variable import Binning, Variable
from .joins import Joins
from .neighbors import Weighting
from .testing import Testing

STATISTICS = {
    "moran": "Moran's I",
    "geary": "Geary's C",
    "general_g": "General G",
    "bb": "Black-black joins",
    "ww": "White-white joins",
    "bw": "Black-white joins",
}
JOINS = ("bb", "ww", "bw")
_FIGURES = ("statistic", "expected", "variance", "z_score", "p_value", "normal_p_value")
_BY_BAND = ("lower", "upper", "count", "lag", "moran", "variance", "z_score", "p_value")

Verdict = GlobalTest | str
"""A test, or why it cannot be made."""


def tabulated(tests: Mapping[str, Verdict], alpha: float) -> pd.DataFrame:
    """Give a row for each test, with the sentence that says what it means."""
    rows = [
        [STATISTICS[key], *[np.nan] * len(_FIGURES), test]
        if isinstance(test, str)
        else [STATISTICS[key], *(getattr(test, name) for name in _FIGURES), test.meaning(alpha)]
        for key, test in tests.items()
    ]
    index = pd.Index(list(tests), name="test")
    return pd.DataFrame(rows, columns=["name", *_FIGURES, "meaning"], index=index)


class WholeMap(Part):
    variable: Variable
    weighting: Weighting
    testing: Testing
    joins: Joins
    binning: Binning

    statistic = Choice(STATISTICS, "moran", help="The test whose permutations are drawn.")
    assumption = Choice(
        ASSUMPTIONS, "randomization", help="What the variances of Moran's I and Geary's C assume."
    )

    @derived
    def moran(self) -> GlobalTest:
        """Moran's I of the variable, with its permutations; bivariate if there is a ``second``."""
        return self.testing.run(moran, assumption=self.assumption, second=self.testing.second)

    @derived
    def geary(self) -> GlobalTest:
        """Geary's C of the variable, with its permutations."""
        return self.testing.run(geary, assumption=self.assumption)

    @derived
    def general_g(self) -> GlobalTest:
        """Getis and Ord's general G, which needs values of 0 or more."""
        if negative := self.testing.negative:
            raise DataError(f"General G needs values of 0 or more, but {negative}. Use Moran's I.")
        return self.testing.run(general_g)

    def _verdict(self, key: str) -> Verdict:
        # What stands in the way of every test is an error. What hinders one is its sentence.
        _ = self.testing.z, self.weighting.links
        try:
            if key in JOINS:
                return getattr(self.joins.join_counts, key)
            if key == "general_g":
                return self.general_g
            return self.moran if key == "moran" else self.geary
        except DataError as error:
            return str(error)

    @derived
    def tests(self) -> pd.DataFrame:
        """All tests of the whole map: statistic, expectation, variance, z, p and meaning."""
        table = tabulated({key: self._verdict(key) for key in STATISTICS}, self.testing.alpha)
        if self.testing.second is not None:
            table.loc["moran", "name"] = "Bivariate Moran's I"
        return table

    @derived
    def chosen_test(self) -> Verdict:
        return self._verdict(self.statistic)

    @derived
    def permutation_table(self) -> pd.DataFrame:
        tests = {key: self._verdict(key) for key in STATISTICS}
        return pd.DataFrame({k: t.simulated for k, t in tests.items() if not isinstance(t, str)})

    @derived
    def bands(self) -> Correlogram:
        z, cutoff, width = self.testing.z, self.binning.used_cutoff, self.binning.used_width
        bands = correlogram(self.variable.known.positions, z, cutoff=cutoff, width=width)
        if not len(bands.lag):
            raise DataError("No pair lies within the cutoff. Raise it.")
        return bands

    @derived
    def correlogram(self) -> pd.DataFrame:
        """Moran's I with its test, the covariance and the semivariance in each band of distance."""
        bands = self.bands
        table = pd.DataFrame({name: getattr(bands, name) for name in _BY_BAND})
        table.insert(5, "expected", bands.expected)
        return table.assign(covariance=bands.covariance, semivariance=self.binning.empirical.gamma)
