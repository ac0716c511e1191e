"""Variogram models, for one variable and for two."""

from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import FloatArray, as_choice, as_finite, as_positive
from .._messages import DataError
from .families import FAMILIES


@dataclass(frozen=True)
class Variogram:
    """γ(h) = nugget + partial_sill · f(h / range) for h > 0, with gstat's parameters.

    ``range`` holds along ``angle`` (degrees clockwise from north) and ``ratio · range`` across
    it. ``smoothness`` is the κ of the family "Mat".

    >>> Variogram("Sph", 0.1, 0.8, 100.0)([0, 50, 200]).round(3).tolist()
    [0.0, 0.65, 0.9]
    """

    family: str
    nugget: float
    partial_sill: float
    range: float
    angle: float = 0.0
    ratio: float = 1.0
    _: KW_ONLY
    smoothness: float = 1.5

    def __post_init__(self) -> None:
        as_choice(self.family, "family", FAMILIES)
        for name in ("nugget", "partial_sill", "angle"):
            value = float(as_finite(getattr(self, name), name))
            if value < 0 and name != "angle":
                raise DataError(f"{name} must be 0 or more, not {value}.")
            object.__setattr__(self, name, value % 180 if name == "angle" else value)
        for name in ("range", "ratio", "smoothness"):
            object.__setattr__(self, name, as_positive(getattr(self, name), name))
        if self.smoothness > 10:
            raise DataError("smoothness must be at most 10. For a smoother field, use Gau.")

    def __call__(self, distance: ArrayLike, *, direction: float | None = None) -> FloatArray:
        """Give the semivariance at distances along ``direction``, by default along ``angle``."""
        h = np.abs(np.asarray(distance, dtype=np.float64))
        if direction is not None:
            turn = np.radians(direction - self.angle)
            h = h * np.hypot(np.cos(turn), np.sin(turn) / self.ratio)
        correlation = correlation_at(self, np.atleast_1d(h / self.range)).reshape(h.shape)
        return np.where(h == 0, 0.0, self.nugget + self.partial_sill * (1 - correlation))[()]

    @property
    def sill(self) -> float:
        """The level at which the curve ends: nugget plus partial sill."""
        return self.nugget + self.partial_sill

    @property
    def practical_range(self) -> float:
        """The distance at which the sill is reached, or 95 % of the partial sill."""
        return self.range * FAMILIES[self.family].practical_range(self.smoothness)

    def to_gstat(self) -> str:
        """Write the call that makes the same model in R's gstat.

        >>> Variogram("Sph", 0.05, 0.59, 897.0).to_gstat()
        'vgm(psill = 0.59, model = "Sph", range = 897, nugget = 0.05)'
        """
        longest, angle, ratio = self.range, self.angle, self.ratio
        if ratio > 1:  # gstat takes the longest range only.
            longest, angle, ratio = longest * ratio, (angle + 90) % 180, 1 / ratio
        parts = [
            f"psill = {self.partial_sill:.10g}",
            f'model = "{self.family}"',
            f"range = {longest:.10g}",
            f"nugget = {self.nugget:.10g}",
        ]
        parts += [f"kappa = {self.smoothness:.10g}"] * (self.family == "Mat")
        parts += [f"anis = c({angle:.10g}, {ratio:.10g})"] * (ratio != 1)
        return f"vgm({', '.join(parts)})"


def correlation_at(shape: Variogram, u: FloatArray) -> FloatArray:
    """Give the correlation at distances in ranges, which it may overwrite."""
    return FAMILIES[shape.family].correlation(u, shape.smoothness)


def in_ranges(shape: Variogram, xy: FloatArray) -> FloatArray:
    """Map points to where the model is isotropic, with a range of 1."""
    if shape.ratio == 1:
        return xy / shape.range
    if xy.shape[1] != 2:
        raise DataError(NO_DIRECTIONS)
    sin, cos = np.sin(np.radians(shape.angle)), np.cos(np.radians(shape.angle))
    along, across = xy[:, 0] * sin + xy[:, 1] * cos, xy[:, 0] * cos - xy[:, 1] * sin
    return np.column_stack([along, across / shape.ratio]) / shape.range


NO_DIRECTIONS = (
    "Directions need planar coordinates, and these data span too much of the globe for a plane. "
    "Switch direction and anisotropy off, or analyse a smaller region."
)


@dataclass(frozen=True, eq=False)
class Coregionalization:
    """A linear model of coregionalisation: two variables that share one shape and range.

    ``nugget`` and ``partial_sill`` are 2 x 2 and positive semi-definite.

    >>> model = Coregionalization("Exp", [[0, 0], [0, 0]], [[1, 0.5], [0.5, 2]], 100.0)
    >>> round(float(model(1e6)[0, 1]), 3)
    0.5
    """

    family: str
    nugget: FloatArray
    partial_sill: FloatArray
    range: float
    _: KW_ONLY
    angle: float = 0.0
    ratio: float = 1.0
    smoothness: float = 1.5

    def __post_init__(self) -> None:
        for name in ("nugget", "partial_sill"):
            matrix = as_finite(getattr(self, name), name).copy()
            if matrix.shape != (2, 2) or not np.isclose(matrix[0, 1], matrix[1, 0], atol=0):
                raise DataError(f"{name} must be a symmetric 2 x 2 matrix.")
            if matrix.diagonal().min() < 0 or matrix[0, 1] ** 2 > matrix.diagonal().prod() * (
                1 + 1e-9
            ):
                raise DataError(
                    f"{name} must be positive semi-definite: no negative diagonal, and a cross "
                    "term no larger than the diagonal's geometric mean."
                )
            object.__setattr__(self, name, matrix)
        self.direct(0)

    def direct(self, variable: int) -> Variogram:
        """Give the variogram of the first (0) or the second (1) variable."""
        at = (variable, variable)
        return Variogram(
            self.family,
            self.nugget[at],
            self.partial_sill[at],
            self.range,
            self.angle,
            self.ratio,
            smoothness=self.smoothness,
        )

    def __call__(self, distance: ArrayLike) -> FloatArray:
        """Give the direct and cross semivariances, with two more axes of length 2."""
        h = np.asarray(distance, dtype=np.float64)[..., None, None]
        rise = Variogram(self.family, 0, 1, self.range, smoothness=self.smoothness)(h)
        return self.nugget * (h != 0) + self.partial_sill * rise
