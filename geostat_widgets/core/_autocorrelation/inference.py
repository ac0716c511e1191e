"""From a statistic to a verdict: two-sided p-values, and control for many tests at once."""

from dataclasses import dataclass, field
from math import ceil

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from .._arrays import BoolArray, FloatArray, as_choice, as_count, as_positive
from .._brief import briefly
from .._classes import as_reals
from .._messages import DataError, counted, number

CORRECTIONS = ("none", "fdr", "bonferroni")
_SLACK = 1 + 1e-12
_MORE_ALIKE = "Neighbours are more alike than chance would make them"
_LESS_ALIKE = "Neighbours differ more than chance would make them"
_MEANINGS = {
    "moran": (_MORE_ALIKE, _LESS_ALIKE),
    "geary": (_LESS_ALIKE, _MORE_ALIKE),
    "bivariate": (
        "High values have neighbours high in the second variable, more than by chance",
        "High values have neighbours low in the second variable, more than by chance",
    ),
    "general_g": (
        "High values lie together, or where links are many, more than chance would put them",
        "High values lie apart, or where links are few, more than chance would put them",
    ),
    **{
        kind: (
            f"{join} more often than chance would have it",
            f"{join} less often than chance would have it",
        )
        for kind, join in [
            ("bb", "Black meets black"),
            ("ww", "White meets white"),
            ("bw", "Black meets white"),
        ]
    },
}


def normal_p(z_score: ArrayLike) -> FloatArray:
    """Give two-sided p-values. A statistic that cannot vary (NaN) is never a surprise."""
    return np.nan_to_num(2 * ndtr(-np.abs(z_score)), nan=1.0)


def permutation_p(at_least: ArrayLike, at_most: ArrayLike, permutations: int) -> FloatArray:
    """Double the smaller tail. Ties count in both, or discrete data would reject too often."""
    return np.minimum(1.0, 2 * (1 + np.minimum(at_least, at_most)) / (1 + permutations))


def z_scores(excess: ArrayLike, variance: ArrayLike) -> FloatArray:
    """Divide by the standard deviation; NaN where there is none."""
    return np.asarray(excess) / np.sqrt(np.where(np.asarray(variance) > 0, variance, np.nan))


@briefly()
@dataclass(frozen=True, eq=False)
class GlobalTest:
    """A statistic of the whole map, beside what chance would give.

    ``z_score`` is (statistic - expected) / √variance, or NaN if the statistic cannot vary.
    ``p_value`` is two-sided: from ``simulated`` if there were permutations, else the same as
    ``normal_p_value``.
    """

    statistic: float
    expected: float
    variance: float
    z_score: float
    p_value: float
    normal_p_value: float = field(kw_only=True, repr=False)
    simulated: FloatArray = field(kw_only=True, repr=False)
    _kind: str = field(kw_only=True, repr=False)

    def meaning(self, alpha: float = 0.05) -> str:
        """Say in one sentence what the result means, at the significance level ``alpha``."""
        if not self.variance:
            return "Chance could give no other figure here, so there is nothing to test."
        if self.simulated.size and 2 / (1 + self.simulated.size) > _as_level(alpha) * _SLACK:
            return f"There are too few permutations for a test at the level {number(alpha)}."
        p = f"p = {number(self.p_value, 2)}" if self.p_value >= 0.001 else "p < 0.001"
        if self.p_value > _as_level(alpha) * _SLACK:
            return f"Chance alone could well give this pattern ({p})."
        above, below = _MEANINGS[self._kind]
        return f"{above if self.z_score > 0 else below} ({p})."


def global_test(
    kind: str,
    expected: float,
    variance: float,
    observed: float,
    simulated: FloatArray,
    statistic: float | None = None,
) -> GlobalTest:
    """Judge a statistic. ``observed`` and ``simulated`` are given less ``expected``."""
    z_score = float(z_scores(observed, variance))
    p_value = normal_p_value = float(normal_p(z_score))
    if len(simulated) and variance:
        tie = 1e-9 * np.sqrt(variance)
        tails = np.sum(simulated >= observed - tie), np.sum(simulated <= observed + tie)
        p_value = float(permutation_p(*tails, len(simulated)))
    return GlobalTest(
        float(expected + observed if statistic is None else statistic),
        float(expected),
        float(variance),
        z_score,
        p_value,
        normal_p_value=normal_p_value,
        simulated=expected + simulated,
        _kind=kind,
    )


@dataclass(frozen=True, eq=False)
class Significance:
    """Which of many tests pass, and whether the permutations were enough for any to.

    A test passes if its p-value is at most ``threshold``. ``tests`` counts those that were made.
    ``permutations_needed`` is the least number with which a single area could pass; ``caution``
    is a sentence if there were fewer and nothing passed, and otherwise empty.
    """

    significant: BoolArray
    threshold: float
    tests: int
    permutations_needed: int
    caution: str


def significance(
    p_value: ArrayLike, alpha: float = 0.05, correction: str = "fdr", *, permutations: int = 0
) -> Significance:
    """Judge (n,) p-values together; NaN is no test, and never passes.

    ``correction`` is "none", "fdr" (Benjamini and Hochberg) or "bonferroni". ``permutations`` is
    the number behind the p-values, which then cannot fall below 2 / (1 + permutations).

    >>> significance([0.001, 0.03, 0.5, np.nan], 0.05, "fdr").significant.tolist()
    [True, True, False, False]
    >>> significance([0.002] * 100, 0.05, "bonferroni", permutations=999).permutations_needed
    3999
    """
    p = as_reals(p_value, "p_value")
    if ((p < 0) | (p > 1)).any():
        raise DataError("p_value must lie between 0 and 1.")
    alpha = _as_level(alpha)
    as_choice(correction, "correction", CORRECTIONS)
    ranked = np.sort(p[~np.isnan(p)])
    threshold = alone = alpha if correction == "none" else alpha / max(len(ranked), 1)
    if correction == "fdr":
        steps = alone * np.arange(1, len(ranked) + 1)
        threshold = float(steps[ranked <= steps * _SLACK].max(initial=alone))
    significant = p <= threshold * _SLACK

    needed = ceil(2 / alone / _SLACK) - 1
    caution = ""
    if 0 < as_count(permutations, "permutations", minimum=0) < needed and not significant.any():
        least = 2 / (1 + permutations)
        together = ceil(least / alone / _SLACK)
        outcome = "no area can pass, however strong the pattern"
        if correction == "fdr" and together <= len(ranked):
            outcome = f"areas can pass only if at least {together:,} do so together"
        caution = (
            f"With {counted(permutations, 'permutation')} no p-value is below {number(least)}, "
            f"so {outcome}. For one area to pass alone, use at least {needed:,}."
        )
    return Significance(significant, threshold, len(ranked), needed, caution)


def _as_level(alpha: float) -> float:
    if as_positive(alpha, "alpha") >= 1:
        raise DataError(f"alpha must lie between 0 and 1, such as 0.05, not {alpha!r}.")
    return float(alpha)
