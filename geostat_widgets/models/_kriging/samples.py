"""From the rows of the data to the samples that are kriged."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from ...core._arrays import BoolArray, FloatArray, IntArray
from ...core._locations import Locations
from ...core._messages import DataError, counted, first_few, notify, number
from ...core._transforms import TRANSFORMS, Transform
from ...core._variogram.pairs import largest_distance
from ...geodata._reading import value_columns
from .._live.derived import derived
from .._model import Model, numbers_in
from .._settings import Choice, Column, Columns, Number, Rows, Setting, Switch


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

    def merged(self, index: pd.Index, what: str = "samples") -> Self:
        """Average those at one location, which then go by the first of their rows."""
        if not len(self):
            return self
        places = Locations.of(self.positions, in_row_order=True)
        if not places.repeated:
            return self
        places.announce(what, index[self.rows])
        first, (z, error) = self.take(places.first_row), places.pool(self.z, self.error)
        covariates = places.mean(self.covariates) if self.covariates.size else first.covariates
        return type(self)(first.rows, first.xy, first.positions, z, error, covariates)


def drop_gaps(usable: BoolArray, known: BoolArray, index: pd.Index, reason: str) -> None:
    """Take the rows that lack something out of ``usable``, with a notice."""
    gaps = np.flatnonzero(usable & ~known)
    if len(gaps):
        rows = counted(len(gaps), "row is", "rows are")
        notify(f"{rows} left out for {reason} ({first_few(index[gaps[:6]])}).")
    usable &= known


def transformed(values: FloatArray, transform: str, column: Any, index: pd.Index) -> FloatArray:
    refused = np.flatnonzero(TRANSFORMS[transform].refuses(values))
    if len(refused):
        raise DataError(
            f"{column} is {TRANSFORMS[transform].refused} in {counted(len(refused), 'row')} "
            f"({first_few(index[refused[:6]])}), which has no {transform}. "
            "Choose another transform, or exclude those rows."
        )
    return TRANSFORMS[transform].forward(values)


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


class ErrorStd(Setting):
    def validate(self, model: Any, value: Any) -> Any:
        kind = Column(help="") if isinstance(value, str) else Number(least=0, help="")
        kind.name = self.name
        return kind.validate(model, value)


class SampleState(Model):
    value = Column(help="The variable to map.")
    transform = Choice(
        TRANSFORMS, "none", help="Krige the log or square root of a variable with a long tail."
    )
    excluded = Rows((), help="The rows that are left out of everything.")
    error_std = ErrorStd(
        help="The known standard deviation of each measurement, in the variable's units."
    )
    drift = Columns((), help="Columns that explain the variable, and that the grid carries too.")
    trend = Choice(
        ("none", "linear", "quadratic"), "none", help="A smooth trend in the coordinates."
    )
    time = Column(help="The column of dates. Each date gets a map of its own.")
    day_first = Switch(help="Whether 01/02/2005 is the first of February.")
    period = Number(0, least=0, whole=True, help="The period on the map.")
    seed = Number(0, least=0, whole=True, help="The same seed gives the same random results.")

    def _defaults(self, given: Mapping[str, Any]) -> dict[str, Any]:
        if given.get("value") is not None:
            return {}
        if not (columns := value_columns(self.data)):
            raise DataError("No column holds numbers to krige, apart from the coordinates.")
        return {"value": columns[0]}

    def _follow(self, changed: set[str]) -> dict[str, Any]:
        return {"period": 0} if "time" in changed else {}

    @property
    def _transform(self) -> Transform:
        return TRANSFORMS[self.transform]

    @property
    def _kriged_name(self) -> str:
        """Name the variable on the scale that it is kriged on."""
        if self.transform == "none":
            return self._titled(self.value)
        return self._transform.template.format(self.value)

    @property
    def _sampled_name(self) -> str:
        """Begin a sentence about the samples on the map."""
        return str(self.value) if self.time is None else f"In this period, {self.value}"

    @derived()
    def _xy(self) -> FloatArray:
        """Where each row lies in the frame's plane, NaN if nowhere."""
        if not self.data.geom_type.dropna().eq("Point").all():
            notify("Each line or polygon stands for one point within it.")
        return self._frame.points(self.data)

    @derived("_xy")
    def _located(self) -> FloatArray:
        return self._xy[np.isfinite(self._xy).all(axis=1)]

    @derived("_located")
    def max_distance(self) -> float:
        """The largest distance between two rows of the data."""
        return largest_distance(self._frame.positions(self._located))

    @derived("_xy", "value", "transform", "excluded", "error_std", "drift")
    def _usable(self) -> Samples:
        """All rows that have what is needed, of all periods, not yet merged."""
        data, index, usable = self.data, self.data.index, np.ones(len(self.data), dtype=bool)
        if self.value is None:
            raise DataError("No variable is chosen. Set value to the name of a column.")
        usable[list(self.excluded)] = False
        drop_gaps(usable, np.isfinite(self._xy.sum(axis=1)), index, "having no location")
        wanted = [self.value, *self.drift]
        wanted += [self.error_std] if isinstance(self.error_std, str) else []
        columns = {name: numbers_in(data, name) for name in wanted}
        for name, column in columns.items():
            drop_gaps(usable, np.isfinite(column), index, f"a missing or infinite {name}")
        if self.value in self.drift:
            raise DataError(f"{self.value} cannot be its own drift. Choose another column.")
        rows = np.flatnonzero(usable)
        values, xy = columns[self.value][rows], self._xy[rows]
        z = transformed(values, self.transform, self.value, index[rows])
        if isinstance(self.error_std, str):
            std = columns[self.error_std][rows]
        else:
            std = np.full(len(rows), self.error_std or 0.0)
        if (std < 0).any():
            raise DataError(f"{self.error_std} has negative values, so it is no measurement error.")
        covariates = np.array([columns[name][rows] for name in self.drift])
        covariates = covariates.reshape(len(self.drift), len(rows)).T
        error = self._transform.error(values, std) ** 2
        return Samples(rows, xy, self._frame.positions(xy), z, error, covariates)

    @derived("time", "day_first")
    def _calendar(self) -> tuple[IntArray, pd.DatetimeIndex]:
        """The period of each row, or -1, and the periods' dates."""
        from ...geodata._reading import parse_dates

        if self.time is None:
            raise DataError("This needs a time column. Choose one.")
        codes, dates = pd.factorize(parse_dates(self.data[self.time], self.day_first), sort=True)
        drop_gaps(np.ones(len(codes), bool), codes >= 0, self.data.index, f"a missing {self.time}")
        if not len(dates):
            raise DataError(f"{self.time} holds no dates. Choose another column.")
        return codes, pd.DatetimeIndex(dates)

    @derived("_calendar")
    def periods(self) -> pd.DatetimeIndex:
        """The dates in the time column, in order. ``period`` is a position among them."""
        return pd.DatetimeIndex([]) if self.time is None else self._calendar[1]

    @derived("_usable", "periods")
    def _by_period(self) -> list[Samples]:
        codes = self._calendar[0][self._usable.rows]
        order = np.argsort(codes, kind="stable")
        starts = np.searchsorted(codes[order], np.arange(len(self.periods) + 1))
        return [self._usable.take(part) for part in np.split(order, starts)[1:-1]]

    @derived("_usable", "_by_period", "period")
    def _unmerged(self) -> Samples:
        if self.time is None:
            return self._usable
        if self.period >= len(self.periods):
            raise DataError(f"period must be below {len(self.periods)}, the number of periods.")
        return self._by_period[self.period]

    @derived("_unmerged")
    def _samples(self) -> Samples:
        samples = self._unmerged.merged(self.data.index)
        if self.time is None:
            check_variation(samples, self.value)
        else:
            check_count(samples, self._sampled_name)
        spread = np.linalg.svd(samples.xy - samples.xy.mean(axis=0), compute_uv=False)
        if spread[1] < 1e-4 * spread[0]:
            notify("The samples lie on one line, so they say nothing about change across it.")
        return samples

    @derived("_usable")
    def _value_range(self) -> tuple[float, float]:
        """The transformed values that the colours span, in every period alike."""
        z = self._usable.z
        if not len(z):
            check_variation(self._usable, self.value)
        # Among many samples, a few extremes would leave all the others one colour.
        low, high = np.quantile(z, [0.005, 0.995] if len(z) > 1000 else [0, 1])
        return (float(low), float(high)) if high > low else (float(z.min()), float(z.max()))

    def _drift_columns(self, xy: FloatArray, covariates: FloatArray) -> FloatArray | None:
        """Join the trend's terms at some points with the covariates there."""
        columns = list(covariates.T)
        if self.trend != "none":
            x, y = ((xy - self._located[0]) / self.max_distance).T
            columns += [x, y] if self.trend == "linear" else [x, y, x * x, x * y, y * y]
        return np.column_stack(columns) if columns else None

    def _with_unit(self, amount: float) -> str:
        return f"{number(amount)} {self._unit(self.value)}".strip()
