"""Variogram models, for one variable and for two."""

from dataclasses import KW_ONLY, dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import FloatArray, as_choice, as_finite, as_positive
from .._brief import brief, briefly, html_table
from .._messages import DataError
from .._vocabulary import knows_peers
from .families import FAMILIES


@dataclass(frozen=True)
class Variogram:
    """γ(h) = nugget + partial_sill · f(h / range) for h > 0, with gstat's parameters.

    ``range`` holds along ``angle`` (degrees clockwise from north) and ``ratio · range`` across
    it. ``smoothness`` is the κ of the family "Mat". ``nested`` is the family of a second
    structure, which adds nested_sill · f(h / nested_range), with the same ellipse and κ.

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
    nested: str | None = None
    nested_sill: float = 0.0
    nested_range: float = 1.0

    def __post_init__(self) -> None:
        as_choice(self.family, "family", FAMILIES)
        if self.nested is not None:
            as_choice(self.nested, "nested", FAMILIES)
        elif self.nested_sill:
            raise DataError("nested_sill belongs to a second structure. Name its family in nested.")
        for name in ("nugget", "partial_sill", "nested_sill", "angle"):
            value = float(as_finite(getattr(self, name), name))
            if value < 0 and name != "angle":
                raise DataError(f"{name} must be 0 or more, not {value}.")
            object.__setattr__(self, name, value % 180 if name == "angle" else value)
        for name in ("range", "nested_range", "ratio", "smoothness"):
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
        return np.where(h == 0, 0.0, self.nugget + rise_of(self) * (1 - correlation))[()]

    def __repr__(self) -> str:
        return f"Variogram({', '.join(f'{name}={value!r}' for name, value in self._shown())})"

    def _repr_html_(self) -> str:
        return html_table("Variogram", ((name, brief(value)) for name, value in self._shown()))

    def _shown(self) -> list[tuple[str, object]]:
        return [item for item in vars(self).items() if self.nested or "nested" not in item[0]]

    @property
    def sill(self) -> float:
        """The level at which the curve ends: nugget plus partial sills."""
        return self.nugget + rise_of(self)

    @property
    def practical_range(self) -> float:
        """The distance at which the sill is reached, or 95 % of the partial sill."""
        parts = structures(self)
        reaches = [p.range * FAMILIES[p.family].practical_range(p.smoothness) for p in parts]
        if len(parts) == 1 or not rise_of(self):
            return reaches[0]
        h = np.geomspace(min(reaches) / 4, max(reaches) * 1.01, 2000)
        return float(h[np.argmax(correlation_at(self, h / self.range) <= 0.05)])

    def to_gstat(self) -> str:
        """Write the call that makes the same model in R's gstat.

        >>> Variogram("Sph", 0.05, 0.59, 897.0).to_gstat()
        'vgm(psill = 0.59, model = "Sph", range = 897, nugget = 0.05)'
        """
        call = f"nugget = {self.nugget:.10g}"
        for part in structures(self):
            longest, angle, ratio = part.range, part.angle, part.ratio
            if ratio > 1:  # gstat takes the longest range only.
                longest, angle, ratio = longest * ratio, (angle + 90) % 180, 1 / ratio
            terms = [f"psill = {part.partial_sill:.10g}", f'model = "{part.family}"']
            terms += [f"range = {longest:.10g}", call]
            terms += [f"kappa = {part.smoothness:.10g}"] * (part.family == "Mat")
            terms += [f"anis = c({angle:.10g}, {ratio:.10g})"] * (ratio != 1)
            call = f"add.to = vgm({', '.join(terms)})"
        return call.removeprefix("add.to = ")


Variogram.__init__ = knows_peers(Variogram.__init__)  # type: ignore[method-assign]


def rise_of(model: Variogram) -> float:
    """Give the partial sills of both structures together."""
    return model.partial_sill + model.nested_sill


def structures(model: Variogram) -> list[Variogram]:
    """Split a model into plain ones that sum to it. The first has the nugget."""
    if model.nested is None:
        return [model]
    first = replace(model, nested=None, nested_sill=0.0, nested_range=1.0)
    family, sill, reach = model.nested, model.nested_sill, model.nested_range
    return [first, replace(first, family=family, nugget=0.0, partial_sill=sill, range=reach)]


def nested_share(model: Variogram) -> float:
    """Give the second structure's share of the rise."""
    return model.nested_sill / rise_of(model) if model.nested_sill else 0.0


def correlation_at(shape: Variogram, u: FloatArray) -> FloatArray:
    """Give the correlation at distances in ranges, which it may overwrite."""
    first, share = FAMILIES[shape.family].correlation, nested_share(shape)
    if shape.nested is None or not share:
        return first(u, shape.smoothness)
    longer = u * (shape.range / shape.nested_range)
    second = FAMILIES[shape.nested].correlation(longer, shape.smoothness)
    second *= share
    second += (1 - share) * first(u, shape.smoothness)
    return second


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


@briefly()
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
