"""The suspected sources: as they were given, and as they stand after moving and adding."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import compress
from numbers import Integral
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ...core._arrays import BoolArray, FloatArray, IntArray
from ...core._messages import DataError, counted, first_few, notify, pass_on
from ...geodata._frame import Frame
from ...geodata._naming import RowNames
from ...geodata._roles import Roles, guess_label
from ...geodata._tables import as_label
from .._live import Among, Part, Setting, derived
from .._settings import Layer, Numbers, Switch, Whole

_NO_SOURCES = "There are no sources. Bring a file of them, or add one."


@dataclass(frozen=True, eq=False)
class Sources:
    """Sources in the frame's plane. ``numbers`` are rows of the layer; added ones count on."""

    numbers: IntArray
    xy: FloatArray
    names: list[str]
    index: pd.Index

    def __len__(self) -> int:
        return len(self.numbers)

    def take(self, which: BoolArray) -> "Sources":
        names = list(compress(self.names, which))
        return Sources(self.numbers[which], self.xy[which], names, self.index[which])


EMPTY_SOURCES = Sources(np.arange(0), np.empty((0, 2)), [], pd.RangeIndex(0))


class SourceEdits(Setting[tuple[tuple[Any, ...], ...]]):
    """Entries (number, x, y) that place a source, and (number,) that remove one."""

    def validate(self, model: Any, value: Any) -> tuple[tuple[Any, ...], ...]:
        wanted = "a sequence of (number, x, y) to place a source, or (number,) to remove one"
        if not isinstance(value, Iterable):
            raise self.refuse(value, wanted)
        place, edits = Numbers(None, length=2, help=""), {}
        place.name = "The place of a source"
        for entry in value:
            number, *xy = (list(entry) if isinstance(entry, Iterable) else []) or [None]
            if not isinstance(number, Integral) or not 0 <= int(number) < 2**31:
                raise self.refuse(value, wanted)
            edits[int(number)] = place.validate(model, xy) if xy else ()
        return tuple((number, *edits[number]) for number in sorted(edits))


def _names_of(layer: gpd.GeoDataFrame) -> list[str]:
    """Name each row by a column of text, else by a column of numbers that identifies it."""
    roles, plain = Roles(layer), [f"Source {row + 1}" for row in range(len(layer))]
    if (name := guess_label(roles).column) is None:
        return plain
    prefix = f"{name} " * roles[name].sample.numeric
    pairs = zip(layer[name], plain, strict=True)
    return [own if pd.isna(cell) else prefix + as_label(cell) for cell, own in pairs]


def points_of(
    layer: gpd.GeoDataFrame, frame: Frame, what: str, names: RowNames | None = None
) -> FloatArray:
    """Give a point in the plane for each row, NaN if it has none, with notices."""
    if not layer.geom_type.dropna().eq("Point").all():
        notify(f"Among the {what}s, each line, polygon or multipoint stands for one point.")
    xy = frame.points(layer)
    if len(lost := np.flatnonzero(~np.isfinite(xy).all(axis=1))):
        rows = counted(len(lost), f"{what} is", f"{what}s are")
        names = RowNames.guessed(layer) if names is None else names
        notify(f"{rows} left out for having no location ({first_few(names[lost])}).")
    return xy


class Siting(Part):
    sources = Layer(help="The places that are suspected of causing the events.")
    source_edits = SourceEdits((), help="Sources that were moved, added or removed.")
    selected_source = Whole(None, help="The number of the clicked source.")
    adding = Switch(False, help="Press this, then click the map where the source should be.")
    adding.tag(private=True)

    def follow(self, changed: Among) -> None:
        if changed(Siting.sources):
            self.reset_sources()

    def move_source(self, number: int, x: float, y: float) -> None:
        """Put the source in row ``number`` of `sources` at a place in the data's CRS."""
        self.source_edits = (*self.source_edits, (self._existing(number), x, y))

    def add_source(self, x: float, y: float) -> int:
        """Add a source at a place in the data's CRS, and give its number."""
        given = 0 if self.sources is None else len(self.sources)
        number = max([given, *(edit[0] + 1 for edit in self.source_edits)])
        self.source_edits = (*self.source_edits, (number, x, y))
        return number

    def remove_source(self, number: int) -> None:
        """Take the source in row ``number`` of `sources`, or an added one, out."""
        with self.at_once():
            self.source_edits = (*self.source_edits, (self._existing(number),))
            if self.selected_source == number:
                self.selected_source = None

    def reset_sources(self) -> None:
        """Undo all moving, adding and removing."""
        with self.at_once():
            self.source_edits, self.selected_source = (), None

    def toggle(self, number: int) -> None:
        self.selected_source = None if number == self.selected_source else number

    def _existing(self, number: int) -> int:
        numbers = self.placed.numbers.tolist()
        if not isinstance(number, Integral) or number not in numbers:
            others = f"Choose from {first_few(numbers, 15)}." if numbers else _NO_SOURCES
            raise DataError(f"There is no source number {number!r}. {others}")
        return number

    @derived
    def given(self) -> Sources:
        if self.sources is None or not len(self.sources):
            return EMPTY_SOURCES
        pass_on("Sources", self.sources.attrs.get("notices", ()))
        xy = points_of(self.sources, self.frame, "source")
        return Sources(np.arange(len(xy)), xy, _names_of(self.sources), self.sources.index)

    @derived
    def placed(self) -> Sources:
        given, count = self.given, len(self.given)
        places = dict(enumerate(given.xy))
        for number, *place in self.source_edits:
            places[number] = np.full(2, np.nan)
            if place:
                places[number] = self.frame.from_crs(np.array([place]), self.data.crs)[0]
                if not np.isfinite(places[number]).all():
                    notify(f"Source number {number} is left out: it was put off the Earth.")
        numbers = np.array([n for n, xy in places.items() if np.isfinite(xy).all()], dtype=np.int64)
        kept, added = numbers[numbers < count], numbers[numbers >= count]
        new_names = [f"New source {number - count + 1}" for number in added]
        index = given.index[kept]
        if len(added):
            numbered = given.index.equals(pd.RangeIndex(count))
            index = index.append(pd.Index(added if numbered else new_names))
        xy = np.array([places[number] for number in numbers]).reshape(-1, 2)
        return Sources(numbers, xy, [given.names[row] for row in kept] + new_names, index)

    @derived
    def has_any(self) -> bool:
        return len(self.placed) > 0

    @property
    def selected(self) -> Sources:
        return self.placed.take(self.placed.numbers == self.selected_source)

    @property
    def some(self) -> Sources:
        if not self.has_any:
            raise DataError(_NO_SOURCES)
        return self.placed
