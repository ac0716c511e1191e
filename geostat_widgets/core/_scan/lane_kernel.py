"""The circular search of many maps of one total, side by side in vector lanes.

A window can beat a map's best ratio only if its cases differ from those expected by a margin. A
table holds that margin for classes of expected cases and levels of the ratio, rounded down. So one
comparison of vectors rules out nearly every window on all maps, and the rest are scored exactly.

The comparison also gives the least room that any map has left. As a circle grows, margins do not
shrink, and each region uses up at most a known amount. So most circles need no comparison at all.
"""

from math import log2, sqrt

import numpy as np

from .._arrays import FloatArray, IntArray
from .._compiling import compiled
from .cylinders import LANES, Cylinders
from .likelihood_kernel import llr, may_beat, score

_CLASS_SHIFT, _CLASSES = 49, 8 * 26  # eight to an octave, read off a float's leading bits
_LEVELS, _LEVELS_PER_OCTAVE = 128, 12
_RISING = 0.55  # the share of all cases up to which the table of margins never falls


@compiled
def _bits(value: float) -> np.int64:
    return np.float64(value).view(np.int64) >> _CLASS_SHIFT


@compiled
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


@compiled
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
            for at in range(_CLASSES - 2, 0, -1):
                if edges[at + 1] <= _RISING * total:
                    table[level, side, at] = table[level, side, at : at + 2].min()
    return table


@compiled
def _order(value: float) -> np.int32:
    """Give an integer with the sign of a float and, if positive, its order. Those vectorise."""
    return np.float32(value).view(np.int32)


@compiled
def most_gains(cylinders: Cylinders, cases: FloatArray) -> np.ndarray:
    """Give the (n, runs) most by which a region takes any map's window from what is expected."""
    layout, runs, expected, _ = cylinders
    gains, none = np.empty((len(cases), len(runs)), np.float32), np.zeros(LANES, cases.dtype)
    for region in range(len(cases)):
        for run in range(len(runs)):
            start, stop = runs[run, 0], runs[run, 1]
            before, after = cases[region, start - 1] if start else none, cases[region, stop - 1]
            most = least = np.int64(after[0] - before[0])
            for lane in range(LANES):
                c = np.int64(after[lane] - before[lane])
                most, least = max(most, c), min(least, c)
            e = expected[region, stop - 1] - (expected[region, start - 1] if start else 0.0)
            gain = max((most - e) * (layout.sign >= 0), (e - least) * (layout.sign <= 0), 0.0)
            gains[region, run] = 1.001 * gain
    return gains


@compiled
def _set_margins(margins: FloatArray, table: FloatArray, lane: int, best: float) -> None:
    level = 0 if best < 1 else min(int(log2(best) * _LEVELS_PER_OCTAVE) + 1, _LEVELS - 1)
    for at in range(_CLASSES):
        margins[0, at, lane], margins[1, at, lane] = table[level, 0, at], table[level, 1, at]


@compiled
def advance(
    cylinders: Cylinders,
    table: FloatArray,
    cases: FloatArray,
    gains: FloatArray,
    best: FloatArray,
    where: IntArray,
    first: int,
    last: int,
) -> None:
    """Raise ``best`` by the windows of some centres, and note their centre, size and run.

    ``cases`` is (n, periods, lanes), summed along the periods. Sums have the type of ``table``.
    With no rows of ``gains``, every circle is compared.
    """
    layout, runs, expected, total = cylinders
    rate, sign, periods = total / layout.people, layout.sign, cases.shape[1]
    real, lowest = table.dtype.type, _bits(total) + 1 - _CLASSES
    margins = np.empty((2, _CLASSES, LANES), table.dtype)
    for lane in range(LANES):
        _set_margins(margins, table, lane, best[lane])
    sums, e_sums = np.zeros((periods + 1, LANES), table.dtype), np.zeros(periods + 1)
    room, due = np.empty(len(runs), np.float32), np.arange(len(runs))
    for centre in range(first, last):
        sums[:], e_sums[:], room[:] = 0, 0.0, -1
        widest = 0.0
        for slot in range(layout.lengths[centre]):
            widest += expected[layout.nearest[centre, slot], periods - 1]
        skips, count = len(gains) > 0 and widest < _RISING * total, len(runs)
        due[:] = np.arange(len(runs))
        for slot in range(layout.lengths[centre]):
            region = np.uint64(layout.nearest[centre, slot])
            for period in range(periods):
                e_sums[period + 1] += expected[region, period]
                for lane in range(LANES):
                    sums[period + 1, lane] += real(cases[region, period, lane])
            if skips:
                count = 0
                for run in range(len(runs)):
                    room[run] -= gains[region, run]
                    due[np.uint64(count)] = run
                    count += room[run] <= 0
            if not layout.closes[region]:
                continue
            for turn in range(count):
                run = due[turn]
                start, stop = np.uint64(runs[run, 0]), np.uint64(runs[run, 1])
                e = e_sums[stop] - e_sums[start]
                at, mean = np.uint64(min(max(_bits(e) - lowest, 0), _CLASSES - 1)), real(e)
                least = _order(1e30)
                if sign >= 0:
                    for lane in range(LANES):
                        excess = sums[stop, lane] - sums[start, lane] - mean
                        least = np.int32(min(least, _order(margins[0, at, lane] - excess)))
                if sign <= 0:
                    for lane in range(LANES):
                        excess = sums[stop, lane] - sums[start, lane] - mean
                        least = np.int32(min(least, _order(margins[1, at, lane] + excess)))
                room[run] = np.float32(0.999) * np.int32(least).view(np.float32)
                if least >= 0:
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
