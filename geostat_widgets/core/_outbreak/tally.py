"""When and where a test found a planted outbreak, and how often it signalled with none."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from .._arrays import FloatArray, IntArray
from .._scan import Estimate, PowerTable


@dataclass(frozen=True, eq=False)
class OutbreakTable(PowerTable):
    """A `PowerTable` of the first signals that hold a region of the outbreak.

    ``delays[k]`` counts the trials in which that came k + 1 periods after the start. ``alarms[k]``
    counts the series with no outbreak that gave k signals. ``bar_error`` is the standard error
    that the estimated critical values add to the share of such signals.
    """

    delays: IntArray
    alarms: IntArray
    bar_error: float

    def __add__(self, other: Self) -> Self:
        tallies = "counts", "trials", "detections", "delays", "alarms"
        return replace(self, **{k: getattr(self, k) + getattr(other, k) for k in tallies})

    @property
    def found_by(self) -> FloatArray:
        """The chance of detection within 1, 2, … periods."""
        return self.delays.cumsum() / self.trials

    @property
    def mean_delay(self) -> Estimate:
        """In periods, among the outbreaks that were found; NaN if none was."""
        later, error = _mean(self.delays)
        return Estimate(later + 1, error)

    @property
    def alarm_rate(self) -> Estimate:
        """The share of the scans that signal with no outbreak."""
        signals, error = _mean(self.alarms)
        scans = len(self.delays)
        return Estimate(signals / scans, float(np.hypot(error / scans, self.bar_error)))

    def figures(self, periods_a_year: float) -> dict[str, Estimate]:
        rate, error = self.alarm_rate
        return {
            "detection": self.usual_power,
            "delay": self.mean_delay,
            "false_alarms_a_year": Estimate(rate * periods_a_year, error * periods_a_year),
        }


def _mean(counts: IntArray) -> Estimate:
    """Average 0, 1, 2, …, each seen so many times."""
    values, seen = np.arange(len(counts)), int(counts.sum())
    if not seen:
        return Estimate(np.nan, np.nan)
    mean = counts @ values / seen
    return Estimate(float(mean), float(np.sqrt(counts @ (values - mean) ** 2) / seen))
