"""What a scan finds."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._arrays import FloatArray, IntArray
from .._brief import briefly


@briefly()
@dataclass(frozen=True, eq=False)
class Cluster:
    """A window with more cases than expected, or with fewer."""

    regions: IntArray  # row indices, ascending
    cases: float
    expected: float  # scaled so that the whole map expects its total of cases
    relative_risk: float  # cases / expected
    llr: float
    p_value: float
    risk_ratio: float = np.nan  # the risk inside over the risk outside
    centre: int | None = None  # of its circle, if the window is circular
    radius: float | None = None
    periods: range | None = None  # positions, in a scan over time
    start: Any = None  # its first day, where a model knows the dates
    end: Any = None  # its last day
    recurrence: float | None = None  # if prospective, the days between such signals by chance

    @property
    def is_high(self) -> bool:
        return self.cases > self.expected


class Found(NamedTuple):
    """A window that a search has come upon."""

    llr: float
    regions: IntArray
    periods: range | None = None
    centre: int | None = None


@briefly()
@dataclass(frozen=True, eq=False)
class ScanResult:
    """The clusters of a map, the most likely first, and what chance alone gives."""

    clusters: tuple[Cluster, ...]
    null_maxima: FloatArray  # (replications,) the greatest llr of each null map
    expected: FloatArray  # (n,) scaled to the total of cases
    seed: int
    noise: float = 0.0  # if overdispersed, the standard deviation of the regions' relative risks
