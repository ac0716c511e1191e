"""Numbers that are no amounts, turned into ones that can be kriged: bearings and class codes."""

import numpy as np

from ...core._arrays import FloatArray
from ...core._messages import DataError
from ...core._oddities import unwrapped
from ...geodata._tables import as_label
from .._live import Among, Part
from .._settings import Choice, Number

Limits = tuple[float | None, float | None]
_SIDES = {"east": np.sin, "north": np.cos}


class Recoding(Part):
    bearing = Choice(
        ("unwrapped", *_SIDES),
        None,
        help="For directions in degrees: count them through north, or take one component.",
    )
    category = Number(None, help="For class codes: map the chance of this class.")

    def follow(self, changed: Among) -> None:
        if changed(Recoding.bearing) and self.bearing is not None:
            self.category = None
        elif changed(Recoding.category) and self.category is not None:
            self.bearing = None

    def apply(self, values: FloatArray, column: object) -> FloatArray:
        if self.category is not None:
            if self.bearing is not None:
                raise DataError("A variable is a bearing or a class. Set only one of them.")
            if self.category not in values:
                raise DataError(f"No row of {column} is {as_label(self.category)}. Choose another.")
            return np.where(np.isfinite(values), values == self.category, np.nan)
        if self.bearing is None:
            return values
        degrees = np.where(np.isfinite(values), values, np.nan)
        side = _SIDES.get(self.bearing)
        return unwrapped(degrees) if side is None else side(np.radians(degrees))

    def name(self, column: object) -> str | None:
        """Name the new variable, unless it is still the column in its own unit."""
        if self.category is not None:
            return f"chance of {column} {as_label(self.category)}"
        return f"{self.bearing} part of {column}" if self.bearing in _SIDES else None

    @property
    def limits(self) -> Limits | None:
        if self.category is not None:
            return 0.0, 1.0
        if self.bearing is None:
            return None
        return (-1.0, 1.0) if self.bearing in _SIDES else (None, None)
