"""From the rows of the data to regions with a name, a centre and expected cases."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from ...core._arrays import FloatArray, IntArray
from ...core._messages import DataError, counted, first_few, notify, warn
from ...core._scan import as_amounts, as_shares
from ...geodata._frame import point_coordinates
from ...geodata._periods import in_last_period
from ...geodata._places import first_of_place
from ...geodata._polygons import repair_polygons
from ...geodata._region_geometry import nearest_ground
from ...geodata._roles import guess_baseline
from ...geodata._tables import drop_gaps, numbers_in
from .._common import Exclusion
from .._guessing import guessed
from .._live import Among, Part, derived
from .._naming import Labelling
from .._settings import Column
from .grouping import Grouping

NO_BASELINE = "With no population and no expected counts, every region expects the same."

_IN_WORDS = {"population": "people at risk", "expected": "expected cases"}


@dataclass(frozen=True, eq=False)
class Included:
    """The regions that take part."""

    grouping: Grouping
    labels: list[Any]
    positions: FloatArray
    expected: FloatArray
    population: FloatArray | None
    parts: FloatArray  # each row's part of `expected`


class Regions(Part):
    exclusion: Exclusion
    naming: Labelling

    population = Column(help="The people at risk in each region.")
    expected = Column(help="The cases that each region should have, if you know them already.")

    def accept(self, data: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        return self._repaired(in_last_period(data))

    def _repaired(self, data: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        self.has_polygons = not data.geom_type.dropna().isin(["Point", "MultiPoint"]).all()
        return repair_polygons(data) if self.has_polygons else data

    def set_defaults(self, given: Among, cases: Hashable | None = None) -> None:
        roles = self.dataset.roles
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
        """Give the chosen columns by their roles."""
        roles = {"population": self.population, "expected": self.expected}
        return {role: name for role, name in roles.items() if name is not None}

    def _needed(self) -> list[Hashable]:
        """List the columns in which a gap leaves a row out."""
        return list(self.columns().values())

    @derived
    def xy(self) -> FloatArray:
        """Each row's centroid in the frame's plane, NaN if it has none."""
        firsts, shape = np.unique(self.same_shape, return_inverse=True)
        return point_coordinates(shapely.centroid(self._projected(firsts)))[shape]

    def _projected(self, rows: IntArray) -> np.ndarray:
        return self.frame.project(self.data.geometry.iloc[rows])

    @derived
    def shapes(self) -> np.ndarray:
        """What stands for each row on the map: its polygon, or the ground nearest to its point."""
        firsts, shape = np.unique(self.same_shape, return_inverse=True)
        own = self._projected(firsts) if self.has_polygons else nearest_ground(self.xy[firsts])
        return own[shape]

    @cached_property
    def same_shape(self) -> IntArray:
        """For each row, the first that has its shape."""
        return first_of_place(np.asarray(self.data.geometry.values))

    @derived
    def places(self) -> IntArray:
        """For each row, the first row of its region. Rows of one shape are one region."""
        return self.same_shape

    @derived
    def names(self) -> list[str]:
        """What each row's region is called. A name that several regions have gets a code."""
        firsts, region = np.unique(self.places, return_inverse=True)
        return np.array(self._names_at(firsts), object)[region].tolist()

    def _names_at(self, firsts: IntArray) -> list[str]:
        return list(self.naming.names.bare[firsts])

    def names_of(self, rows: Any) -> list[str]:
        """Name the regions that some rows make up, each once."""
        names = self.names
        return [names[row] for row in np.unique(self.places[np.asarray(rows, np.int64)])]

    @derived
    def rows(self) -> tuple[int, ...]:
        """A tuple, so that the neighbours are kept while the rows stay the same."""
        index, usable = self.naming.names, self.exclusion.kept()
        drop_gaps(usable, np.isfinite(self.xy[:, 0]), index, "having no location")
        for name in self._needed():
            known = np.isfinite(numbers_in(self.data, name))
            drop_gaps(usable, known, index, f"a missing or infinite {name}")
        if (count := len(np.unique(self.places[usable]))) < 2:
            raise DataError(
                f"A scan compares regions, so it needs at least 2, not {count}. "
                "Choose columns with fewer gaps, or exclude fewer rows."
            )
        return tuple(np.flatnonzero(usable).tolist())

    @derived
    def grouping(self) -> Grouping:
        return Grouping.by(self.places, self.rows)

    @derived
    def labels(self) -> list[str]:
        """The name of each region that takes part."""
        names = self.names
        return [names[row] for row in self.grouping.leads]

    @derived
    def pieces(self) -> tuple[IntArray, IntArray]:
        """A row for each shape of each region that takes part, and that region."""
        rows, region = self.grouping.rows, self.grouping.region
        firsts = np.unique(region * len(self.data) + self.same_shape[rows], return_index=True)[1]
        return rows[firsts], region[firsts]

    @derived
    def centroids(self) -> FloatArray:
        """The centre of each region that takes part, in the frame's plane."""
        rows, region = self.pieces
        if len(rows) == len(self.grouping.leads):
            return self.xy[rows]
        weights = shapely.area(self.shapes[rows]) if self.has_polygons else np.ones(len(rows))
        sums = [np.bincount(region, weights * axis) for axis in self.xy[rows].T]
        return np.column_stack(sums) / np.bincount(region, weights)[:, None]

    @derived
    def standing(self) -> IntArray:
        """For each row, the one that stands for its region, also if it is left out itself."""
        leads, standing = self.grouping.leads, np.arange(len(self.data))
        standing[self.places[leads]] = leads
        return standing[self.places]

    def amounts(self, name: Any) -> FloatArray:
        """Give a column of cases or people, for the rows that take part."""
        rows = self.grouping.rows
        column = numbers_in(self.data, name)[rows]
        return as_amounts(column, str(name), labels=self.naming.names[rows])

    @derived
    def included(self) -> Included:
        grouping = self.grouping
        self._tell_of_guesses()

        def amounts(name: Any) -> FloatArray:
            as_shares(column := self.amounts(name), str(name))
            return column

        people = None if self.population is None else amounts(self.population)
        parts = people if self.expected is None else amounts(self.expected)
        if grouping.sizes.max() > 1:
            self._tell_of_shared_regions(parts)
        if parts is None:
            self._report_no_baseline()
            parts = 1 / grouping.sizes[grouping.region]
        population = None if people is None else grouping.totals(people)
        positions = self.frame.positions(self.centroids)
        return Included(grouping, self.labels, positions, grouping.totals(parts), population, parts)

    def _tell_of_guesses(self) -> None:
        guesses = [
            f'"{column}" for the {_IN_WORDS.get(role, role)}'
            for role, column in self.columns().items()
            if self.guesses.get(role) == column
        ]
        if guesses:
            notify(f"The columns were guessed: {', '.join(guesses)}.")

    def _tell_of_shared_regions(self, parts: FloatArray | None) -> None:
        grouping = self.grouping
        sizes, rows = grouping.sizes, grouping.rows
        shared = first_few(self.names[row] for row in grouping.leads[sizes > 1])
        count = counted(int((sizes > 1).sum()), "region has", "regions have")
        notify(
            f"{count} several rows ({shared}). The {len(rows):,} rows are added up and scanned as "
            f"{len(sizes):,} regions. Only expected counts can adjust for age or other groups."
        )
        if parts is not None and np.ptp(sizes) and np.ptp(parts) and _repeats(grouping, parts):
            name = self.population if self.expected is None else self.expected
            warn(
                f"{name} is the same in all rows of a region, and is added up. If it is the "
                "region's total, regions with more rows expect too many cases. Give each row "
                "its own part, or each region one row."
            )

    def _report_no_baseline(self) -> None:
        notify(NO_BASELINE)

    def per_region(self, columns: Mapping[str, Any]) -> gpd.GeoDataFrame:
        """Put results beside the names, codes and shapes, with the data's index."""
        return self.naming.on_map({"name": self.names, **columns})


def _repeats(grouping: Grouping, parts: FloatArray) -> bool:
    """Tell whether each region's rows all hold one value."""
    return bool((parts == grouping.by_row(parts)[grouping.leads][grouping.region]).all())
