"""The rows of a long table or of a list of cases, as numbers."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ...core._arrays import BoolArray, FloatArray, IntArray
from ...core._messages import counted, first_few
from .._naming import RowNames
from .._reading import IN_TABLE
from .._tables import as_label, column_of
from .calendar import Calendar
from .dating import Dates

Strata = list[tuple[str, ...]]


def labelled(column: pd.Series) -> tuple[IntArray, list[str]]:
    """Number the distinct labels of a column, in the order of their first rows."""
    codes, distinct = pd.factorize(column, use_na_sentinel=False)
    again, labels = pd.factorize(np.array([as_label(one).strip() for one in distinct], object))
    return again[codes], list(labels)


def strata_of(table: pd.DataFrame, columns: Sequence[Hashable]) -> tuple[IntArray, Strata]:
    """Number the combinations of some columns, and list them.

    >>> strata_of(pd.DataFrame({"age": [1, 2, 1.0], "sex": "F"}), ["age", "sex"])
    (array([0, 1, 0]), [('1', 'F'), ('2', 'F')])
    """
    stratum = np.zeros(len(table), np.int64)
    strata: Strata = [()]
    for name in columns:
        codes, labels = labelled(column_of(table, name))
        stratum, pairs = pd.factorize(stratum * len(labels) + codes)
        strata = [(*strata[pair // len(labels)], labels[pair % len(labels)]) for pair in pairs]
    return stratum, strata


@dataclass(frozen=True, eq=False)
class Entries:
    """Every array has an item for each row of the table."""

    table: pd.DataFrame
    region: IntArray  # -1 where the whole region is left out
    names: Sequence[str]  # of the regions
    stratum: IntArray
    strata: Strata
    dates: Dates
    calendar: Calendar
    cases: FloatArray | None  # None for a list of cases
    kept: BoolArray  # not excluded

    @cached_property
    def period(self) -> IntArray:
        return self.calendar.period_of(self.dates.days)

    @cached_property
    def group(self) -> IntArray:
        return self.stratum * len(self.names) + self.region

    @cached_property
    def listed(self) -> BoolArray:
        """False for the rows that a join has added, for places with no case."""
        own = self.table.get(IN_TABLE)
        is_mark = own is not None and own.dtype == bool
        return self.table[IN_TABLE].to_numpy() if is_mark else np.ones(len(self.table), bool)

    def named(self, which: BoolArray) -> str:
        """Count some rows, and name the first: by their number, since regions repeat."""
        rows = np.flatnonzero(which)
        numbers = RowNames.of(self.table)[rows[:6]]
        first = (
            f"{number} in {self.names[region]}" if region >= 0 else number
            for number, region in zip(numbers, self.region[rows[:6]], strict=True)
        )
        return f"{counted(len(rows), 'row')} ({first_few(first)})"

    def stratum_named(self, stratum: int) -> str:
        return " / ".join(self.strata[stratum])
