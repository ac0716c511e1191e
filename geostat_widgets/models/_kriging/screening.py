"""Warnings about the samples: a stray place, a wild value, skew, bearings, classes and depths."""

from functools import partial
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...core._arrays import FloatArray, IntArray
from ...core._locations import Locations
from ...core._messages import Caution, Remedy, Rereading, counted, first_few, notify, number
from ...core._oddities import (
    behaves_as_bearing,
    cure_for_skew,
    declustered_skewness,
    nearest_others,
    turn_share,
    unwrapped,
    wild_values,
)
from ...core._transforms import skewness
from ...geodata._numbering import without_rows
from ...geodata._origin import digest
from ...geodata._tables import as_label, numbers_in
from .._common import Exclusion
from .._live import Among, Part, derived
from .calendar import Calendar
from .recoding import Recoding
from .samples import Samples, Sampling
from .variography import Variography

_CURES = {"log": "the log", "sqrt": "the square root", "normal": "normal scores"}
_EVEN_SKEW = 1.3
_LAYERED_SHARE = 0.1
"""Of the places. Fewer with several depths are mere repeats."""


class Screening(Part):
    calendar: Calendar
    exclusion: Exclusion
    recoding: Recoding
    sampling: Sampling
    variography: Variography

    def follow(self, changed: Among) -> None:
        # Bins that reached to a stray place would hold all other pairs in the first.
        has_stray = changed(Exclusion.excluded) and len(self.sampling.strays)
        if has_stray and self.variography.used_cutoff > self.sampling.max_distance:
            self.variography.cutoff = self.variography.width = None

    @derived
    def findings(self) -> tuple[Caution, ...]:
        values = self.of_values or self._skew
        found = tuple(filter(None, [self._stray(), self._depths(), self._outside(), values]))
        for finding in found:
            notify(finding)
        return found

    @derived
    def of_values(self) -> Caution | None:
        """What would be the cause of any skew, and of anything odd on the map."""
        return self._bearings() or self._classes() or self._wild()

    def _called(self, rows: IntArray) -> str:
        return first_few(self.sampling.naming.names[rows])

    def _leaving_out(self, rows: IntArray, label: str = "") -> Remedy:
        label = label or ("Exclude it" if len(rows) == 1 else "Exclude them")
        return Remedy(label, {"excluded": (*self.exclusion.excluded, *rows.tolist())})

    def _stray(self) -> Caution | None:
        strays = self.sampling.strays
        if not len(rows := strays[self.exclusion.kept()[strays]]):
            return None
        xy, positions = self.sampling.xy, self.frame.positions
        rest = np.nanmedian(np.delete(xy, strays, axis=0), axis=0, keepdims=True)
        gap = np.linalg.norm(positions(xy[rows]) - positions(rest), axis=1).min()
        one, remedy = len(rows) == 1, self._leaving_out(rows)
        called = self._called(rows)
        # Without the rows, the plane, the map's view and the sliders all fit the survey again.
        data = self.dataset.as_read
        again = partial(_without, data, rows, called)
        return Caution(
            f"{called} {'lies' if one else 'lie'} {self.frame.length(gap)} from the other samples, "
            f"which stretches the bins and the mesh. Check the coordinates, or exclude "
            f"{'it' if one else 'them'}.",
            Remedy(remedy.label, remedy.settings, rereading=Rereading(again, digest(data))),
        )

    @derived
    def _near(self) -> IntArray:
        _ = self.sampling.samples
        return nearest_others(self.sampling.unmerged.positions)

    @property
    def _values(self) -> FloatArray:
        return self.sampling.values[self.sampling.unmerged.rows]

    def _bearings(self) -> Caution | None:
        if self.recoding.bearing in ("east", "north") or self.recoding.category is not None:
            return None
        values, near, name = self._values, self._near, self.sampling.value
        is_named = self.dataset.roles[name].role == "bearing" or self.recoding.bearing is not None
        if not (is_named or behaves_as_bearing(values, near)) or not turn_share(values, near):
            return None
        start = (
            f"{name} looks like a direction, and kriging takes the mean of 350° and 10° as 180°."
        )
        if not turn_share(unwrapped(values), near):
            remedy = Remedy("Count through north", {"bearing": "unwrapped", "transform": "none"})
            return Caution(
                f"{start} Count the degrees through north, so that 350° is −10°.", remedy
            )
        remedy = Remedy("Map the north part", {"bearing": "north", "transform": "none"})
        return Caution(f"{start} Map its north and east parts, one at a time.", remedy)

    def _classes(self) -> Caution | None:
        column = self.dataset.roles[self.sampling.value]
        if column.role not in ("class", "identifier") or self.recoding.limits is not None:
            return None
        codes, counts = np.unique(
            self.sampling.values[self.sampling.usable.rows], return_counts=True
        )
        # A few small numbers from 0, under a name that says nothing, are as likely counts.
        is_code = column.named or (column.role == "class" and codes[0] > 0)
        if not is_code or not 2 < len(codes) <= counts.sum() / 2:
            return None
        commonest = float(codes[counts.argmax()])
        first, between, last = map(as_label, codes[:3].tolist())
        return Caution(
            f"{column.name} looks like class codes, and kriging puts class {between} between "
            f"{first} and {last}. Map the chance of one class at a time.",
            Remedy(
                f"Map class {as_label(commonest)}", {"category": commonest, "transform": "none"}
            ),
        )

    def _wild(self) -> Caution | None:
        samples = self.sampling.unmerged
        if self.sampling.transform == "normal":
            return None
        # The test allows for a long tail only in values that may have one.
        shift = 0 if self.sampling.transform != "log" else 2 * np.abs(samples.z).max()
        odd = wild_values(samples.positions, samples.z - shift, self._near)
        if len(odd) and self.sampling.drift:
            residuals = self.sampling.residuals(samples)
            odd = np.intersect1d(odd, wild_values(samples.positions, residuals, self._near))
        if len(odd) and self.calendar.time is not None:
            # A shower at one station is no error, if other days have had the like.
            rest = self.sampling.usable.z[~np.isin(self.sampling.usable.rows, samples.rows[odd])]
            low, high = np.quantile(rest, [0.001, 0.999])
            odd = odd[(samples.z[odd] < low) | (samples.z[odd] > high)]
        if not len(odd):
            return None
        rows, values, one = samples.rows[odd], self._values, len(odd) == 1
        around = first_few(map(number, np.median(values[self._near[odd]], axis=1)))
        return Caution(
            f"{self._called(rows)} {'has' if one else 'have'} {self.sampling.value} "
            f"{first_few(map(number, values[odd]))}, where samples nearby have about {around}. "
            f"That distorts the variogram and the map. Check or exclude {'it' if one else 'them'}.",
            self._leaving_out(rows),
        )

    @derived
    def _skew(self) -> Caution | None:
        if self.sampling.transform != "none" or self.recoding.limits is not None:
            return None
        usable = self.sampling.usable
        if (cure := cure_for_skew(usable.z)) is None:
            return None
        evenly = declustered_skewness(usable.xy, usable.z) * np.sign(skewness(usable.z))
        if evenly < _EVEN_SKEW or cure_for_skew(self._unexplained(usable)) is None:
            return None
        return Caution(
            f"{self.sampling.value} is strongly skewed (skewness {number(skewness(usable.z), 2)}), "
            f"so a few extreme values rule the map and its intervals. Use {_CURES[cure]}: "
            f'transform="{cure}".',
            Remedy(f"Use {_CURES[cure]}", {"transform": cure}),
        )

    def _unexplained(self, samples: Samples) -> FloatArray:
        """A drift may account for a skew, and so may a few periods that are high everywhere."""
        z = self.sampling.residuals(samples) if self.sampling.drift else samples.z
        if self.calendar.time is None:
            return z
        periods = pd.Series(z).groupby(self.calendar.dated[0][samples.rows])
        scaled = ((z - periods.transform("mean")) / periods.transform("std")).to_numpy()
        return scaled[np.isfinite(scaled)]

    def _outside(self) -> Caution | None:
        if self.sampling.bounds is None:
            return None
        rows, (least, most) = self.sampling.usable.rows, self.sampling.limits
        values = self.sampling.values[rows]
        if not len(rows := rows[(values < least) | (values > most)]):
            return None
        return Caution(
            f"{self._called(rows)} {'lies' if len(rows) == 1 else 'lie'} outside the bounds, so "
            "the map is cut off there. Check the values, or change the bounds.",
            Remedy("Remove the bounds", {"bounds": None}),
        )

    def _levels(self) -> dict[Any, FloatArray]:
        """Give each column that may tell depths, as numbers that grow downwards."""
        levels = {}
        for column in self.dataset.roles.having():
            if column.name == self.sampling.value or column.name in self.dataset.roles.repeated:
                continue
            if column.says("depth") and not column.sample.numeric:
                levels[column.name] = pd.factorize(self.data[column.name])[0].astype(np.float64)
            elif column.says("depth"):
                levels[column.name] = np.abs(numbers_in(self.data, column.name))
            elif column.says("z", "height") and column.sample.numeric:
                levels[column.name] = -numbers_in(self.data, column.name)
        shapes = np.asarray(self.data.geometry.values)
        return levels | (
            {"the points' z": -shapely.get_z(shapes)} if shapely.has_z(shapes).any() else {}
        )

    def _depths(self) -> Caution | None:
        usable = self.sampling.usable
        if len(self.sampling.unmerged) == len(self.sampling.samples):
            return None
        period = self.calendar.dated[0][usable.rows] if self.calendar.time is not None else 0
        place = Locations.of(np.column_stack([usable.xy, np.zeros(len(usable)) + period])).of_row
        for name, level in self._levels().items():
            depth = pd.Series(level[usable.rows])
            deeper = (depth > depth.groupby(place).transform("min")).to_numpy()
            layered = len(np.unique(place[deeper]))
            if layered > _LAYERED_SHARE * (place.max() + 1):
                return Caution(
                    f"{counted(layered, 'place has', 'places have')} samples at several depths "
                    f"({name}), and the map averages them. Map one depth at a time.",
                    self._leaving_out(usable.rows[deeper], "Keep the top samples"),
                )
        return None


def _without(data: gpd.GeoDataFrame, rows: IntArray, called: str) -> gpd.GeoDataFrame:
    rest = without_rows(data, rows)
    left_out = (
        f"{called}, far from the other samples, {'was' if len(rows) == 1 else 'were'} removed."
    )
    rest.attrs["notices"] = (*data.attrs.get("notices", ()), left_out)
    return rest
