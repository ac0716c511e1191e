"""Running a study: when it starts, and its trials so far."""

import warnings
from collections import deque
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from ...core._messages import DataError, DataNotice, collecting_notices, notify
from ...core._outbreak import OutbreakTable
from ...core._scan import HOLD_SECONDS, Estimate, PowerTable, RunTime, Tables, is_loaded
from ...geodata._power_tables import published_power_tables
from .._common import Workers
from .._live import Among, Engine, Part, Stopped, derived, is_watched, preview
from .._regions import Regions
from .._settings import Choice, Whole
from .design import CRITICAL_SETTINGS, Design
from .outbreak import Outbreak
from .planting import Planting
from .presets import Presets

_FIRST_TRIALS = 200


@dataclass(eq=False)
class Ledger:
    """The trials done for one design, which outlive a request that is cancelled or replaced."""

    tables: tuple[PowerTable, ...] = ()
    stopped_at: tuple[int, int] | None = None

    @property
    def trials(self) -> int:
        return self.tables[0].trials if self.tables else 0


@dataclass(frozen=True, eq=False)
class Progress:
    """A study as views see it. While it waits it has no tables, and in time a forecast."""

    state: Literal["waiting", "running", "cancelled", "done", "published"]
    tables: Tables = field(default_factory=dict)
    run_time: RunTime | None = None
    alarms: dict[str, Estimate] = field(default_factory=dict)

    @property
    def trials(self) -> int:
        return min((table.trials for table in self.tables.values()), default=0)


def of_outbreaks(tables: Tables) -> dict[str, OutbreakTable]:
    """Keep the tables that tell of time too: all of them, or none."""
    return {test: table for test, table in tables.items() if isinstance(table, OutbreakTable)}


