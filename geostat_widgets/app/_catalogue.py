"""The panels that the dashboard can offer. Each is imported when it is first opened."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import shapely

from ..core._messages import DataError
from ..geodata._origin import origin_of
from ..geodata._reading import find_column, read, value_columns
from ..models import _saving
from ..models._catalogue import public_type
from ..models._model import Model, numbers_in
from ._examples import EXAMPLES, Example

if TYPE_CHECKING:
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
    def panel(self) -> "type[Panel]":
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


@dataclass(frozen=True)
class Start:
    """Where the dashboard opens: a model, its panel's title, and the titles of all on offer."""

    model: Model
    title: str
    titles: list[str]
    data: gpd.GeoDataFrame
    value: Any
    example: Example | None
    """The bundled example, if the data are just that."""
    ready_made: bool
    """Whether the model came with settings of its own."""

    @classmethod
    def on(cls, source: Any, value: Any = None) -> "Start":
        """Take a model, a saved analysis, or anything that `read` takes."""
        if isinstance(source, str | os.PathLike | bytes) and _saving.is_saved(source):
            source = _saving.load(source)
        ready_made = isinstance(source, Model)
        data = source.data if ready_made else read(source)
        if value is not None:
            numbers_in(data, value := find_column(data, value))
        contents, example = Contents.of(data), _example_of(data)
        suited = [title for title, entry in PANELS.items() if entry.suits(contents)]
        if ready_made:
            model, name = source, public_type(source).__name__.removesuffix("Model")
            first = next(title for title, entry in PANELS.items() if entry.name == name)
            if value is not None:
                model.update(value=value)
        elif suited:
            first = example.panel if example is not None and value is None else suited[0]
            model = PANELS[first].panel._first_model(data, value)
        else:
            raise DataError("These areas have no column of numbers. Join a table to them.")
        titles = [title for title in PANELS if title in (first, *suited)]
        return cls(model, first, titles, data, value, example, ready_made)


def example_behind(data: gpd.GeoDataFrame) -> Example | None:
    """Give the example that the data come from, whatever filters and edits followed."""
    return next((e for e in EXAMPLES if e.dataset == data.attrs.get("dataset")), None)


def _example_of(data: gpd.GeoDataFrame) -> Example | None:
    example = example_behind(data)
    return example if example and (origin_of(data) or {}).get("kind") == "dataset" else None
