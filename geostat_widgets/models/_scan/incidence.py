"""Regions in which cases were counted."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from ...core._arrays import FloatArray
from ...core._messages import DataError, Remedy, first_few, notify, warn
from ...core._scan import MODELS, null_total, people_at_risk
from ...geodata._reading import find_column
from ...geodata._roles import amount_columns, guess_baseline, guess_cases
from .._guessing import guessed
from .._live import Among, derived
from .._regions import NO_BASELINE, Regions
from .._settings import Choice, Column


class Cases(NamedTuple):
    counts: FloatArray
    null_total: int
    people: float


class Incidence(Regions):
    cases = Column(help="The number of cases in each region.")
    model = Choice(
        MODELS, "poisson", help="Poisson suits rare cases; binomial, a large share of the people."
    )

    def set_defaults(self, given: Among, cases: Hashable | None = None) -> None:
        cases = None if self.cases is None else find_column(self.data, self.cases)
        taken = [find_column(self.data, name) for name in super().columns().values()]
        roles = self.dataset.roles
        if cases is None:
            cases = guessed(self, guess_cases(roles, taken), Incidence.cases)
        if cases is None:
            columns = first_few(amount_columns(roles), 30)
            other = f" Or set cases to one of: {columns}." if columns else ""
            raise DataError(
                f"No column holds counts of cases. Add one, with a row for each region.{other}"
            )
        super().set_defaults(given, cases)
        if self.cases is None:
            self.cases = cases
            if "cases" not in roles.chosen:
                self.guesses["cases"] = cases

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
        if changed(Regions.expected) and self.expected is not None:
            self.model = "poisson"

    def columns(self) -> dict[str, Hashable]:
        if self.cases is None:
            raise DataError("No cases are chosen. Set cases to the name of a column.")
        return {"cases": self.cases, **super().columns()}

    @derived
    def counted(self) -> Cases:
        regions = self.included
        if self.cases in (self.population, self.expected):
            raise DataError(f"{self.cases} cannot be compared with itself. Choose another column.")
        counts, people = regions.grouping.totals(self.amounts(self.cases)), np.inf
        if self.model == "binomial":
            if regions.population is None or self.expected is not None:
                raise DataError(
                    "The binomial model compares cases with people. Choose a population and no "
                    "expected counts, or the Poisson model."
                )
            people = people_at_risk(counts, regions.population, regions.labels)
        return Cases(counts, null_total(counts, regions.expected, regions.labels), people)

    @derived
    def observed(self) -> tuple[FloatArray, ...]:
        """For each row, its region's cases, expected cases and their ratio; NaN if left out."""
        return tuple(map(self.grouping.spread, _held(self.counted.counts, self.included.expected)))

    @derived
    def observed_by_row(self) -> tuple[FloatArray, ...]:
        """The same for each row alone, so that the rows add up."""
        _ = self.counted
        return tuple(
            map(self.grouping.by_row, _held(self.amounts(self.cases), self.included.parts))
        )


def _held(cases: FloatArray, baseline: FloatArray) -> tuple[FloatArray, ...]:
    expected = baseline * cases.sum() / baseline.sum()
    with np.errstate(invalid="ignore", divide="ignore"):
        return cases, expected, cases / expected
