"""What a scan finds."""

from dataclasses import dataclass

from .._arrays import FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class Cluster:
    """A window with more cases than expected."""

    regions: IntArray  # row indices, ascending
    cases: float
    expected: float  # scaled so that the whole map expects its total of cases
    relative_risk: float  # cases / expected
    llr: float
    p_value: float


@dataclass(frozen=True, eq=False)
class ScanResult:
    """The clusters of a map, the most likely first, and what chance alone gives."""

    clusters: tuple[Cluster, ...]
    null_maxima: FloatArray  # (replications,) the greatest llr of each null map
    expected: FloatArray  # (n,) scaled to the total of cases
    seed: int
    noise: float = 0.0  # if overdispersed, the standard deviation of the regions' relative risks
