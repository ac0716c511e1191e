"""Regions in which cases were counted."""

from collections.abc import Hashable
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...core._arrays import FloatArray, IntArray
from ...core._messages import DataError, Remedy, first_few, name_rows, notify, warn
from ...core._scan import MODELS, null_total, people_at_risk
from ...geodata._casework import (
    Baseline,
    Calendar,
    Dates,
    Entries,
    Outline,
    Tally,
    census_people,
    labelled,
    strata_of,
    tally,
)
from ...geodata._naming import RowNames, keyed
from ...geodata._reading import IN_TABLE, find_column
from ...geodata._roles import amount_columns, guess_baseline, guess_cases
from ...geodata._tables import MISSING, column_of, labels_in, numbers_in
from .._guessing import guessed
from .._live import Among, derived
from .._regions import NO_BASELINE, Included, Regions
from .._settings import Choice, Column
from .tabling import Tabling
from .timing import Timing

_NEEDS_PEOPLE = (
    "The binomial model compares cases with people. Choose a population and no expected counts, "
    "or controls, or the Poisson model."
)


class Cases(NamedTuple):
    counts: FloatArray
    null_total: int
    people: float


class Incidence(Regions):
    """A plain table has a row for each region. Any other is tallied by period and stratum."""

    tabling: Tabling
    timing: Timing

    cases = Column(help="The number of cases in each region.")
    model = Choice(
        (*MODELS, "permutation"),
        "poisson",
        help="Poisson suits rare cases; binomial, a large share of the people; permutation needs "
        "dates, but no population.",
    )

    def accept(self, data: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        return self._repaired(data)

    def set_defaults(self, given: Among, cases: Hashable | None = None) -> None:
        tabling, roles = self.tabling, self.dataset.roles
        outline = Outline(self.data, roles, self.same_shape)
        cases = None if self.cases is None else find_column(self.data, self.cases)
        is_long = self._is_long or tabling.region is not None
        if is_long:
            self.naming.label = outline.label(tabling.region)
        keys = [self.timing.time, tabling.region, *Tabling.strata.checked(self, tabling.strata)]
        keys = [find_column(self.data, name) for name in keys if name is not None]
        if is_long and cases is None and not given(Tabling.case_list):
            tabling.case_list = tabling.controls is None and outline.is_case_list(keys)
        if cases is None and not tabling.case_list:
            cases = self._guessed_cases(outline, keys)
        self.guesses = {}
        if tabling.controls is not None:
            self.model = "binomial"
        elif tabling.censuses is None and self.model != "permutation":
            role, guess = guess_baseline(roles, cases)
            # In a list of cases, a mere number is an age or the like.
            is_named = guess.column is None or roles[guess.column].role == role
            if guess.column not in keys and (is_named or not tabling.case_list):
                super().set_defaults(given, cases)
            if self.timing.is_over_time and not self._has_baseline:
                self.model = "permutation"
        if self.cases is None and cases is not None:
            self.cases = cases
            if "cases" not in roles.chosen:
                self.guesses["cases"] = cases

    def _guessed_cases(self, outline: Outline, keys: list[Hashable]) -> Hashable:
        named = [self.population, self.expected, self.tabling.controls, *keys]
        taken = [find_column(self.data, name) for name in named if name is not None]
        guess = guess_cases(outline.roles, [*taken, *outline.no_counts()])
        if (cases := guessed(self, guess, Incidence.cases)) is None:
            columns = first_few(amount_columns(outline.roles), 30)
            other = f" Or set cases to one of: {columns}." if columns else ""
            raise DataError(
                f"No column holds counts of cases. Add one, with a row for each region.{other}"
            )
        return cases

    @property
    def _has_baseline(self) -> bool:
        own = self.population, self.expected, self.tabling.controls, self.tabling.censuses
        return any(each is not None for each in own)

    def _report_no_baseline(self) -> None:
        roles = self.dataset.roles
        role, guess = guess_baseline(roles, self.cases)
        text = f"{NO_BASELINE} A cluster may then be only a place where many people live."
        if guess.column is not None:
            warn(text, Remedy(f"Use {guess.column}", {role: guess.column}))
        elif role in roles.chosen or guess.doubtful:
            notify(text)
        else:
            warn(f"{text} Add a population, unless the regions are alike in size.")

    def follow(self, changed: Among) -> None:
        super().follow(changed)
        tabling = self.tabling
        if changed(Incidence.cases) and self.cases is not None:
            tabling.case_list = False
        if changed(Tabling.case_list) and tabling.case_list:
            self.cases = None
        if changed(Tabling.controls) and tabling.controls is not None:
            self.model, self.population, self.expected, tabling.censuses = "binomial", *[None] * 3
        elif changed(Tabling.censuses) and tabling.censuses is not None:
            self.model, self.population, self.expected, tabling.controls = "poisson", *[None] * 3
        elif changed(Regions.expected) and self.expected is not None:
            self.model, tabling.controls, tabling.censuses = "poisson", None, None
        elif changed(Regions.population) and self.population is not None:
            tabling.controls = tabling.censuses = None
            self.model = "poisson" if self.model == "permutation" else self.model
        elif changed(Timing.time, Timing.pooled, Regions.population, Regions.expected):
            if self.timing.is_over_time and not self._has_baseline and self.model == "poisson":
                self.model = "permutation"
            elif not self.timing.is_over_time and self.model == "permutation":
                self.model = "poisson"

    def columns(self) -> dict[str, Hashable]:
        if self.cases is None and not self.tabling.case_list:
            raise DataError("No cases are chosen. Set cases to the name of a column.")
        own = {"cases": self.cases, "controls": self.tabling.controls}
        return {role: name for role, name in own.items() if name is not None} | super().columns()

    @property
    def is_tallied(self) -> bool:
        return self._is_long or (self.model == "binomial" and not self._has_baseline)

    @property
    def _is_long(self) -> bool:
        tabling = self.tabling
        given = self.timing.time, tabling.controls, tabling.censuses
        is_plain = all(each is None for each in given) and IN_TABLE not in self.data
        return not is_plain or bool(tabling.strata) or tabling.case_list

    def _needed(self) -> list[Hashable]:
        return [] if self.is_tallied else super()._needed()

    @derived
    def places(self) -> IntArray:
        if self.tabling.region is None:
            return self.same_shape
        region, labels = labelled(column_of(self.data, self.tabling.region))
        if MISSING in labels and (blank := region == labels.index(MISSING)).any():
            rows = name_rows(np.flatnonzero(blank), RowNames.of(self.data))
            notify(f"No {self.tabling.region} is given in {rows}, so each shape is its own region.")
            region = np.where(blank, len(labels) + self.same_shape, region)
        _, firsts, region = np.unique(region, return_index=True, return_inverse=True)
        return firsts[region]

    def _names_at(self, firsts: IntArray) -> list[str]:
        if self.tabling.region is None:
            return super()._names_at(firsts)
        columns = self.naming.columns[0], self.tabling.region
        return list(RowNames.of(self.data.iloc[firsts], *columns).bare)

    @derived
    def keys(self) -> pd.DataFrame:
        """The data's own codes and the name of each region, under the index of its first row."""
        firsts, (label, code) = self.data.iloc[self.grouping.leads], self.naming.columns
        # In a list of cases, the code may be the case's and not the region's.
        wanted = [self.tabling.region, code if self._is_of_regions(code) else None, label]
        own = {name: firsts[name].array for name in wanted if name is not None}
        return keyed(own, {"name": self.labels}, firsts.index)

    def _is_of_regions(self, column: Hashable | None) -> bool:
        if column is None:
            return False
        cells = pd.Series(labels_in(self.data, column)[self.grouping.rows])
        return bool(cells.groupby(self.grouping.region).nunique().max() == 1)

    @derived
    def outlines(self) -> np.ndarray:
        """The shape of each region as the data have it, or else the union of its shapes."""
        rows, region = self.pieces
        shapes = np.asarray(self.data.geometry.values)[rows]
        if len(rows) == len(self.labels):
            return shapes
        groups = np.split(shapes, np.flatnonzero(np.diff(region)) + 1)
        return np.array([shapely.union_all(group) for group in groups], object)

    @derived
    def tally(self) -> Tally:
        """The cases by region, period and stratum, and what is expected of them."""
        tabling, timing, grouping = self.tabling, self.timing, self.grouping
        self._tell_of_guesses()
        if tabling.case_list:
            notify("Each row counts as one case. If a column holds counts, choose it as the cases.")
        if self.model == "permutation" and not timing.is_over_time:
            raise DataError(
                "The permutation model shuffles the cases' dates. Choose a time that is not "
                "pooled, or another model."
            )
        stratum, strata = strata_of(self.data, tabling.strata)
        calendar, baseline = timing.calendar, self._baseline()
        if baseline.model == "poisson" and tabling.censuses is not None:
            key = self.naming.columns[0] if tabling.region is None else tabling.region
            codes = self.labels if key is None else labels_in(self.data.iloc[grouping.leads], key)
            is_numbered = calendar is not None and calendar.unit == "number"
            manner = is_numbered, tabling.conventions == "satscan"
            columns = key or "region", timing.time, tabling.strata
            people, strata = census_people(tabling.censuses, columns, list(codes), strata, *manner)
            baseline = Baseline("poisson", "population", "The population", people=people)
            calendar = calendar or Calendar(people.extent)
        calendar = calendar or Calendar(np.arange(2))
        dates = timing.dates or Dates.throughout(calendar.edges, len(self.data))
        regions = grouping.spread(np.arange(len(grouping.leads)), -1)[self.standing], self.labels
        cases = None if tabling.case_list else numbers_in(self.data, self.cases)
        kept = grouping.by_row(True, False)
        entries = Entries(self.data, *regions, stratum, strata, dates, calendar, cases, kept)
        return tally(entries, baseline)

    def _baseline(self) -> Baseline:
        columns = self.columns()
        self._check_distinct()
        for role in ("controls", "expected", "population"):
            if role in columns and self.model != "permutation":
                if self.model == "binomial" and role == "expected":
                    break
                amounts = numbers_in(self.data, columns[role])
                return Baseline(self.model, role, str(columns[role]), amounts)
        if self.model == "binomial":
            cases = None if self.cases is None else numbers_in(self.data, self.cases)
            if cases is None or self.expected is not None or (cases > 1).any():
                raise DataError(_NEEDS_PEOPLE)
            notify(
                f"Each row counts as one person: a case if {self.cases} is 1, or else a control."
            )
            return Baseline("binomial", "population", "People", np.ones(len(self.data)))
        if self.model == "poisson" and self.tabling.censuses is None:
            self._report_no_baseline()
        return Baseline(self.model)

    def _check_distinct(self) -> None:
        others = self.population, self.expected, self.tabling.controls
        if self.cases is not None and self.cases in others:
            raise DataError(f"{self.cases} cannot be compared with itself. Choose another column.")

    @derived
    def included(self) -> Included:
        if not self.is_tallied:
            return super().included
        found, grouping = self.tally, self.grouping
        sizes = found.record.person_time if found.record.is_binomial else None
        expected = found.record.baseline if sizes is None else sizes.sum(axis=1)
        positions = self.frame.positions(self.centroids)
        return Included(
            grouping, self.labels, positions, expected, None, found.expected[grouping.rows]
        )

    @derived
    def counted(self) -> Cases:
        regions = self.included
        if self.is_tallied:
            record = self.tally.record
            counts = record.cases.sum(axis=1)
            return Cases(
                counts, null_total(counts, regions.expected, regions.labels), record.people
            )
        self._check_distinct()
        counts, people = regions.grouping.totals(self.amounts(self.cases)), np.inf
        if self.model == "permutation":
            _ = self.tally
        if self.model == "binomial":
            if regions.population is None or self.expected is not None:
                raise DataError(_NEEDS_PEOPLE)
            people = people_at_risk(counts, regions.population, regions.labels)
        return Cases(counts, null_total(counts, regions.expected, regions.labels), people)

    @derived
    def observed(self) -> tuple[FloatArray, ...]:
        """For each row, its region's cases, expected cases and their ratio; NaN if left out."""
        return tuple(map(self.grouping.spread, _held(self.counted.counts, self.included.expected)))

    @derived
    def observed_by_row(self) -> tuple[FloatArray, ...]:
        """The same for each row alone, so that the rows add up."""
        grouping, _ = self.grouping, self.counted
        cases = self.tally.cases[grouping.rows] if self.is_tallied else self.amounts(self.cases)
        return tuple(map(grouping.by_row, _held(cases, self.included.parts)))


def _held(cases: FloatArray, baseline: FloatArray) -> tuple[FloatArray, ...]:
    expected = baseline * cases.sum() / (baseline.sum() or 1.0)
    with np.errstate(invalid="ignore", divide="ignore"):
        return cases, expected, cases / expected
