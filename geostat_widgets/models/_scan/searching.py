"""The scan of each window, and the forecast that holds a long one back."""

import warnings
from dataclasses import replace
from typing import NamedTuple

from ...core._messages import DataNotice, notify
from ...core._scan import (
    HOLD_SECONDS,
    WINDOWS,
    Cluster,
    RunTime,
    ScanResult,
    TimeScan,
    Windows,
    find_clusters,
    forecast,
    null_of,
)
from .._common import Chance, Workers
from .._live import Part, Setting, derived, derived_per, is_watched, preview
from .._settings import Choice, Switch, Whole
from .incidence import Incidence
from .limits import Limits
from .timing import Timing


class Plan(NamedTuple):
    """One window's scan, ready to start."""

    windows: Windows
    run_time: RunTime
    over_time: TimeScan | None = None

    @property
    def is_long(self) -> bool:
        return self.run_time.seconds > HOLD_SECONDS

    @property
    def advice(self) -> str:
        return (
            f"The {self.windows.kind} scan takes {self.run_time} on this machine. "
            "Smaller clusters or fewer replications are quicker."
        )


class Search(Part):
    incidence: Incidence
    timing: Timing
    limits: Limits
    chance: Chance
    workers: Workers

    window = Choice(
        WINDOWS,
        "circular",
        help="The shapes to try: circles, any connected shape within a circle, or any at all.",
    )
    replications = Whole(
        999, least=1, most=10**7, help="How many maps with no cluster give the p-values."
    )
    overdispersed = Switch(
        False, help="Let the regions of the maps with no cluster differ in risk, as the data's do."
    )
    max_clusters = Whole(None, least=1, help="How many clusters to list.")
    approved = Setting[Plan | None](help="The long plan that the user chose to start.")
    approved.tag(private=True)

    @derived_per
    def over_time(self, window: str) -> TimeScan:
        """Give the scan of regions by periods. It is for models that have a time."""
        record, limits = self.incidence.tally.record, self.limits
        return TimeScan(record, limits.lay_out(window), limits.durations)

    @derived_per
    def plan(self, window: str) -> Plan:
        cases, maps = self.incidence.counted, self.replications + 1
        if self.timing.is_over_time:
            scan = self.over_time(window)
            return Plan(scan.windows, scan.run_time(maps), scan)
        expected = self.incidence.included.expected
        windows = self.limits.lay_out(window)(expected=expected, people=cases.people)
        return Plan(windows, forecast(windows, cases.null_total, maps))

    @derived_per
    def by_region(self, window: str) -> ScanResult:
        return self._find(window, self.replications)

    @derived_per
    def scan(self, window: str) -> ScanResult:
        return self.by_row(self.by_region(window))

    def _find(self, window: str, replications: int) -> ScanResult:
        plan, cases = self.plan(window), self.incidence.counted
        if plan.is_long and not is_watched():
            # A notice would be read only when the wait is over.
            warnings.warn(plan.advice, DataNotice, stacklevel=1)
        seed = self.chance.seed
        if plan.over_time is not None:
            most, executor = self.max_clusters, self.workers.executor
            return plan.over_time.scan(replications, seed, most, executor, self.overdispersed)
        null = null_of(plan.windows, cases.null_total, replications, seed, self.overdispersed)
        return find_clusters(null, cases.counts, self.max_clusters, self.workers.executor)

    def by_row(self, result: ScanResult, is_prospective: bool | None = None) -> ScanResult:
        """Number the regions as the data do: a cluster lists every row of its regions. Date it."""
        grouping, calendar = self.incidence.grouping, self.timing.calendar
        is_prospective = self.limits.prospective if is_prospective is None else is_prospective

        def described(cluster: Cluster) -> Cluster:
            cluster = replace(cluster, regions=grouping.rows_of(cluster.regions))
            if cluster.centre is not None and self.limits.centres is None:
                cluster = replace(cluster, centre=int(grouping.leads[cluster.centre]))
            if cluster.periods is None or calendar is None:
                return cluster
            start, end = calendar.ends(cluster.periods)
            recurrence = calendar.usual_days / cluster.p_value if is_prospective else None
            return replace(cluster, start=start, end=end, recurrence=recurrence)

        clusters = tuple(map(described, result.clusters))
        return replace(result, clusters=clusters, expected=self.incidence.observed_by_row[1])

    @derived
    def run_time(self) -> RunTime:
        """A forecast of the scan on this machine, in ``seconds`` and, as a string, in words."""
        if (plan := self.plan(self.window)).is_long:
            notify(plan.advice)
        return plan.run_time

    @derived
    def result(self) -> ScanResult:
        """The clusters and the null maxima. Regions are row positions in the data."""
        return self.scan(self.window)

    def hold_on(self, window: str) -> RunTime | None:
        """Give the forecast of a scan that views wait with until `run` is called."""
        plan = self.plan(window)
        return plan.run_time if plan.is_long and self.approved is not plan else None

    @derived
    def held(self) -> RunTime | None:
        return self.hold_on(self.window)

    @derived
    def shown(self) -> ScanResult | None:
        """The result for views: at first with no null maps, and None while it is held."""
        if self.held:
            return None
        if is_watched() and self.plan(self.window).run_time.seconds > 3:
            preview(self.by_row(self._find(self.window, 0)))
        return self.result

    def run(self) -> None:
        """Let the views start a scan that takes over a minute. Reading a result always does."""
        self.approved = self.plan(self.window)
