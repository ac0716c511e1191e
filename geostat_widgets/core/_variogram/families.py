"""The shapes that a variogram model can take. A new family needs this file alone."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from .._arrays import FloatArray


@dataclass(frozen=True)
class Family:
    """One shape. Each function also takes the smoothness, which only Matérn uses."""

    title: str
    correlation: Callable[[FloatArray, float], FloatArray]
    """1 - f(u) for u = h / range. It may overwrite ``u``, as it runs on every cell and sample."""
    wavenumber: Callable[[FloatArray, float, int], FloatArray]
    """Quantiles of the radial spectral distribution in a number of dimensions, for simulation."""
    practical_range: Callable[[float], float]
    """Where the sill is reached, or 95 % of it, in ranges."""
    smooth: bool = False
    """Flat at the origin, which makes kriging without a nugget unstable."""
    dimensions: int | None = None
    """The number of dimensions that `wavenumber` is for, if it is not free."""


def _spherical(u: FloatArray, _: float) -> FloatArray:
    np.minimum(u, 1.0, out=u)
    result = u * u
    result *= 0.5
    result -= 1.5
    result *= u
    result += 1.0
    return result


def _exponential(u: FloatArray, _: float) -> FloatArray:
    # Beyond this, exp and every later product slow down on subnormal numbers.
    np.minimum(u, 200.0, out=u)
    return np.exp(np.negative(u, out=u), out=u)


def _circular(u: FloatArray, _: float) -> FloatArray:
    np.minimum(u, 1.0, out=u)
    chord = 1.0 - u * u
    np.sqrt(chord, out=chord)
    chord *= u
    np.arccos(u, out=u)
    u -= chord
    u *= 2 / np.pi
    return u


def _gaussian(u: FloatArray, smoothness: float) -> FloatArray:
    return _exponential(np.square(u, out=u), smoothness)


def _matern(u: FloatArray, smoothness: float) -> FloatArray:
    np.minimum(u, 200.0, out=u)
    if smoothness == 0.5:
        return _exponential(u, smoothness)
    if smoothness in (1.5, 2.5):
        polynomial = 1.0 + u if smoothness == 1.5 else 1.0 + u + u * u / 3
        polynomial *= _exponential(u, smoothness)
        return polynomial
    from scipy.special import gamma, kv

    apart = np.maximum(u, 1e-20)
    result = 2 ** (1 - smoothness) / gamma(smoothness) * apart**smoothness * kv(smoothness, apart)
    return np.where(u > 0, np.minimum(result, 1.0), 1.0)


@cache
def _matern_practical_range(smoothness: float) -> float:
    u = np.linspace(0.0, 20.0, 2001)
    return float(np.interp(0.95, 1 - _matern(u.copy(), smoothness), u))


def _matern_wavenumber(share: FloatArray, smoothness: float, dimensions: int) -> FloatArray:
    from scipy.special import betaincinv

    tail = np.maximum(betaincinv(smoothness, dimensions / 2, 1 - share), 1e-18)
    return np.sqrt(1 / tail - 1)


def _gaussian_wavenumber(share: FloatArray, _: float, dimensions: int) -> FloatArray:
    from scipy.special import gammaincinv

    return 2 * np.sqrt(gammaincinv(dimensions / 2, share))


@cache
def _ball_spectrum(dimensions: int) -> tuple[FloatArray, FloatArray]:
    """Tabulate the spectrum of two balls' overlap: Cir in the plane, Sph in space."""
    from scipy.special import jv

    half = np.linspace(0.005, 400.0, 80_000)
    density = dimensions * jv(dimensions / 2, half) ** 2 / half
    return np.cumsum(density) * 0.005, 2 * half + 0.005


def _ball_wavenumber(share: FloatArray, _: float, dimensions: int) -> FloatArray:
    shares, wavenumbers = _ball_spectrum(dimensions)
    # Past the table, the share that is left falls off as 1 / wavenumber.
    tail = wavenumbers[-1] * (1 - shares[-1]) / (1 - share)
    return np.where(share < shares[-1], np.interp(share, shares, wavenumbers), tail)


FAMILIES: dict[str, Family] = {
    "Sph": Family("spherical", _spherical, _ball_wavenumber, lambda _: 1.0, dimensions=3),
    "Exp": Family(
        "exponential",
        _exponential,
        lambda share, _, dimensions: _matern_wavenumber(share, 0.5, dimensions),
        lambda _: 3.0,
    ),
    "Cir": Family("circular", _circular, _ball_wavenumber, lambda _: 1.0, dimensions=2),
    "Gau": Family("Gaussian", _gaussian, _gaussian_wavenumber, lambda _: 3**0.5, smooth=True),
    "Mat": Family("Matérn", _matern, _matern_wavenumber, _matern_practical_range, smooth=True),
}
