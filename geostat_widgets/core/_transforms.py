"""Transforms that make a skewed variable fit for kriging, and the ways back."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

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
    last_below: Callable[[float], float] | None = None
    """In place of ``forward`` for `limit`, where `back` is level in places."""
    widening: float = 1.0
    """What a variance is multiplied by on the way to a mean."""

    def limit(self, threshold: float) -> float:
        """Give the transformed value above which the variable exceeds a threshold."""
        if self.last_below is not None:
            return self.last_below(threshold)
        at = np.array(threshold)
        return -np.inf if self.refuses(at) else float(self.forward(at))

    def within(self, least: float, most: float) -> Self:
        """Let all that would come back beyond a bound come back as that bound."""

        def back(z: FloatArray) -> FloatArray:
            return np.clip(self.back(z), least, most)

        def limit(threshold: float) -> float:
            if least <= threshold < most:
                return self.limit(threshold)
            return -np.inf if threshold < least else np.inf

        def mean(centre: FloatArray, variance: FloatArray) -> FloatArray:
            # Plain kriging is unbiased as it is, and would no longer be with its tails cut off.
            if self is TRANSFORMS["none"]:
                return back(centre)
            return expected(back, centre, self.widening * variance)

        low, high = self.back(np.array([-np.inf, np.inf]))
        binds = least > low or most < high
        return replace(self, back=back, mean=mean, last_below=limit) if binds else self


NODES = np.linspace(-6, 6, 121)
NODE_WEIGHTS = np.exp(-(NODES**2) / 2) / np.exp(-(NODES**2) / 2).sum()
"""For sums over a standard normal variable. Even steps suit kinks better than Gauss's nodes do."""


def expected(
    back: Callable[[FloatArray], FloatArray], mean: FloatArray, variance: FloatArray
) -> FloatArray:
    """Give the mean of ``back`` over normal variables.

    >>> expected(np.square, np.array([3.0]), np.array([2.0])).round(6).tolist()
    [11.0]
    """
    std, median = np.sqrt(variance), back(mean)
    # As a sum of differences it is exact where the variance is 0, and never beyond a bound.
    excess = (w * (back(mean + x * std) - median) for x, w in zip(NODES, NODE_WEIGHTS, strict=True))
    return median + sum(excess)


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


def skewness(x: FloatArray) -> float:
    return float(np.mean((x - x.mean()) ** 3) / x.std() ** 3)


def suggested_transform(values: FloatArray) -> str:
    """Suggest a log for positive values that are skewed and that it makes less so."""
    values = values[np.isfinite(values)]
    if len(values) < 3 or values.min() <= 0 or np.ptp(values) == 0:
        return "none"
    return "log" if skewness(values) > max(1.0, abs(skewness(np.log(values)))) else "none"