class Study(Part):
    regions: Regions
    planting: Planting
    outbreak: Outbreak
    design: Design
    presets: Presets
    workers: Workers

    start = Choice(("no", "if quick", "yes"), "if quick", help="Whether views run the study.")
    start.tag(private=True)
    runs = Whole(0, help="How often a run was asked for.").tag(private=True)

    def begin(self, given: Mapping[str, Any]) -> None:
        """Refuse a design that cannot be, and plant a cluster unless the user has said which."""
        planting = self.planting
        _ = self.regions.included, planting.risks
        if not planting.hotspots and given.get(Planting.hotspots.key) is None:
            spot, total = planting.suggestion()
            first = {Planting.hotspots.key: [spot], Design.total_cases.key: total}
            Engine.of(self).update(**first | {k: v for k, v in given.items() if v is not None})
        self.start = "if quick"

    def follow(self, changed: Among) -> None:
        planted = Planting.hotspots, Planting.relative_risks
        if changed(Presets.published):
            self.start = "if quick"
        elif changed(*CRITICAL_SETTINGS, *planted, *Design.settings()):
            self.start, self.presets.published = "no", None

    def use_preset(self, name: str) -> None:
        """Set up the paper's experiment with hot spot "A", "C" or "bent", on Tokyo."""
        with self.at_once():
            self.presets.apply(name)
            self.presets.published, self.start = None, "if quick"

    def switch_outbreak(self, start: int | None) -> None:
        """Turn to an outbreak or back to one map. Like a preset, that starts if it is quick."""
        with self.at_once():
            self.outbreak.outbreak_start = start
            self.presets.published, self.start = None, "if quick"

    def run(self) -> None:
        """Let the views run the study, or go on with a cancelled one. Reading a result waits."""
        with self.at_once():
            self.presets.published, self.start, self.runs = None, "yes", self.runs + 1

    @derived
    def _ledger(self) -> Ledger:
        _ = self.design.experiment, self.design.all_tests
        return Ledger()

    @derived
    def run_time(self) -> RunTime:
        """A forecast of the study on this machine, in ``seconds`` and, as a string, in words."""
        if self.presets.published is not None:
            return RunTime(0.0, False)
        if self.design.forecast.seconds > HOLD_SECONDS:
            notify(self._long_study())
        return self.design.forecast

    @derived
    def cautions(self) -> None:
        if self.presets.published is None:
            self.design.warn_of_noise()

    def _long_study(self) -> str:
        return (
            f"This study takes {self.design.forecast} on this machine. "
            "A smaller K, fewer trials or fewer replications are quicker."
        )

    def _named(self, tables: Iterable[PowerTable]) -> Tables:
        """Name the tables, and count detections over all rows of the data."""
        spread = self.regions.grouping.spread
        return {
            name: replace(t, detections=spread(t.detections, 0))
            for name, t in zip(self.design.all_tests, tables, strict=False)
        }

    def _grown(self, show: Callable[[Tables], object] = lambda tables: None) -> Tables:
        """Run the trials that are still to do, showing the tables as they fill."""
        ledger, design, trials = self._ledger, self.design, self.design.trials
        tables = ledger.tables if ledger.trials <= trials else ()
        if ledger.stopped_at != (request := (self.runs, trials)):
            tests, executor = list(design.all_tests.values()), self.workers.executor
            steps = design.experiment.grow(tests, trials, executor=executor, start=tables)
            try:
                for tables in steps:
                    if tables[0].trials > ledger.trials:
                        ledger.tables = tables
                    show(self._named(tables))
            except Stopped:
                ledger.stopped_at = request
        done = tables[0].trials if tables else 0
        if done < trials:
            notify(f"Cancelled after {done:,} of {trials:,} trials. Run goes on from there.")
        return self._named(tables)

    @derived
    def tables(self) -> Tables:
        """The `PowerTable` of each test, by name. After Cancel, of the trials that were done."""
        if self.presets.published is not None:
            return published_power_tables().tables[self.presets.published]
        if self._is_long() and self._ledger.stopped_at is None and not is_watched():
            # A notice would be read only when the wait is over.
            warnings.warn(self._long_study(), DataNotice, stacklevel=1)
        if not (tables := self._grown()):
            raise DataError("The study was cancelled before its first trial. Run it again.")
        return tables

    @derived
    def alarms(self) -> dict[str, Estimate]:
        """How often each test finds something where nothing is planted."""
        if self.presets.published is not None:
            raise DataError("The paper's tables have no false alarms. Run a study for those.")
        if self.outbreak.is_planted:
            return {test: table.alarm_rate for test, table in of_outbreaks(self.tables).items()}
        tests, blank = self.design.all_tests, self.design.on_one_map.with_no_cluster()
        steps = blank.grow(list(tests.values()), self.design.trials, executor=self.workers.executor)
        [tables] = deque(steps, maxlen=1)
        return {name: table.usual_power for name, table in zip(tests, tables, strict=True)}

    @derived
    def shown(self) -> Progress:
        """The study for views, which start it only when asked to, or at first if it is quick."""
        if self.presets.published is not None:
            return Progress("published", self.tables)
        if not any(self.planting.hotspots):
            return Progress("waiting")
        preview(Progress("waiting" if self.start == "no" else "running"))
        if self.start == "if quick":
            self._preview_circles()
        forecast, is_long = self.design.forecast, self._is_long()
        if self.start == "no" or (self.start == "if quick" and is_long):
            return Progress("waiting", run_time=self.run_time)
        if self.start == "yes":
            preview(Progress("running", run_time=forecast))
        tables = self._grown(lambda tables: preview(Progress("running", tables, forecast)))
        finished = Progress("done", tables)
        if finished.trials < self.design.trials:
            return Progress("cancelled", tables)
        if self.design.is_noisy() and not self.outbreak.is_planted:
            return Progress("done", tables, alarms=self.alarms)
        return finished

    def _is_long(self) -> bool:
        is_done = self._ledger.trials == self.design.trials
        return not is_done and self.design.forecast.seconds > HOLD_SECONDS

    def _preview_circles(self) -> None:
        """Show the one test that needs no compiler, while the others wait for it."""
        design = self.design
        waits = design.tests[:1] == ("circular",) and not all(map(is_loaded, design.tests[1:]))
        if is_watched() and waits and design.is_small():
            with collecting_notices():
                sketch = design.experiment_with(replications=999)
                *_, tables = sketch.grow(["circular"], min(design.trials, _FIRST_TRIALS))
            preview(Progress("running", self._named(tables)))
