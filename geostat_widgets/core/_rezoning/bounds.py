"""What is possible: atoms within their bounds, and the most that a target can be off."""

from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple, Self

import numpy as np
from scipy import sparse

from .._arrays import FloatArray, IntArray
from .._messages import DataError, counted, notify, number
from .problem import Problem

ROUNDING = 1e-9


class Bounds(NamedTuple):
    """The least and the most that a rate can be; infinite where nothing limits it."""

    low: float = -np.inf
    high: float = np.inf

    @classmethod
    def of(cls, pair: Any) -> Self:
        """Take (least, most), with None for an open end."""
        ends = tuple(pair) if isinstance(pair, tuple | list | np.ndarray) else ()
        if len(ends) == 2 and all(end is None or isinstance(end, Real) for end in ends):
            low, high = (
                float(open_end if end is None else end)
                for end, open_end in zip(ends, cls(), strict=True)
            )
            if low < high:
                return cls(low, high)
        raise DataError(
            "bounds must be the least and the most possible value, in that order and with None "
            f"for no limit, such as (0, 100); not {pair!r}."
        )

    def excludes(self, values: FloatArray) -> np.ndarray:
        """Tell which values lie beyond, by more than rounding."""
        slack = ROUNDING * np.abs(values)
        return (values + slack < self.low) | (values - slack > self.high)

    def __str__(self) -> str:
        if np.isinf(self.high):
            return f"above {number(self.low)}"
        if np.isinf(self.low):
            return f"below {number(self.high)}"
        return f"between {number(self.low)} and {number(self.high)}"


def _eased(room: FloatArray, knee: FloatArray) -> FloatArray:
    """Bend distances from a bound, from ``knee`` down, so that they near 0 and never reach it.

    >>> _eased(np.array([2.0, 0.0, -2.0]), np.ones(3)).tolist()
    [2.0, 0.5, 0.25]
    """
    gap = 2 * knee - np.minimum(room, knee)
    return np.where(room < knee, knee**2 / np.where(gap > 0, gap, 1.0), room)


def confined(problem: Problem, y: FloatArray, bounds: Bounds, keeps_volume: bool) -> FloatArray:
    """Bring the atoms within the bounds. A zone with no atom at or beyond one is left as it is."""
    low, high = bounds
    touched = np.logical_or.reduceat((y <= low) | (y >= high), problem.starts)[problem.zone]
    if not touched.any():
        return y
    if beyond := int((np.maximum(low - y, y - high) > 1e-12 * np.abs(problem.z).max()).sum()):
        rest = ", and the rest of each zone moved to make up for it" if keeps_volume else ""
        notify(f"{counted(beyond, 'estimate was', 'estimates were')} held {bounds}{rest}.")
    if not keeps_volume:
        return np.clip(y, low, high)
    z, eased = np.clip(problem.z, low, high)[problem.zone], y
    for bound, sign in ((low, 1), (high, -1)):
        if np.isfinite(bound):
            eased = bound + sign * _eased(sign * (eased - bound), sign * (z - bound) / 2)
    # Drawing a zone's atoms towards a bound, all in proportion, takes none across either.
    mean = problem.pooled(eased)[problem.zone]
    pivot = np.where(np.isinf(high) | ((mean > z) & np.isfinite(low)), low, high)
    gap = mean - pivot
    drawn = pivot + (eased - pivot) * ((z - pivot) / np.where(gap != 0, gap, 1.0))
    eased = np.where((gap != 0) & (low < z) & (z < high), drawn, z)
    return np.where(touched, np.clip(eased, low, high), y)


@dataclass(frozen=True, eq=False)
class Pieces:
    """What each target holds of each zone: ``share`` of its population, and ``weight`` of its own.

    ``mean`` is the piece's estimated rate, which its target takes ``weight`` times.
    """

    targets: int
    target: IntArray
    zone: IntArray
    share: FloatArray
    weight: FloatArray
    mean: FloatArray

    @classmethod
    def of(cls, weights: sparse.sparray, zone: IntArray, share: FloatArray, y: FloatArray) -> Self:
        """Group atoms. Within a piece that has people, ``weights`` must follow ``share``."""
        entries, zones = sparse.coo_array(weights), int(zone.max()) + 1
        used = entries.data > 0
        row, atom, weight = entries.row[used], entries.col[used], entries.data[used]
        keys, piece = np.unique(row.astype(np.int64) * zones + zone[atom], return_inverse=True)
        held, total, amount = (
            np.bincount(piece, each, len(keys)).astype(np.float64)
            for each in (share[atom], weight, weight * y[atom])
        )
        held = np.where(held > 1 - 1e-12, 1.0, held)
        return cls(entries.shape[0], keys // zones, keys % zones, held, total, amount / total)

    def by_target(self, amounts: FloatArray) -> FloatArray:
        return np.bincount(self.target, amounts, self.targets).astype(np.float64)

    def largest_std(self, zone_values: FloatArray, bounds: Bounds) -> FloatArray:
        """Give the largest standard error that the bounds and the zones' volumes leave a target.

        What lies between a and b with mean m has a variance of at most (m - a)(b - m).
        """
        low, high = bounds
        z, share = zone_values[self.zone], self.share
        with np.errstate(divide="ignore", invalid="ignore"):
            # The rest of the zone lies within the bounds too. fmax and fmin pass over 0 times inf.
            others = (1 - share) / share
            least = np.fmax(low, z - others * (high - z))
            most = np.fmin(high, z + others * (z - low))
            variance = np.maximum(self.mean - least, 0) * np.maximum(most - self.mean, 0)
        return self.by_target(
            self.weight * np.sqrt(np.where(share < 1, np.nan_to_num(variance), 0))
        )
