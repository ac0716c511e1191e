"""Moran's I between one variable and the neighbours' values of another."""

import numpy as np
from scipy import sparse

from .._arrays import FloatArray, as_count
from .._work import map_chunks, root_seed, spans, stream
from .inference import GlobalTest, global_test


def bivariate_moran(
    x: FloatArray, y: FloatArray, weights: sparse.csr_array, permutations: int, seed: int | None
) -> GlobalTest:
    """Test Σ w_ij x_i y_j / n of (n,) standard scores.

    Shuffling y alone forgets that x and y go together within areas, and shuffling them as pairs
    forgets the pattern of x. Either makes chance look too narrow, so the wider of the two is used.
    """
    n, root, pull = len(x), root_seed(seed), weights.T @ x
    alone = float(pull.var()) / (n - 1) if np.ptp(pull) > 1e-12 * weights.data.max() else 0.0
    expected, variance = _paired_moments(x, y, weights)
    paired = variance > alone
    if not paired:
        expected, variance = 0.0, alone

    def simulate(_: None, batch: slice) -> FloatArray:
        rows = np.tile(np.arange(n), (batch.stop - batch.start, 1))
        order = stream(root, batch.start).permuted(rows, axis=1).T.copy()
        if paired:
            return np.einsum("ij,ij->j", x[order], weights @ y[order]) / n
        return np.einsum("i,ij->j", pull, y[order]) / n

    batches = spans(as_count(permutations, "permutations", minimum=0), 400_000 // n)
    simulated = np.concatenate([np.empty(0), *map_chunks(simulate, None, batches)])
    observed = float(pull @ y) / n
    return global_test("bivariate", expected, variance, observed - expected, simulated - expected)


def _paired_moments(x: FloatArray, y: FloatArray, weights: sparse.csr_array) -> tuple[float, float]:
    """Give the mean and the variance over all orders of the pairs (x_i, y_i), after Mantel."""
    n, own = len(x), x * y
    links = _products(
        weights.sum(axis=1),
        weights.sum(axis=0),
        weights.power(2).sum(),
        (weights * weights.T).sum(),
    )
    # With x and y centred, each row and column of x_i y_j, less its diagonal, adds up to -x_i y_i.
    values = _products(-own, -own, n**2 - float(own @ own), own.sum() ** 2 - own @ own)
    two, three, four = np.cumprod([float(n) * (n - 1), n - 2, n - 3])
    mean = -weights.sum() * own.sum() / two
    square = np.sum(links * values / [two, two, three, three / 2, three, four])
    variance = square - mean**2
    return float(mean / n), float(variance / n**2) if variance > 1e-10 * square else 0.0


def _products(rows: FloatArray, columns: FloatArray, same: float, reverse: float) -> FloatArray:
    """Total the products of two entries of a matrix, by which of their indices they share."""
    out, through, into = rows @ rows - same, rows @ columns - reverse, columns @ columns - same
    apart = rows.sum() ** 2 - same - reverse - out - 2 * through - into
    return np.array([same, reverse, out, through, into, apart])
