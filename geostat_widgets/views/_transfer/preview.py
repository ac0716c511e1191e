"""A first look at data: their top rows, and their places on a map."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ...core._arrays import FloatArray
from ...figures._colors import BLUE, ColorScale
from ...geodata._frame import Frame
from ...geodata._numbering import spreadsheet_rows
from ...geodata._roles import Roles
from ...geodata._tables import numbers_in
from ...models._opening import Draft
from .._kit import Block, Table, hint, set_class, written
from .._map import Map, PointLayer, PolygonLayer

_ROWS, _COLUMNS, _LETTERS = 30, 60, 28
_MOST_DRAWN = 20_000


class Preview(Block):
    def __init__(self) -> None:
        super().__init__(classes="gw-row gw-preview")
        self._table = Table()
        self._nowhere = hint("The map appears once the rows have places.")
        self._nowhere.add_class("gw-nowhere")
        self._map: Map | None = None
        self._layer: PointLayer | PolygonLayer | None = None
        self.children: tuple[Any, ...] = (self._table, self._nowhere)

    def show(self, draft: Draft) -> None:
        set_class(self, "gw-hidden", draft.table is None)
        if draft.table is not None:
            self._show_table(draft.table, draft.roles)
        set_class(self._nowhere, "gw-hidden", draft.frame is not None)
        if draft.frame is not None:
            self._show_map(draft, draft.value)
        if self._map is not None:
            set_class(self._map, "gw-hidden", draft.frame is None)

    def _show_map(self, draft: Draft, value: Hashable | None) -> None:
        assert draft.data is not None and draft.frame is not None
        placed = draft.data[~(draft.data.geometry.isna() | draft.data.is_empty)]
        data = placed.iloc[:: 1 + len(placed) // _MOST_DRAWN]
        shapes = draft.frame.project(data)
        corners, owner = shapely.get_coordinates(shapes, return_index=True)
        map = self._blank_map(draft.frame, corners)
        values, scale = _colors(data, value)
        map.set_legend(scale.legend(_short(value)) if scale.limits else "")
        some = f"{len(data):,} of {len(placed):,} rows are drawn here."
        map.set_caption(some if len(data) < len(placed) else "")
        if (shapely.get_dimensions(shapes) == 2).any():
            self._layer = areas = PolygonLayer(map, shapes)
            areas.show(values, scale)
        else:
            self._layer = points = PointLayer(map)
            points.show(corners, values[owner], scale)

    def _blank_map(self, frame: Frame, extent: FloatArray) -> Map:
        """Keep the one map for all data, so that it does not flicker at each choice."""
        if self._map is None:
            self._map = Map(frame, extent)
            self.children = (*self.children, self._map)
        elif self._layer is not None:
            self._layer.clear()
            self._map.redraws.clear()
        if self._layer is None or (frame.drawn.crs is None) != (self._map.frame.drawn.crs is None):
            self._map.frame = frame
            self._map.set_basemap("street")
        self._map.frame = frame
        self._map.fit(extent)
        return self._map

    def _show_table(self, table: pd.DataFrame, roles: Roles | None) -> None:
        shown = [k for k, kind in enumerate(table.dtypes) if kind.name != "geometry"][:_COLUMNS]
        top = pd.DataFrame(table).iloc[:_ROWS, shown]
        headings = [
            (f"{k + 1} · {_short(name)}", str(name)) for k, name in zip(shown, top, strict=True)
        ]
        if (numbers := spreadsheet_rows(table)) is not None:
            top = top.set_axis(numbers[:_ROWS])
        rows = [
            [label, *map(_cell, cells)]
            for label, *cells in top.astype(object).itertuples(name=None)
        ]
        if roles is not None:
            rows.insert(0, ["Taken as", *(roles[name].role for name in top)])
        set_class(self, "gw-with-roles", roles is not None)
        # Coordinates need their digits, to be checked against the file.
        self._table.show(
            [("Row", "The number that notices use."), *headings], rows, digits=7, padded=False
        )


def _short(value: object) -> str:
    words = written(value)
    return words if len(words) <= _LETTERS else f"{words[: _LETTERS - 1]}…"


def _cell(value: object) -> object:
    return value if isinstance(value, int | float) else _short(value)


def _colors(data: pd.DataFrame, value: Hashable | None) -> tuple[FloatArray, ColorScale]:
    values = np.full(len(data), np.nan) if value is None else numbers_in(data, value)
    known = values[np.isfinite(values)]
    if not len(known):
        return np.zeros(len(data)), ColorScale.of_classes({"": BLUE})
    low, high = np.quantile(known, [0.02, 0.98])
    missing = "no value" if len(known) < len(values) else None
    return values, ColorScale.between(low, high, missing=missing)
