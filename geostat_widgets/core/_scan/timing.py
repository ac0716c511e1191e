"""Say how long a search would take before it is started."""

from dataclasses import dataclass
from time import perf_counter

import numpy as np

from .._messages import counted
from .._work import CORES, checkpoint, stream
from .batch import start_batch
from .cylinders import Cylinders
from .null import NULL_STREAM, null_maps
from .search import suits_lanes, work_on
from .sweep import sweep_seconds
from .windows import Windows

HOLD_SECONDS = 60.0
"""Work that takes longer is announced first."""
_MOST_PATIENCE, _PATIENCE_SHARE = 3.0, 0.03
_UNITS = (("day", 86_400), ("hour", 3600), ("minute", 60), ("second", 1))


@dataclass(frozen=True)
class RunTime:
    """A forecast. With ``at_least``, not one map was finished, and it may take far longer.

    >>> str(RunTime(11_000, False)), str(RunTime(1570, True)), str(RunTime(0.4, False))
    ('about 3 hours', 'at least 30 minutes', 'a few seconds at most')
    """

    seconds: float
    at_least: bool

    def __str__(self) -> str:
        if self.seconds < 3:
            return "a few seconds at most"
        unit, length = next(pair for pair in _UNITS if self.seconds >= 1.5 * pair[1])
        amount = self.seconds / length
        amount = round(amount, -int(np.log10(amount)) if amount >= 20 else 0)
        return f"{'at least' if self.at_least else 'about'} {counted(int(amount), unit)}"


def _seconds_if_tame(windows: Windows) -> float:
    """Give a generous time for one map, unless the search may blow up."""
    layout = windows.layout
    if windows.kind == "flexible":
        each = 1e-7 if layout.sign > 0 and not layout.min_cases else 1e-6
        return each * layout.nearest.size * 2 ** max(0, (layout.nearest.shape[1] - 15) / 2)
    if windows.kind == "annealing":
        return 2e-7 * layout.nearest.size + 2e-4 * layout.max_regions
    return 1e-8 * layout.nearest.size


def forecast(windows: Windows, total: int, maps: int) -> RunTime:
    """Forecast the search of so many null ``maps`` of ``total`` cases, on this machine's cores.

    Small jobs are judged by their size, so that they pay for no trial and wait for no compiler.
    """
    if total and suits_lanes(windows, maps):
        return RunTime(sweep_seconds(Cylinders.in_space(windows.layout, total), maps), False)
    if windows.kind != "circular" and windows.layout.sign == 0:
        windows, maps = windows.with_layout(sign=-1), maps * 3 // 2
    guess = _seconds_if_tame(windows) * maps / CORES if total else 0.0
    if guess < 3:
        return RunTime(guess, False)
    count = max(1, min(maps, 400, 400_000 // len(windows.layout.share)))
    cases, seeds = null_maps(windows, total, count, stream(0, NULL_STREAM))
    batch = start_batch(cases, np.zeros(cases.shape, bool), seeds, np.zeros(count))
    work_on(windows, batch._replace(cases=batch.cases[:0]))  # compiling is not to be timed
    start = perf_counter()
    while True:
        checkpoint()
        batch = work_on(windows, batch)
        spent, finished = perf_counter() - start, int(batch.cursor[0])
        seconds = spent / max(finished, 1) * max(maps / CORES, 1)
        # A few hard maps take most of the time, so a long job is worth a larger sample.
        if finished == count or spent >= min(_PATIENCE_SHARE * seconds, _MOST_PATIENCE):
            return RunTime(seconds, not finished)
