"""What shuffling gets wrong about rates: areas of unequal population are not interchangeable."""

import numpy as np
from scipy import sparse
from scipy.special import ndtr

from .._arrays import FloatArray, IntArray
from .._counts import Counts
from .._work import checkpoint


def variance_inflation(variance: FloatArray, weights: sparse.csr_array) -> float:
    """Give the true variance of Moran's I over that of its shuffles, for independent values.

    It exceeds 1 if the areas whose (n,) ``variance`` is large lie together.
    """
    if not variance.any():
        return 1.0
    squares, v = (weights + weights.T).power(2), variance / variance.mean()
    pairs = (v.sum() ** 2 - v @ v) / (len(v) * (len(v) - 1))
    return float(v @ (squares @ v) / squares.sum() / pairs)


def lag_count_p_values(counts: Counts, weights: sparse.csr_array, rows: IntArray) -> FloatArray:
    """Give two-sided p-values of some rows' weighted sums of standardised rates.

    Each neighbour's count varies as its own population allows. Where cases are rare, that has a far
    longer tail than shuffles of the whole map show. The rows must have neighbours. The tail is
    Lugannani and Rice's saddlepoint approximation, with Daniels's correction for whole numbers.
    """
    links = weights[rows]
    sizes, starts, j = np.diff(links.indptr), links.indptr[:-1], links.indices
    if not len(rows):
        return np.empty(0)

    def total(terms: FloatArray) -> FloatArray:
        return np.add.reduceat(terms, starts)

    # What one case adds to its row's sum, with the largest of each row as the unit.
    step = links.data / (counts.people * counts.std)[j]
    step /= np.repeat(np.maximum.reduceat(step, starts), sizes)
    mean, dispersion = (counts.overall * counts.people)[j], max(counts.dispersion, 1e-12)
    seen = total(step * counts.cases[j])
    # Half a case towards the mean allows for counts being whole, and keeps the sum above 0.
    half = total(step**3 * mean) / total(step**2 * mean) / 2
    middle = total(step * mean)
    seen = np.where(seen > middle, np.maximum(seen - half, middle), np.minimum(seen + half, middle))
    pole = np.minimum.reduceat(np.log1p(1 / (dispersion * mean)) / step, starts)

    def cumulants(tilt: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        grown = np.expm1(step * np.repeat(tilt, sizes))
        used = dispersion * mean * grown
        tilted = mean * (grown + 1) / (1 - used)
        variance = tilted * (1 + dispersion * tilted)
        return -total(np.log1p(-used)) / dispersion, total(step * tilted), total(step**2 * variance)

    tilt = np.zeros(len(rows))
    for _ in range(60):
        checkpoint()
        level, slope, curve = cumulants(tilt)
        gap = np.log(seen / slope)
        if np.abs(gap).max() < 1e-9:
            break
        tilt = np.minimum(tilt + gap * slope / curve, (tilt + pole) / 2)
    root = np.sqrt(np.maximum(2 * (tilt * seen - level), 1e-6))
    reach = np.maximum(np.sinh(np.abs(tilt) * half) / half * np.sqrt(curve), 1e-3)
    tail = ndtr(-root) + np.exp(-(root**2) / 2) / np.sqrt(2 * np.pi) * (1 / reach - 1 / root)
    return np.where(root < 0.05, 1.0, np.clip(2 * tail, 0.0, 1.0))
