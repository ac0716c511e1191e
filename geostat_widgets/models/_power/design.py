"""The experiment: how its maps are drawn, and which tests are tried on them."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core._arrays import IntArray
from ...core._messages import DataError, Remedy, first_few, notify, number, warn
from ...core._outbreak import Alerting, Schedule, Surveillance
from ...core._scan import (
    REPLICATIONS,
    WINDOWS,
    Calibration,
    Experiment,
    RunTime,
    Test,
    as_regions,
    usual_replications,
)
from .._common import Chance
from .._live import Among, Part, Setting, derived
from .._regions import WINDOW_SETTINGS, Grouping, Regions, Significance, Windowing
from .._settings import Choice, Number, Switch, Whole
from .outbreak import SCHEDULE_SETTINGS, Outbreak
from .planting import Planting

_MANY_REGIONS = 600
_NOTABLE_NOISE = 1.05
_PERIODS_IN_TOTAL = 5
"""A total that gives fair power on one map takes some periods to gather."""


class Tests(Setting[tuple[str, ...]]):
    def validate(self, model: Any, value: Any) -> tuple[str, ...]:
        names = [value] if isinstance(value, str) or not isinstance(value, Iterable) else [*value]
        if not all(isinstance(name, str) and name in WINDOWS for name in names):
            raise self.refuse(value, f"some of {first_few(WINDOWS)} (for your own, use add_test)")
        return tuple(dict.fromkeys(names))


class OwnTests(Setting[dict[str, Callable[..., Any]] | None]):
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
    grouping: Grouping

    def __call__(self, cases: IntArray) -> IntArray:
        grouping = self.grouping
        answer = self.test(grouping.on_leads(cases, 0))
        found = as_regions([] if answer is None else answer, "A test's answer", grouping.length)
        if len(strays := np.setdiff1d(found, grouping.rows)):
            raise DataError(
                f"A test reported rows that the study leaves out ({first_few(strays)}). "
                "Let it answer with the study's rows alone."
            )
        return grouping.regions_of(found)


class Design(Part):
    regions: Regions
    windowing: Windowing
    significance: Significance
    planting: Planting
    outbreak: Outbreak
    chance: Chance

    total_cases = Number(200, least=1, most=1e12, help="The number of cases on a simulated map.")
    totals = Choice(
        REPLICATIONS, "fixed", help="Give every map exactly this total, or only on average."
    )
    noise = Number(
        0.0,
        least=0,
        most=10,
        help="How much the regions' risks differ by chance: 0.3 is a standard deviation of 30 %.",
    )
    overdispersed = Switch(
        False, help="Let the windows estimate the noise of each map, and allow for it."
    )
    trials = Whole(1000, least=1, help="How many maps to simulate.")
    replications = Whole(
        None, least=1, most=10**7, help="How many maps with no cluster set what is significant."
    )
    tests = Tests(("circular", "flexible"), help="The windows to try on every simulated map.")
    own_tests = OwnTests(help="Your own tests, by name.").tag(transient=True)

    def set_defaults(self, given: Among) -> None:
        if len(np.unique(self.regions.places)) > _MANY_REGIONS:
            self.trials, self.replications = 200, 999

    def add_test(self, name: str, test: Callable[[IntArray], Any]) -> None:
        """Try a test of your own beside the windows.

        It takes the cases of one map, one for each row of the data, and gives the row positions
        that it finds significant, or a mask, or None.
        """
        self.own_tests = {**(self.own_tests or {}), name: test}

    @derived
    def null_maps(self) -> int:
        return int(self.replications or usual_replications(self._totals, self.overdispersed))

    @property
    def _totals(self) -> str:
        return "poisson" if self.outbreak.is_planted else self.totals

    @derived
    def usual_cases(self) -> float:
        """The cases of a period with no outbreak."""
        return self.outbreak.period_cases or self.total_cases / _PERIODS_IN_TOTAL

    @derived
    def all_tests(self) -> dict[str, Test]:
        tests: dict[str, Test] = {name: name for name in self.tests}
        own = self.own_tests or {}
        if own and self.outbreak.is_planted:
            notify(f"Your own tests take one map, so an outbreak leaves out {first_few(own)}.")
        else:
            tests |= {name: OverAllRows(test, self.regions.grouping) for name, test in own.items()}
        if not tests:
            raise DataError("There is no test to try. Choose at least one window.")
        return tests

    @derived
    def _calibration(self) -> Calibration:
        """Kept while clusters are planted, since critical values do not depend on them."""
        _ = self.significance.alpha, self.chance.seed, self.null_maps, self.totals
        return Calibration({name: self.windowing.windows(name) for name in self.tests})

    def experiment_with(self, **options: Any) -> Experiment:
        regions = self.regions.included
        planted = {k: spot for k, spot in enumerate(self.planting.hotspots) if spot}
        if not planted:
            raise DataError("No true cluster is planted. Click some regions, or set hotspots.")
        spots = list(planted.values())
        if len(strays := np.setdiff1d(np.concatenate(spots), regions.grouping.rows)):
            names = self.regions.naming.names[strays]
            raise DataError(
                f"A hot spot holds rows that are left out ({first_few(names)}). "
                "Take them out of it."
            )
        return Experiment(
            regions.positions,
            regions.expected,
            None,
            [regions.grouping.regions_of(spot) for spot in spots],
            [self.planting.risks[k] for k in planted],
            total_cases=self.total_cases,
            totals=self._totals,
            max_regions=self.windowing.limits[0],
            max_share=self.windowing.limits[1],
            alpha=self.significance.alpha,
            seed=self.chance.seed,
            noise=self.noise,
            overdispersed=self.overdispersed,
            labels=regions.labels,
            **options,
        )

    @derived
    def on_one_map(self) -> Experiment:
        return self.experiment_with(replications=self.replications, calibration=self._calibration)

    @derived
    def _alerts(self) -> dict[str, Alerting]:
        """Kept while clusters are planted, like the calibration."""
        outbreak = self.outbreak
        assert outbreak.outbreak_start is not None
        periods = outbreak.outbreak_start, outbreak.follow_up, outbreak.max_duration
        schedule = Schedule(*periods, self.usual_cases)
        testing = self.significance.alpha, self.null_maps, self.chance.seed
        return {
            name: Alerting(self.windowing.windows(name), schedule, *testing)
            for name in self.all_tests
        }

    @derived
    def experiment(self) -> Experiment | Surveillance:
        if not self.outbreak.is_planted:
            return self.on_one_map
        if self.overdispersed:
            raise DataError(
                "The scans of an outbreak cannot allow for overdispersion. Turn that off, "
                "or leave the outbreak."
            )
        planted = self.experiment_with(replications=self.replications)
        return Surveillance(planted, self._alerts, self.noise)

    @derived
    def forecast(self) -> RunTime:
        maps = self.trials * (2 if self.is_noisy() and not self.outbreak.is_planted else 1)
        return self.experiment.run_time(list(self.all_tests.values()), maps)

    def is_noisy(self) -> bool:
        """Tell whether the false alarms may differ from alpha, and so are worth counting."""
        return self.noise > 0 or self.overdispersed

    def warn_of_noise(self) -> None:
        if not self.noise or self.overdispersed or not self.tests or self.outbreak.is_planted:
            return
        share = self.regions.included.expected / self.regions.included.expected.sum()
        if (ratio := 1 + self.noise**2 * self.total_cases * share @ share) >= _NOTABLE_NOISE:
            warn(
                f"Counts vary {number(ratio, 2)} times as much as the scans assume, so the powers "
                "include false alarms. In Python: overdispersed=True.",
                Remedy("Allow for overdispersion", settings={"overdispersed": True}),
            )

    def is_small(self) -> bool:
        """Tell whether circles alone, with 999 null maps, give a fair sketch in a moment."""
        few = len(self.regions.grouping.leads) <= _MANY_REGIONS and self.windowing.limits[1] is None
        return (
            few
            and not self.overdispersed
            and self._totals == "fixed"
            and self.significance.alpha >= 0.01
        )


_NULL_MAPS = (
    Design.replications,
    Design.totals,
    Design.total_cases,
    Design.overdispersed,
    Chance.seed,
    *SCHEDULE_SETTINGS,
)
CRITICAL_SETTINGS = *WINDOW_SETTINGS, *_NULL_MAPS, Design.tests, Significance.alpha
"""All that the critical values depend on."""
