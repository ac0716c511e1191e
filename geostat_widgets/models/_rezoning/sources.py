"""The source zones: their shapes in the plane, and the variable that they carry."""

import operator
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from ...core._arrays import BoolArray, FloatArray, IntArray
from ...core._messages import (
    DataError,
    Remedy,
    collecting_notices,
    counted,
    first_few,
    notify,
    pass_on,
    warn,
)
from ...geodata._naming import RowNames
from ...geodata._overlay import NOTABLE_SHARE, kind_of, only, overlaps
from ...geodata._periods import in_last_period
from ...geodata._polygons import repair_polygons
from ...geodata._roles import guess_kind, guess_ratio, numeric_columns
from ...geodata._tables import numbers_in
from .._common import Exclusion
from .._guessing import guessed
from .._live import Among, Part, derived
from .._naming import NameColumns
from .._settings import Choice, Column


def report(rows: RowNames, singular: str, plural: str, rest: str = "") -> None:
    """Give a notice about some labelled rows, if there are any."""
    if len(rows):
        notify(f"{counted(len(rows), singular, plural)} ({first_few(rows)}).{rest}")


@contextmanager
def about(layer: str) -> Iterator[None]:
    """Say which layer the notices and errors of a block are about."""
    try:
        with collecting_notices() as notices:
            yield
    except DataError as error:
        raise DataError(f"{layer}: {error}") from None
    pass_on(layer, notices)


class Sources(Part):
    naming: NameColumns
    exclusion: Exclusion

    value = Column(help="The variable to move to other zones.")
    kind = Choice(
        ("rate", "count"), None, help="A count is shared out among the parts; a rate is averaged."
    )

    def accept(self, data: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        data = in_last_period(data)
        return repair_polygons(data) if kind_of(data) == "polygons" else data

    def set_defaults(self, given: Among) -> None:
        if not given(Sources.value):
            self.value = guessed(self, guess_ratio(self.dataset.roles)[0], Sources.value)

    def follow(self, changed: Among) -> None:
        if changed(Sources.value):
            self.kind = None

    @derived
    def shapes(self) -> np.ndarray:
        return self._in_plane(self.data)

    def _in_plane(self, layer: gpd.GeoDataFrame) -> np.ndarray:
        """Project a layer, keeping long borders along their parallels and meridians."""
        frame, shapes = self.frame, layer.geometry
        if layer.crs is not None and layer.crs.is_geographic:
            shapes = shapes.segmentize(0.5)
        projected = frame.project(shapes)
        if frame.chords:
            areas = shapely.get_dimensions(projected) == 2
            within = frame.project(shapes[areas].representative_point())
            finite = np.isfinite(shapely.get_coordinates(projected[areas])).all()
            if not (finite and shapely.contains(projected[areas], within).all()):
                raise DataError(
                    "The polygons reach all around the globe, and no plane can hold them. "
                    "Work on one part of the world at a time."
                )
        return projected

    def polygons_of(self, layer: gpd.GeoDataFrame) -> np.ndarray:
        """Bring another layer's polygons into the plane."""
        sound = repair_polygons(layer)
        shapes = _mended(self._in_plane(sound), sound)
        self.check_near(shapes)
        return shapes

    def check_near(self, shapes: np.ndarray) -> None:
        if not shapely.STRtree(shapes).query(self.shapes).size:
            raise DataError(
                "The layer lies nowhere near the source zones. Check the file and its CRS."
            )

    @property
    def names(self) -> RowNames:
        return self.naming.names

    def numbers(self, table: gpd.GeoDataFrame, column: Any, excluded: float) -> FloatArray:
        """Give a column of any layer. In the sources' own, excluded rows hold ``excluded``."""
        values = numbers_in(table, column)
        return np.where(self.exclusion.kept(), values, excluded) if table is self.data else values

    def names_in(self, table: gpd.GeoDataFrame) -> RowNames:
        return self.names if table is self.data else RowNames.guessed(table)

    @derived
    def geometry(self) -> str:
        return kind_of(self.data)

    @derived
    def polygons(self) -> np.ndarray:
        if self.geometry != "polygons":
            raise DataError(
                f"Source zones must be polygons, and these data are {self.geometry}. Open "
                "polygons, or summarise these on a mesh: choose a statistic, and no target."
            )
        # Projecting can make a narrow inlet cross itself.
        with about("Sources"):
            return _mended(self.shapes, self.data)

    @derived
    def _overlapping(self) -> IntArray:
        """The (2, pairs) rows of the sources that overlap."""
        return np.array(overlaps(self.polygons, NOTABLE_SHARE), dtype=np.int64)

    @derived
    def values(self) -> FloatArray:
        if self.value is None:
            columns = first_few(numeric_columns(self.dataset.roles), 30)
            offer = f": {columns}" if columns else ""
            raise DataError(f"No variable is chosen. Set value to a column of numbers{offer}.")
        values = self.numbers(self.data, self.value, np.nan)
        return np.where(np.isfinite(values), values, np.nan)

    @derived
    def known(self) -> bytes:
        """Which sources take part: as bytes, so that a variable with like gaps reuses the atoms."""
        known, kept, pairs = np.isfinite(self.values), self.exclusion.kept(), self._overlapping
        rows = np.unique(pairs[:, kept[pairs].all(axis=0)])
        effect = " Where they do, counts add up and rates are averaged."
        report(self.names[rows], "", "source zones overlap one another", effect)
        report(
            self.names[kept & ~known],
            f"source zone has no {self.value}, and is left out",
            f"source zones have no {self.value}, and are left out",
        )
        known &= ~shapely.is_missing(self.polygons)
        if not kept.any():
            raise DataError("Every source zone is excluded. Restore some.")
        if not known.any():
            raise DataError(f"No source zone has a value of {self.value}. Choose another variable.")
        return known.tobytes()

    @derived
    def used_kind(self) -> str:
        if self.kind is not None:
            return self.kind
        _ = self.values
        kind = guess_kind(self.dataset.roles, self.value)
        if kind.doubtful:
            other = kind.others[0]
            warn(
                f"{kind.reason} A count is shared out among zones, and a rate is averaged.",
                Remedy(f"Take it as a {other}", {"kind": other}),
            )
        else:
            notify(kind.reason)
        return kind.answer

    def refuse(self, wrong: BoolArray, what: str, remedy: str) -> None:
        if wrong.any():
            zones = counted(int(wrong.sum()), "source zone")
            rows = first_few(self.names[wrong])
            raise DataError(f"{self.value} is {what} in {zones} ({rows}), {remedy}")


def _mended(shapes: np.ndarray, sound: gpd.GeoDataFrame) -> np.ndarray:
    """Mend the polygons of a repaired layer that projecting has made invalid."""
    if all(map(operator.is_, shapes, np.asarray(sound.geometry.values))):
        return shapes
    lost = ~shapely.is_missing(shapes) & ~np.isfinite(shapely.bounds(shapes)).all(axis=1)
    if lost.any():
        raise DataError(
            f"{counted(int(lost.sum()), 'polygon lies', 'polygons lie')} too far from the source "
            "zones to be projected with them. Check the layer's CRS."
        )
    faulty = ~shapely.is_missing(shapes) & ~shapely.is_valid(shapes)
    if not faulty.any():
        return shapes
    notify(f"{counted(int(faulty.sum()), 'polygon was', 'polygons were')} mended after projecting.")
    valid = shapely.make_valid(shapes, method="structure", keep_collapsed=False)
    return only(valid, shapely.area(valid) > 0)
