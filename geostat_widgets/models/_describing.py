"""What a table must say once it is a file, far from the model that made it."""

from collections.abc import Mapping
from typing import Any, ClassVar

import pandas as pd

from ..core._arrays import BoolArray
from ..geodata._export import distinct
from ..geodata._naming import RowNames
from ._live import Part

Columns = dict[Any, Any]
"""Further columns, by their headings: a value for each row, one for all, or None for no column."""

SCALES = {"none": "original", "log": "natural log", "sqrt": "square root", "normal": "normal score"}


class Describing(Part):
    """Each kind of model says what its tables are about. Their own columns stay as they are."""

    located: ClassVar[tuple[str, ...]] = ()
    """The results whose shapes have a point in CSV, even where a name tells them apart."""

    def columns(self, result: str, table: pd.DataFrame) -> Columns:
        """Give the columns to add to the table that holds a result of this name."""
        raise NotImplementedError

    def described(self, result: str, table: pd.DataFrame) -> pd.DataFrame:
        added = {k: v for k, v in self.columns(result, table).items() if not _is_blank(v)}
        table = table.copy(deep=False)
        table.attrs = {"located": result in self.located}
        headings = distinct(added, reserved=map(str, [*table.columns, *table.index.names]))
        for heading, cells in zip(headings, added.values(), strict=True):
            table[heading] = cells
        return table

    def in_full(self, table: pd.DataFrame, headings: Mapping[str, str]) -> Columns:
        """Repeat columns under headings that say what they hold.

        One that the data have is left out, or a join would bring two of that name.
        """
        return {
            heading: table[name].array
            for name, heading in headings.items()
            if name in table and heading not in self.data and heading.casefold() != name.casefold()
        }

    @property
    def distances(self) -> Columns:
        return {"distance_unit": self.frame.unit}


def excluded_column(kept: BoolArray) -> Columns:
    """Say why some rows have no results, if any are excluded."""
    return {} if kept.all() else {"excluded": ~kept}


def lacking_keys(table: pd.DataFrame, names: RowNames) -> Columns:
    """Give what a copy of a layer needs for a join, if its own columns tell no rows apart."""
    return {key: cells for key, cells in names.keys().items() if key not in table}


def _is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value)
