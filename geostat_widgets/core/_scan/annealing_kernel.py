"""The annealing search: random walks over connected sets, started from the best circles."""

from math import log

import numpy as np

from .._arrays import BoolArray, IntArray
from .._compiling import compiled
from .batch import Batch
from .likelihood_kernel import may_beat, score
from .windows import Layout

WALKS = 12


@compiled
def _holds_together(
    layout: Layout, inside: BoolArray, start: int, size: int, queue: IntArray
) -> bool:
    """Tell whether ``size`` regions of ``inside`` can be reached from ``start``."""
    queue[0], inside[start] = start, False
    head, tail = 0, 1
    while head < tail < size:
        for at in range(layout.border_start[queue[head]], layout.border_start[queue[head] + 1]):
            if inside[layout.borders[at]]:
                queue[tail] = layout.borders[at]
                inside[queue[tail]] = False
                tail += 1
        head += 1
    for at in range(tail):
        inside[queue[at]] = True
    return tail == size


@compiled
def _best_circle(
    layout: Layout, batch: Batch, centre: int, total: float, inside: BoolArray, into: IntArray
) -> tuple[float, int]:
    """Grow a circle, passing over regions that do not touch it; give its best ratio and size."""
    row, rate = batch.cursor[0], total / layout.people
    best = c = e = 0.0
    size, best_size = 0, 1
    for slot in range(layout.lengths[centre]):
        region = layout.nearest[centre, slot]
        joins = slot == 0
        for at in range(layout.border_start[region], layout.border_start[region + 1]):
            joins |= inside[layout.borders[at]]
        if joins and not batch.blocked[row, region]:
            into[size], inside[region] = region, True
            size += 1
            c += batch.cases[row, region]
            e += layout.share[region] * total
            if may_beat(c, e, total, rate, layout.sign, best):
                value = score(c, e, total, rate, layout.sign, layout.min_cases)
                if value > best:
                    best, best_size = value, size
    for at in range(size):
        inside[into[at]] = False
    return (best, best_size) if size else (-np.inf, 0)


@compiled
def advance(layout: Layout, batch: Batch, budget: int) -> None:
    """Search maps until about ``budget`` steps have been made."""
    share, bulk, sign, min_cases = layout.share, layout.bulk, layout.sign, layout.min_cases
    border_start, borders = layout.border_start, layout.borders
    n = len(share)
    steps = min(1000 + 60 * layout.max_regions, 6000)
    inside, promise = np.zeros(n, np.bool_), np.empty(n)
    members, queue = np.empty(n, np.int64), np.empty(n, np.int64)

    while batch.cursor[0] < len(batch.cases) and budget > 0:
        row = batch.cursor[0]
        cases, blocked, best = batch.cases[row], batch.blocked[row], batch.llr[row]
        total = batch.totals[row]
        rate = total / layout.people
        state = batch.seeds[row]
        for centre in range(n):
            promise[centre] = _best_circle(layout, batch, centre, total, inside, members)[0]
        heat = 0.5 + 0.2 * promise.max()

        for walk in range(WALKS):
            centre = int(promise.argmax())
            if promise[centre] == -np.inf:
                break
            size = _best_circle(layout, batch, centre, total, inside, members)[1]
            c = e = held = 0.0
            for region in members[:size]:
                inside[region] = True
                c += cases[region]
                e += share[region] * total
                held += bulk[region]
                promise[region] -= 5 * heat  # later walks start elsewhere
            value = score(c, e, total, rate, sign, min_cases)
            # Hot walks cross wide gaps; cool ones keep what is good about their start.
            temperature = heat * (0.4, 1.0, 2.0, 5.0)[walk % 4]
            cooling = 0.04 ** (1 / steps)

            for _ in range(steps):
                if value > best:
                    best = value
                    for region in range(n):
                        batch.found[row, region] = inside[region]
                temperature *= cooling
                # Knuth's linear congruential generator; only its high bits are used.
                state = state * 6364136223846793005 + 1442695040888963407
                at = ((state >> 44) & 0xFFFFF) * size >> 20
                region, step = members[at], -1
                degree = border_start[region + 1] - border_start[region]
                if (state >> 42) & 3 and degree and size < layout.max_regions:
                    side = ((state >> 26) & 0xFFFF) * degree >> 16
                    region, step = borders[border_start[region] + side], 1
                    if inside[region] or blocked[region] or held + bulk[region] > layout.max_bulk:
                        continue
                elif size == 1:
                    continue
                new_c, new_e = c + step * cases[region], e + step * share[region] * total
                proposed = 0.0
                if new_e > 1e-13 * total:
                    proposed = score(new_c, new_e, total, rate, sign, min_cases)
                if proposed < value:
                    state = state * 6364136223846793005 + 1442695040888963407
                    chance = (((state >> 40) & 0xFFFFFF) + 1) / 0x1000000
                    if proposed - value < temperature * log(chance):
                        continue
                inside[region] = step > 0
                if step > 0:
                    members[size] = region
                elif _holds_together(layout, inside, members[0 if at else 1], size - 1, queue):
                    members[at] = members[size - 1]
                else:
                    inside[region] = True
                    continue
                size += step
                c, e, value = new_c, new_e, proposed
                held += step * bulk[region]
            inside[:] = False

        batch.llr[row] = best
        batch.cursor[0] += 1
        budget -= WALKS * steps + layout.nearest.size
