"""Regular meshes: square cells in the plane, or Japan's standard mesh (JIS X 0410)."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import shapely
from pyproj import CRS

from ..core._arrays import BoolArray, FloatArray, IntArray, as_choice, as_positive
from ..core._messages import DataError, number
from ..core._work import checkpoint, spans
from ._frame import METRES_PER_DEGREE, WGS84, Frame

MOST_CELLS = 4_000_000
NO_CELL = "No cell is centred in the area to cover. Choose smaller cells."

JAPANESE_LEVELS = {"1st": 1, "2nd": 8, "5x": 16, "3rd": 80, "half": 160}
"""Cells along each side of a 1st-level cell, which spans 40′ of latitude and 1° of longitude."""
_LEVEL_SIZES = {"1st": "80 km", "2nd": "10 km", "5x": "5 km", "3rd": "1 km", "half": "500 m"}
LEVELS_BY_TITLE = {f"Japan {name}, {_LEVEL_SIZES[name]}": name for name in JAPANESE_LEVELS}


@dataclass(frozen=True, eq=False)
class Mesh:
    """A lattice whose rows run from south to north. Cell ``row * columns + column``.

    It lies in the frame's plane, or if ``geographic`` in degrees. ``inside`` is (rows, columns)
    and marks the cells in use; values on a mesh are vectors over those, in the order of `cells`.
    """

    frame: Frame
    origin: tuple[float, float]
    step: tuple[float, float]
    inside: BoolArray
    geographic: bool = False
    level: str | None = None

    @classmethod
    def covering(
        cls,
        frame: Frame,
        shape: shapely.Geometry,
        size: float | str,
        *,
        clip: bool = True,
        geographic: bool | None = None,
    ) -> Self:
        """Lay cells over a geometry in the plane; with ``clip``, use those centred in it.

        ``size`` is a length, or a level of the Japanese mesh. Cells of a frame with chords are
        in degrees, as high as ``size`` is long.
        """
        level = as_choice(size, "mesh level", JAPANESE_LEVELS) if isinstance(size, str) else None
        geographic = (frame.chords if geographic is None else geographic) or level is not None
        low, high = _bounds(frame, shape, geographic)
        if level is not None:
            _check_in_japan(frame, low, high)
            step = np.array([1.0, 2 / 3]) / JAPANESE_LEVELS[level]
        else:
            step = np.full(2, as_positive(size, "The cell size"))
            step /= METRES_PER_DEGREE if geographic else 1
        first = np.floor(low / step + 1e-9)
        counts = np.maximum(np.ceil(high / step - 1e-9) - first, 1)
        check_cell_count(*counts)
        (x, y), (dx, dy) = (first * step).tolist(), step.tolist()
        inside = np.ones(counts[::-1].astype(int), dtype=bool)
        mesh = cls(frame, (x, y), (dx, dy), inside, geographic, level)
        if geographic:
            inside &= np.abs(y + dy * (np.arange(len(inside)) + 0.5))[:, None] < 90
        return mesh.clipped(shape) if clip else mesh

    @classmethod
    def through(cls, frame: Frame, xy: FloatArray) -> tuple[Self, IntArray]:
        """Rebuild the lattice whose cell centres are ``xy``; and give each cell's row of ``xy``."""
        step = np.array([_spacing(axis) for axis in xy.T])
        step = np.where(np.isfinite(step), step, step.min())
        place = (xy - xy.min(axis=0)) / step
        column, row = np.rint(place).astype(np.int64).T
        regular = np.isfinite(step).all() and np.abs(place - np.rint(place)).max() < 0.05
        if not regular or (column.max() + 1.0) * (row.max() + 1.0) > MOST_CELLS:
            raise DataError(
                "The grid's points do not form a regular lattice in the data's CRS. "
                "Give the centres of equal cells."
            )
        source = np.full((row.max() + 1, column.max() + 1), -1)
        source[row, column] = np.arange(len(xy))
        (x, y), (dx, dy) = (xy.min(axis=0) - step / 2).tolist(), step.tolist()
        return cls(frame, (x, y), (dx, dy), source >= 0), source[source >= 0]

    def clipped(self, shape: shapely.Geometry) -> Self:
        """Use only the cells that are centred in a geometry in the plane."""
        shapely.prepare(shape)
        keep = np.zeros(len(self.cells), dtype=bool)
        for part in spans(len(keep), 100_000):
            checkpoint()
            keep[part] = shapely.intersects_xy(shape, *self.centres[part].T)
        if not keep.any():
            raise DataError(NO_CELL)
        return self.keeping(keep)

    def keeping(self, keep: BoolArray | np.bool_) -> Self:
        """Use only some of the cells in use."""
        if keep.all():
            return self
        inside = np.zeros_like(self.inside)
        inside.flat[self.cells[keep]] = True
        return replace(self, inside=inside)

    @property
    def crs(self) -> CRS | None:
        return WGS84 if self.geographic else self.frame.crs

    @cached_property
    def cells(self) -> IntArray:
        """The numbers of the cells in use."""
        return np.flatnonzero(self.inside)

    @property
    def axes(self) -> tuple[FloatArray, FloatArray]:
        """The centres of the columns and of the rows, in `crs`."""
        rows, columns = self.inside.shape
        (x, y), (dx, dy) = self.origin, self.step
        return x + dx * (np.arange(columns) + 0.5), y + dy * (np.arange(rows) + 0.5)

    @property
    def native_centres(self) -> FloatArray:
        """The (m, 2) centres of the cells in use, in `crs`."""
        row, column = np.divmod(self.cells, self.inside.shape[1])
        x, y = self.axes
        return np.column_stack([x[column], y[row]])

    @cached_property
    def centres(self) -> FloatArray:
        """The (m, 2) centres of the cells in use, in the frame's plane."""
        return self.frame.from_map(self.native_centres) if self.geographic else self.native_centres

    @property
    def cell_areas(self) -> FloatArray:
        """The area of each cell in use, in the frame's units squared."""
        area = np.full(len(self.cells), self.step[0] * self.step[1])
        if not self.geographic:
            return area
        latitude, flattening = np.radians(self.native_centres[:, 1]), 0.00669438
        shrink = (1 - flattening) / (1 - flattening * np.sin(latitude) ** 2) ** 2
        return area * METRES_PER_DEGREE**2 * np.cos(latitude) * shrink

    def polygons(self) -> np.ndarray:
        """Give the cells in use as shapely boxes, in `crs`."""
        centres, half = self.native_centres, np.array(self.step) / 2
        return shapely.box(*(centres - half).T, *(centres + half).T)

    def to_grid(self, values: FloatArray) -> FloatArray:
        """Spread a vector over the cells in use onto (rows, columns), with NaN elsewhere."""
        grid = np.full(self.inside.shape, np.nan)
        grid[self.inside] = values
        return grid

    @cached_property
    def _rank(self) -> np.ndarray:
        rank = np.full(self.inside.size + 1, -1, dtype=np.int32)
        rank[self.cells] = np.arange(len(self.cells))
        return rank

    def locate(self, x: FloatArray, y: FloatArray) -> IntArray:
        """Give the position in `cells` of the cell at each point in `crs`, or -1."""
        rows, columns = self.inside.shape
        with np.errstate(invalid="ignore"):
            east = (x - self.origin[0]) % 360 if self.geographic else x - self.origin[0]
        column = np.floor(east / self.step[0])
        row = np.floor((y - self.origin[1]) / self.step[1])
        within = (column >= 0) & (column < columns) & (row >= 0) & (row < rows)
        with np.errstate(invalid="ignore"):
            return self._rank[np.where(within, row * columns + column, -1).astype(np.int64)]

    def locate_points(self, xy: FloatArray) -> IntArray:
        """Like `locate`, for (n, 2) points in the frame's plane."""
        return self.locate(*(self.frame.to_map(xy) if self.geographic else xy).T)

    def outline_at(self, xy: FloatArray) -> shapely.Geometry:
        """Give a box of a cell's size around a (1, 2) point, both in the frame's plane."""
        centre = self.frame.to_map(xy)[0] if self.geographic else xy[0]
        box = shapely.box(*centre - np.divide(self.step, 2), *centre + np.divide(self.step, 2))
        return shapely.transform(box, self.frame.from_map) if self.geographic else box

    def coarsened(self, factor: int) -> Self:
        """Merge ``factor`` x ``factor`` cells into one."""
        rows, columns = self.inside.shape
        padded = np.pad(self.inside, [(0, -rows % factor), (0, -columns % factor)])
        inside = padded[factor // 2 :: factor, factor // 2 :: factor].copy()
        step = (self.step[0] * factor, self.step[1] * factor)
        return replace(self, step=step, inside=inside, level=None)

    def codes(self) -> np.ndarray | None:
        """Give the JIS X 0410 code of each cell in use, or None for another kind of mesh."""
        return None if self.level is None else japanese_codes(self.native_centres, self.level)


def check_cell_count(columns: float, rows: float) -> None:
    if not columns * rows <= MOST_CELLS:
        raise DataError(
            f"This mesh would have {number(columns)} × {number(rows)} cells, and the "
            f"limit is {MOST_CELLS:,}. Choose larger cells."
        )


def japanese_codes(lonlat: FloatArray, level: str) -> np.ndarray:
    """Give the code of the cell that holds each point.

    >>> japanese_codes(np.array([[139.767, 35.681]]), "3rd").tolist()
    ['53394611']
    """
    east = np.floor((lonlat[:, 0] - 100) * 160 + 1e-9).astype(np.int64)
    north = np.floor(lonlat[:, 1] * 240 + 1e-9).astype(np.int64)
    code, digits = north // 160 * 100 + east // 160, 4
    if level != "1st":
        code, digits = code * 100 + north % 160 // 20 * 10 + east % 160 // 20, 6
    if level == "5x":
        code, digits = code * 10 + 1 + north % 20 // 10 * 2 + east % 20 // 10, 7
    if level in ("3rd", "half"):
        code, digits = code * 100 + north % 20 // 2 * 10 + east % 20 // 2, 8
    if level == "half":
        code, digits = code * 10 + 1 + north % 2 * 2 + east % 2, 9
    return np.char.zfill(code.astype(str), digits)


def _bounds(
    frame: Frame, shape: shapely.Geometry, geographic: bool
) -> tuple[FloatArray, FloatArray]:
    if shape is None or shape.is_empty:
        raise DataError("The area to cover is empty.")
    if geographic and shape.length > 0:
        shape = shapely.segmentize(shape, shape.length / 400)
    corners = shapely.get_coordinates(shape)
    if geographic:
        corners = frame.to_map(corners)
        corners = corners[np.isfinite(corners).all(axis=1)]
    return corners.min(axis=0), corners.max(axis=0)


def _check_in_japan(frame: Frame, low: FloatArray, high: FloatArray) -> None:
    if frame.crs is None or low[0] < 100 or high[0] > 180 or low[1] < 0 or high[1] > 66.6:
        raise DataError(
            "Japan's standard mesh covers 100° to 180° E and 0° to 66° N, and these data do not "
            "lie there. Choose a cell size instead."
        )


def _spacing(axis: FloatArray) -> float:
    gaps = np.diff(np.unique(axis))
    gaps = gaps[gaps > 1e-6 * np.ptp(axis)]
    return float(np.ptp(axis) / np.rint(gaps / gaps.min()).sum()) if len(gaps) else np.inf
