"""Which rows the table lists, in what order, and the one page of them that is sent."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from ...core._arrays import BoolArray, IntArray
from ...geodata._listing import Finder
from ...geodata._naming import RowNames
from ...geodata._tables import Dataset
from ...models._tabulating import Figures, Marks
from .columns import Column, arranged, data_columns, name_column, result_columns

SCOPES = ("all", "selected", "excluded")
_MOST_ROWS, _FEWEST_ROWS, _MOST_CELLS = 50, 10, 3000


class Pager:
    """Holds what the reader asked for, and what the model last said."""

    def __init__(self, dataset: Dataset, names: RowNames) -> None:
        self._data, self._count = data_columns(dataset), len(dataset.data)
        self._size = int(np.clip(_MOST_CELLS // (len(self._data) + 1), _FEWEST_ROWS, _MOST_ROWS))
        self._names, self._finder = name_column(names), Finder(names)
        self._results: list[Column] = []
        self._leading: Sequence[Hashable] = ()
        self._listed = np.ones(self._count, dtype=bool)
        self._found: IntArray = np.arange(self._count)
        self._search, self._scope, self._sort, self._descending = "", "all", "", False
        self._start = 0
        self.marks = Marks((), ())

    def lay_out(self, names: RowNames, listed: BoolArray, leading: Sequence[Hashable]) -> None:
        self._listed, self._leading = listed, leading
        if names is not self._names.cells:
            self._names, self._finder = name_column(names), Finder(names)
            self.search(self._search)

    def take_results(self, figures: Figures) -> None:
        self._results = result_columns(figures)

    def search(self, text: str) -> None:
        self._search, self._start = text, 0
        self._found = self._finder.find(text) if text.strip() else np.arange(self._count)

    def limit_to(self, scope: str) -> None:
        self._scope, self._start = scope if scope in SCOPES else "all", 0

    def sort_by(self, key: str) -> None:
        """Asked again for one column, turn the order round, and then go back to the data's own."""
        again, self._start = key == self._sort, 0
        self._sort = "" if again and self._descending else key
        self._descending = again and not self._descending

    def go_to(self, start: int) -> None:
        self._start = start

    def turn_to(self, rows: Sequence[int]) -> int | None:
        """Open the page of the first of some rows that is listed, and give that row."""
        order = self.order
        if not len(places := np.flatnonzero(self._mask(rows)[order])):
            return None
        self._start = int(places[0])
        return int(order[places[0]])

    @property
    def _columns(self) -> list[Column]:
        return arranged(self._names, self._data, self._results, self._leading)

    def _mask(self, rows: Sequence[int]) -> BoolArray:
        mask = np.zeros(self._count, dtype=bool)
        mask[list(rows)] = True
        return mask

    @property
    def order(self) -> IntArray:
        """All rows that are listed. Marked ones are found in any period or group."""
        wanted = self._listed
        if self._scope != "all":
            wanted = self._mask(getattr(self.marks, self._scope))
        rows = self._found[wanted[self._found]]
        by = next((column for column in self._columns if column.key == self._sort), None)
        if by is None:
            return rows
        ranks = by.ranks[rows]
        return rows[np.argsort(-ranks if self._descending else ranks, kind="stable")]

    def page(self) -> dict[str, Any]:
        order, columns, size = self.order, self._columns, self._size
        self._start = start = max(0, min(self._start, len(order) - 1)) // size * size
        rows = order[start : start + size]
        selected, excluded = map(self._mask, self.marks)
        cells = zip(*(column.at(rows) for column in columns), strict=True)
        return {
            "columns": [column.heading for column in columns],
            "rows": [
                {"row": row, "cells": line, "selected": chosen, "excluded": left_out}
                for row, line, chosen, left_out in zip(
                    rows.tolist(),
                    cells,
                    selected[rows].tolist(),
                    excluded[rows].tolist(),
                    strict=True,
                )
            ],
            "start": start,
            "size": size,
            "count": len(order),
            "total": self._count,
            "selected": len(self.marks.selected),
            "excluded": len(self.marks.excluded),
            "restores": bool(selected.any() and excluded[selected].all()),
            "search": self._search,
            "scope": self._scope,
            "sort": self._sort,
            "descending": self._descending,
        }
