"""The panels that the dashboard can offer. Each is imported when it is first opened."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module

import geopandas as gpd
import shapely

from ..geodata._reading import value_columns
from ..panels._panel import Panel


@dataclass(frozen=True)
class Contents:
    """What decides which panels suit some data."""

    areas: bool
    numbers: bool

    @classmethod
    def of(cls, data: gpd.GeoDataFrame) -> "Contents":
        areas = bool((shapely.get_dimensions(data.geometry.values) == 2).any())
        return cls(areas, bool(value_columns(data)))


@dataclass(frozen=True)
class Entry:
    name: str
    """What precedes Model and Panel in the public names."""
    purpose: str
    suits: Callable[[Contents], bool]

    @property
    def panel(self) -> type[Panel]:
        return getattr(import_module(__name__.partition(".")[0]), f"{self.name}Panel")


def _valued_areas(contents: Contents) -> bool:
    return contents.areas and contents.numbers


PANELS = {
    "Kriging": Entry(
        "Kriging", "Map a variable between its samples.", lambda c: c.numbers and not c.areas
    ),
    "Areas": Entry("Area", "Map areas by class, and find those that stand out.", _valued_areas),
    "Autocorrelation": Entry(
        "Autocorrelation", "Test whether neighbours are alike, and where.", lambda c: c.numbers
    ),
    "Scan": Entry("Scan", "Search for clusters of cases.", _valued_areas),
    "Power": Entry("Power", "Plant a cluster, and see how well scans find it.", _valued_areas),
    "Change zones": Entry("Areal", "Move values from these zones to others.", _valued_areas),
    "Point pattern": Entry(
        "PointPattern", "See where events crowd, and around what.", lambda c: not c.areas
    ),
}
