"""The checks that every statistic makes of its values and its weights."""

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from .._arrays import FloatArray, as_values
from .._messages import DataError, Labels, counted, first_few, first_named, notify, number

Weights: TypeAlias = sparse.sparray | sparse.spmatrix | ArrayLike


def as_sample(values: ArrayLike, name: str, length: int | None = None) -> FloatArray:
    """Check that there are enough values for the moments to exist."""
    sample = as_values(values, name, length)
    if len(sample) < 4:
        raise DataError(f"Autocorrelation needs at least 4 values, not {len(sample)}.")
    return sample


def is_constant(z: FloatArray) -> bool:
    """Tell whether values differ by no more than rounding, as equal ratios do."""
    return bool(np.ptp(z) <= 1e-14 * np.abs(z).max())


def as_variable(z: ArrayLike, length: int | None = None, name: str = "z") -> FloatArray:
    """Check (n,) values that vary."""
    values = as_sample(z, name, length)
    if is_constant(values):
        which = "The variable" if name == "z" else f"The {name} variable"
        raise DataError(
            f"{which} is constant ({number(values[0])} everywhere), so it has no pattern "
            "to test. Choose one that varies."
        )
    return values


def standard_scores(z: FloatArray) -> FloatArray:
    """Give the values a mean of 0 and a mean square of 1."""
    deviation = z - z.mean()
    deviation -= deviation.mean()
    deviation /= np.abs(deviation).max()
    return deviation / np.sqrt(np.mean(deviation**2))


def as_matrix(weights: Weights, n: int, labels: Labels = None) -> sparse.csr_array:
    """Give a tidy copy of (n, n) weights, none of them negative or missing."""
    try:
        matrix = sparse.csr_array(weights, dtype=np.float64, copy=True)
    except (TypeError, ValueError):
        raise DataError(
            f"weights must be a scipy.sparse matrix, not {type(weights).__name__}. "
            "Of a libpysal Graph or W, pass its .sparse."
        ) from None
    if matrix.shape != (n, n):
        raise DataError(f"weights must have shape ({n}, {n}), a row a value, not {matrix.shape}.")
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    unusable = ~(np.isfinite(matrix.data) & (matrix.data > 0))
    if unusable.any():
        rows = np.unique(matrix.tocoo().row[unusable])
        raise DataError(
            f"Weights are negative, missing or infinite in {counted(len(rows), 'row')} "
            f"({first_named(rows, labels)}). Under inverse distance, look for repeated points."
        )
    return matrix


def split_weights(weights: Weights, n: int) -> tuple[sparse.csr_array, FloatArray]:
    """Give the weights between areas, and the weight of each area on itself."""
    matrix = as_matrix(weights, n)
    own = matrix.diagonal()
    if own.any():
        matrix = sparse.csr_array(matrix - sparse.diags_array(own))
    if not matrix.nnz:
        raise DataError("No area has a neighbour. Choose weights that reach farther.")
    return matrix, own


def as_weights(weights: Weights, n: int) -> sparse.csr_array:
    """Check (n, n) weights, and drop their diagonal, for which the moments do not hold."""
    matrix, own = split_weights(weights, n)
    if own.any():
        rows = np.flatnonzero(own)
        notify(
            f"{counted(len(rows), 'area was its own neighbour', 'areas were their own neighbours')}"
            f" ({first_few(rows)}). Those weights were left out."
        )
    return matrix
