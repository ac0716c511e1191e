"""Where a map opens: as close as its data allow, with none of them under the legend."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ...core._arrays import FloatArray
from ...figures._maps import TILE, Canvas

MOST_ZOOM = 24
ZOOM_STEP = 0.25
_LONE_POINT_ZOOM = 16.0
_STEPS_BACK = 4
"""How far to zoom out for the legend's sake. Any farther would cost more than it hides."""
_NARROW = 520
"""Up to this width, map.css puts the legend under the map."""
_SHIFTS = np.stack(np.meshgrid(*[np.linspace(0, 1, 17)] * 2), axis=-1).reshape(-1, 2)


@dataclass(frozen=True, eq=False)
class Extent:
    """Points to be shown, in world coordinates, with a share of the view to spare on each side."""

    centre: FloatArray
    span: FloatArray
    margin: float
    south_east: FloatArray
    """The offsets from the centre of those points that have no other to their south-east."""

    @classmethod
    def of(cls, world: FloatArray, margin: float) -> Self:
        centre = (world.min(axis=0) + world.max(axis=0)) / 2
        from_east = world[np.argsort(-world[:, 0])]
        outermost = from_east[:, 1] >= np.maximum.accumulate(from_east[:, 1])
        return cls(centre, np.ptp(world, axis=0), margin, from_east[outermost] - centre)

    def is_under(self, view: Canvas, legend: FloatArray) -> bool:
        """Tell whether a box at the bottom right of a view covers any of the points."""
        corner = np.subtract(view.shape[::-1], legend)
        return bool((view.pixels(self.centre + self.south_east) > corner).all(axis=1).any())

    def view(
        self, size: tuple[float, float], legend: tuple[float, float]
    ) -> tuple[FloatArray, float]:
        """Give centre and zoom. ``legend`` is the pixels to keep clear at the bottom right."""
        room = np.multiply(size, 1 - 2 * self.margin)
        share = float((self.span * TILE / room).max())
        if not share:
            return self.centre, _LONE_POINT_ZOOM
        closest = np.clip(np.floor(-np.log2(share) / ZOOM_STEP) * ZOOM_STEP, 0, MOST_ZOOM)
        if size[0] <= _NARROW:
            return self.centre, float(closest)
        clear = np.asarray(legend)
        # Where the whole right side can be had for nothing, any taller legend fits too.
        tries = [(closest, np.array([clear[0], size[1]]))]
        tries += [(max(closest - ZOOM_STEP * k, 0), clear) for k in range(1 + _STEPS_BACK)]
        for zoom, box in tries:
            scale, corner = TILE * 2.0**zoom, np.divide(size, 2) - box
            shifts = _SHIFTS * np.maximum(room - self.span * scale, 0) / 2
            for shift in shifts[np.argsort(np.hypot(*shifts.T), kind="stable")]:
                if not (self.south_east * scale - shift > corner).all(axis=1).any():
                    return self.centre + shift / scale, float(zoom)
        return self.centre, float(closest)
