"""The period on the map."""

from typing import NamedTuple

from ...core._arrays import FloatArray
from .._live import Among, Part, derived
from .._settings import Whole
from .history import History
from .incidence import Incidence
from .reporting import IN_TIME, Reporting
from .timing import Timing


class Moment(NamedTuple):
    position: int
    periods: int
    words: str


class Counts(NamedTuple):
    """One period's figures for each row's region; NaN if it is left out."""

    moment: Moment
    cases: FloatArray
    expected: FloatArray
    most: float  # cases, of any region in any period


class Playing(Part):
    incidence: Incidence
    timing: Timing
    history: History
    reporting: Reporting

    period = Whole(None, help="The position of the period on the map. By default, the last.")

    def follow(self, changed: Among) -> None:
        if changed(*Timing.settings()):
            self.period = None
            if not self.timing.is_over_time and self.reporting.layer in IN_TIME:
                self.reporting.layer = "clusters"
        if changed(Playing.period) and self.period is not None and self.timing.is_over_time:
            self.go_to(self.period)

    def go_to(self, period: int) -> None:
        """Set the period, and a layer that shows it. Call it within a hook or `at_once`."""
        layer = self.reporting.layer
        self.period, self.reporting.layer = period, layer if layer in IN_TIME else "period"

    @derived
    def moment(self) -> Moment | None:
        if not self.timing.is_over_time or (calendar := self.timing.calendar) is None:
            return None
        last = len(calendar) - 1
        position = last if self.period is None else min(self.period, last)
        return Moment(position, len(calendar), calendar.words(range(position, position + 1)))

    @derived
    def on_map(self) -> Counts | None:
        if self.reporting.layer != "period" or self.moment is None or not self.history.course:
            return None
        (record, _), spread = self.history.course, self.incidence.grouping.spread
        cases, expected = (
            each[:, self.moment.position] for each in (record.cases, record.expected)
        )
        return Counts(self.moment, spread(cases), spread(expected), float(record.cases.max()))
