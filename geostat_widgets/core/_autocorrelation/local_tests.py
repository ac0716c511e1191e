"""A test for each area: local Moran, and Getis and Ord's G_i and G_i*."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from .._arrays import FloatArray, IntArray, as_count
from .._brief import briefly
from .._messages import counted, first_few, notify
from .conditional import lag_p_values, row_standardized
from .inference import normal_p, z_scores
from .inputs import Weights, as_variable, as_weights, is_constant, split_weights, standard_scores

QUADRANTS = ("No neighbours", "High-high", "Low-high", "Low-low", "High-low")
"""The names of `LocalMoran.quadrant`: first the area, then its neighbours."""


@briefly()
@dataclass(frozen=True, eq=False)
class LocalMoran:
    """Each area's I_i, its two-sided p-value, and its place in the Moran scatter plot.

    ``quadrant`` is 1 for high among high, 2 low among high, 3 low among low and 4 high among
    low. An island has 0, and NaN for its p-value. The plot shows ``lag``, the weighted sum of
    the neighbours' standard scores, against the area's own ``score``.
    """

    statistic: FloatArray
    p_value: FloatArray
    quadrant: IntArray
    score: FloatArray = field(kw_only=True, repr=False)
    lag: FloatArray = field(kw_only=True, repr=False)
    permutations: int = field(kw_only=True)


@briefly()
@dataclass(frozen=True, eq=False)
class LocalG:
    """Each area's G, its z-score (above 0 in a hot spot) and two-sided p-value; NaN for islands."""

    statistic: FloatArray
    z_score: FloatArray
    p_value: FloatArray
    permutations: int = field(kw_only=True)


def local_moran(
    z: ArrayLike,
    weights: Weights,
    *,
    permutations: int = 999,
    seed: int | None = None,
    second: ArrayLike | None = None,
) -> LocalMoran:
    """Find the areas that lie among unusually high or low neighbours.

    ``z`` is (n,) and ``weights`` (n, n). The p-values are two-sided, by conditional permutation;
    with ``permutations=0`` they are NaN. With (n,) ``second``, the neighbours are judged by that.

    >>> chain = np.eye(4, k=1) + np.eye(4, k=-1)
    >>> local = local_moran([1, 2, 3, 4], chain, seed=1)
    >>> local.statistic.round(2).tolist(), local.quadrant.tolist()
    ([0.6, 0.4, 0.4, 0.6], [3, 3, 1, 1])
    """
    values = as_variable(z)
    matrix = as_weights(weights, len(values))
    score = standard_scores(values)
    around = values if second is None else as_variable(second, len(values), "second")
    lag = matrix @ standard_scores(around)
    linked = np.diff(matrix.indptr) > 0
    p_value = np.full(len(values), np.nan)
    if as_count(permutations, "permutations", minimum=0):
        p_value = lag_p_values(around, matrix, permutations, seed)
    # At the mean, I_i is 0 whoever the neighbours are.
    p_value[(np.abs(score) < 1e-12) & ~np.isnan(p_value)] = 1.0
    high, among_high = score > 1e-12, lag > 1e-12 * matrix.sum(axis=1)
    quadrant = np.where(among_high, np.where(high, 1, 2), np.where(high, 4, 3)) * linked
    return LocalMoran(
        score * lag, p_value, quadrant, score=score, lag=lag, permutations=permutations
    )


def local_g(
    z: ArrayLike,
    weights: Weights,
    *,
    star: bool = False,
    permutations: int = 0,
    seed: int | None = None,
) -> LocalG:
    """Find hot and cold spots by the share of the total that lies around each area.

    ``z`` is (n,) and ``weights`` (n, n). With ``star`` an area counts itself: by the diagonal if
    the weights have one, and otherwise as much as its heaviest neighbour. The p-values are from
    the normal curve, or from ``permutations``, which suit skewed values. For G_i they are
    conditional, as in `local_moran`; for G_i* they move every value, as its moments assume.

    >>> chain = np.eye(4, k=1) + np.eye(4, k=-1)
    >>> local_g([1, 2, 3, 4], chain, star=True).statistic.tolist()
    [0.3, 0.6, 0.9, 0.7]
    """
    values = as_variable(z)
    n = len(values)
    if star:
        between, own = split_weights(weights, n)
        matrix = with_self(between, own)
    else:
        matrix = between = as_weights(weights, n)
    islands = np.diff(between.indptr) == 0

    centred = (values - np.median(values)) / np.ptp(values)
    mean, spread = (centred.mean(), centred.var()) if star else _of_the_others(centred, values)
    pool = n if star else n - 1
    shares = row_standardized(matrix)
    unevenness = pool * shares.power(2).sum(axis=1) - 1
    variance = spread * np.where(unevenness > 1e-10, unevenness, 0.0) / (pool - 1)
    z_score = z_scores(shares @ centred - mean, variance)
    if as_count(permutations, "permutations", minimum=0):
        p_value = lag_p_values(values, matrix, permutations, seed, own_too=star)
        p_value[np.isnan(z_score)] = 1.0
    else:
        p_value = normal_p(z_score)
    statistic = _share_of_total(values, matrix, star)
    statistic[islands] = p_value[islands] = z_score[islands] = np.nan
    return LocalG(statistic, z_score, p_value, permutations=permutations)


def with_self(between: sparse.csr_array, own: FloatArray) -> sparse.csr_array:
    """Give the weights of G_i*, from those between areas and the (n,) diagonal."""
    if own.any():
        return sparse.csr_array(between + sparse.diags_array(own))
    matrix = sparse.csr_array(between + sparse.diags_array(between.max(axis=1).toarray().ravel()))
    sums = between.sum(axis=1)
    return row_standardized(matrix) if np.allclose(sums[sums > 0], 1) else matrix


def _of_the_others(centred: FloatArray, values: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Give the mean and the variance of all values but each."""
    others = len(centred) - 1
    mean = (centred.sum() - centred) / others
    variance = (np.sum(centred**2) - centred**2) / others - mean**2
    # Taking an outlier back out of the sums would leave only rounding error.
    top = np.abs(centred).argmax()
    rest = np.delete(centred, top)
    mean[top] = rest.mean()
    variance[top] = 0.0 if is_constant(np.delete(values, top)) else rest.var()
    return mean, variance


def _share_of_total(values: FloatArray, matrix: sparse.csr_array, star: bool) -> FloatArray:
    negative = np.flatnonzero(values < 0)
    if len(negative):
        notify(
            f"{counted(len(negative), 'value is', 'values are')} negative (rows "
            f"{first_few(negative)}), so G, a share of the total, is left blank. Its z-scores and "
            "p-values hold all the same."
        )
        return np.full(len(values), np.nan)
    total = values.sum() - (0 if star else values)
    return matrix @ values / np.where(total > 0, total, np.nan)
