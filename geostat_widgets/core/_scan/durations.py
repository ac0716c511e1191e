"""The runs of periods that a scan tries."""

from dataclasses import dataclass

import numpy as np

from .._arrays import FloatArray, IntArray
from .._messages import DataError, counted


@dataclass(frozen=True, eq=False)
class Durations:
    """Limits in periods. With no ``most``, a cluster lasts up to a ``share`` of the study.

    >>> Durations(prospective=True).runs(6).tolist()
    [[5, 6], [4, 6], [3, 6]]
    """

    prospective: bool = False
    most: int | None = None
    least: int = 1
    share: float = 0.5
    first: float = 1.0  # the length of the first period, which may be a remainder

    def longest(self, periods: int) -> int:
        of_study = int(self.share * (periods - 1 + self.first) + 1e-9)
        return min(periods, max(of_study, 1) if self.most is None else self.most)

    def runs(self, periods: int) -> IntArray:
        """Give each run's first period and the one after its last: by end, the shorter first."""
        most = self.longest(periods)
        if self.least > most:
            raise DataError(
                f"A cluster may last {counted(most, 'period')} at most, so min_duration = "
                f"{self.least} leaves none. Lower it, or raise max_duration."
            )
        stops = np.arange(periods if self.prospective else 1, periods + 1)
        stop, length = np.meshgrid(stops, np.arange(self.least, most + 1), indexing="ij")
        return np.column_stack([(stop - length)[length <= stop], stop[length <= stop]])


def in_runs(amounts: FloatArray, run: IntArray) -> FloatArray:
    """Add up (..., periods) amounts over one run."""
    return amounts[..., run[0] : run[1]].sum(axis=-1, dtype=float)
