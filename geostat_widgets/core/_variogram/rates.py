"""The variogram of the risk behind rates, without the noise of their populations."""

import numpy as np

from .._arrays import FloatArray
from .empirical import EmpiricalVariogram, bin_edges
from .pairs import EDGE_SLACK, SORTABLE, all_pairs


def risk_variogram(
    xy: FloatArray, rate: FloatArray, noise: FloatArray, spread: float, cutoff: float, width: float
) -> EmpiricalVariogram:
    """Average ((r_i - r_j)² - noise_i - noise_j) / 2 by distance. A bin may come out below 0.

    ``noise`` is the (n,) variance that chance gives each rate, and ``spread`` that of the risks.
    A pair counts by its precision, 1 / (2 spread + noise_i + noise_j)².

    >>> line = np.array([[0.0, 0], [1, 0], [2, 0]])
    >>> risk_variogram(line, np.array([1.0, 2, 5]), np.ones(3), 0.0, 2, 1).gamma.tolist()
    [1.5, 7.0]
    """
    edges = bin_edges(cutoff, width)
    if len(xy) <= SORTABLE:
        totals = _totals(xy, rate, noise, spread, edges)
    else:
        from .rate_kernel import rate_totals

        totals = rate_totals(xy, rate, noise, spread, edges)
    filled = totals[:, 0] > 0
    count, weight, distance, term = totals[filled].T
    return EmpiricalVariogram(
        distance / weight,
        term / weight / 2,
        count.astype(np.int64),
        lower=np.append(0.0, edges[:-1])[filled],
        upper=edges[filled],
    )


def _totals(
    xy: FloatArray, rate: FloatArray, noise: FloatArray, spread: float, edges: FloatArray
) -> FloatArray:
    """Give each bin's pairs, their weight, and their weighted distances and terms."""
    limits = np.append(0.0, edges * EDGE_SLACK)
    totals = np.zeros((4, len(limits) + 1))
    for i, j in all_pairs(len(xy)):
        distance = np.sqrt(sum((axis[i] - axis[j]) ** 2 for axis in xy.T))
        both = noise[i] + noise[j]
        weight, cell = (2 * spread + both) ** -2, np.searchsorted(limits, distance)
        terms = None, weight, weight * distance, weight * ((rate[i] - rate[j]) ** 2 - both)
        totals += [np.bincount(cell, term, len(limits) + 1) for term in terms]
    return totals.T[1:-1]
