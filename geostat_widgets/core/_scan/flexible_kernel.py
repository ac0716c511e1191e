"""The exact flexible search, by branch and bound over bit masks of each neighbourhood.

The ratio is convex in (cases, expected), so the best window also maximises cases - λ expected,
λ being the slope of the ratio's contour there. Bounds on λ give two rules. A region whose
cases / expected lies above them is never left out when it touches the window. A "cold" region,
which lies below them, is only ever taken as a bridge to others.
"""

from math import sqrt

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from .._arrays import BoolArray, FloatArray, IntArray
from .._compiling import compiled
from .batch import Batch
from .likelihood_kernel import llr, may_beat
from .windows import Layout


@compiled
def note_window(found: BoolArray, nearest: IntArray, taken: int) -> None:
    """Let ``found`` hold just the regions of a neighbourhood whose bits are set in ``taken``."""
    found[:] = False
    for slot in range(len(nearest)):
        if taken >> slot & 1:
            found[nearest[slot]] = True


@compiled
def _least_slope(c: float, e: float, total: float, rate: float, best: float) -> float:
    """Bound λ from below, for windows that beat ``best`` in a neighbourhood of ``c`` and ``e``."""
    if c + e >= total or e <= 0:
        return max(total - c, 0.0) / total
    # λ is at least the geometric mean of the risks inside and outside.
    return sqrt(1 + sqrt(best * (1 - rate) / e) * (total - c - e) / total)


@compiled
def _greatest_slope(risk: float, rate: float) -> float:
    """Bound λ from above, for windows whose cases / expected is at most ``risk``."""
    mean = (2 * sqrt(risk) + (risk + 1) / 2) / 3  # no less than the logarithmic mean with 1
    return mean / (1 + (mean - risk) * rate) + 1e-9


@compiled
def _by_falling_risk(risk: FloatArray) -> IntArray:
    """Shell sort, which compiles in a fraction of the time that argsort takes."""
    order = np.arange(len(risk))
    gap = len(risk)
    while gap > 1:
        gap = gap // 3 + 1 if gap > 2 else 1
        for start in range(gap, len(risk)):
            region, at = order[start], start
            while at >= gap and risk[order[at - gap]] < risk[region]:
                order[at] = order[at - gap]
                at -= gap
            order[at] = region
    return order


