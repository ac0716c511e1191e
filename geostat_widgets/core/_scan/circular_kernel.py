"""The circular search: every region with its nearest few."""

from numba import njit

from .batch import Batch
from .likelihood_kernel import llr, may_beat
from .windows import Layout


@njit(cache=True, nogil=True, error_model="numpy")
def advance(layout: Layout, batch: Batch, budget: int) -> None:
    """Search maps until about ``budget`` windows have been seen."""
    nearest, lengths, share = layout.nearest, layout.lengths, layout.share
    while batch.cursor[0] < len(batch.cases) and budget > 0:
        row = batch.cursor[0]
        cases, blocked, best = batch.cases[row], batch.blocked[row], batch.llr[row]
        total = cases.sum()
        rate = total / layout.people
        for centre in range(len(cases)):
            c = e = 0.0
            size = 0
            for slot in range(lengths[centre]):
                region = nearest[centre, slot]
                if blocked[region]:
                    break
                c += cases[region]
                e += share[region] * total
                if may_beat(c, e, total, rate, best):
                    value = llr(c, e, total, rate)
                    if value > best:
                        best, size = value, slot + 1
            if size:
                batch.found[row] = False
                for slot in range(size):
                    batch.found[row, nearest[centre, slot]] = True
        batch.llr[row] = best
        batch.cursor[0] += 1
        budget -= nearest.size // 32 + 1
