"""From parsed files and the visitor's choices to the data that would be opened."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import pandas as pd

from ...core._messages import DataError
from ...geodata._frame import Frame
from ...geodata._reading import (
    CENSORED_CHOICES,
    SENTINEL_CHOICES,
    SWAPPED,
    AmbiguousError,
    RawTable,
    crs_text,
    join,
    propose_keys,
)
from ...geodata._roles import Roles, numeric_columns
from .._live import Among, Engine, Part, Setting, derived
from .._model import Model
from .._settings import Choice, Switch
from .files import Files, Source
from .wording import for_visitor, on_screen


@dataclass(frozen=True, eq=False)
class Draft:
    """All that can be told of the data so far. With an ``error``, there is nothing to open."""

    raw: RawTable | None = None
    areas: RawTable | None = None
    keys: tuple[Any, Any] = (None, None)
    data: gpd.GeoDataFrame | None = None
    frame: Frame | None = None
    saved: Model | None = None
    values: tuple[Hashable, ...] = ()
    notices: tuple[str, ...] = ()
    error: str = ""
    asked: str = ""
    """The setting that would settle the error."""

    @property
    def table(self) -> pd.DataFrame | None:
        return self.data if self.data is not None else self.raw and self.raw.frame

    @property
    def is_layer(self) -> bool:
        return self.raw is not None and isinstance(self.raw.frame, gpd.GeoDataFrame)

    @property
    def is_polygons(self) -> bool:
        if self.raw is None or self.raw.proposal.geometry is None or self.data is None:
            return False
        return bool(self.data.geom_type.iloc[:1000].isin(["Polygon", "MultiPolygon"]).any())

    @property
    def crs_code(self) -> str:
        text = crs_text(None if self.data is None else self.data.crs) or ""
        return "" if "[" in text else text

    @property
    def was_swapped(self) -> bool:
        return any(notice.startswith(SWAPPED) for notice in self.notices)


class Drafting(Part):
    files: Files

    censored = Choice(
        CENSORED_CHOICES, "missing", help="What values beyond a detection limit become."
    )
    sentinels = Choice(SENTINEL_CHOICES, "missing", help="Whether such marks mean no data.")
    x = Setting[Any](help="The column of longitudes or eastings. Type its number to jump to it.")
    y = Setting[Any](help="The column of latitudes or northings. Type its number to jump to it.")
    swap = Switch(None, help="Exchange x and y, if the points lie in the wrong place.")
    crs = Setting[Any](
        help="What the coordinates are in: a code such as 4326 for longitude and latitude, or a "
        "name such as WGS 84 / UTM zone 54N. Press Enter to apply it."
    )
    value = Setting[Any](help="The variable to look at first.")
    key = Setting[Any](help="The column of the polygons that holds their codes or names.")
    table_key = Setting[Any](help="The column of the table that holds the same codes or names.")

    def follow(self, changed: Among) -> None:
        if changed(Files.layer, Files.encoding, Files.polygons, Files.polygon_layer):
            self.x = self.y = self.value = self.key = self.table_key = None
        if changed(Files.polygons, Files.polygon_layer) and not changed(Files.source):
            self.crs = self.swap = None

    def start(self, source: Source | None) -> None:
        """Take other data, and forget the choices about the last."""
        with self.at_once():
            self._take(source)
            self.crs = self.swap = self.files.polygons = self.files.polygon_layer = None

    def join_table(self, table: Source) -> None:
        """Add a table to the polygons that are open."""
        with self.at_once():
            self._take(table)
            self.files.polygons, self.files.polygon_layer = self.files.source, self.files.layer

    def _take(self, source: Source | None) -> None:
        self.files.source = source
        self.files.layer = self.files.encoding = self.files.decimal = None
        self.x = self.y = self.value = self.key = self.table_key = None
        self.censored = self.sentinels = None

    @derived
    def _keys(self) -> tuple[Any, Any]:
        if self.files.areas is None:
            return None, None
        return propose_keys(self.files.areas.frame, self.files.raw.frame, self.key, self.table_key)

    @derived
    def _built(self) -> gpd.GeoDataFrame:
        cells: dict[str, Any] = {"censored": self.censored, "sentinels": self.sentinels}
        places = {"crs": self.crs, "swap": self.swap}
        with for_visitor():
            if self.files.areas is None:
                data = self.files.raw.build(x=self.x, y=self.y, **places, **cells)
            elif None in self._keys:
                raise DataError("No two columns hold the same codes. Choose the keys to match.")
            else:
                data = join(
                    self.files.areas.build(**places), self.files.raw.table(**cells), *self._keys
                )
        if "notices" in data.attrs:
            data.attrs["notices"] = tuple(map(on_screen, data.attrs["notices"]))
        if self.files.is_pasted:
            # There is no file that code could read again.
            data.attrs.pop("origin", None)
        return data

    @derived
    def draft(self) -> Draft | None:
        if self.files.source is None:
            return None
        known: dict[str, Any] = {}
        try:
            if (saved := self.files.saved) is not None:
                notices, frame = tuple(Engine.of(saved).notices), Engine.of(saved).dataset.frame
                return Draft(data=saved.data, frame=frame, saved=saved, notices=notices)
            with suppress(DataError):
                known["areas"] = self.files.areas
            known["raw"] = self.files.raw
            _ = self.files.raw.proposal
            known["keys"] = self._keys
            known["data"] = data = self._built
            known["notices"] = tuple(data.attrs.get("notices", ()))
            known["values"] = tuple(self._values(data))
            with for_visitor():
                return Draft(**known, frame=Frame.of(data))
        except DataError as error:
            asked = error.keyword if isinstance(error, AmbiguousError) else ""
            return Draft(**known, error=str(error), asked=asked)

    def _values(self, data: gpd.GeoDataFrame) -> list[Hashable]:
        """List the variables, with those that a join brought first."""
        own = () if self.files.areas is None else self.files.areas.frame.columns
        return sorted(numeric_columns(Roles(data)), key=lambda name: name in own)

    def value_in(self, draft: Draft) -> Hashable | None:
        """Give the chosen variable or the likeliest. An example opens on its usual one."""
        if self.value in draft.values:
            return self.value
        return None if isinstance(self.files.source, str) else next(iter(draft.values), None)
