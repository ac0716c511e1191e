"""The circular search of many maps of one total, side by side in vector lanes.

A window can beat a map's best ratio only if its cases differ from those expected by a margin. A
table holds that margin for classes of expected cases and levels of the ratio, rounded down. So one
comparison of vectors rules out nearly every window on all maps, and the rest are scored exactly.
"""

from math import log2, sqrt

import numpy as np
from numba import njit

from .._arrays import FloatArray, IntArray
from .cylinders import LANES, Cylinders
from .likelihood_kernel import llr, may_beat, score

_CLASS_SHIFT, _CLASSES = 49, 8 * 26  # eight to an octave, read off a float's leading bits
_LEVELS, _LEVELS_PER_OCTAVE = 128, 12


@njit(cache=True, nogil=True)
def _bits(value: float) -> np.int64:
    return np.float64(value).view(np.int64) >> _CLASS_SHIFT


@njit(cache=True, nogil=True, error_model="numpy")
def _margin(e: float, total: float, rate: float, sign: int, bar: float) -> float:
    """Give a difference from ``e`` that does not beat ``bar``, and is nearly the greatest such."""
    room = total - e if sign > 0 else e
    if rate > 0:
        room = min(room, (1 - rate) / rate * (e if sign > 0 else total - e))
    low, high = 0.0, min(room, sqrt(2 * bar * e) + bar)
    if high <= 0 or llr(e + sign * high, e, total, rate, sign) <= bar:
        return max(high, 0.0)
    for _ in range(9):
        middle = (low + high) / 2
        if llr(e + sign * middle, e, total, rate, sign) <= bar:
            low = middle
        else:
            high = middle
    return low


@njit(cache=True, nogil=True, error_model="numpy")
def margin_table(total: float, rate: float, sign: int, rounding: float) -> FloatArray:
    """Give the (levels, 2, classes) margins above and below. Level 0 and class 0 have none."""
    table = np.zeros((_LEVELS, 2, _CLASSES))
    edges = ((_bits(total) + 1 - _CLASSES + np.arange(_CLASSES + 1)) << _CLASS_SHIFT).view(
        np.float64
    )
    for level in range(1, _LEVELS):
        bar = 2 ** ((level - 1) / _LEVELS_PER_OCTAVE)
        for side in range(2):
            if sign == 2 * side - 1:
                continue
            # The ratio is convex, so within a class the margin is least at one of its ends.
            left = _margin(edges[1], total, rate, 1 - 2 * side, bar)
            for at in range(1, _CLASSES):
                right = _margin(edges[at + 1], total, rate, 1 - 2 * side, bar)
                table[level, side, at] = min(left, right) - rounding * edges[at + 1]
                if side and right == edges[at + 1]:  # not even a window with no case would do
                    table[level, side, at] = total
                left = right
    return table


@njit(cache=True, nogil=True)
def _set_margins(margins: FloatArray, table: FloatArray, lane: int, best: float) -> None:
    level = 0 if best < 1 else min(int(log2(best) * _LEVELS_PER_OCTAVE) + 1, _LEVELS - 1)
    for at in range(_CLASSES):
        margins[0, at, lane], margins[1, at, lane] = table[level, 0, at], table[level, 1, at]


@njit(cache=True, nogil=True, error_model="numpy")
def advance(
    cylinders: Cylinders,
    table: FloatArray,
    cases: FloatArray,
    best: FloatArray,
    where: IntArray,
    first: int,
    last: int,
) -> None:
    """Raise ``best`` by the windows of some centres, and note their centre, size and run.

    ``cases`` is (n, periods, lanes), summed along the periods. Sums have the type of ``table``.
    """
    layout, runs, expected, total = cylinders
    rate, sign, periods = total / layout.people, layout.sign, cases.shape[1]
    real, lowest = table.dtype.type, _bits(total) + 1 - _CLASSES
    margins = np.empty((2, _CLASSES, LANES), table.dtype)
    for lane in range(LANES):
        _set_margins(margins, table, lane, best[lane])
    sums, e_sums = np.zeros((periods + 1, LANES), table.dtype), np.zeros(periods + 1)
    for centre in range(first, last):
        sums[:], e_sums[:] = 0, 0.0
        for slot in range(layout.lengths[centre]):
            region = np.uint64(layout.nearest[centre, slot])
            for period in range(periods):
                e_sums[period + 1] += expected[region, period]
                for lane in range(LANES):
                    sums[period + 1, lane] += real(cases[region, period, lane])
            if not layout.closes[region]:
                continue
            for run in range(len(runs)):
                start, stop = np.uint64(runs[run, 0]), np.uint64(runs[run, 1])
                e = e_sums[stop] - e_sums[start]
                at, mean = np.uint64(min(max(_bits(e) - lowest, 0), _CLASSES - 1)), real(e)
                hit = False
                if sign >= 0:
                    for lane in range(LANES):
                        hit |= sums[stop, lane] - sums[start, lane] - margins[0, at, lane] > mean
                if sign <= 0:
                    for lane in range(LANES):
                        hit |= sums[stop, lane] - sums[start, lane] + margins[1, at, lane] < mean
                if not hit:
                    continue
                for lane in range(LANES):
                    c = float(sums[stop, lane] - sums[start, lane])
                    is_far = (sign >= 0) & (c - e >= margins[0, at, lane])
                    is_far |= (sign <= 0) & (e - c >= margins[1, at, lane])
                    if is_far and may_beat(c, e, total, rate, sign, best[lane]):
                        value = score(c, e, total, rate, sign, layout.min_cases)
                        if value > best[lane]:
                            best[lane] = value
                            where[lane, 0], where[lane, 1], where[lane, 2] = centre, slot + 1, run
                            _set_margins(margins, table, lane, value)