@compiled
def advance(layout: Layout, batch: Batch, budget: int) -> None:
    """Search maps until ``budget`` nodes have been visited; a later call goes on from there."""
    nearest, lengths, touches, share = layout.nearest, layout.lengths, layout.touches, layout.share
    holder_start, holders, holder_slots = layout.holder_start, layout.holders, layout.holder_slots
    cursor, masks, sums = batch.cursor, batch.masks, batch.sums
    n, width = nearest.shape
    risk = np.empty(n)
    ranked = np.empty((n, width), np.int64)  # each neighbourhood's slots with cases, by risk
    counts = np.empty(n, np.int64)
    slot_c, slot_e, slot_risk = np.empty(width), np.empty(width), np.empty(width)

    while cursor[0] < len(batch.cases):
        row = cursor[0]
        cases, blocked, best = batch.cases[row], batch.blocked[row], batch.llr[row]
        total = batch.totals[row]
        rate = total / layout.people
        for region in range(n):
            counts[region] = 0
            usable = cases[region] > 0 and not blocked[region]
            risk[region] = cases[region] / (share[region] * total) if usable else 0.0
        order = _by_falling_risk(risk)
        for region in order:
            if risk[region] == 0:
                break
            for at in range(holder_start[region], holder_start[region + 1]):
                centre = holders[at]
                ranked[centre, counts[centre]] = holder_slots[at]
                counts[centre] += 1

        # The riskiest centres go first, so that the rest meet a high bar.
        for position in range(cursor[1], n):
            centre, depth = order[position], cursor[2]
            if blocked[centre] or counts[centre] == 0:
                continue
            allowed, all_c, all_e = 0, 0.0, 0.0
            for slot in range(lengths[centre]):
                region = nearest[centre, slot]
                if not blocked[region]:
                    allowed |= 1 << slot
                    slot_c[slot], slot_e[slot] = cases[region], share[region] * total
                    slot_risk[slot] = risk[region]
                    all_c += slot_c[slot]
                    all_e += slot_e[slot]
            if depth == 0:
                masks[0, 0], masks[0, 1] = 1, allowed & ~1
                masks[0, 2], masks[0, 3] = touches[centre, 0], 0
                sums[0, 0], sums[0, 1], sums[0, 2] = slot_c[0], slot_e[0], 0.0
                sums[-1, 0] = _least_slope(all_c, all_e, total, rate, best)
                depth = 1
            floor = sums[-1, 0]
            hot = hot_count = 0
            while hot_count < counts[centre] and slot_risk[ranked[centre, hot_count]] > floor:
                hot |= 1 << ranked[centre, hot_count]
                hot_count += 1

            while depth > 0:
                if budget <= 0:
                    cursor[1], cursor[2], batch.llr[row] = position, depth, best
                    return
                budget -= 1
                cursor[3] += 1
                depth -= 1
                # One of `owed` must be taken, or the last bridge would lead nowhere.
                taken, free = masks[depth, 0], masks[depth, 1]
                near, owed = masks[depth, 2], masks[depth, 3]
                c, e, refused = sums[depth, 0], sums[depth, 1], sums[depth, 2]

                beats = may_beat(c, e, total, rate, 1, best)
                if beats:
                    value = llr(c, e, total, rate, 1)
                    if value > best:
                        best = value
                        note_window(batch.found[row], nearest[centre], taken)

                reached = pending = near & free
                while pending and hot & free & ~reached:
                    fresh = touches[centre, trailing_zeros(pending)] & free & ~reached
                    pending = pending & (pending - 1) | fresh
                    reached |= fresh
                gains = hot & reached
                if not gains:
                    continue

                # Connected or not, the best extension is a prefix in order of risk.
                more_c, more_e, top_c, top_e = c, e, c, e
                for rank in range(hot_count):
                    slot = ranked[centre, rank]
                    if gains >> slot & 1:
                        if not beats:
                            top_c, top_e = more_c, more_e
                        more_c += slot_c[slot]
                        more_e += slot_e[slot]
                        beats = beats or may_beat(more_c, more_e, total, rate, 1, best)
                        if more_c * top_e >= top_c * more_e:
                            top_c, top_e = more_c, more_e
                        elif beats:
                            break
                if not beats:
                    continue
                ceiling = _greatest_slope(max(top_c / top_e, floor, 1.0), rate)
                if refused > ceiling:
                    continue

                choices = owed if owed else near & free
                pick = -1
                if choices & hot:
                    for rank in range(hot_count):
                        pick = ranked[centre, rank]
                        if choices >> pick & 1:
                            break
                else:
                    most = -np.inf
                    while choices:
                        slot = trailing_zeros(choices)
                        choices &= choices - 1
                        beyond = touches[centre, slot] & free & ~near
                        if not beyond:
                            free &= ~(1 << slot)
                            continue
                        worth = slot_c[slot] - floor * slot_e[slot]
                        beyond &= hot
                        while beyond:
                            other = trailing_zeros(beyond)
                            beyond &= beyond - 1
                            worth += slot_c[other] - floor * slot_e[other]
                        if worth > most:
                            most, pick = worth, slot
                    if pick < 0:
                        continue

                bit = 1 << pick
                free &= ~bit
                if slot_risk[pick] <= ceiling and (owed == 0 or owed & free):
                    masks[depth, 1], masks[depth, 3] = free, owed & free
                    sums[depth, 2] = max(refused, slot_risk[pick])
                    depth += 1
                masks[depth, 0], masks[depth, 1] = taken | bit, free
                masks[depth, 2] = near | touches[centre, pick]
                masks[depth, 3] = 0 if hot & bit else touches[centre, pick] & free & ~near
                sums[depth, 0], sums[depth, 1] = c + slot_c[pick], e + slot_e[pick]
                sums[depth, 2] = refused
                depth += 1
            cursor[2] = 0

        batch.llr[row] = best
        cursor[0], cursor[1] = row + 1, 0
        budget -= n
        if budget <= 0:
            return
