"""From parsed files and the visitor's choices to the data that would be opened."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import geopandas as gpd
import pandas as pd

from ...core._messages import DataError, Remedy
from ...geodata._frame import Frame
from ...geodata._reading import (
    CENSORED_CHOICES,
    REPEATED_CHOICES,
    SENTINEL_CHOICES,
    SWAPPED,
    AmbiguousError,
    RawTable,
    RepeatedKeys,
    crs_text,
    join,
    offer_rereading,
    propose_keys,
)
from ...geodata._roles import Guess, Roles, guess_rate
from ...geodata._scan_files import Recognised
from .._keeping import Reopened
from .._live import Among, Engine, Part, Setting, derived
from .._model import Model
from .._settings import Choice, Switch
from .files import Files, Source
from .meaning import Meaning, guesses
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
    whole: Reopened | None = None
    """All tabs of a saved file, of which ``saved`` is the open one."""
    program: Recognised | None = None
    """That whose files these are, if ``saved`` was made from SaTScan's or FleXScan's."""
    roles: Roles | None = None
    guesses: dict[str, Guess] = field(default_factory=dict)
    notices: tuple[str, ...] = ()
    error: str = ""
    asked: str = ""
    """The setting that would settle the error."""
    ways: tuple[Remedy, ...] = ()
    """What could be done about a key that the table has several rows for."""

    @property
    def value(self) -> Hashable | None:
        return self.guesses["value"].column if self.guesses else None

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
    meaning: Meaning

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
    key = Setting[Any](help="The column of the polygons that holds their codes or names.")
    table_key = Setting[Any](help="The column of the table that holds the same codes or names.")
    time = Setting[Any](help="The table's column of periods. A polygon gets a row for each.")
    where = Setting[Any](help="The levels to keep of the table, such as one sex.")
    repeated = Choice(REPEATED_CHOICES, None, help="What to do with several rows for one polygon.")

    def follow(self, changed: Among) -> None:
        if changed(Files.layer, Files.encoding, Files.polygons, Files.polygon_layer):
            self._forget_columns()
        if changed(Drafting.key, Drafting.table_key):
            self.time = self.where = self.repeated = None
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
        self.censored = self.sentinels = None
        self._forget_columns()

    def _forget_columns(self) -> None:
        self.x = self.y = self.key = self.table_key = None
        self.time = self.where = self.repeated = None
        self.meaning.forget()

    @derived
    def _keys(self) -> tuple[Any, Any]:
        if self.files.areas is None:
            return None, None
        return propose_keys(self.files.areas.frame, self.files.raw.frame, self.key, self.table_key)

    @derived
    def _built(self) -> gpd.GeoDataFrame:
        raw, areas = self.files.raw, self.files.areas
        cells: dict[str, Any] = {"censored": self.censored, "sentinels": self.sentinels}
        places: dict[str, Any] = {"crs": self.crs, "swap": self.swap}
        with for_visitor():
            if areas is None:
                return raw.build(x=self.x, y=self.y, **places, **cells)
            key, table_key = self._keys
            if key is None or table_key is None:
                raise DataError("No two columns hold the same codes. Choose the keys to match.")
            rows: dict[str, Any] = {
                "time": self.time,
                "where": self.where,
                "repeated": self.repeated,
            }
            return join(areas.build(**places), raw, key, table_key, **cells, **rows)

    @derived
    def _data(self) -> gpd.GeoDataFrame:
        data, areas = self._built, self.files.areas
        about: dict[str, Any] = {"roles": chosen} if (chosen := self.meaning.chosen) else {}
        if areas is not None:
            about["joined"] = tuple(n for n in data if n not in (*areas.frame, data.geometry.name))
        return _presented(data, about, self.files.is_pasted)

    @derived
    def draft(self) -> Draft | None:
        """All that is known of the data with the present choices, or why there are none."""
        if self.files.source is None:
            return None
        known: dict[str, Any] = {}
        try:
            whole, known["program"] = self.files.saved, self.files.program
            if (saved := self.files.scan if whole is None else whole.shown) is not None:
                engine = Engine.of(saved)
                known |= {"data": saved.data, "frame": engine.dataset.frame, "whole": whole}
                return Draft(**known, saved=saved, notices=tuple(map(on_screen, engine.notices)))
            with suppress(DataError):
                known["areas"] = self.files.areas
            known["raw"] = self.files.raw
            _ = self.files.raw.proposal
            known["keys"] = self._keys
            known["data"] = data = self._data
            known["notices"] = tuple(data.attrs.get("notices", ()))
            known["roles"] = roles = Roles(data)
            known["guesses"] = guesses(roles)
            if isinstance(self.files.source, str) and self.meaning.value is None:
                known["guesses"]["value"] = Guess(None, "An example opens on its usual variable.")
            with for_visitor():
                return Draft(**known, frame=Frame.of(data))
        except DataError as error:
            asked = error.keyword if isinstance(error, AmbiguousError) else ""
            ways = error.remedies if isinstance(error, RepeatedKeys) else ()
            return Draft(**known, error=str(error), asked=asked, ways=ways)

    def opens_on(self, draft: Draft) -> Hashable | None:
        """Give the variable to open on, where the data alone would not lead to it."""
        if self.meaning.value is not None or draft.areas is None or draft.roles is None:
            return None if self.meaning.value is None else draft.value
        rate = guess_rate(draft.roles)
        return None if rate and rate[0] not in draft.areas.frame else draft.value


def _presented(data: gpd.GeoDataFrame, about: dict[str, Any], is_pasted: bool) -> gpd.GeoDataFrame:
    """Word the notices for a visitor and add ``about`` to the attrs, also after a remedy."""
    data, notices = data.copy(deep=False), tuple(map(on_screen, data.attrs.get("notices", ())))
    data.attrs = {**data.attrs, **about, "notices": notices}
    if is_pasted:
        # There is no file that code could read again.
        data.attrs.pop("origin", None)

    def again(warning: Any) -> gpd.GeoDataFrame:
        with for_visitor():
            return _presented(warning.remedy.rereading.read(), about, is_pasted)

    return offer_rereading(data, again)
