"""A model's results as files."""

import os
from contextlib import suppress
from pathlib import Path
from types import NoneType
from typing import Any, get_args, get_type_hints

import geopandas as gpd
import pandas as pd

from ...core._messages import DataError, first_few
from ...core._work import Cancelled, monitored
from ...geodata._export import FORMATS, Format, to_cells, to_centres, write
from ...geodata._surface import Surface
from .._describing import Describing
from .._live import Cell, Engine, Key, Snapshot, reading

FIGURE_SUFFIXES = (".png", ".pdf", ".svg")
REPORT_SUFFIXES = (".html", ".htm")
_MAPPED = (Surface, gpd.GeoDataFrame)


def export(engine: Engine, path: str | os.PathLike[str], what: str | None) -> None:
    cells, now, suffix = engine.exports, engine.snapshot(), Path(path).suffix.lower()
    format_ = next((format_ for format_ in FORMATS if suffix in format_.suffixes), None)
    if what is not None:
        asked = str(what).casefold()
        named = [t for t in cells if asked in (t.casefold(), cells[t].compute.__name__)]
        if not named:
            raise DataError(f"There is no {what!r} to export. Choose from: {first_few(cells, 20)}.")
        return write(exported(engine, now, named[0], format_), path)
    if format_ is None:
        others = *FIGURE_SUFFIXES, REPORT_SUFFIXES[0]
        known = first_few([*(format_.suffixes[0] for format_ in FORMATS), *others], 20)
        raise DataError(f"The format of {Path(path).name!r} is unknown. End it in one of {known}.")
    for title, cell in cells.items():
        if isinstance(now.read(cell), format_.takes):
            return write(exported(engine, now, title, format_), path)
    raise DataError(f"No result of this analysis suits {format_.title}. Choose another format.")


class _Glance(Snapshot):
    """Gives a result up as soon as it would take any work."""

    def is_plainly_none(self, cell: Cell) -> bool:
        with suppress(Cancelled), monitored(self._give_up):
            return self.attempt(cell) is None
        return False

    def attempt(self, key: Key) -> Any:
        if self.stack and not Snapshot(self.owner, self.settings).has_ready(key):
            self._give_up()
        return super().attempt(key)

    def on_wait(self, cell: Cell) -> None:
        self._give_up()

    def _give_up(self, _done: float | None = None) -> None:
        raise Cancelled


def offered_formats(engine: Engine) -> dict[str, list[Format]]:
    """Give each export's formats by its declared type, as computing it could take minutes."""
    now, offered = _Glance(engine, engine.snapshot().settings), {}
    for title, cell in engine.exports.items():
        declared = get_type_hints(cell.compute)["return"]
        if (declared is Any or NoneType in get_args(declared)) and now.is_plainly_none(cell):
            continue
        kinds = [kind for kind in get_args(declared) or [declared] if kind in _MAPPED]
        offered[title] = [
            format_
            for format_ in FORMATS
            if any(issubclass(kind, format_.takes) for kind in kinds or [pd.DataFrame])
            and not (format_.needs_crs and engine.dataset.frame.crs is None)
        ]
    return offered


def exported(engine: Engine, now: Snapshot, title: str, format_: Format | None) -> object:
    """Give a result for a format. In any that holds a table, it says what it is about."""
    cell = engine.exports[title]
    if (result := now.read(cell)) is None:
        raise DataError(f"There is no {title!r} with these settings. Choose another result.")
    describing = next((part for part in engine.parts if isinstance(part, Describing)), None)
    if describing is None or format_ is None or not format_.suits(result):
        return result
    if isinstance(result, Surface):
        if not issubclass(gpd.GeoDataFrame, format_.takes):
            return result
        result = to_centres(result) if pd.DataFrame in format_.takes else to_cells(result)
    with reading(now):
        return describing.described(cell.compute.__name__, result)
