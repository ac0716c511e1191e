"""The circular search: every region with its nearest few."""

from .._compiling import compiled
from .batch import Batch
from .likelihood_kernel import may_beat, score
from .windows import Layout


@compiled
def advance(layout: Layout, batch: Batch, budget: int) -> None:
    """Search maps until about ``budget`` windows have been seen."""
    nearest, lengths, share, sign = layout.nearest, layout.lengths, layout.share, layout.sign
    while batch.cursor[0] < len(batch.cases) and budget > 0:
        row = batch.cursor[0]
        cases, blocked, best = batch.cases[row], batch.blocked[row], batch.llr[row]
        total = batch.totals[row]
        rate = total / layout.people
        for centre in range(len(lengths)):
            c = e = 0.0
            size = 0
            for slot in range(lengths[centre]):
                region = nearest[centre, slot]
                if blocked[region]:
                    break
                c += cases[region]
                e += share[region] * total
                if may_beat(c, e, total, rate, sign, best) and layout.closes[region]:
                    value = score(c, e, total, rate, sign, layout.min_cases)
                    if value > best:
                        best, size = value, slot + 1
            if size:
                batch.found[row] = False
                for slot in range(size):
                    batch.found[row, nearest[centre, slot]] = True
        batch.llr[row] = best
        batch.cursor[0] += 1
        budget -= nearest.size // 32 + 1
