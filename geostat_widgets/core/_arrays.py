"""Array types, and the checks that every public function makes of its arguments."""

from collections.abc import Collection
from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._messages import DataError, counted, first_few

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.int64]
BoolArray = NDArray[np.bool_]


def as_finite(array: ArrayLike, name: str) -> FloatArray:
    """Convert to floats, refusing text, gaps and infinities."""
    try:
        floats = np.asarray(array, dtype=np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise DataError(f"{name} must hold numbers only ({error}).") from None
    finite = np.isfinite(floats)
    if isinstance(array, np.ma.MaskedArray):
        finite &= ~np.ma.getmaskarray(array)
    if not finite.all():
        rows = np.unique(np.nonzero(~np.atleast_1d(finite))[0])
        raise DataError(
            f"{name} is missing or infinite in {counted(len(rows), 'row')} "
            f"({first_few(rows)}). Leave those out or fill them in."
        )
    return floats


def as_points(xy: ArrayLike, name: str = "xy", dimensions: Collection[int] = (2, 3)) -> FloatArray:
    """Check an (n, 2) or (n, 3) array of coordinates."""
    points = as_finite(xy, name)
    if points.ndim != 2 or points.shape[1] not in dimensions:
        shapes = " or ".join(f"(n, {d})" for d in dimensions)
        raise DataError(f"{name} must have shape {shapes}, not {points.shape}.")
    return points


def as_values(values: ArrayLike, name: str, length: int | None = None) -> FloatArray:
    """Check a vector, of a given length if there is one."""
    vector = as_finite(values, name)
    if vector.ndim != 1 or (length is not None and len(vector) != length):
        wanted = "n" if length is None else length
        raise DataError(f"{name} must have shape ({wanted},), not {vector.shape}.")
    return vector


def as_columns(columns: ArrayLike, name: str, length: int) -> FloatArray:
    """Check a (length, p) matrix; a vector counts as one column."""
    matrix = as_finite(columns, name)
    if matrix.ndim not in (1, 2) or len(matrix) != length:
        raise DataError(f"{name} must have shape ({length}, p), not {matrix.shape}.")
    return matrix[:, None] if matrix.ndim == 1 else matrix


def as_positive(value: object, name: str) -> float:
    """Check a finite number above zero."""
    if not isinstance(value, Real) or not 0 < float(value) < np.inf:
        raise DataError(f"{name} must be a number above 0, not {value!r}.")
    return float(value)


def as_count(value: object, name: str, minimum: int = 1) -> int:
    """Check a whole number."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < minimum:
        raise DataError(f"{name} must be a whole number of at least {minimum}, not {value!r}.")
    return int(value)


def are_whole(values: ArrayLike) -> bool:
    """Tell whether all finite values are whole numbers."""
    array = np.asarray(values)
    return not (array[np.isfinite(array)] % 1).any()


def as_choice(value: object, name: str, choices: Collection[str]) -> str:
    """Check that an option is one of those on offer."""
    if not isinstance(value, str) or value not in choices:
        raise DataError(f"{name} must be one of {', '.join(choices)}, not {value!r}.")
    return value
