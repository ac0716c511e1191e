"""The panels that the dashboard can offer. Each is imported when it is first opened."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from importlib import import_module
from typing import Any

import geopandas as gpd
import shapely

from ..core._messages import Caution, DataError
from ..geodata._origin import origin_of
from ..geodata._reading import IN_TABLE, find_column, read
from ..geodata._roles import (
    Roles,
    choices_in,
    guess_analysis,
    guess_cases,
    guess_controls,
    guess_rate,
    guess_time,
    guess_value,
    numeric_columns,
)
from ..geodata._tables import numbers_in
from ..models._keeping import public_type
from ..models._live import Engine
from ..models._model import Model
from ..models._workspace import is_count
from ..panels._panel import FIRST_MODELS, Panel
from ._examples import EXAMPLES, Example

_NOTHING_TO_MAP = (
    "No column of these areas holds a measurement, so the map shows only where they lie. "
    "Join a table of values to them."
)
_FOR_POINTS = {"counts": "Scan", "samples": "Kriging", "events": "Point pattern"}


@dataclass(frozen=True)
class Contents:
    """What decides which panels suit some data."""

    areas: bool
    numbers: bool
    regions: bool
    """Polygons, or points that stand for regions with cases and a population."""
    cases: bool
    casework: bool
    """A list of cases that has dates or regions, or cases with their controls."""
    first: str
    """The title of the panel that suits best."""

    @classmethod
    def of(cls, data: gpd.GeoDataFrame, value: Any = None) -> "Contents":
        roles = Roles(data)
        areas = bool((shapely.get_dimensions(data.geometry.values) == 2).any())
        analysis, cases = guess_analysis(roles), guess_cases(roles).column
        if areas:
            has_variable = value is not None or guess_value(roles).column is not None
            first = "Areas" if has_variable or guess_rate(roles) else "Change zones"
        elif value is None:
            first = _FOR_POINTS[analysis.answer]
        else:
            first = "Scan" if analysis.answer == "counts" and value == cases else "Kriging"
        is_dated, is_joined = guess_time(roles).column is not None, IN_TABLE in data
        has_controls = cases is not None and guess_controls(roles).column is not None
        casework = is_joined or has_controls or (is_dated and analysis.answer == "events")
        # Polygons that repeat suit no other panel, unless a join has said what their periods are.
        is_long = areas and is_dated and cases is not None and "time" not in roles.chosen
        is_long = is_long and bool(data.geometry.bounds.duplicated().any())
        if value is None and (is_joined or is_long or (has_controls and not areas)):
            first = "Scan"
        regions = areas or "counts" in (analysis.answer, *analysis.others)
        numbers = value is not None or bool(numeric_columns(roles))
        has_cases = cases is not None or is_count(roles, value)
        return cls(areas, numbers, regions, has_cases, casework, first)


@dataclass(frozen=True)
class Entry:
    name: str
    """What precedes Model and Panel in the public names."""
    purpose: str
    suits: Callable[[Contents], bool]

    @property
    def panel(self) -> type[Panel[Any]]:
        return getattr(import_module(__name__.partition(".")[0]), f"{self.name}Panel")

    def first_model(self, data: gpd.GeoDataFrame, value: Any) -> Model:
        if self.name == "Scan" and not is_count(Roles(data), value):
            value = None
        return FIRST_MODELS[self.panel](data, value)


PANELS = {
    "Kriging": Entry(
        "Kriging", "Map a variable between its samples.", lambda c: c.numbers and not c.areas
    ),
    "Areas": Entry(
        "Area",
        "Map areas by class, and find those that stand out.",
        lambda c: c.areas and c.numbers,
    ),
    "Autocorrelation": Entry(
        "Autocorrelation", "Test whether neighbours are alike, and where.", lambda c: c.numbers
    ),
    "Scan": Entry(
        "Scan", "Search for clusters of cases.", lambda c: c.casework or (c.regions and c.cases)
    ),
    "Power": Entry(
        "Power", "Plant a cluster, and see how well scans find it.", lambda c: c.regions
    ),
    "Change zones": Entry("Areal", "Move values from these zones to others.", lambda c: c.areas),
    "Point pattern": Entry(
        "PointPattern", "See where events crowd, and around what.", lambda c: not c.areas
    ),
}


def title_of(kind: type) -> str:
    """Give the tab of a public model."""
    for title, entry in PANELS.items():
        if kind.__name__ == f"{entry.name}Model":
            return title
    raise DataError(f"The dashboard has no tab for a {kind.__name__}.")


def on_offer(contents: Contents, opened: Collection[str]) -> list[str]:
    return [title for title, entry in PANELS.items() if title in opened or entry.suits(contents)]


@dataclass(frozen=True)
class Start:
    """Where the dashboard opens: a model, its panel's title, and the titles of all on offer."""

    model: Model
    title: str
    titles: list[str]
    data: gpd.GeoDataFrame
    value: Any
    name: str
    """What the Data menu calls it."""
    is_example: bool

    @classmethod
    def on(cls, source: Any, value: Any = None, *, preset: bool = False) -> "Start":
        """Take a model, or anything that `read` takes.

        A ``preset`` is a model that a panel made, and goes by the name of its data.
        """
        ready_made = isinstance(source, Model)
        data = Engine.of(source).dataset.as_read if ready_made else read(source)
        if value is not None:
            numbers_in(data, value := find_column(data, value))
        contents, example = Contents.of(data, value), _example_of(data, even_if_edited=preset)
        if ready_made:
            model, first = source, title_of(public_type(source))
            if value is not None:
                model.update(value=value)
        else:
            as_bundled = value is None and set(choices_in(data)) <= {"time"}
            first = example.panel if example and as_bundled else contents.first
            first, model = _opened(first, data, value)
            if first == contents.first == "Change zones":
                Engine.of(model).note([Caution(_NOTHING_TO_MAP)])
        titles = on_offer(contents, [first])
        if ready_made and not preset:
            is_foreign = (origin_of(data) or {}).get("kind") in ("satscan", "flexscan")
            name = Engine.of(model).dataset.name if is_foreign else "The analysis"
            return cls(model, first, titles, data, value, name, False)
        own = "" if "dataset" in data.attrs else Engine.of(model).dataset.name
        name = example.title if example else own or "Your data"
        return cls(model, first, titles, data, value, name, example is not None)


def _opened(title: str, data: gpd.GeoDataFrame, value: Any) -> tuple[str, Model]:
    """Make a panel's first model. Points whose guessed variable is of no use can still be shown."""
    try:
        return title, PANELS[title].first_model(data, value)
    except DataError as error:
        if title != "Kriging" or value is not None or "value" in choices_in(data):
            raise
        model = PANELS["Point pattern"].first_model(data, None)
        Engine.of(model).note([Caution(f"The points are shown as events, not kriged. {error}")])
        return "Point pattern", model


def _example_of(data: gpd.GeoDataFrame, *, even_if_edited: bool) -> Example | None:
    example = next((e for e in EXAMPLES if e.dataset == data.attrs.get("dataset")), None)
    is_it = example and (even_if_edited or (origin_of(data) or {}).get("kind") == "dataset")
    return example if is_it else None
