"""Wording what was found in cells: one sentence for each kind, however many columns hold it."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import chain

import numpy as np
import pandas as pd

from ...core._messages import counted, first_few
from .._numbering import FIRST_ROW, counts_rows, numbered

_first_row: ContextVar[int] = ContextVar("first_row", default=FIRST_ROW)


@contextmanager
def counting_from(first_row: int | None) -> Iterator[None]:
    """Inside the block, the table's first row of data has this number in its file."""
    token = _first_row.set(first_row or FIRST_ROW)
    try:
        yield
    finally:
        _first_row.reset(token)


def rows_named(index: pd.Index, mask: np.ndarray) -> str:
    """Name the first rows where a mask holds, as a spreadsheet or the user's own index does.

    >>> rows_named(pd.RangeIndex(3), np.array([True, False, True]))
    'rows 2, 4'
    """
    names = numbered(index, np.flatnonzero(mask)[:6], _first_row.get())
    if not counts_rows(index):
        return first_few(names)
    numbers = [name.removeprefix("Row ") for name in names]
    return f"{'row' if len(names) == 1 else 'rows'} {first_few(numbers)}"


def columns_named(names: Iterable[Hashable]) -> str:
    """Name one column, or count several and name the first.

    >>> columns_named(["zinc"]), columns_named("ab")
    ("'zinc'", "2 columns ('a', 'b')")
    """
    quoted = [repr(name) for name in names]
    return quoted[0] if len(quoted) == 1 else f"{len(quoted):,} columns ({first_few(quoted)})"


class Finding:
    """The cells of one kind, gathered over the columns of a table."""

    def __init__(self, index: pd.Index) -> None:
        self._index = index
        self._rows = np.zeros(len(index), dtype=bool)
        self._counts: dict[Hashable, int] = {}
        self._examples: dict[Hashable, list[str]] = {}

    def add(self, name: Hashable, mask: np.ndarray, examples: Iterable[str] = ()) -> None:
        if mask.any():
            self._rows |= mask
            self._counts[name] = int(mask.sum())
            self._examples[name] = list(examples)

    def __bool__(self) -> bool:
        return bool(self._counts)

    @property
    def counts(self) -> Mapping[Hashable, int]:
        return self._counts

    @property
    def holders(self) -> str:
        return f"{columns_named(self._counts)} {'has' if len(self._counts) == 1 else 'have'}"

    @property
    def rows(self) -> str:
        return rows_named(self._index, self._rows)

    def count(self, noun: str = "cell") -> str:
        return counted(sum(self._counts.values()), noun)

    def examples(self, limit: int = 3) -> str:
        return first_few(dict.fromkeys(chain.from_iterable(self._examples.values())), limit)

    def holding(self, what: str) -> str:
        """Say which columns have such cells, each with its own examples."""
        if len(self._counts) == 1:
            return f"{self.holders} {what} ({self.examples()}) in {self.count()}"
        each = (f"{name!r} ({first_few(cells, 2)})" for name, cells in self._examples.items())
        return f"{len(self._counts):,} columns have {what} in {self.count()} [{first_few(each, 3)}]"
