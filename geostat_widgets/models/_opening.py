"""What a visitor is about to open: their file, and each choice about how to read it.

A visitor brings bytes and picks from lists. No setting here is ever taken as a path.
"""

import re
from collections.abc import Hashable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import Any

import geopandas as gpd
import pandas as pd

from ..core._messages import DataError, collecting_notices
from ..geodata import _datasets
from ..geodata._frame import Frame
from ..geodata._origin import dataset_names
from ..geodata._reading import (
    CENSORED_CHOICES,
    SENTINEL_CHOICES,
    AmbiguousError,
    RawTable,
    Upload,
    join,
    open_source,
    value_columns,
)
from ..geodata._reading.crs import crs_text
from ..geodata._reading.joining import propose_keys
from ..geodata._reading.locating import SWAPPED
from ..geodata._reading.source import sealed
from ._errand import Dataless
from ._live.derived import derived
from ._model import Model
from ._saving import is_saved, load
from ._settings import Choice, Setting, Switch

PASTED = "pasted text"
ENCODINGS = {
    "utf-8": "UTF-8",
    "cp932": "Japanese (Shift_JIS)",
    "euc_jp": "Japanese (EUC-JP)",
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "gb18030": "Chinese, simplified",
    "cp950": "Chinese, traditional",
    "cp949": "Korean",
}
# The reader's remedies name Python keywords. A visitor has controls instead.
_ON_SCREEN = {
    r"Choose another with layer=": "It also holds",
    r"ame the (?:right )?code page with encoding=": "ame the Encoding",
    r"set decimal=": "choose the Decimal mark",
    r'Name the decimal mark: decimal="\." or decimal=","': "Choose the Decimal mark",
    r" Choose with censored=: [a-z, ]+\.": "",
    r' \(sentinels="keep" keeps them\)': "",
    r"pass swap=True": "tick Swap",
    r"pass crs=4326": "type 4326 as the CRS",
    r"give the projected CRS with crs=": "type their CRS",
    r"Choose them with x= and y=, by name or number": "Choose x and y",
    r"Open it with gw\.load": "Open it with Open…, on its own",
}
_OF_SOURCE = ("x", "y", "value", "key", "table_key")
_OF_FILE = ("layer", "encoding", "decimal", "censored", "sentinels")
_OF_PLACES = ("crs", "swap")

Source = tuple[Upload, ...] | str
"""Files, or the name of a bundled dataset."""


def on_screen(text: str) -> str:
    """Reword a message of the reader for somebody who writes no code.

    >>> on_screen("If so, pass swap=True.")
    'If so, tick Swap.'
    """
    for pattern, words in _ON_SCREEN.items():
        text = re.sub(pattern, words, text)
    return text


@contextmanager
def _for_visitor() -> Iterator[None]:
    try:
        with sealed(), collecting_notices():
            yield
    except DataError as error:
        error.args = (on_screen(str(error)),)
        raise


class Brought(Setting):
    def validate(self, model: Any, value: Any) -> Source:
        uploaded = isinstance(value, tuple) and all(isinstance(part, Upload) for part in value)
        if not (uploaded or value in dataset_names()):
            raise self.refuse(value, "an upload or one of the examples")
        return value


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


