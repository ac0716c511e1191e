"""Weighted least squares fits that need no starting values."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from .._arrays import FloatArray, as_choice, as_positive, as_values
from .._blas import one_blas_thread
from .._messages import DataError
from .empirical import EmpiricalVariogram
from .model import Coregionalization, Variogram, correlation_at
from .nested import fit_nested

WEIGHTINGS: dict[str, Callable[[FloatArray, FloatArray], FloatArray]] = {
    "pairs/lag2": lambda count, lag: count / lag**2,
    "pairs": lambda count, lag: count,
    "equal": lambda count, lag: np.ones_like(lag),
}
_LONGEST_RANGE = 1000.0
"""In units of the last lag. Beyond it, the curve no longer changes within the bins."""
_NARROWEST_RATIO = 0.15


class _Bins:
    """Bins of one or several directions, ready for many trial ranges at once."""

    def __init__(self, parts: Sequence[EmpiricalVariogram], weights: str) -> None:
        self.lag = as_values(np.concatenate([part.lag for part in parts]), "lag")
        self.gamma = as_values(np.concatenate([part.gamma for part in parts]), "gamma")
        if len(self.lag) < 3:
            few = ("No bin holds", "Only 1 bin holds", "Only 2 bins hold")[len(self.lag)]
            raise DataError(
                f"{few} any pairs, and a fit needs three. Raise the cutoff or narrow the width."
            )
        count = np.concatenate([part.count for part in parts]).astype(np.float64)
        weight = WEIGHTINGS[as_choice(weights, "weights", WEIGHTINGS)](count, self.lag)
        self.weight = weight / weight.sum()

    def solve(self, rise: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Give the best nugget >= 0, partial sill >= 0 and error for each row of f(lag / range)."""
        w, gamma = self.weight, self.gamma
        mean_rise, mean_gamma = rise @ w, gamma @ w
        centred = rise - mean_rise[..., None]
        slope = centred @ (w * (gamma - mean_gamma)) / np.maximum(centred**2 @ w, 1e-300)
        slope = np.where(np.abs(centred).max(axis=-1) > 1e-9 * mean_rise, np.maximum(slope, 0), 0)
        nugget = mean_gamma - slope * mean_rise
        through_origin = np.maximum(rise @ (w * gamma) / np.maximum(rise**2 @ w, 1e-300), 0)
        slope = np.where(nugget < 0, through_origin, slope)
        nugget = np.maximum(nugget, 0)
        return nugget, slope, (gamma - nugget[..., None] - slope[..., None] * rise) ** 2 @ w

    def rough_error(self, correlation: FloatArray) -> FloatArray:
        """Give the error of `solve` from sums alone: quicker, and good to about eight digits."""
        w, gamma = self.weight, self.gamma
        rise = np.subtract(1, correlation, out=correlation).reshape(-1, len(w))
        mean, mixed, level = rise @ w, rise @ (w * gamma), gamma @ w
        square = np.square(rise, out=rise) @ w
        spread, together = square - mean * mean, mixed - mean * level
        slope = np.maximum(together, 0) / np.maximum(spread, 1e-12 * square + 1e-300)
        with_nugget = level * level + slope * together
        without = np.maximum(mixed, 0) ** 2 / np.maximum(square, 1e-300)
        explained = np.where(level < slope * mean, without, with_nugget)
        return (gamma**2 @ w - explained).reshape(correlation.shape[:-1])


@one_blas_thread()
def _best_range(error: Callable[[FloatArray], FloatArray], lag: FloatArray) -> float:
    """Scan all ranges coarsely, then close in on the few deepest valleys together."""
    logs = np.linspace(np.log(lag.min() / 10), np.log(lag.max() * _LONGEST_RANGE), 400)
    errors = error(np.exp(logs))
    padded = np.pad(errors, 1, constant_values=np.inf)
    valleys = np.flatnonzero((errors < padded[:-2]) & (errors <= padded[2:]))
    centres, half = logs[valleys[np.argsort(errors[valleys])[:4]]], logs[1] - logs[0]
    around = np.linspace(-1, 1, 25)
    for _ in range(6):
        trials = (centres[:, None] + half * around).clip(logs[0], logs[-1])
        errors = error(np.exp(trials))
        centres, half = trials[np.arange(len(trials)), errors.argmin(axis=1)], half / 12
    return float(np.exp(centres[errors.min(axis=1).argmin()]))


