"""The greatest ratios of maps that have no cluster."""

from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Self

import numpy as np

from .._arrays import BoolArray, FloatArray, IntArray
from .._work import monitored, spans, stream
from .search import best_windows, suits_lanes
from .slices import progress_between
from .windows import Windows

# Equal windows summed in another order differ in their last digits; they must count as ties.
TIE = 1e-9
NULL_STREAM, MAP_STREAM, NOISY_STREAM, TIME_STREAM = 0, 1, 2, 5
PILOT_MAPS = 100


def null_maps(
    windows: Windows, total: int, count: int, rng: np.random.Generator
) -> tuple[FloatArray, IntArray]:
    """Deal ``total`` cases out at random, ``count`` times; give the maps and seeds for searches."""
    share, people = windows.layout.share, windows.layout.people
    populated = share > 0
    maps = np.zeros((count, len(share)))
    if np.isinf(people):
        maps[:, populated] = rng.multinomial(total, share[populated], count)
    else:
        at_risk = np.rint(share[populated] * people).astype(np.int64)
        maps[:, populated] = cases_among(at_risk, total, count, rng)
    return maps, rng.integers(2**63, size=count)


def cases_among(people: IntArray, total: int, count: int, rng: np.random.Generator) -> IntArray:
    """Choose ``total`` different people, ``count`` times, and count them by region."""
    if people.sum() < 10**9:  # NumPy's limit
        return rng.multivariate_hypergeometric(people, total, count)
    ends = people.cumsum()
    chosen = (rng.choice(ends[-1], total, replace=False) for _ in range(count))
    return np.array(
        [np.bincount(ends.searchsorted(who, "right"), minlength=len(ends)) for who in chosen]
    )


def null_maxima(
    windows: Windows,
    total: int,
    replications: int,
    seed: int,
    executor: Executor | None = None,
    top_share: float = 1.0,
) -> FloatArray:
    """Give each null map's greatest ratio. Those below about the ``top_share`` may come as 0."""
    maxima = np.zeros(replications)
    pilot = min(PILOT_MAPS, replications) if top_share < 1 else 0
    bar = 0.0
    blocks = list(enumerate(spans(replications, 500_000 // len(windows.layout.share))))
    # Lanes need many maps at once to keep all cores busy.
    for wave in spans(len(blocks), 8 if suits_lanes(windows, replications) else 1):
        drawn = [
            null_maps(windows, total, own.stop - own.start, stream(seed, NULL_STREAM, total, block))
            for block, own in blocks[wave]
        ]
        maps, seeds = map(np.concatenate, zip(*drawn, strict=True))
        span = slice(blocks[wave][0][1].start, blocks[wave][-1][1].stop)
        part = maxima[span]
        for rows in (slice(0, pilot), slice(pilot, None)):
            if len(part[rows]):
                start = span.start + rows.start
                stretch = start / replications, (start + len(part[rows])) / replications
                with monitored(progress_between(*stretch)):
                    part[rows], _ = best_windows(
                        windows, maps[rows], seeds[rows], bar, executor=executor
                    )
                if pilot:
                    bar, pilot = float(np.quantile(part[rows], 1 - top_share)), 0
    return maxima


@dataclass(frozen=True, eq=False)
class Yardstick:
    """The null maxima that the clusters of one map are held against."""

    maxima: FloatArray
    noise: float = 0.0

    def without(self, regions: BoolArray) -> Self:
        """Learn that some regions say nothing about chance."""
        return self


@dataclass(eq=False)
class PlainNull:
    """Null maps with one risk everywhere. They are searched once, and serve any map."""

    windows: Windows
    total: int
    replications: int
    seed: int
    _yardstick: Yardstick | None = None

    def yardstick(
        self, cases: FloatArray, best: BoolArray, executor: Executor | None = None
    ) -> Yardstick:
        if self._yardstick is None:
            maxima = null_maxima(self.windows, self.total, self.replications, self.seed, executor)
            self._yardstick = Yardstick(maxima)
        return self._yardstick


def p_value(llr: float, maxima: FloatArray) -> float:
    """Rank a ratio among the null maxima."""
    return (1 + int((maxima * (1 + TIE) >= llr).sum())) / (1 + len(maxima))


def rejections(alpha: float, replications: int) -> int:
    """Count the ranks whose p-value is at most ``alpha``."""
    return int(alpha * (replications + 1) + 1e-9)


def critical_value(
    windows: Windows,
    total: int,
    replications: int,
    alpha: float,
    seed: int,
    executor: Executor | None = None,
) -> float:
    """Give the ratio above which the p-value is at most ``alpha``."""
    rank = rejections(alpha, replications)
    # Only the upper tail matters, and a high bar prunes far more. Too high a bar shows as a 0.
    for top_share in (2 * alpha + 0.08, 1.0):
        maxima = null_maxima(windows, total, replications, seed, executor, top_share)
        critical = float(np.sort(maxima)[-rank])
        if critical > 0:
            break
    return critical * (1 + TIE)
