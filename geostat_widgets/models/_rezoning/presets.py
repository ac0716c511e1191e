"""Examples: two exercises with known answers, and points on a mesh."""

from collections.abc import Callable, Hashable, Sized
from contextlib import suppress
from functools import cache
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ...core._arrays import as_choice, as_count
from ...core._messages import DataError, collecting_notices
from ...core._work import root_seed
from ...geodata import _datasets
from ...geodata._origin import digest
from ...geodata._overlay import merge_neighbours, overlaps
from ...geodata._polygons import repair_polygons
from .._keeping import differing
from .._live import Among, Part, Setting
from .._model import Model
from .ancillary import Ancillary
from .summary import Summary
from .zones import Zoning

PRESETS = {
    "boston": "Boston: towns to tracts",
    "tokyo": "Tokyo: random mergers",
    "lucas": "Lucas: sales to a mesh",
}
FIRST_SETTINGS: dict[str, Any] = {"nugget_by_population": True}
"""What a panel starts with, and a script has to ask for."""
TOKYO_ZONES = 150
"""Of 262: the proportion of the mergers in Murakami and Tsutsumi's study."""

_BULKY = Zoning.target, Ancillary.finer, Summary.raster
"""The settings that have no short spelling."""

Preset = tuple[gpd.GeoDataFrame, dict[str, Any]]


class Example(Part):
    """Which preset the data come from, if any."""

    preset = Setting[str | None](help="Open an example in the place of these data.")
    preset.tag(private=True)
    seed = Setting[int](0, help="The same seed gives the same mergers.").tag(private=True)
    zones = Setting[int](0, help="How many of the 262 the mergers leave.").tag(private=True)

    def set_defaults(self, given: Among) -> None:
        match self.data.attrs.get("preset"):
            case ["tokyo" as name, seed, zones] if type(seed) is type(zones) is int:
                self.seed, self.zones = seed, zones
            case ["boston" | "lucas" as name]:
                pass
            case _:
                return
        self.preset, self.dataset.name = name, self.dataset.name or f"{name.title()} example"

    def code(self, now: dict[str, Any], from_preset: Callable[..., Model]) -> str | None:
        """Write the call that leads from the preset to some settings, if one does."""
        if self.preset is None:
            return None
        arguments = {"seed": self.seed, "zones": self.zones} if self.preset == "tokyo" else {}
        with suppress(DataError):
            fresh = from_preset(self.preset, **arguments)
            changed = {key: now[key] for key in differing(fresh.settings, now)}
            if any(isinstance(changed.get(setting.key), Sized) for setting in _BULKY):
                return None
            fresh.update(**changed)
            if digest(fresh.data) == digest(self.data) and not differing(fresh.settings, now):
                given = "".join(f", {key}={v!r}" for key, v in (arguments | changed).items())
                call = f'model = gw.ArealModel.from_preset("{self.preset}"{given})'
                return f"import geostat_widgets as gw\n\n{call}\n\ngw.ArealPanel(model)\n"
        return None


def build(name: str, seed: int, zones: int) -> Preset:
    """Give a preset's data, whose ``attrs`` say which it is, and its settings."""
    if as_choice(name, "preset", PRESETS) == "tokyo":
        return tokyo(seed, zones)
    if name == "boston":
        return boston()
    houses = _datasets.lucas_houses()
    houses.attrs["preset"] = ("lucas",)
    return houses, {"value": "price", "statistic": "mean", "cell_size": 1000}


def _merged(
    parts: gpd.GeoDataFrame, by: Any, rates: list[Hashable], people: str
) -> gpd.GeoDataFrame:
    """Dissolve groups of rows, and average their rates by population."""
    totals = parts[people].groupby(by).sum()
    means = parts[rates].mul(parts[people], axis=0).groupby(by).sum().div(totals, axis=0)
    return gpd.GeoDataFrame(means, geometry=parts.dissolve(by).geometry, crs=parts.crs)


def boston() -> Preset:
    tracts = _datasets.boston_tracts()
    tracts["log CMEDV"] = np.log(tracts["CMEDV"])
    towns = _merged(tracts, tracts["TOWN"], ["log CMEDV"], "units").reset_index()
    towns.attrs = {"preset": ("boston",)}
    settings = {"value": "log CMEDV", "truth": "log CMEDV", "kind": "rate", "population": "units"}
    return towns, {**settings, "target": tracts, "covariates": ("RM", "AGE")}


@cache
def _municipalities() -> gpd.GeoDataFrame:
    """Give the sample with its drawing errors mended, as they are no part of the exercise."""
    with collecting_notices():
        layer = repair_polygons(_datasets.tokyo_mortality())
    shapes = np.array(layer.geometry.values)
    for pair in zip(*overlaps(shapes, 0.0), strict=True):
        smaller, larger = sorted(pair, key=lambda row: shapes[row].area)
        shapes[larger] = shapes[larger].difference(shapes[smaller])
    return layer.set_geometry(gpd.GeoSeries(shapes, crs=layer.crs))


def tokyo(seed: int, zones: int) -> Preset:
    old = _municipalities().copy()
    if as_count(zones, "zones", minimum=10) > len(old):
        raise DataError(f"zones must be at most {len(old)}, the number before the mergers.")
    seed, regions = root_seed(seed), pd.factorize(old["prefecture"])[0]
    group = merge_neighbours(np.asarray(old.geometry.values), regions, zones, seed)
    new = _merged(old, group, ["professional"], "expected")
    new.insert(0, "name", old["name"][old["expected"].groupby(group).idxmax()].to_numpy())
    new.attrs = {"preset": ("tokyo", seed, zones)}
    settings = {"value": "professional", "truth": "professional", "kind": "rate"}
    covariates = ("owned_homes", "elderly", "unemployment")
    settings |= {"population": "expected", "transform": "log"}
    return new.reset_index(drop=True), {**settings, "target": old, "covariates": covariates}