def _rise(shape: Variogram, lag: FloatArray, ranges: FloatArray) -> FloatArray:
    return 1 - correlation_at(shape, lag / ranges[..., None])


def _fit(bins: _Bins, shape: Variogram, lag: FloatArray, nested: str | None) -> Variogram:
    best = _best_range(lambda ranges: bins.solve(_rise(shape, lag, ranges))[2], lag)
    nugget, partial_sill, _ = bins.solve(_rise(shape, lag, np.array([best])))
    plain = replace(shape, nugget=nugget[0], partial_sill=partial_sill[0], range=best)
    if nested is None:
        return plain
    return fit_nested(replace(plain, nested=nested), lag, bins.gamma, bins.weight)


def fit_variogram(
    empirical: EmpiricalVariogram,
    family: str,
    *,
    weights: str = "pairs/lag2",
    smoothness: float = 1.5,
    nested: str | None = None,
) -> Variogram:
    """Find the nugget, partial sill and range that follow the bins most closely.

    ``weights`` is "pairs/lag2" (gstat's default), "pairs" or "equal". ``nested`` is the family
    of a second structure, with a longer range.

    >>> from geostat_widgets import core
    >>> x = np.arange(200.0)
    >>> bins = core.empirical_variogram(np.c_[x, 0 * x], np.sin(x / 9), cutoff=25, width=2)
    >>> round(fit_variogram(bins, "Gau").nugget, 2)
    0.0
    """
    bins = _Bins([empirical], weights)
    return _fit(bins, Variogram(family, 0, 1, 1, smoothness=smoothness), bins.lag, nested)


def fit_anisotropy(
    directional: Sequence[EmpiricalVariogram],
    family: str,
    *,
    weights: str = "pairs/lag2",
    smoothness: float = 1.5,
    angle: float | None = None,
    ratio: float | None = None,
    nested: str | None = None,
) -> Variogram:
    """Fit one model with an elliptical range to the variograms of three or more directions.

    With ``angle`` and ``ratio`` given, only the rest is fitted.
    """
    if any(part.direction is None for part in directional):
        raise DataError("Anisotropy is fitted to directional variograms. Give each a direction.")
    shape = Variogram(family, 0, 1, 1, smoothness=smoothness)
    bins = _Bins(directional, weights)
    bearing = np.concatenate([np.full(len(part.lag), part.direction) for part in directional])
    bearings, of_bin = np.unique(bearing, return_inverse=True)

    def stretched(angles: FloatArray, ratios: FloatArray) -> FloatArray:
        turn = np.radians(bearings - angles[..., None])
        return bins.lag * np.hypot(np.cos(turn), np.sin(turn) / ratios[..., None])[..., of_bin]

    if angle is None or ratio is None:
        if len(bearings) < 3:
            raise DataError(
                "Fewer than three directions hold pairs, as when samples lie on one line, so "
                "anisotropy cannot be fitted. Switch it off."
            )
        angle, ratio = _best_ellipse(bins, shape, stretched)
    shape = replace(shape, angle=angle, ratio=as_positive(ratio, "ratio"))
    return _fit(bins, shape, stretched(np.array(angle), np.array(ratio)), nested)


