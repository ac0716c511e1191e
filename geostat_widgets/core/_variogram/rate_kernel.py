"""The compiled pass over the pairs of many rates, for the variogram of their risk."""

import numpy as np

from .._arrays import FloatArray
from .._compiling import compiled
from .._work import map_chunks, spans
from .pairs import EDGE_SLACK


def rate_totals(
    xy: FloatArray, rate: FloatArray, noise: FloatArray, spread: float, edges: FloatArray
) -> FloatArray:
    """Give each bin's pairs, their weight, and their weighted distances and terms."""
    n = len(xy)
    rows = np.column_stack([xy, np.zeros((n, 3 - xy.shape[1])), rate, noise])
    # In this order near pairs follow each other, so the test of distance is seldom a surprise.
    rows = rows[np.argsort(xy[:, np.ptp(xy, axis=0).argmax()], kind="stable")]
    per_width, reach = 1 / (edges[0] * EDGE_SLACK), edges[-1] * EDGE_SLACK

    def sweep(_: None, some: slice) -> FloatArray:
        totals = np.zeros((len(edges), 4))
        _accumulate(rows, some.start, some.stop, float(spread), per_width, reach, totals)
        return totals

    return np.asarray(sum(map_chunks(sweep, None, spans(n, 5_000_000 // n))))


@compiled
def _accumulate(
    rows: FloatArray,
    first: int,
    last: int,
    spread: float,
    per_width: float,
    reach: float,
    totals: FloatArray,
) -> None:
    for i in range(first, last):
        x, y, height, rate, noise = rows[i]
        for j in range(i + 1, len(rows)):
            square = (rows[j, 0] - x) ** 2 + (rows[j, 1] - y) ** 2 + (rows[j, 2] - height) ** 2
            if 0 < square <= reach * reach:
                distance, both = np.sqrt(square), noise + rows[j, 4]
                cell = min(int(np.ceil(distance * per_width)), len(totals)) - 1
                weight = 1 / (2 * spread + both) ** 2
                totals[cell, 0] += 1
                totals[cell, 1] += weight
                totals[cell, 2] += weight * distance
                totals[cell, 3] += weight * ((rows[j, 3] - rate) ** 2 - both)
