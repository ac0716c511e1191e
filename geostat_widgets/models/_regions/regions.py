"""From the rows of the data to regions with a name, a centre and expected cases."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from ...core._arrays import FloatArray, IntArray
from ...core._messages import DataError, notify
from ...core._scan import as_amounts, as_shares
from ...geodata._frame import point_coordinates
from ...geodata._periods import in_last_period
from ...geodata._polygons import repair_polygons
from ...geodata._region_geometry import nearest_ground
from ...geodata._roles import guess_baseline, guess_code, guess_label
from ...geodata._tables import drop_gaps, numbers_in, row_names
from .._common import Exclusion
from .._guessing import guessed
from .._live import Among, Part, derived
from .._settings import Column

NO_BASELINE = "With no population and no expected counts, every region expects the same."


@dataclass(frozen=True, eq=False)
class Included:
    """The rows that take part. `core` numbers them from 0, in this order."""

    rows: IntArray
    labels: list[Any]
    positions: FloatArray
    expected: FloatArray
    population: FloatArray | None
    length: int

    def spread(self, values: Any, fill: Any = np.nan) -> np.ndarray:
        """Lay values out over all ``length`` rows of the data."""
        everywhere = np.full(self.length, fill)
        everywhere[self.rows] = values
        return everywhere


class Regions(Part):
    exclusion: Exclusion

    population = Column(help="The people at risk in each region.")
    expected = Column(help="The cases that each region should have, if you know them already.")
    label = Column(help="The column that names the regions.")

    def accept(self, data: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        data = in_last_period(data)
        self.has_polygons = not data.geom_type.dropna().isin(["Point", "MultiPoint"]).all()
        return repair_polygons(data) if self.has_polygons else data

    def set_defaults(self, given: Among, cases: Hashable | None = None) -> None:
        roles = self.dataset.roles
        self.label = guess_label(roles).column
        self.guesses: dict[str, Hashable] = {}
        if not given(Regions.population, Regions.expected):
            role, guess = guess_baseline(roles, cases)
            column = guessed(
                self, guess, getattr(Regions, role), Regions.expected, Regions.population
            )
            setattr(self, role, column)
            if column is not None and role not in roles.chosen:
                self.guesses[role] = column

    def follow(self, changed: Among) -> None:
        if changed(Regions.population) and self.population is not None:
            self.expected = None
        if changed(Regions.expected) and self.expected is not None:
            self.population = None

    def columns(self) -> dict[str, Hashable]:
        """Give the chosen columns by their roles. A region needs a value in each."""
        roles = {"population": self.population, "expected": self.expected}
        return {role: name for role, name in roles.items() if name is not None}

    @derived
    def xy(self) -> FloatArray:
        """Each row's centroid in the frame's plane, NaN if it has none."""
        return point_coordinates(shapely.centroid(self.frame.project(self.data)))

    @derived
    def shapes(self) -> np.ndarray:
        """What stands for each row on the map: its polygon, or the ground nearest to its point."""
        return self.frame.project(self.data) if self.has_polygons else nearest_ground(self.xy)

    @derived
    def names(self) -> list[str]:
        """What each row is called on the screen. A name that repeats gets its index."""
        return row_names(self.data, self.label)

    @derived
    def rows(self) -> tuple[int, ...]:
        """A tuple, so that the neighbours are kept while the rows stay the same."""
        index, usable = self.data.index, self.exclusion.kept()
        drop_gaps(usable, np.isfinite(self.xy[:, 0]), index, "having no location")
        for name in self.columns().values():
            known = np.isfinite(numbers_in(self.data, name))
            drop_gaps(usable, known, index, f"a missing or infinite {name}")
        if usable.sum() < 2:
            raise DataError(
                f"A scan compares regions, so it needs at least 2, not {usable.sum()}. "
                "Choose columns with fewer gaps, or exclude fewer rows."
            )
        return tuple(np.flatnonzero(usable).tolist())

    @derived
    def included(self) -> Included:
        rows = np.array(self.rows)
        labels = list(self.data.index[rows])
        if guesses := [f"{k} = {v}" for k, v in self.columns().items() if self.guesses.get(k) == v]:
            notify(f"The columns were guessed: {', '.join(guesses)}.")

        def amounts(name: Any) -> FloatArray:
            column = as_amounts(numbers_in(self.data, name)[rows], str(name), labels=labels)
            as_shares(column, str(name))
            return column

        population = None if self.population is None else amounts(self.population)
        expected = population if self.expected is None else amounts(self.expected)
        if expected is None:
            self._report_no_baseline()
            expected = np.ones(len(rows))
        positions = self.frame.positions(self.xy[rows])
        return Included(rows, labels, positions, expected, population, len(self.data))

    def _report_no_baseline(self) -> None:
        notify(NO_BASELINE)

    def per_region(self, columns: Mapping[str, Any]) -> gpd.GeoDataFrame:
        """Put results beside the names, codes and shapes, with the data's index."""
        table: dict[Any, Any] = {"name": self.names, **columns}
        code = guess_code(self.dataset.roles).column
        if code is not None and code not in table:
            table[code] = self.data[code].array
        return gpd.GeoDataFrame(table, self.data.index, geometry=self.data.geometry.values)