@one_blas_thread()
def _best_ellipse(
    bins: _Bins, shape: Variogram, stretched: Callable[[FloatArray, FloatArray], FloatArray]
) -> tuple[float, float]:
    """Search angle, log ratio and log range on a grid that moves and shrinks about its best."""
    lowest = np.array([-np.inf, np.log(_NARROWEST_RATIO), np.log(bins.lag.min() / 2)])
    highest = np.array([np.inf, 0.0, np.log(bins.lag.max() * 10)])
    axes = [
        np.arange(0.0, 180, 15),
        np.linspace(lowest[1], -0.1, 6),
        np.linspace(lowest[2], highest[2], 20),
    ]
    steps = np.array([axis[1] - axis[0] for axis in axes])
    around = np.linspace(-1, 1, 5)[:, None]
    for _ in range(14):
        lag = stretched(axes[0][:, None, None], np.exp(axes[1])[:, None])
        errors = bins.rough_error(correlation_at(shape, lag * np.exp(-axes[2])[:, None]))
        best = [
            axis[at]
            for axis, at in zip(axes, np.unravel_index(errors.argmin(), errors.shape), strict=True)
        ]
        trials = np.minimum(np.maximum(best + steps * around, lowest), highest)
        axes, steps = list(trials.T), steps * 0.65
    return round(float(best[0]), 1) % 180, round(float(np.exp(best[1])), 3)


def fit_coregionalization(
    first: EmpiricalVariogram,
    second: EmpiricalVariogram,
    cross: EmpiricalVariogram,
    family: str,
    *,
    weights: str = "pairs/lag2",
    smoothness: float = 1.5,
) -> Coregionalization:
    """Fit two direct variograms and their cross variogram with one range, keeping them valid.

    The direct variograms are fitted freely. The cross terms are then the best that keep the
    nuggets' and the partial sills' correlations within ±0.99, so that cokriging stays stable.
    """
    direct, crossed = [_Bins([first], weights), _Bins([second], weights)], _Bins([cross], weights)
    shape = Variogram(family, 0, 1, 1, smoothness=smoothness)

    def error(ranges: FloatArray) -> FloatArray:
        relative = [
            bins.solve(_rise(shape, bins.lag, ranges))[2] / max(bins.gamma**2 @ bins.weight, 1e-300)
            for bins in direct
        ]
        return relative[0] + relative[1]

    best = np.array(_best_range(error, direct[0].lag))
    sills = np.array([bins.solve(_rise(shape, bins.lag, best))[:2] for bins in direct])
    limits = 0.99 * np.sqrt(sills[0] * sills[1])
    terms = _boxed_line(crossed, _rise(shape, crossed.lag, best), limits)
    nugget, partial_sill = (
        np.array([[sills[0, k], terms[k]], [terms[k], sills[1, k]]]) for k in (0, 1)
    )
    return Coregionalization(family, nugget, partial_sill, float(best), smoothness=smoothness)


def no_more_alike(
    model: Coregionalization,
    direct: Sequence[EmpiricalVariogram],
    cross: EmpiricalVariogram,
    weights: str,
) -> Coregionalization:
    """Shrink the cross terms to the correlation in three variograms of the same places.

    Fitted to variograms of different places, they can claim one near 1, and tiny errors with it.
    """
    bins = _Bins([cross], weights)
    product = np.prod([bins.weight @ part.gamma for part in direct])
    fitted = np.tensordot(bins.weight, model(bins.lag), 1)
    if not product * fitted[0, 1]:
        return model
    observed = (bins.weight @ bins.gamma) ** 2 / product
    share = min(1.0, np.sqrt(observed * fitted[0, 0] * fitted[1, 1]) / abs(fitted[0, 1]))
    kept = np.array([[1, share], [share, 1]])
    return replace(model, nugget=model.nugget * kept, partial_sill=model.partial_sill * kept)


def _boxed_line(bins: _Bins, rise: FloatArray, limits: FloatArray) -> FloatArray:
    """Fit intercept and slope within ±limits."""
    from scipy.optimize import lsq_linear

    root = np.sqrt(bins.weight)
    scale = max(float(limits.max()), float(np.abs(bins.gamma).max())) or 1.0
    design = np.column_stack([root, root * rise]) * limits / scale
    return limits * lsq_linear(design, root * bins.gamma / scale, (-1, 1), method="bvls").x
