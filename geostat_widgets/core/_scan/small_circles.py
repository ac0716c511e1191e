"""The circular search in plain NumPy, so that a small map does not wait for the compiler."""

import numpy as np
from scipy.special import rel_entr

from .._arrays import FloatArray
from .batch import Batch
from .windows import Layout

MAX_CIRCLES = 10_000


def ratios(c: FloatArray, e: FloatArray, total: FloatArray, people: float) -> FloatArray:
    """Give the log likelihood ratios of windows, on whichever side they lie."""
    cells = [(c, e), (total - c, total - e)]
    if people < np.inf:
        cells += [
            (mean * people / total - seen, mean * (people / total - 1)) for seen, mean in cells
        ]
    return np.sum([rel_entr(np.maximum(seen, 0), mean) for seen, mean in cells], axis=0)


def advance(layout: Layout, batch: Batch, budget: int) -> None:
    """Search the next maps, about ``budget`` circles in all."""
    first, width = batch.cursor[0], layout.nearest.shape[1]
    rows = np.arange(first, min(first + budget // layout.nearest.size + 1, len(batch.cases)))
    batch.cursor[0] += len(rows)
    share = layout.share[layout.nearest].cumsum(axis=1)
    whole = (np.arange(width) < layout.lengths[:, None]) & layout.closes[layout.nearest]
    centres, slots = np.nonzero(whole & (share > 0) & (share < 1 - 1e-13))
    if not len(rows) or not len(centres):
        return
    share, total = share[centres, slots], batch.totals[rows]
    cases = np.where(batch.blocked[rows], -np.inf, batch.cases[rows]).T[layout.nearest.T]
    for slot in range(1, width):
        cases[slot] += cases[slot - 1]
    c, e = cases[slots, centres], share[:, None] * total
    # Pearson's statistic bounds the ratio, which spares nearly all logarithms.
    excess = c - e
    if layout.sign < 1:
        excess = np.where(c < 0, 0, -excess if layout.sign else np.abs(excess))
    if layout.min_cases:
        excess[(e < c) & (c < layout.min_cases)] = 0
    excess = np.maximum(excess - 1e-11 * total, 0)
    pearson = excess**2 / (share * (1 - share))[:, None]
    lead, maps = pearson.argmax(axis=0), np.arange(len(rows))
    with np.errstate(all="ignore"):
        lead_llr = ratios(c[lead, maps], e[lead, maps], total, layout.people)
    bar = np.fmax(batch.llr[rows], 0.999 * lead_llr) * total * (1 - total / layout.people)
    circles, maps = np.nonzero(pearson > bar)
    llr = ratios(c[circles, maps], e[circles, maps], total[maps], layout.people)
    order = np.argsort(-llr, kind="stable")
    for at in order[np.unique(maps[order], return_index=True)[1]]:
        row, circle = rows[maps[at]], circles[at]
        if llr[at] > batch.llr[row]:
            batch.llr[row] = llr[at]
            batch.found[row, layout.nearest[centres[circle], : slots[circle] + 1]] = True
