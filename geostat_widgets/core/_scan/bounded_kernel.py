"""The exact flexible search for low rates, or for high ones with a least number of cases.

The rules that speed up `flexible_kernel` hold for neither. What remains is its bound: connected
or not, the best extension of a window is a prefix of the regions that it can reach, by risk.
"""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from .._compiling import compiled
from .batch import Batch
from .flexible_kernel import note_window
from .likelihood_kernel import may_beat, score
from .windows import Layout


@compiled
def advance(layout: Layout, batch: Batch, budget: int) -> None:
    """Search maps until ``budget`` nodes have been visited; a later call goes on from there."""
    nearest, lengths, touches, sign = layout.nearest, layout.lengths, layout.touches, layout.sign
    cursor, masks, sums = batch.cursor, batch.masks, batch.sums
    n, width = nearest.shape
    slot_c, slot_e, merit = np.empty(width), np.empty(width), np.empty(width)
    ranked = np.empty(width, np.int64)

    while cursor[0] < len(batch.cases):
        row = cursor[0]
        cases, blocked, best = batch.cases[row], batch.blocked[row], batch.llr[row]
        total = batch.totals[row]
        rate = total / layout.people
        for centre in range(cursor[1], n):
            if blocked[centre] or not lengths[centre]:
                continue
            allowed = count = 0
            for slot in range(lengths[centre]):
                region = nearest[centre, slot]
                if not blocked[region]:
                    allowed |= 1 << slot
                    slot_c[slot], slot_e[slot] = cases[region], layout.share[region] * total
                    merit[slot] = sign * (slot_c[slot] / slot_e[slot] if slot_e[slot] else 1.0)
                    at = count
                    while at and merit[ranked[at - 1]] < merit[slot]:
                        ranked[at] = ranked[at - 1]
                        at -= 1
                    ranked[at] = slot
                    count += 1
            depth = cursor[2]
            if depth == 0:
                masks[0, 0], masks[0, 1], masks[0, 2] = 1, allowed & ~1, touches[centre, 0]
                sums[0, 0], sums[0, 1] = slot_c[0], slot_e[0]
                depth = 1

            while depth > 0:
                if budget <= 0:
                    cursor[1], cursor[2], batch.llr[row] = centre, depth, best
                    return
                budget -= 1
                depth -= 1
                taken, free, near = masks[depth, 0], masks[depth, 1], masks[depth, 2]
                c, e = sums[depth, 0], sums[depth, 1]
                beats = may_beat(c, e, total, rate, sign, best)
                if beats:
                    value = score(c, e, total, rate, sign, layout.min_cases)
                    if value > best:
                        best = value
                        note_window(batch.found[row], nearest[centre], taken)

                reached = pending = near & free
                while pending and free & ~reached:
                    fresh = touches[centre, trailing_zeros(pending)] & free & ~reached
                    pending = pending & (pending - 1) | fresh
                    reached |= fresh
                more_c, more_e, pick = c, e, -1
                for slot in ranked[:count]:
                    if reached >> slot & 1:
                        more_c += slot_c[slot]
                        more_e += slot_e[slot]
                        beats = beats or may_beat(more_c, more_e, total, rate, sign, best)
                        if pick < 0 and near >> slot & 1:
                            pick = slot
                        if beats and pick >= 0:
                            break
                if not beats or pick < 0:
                    continue
                masks[depth, 1] = masks[depth + 1, 1] = free & ~(1 << pick)
                masks[depth + 1, 0] = taken | 1 << pick
                masks[depth + 1, 2] = near | touches[centre, pick]
                sums[depth + 1, 0], sums[depth + 1, 1] = c + slot_c[pick], e + slot_e[pick]
                depth += 2
            cursor[2] = 0

        batch.llr[row] = best
        cursor[0], cursor[1] = row + 1, 0
