"""The pixels of the current view, in Web Mercator, where Leaflet puts an image exactly."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ...core._arrays import FloatArray

TILE = 256
_FARTHEST_LATITUDE = 85.0511287798


def to_world(lonlat: ArrayLike) -> FloatArray:
    """Give (n, 2) Web Mercator coordinates, from 0 to 1 eastwards and southwards."""
    lon, lat = np.asarray(lonlat, dtype=np.float64).reshape(-1, 2).T
    north = np.arcsinh(np.tan(np.radians(np.clip(lat, -_FARTHEST_LATITUDE, _FARTHEST_LATITUDE))))
    return np.column_stack([lon / 360 + 0.5, 0.5 - north / (2 * np.pi)])


def from_world(world: ArrayLike) -> FloatArray:
    x, y = np.asarray(world, dtype=np.float64).reshape(-1, 2).T
    return np.column_stack([(x - 0.5) * 360, np.degrees(np.arctan(np.sinh(np.pi * (1 - 2 * y))))])


@dataclass(frozen=True)
class Canvas:
    """A block of pixels, on a world that is ``scale`` pixels wide."""

    left: int
    top: int
    columns: int
    rows: int
    scale: float

    @classmethod
    def of_view(
        cls, centre: FloatArray, zoom: float, size: tuple[float, float], margin: float = 0.0
    ) -> Self:
        scale, (width, height) = TILE * 2.0**zoom, np.multiply(size, 1 + 2 * margin)
        left, top = centre * scale - (width / 2, height / 2)
        top, bottom = np.clip([top, top + height], 0, scale)
        return cls(round(left), round(top), int(width), max(1, int(bottom - top)), scale)

    def denser(self, density: int) -> Self:
        sides = ("left", "top", "columns", "rows", "scale")
        return replace(self, **{side: density * getattr(self, side) for side in sides})

    def holds(self, other: "Canvas") -> bool:
        return (
            self.scale == other.scale
            and self.left <= other.left <= self.left + self.columns - other.columns
            and self.top <= other.top <= self.top + self.rows - other.rows
        )

    def around(self, pixels: FloatArray, margin: float = 2) -> Self:
        """Crop to what holds some (n, 2) pixel positions, so that a picture stays small."""
        pixels, size = pixels[np.isfinite(pixels).all(axis=1)], (self.columns, self.rows)
        if not len(pixels):
            return replace(self, columns=1, rows=1)
        left, top = np.clip(pixels.min(axis=0) - margin, 0, np.subtract(size, 1)).astype(int)
        right, bottom = np.clip(pixels.max(axis=0) + margin + 1, (left + 1, top + 1), size)
        columns, rows = int(right - left), int(bottom - top)
        return replace(self, left=self.left + left, top=self.top + top, columns=columns, rows=rows)

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    @property
    def bounds(self) -> list[list[float]]:
        """South, west and north, east."""
        return self.lonlat([[0, self.rows], [self.columns, 0]])[:, ::-1].tolist()

    def pixels(self, world: FloatArray) -> FloatArray:
        return world * self.scale - (self.left, self.top)

    def world(self, pixels: ArrayLike) -> FloatArray:
        return np.add(pixels, (self.left, self.top)) / self.scale

    def lonlat(self, pixels: ArrayLike) -> FloatArray:
        return from_world(self.world(pixels))
