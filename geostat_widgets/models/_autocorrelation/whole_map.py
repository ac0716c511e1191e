"""The tests of the whole map."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...core._arrays import BoolArray
from ...core._autocorrelation import GlobalTest, JoinCounts, geary, general_g, join_counts, moran
from ...core._autocorrelation.global_tests import ASSUMPTIONS
from ...core._messages import DataError
from ...core._rates import name_rows
from .._live.derived import derived
from .._settings import Choice, Number
from .neighbors import NeighborState

STATISTICS = {
    "moran": "Moran's I",
    "geary": "Geary's C",
    "general_g": "General G",
    "bb": "Black-black joins",
    "ww": "White-white joins",
    "bw": "Black-white joins",
}
JOINS = ("bb", "ww", "bw")
SAMPLINGS = ("non-free", "free")
_FIGURES = ("statistic", "expected", "variance", "z_score", "p_value", "normal_p_value")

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


class WholeMapState(NeighborState):
    statistic = Choice(STATISTICS, "moran", help="The test whose permutations are drawn.")
    assumption = Choice(
        ASSUMPTIONS, "randomization", help="What the variances of Moran's I and Geary's C assume."
    )
    permutations = Number(
        999, least=19, most=99_999, whole=True, help="How many shuffled maps stand for chance."
    )
    alpha = Number(
        0.05, positive=True, most=0.5, help="A p-value up to this counts as significant."
    )
    threshold = Number(help="Areas above this value are black, and the others white.")
    sampling = Choice(
        SAMPLINGS,
        "non-free",
        help="Chance shuffles the colours that are there (non-free), or tosses a coin for each.",
    )
    probability = Number(
        least=0.001, most=0.999, help="Free sampling's chance of black; by default, its share."
    )

    def _defaults(self, given: Mapping[str, Any]) -> dict[str, Any]:
        # Control for many tests needs small p-values, which few rows can afford.
        return super()._defaults(given) | {"permutations": 9999 if len(self.data) <= 600 else 999}

    def _follow(self, changed: set[str]) -> dict[str, Any]:
        follow = super()._follow(changed)
        if changed & {"value", "denominator", "per", "transform"}:
            follow["threshold"] = None
        if "probability" in changed and self.probability is not None:
            follow["sampling"] = "free"
        return follow

    @property
    def _chance(self) -> dict[str, Any]:
        return {"permutations": self.permutations, "seed": self.seed}

    @derived("_z", "_matrix", "assumption", "permutations", "seed")
    def moran(self) -> GlobalTest:
        """Moran's I of the variable, with its permutations."""
        return moran(self._z, self._matrix, assumption=self.assumption, **self._chance)

    @derived("_z", "_matrix", "assumption", "permutations", "seed")
    def geary(self) -> GlobalTest:
        """Geary's C of the variable, with its permutations."""
        return geary(self._z, self._matrix, assumption=self.assumption, **self._chance)

    @property
    def _negative(self) -> str:
        """Name the rows whose value is negative, if there are any."""
        rows = np.flatnonzero(self._values < 0)
        where = name_rows(rows, self.data.index)
        return f"{self._title} is negative in {where}" if len(rows) else ""

    @derived("_z", "_matrix", "permutations", "seed")
    def general_g(self) -> GlobalTest:
        """Getis and Ord's general G, which needs values of 0 or more."""
        if self._negative:
            raise DataError(
                f"General G needs values of 0 or more, but {self._negative}. Use Moran's I."
            )
        return general_g(self._z, self._matrix, **self._chance)

    @derived("threshold", "_known")
    def _threshold(self) -> float:
        """The threshold that is set, or else the median, lowered if nothing lies above it."""
        if self.threshold is not None:
            return float(self.threshold)
        z = self._known.z
        median = float(np.median(z))
        return median if median < z.max() else float(z[z < median].max(initial=z.min()))

    @derived("_threshold", "_z")
    def _black(self) -> BoolArray:
        return self._z > self._threshold

    @derived("_black", "_links", "sampling", "probability", "permutations", "seed")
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
        return join_counts(black, self._links, probability=probability, **self._chance)

    def _verdict(self, key: str) -> Verdict:
        # What stands in the way of every test is an error. What hinders one is its sentence.
        _ = self._z, self._links
        try:
            return getattr(self.join_counts, key) if key in JOINS else getattr(self, key)
        except DataError as error:
            return str(error)

    @derived("moran", "geary", "general_g", "join_counts", "alpha")
    def tests(self) -> pd.DataFrame:
        """All tests of the whole map: statistic, expectation, variance, z, p and meaning."""
        return tabulated({key: self._verdict(key) for key in STATISTICS}, self.alpha)

    @derived("moran", "geary", "general_g", "join_counts", "statistic")
    def _chosen_test(self) -> Verdict:
        return self._verdict(self.statistic)

    @derived("moran", "geary", "general_g", "join_counts")
    def _permutation_table(self) -> pd.DataFrame:
        tests = {key: self._verdict(key) for key in STATISTICS}
        return pd.DataFrame({k: t.simulated for k, t in tests.items() if not isinstance(t, str)})
