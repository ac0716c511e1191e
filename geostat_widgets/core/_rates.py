"""Ratios of two columns, and rates steadied against small populations."""

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import FloatArray
from ._classes import as_reals
from ._messages import DataError, Labels, Remedy, name_rows, notify, warn

_IF_A_CODE = "If that is a code for a suppressed value, mark it as missing."


def ratio(numerator: ArrayLike, denominator: ArrayLike, *, labels: Labels = None) -> FloatArray:
    """Divide (n,) values; NaN where either is missing or the denominator is 0.

    ``labels`` names the rows in the notice of denominators of 0 or less.

    >>> ratio([1, np.nan], [4, 2]).tolist()
    [0.25, nan]
    """
    top, bottom = as_reals(numerator, "numerator"), as_reals(denominator, "denominator")
    if len(top) != len(bottom):
        raise DataError(f"There are {len(top)} numerators but {len(bottom)} denominators.")
    zero = np.flatnonzero(bottom == 0)
    if len(zero):
        notify(f"The denominator is 0 in {name_rows(zero, labels)}, so there is no ratio there.")
    if len(negative := np.flatnonzero(bottom < 0)):
        warn(f"The denominator is negative in {name_rows(negative, labels)}. {_IF_A_CODE}")
    return top / np.where(bottom == 0, np.nan, bottom)


def empirical_bayes(
    events: ArrayLike, population: ArrayLike, *, labels: Labels = None
) -> FloatArray:
    """Pull (n,) rates towards the overall rate, the more so the smaller the population.

    This is Marshall's global estimator for Poisson counts. ``population`` may be expected counts.
    Rows with no `ratio` stay NaN, and have no say in the overall rate.

    >>> empirical_bayes([1, 100, 300], [2, 1000, 1000]).round(3).tolist()
    [0.227, 0.102, 0.298]
    """
    rate = ratio(events, population, labels=labels)
    cases, people = as_reals(events, "events"), as_reals(population, "population")
    negative = np.flatnonzero((cases < 0) | (people < 0))
    if len(negative):
        raise DataError(
            f"Smoothing needs counts, but a value is negative in {name_rows(negative, labels)}. "
            f"{_IF_A_CODE}"
        )
    known = ~np.isnan(rate)
    if not known.any():
        raise DataError("No row has both a count and a population above 0. Check the two columns.")
    overall = cases[known].sum() / people[known].sum()
    spread = np.average((rate[known] - overall) ** 2, weights=people[known])
    true_spread = spread - overall / people[known].mean()
    if true_spread <= 0:
        warn(
            "The rates differ no more than chance would make them, so smoothing gives every area "
            "the overall rate. It needs counts of events, not shares or averages.",
            Remedy("Do not smooth", {"smoothing": False}),
        )
        return np.where(known, overall, np.nan)
    trust = true_spread * people / (true_spread * people + overall)
    return overall + trust * (rate - overall)
