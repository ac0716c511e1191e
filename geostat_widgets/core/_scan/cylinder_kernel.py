"""The best cylinder about each centre, on one map."""

import numpy as np

from .._arrays import BoolArray, FloatArray, IntArray
from .._compiling import compiled
from .cylinders import Cylinders
from .likelihood_kernel import may_beat, score

_SAME = 1 + 1e-12  # so that rounding cannot put a larger window before an equal one


@compiled
def best_by_centre(
    cylinders: Cylinders,
    cases: FloatArray,
    blocked: BoolArray,
    first: int,
    last: int,
    records_only: bool,
) -> tuple[FloatArray, IntArray]:
    """Give the ratio, and the size and run, for the centres from ``first`` to before ``last``.

    ``cases`` are summed along the periods. With ``records_only``, a centre gets 0 unless it beats
    all before it, which is quicker.
    """
    layout, runs, expected, total = cylinders
    rate, sign, periods = total / layout.people, layout.sign, cases.shape[1]
    ratios, where = np.zeros(last - first), np.zeros((last - first, 2), np.int64)
    c_sums, e_sums = np.zeros(periods + 1), np.zeros(periods + 1)
    best = 0.0
    for centre in range(first, last):
        c_sums[:], e_sums[:] = 0.0, 0.0
        best = best if records_only else 0.0
        for slot in range(layout.lengths[centre]):
            region = layout.nearest[centre, slot]
            if blocked[region]:
                break
            for period in range(periods):
                c_sums[period + 1] += cases[region, period]
                e_sums[period + 1] += expected[region, period]
            if not layout.closes[region]:
                continue
            for run in range(len(runs)):
                start, stop = np.uint64(runs[run, 0]), np.uint64(runs[run, 1])
                c, e = c_sums[stop] - c_sums[start], e_sums[stop] - e_sums[start]
                # Pearson's bound first, as a branch on the side would be mispredicted.
                if total * (c - e) ** 2 <= best * (1 - rate) * e * (total - e):
                    continue
                if may_beat(c, e, total, rate, sign, best):
                    value = score(c, e, total, rate, sign, layout.min_cases)
                    if value > best * _SAME:
                        best = ratios[centre - first] = value
                        where[centre - first, 0], where[centre - first, 1] = slot + 1, run
    return ratios, where


@compiled
def best_by_run(
    cylinders: Cylinders, cases: FloatArray, centre: int, bar: float
) -> tuple[FloatArray, IntArray]:
    """Give the ratio and size of a centre's best circle in each run; size 0 if below ``bar``."""
    layout, runs, expected, total = cylinders
    rate, sign, periods = total / layout.people, layout.sign, cases.shape[1]
    ratios, sizes = np.full(len(runs), bar), np.zeros(len(runs), np.int64)
    c_sums, e_sums = np.zeros(periods + 1), np.zeros(periods + 1)
    for slot in range(layout.lengths[centre]):
        region = layout.nearest[centre, slot]
        for period in range(periods):
            c_sums[period + 1] += cases[region, period]
            e_sums[period + 1] += expected[region, period]
        for run in range(len(runs) if layout.closes[region] else 0):
            start, stop = np.uint64(runs[run, 0]), np.uint64(runs[run, 1])
            c, e = c_sums[stop] - c_sums[start], e_sums[stop] - e_sums[start]
            if total * (c - e) ** 2 <= ratios[run] * (1 - rate) * e * (total - e):
                continue
            if may_beat(c, e, total, rate, sign, ratios[run]):
                value = score(c, e, total, rate, sign, layout.min_cases)
                if value > ratios[run] * _SAME:
                    ratios[run], sizes[run] = value, slot + 1
    return ratios, sizes
