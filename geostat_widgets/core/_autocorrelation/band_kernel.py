"""The compiled pass over the pairs of a large dataset, for its correlogram."""

import numpy as np

from .._arrays import FloatArray, IntArray
from .._compiling import compiled
from .._variogram import EDGE_SLACK
from .._work import map_chunks, spans


def band_totals(xy: FloatArray, d: FloatArray, edges: FloatArray) -> tuple[IntArray, FloatArray]:
    """Give each point's partners, (bands, n), and the (2, bands) sums of distance and d_i d_j."""
    n, cells = len(d), len(edges) + 2
    key = xy[:, np.ptp(xy, axis=0).argmax()]
    order = np.argsort(key, kind="stable")
    columns = np.zeros((4, n))
    columns[: xy.shape[1]], columns[3] = xy[order].T, d[order]
    reach = edges[-1] * EDGE_SLACK
    stops = np.searchsorted(key[order], key[order] + reach * EDGE_SLACK, side="right")
    per_width = 1 / (edges[0] * EDGE_SLACK)

    def sweep(_: None, rows: slice) -> tuple[np.ndarray, FloatArray]:
        # The first and last cells take the pairs that are at distance 0, or out of reach.
        found = np.zeros((n, cells), np.int32), np.zeros((2, cells))
        _accumulate(columns, stops, rows.start, rows.stop, per_width, reach, *found)
        return found

    degrees, totals = np.zeros((n, cells), np.int64), np.zeros((2, cells))
    for partners, sums in map_chunks(sweep, None, spans(n, max(500, 30_000_000 // n))):
        degrees += partners
        totals += sums
    return degrees[np.argsort(order)].T[1:-1], totals[:, 1:-1]


@compiled
def _accumulate(
    columns: FloatArray,
    stops: IntArray,
    first_row: int,
    last_row: int,
    per_width: float,
    reach: float,
    degrees: np.ndarray,
    totals: FloatArray,
) -> None:
    beyond = totals.shape[1] - 1.0
    distances, cells = np.empty(len(stops)), np.empty(len(stops), np.uint32)
    for i in range(first_row, last_row):
        xs, ys, hs, ds = columns[0, i:], columns[1, i:], columns[2, i:], columns[3, i:]
        x, y, height, score, later = xs[0], ys[0], hs[0], ds[0], degrees[i:]
        # The point meets itself too, harmlessly, at distance 0.
        for j in range(stops[i] - i):
            distance = np.sqrt((xs[j] - x) ** 2 + (ys[j] - y) ** 2 + (hs[j] - height) ** 2)
            band = min(np.ceil(distance * per_width), beyond - 1)
            distances[j], cells[j] = distance, np.int32(band if distance <= reach else beyond)
        for j in range(stops[i] - i):
            cell = cells[j]
            later[0, cell] += 1
            later[j, cell] += 1
            totals[0, cell] += distances[j]
            totals[1, cell] += score * ds[j]