class Opening(Dataless):
    source = Brought(help="The data to open.")
    layer = Setting(help="The sheet, layer or file to read.")
    encoding = Choice(ENCODINGS, None, help="Change this if letters look wrong.")
    decimal = Choice(".,", None, help="Whether 1,234 is about one or about a thousand.")
    censored = Choice(
        CENSORED_CHOICES, "missing", help="What values beyond a detection limit become."
    )
    sentinels = Choice(SENTINEL_CHOICES, "missing", help="Whether such marks mean no data.")
    x = Setting(help="The column of longitudes or eastings. Type its number to jump to it.")
    y = Setting(help="The column of latitudes or northings. Type its number to jump to it.")
    swap = Switch(help="Exchange x and y, if the points lie in the wrong place.")
    crs = Setting(
        help="What the coordinates are in: a code such as 4326 for longitude and latitude, or a "
        "name such as WGS 84 / UTM zone 54N. Press Enter to apply it."
    )
    value = Setting(help="The variable to look at first.")
    polygons = Brought(help="The polygons that the table's rows belong to.")
    polygon_layer = Setting(help="The layer that holds the polygons.")
    key = Setting(help="The column of the polygons that holds their codes or names.")
    table_key = Setting(help="The column of the table that holds the same codes or names.")

    @property
    def is_pasted(self) -> bool:
        return isinstance(self.source, tuple) and self.source[0].name == PASTED

    def start(self, source: Source | None) -> None:
        """Take other data, and forget the choices about the last."""
        names = (*_OF_SOURCE, *_OF_FILE, *_OF_PLACES, "polygons", "polygon_layer")
        self.update(source=source, **dict.fromkeys(names))

    def join_table(self, table: Source) -> None:
        """Add a table to the polygons that are open."""
        areas = {"polygons": self.source, "polygon_layer": self.layer}
        self.update(source=table, **areas, **dict.fromkeys([*_OF_SOURCE, *_OF_FILE]))

    def _follow(self, changed: set[str]) -> dict[str, Any]:
        follow: dict[str, Any] = {}
        if changed & {"layer", "encoding", "polygons", "polygon_layer"}:
            follow |= dict.fromkeys(_OF_SOURCE)
        if "polygons" in changed:
            follow["polygon_layer"] = None
        if changed & {"polygons", "polygon_layer"} and "source" not in changed:
            follow |= dict.fromkeys(_OF_PLACES)
        return follow

    @derived("source")
    def _saved(self) -> Model | None:
        if isinstance(self.source, str) or len(self.source) > 1 or not is_saved(self.source[0]):
            return None
        return load(self.source[0])

    @derived("source", "layer", "encoding", "decimal")
    def _raw(self) -> RawTable:
        return _opened(self.source, layer=self.layer, encoding=self.encoding, decimal=self.decimal)

    @derived("polygons", "polygon_layer")
    def _areas(self) -> RawTable | None:
        return self.polygons and _opened(self.polygons, layer=self.polygon_layer)

    @derived("_raw", "_areas", "key", "table_key")
    def _keys(self) -> tuple[Any, Any]:
        if self._areas is None:
            return None, None
        return propose_keys(self._areas.frame, self._raw.frame, self.key, self.table_key)

    @derived("_keys", "x", "y", "crs", "swap", "censored", "sentinels")
    def _built(self) -> gpd.GeoDataFrame:
        cells = {"censored": self.censored, "sentinels": self.sentinels}
        places = {"crs": self.crs, "swap": self.swap}
        with _for_visitor():
            if self._areas is None:
                data = self._raw.build(x=self.x, y=self.y, **places, **cells)
            elif None in self._keys:
                raise DataError("No two columns hold the same codes. Choose the keys to match.")
            else:
                data = join(self._areas.build(**places), self._raw.table(**cells), *self._keys)
        if "notices" in data.attrs:
            data.attrs["notices"] = tuple(map(on_screen, data.attrs["notices"]))
        if self.is_pasted:
            # There is no file that code could read again.
            data.attrs.pop("origin", None)
        return data

    @derived("_saved", "_built")
    def draft(self) -> Draft | None:
        if self.source is None:
            return None
        known: dict[str, Any] = {}
        try:
            if self.polygons is None and (saved := self._saved) is not None:
                notices = tuple(saved._input_notices)
                return Draft(data=saved.data, frame=saved._frame, saved=saved, notices=notices)
            with suppress(DataError):
                known["areas"] = self._areas
            known["raw"] = self._raw
            _ = self._raw.proposal
            known["keys"] = self._keys
            known["data"] = data = self._built
            known["notices"] = tuple(data.attrs.get("notices", ()))
            known["values"] = tuple(self._values(data))
            with _for_visitor():
                return Draft(**known, frame=Frame.of(data))
        except DataError as error:
            asked = error.keyword if isinstance(error, AmbiguousError) else ""
            return Draft(**known, error=str(error), asked=asked)

    def _values(self, data: gpd.GeoDataFrame) -> list[Hashable]:
        """List the variables, with those that a join brought first."""
        own = () if self._areas is None else self._areas.frame.columns
        return sorted(value_columns(data), key=lambda name: name in own)

    def value_in(self, draft: Draft) -> Hashable | None:
        """Give the chosen variable or the likeliest. An example opens on its usual one."""
        if self.value in draft.values:
            return self.value
        return None if isinstance(self.source, str) else next(iter(draft.values), None)


def _opened(source: Source, **options: Any) -> RawTable:
    if not isinstance(source, str):
        with _for_visitor():
            return open_source(source, **options)
    raw = open_source(getattr(_datasets, source)())
    return replace(raw, name=source, trusted=False)
