"""What the table under the map shows of a model, and how a choice of rows in it takes effect."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..core._arrays import BoolArray, IntArray
from ..core._messages import DataError
from ._common import Exclusion, Selecting
from ._live import Engine, Part, derived
from ._naming import Naming

Figures = dict[str, Any]
"""Results by their headings, each with a value for every row of the data."""


class Marks(NamedTuple):
    selected: tuple[int, ...]
    excluded: tuple[int, ...]


class Tabulating(Part):
    """A kind of model overrides what it has more to say of."""

    naming: Naming
    selecting: Selecting
    exclusion: Exclusion

    def on_map(self) -> BoolArray:
        """Tell which rows belong to what the map shows, such as one period."""
        return np.ones(len(self.data), dtype=bool)

    def in_use(self) -> Sequence[Hashable | None]:
        """List the columns that the analysis reads, which stand first."""
        return ()

    def figures(self) -> Figures:
        return {}

    def highlighted(self) -> tuple[int, ...]:
        return self.selecting.selected

    def select(self, rows: Sequence[int]) -> None:
        self.selecting.selected = rows

    def spread(self, figures: Mapping[str, Any], rows: IntArray) -> Figures:
        """Give figures of some rows for all, with gaps in the others."""
        every = pd.RangeIndex(len(self.data))
        return {name: pd.Series(cells, rows).reindex(every) for name, cells in figures.items()}

    # An error must not take the table away: excluding a row in it is often the remedy.

    @derived
    def listed(self) -> BoolArray:
        try:
            return self.on_map()
        except DataError:
            return np.ones(len(self.data), dtype=bool)

    @derived
    def results(self) -> Figures:
        try:
            return self.figures()
        except DataError:
            return {}

    @derived
    def leading(self) -> tuple[Hashable, ...]:
        return tuple(name for name in self.in_use() if name is not None)

    @derived
    def marks(self) -> Marks:
        return Marks(self.highlighted(), self.exclusion.excluded)


def has_table(model: object) -> bool:
    return any(isinstance(part, Tabulating) for part in Engine.of(model).parts)
