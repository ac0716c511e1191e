"""The coordinates of a printed map, and the way to them from the frame's plane."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from pyproj import CRS, Geod

from ...core._arrays import FloatArray
from ...geodata._frame import WGS84, Frame, transformer

Box = tuple[float, float, float, float]
"""West, south, east, north."""
_GEOD = Geod(ellps="WGS84")
_MARGIN = 0.03
_FLATTEST, _TALLEST = 0.3, 2.0


def _between(source: CRS | None, target: CRS | None, xy: FloatArray) -> FloatArray:
    assert source is not None and target is not None
    x, y = (axis.tolist() if len(xy) == 1 else axis for axis in np.array(xy, dtype=float).T)
    moved = np.column_stack(transformer(source, target).transform(x, y))
    return np.where(np.isfinite(moved), moved, np.nan)


@dataclass(frozen=True)
class Sheet:
    """``eastings`` are the data's own, which tell whether they count longitudes from 0 to 360."""

    frame: Frame
    crs: CRS | None
    eastings: tuple[float, float]

    @cached_property
    def turn(self) -> float | None:
        """A full circle in the units of a geographic CRS; None for any other."""
        if self.crs is None or not self.crs.is_geographic:
            return None
        return float(round(2 * np.pi / self.crs.axis_info[0].unit_conversion_factor, 6))

    @cached_property
    def _meridian(self) -> float:
        assert self.turn is not None
        (west, east), source = self.eastings, self.frame.source_crs
        if source is None or not source.is_geographic:
            west = east = self.frame.meridian
        own = float(self.from_degrees(np.array([self.frame.centre]), wrap=False)[0, 0])
        if east - west <= self.turn / 2:
            return (west + east) / 2
        if self.frame.all_around or self.frame.chords:
            around = self.frame.all_around or east - west > 0.97 * self.turn
            own = (self.turn / 2 if east > 0.51 * self.turn else 0.0) if around else own
        return own % self.turn if east > 0.51 * self.turn or abs(own) > self.turn / 3 else own

    def _wrapped(self, xy: FloatArray) -> FloatArray:
        if self.turn is not None:
            xy[:, 0] -= self.turn * np.round((xy[:, 0] - self._meridian) / self.turn)
        return xy

    def place(self, xy: FloatArray) -> FloatArray:
        """Bring (n, 2) points of the plane onto the sheet."""
        if self.frame.crs is None or self.crs is None or self.crs == self.frame.crs:
            return xy
        return self._wrapped(_between(self.frame.crs, self.crs, xy))

    def to_plane(self, xy: FloatArray) -> FloatArray:
        return self.frame.from_crs(xy, self.crs)

    def to_degrees(self, xy: FloatArray) -> FloatArray:
        return _between(self.crs, WGS84, xy)

    def from_degrees(self, lonlat: FloatArray, wrap: bool = True) -> FloatArray:
        xy = _between(WGS84, self.crs, lonlat)
        return self._wrapped(xy) if wrap else xy

    def corners(self, lines: Any) -> tuple[FloatArray, np.ndarray]:
        """Give the corners of single lines or rings, and where each line starts among them."""
        counts = shapely.get_num_coordinates(lines)
        xy, starts = self.place(shapely.get_coordinates(lines)), np.append(0, np.cumsum(counts))
        if self.turn is not None and len(xy):
            # A line that meets the sheet's edge goes on beyond it, and not back across the world.
            leaps = np.abs(np.diff(xy[:, 0])) > self.turn / 2
            for k in np.unique(np.searchsorted(starts, np.flatnonzero(leaps), "right") - 1):
                x = np.unwrap(xy[starts[k] : starts[k + 1], 0], period=self.turn)
                x -= self.turn * np.round((x.mean() - self._meridian) / self.turn)
                xy[starts[k] : starts[k + 1], 0] = x
        return xy, starts

    def aspect(self, box: Box) -> float:
        """Give the length on paper of a step in y over that of one in x, as geopandas does."""
        if self.turn is None:
            return 1.0
        return float(1 / max(np.cos((box[1] + box[3]) * np.pi / self.turn), 0.15))

    def view(self, xy: FloatArray) -> Box:
        """Frame some points of the sheet, in a box that is neither a sliver nor a speck."""
        xy = xy[np.isfinite(xy).all(axis=1)]
        low, high = xy.min(axis=0), xy.max(axis=0)
        aspect = self.aspect((low[0], low[1], high[0], high[1]))
        sides = (high - low) * (1, aspect)
        longest = sides.max() or (1.0 if self.turn is None else 1e-3)
        width, height = sides + 2 * _MARGIN * longest
        half = (
            np.array([max(width, height / _TALLEST), max(height, width * _FLATTEST) / aspect]) / 2
        )
        (west, south), (east, north) = (low + high) / 2 - half, (low + high) / 2 + half
        if self.turn is not None:
            south, north = max(south, -self.turn / 4), min(north, self.turn / 4)
            spare = min(max(east - west - self.turn, 0) / 2, low[0] - west)
            west, east = west + spare, east - spare
        return float(west), float(south), float(east), float(north)

    def ground(self, xy: FloatArray, step: float) -> FloatArray:
        """Give the true length of one unit of x at some places: metres, or the data's own units."""
        if self.crs is None:
            return np.ones(len(xy))
        ends = (self.to_degrees(np.add(xy, (side * step / 2, 0))) for side in (-1, 1))
        return np.asarray(_GEOD.inv(*np.hstack([*ends]).T.tolist())[2]) / step

    def north(self, xy: FloatArray) -> FloatArray:
        """Give the direction of true north at some places, in degrees clockwise from up."""
        if self.turn is not None:
            return np.zeros(len(xy))
        lonlat = self.to_degrees(xy)
        step = self.from_degrees(np.add(lonlat, (0, 1e-4))) - self.from_degrees(lonlat)
        return np.degrees(np.arctan2(*step.T))


def lattice(box: Box, count: int) -> FloatArray:
    """Spread ``count`` x ``count`` points over a box, from its edges inwards."""
    axes = np.linspace(box[0], box[2], count), np.linspace(box[1], box[3], count)
    return np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)


def pixel_places(box: Box, shape: tuple[int, int], pixels: np.ndarray) -> FloatArray:
    """Give the places of (n, 2) columns and rows of a picture that fills a box from the south."""
    return box[:2] + pixels * np.subtract(box[2:], box[:2]) / shape[::-1]


def pixel_shape(box: Box, aspect: float, longest: int) -> tuple[int, int]:
    sides = np.array([(box[3] - box[1]) * aspect, box[2] - box[0]])
    rows, columns = np.maximum(np.rint(longest * sides / sides.max()), 1).astype(int).tolist()
    return rows, columns
