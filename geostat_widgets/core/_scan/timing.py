"""Say how long a scan would take before it is started."""

from dataclasses import dataclass
from time import perf_counter
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import as_count, as_positive
from .._messages import collecting_notices
from .._work import CORES, checkpoint, stream
from .null import NULL_STREAM, null_maps
from .search import start_batch, work_on
from .windows import build_windows


@dataclass(frozen=True)
class RunTime:
    """A forecast. With ``at_least``, not one map was finished, and it may take far longer."""

    seconds: float
    at_least: bool


def estimate_run_time(
    xy: ArrayLike,
    expected: ArrayLike,
    adjacency: Any,
    *,
    total_cases: float,
    maps: int = 1000,
    window: str = "circular",
    max_regions: int | None = 15,
    max_share: float | None = None,
    population: ArrayLike | None = None,
    patience: float = 0.4,
) -> RunTime:
    """Forecast the search of so many ``maps``, by searching null maps for ``patience`` seconds.

    A scan searches replications + 1 maps. The other arguments are those of `scan`.
    """
    maps, total = as_count(maps, "maps"), int(np.ceil(as_positive(total_cases, "total_cases")))
    with collecting_notices():  # the scan itself gives them
        windows = build_windows(xy, expected, adjacency, window, max_regions, max_share, population)
    n = len(windows.layout.share)
    count = max(1, min(maps, 200, 200_000 // n))
    cases, seeds = null_maps(windows, total, count, stream(0, NULL_STREAM))
    batch = start_batch(cases, np.zeros(cases.shape, bool), seeds, np.zeros(count))
    work_on(windows, batch._replace(cases=batch.cases[:0]))  # compiling is not to be timed
    start = perf_counter()
    while True:
        checkpoint()
        batch = work_on(windows, batch)
        seconds, (finished, centres) = perf_counter() - start, batch.cursor[:2]
        if finished == count or seconds >= patience:
            done = max(finished + centres / n, 1 / n)
            return RunTime(float(seconds / done * max(maps / CORES, 1)), bool(finished == 0))
