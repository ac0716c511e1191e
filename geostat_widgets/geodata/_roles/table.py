"""The roles of all the columns of a table, and the user's own choices."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from math import isqrt

import numpy as np
import pandas as pd
import shapely

from .._reading import unit_in
from .judging import Column, Role, judge
from .sample import Sample, some_rows
from .shapes import named_coordinates, repeated_places, repeated_sizes
from .vocabulary import hints_in

CHOICES = ("value", "cases", "population", "expected", "name", "time")
"""The keys of ``attrs["roles"]``."""

_CHOSEN_ROLES: dict[str, Role] = {
    "cases": "count",
    "population": "population",
    "expected": "expected",
    "name": "name",
    "time": "date",
}
_USUAL_ROWS = 2000
_MOST_SHAPES = 200


class Roles:
    """A table as it was when it was judged. ``roles[name]`` is a `Column`."""

    def __init__(self, table: pd.DataFrame) -> None:
        self.chosen = choices_in(table)
        self.repeated = set(table.columns[table.columns.duplicated()])
        # A bare frame, since pandas copies all the attrs into each column that is taken.
        self.table = pd.DataFrame(table)
        # With 4 √n rows, a sample of measurements shows repeats where one of row numbers has none.
        rows = some_rows(len(table), max(_USUAL_ROWS, 4 * isqrt(len(table))))
        few = some_rows(len(rows), _MOST_SHAPES)
        active = getattr(table, "active_geometry_name", None)
        geometry = self.table[active].array if active in list(table.columns) else None
        shapes = np.array([]) if geometry is None else np.asarray(geometry[rows[few]])
        dimension = shapely.get_dimensions(shapes).max(initial=-1) if len(shapes) else -1
        self.areas, self.points = bool(dimension == 2), bool(dimension == 0)
        self._columns: dict[Hashable, Column] = {}
        units = table.attrs.get("units") or {}
        # What a visitor joined to the polygons is what they came to look at.
        joined = table.attrs.get("joined", ())
        for name, cells in sorted(self.table.items(), key=lambda item: item[0] not in joined):
            if cells.dtype.name != "geometry" and name not in self._columns:
                hints = hints_in(str(name), str(units.get(name) or unit_in(name) or ""))
                sample = Sample(cells, rows)
                self._columns[name] = Column(
                    name, *judge(hints, sample, self.points), hints, sample
                )
        if geometry is not None:
            self._compare_with(shapes, few, bool(geometry.crs and geometry.crs.is_geographic))
        numeric = [column.name for column in self.having() if column.sample.numeric]
        self._assign(
            {*named_coordinates(numeric), *table.attrs.get("coordinates", ())}, "coordinate"
        )
        self._assign({column.name for column in self.having() if self._expects(column)}, "expected")
        for choice, role in _CHOSEN_ROLES.items():
            self._assign({self.chosen[choice]} if choice in self.chosen else set(), role)

    def __getitem__(self, name: Hashable) -> Column:
        return self._columns[name]

    def __contains__(self, name: Hashable) -> bool:
        return name in self._columns

    def having(self, *roles: Role) -> list[Column]:
        """List the columns with some roles, or with any, in the table's order."""
        return [column for column in self._columns.values() if not roles or column.role in roles]

    def _assign(self, names: set[Hashable], role: Role) -> None:
        for name in names & self._columns.keys():
            self._columns[name] = replace(self[name], role=role, named=True)

    def _compare_with(self, shapes: np.ndarray, few: np.ndarray, in_degrees: bool) -> None:
        open_to_doubt = {
            column.name: column.sample.aligned[few]
            for column in self.having()
            if column.sample.numeric and not column.named and column.sample.distinct > 1
            # Rows are often numbered from north to south.
            if not column.sample.counts_rows
        }
        with np.errstate(all="ignore"):
            if not self.points:
                self._assign(repeated_sizes(shapes, open_to_doubt, in_degrees), "size")
            self._assign(repeated_places(shapes, open_to_doubt), "coordinate")

    def _expects(self, column: Column) -> bool:
        """Tell expected cases from an exposure or an expenditure: they add up to some count."""
        if not column.says("perhaps expected") or column.role in ("coordinate", "identifier"):
            return False
        sample = column.sample
        if (column.named and column.role != "count") or not sample.low >= 0:
            return False
        return any(
            other.says("cases") or (other.sample.countable and sample.follows(other.sample))
            for other in self.having("count", "measurement", "class")
            if not other.says("perhaps expected") and sample.adds_up_to(other.sample, 1.5)
        )


def choices_in(table: pd.DataFrame) -> dict[str, Hashable | None]:
    """Give the user's choices. A join by period has chosen the time."""
    given = table.attrs.get("roles")
    known = [None, *(name for name, kind in table.dtypes.items() if kind.name != "geometry")]
    entries = [("time", table.attrs["time"])] if "time" in table.attrs else []
    entries += given.items() if isinstance(given, Mapping) else ()
    return {key: name for key, name in entries if key in CHOICES and name in known}
