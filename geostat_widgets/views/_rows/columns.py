"""The columns of the table: how each is headed, written and sorted."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...core._arrays import FloatArray, IntArray
from ...figures._writing import written
from ...geodata._listing import ranks
from ...geodata._naming import RowNames
from ...geodata._tables import Dataset, as_label
from ...models._tabulating import Figures

_LONGEST_TEXT = 200
_LARGEST, _MOST_DECIMALS = 1e12, 8
_DATA_DIGITS, _RESULT_DIGITS = 7, 4


@dataclass(frozen=True, eq=False)
class Column:
    """``key`` finds it again when the results are new."""

    key: str
    title: str
    cells: pd.Series | RowNames
    name: Hashable | None = None
    is_code: bool = False
    is_result: bool = False

    @cached_property
    def ranks(self) -> FloatArray:
        cells = self.cells
        return ranks(cells if isinstance(cells, pd.Series) else pd.Series(list(cells)))

    @property
    def heading(self) -> dict[str, Any]:
        is_number = isinstance(self.cells, pd.Series) and self.cells.dtype.kind in "iuf"
        return {"key": self.key, "title": self.title, "number": is_number, "result": self.is_result}

    def at(self, rows: IntArray) -> list[str]:
        if isinstance(self.cells, RowNames):
            return [name[:_LONGEST_TEXT] for name in self.cells[rows]]
        return [self._written(cell)[:_LONGEST_TEXT] for cell in self.cells.iloc[rows].tolist()]

    @property
    def _digits(self) -> int:
        return _RESULT_DIGITS if self.is_result else _DATA_DIGITS

    @cached_property
    def _decimals(self) -> int | None:
        """One number of decimals for the whole column, so that its digits line up."""
        if not isinstance(self.cells, pd.Series) or self.cells.dtype.kind != "f":
            return None
        sizes = np.abs(self.cells.to_numpy(np.float64, na_value=np.nan))
        if not len(sizes := sizes[(sizes > 0) & (sizes < _LARGEST)]):
            return None
        few = sizes[:: 1 + len(sizes) // 1000]
        most = max(0, self._digits - 1 - int(np.floor(np.log10(np.median(few)))))
        exact = (k for k in range(most) if _ends_at(few, k) and _ends_at(sizes, k))
        decimals = next(exact, most)
        return decimals if decimals <= _MOST_DECIMALS else None

    def _written(self, cell: object) -> str:
        # A code or a year is no amount, and gets no thousands separator.
        if self.is_code and isinstance(cell, int | float) and cell == cell:
            return as_label(cell)
        if isinstance(cell, float) and (decimals := self._decimals) is not None:
            is_lost = cell != 0 and round(cell, decimals) == 0
            if abs(cell) < _LARGEST and not is_lost:
                return f"{cell + 0.0:,.{decimals}f}"
        return written(cell, self._digits)


def _ends_at(sizes: FloatArray, decimals: int) -> bool:
    return bool((np.abs(sizes.round(decimals) - sizes) <= 1e-7 * sizes).all())


def name_column(names: RowNames) -> Column:
    return Column("name", str(names.columns[0]) if names.columns else "Row", names)


def data_columns(dataset: Dataset) -> list[Column]:
    roles, columns = dataset.roles, []
    for position, (name, cells) in enumerate(roles.table.items()):
        if cells.dtype.name != "geometry":
            is_code = roles[name].role in ("identifier", "date")
            columns.append(Column(f"data {position}", dataset.titled(name), cells, name, is_code))
    return columns


def result_columns(figures: Figures) -> list[Column]:
    return [
        Column(f"result {title}", title, pd.Series(cells), is_result=True)
        for title, cells in figures.items()
    ]


def arranged(
    names: Column, data: list[Column], results: list[Column], leading: Sequence[Hashable]
) -> list[Column]:
    """Put the name first, then the columns in use, the results, the code, and all the rest."""
    assert isinstance(names.cells, RowNames)
    naming = names.cells.columns
    first = [column for name in dict.fromkeys(leading) for column in data if column.name == name]
    rest = [c for c in data if c not in first and c.name not in naming[:1]]
    return [names, *first, *results, *sorted(rest, key=lambda column: column.name not in naming)]
