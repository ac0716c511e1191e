"""The one name of each row, and the columns by which a result is joined back to the data."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self, overload

import numpy as np
import pandas as pd
import shapely

from ..core._arrays import BoolArray, IntArray
from ..core._messages import first_few
from ._numbering import numbered, spreadsheet_rows
from ._reading import BLANKS
from ._roles import Roles, choices_in, guess_code, guess_name
from ._tables import MISSING, as_labels, column_of

SPREADSHEET_ROW = "spreadsheet_row"
_NO_NAMES = frozenset([MISSING, *BLANKS, *map(str.upper, BLANKS)])
"""In mixed case these are places: Nan in Thailand, None in Italy."""


@dataclass(frozen=True, eq=False, repr=False)
class RowNames(Sequence[str]):
    """Each row's name, or else its code, or else its number in a spreadsheet.

    Where several places share a name, the code or the number follows it. Names are made as they
    are asked for, so a notice about five of a million rows costs next to nothing.

    >>> towns = pd.DataFrame({"town": ["Nan", "N/A", None, "Ota", "Ota"]})
    >>> list(RowNames.of(towns, "town"))
    ['Nan', 'Row 3', 'Row 4', 'Ota (row 5)', 'Ota (row 6)']

    A bare number could be taken for a row's, so it follows the name of its column.

    >>> wells = RowNames.of(pd.DataFrame({"well": [7, 3]}), "well")
    >>> wells[0], wells.bare[0]
    ('well 7', '7')
    """

    table: pd.DataFrame
    labels: list["_Labels"]
    rows: IntArray
    is_bare: bool = False

    @classmethod
    def of(
        cls, table: pd.DataFrame, name: Hashable | None = None, code: Hashable | None = None
    ) -> Self:
        labels = [_Labels(table, c) for c in dict.fromkeys([name, code]) if c is not None]
        return cls(table, labels, np.arange(len(table)))

    @classmethod
    def guessed(cls, table: pd.DataFrame | pd.Series) -> Self:
        """Name a layer's rows by the columns that were chosen for it, or that look the part."""
        if isinstance(table, pd.Series):
            return cls.of(table.to_frame())
        roles = Roles(table)
        return cls.of(table, guess_name(roles).column, guess_code(roles).column)

    @property
    def bare(self) -> Self:
        """The same names for a column of a table, where a number must match the data's own."""
        return replace(self, is_bare=True)

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[str]:
        # A message takes only the first few.
        for rows in np.split(self.rows, [8]):
            yield from self._named(rows, self.labels, self.is_bare)

    @overload
    def __getitem__(self, which: int | np.integer) -> str: ...
    @overload
    def __getitem__(self, which: slice | np.ndarray | list[int]) -> Self: ...
    def __getitem__(self, which: Any) -> Any:
        """Give one name, or for positions or a mask the names of those rows."""
        if isinstance(which, int | np.integer):
            return self._named(self.rows[[int(which)]], self.labels, self.is_bare)[0]
        return replace(self, rows=self.rows[which])

    def _named(self, rows: IntArray, labels: list["_Labels"], bare: bool) -> list[str]:
        if not len(rows):
            return []
        if not labels:
            if (numbers := spreadsheet_rows(self.table)) is None:
                return numbered(self.table.index, rows)
            return [f"Row {number}" for number in numbers[rows].tolist()]
        names, (first, shared) = labels[0].at(rows), labels[0].sharing
        blank = np.array([name in _NO_NAMES for name in names], dtype=bool)
        if labels[0].are_numbers and not bare:
            names = [f"{labels[0].column} {name}" for name in names]
        at = np.flatnonzero(blank)
        for k, other in zip(at, self._named(rows[at], labels[1:], bare), strict=True):
            names[k] = other
        at = np.flatnonzero(shared[rows] & ~blank)
        for k, mark in zip(at, self._named(first[rows[at]], labels[1:], True), strict=True):
            names[k] += f" ({mark.lower() if mark.startswith(('Row ', 'Index ')) else mark})"
        return names

    @property
    def columns(self) -> list[Hashable]:
        """The columns that the names come from, the first choice first."""
        return [labels.column for labels in self.labels]

    def keys(self) -> dict[Any, Any]:
        """Give the columns that lead back to the data: their own code, name and period.

        Where those do not tell all rows apart, the number in a spreadsheet does. An index of the
        user's own stays with a result, and needs no such help.
        """
        table = self.table
        wanted = [*self.columns[::-1], choices_in(table).get("time")]
        own = pd.DataFrame({c: column_of(table, c).array for c in wanted if c is not None})
        keys = {column: cells.array[self.rows] for column, cells in own.items()}
        if (numbers := spreadsheet_rows(table)) is not None and not _tells_apart(own):
            keys[SPREADSHEET_ROW] = numbers[self.rows]
        return keys

    def before(self, results: Mapping[str, Any]) -> pd.DataFrame:
        """Put the `keys` before results, under the data's index."""
        return keyed(self.keys(), results, self.table.index[self.rows])


def keyed(keys: Mapping[Any, Any], results: Mapping[str, Any], index: pd.Index) -> pd.DataFrame:
    """Put columns of the data before results. Where headings clash, the result keeps its own."""
    kept = {}
    for key, cells in keys.items():
        # A file's columns differ by more than case, so NAME would take the place of name.
        rival = "name" if str(key).casefold() == "name" else key
        if rival not in results:
            kept[key] = cells
        elif not np.array_equal(cells.astype(str), np.asarray(results[rival]).astype(str)):
            kept[f"{key}_data"] = cells
    return pd.DataFrame(kept | dict(results), index=index)


def first_names(layer: pd.DataFrame | pd.Series, rows: np.ndarray) -> str:
    """Name the first of some rows of any layer, by position or by a mask, for a message."""
    return first_few(RowNames.guessed(layer)[rows])


class _Labels:
    """A column that names rows."""

    def __init__(self, table: pd.DataFrame, column: Hashable) -> None:
        self.table, self.column = table, column

    @cached_property
    def _cells(self) -> pd.Series:
        return column_of(pd.DataFrame(self.table), self.column)

    @property
    def are_numbers(self) -> bool:
        return self._cells.dtype.kind in "iuf"

    def at(self, rows: IntArray) -> list[str]:
        return as_labels(self._cells.iloc[rows])

    @cached_property
    def sharing(self) -> tuple[IntArray, BoolArray]:
        """The first row with each row's label and place, and whether other places have it too."""
        label, first = _numbers_of(self._cells), np.arange(len(self._cells))
        again = np.flatnonzero(np.bincount(label)[label] > 1)
        if len(again) and getattr(self.table, "active_geometry_name", None) is not None:
            bounds = shapely.bounds(np.asarray(self.table.geometry.values)[again])
            rows = pd.DataFrame(bounds).assign(label=label[again], row=again)
            alike = rows.groupby([0, 1, 2, 3, "label"], dropna=False, sort=False)
            first[again] = alike["row"].transform("first")
        places = np.bincount(label, first == np.arange(len(first)))
        return first, places[label] > 1


def _numbers_of(cells: pd.Series) -> IntArray:
    """Number the distinct cells, also where they are lists."""
    return pd.factorize(cells.astype(str) if cells.dtype == object else cells)[0] + 1


def _tells_apart(keys: pd.DataFrame) -> bool:
    numbers = pd.DataFrame({k: _numbers_of(cells) for k, cells in keys.items()})
    whole = not keys.empty and keys.notna().any(axis=1).all()
    return bool(whole and not numbers.duplicated().any())
