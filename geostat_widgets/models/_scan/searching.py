"""The scan of each window, and the forecast that holds a long one back."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...core._arrays import FloatArray
from ...core._messages import DataError, DataNotice, notify
from ...core._scan import WINDOWS, RunTime, ScanResult
from ...core._scan.clusters import MODELS, find_clusters, null_total, people_at_risk
from ...core._scan.timing import HOLD_SECONDS, forecast
from ...core._scan.windows import Windows, as_amounts, build_windows
from ...geodata._reading import find_column
from .._live.derived import Derived, derived
from .._model import numbers_in
from .._settings import Choice, Column, Number, Setting
from .columns import guess_cases
from .regions import RegionState


class Cases(NamedTuple):
    counts: FloatArray
    null_total: int
    people: float


class Plan(NamedTuple):
    """One window's scan, ready to start."""

    windows: Windows
    run_time: RunTime

    @property
    def is_long(self) -> bool:
        return self.run_time.seconds > HOLD_SECONDS


def _plan_of(window: str) -> Derived[Plan]:
    return derived("_cases", "_links", "_limits", "replications")(lambda self: self._plan(window))


def _scan_of(window: str) -> Derived[ScanResult]:
    inputs = f"_{window}_plan", "seed", "max_clusters", "executor"
    return derived(*inputs)(lambda self: self._scan(window, self.replications))


class SearchState(RegionState):
    cases = Column(help="The number of cases in each region.")
    window = Choice(
        WINDOWS,
        "circular",
        help="The shapes to try: circles, any connected shape within a circle, or any at all.",
    )
    model = Choice(
        MODELS, "poisson", help="Poisson suits rare cases; binomial, a large share of the people."
    )
    replications = Number(
        999,
        least=1,
        most=10**7,
        whole=True,
        help="How many maps with no cluster give the p-values.",
    )
    max_clusters = Number(least=1, whole=True, help="How many clusters to list.")
    _approved = Setting(help="The long plan that the user chose to start.")

    # One cell for each window, so that going back to one costs nothing.
    _circular_plan, _flexible_plan, _annealing_plan = map(_plan_of, WINDOWS)
    _circular_scan, _flexible_scan, _annealing_scan = map(_scan_of, WINDOWS)

    def _defaults(self, given: Mapping[str, Any]) -> dict[str, Any]:
        columns = {
            name: find_column(self.data, given[name])
            for name in ("cases", "population", "expected")
            if given.get(name) is not None
        }
        cases = columns["cases"] if "cases" in columns else guess_cases(self.data, columns.values())
        if cases is None:
            raise DataError("No column holds counts of cases. Add one, with a row for each region.")
        defaults = self._region_defaults(given, cases)
        if "cases" not in columns:
            self._guesses = {"cases": cases, **self._guesses}
        return {**defaults, "cases": cases}

    @derived("_xy", "excluded", "cases", "population", "expected")
    def _rows(self) -> tuple[int, ...]:
        if self.cases is None:
            raise DataError("No cases are chosen. Set cases to the name of a column.")
        return self._usable_rows(self.cases, self.population, self.expected)

    @derived("_regions", "model")
    def _cases(self) -> Cases:
        regions = self._regions
        if self.cases in (self.population, self.expected):
            raise DataError(f"{self.cases} cannot be compared with itself. Choose another column.")
        column = numbers_in(self.data, self.cases)[regions.rows]
        counts, people = as_amounts(column, str(self.cases), labels=regions.labels), np.inf
        if self.model == "binomial":
            if regions.population is None or self.expected is not None:
                raise DataError(
                    "The binomial model compares cases with people. Choose a population and no "
                    "expected counts, or the Poisson model."
                )
            people = people_at_risk(counts, regions.population, regions.labels)
        return Cases(counts, null_total(counts, regions.expected, regions.labels), people)

    def _plan(self, window: str) -> Plan:
        regions, cases = self._regions, self._cases
        links = None if window == "circular" else self._links
        windows = build_windows(
            regions.positions,
            regions.expected,
            links,
            window,
            *self._limits,
            regions.population,
            cases.people,
            regions.labels,
        )
        return Plan(windows, forecast(windows, cases.null_total, self.replications + 1))

    def _scan(self, window: str, replications: int) -> ScanResult:
        """Scan, and number the regions as the data do."""
        plan, regions, cases = getattr(self, f"_{window}_plan"), self._regions, self._cases
        if plan.is_long and not self._watched:
            # A notice would be read only when the wait is over.
            warnings.warn(long_scan(window, plan), DataNotice, stacklevel=1)
        result = find_clusters(
            plan.windows,
            cases.counts,
            cases.null_total,
            replications,
            self.seed,
            self.max_clusters,
            self.executor,
        )
        return replace(
            result,
            clusters=tuple(replace(c, regions=regions.rows[c.regions]) for c in result.clusters),
            expected=regions.spread(result.expected, len(self.data)),
        )

    @derived("window", *(f"_{window}_plan" for window in WINDOWS))
    def _chosen_plan(self) -> Plan:
        return getattr(self, f"_{self.window}_plan")

    @derived("_chosen_plan")
    def run_time(self) -> RunTime:
        """A forecast of the scan on this machine, in ``seconds`` and, as a string, in words."""
        if self._chosen_plan.is_long:
            notify(long_scan(self.window, self._chosen_plan))
        return self._chosen_plan.run_time

    @derived("window", *(f"_{window}_scan" for window in WINDOWS))
    def result(self) -> ScanResult:
        """The clusters and the null maxima. Regions are row positions in the data."""
        return getattr(self, f"_{self.window}_scan")

    def _is_held(self, window: str) -> bool:
        plan = getattr(self, f"_{window}_plan")
        return plan.is_long and self._approved is not plan

    @derived("_chosen_plan", "_approved")
    def _held(self) -> RunTime | None:
        """The forecast of a scan that views wait with until `run` is called."""
        return self._chosen_plan.run_time if self._is_held(self.window) else None

    @derived("_held", "result")
    def _shown(self) -> ScanResult | None:
        """The result for views: at first with no null maps, and None while it is held."""
        if self._held:
            return None
        if self._watched and self._chosen_plan.run_time.seconds > 3:
            self._preview(self._scan(self.window, 0))
        return self.result

    def run(self) -> None:
        """Let the views start a scan that takes over a minute. Reading a result always does."""
        self._approved = self._chosen_plan


def long_scan(window: str, plan: Plan) -> str:
    return (
        f"The {window} scan takes {plan.run_time} on this machine. "
        "Smaller clusters or fewer replications are quicker."
    )
