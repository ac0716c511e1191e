"""The normal-score transform, which the samples themselves define."""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtri

from ._arrays import FloatArray
from ._rates import Labels
from ._transforms import TRANSFORMS, Transform, expected, transformed

SCALE_NAMES = {**{name: kind.template for name, kind in TRANSFORMS.items()}, "normal": "{} score"}
"""All transforms that kriging takes, and how each names a variable."""
_TAIL = np.linspace(0, 6, 25)[1:]
_HEAP = 0.02
"""The share of the samples at the least or largest value that makes it an end of the variable."""


def normal_scores(values: FloatArray) -> Transform:
    """Give each value the normal quantile of its rank, and equal values that of their mean rank.

    >>> scale = normal_scores(np.array([0, 0, 0, 0, 1, 2, 5, 40.0]))
    >>> scale.forward(np.array([0, 40.0])).round(2).tolist()
    [-0.67, 1.53]
    >>> scale.back(np.array([-3, -0.2])).tolist()
    [0.0, 0.0]
    """
    distinct, counts = np.unique(values, return_counts=True)
    if len(distinct) < 2:
        return TRANSFORMS["none"]
    n, below = len(values), np.cumsum(counts) - counts
    scores = ndtri((below + counts / 2) / n)
    low = _end(distinct, scores, counts)
    high = [-part[::-1] for part in _end(-distinct[::-1], -scores[::-1], counts[::-1])]
    z, x = np.concatenate([low[0], scores, high[0]]), np.concatenate([low[1], distinct, high[1]])
    order = np.argsort(z)
    z, x = z[order], x[order]
    rising = (x < distinct[0]) | (x > distinct[-1]) | np.isin(z, scores)

    def forward(at: FloatArray) -> FloatArray:
        return np.interp(at, x[rising], z[rising])

    def back(at: FloatArray) -> FloatArray:
        return np.interp(at, z, x)

    # Ties vary less than the ranks that they stand for, which would draw every mean to the heap.
    widening = float(ndtri((np.arange(n) + 0.5) / n).var() / np.repeat(scores, counts).var())

    def last_below(threshold: float) -> float:
        k = int(np.searchsorted(x, threshold, side="right"))
        if k in (0, len(x)):
            return np.inf if k else -np.inf
        return float(np.interp(threshold, x[k - 1 : k + 1], z[k - 1 : k + 1]))

    return Transform(
        SCALE_NAMES["normal"],
        forward,
        back,
        lambda mean, variance: expected(back, mean, widening * variance),
        lambda at, std: _errors(forward, at, std),
        TRANSFORMS["none"].refuses,
        last_below=last_below,
        widening=widening,
    )


def _errors(
    forward: Callable[[FloatArray], FloatArray], values: FloatArray, std: FloatArray
) -> FloatArray:
    """Carry the samples' errors to scores, less the part of them that only follows the value.

    Scores are steep where values crowd. Samples there would all lose weight, and bias the map.
    """
    if not std.any():
        return std
    from scipy.ndimage import median_filter

    order, usual = np.lexsort((std, values)), np.empty(len(std))
    usual[order] = median_filter(std[order], min(len(std) // 5, 100) | 1, mode="reflect")
    own, usual = ((forward(values + s) - forward(values - s)) / 2 for s in (std, usual))
    level = np.sqrt(np.mean(usual**2))
    return own * np.divide(level, usual, out=np.ones(len(std)), where=usual > 0)


def _end(values: FloatArray, scores: FloatArray, counts: np.ndarray) -> list[FloatArray]:
    """Give further scores and their values for the lower end."""
    if counts[0] > max(1, _HEAP * counts.sum()):
        # All scores that the heap's ranks span, such as those of dry days, lead back to it.
        return [np.array([ndtri((counts[0] - 0.5) / counts.sum())]), values[:1]]
    if values[0] == 0:
        return [np.empty(0), np.empty(0)]
    inner = min(int(np.searchsorted(scores, scores[0] + 1)), len(scores) - 1)
    steps = _TAIL[::-1] / (scores[inner] - scores[0])
    # A positive variable stays so.
    if values[0] > 0:
        return [scores[0] - _TAIL[::-1], values[0] * (values[0] / values[inner]) ** steps]
    return [scores[0] - _TAIL[::-1], values[0] - (values[inner] - values[0]) * steps]


def scale_of(values: FloatArray, transform: str, column: object, labels: Labels) -> Transform:
    """Give the transform of this name for some values, if it takes them all."""
    if transform == "normal":
        return normal_scores(values)
    transformed(values, transform, column, labels)
    return TRANSFORMS[transform]
