"""A first look at data: their top rows, and their places on a map."""

from collections.abc import Hashable

import numpy as np
import pandas as pd
import shapely

from ...models._model import numbers_in
from ...models._opening import Draft
from .._kit.bound import Part, dispose, set_class
from .._kit.colors import BLUE, ColorScale
from .._kit.table import Table
from .._kit.text import hint, written
from .._map.images import PointLayer, PolygonLayer
from .._map.map import Map

_ROWS, _COLUMNS, _LETTERS = 30, 60, 28
_MOST_DRAWN = 20_000


class Preview(Part):
    def __init__(self) -> None:
        super().__init__(classes="gw-row gw-preview")
        self._table = Table()
        self._nowhere = hint("The map appears once the rows have places.")
        self._nowhere.add_class("gw-nowhere")
        self._map: Map | None = None
        self.children = (self._table, self._nowhere)

    def show(self, draft: Draft, value: Hashable | None) -> None:
        set_class(self, "gw-hidden", draft.table is None)
        if draft.table is not None:
            self._show_table(draft.table)
        before, self._map = self._map, None if draft.frame is None else _map_of(draft, value)
        set_class(self._nowhere, "gw-hidden", self._map is not None)
        self.children = (self._table, self._nowhere, *filter(None, [self._map]))
        if before is not None:
            dispose(before)

    def _show_table(self, table: pd.DataFrame) -> None:
        shown = [k for k, kind in enumerate(table.dtypes) if kind.name != "geometry"][:_COLUMNS]
        top = pd.DataFrame(table).iloc[:_ROWS, shown]
        headings = [
            (f"{k + 1} · {_short(name)}", str(name)) for k, name in zip(shown, top, strict=True)
        ]
        rows = [
            [label, *map(_cell, cells)]
            for label, *cells in top.astype(object).itertuples(name=None)
        ]
        # Coordinates need their digits, to be checked against the file.
        self._table.show([("Row", "The number that notices use."), *headings], rows, digits=7)


def _short(value: object) -> str:
    words = written(value)
    return words if len(words) <= _LETTERS else f"{words[: _LETTERS - 1]}…"


def _cell(value: object) -> object:
    return value if isinstance(value, int | float) else _short(value)


def _map_of(draft: Draft, value: Hashable | None) -> Map:
    assert draft.data is not None and draft.frame is not None
    placed = draft.data[~(draft.data.geometry.isna() | draft.data.is_empty)]
    data = placed.iloc[:: 1 + len(placed) // _MOST_DRAWN]
    shapes = draft.frame.project(data)
    corners, owner = shapely.get_coordinates(shapes, return_index=True)
    map = Map(
        draft.frame,
        corners,
    )
    map.set_basemap("street")
    values = np.zeros(len(data)) if value is None else numbers_in(data, value)
    known = values[np.isfinite(values)]
    scale = ColorScale.of_classes({"": BLUE})
    if value is not None and len(known):
        scale = ColorScale.between(*np.quantile(known, [0.02, 0.98]), missing="no value")
        map.set_legend(scale.legend(_short(value)))
    else:
        values = np.zeros(len(data))
    if (shapely.get_dimensions(shapes) == 2).any():
        PolygonLayer(map, shapes).show(values, scale)
    else:
        PointLayer(map).show(corners, values[owner], scale)
    if len(data) < len(placed):
        map.set_caption(f"{len(data):,} of {len(placed):,} rows are drawn here.")
    return map
