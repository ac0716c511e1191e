"""Running a study: its tests, its trials so far, and one simulated map."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from ...core._arrays import IntArray
from ...core._messages import DataError, DataNotice, collecting_notices, first_few, notify
from ...core._scan import WINDOWS, Experiment, Finding, PowerTable, RunTime, Trial
from ...core._scan.experiment import Calibration, Test, as_regions
from ...core._scan.search import is_loaded
from ...core._scan.timing import HOLD_SECONDS
from ...core._scan.windows import build_windows
from ...geodata._power_presets import PRESETS
from ...geodata._power_tables import published_power_tables
from .._live.derived import derived, upstream
from .._live.job import Stopped
from .._settings import Choice, Number, Setting
from .design import DesignState

Tables = dict[str, PowerTable]
_FIRST_TRIALS = 200


class Tests(Setting):
    def validate(self, model: Any, value: Any) -> tuple[str, ...]:
        names = (
            list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
        )
        if not all(isinstance(name, str) and name in WINDOWS for name in names):
            raise self.refuse(value, f"some of {first_few(WINDOWS)} (for your own, use add_test)")
        return tuple(dict.fromkeys(names))


class OwnTests(Setting):
    def validate(self, model: Any, value: Any) -> dict[str, Callable[..., Any]]:
        if not isinstance(value, Mapping) or not all(
            isinstance(name, str) and name and name not in WINDOWS and callable(test)
            for name, test in value.items()
        ):
            raise self.refuse(value, "a dict of functions, by names that no window has")
        return dict(value)


@dataclass(frozen=True, eq=False)
class OverAllRows:
    """Lets a user's test see the data's rows, though the study may leave some out."""

    test: Callable[[IntArray], Any]
    rows: IntArray
    length: int

    def __call__(self, cases: IntArray) -> IntArray:
        everywhere = np.zeros(self.length, np.int64)
        everywhere[self.rows] = cases
        answer = self.test(everywhere)
        found = as_regions([] if answer is None else answer, "A test's answer", self.length)
        if len(strays := np.setdiff1d(found, self.rows)):
            raise DataError(
                f"A test reported rows that the study leaves out ({first_few(strays)}). "
                "Let it answer with the study's rows alone."
            )
        return np.searchsorted(self.rows, found)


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

    @property
    def trials(self) -> int:
        return min((table.trials for table in self.tables.values()), default=0)


class StudyState(DesignState):
    tests = Tests(("circular", "flexible"), help="The windows to try on every simulated map.")
    own_tests = OwnTests(help="Your own tests, by name.").tag(transient=True)
    published = Choice(PRESETS, None, help="Explore the tables that the paper printed instead.")
    trial = Number(0, least=0, whole=True, help="Which of the simulated maps to draw.")
    _start = Choice(("no", "if quick", "yes"), "if quick", help="Whether views run the study.")
    _runs = Number(0, whole=True, help="How often a run was asked for.")

    def _follow(self, changed: set[str]) -> dict[str, Any]:
        follow = super()._follow(changed)
        if changed & (upstream(self, "_ledger") | {"trials"}):
            follow |= {"_start": "no", "published": None}
        if "published" in changed:
            follow["_start"] = "if quick"
            if self.published is not None and self._has_presets:
                follow |= self._preset_settings(self.published)
        return follow

    def add_test(self, name: str, test: Callable[[IntArray], Any]) -> None:
        """Try a test of your own beside the windows.

        It takes the cases of one map, one for each row of the data, and gives the row positions
        that it finds significant, or a mask, or None.
        """
        self.own_tests = {**(self.own_tests or {}), name: test}

    def run(self) -> None:
        """Let the views run the study, or go on with a cancelled one. Reading a result waits."""
        self.update(published=None, _start="yes", _runs=self._runs + 1)

    @derived("tests", "own_tests", "_regions")
    def _tests(self) -> dict[str, Test]:
        tests: dict[str, Test] = {name: name for name in self.tests}
        for name, test in (self.own_tests or {}).items():
            tests[name] = OverAllRows(test, self._regions.rows, len(self.data))
        if not tests:
            raise DataError("There is no test to try. Choose at least one window.")
        return tests

    @derived("_regions", "_links", "_limits", "tests", "alpha", "seed", "replications", "totals")
    def _calibration(self) -> Calibration:
        """Kept while clusters are planted, since critical values do not depend on them."""
        regions, _ = self._regions, (self.alpha, self.seed, self.replications, self.totals)
        windows = {
            name: build_windows(
                regions.positions,
                regions.expected,
                None if name == "circular" else self._links,
                name,
                *self._limits,
                regions.population,
                labels=regions.labels,
            )
            for name in self.tests
        }
        return Calibration(windows)

    def _experiment_with(self, **options: Any) -> Experiment:
        regions, planted = self._regions, [k for k, spot in enumerate(self.hotspots) if spot]
        if not planted:
            raise DataError("No true cluster is planted. Click some regions, or set hotspots.")
        spots = [self.hotspots[k] for k in planted]
        if len(strays := np.setdiff1d(np.concatenate(spots), regions.rows)):
            raise DataError(
                f"A hot spot holds rows that are left out ({first_few(self.data.index[strays])}). "
                "Take them out of it."
            )
        return Experiment(
            regions.positions,
            regions.expected,
            None,
            [np.searchsorted(regions.rows, spot) for spot in spots],
            [self._risks[k] for k in planted],
            total_cases=self.total_cases,
            totals=self.totals,
            max_regions=self._limits[0],
            max_share=self._limits[1],
            alpha=self.alpha,
            seed=self.seed,
            labels=regions.labels,
            **options,
        )

    @derived("_calibration", "_risks", "total_cases")
    def _experiment(self) -> Experiment:
        return self._experiment_with(replications=self.replications, calibration=self._calibration)

    @derived("_experiment", "_tests")
    def _ledger(self) -> Ledger:
        _ = self._experiment, self._tests
        return Ledger()

    @derived("_experiment", "_tests", "trials")
    def _forecast(self) -> RunTime:
        return self._experiment.run_time(list(self._tests.values()), self.trials)

    @derived("_forecast", "published")
    def run_time(self) -> RunTime:
        """A forecast of the study on this machine, in ``seconds`` and, as a string, in words."""
        if self.published is not None:
            return RunTime(0.0, False)
        if self._forecast.seconds > HOLD_SECONDS:
            notify(self._long_study())
        return self._forecast

    def _long_study(self) -> str:
        return (
            f"This study takes {self._forecast} on this machine. "
            "A smaller K, fewer trials or fewer replications are quicker."
        )

    def _named(self, tables: Iterable[PowerTable]) -> Tables:
        """Name the tables, and count detections over all rows of the data."""
        spread, length = self._regions.spread, len(self.data)
        return {
            name: PowerTable(t.counts, t.trials, detections=spread(t.detections, length, 0))
            for name, t in zip(self._tests, tables, strict=False)
        }

    def _grown(self, show: Callable[[Tables], object] = lambda tables: None) -> Tables:
        """Run the trials that are still to do, showing the tables as they fill."""
        ledger, request = self._ledger, (self._runs, self.trials)
        tables = ledger.tables if ledger.trials <= self.trials else ()
        if ledger.stopped_at != request:
            tests = list(self._tests.values())
            steps = self._experiment.grow(tests, self.trials, executor=self.executor, start=tables)
            try:
                for tables in steps:
                    if tables[0].trials > ledger.trials:
                        ledger.tables = tables
                    show(self._named(tables))
            except Stopped:
                ledger.stopped_at = request
        done = tables[0].trials if tables else 0
        if done < self.trials:
            notify(f"Cancelled after {done:,} of {self.trials:,} trials. Run goes on from there.")
        return self._named(tables)

    @derived("_ledger", "_forecast", "_runs", "published", "executor")
    def tables(self) -> Tables:
        """The `PowerTable` of each test, by name. After Cancel, of the trials that were done."""
        if self.published is not None:
            return published_power_tables().tables[self.published]
        to_do = self._ledger.trials != self.trials and self._ledger.stopped_at is None
        if to_do and not self._watched and self._forecast.seconds > HOLD_SECONDS:
            # A notice would be read only when the wait is over.
            warnings.warn(self._long_study(), DataNotice, stacklevel=1)
        if not (tables := self._grown()):
            raise DataError("The study was cancelled before its first trial. Run it again.")
        return tables

    @derived("tables", "run_time", "_start")
    def _shown(self) -> Progress:
        """The study for views, which start it only when asked to, or at first if it is quick."""
        if self.published is not None:
            return Progress("published", self.tables)
        if not any(self.hotspots):
            return Progress("waiting")
        self._preview(Progress("waiting" if self._start == "no" else "running"))
        if self._start == "if quick":
            self._preview_circles()
        is_long = self._forecast.seconds > HOLD_SECONDS and self._ledger.trials != self.trials
        if self._start == "no" or (self._start == "if quick" and is_long):
            return Progress("waiting", run_time=self.run_time)
        if self._start == "yes":
            self._preview(Progress("running", run_time=self._forecast))
        tables = self._grown(
            lambda tables: self._preview(Progress("running", tables, self._forecast))
        )
        finished = Progress("done", tables)
        return finished if finished.trials == self.trials else Progress("cancelled", tables)

    def _preview_circles(self) -> None:
        """Show the one test that needs no compiler, while the others wait for it."""
        waits = self.tests[:1] == ("circular",) and not all(map(is_loaded, self.tests[1:]))
        small = len(self._rows) <= 600 and self._limits[1] is None and self.totals == "fixed"
        if self._watched and waits and small and self.alpha >= 0.01:
            with collecting_notices():
                sketch = self._experiment_with(replications=999)
                *_, tables = sketch.grow(["circular"], min(self.trials, _FIRST_TRIALS))
            self._preview(Progress("running", self._named(tables)))

    @derived("_experiment", "_tests", "trial", "executor")
    def _drawn(self) -> tuple[Trial, tuple[str, ...]]:
        """One simulated map and the tests' names, with regions numbered as in the data."""
        regions, length = self._regions, len(self.data)
        trial = self._experiment.draw(
            list(self._tests.values()), self.trial, executor=self.executor
        )
        findings = (
            Finding(*(regions.rows[part] for part in vars(finding).values()))
            for finding in trial.findings
        )
        return replace(
            trial,
            cases=regions.spread(trial.cases, length, 0),
            expected=regions.spread(trial.expected, length),
            findings=tuple(findings),
        ), tuple(self._tests)
