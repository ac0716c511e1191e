"""Transforms that make a skewed variable fit for kriging, and the ways back."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ._arrays import BoolArray, FloatArray
from ._messages import DataError
from ._rates import Labels, name_rows


@dataclass(frozen=True)
class Transform:
    template: str
    """How a transformed variable is named."""
    forward: Callable[[FloatArray], FloatArray]
    back: Callable[[FloatArray], FloatArray]
    """Carries medians and other quantiles back."""
    mean: Callable[[FloatArray, FloatArray], FloatArray]
    """The mean in the original units of a normal variable with this mean and variance."""
    error: Callable[[FloatArray, FloatArray], FloatArray]
    """What a standard deviation at a value becomes."""
    refuses: Callable[[FloatArray], BoolArray]
    refused: str = ""


def _exp(z: FloatArray) -> FloatArray:
    return np.exp(np.minimum(z, 700.0))


TRANSFORMS = {
    "none": Transform(
        "{}",
        lambda x: x,
        lambda z: z,
        lambda mean, _: mean,
        lambda _, std: std,
        lambda x: np.zeros(np.shape(x), dtype=bool),
    ),
    "log": Transform(
        "log {}",
        np.log,
        _exp,
        lambda mean, variance: _exp(mean + variance / 2),
        lambda x, std: std / x,
        lambda x: x <= 0,
        "zero or negative",
    ),
    "sqrt": Transform(
        "√{}",
        np.sqrt,
        lambda z: np.maximum(z, 0) ** 2,
        lambda mean, variance: np.maximum(mean, 0) ** 2 + variance,
        # The slope is infinite at 0, so it is taken no nearer than a quarter of the error.
        lambda x, std: std / (2 * np.sqrt(np.maximum(np.maximum(x, std / 4), 1e-300))),
        lambda x: x < 0,
        "negative",
    ),
}


def transformed(values: FloatArray, transform: str, column: object, labels: Labels) -> FloatArray:
    refused = np.flatnonzero(TRANSFORMS[transform].refuses(values))
    if len(refused):
        raise DataError(
            f"{column} is {TRANSFORMS[transform].refused} in {name_rows(refused, labels)}, which "
            f"has no {transform}. Choose another transform, or exclude those rows."
        )
    return TRANSFORMS[transform].forward(values)


def suggested_transform(values: FloatArray) -> str:
    """Suggest a log for positive values that are skewed and that it makes less so."""

    def skew(x: FloatArray) -> float:
        return float(np.mean((x - x.mean()) ** 3) / x.std() ** 3)

    values = values[np.isfinite(values)]
    if len(values) < 3 or values.min() <= 0 or np.ptp(values) == 0:
        return "none"
    return "log" if skew(values) > max(1.0, abs(skew(np.log(values)))) else "none"
