"""From the rows of the data to the samples that are kriged."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ...core._arrays import BoolArray, FloatArray, IntArray
from ...core._locations import Locations
from ...core._messages import DataError, counted, notify, number
from ...core._normal_scores import SCALE_NAMES, scale_of
from ...core._oddities import stray_places
from ...core._transforms import TRANSFORMS, Transform
from ...core._variogram import largest_distance, without_drift
from ...geodata._naming import RowNames
from ...geodata._roles import guess_measurement, implied_bounds, no_variable
from ...geodata._tables import drop_gaps, numbers_in
from .._common import Exclusion
from .._guessing import guessed
from .._live import Among, Part, Setting, derived
from .._naming import NameColumns
from .._settings import Bounds, Choice, Column, Number
from .calendar import Calendar
from .gridding import Drift, Gridding
from .recoding import Limits, Recoding

_ERROR_SCALES = {
    "log": "on the log scale",
    "sqrt": "on the square-root scale",
    "normal": "in normal scores",
}


@dataclass(frozen=True, eq=False)
class Samples:
    """Rows of the data that can be kriged. ``z`` and ``error`` (a variance) are transformed."""

    rows: IntArray
    xy: FloatArray
    positions: FloatArray
    z: FloatArray
    error: FloatArray
    covariates: FloatArray

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def is_constant(self) -> bool:
        return bool(np.ptp(self.z) <= 1e-14 * np.abs(self.z).max())

    def take(self, which: IntArray | BoolArray) -> Self:
        return type(self)(*(column[which] for column in vars(self).values()))

    def merged(self, names: RowNames, what: str = "samples") -> Self:
        """Average those at one location, which then go by the first of their rows."""
        if not len(self):
            return self
        places = Locations.of(self.positions, in_row_order=True)
        if not places.repeated:
            return self
        places.announce(what, names[self.rows])
        first, (z, error) = self.take(places.first_row), places.pool(self.z, self.error)
        covariates = places.mean(self.covariates) if self.covariates.size else first.covariates
        return type(self)(first.rows, first.xy, first.positions, z, error, covariates)


def check_count(samples: Samples, name: Any) -> Samples:
    if len(samples) < 3:
        raise DataError(
            f"{name} is known at {counted(len(samples), 'location')}, and kriging needs at least "
            "three samples. Choose another variable, or add or restore samples."
        )
    return samples


def check_variation(samples: Samples, name: Any) -> Samples:
    if check_count(samples, name).is_constant:
        raise DataError(f"{name} is constant, so it has no variogram. Choose another variable.")
    return samples


class ErrorStd(Setting[Any]):
    def validate(self, model: Any, value: Any) -> Any:
        kind = Column(help="") if isinstance(value, str) else Number(None, least=0, help="")
        kind.name = self.name
        return kind.validate(model, value)


class Sampling(Part):
    calendar: Calendar
    exclusion: Exclusion
    gridding: Gridding
    recoding: Recoding
    naming: NameColumns

    value = Column(help="The variable to map.")
    transform = Choice(
        SCALE_NAMES, "none", help="For a long tail, krige the log, square root or normal scores."
    )
    bounds = Bounds(help="The least and the most that the variable can be.")
    error_std = ErrorStd(
        help="The known standard deviation of each measurement, in the variable's units."
    )
    drift = Drift((), help="Columns that explain the variable, and that the grid carries too.")
    trend = Choice(
        ("none", "linear", "quadratic"), "none", help="A smooth trend in the coordinates."
    )
    mean = Number(None, help="The known mean of the transformed variable, for simple kriging.")

    def set_defaults(self, given: Among) -> None:
        if self.value is None:
            if (guess := guess_measurement(self.dataset.roles)).column is None:
                raise no_variable(self.dataset.roles, "krige")
            self.value = guessed(self, guess, Sampling.value)

    def follow(self, changed: Among) -> None:
        if changed(Sampling.value):
            self.drift = tuple(name for name in self.drift if name != self.value)
            self.error_std = self.recoding.bearing = self.recoding.category = None
        recoded = changed(Recoding.bearing, Recoding.category)
        if recoded or (changed(Sampling.value) and self.bounds is not None):
            self.bounds = self.implied_bounds if recoded else self.bounds_for(self.value)
        if changed(Gridding.grid):
            raster, own = self.gridding.raster, self.data.columns
            self.drift = raster.columns[:1] if raster else [n for n in self.drift if n in own]
        gains_trend = changed(Sampling.trend, Sampling.drift) and self.has_trend
        if gains_trend or changed(Sampling.value, Sampling.transform):
            self.mean = None

    @property
    def has_trend(self) -> bool:
        return self.trend != "none" or bool(self.drift)

    def bounds_for(self, column: Any) -> Limits | None:
        """Give the bounds that a column's name and values imply."""
        roles = self.dataset.roles
        bounds = implied_bounds(roles, column) if column in roles else (None, None)
        return None if bounds == (None, None) else bounds

    @derived
    def implied_bounds(self) -> Limits | None:
        recoded = self.recoding.limits
        return self.bounds_for(self.value) if recoded is None else recoded if any(recoded) else None

    @property
    def limits(self) -> tuple[float, float]:
        least, most = self.bounds or (None, None)
        return -np.inf if least is None else least, np.inf if most is None else most

    @derived
    def _unbounded(self) -> Transform:
        rows = self._complete[0]
        return scale_of(self.values[rows], self.transform, self.value, self.naming.names[rows])

    @derived
    def scale(self) -> Transform:
        """The way to the scale that is kriged on, and back to within the bounds."""
        scale = TRANSFORMS.get(self.transform) or self._unbounded
        return scale if self.bounds is None else scale.within(*self.limits)

    @property
    def variable(self) -> str:
        return self.recoding.name(self.value) or str(self.value)

    @property
    def kriged_name(self) -> str:
        """Name the variable on the scale that it is kriged on."""
        if self.transform == "none":
            return self.title
        return SCALE_NAMES[self.transform].format(self.variable)

    @property
    def sampled_name(self) -> str:
        """Begin a sentence about the samples on the map."""
        return str(self.value) if self.calendar.time is None else f"In this period, {self.value}"

    @derived
    def xy(self) -> FloatArray:
        """Where each row lies in the frame's plane, NaN if nowhere."""
        if not self.data.geom_type.dropna().eq("Point").all():
            notify("Each line or polygon stands for one point within it.")
        return self.frame.points(self.data)

    @derived
    def strays(self) -> IntArray:
        """The rows that lie far from all others."""
        rows = np.flatnonzero(np.isfinite(self.xy).all(axis=1))
        return rows[stray_places(self.frame.positions(self.xy[rows]))]

    @derived
    def located(self) -> FloatArray:
        """The places that the mesh covers: of excluded rows too, unless they are strays."""
        located = np.isfinite(self.xy.sum(axis=1))
        if len(self.strays):
            located[self.strays] = self.exclusion.kept()[self.strays]
        return self.xy[located]

    @derived
    def max_distance(self) -> float:
        """The largest distance between two rows of the data."""
        return largest_distance(self.frame.positions(self.located))

    @derived
    def values(self) -> FloatArray:
        """The variable in each row, not yet transformed."""
        if self.value is None:
            raise DataError("No variable is chosen. Set value to the name of a column.")
        return self.recoding.apply(numbers_in(self.data, self.value), self.value)

    @derived
    def _complete(self) -> tuple[IntArray, FloatArray, FloatArray]:
        """The rows that have all that is needed, with their known errors and their drift."""
        names, usable = self.naming.names, self.exclusion.kept()
        drift = self.gridding.at_rows(self.xy, self.drift)
        std = np.full(len(names), 0.0 if isinstance(self.error_std, str) else self.error_std or 0.0)
        needed = [(self.value, self.values), *drift.items()]
        if isinstance(self.error_std, str):
            needed.append((self.error_std, std := numbers_in(self.data, self.error_std)))
        drop_gaps(usable, np.isfinite(self.xy.sum(axis=1)), names, "having no location")
        for name, column in needed:
            drop_gaps(usable, np.isfinite(column), names, f"a missing or infinite {name}")
        if self.value in self.drift and self.gridding.raster is None:
            raise DataError(f"{self.value} cannot be its own drift. Choose another column.")
        rows = np.flatnonzero(usable)
        if (std[rows] < 0).any():
            raise DataError(f"{self.error_std} has negative values, so it is no measurement error.")
        return rows, std[rows], np.reshape([*drift.values()], (len(drift), len(names))).T[rows]

    @derived
    def usable(self) -> Samples:
        """All rows that have what is needed, of all periods, not yet merged."""
        (rows, std, covariates), scale = self._complete, self._unbounded
        values, xy = self.values[rows], self.xy[rows]
        z, error = scale.forward(values), scale.error(values, std) ** 2
        return Samples(rows, xy, self.frame.positions(xy), z, error, covariates)

    @derived
    def by_period(self) -> list[Samples]:
        codes = self.calendar.dated[0][self.usable.rows]
        order = np.argsort(codes, kind="stable")
        starts = np.searchsorted(codes[order], np.arange(len(self.calendar.periods) + 1))
        return [self.usable.take(part) for part in np.split(order, starts)[1:-1]]

    @derived
    def unmerged(self) -> Samples:
        if self.calendar.time is None:
            return self.usable
        if self.calendar.period >= len(self.calendar.periods):
            raise DataError(
                f"period must be below {len(self.calendar.periods)}, the number of periods."
            )
        return self.by_period[self.calendar.period]

    @derived
    def samples(self) -> Samples:
        samples = self.unmerged.merged(self.naming.names)
        if self.calendar.time is None:
            check_variation(samples, self.value)
        else:
            check_count(samples, self.sampled_name)
        spread = np.linalg.svd(samples.xy - samples.xy.mean(axis=0), compute_uv=False)
        if spread[1] < 1e-4 * spread[0]:
            notify("The samples lie on one line, so they say nothing about change across it.")
        return samples

    @derived
    def value_range(self) -> tuple[float, float]:
        """The transformed values that the colours span, in every period alike."""
        z = self.usable.z
        if not len(z):
            check_variation(self.usable, self.value)
        # Among many samples, a few extremes would leave all the others one colour.
        low, high = np.quantile(z, [0.005, 0.995] if len(z) > 1000 else [0, 1])
        return (float(low), float(high)) if high > low else (float(z.min()), float(z.max()))

    def drift_columns(
        self, xy: FloatArray, covariates: FloatArray, trend: str | None = None
    ) -> FloatArray | None:
        """Join the terms of the trend, or of another, at some points with the covariates there."""
        columns, trend = list(covariates.T), trend or self.trend
        if trend != "none":
            x, y = ((xy - self.located[0]) / self.max_distance).T
            columns += [x, y] if trend == "linear" else [x, y, x * x, x * y, y * y]
        return np.column_stack(columns) if columns else None

    @property
    def title(self) -> str:
        return self.recoding.name(self.value) or self.dataset.titled(self.value)

    @property
    def unit(self) -> str:
        return "" if self.recoding.name(self.value) else self.dataset.unit(self.value)

    @property
    def error_unit(self) -> str:
        """What follows an RMSE: the unit, or after a transform the scale."""
        return _ERROR_SCALES.get(self.transform, self.unit)

    def with_unit(self, amount: float) -> str:
        return f"{number(amount)} {self.unit}".strip()

    def residuals(self, samples: Samples, trend: str | None = None) -> FloatArray:
        drift = self.drift_columns(samples.xy, samples.covariates, trend)
        return samples.z if drift is None else without_drift(samples.z, drift)

    def current_rows(self) -> BoolArray:
        """Tell which rows are not excluded, and of the period on the map."""
        kept, calendar = self.exclusion.kept(), self.calendar
        return kept if calendar.time is None else kept & (calendar.dated[0] == calendar.period)

    def rows_at(self, row: int) -> list[int]:
        """Give all rows at the location of one: a station's days, or a repeated sample."""
        return list(np.flatnonzero((self.xy == self.xy[row]).all(axis=1)))
