"""The compiled pass over the pairs of a large dataset."""

from typing import NamedTuple, Self

import numpy as np
from numba import njit

from .._arrays import FloatArray, IntArray
from .pairs import EDGE_SLACK, Pairing

_BLOCK = 512


class Sweep(NamedTuple):
    """Samples sorted along their longest axis, so that far pairs are never visited."""

    columns: FloatArray
    stops: IntArray
    step: float
    splits: FloatArray
    robust: bool
    sector: tuple[float, float, float]

    @classmethod
    def over(cls, pairing: Pairing, step: float, splits: FloatArray) -> Self:
        xy = pairing.xy
        key = xy[:, np.ptp(xy, axis=0).argmax()]
        order = np.argsort(key, kind="stable")
        height = xy[:, 2] if xy.shape[1] == 3 else np.zeros(len(xy))
        columns = np.array([xy[:, 0], xy[:, 1], height, pairing.z, pairing.second])[:, order]
        reach = step * len(splits) * EDGE_SLACK**2
        stops = np.searchsorted(key[order], key[order] + reach, side="right")
        # A cell at each end takes the pairs that are at distance 0, or out of reach.
        padded = np.concatenate([[np.inf], splits * EDGE_SLACK, [np.inf]])
        east, north, least_cosine = map(float, pairing.sector)
        sector = (east, north, least_cosine)
        return cls(np.ascontiguousarray(columns), stops, step, padded, pairing.robust, sector)


def sweep_totals(sweep: Sweep, rows: slice) -> FloatArray:
    """Total count, distance and term for both halves of each cell, over the pairs of ``rows``."""
    # Pairs take turns among copies of a few cells, so that no sum waits for the one before.
    copies = 8 if len(sweep.splits) <= 64 else 1
    totals = np.zeros((copies, 2 * len(sweep.splits), 4))
    per_step = 1 / (sweep.step * EDGE_SLACK)
    tops = sweep.step * np.arange(1, len(sweep.splits) - 1, dtype=np.float64) * EDGE_SLACK
    # Where no edge cuts a cell, its pairs need no sorting into halves.
    is_split = bool((sweep.splits[1:-1] != tops).any())
    _accumulate(
        *sweep.columns,
        sweep.stops,
        rows.start,
        rows.stop,
        per_step,
        sweep.splits,
        is_split,
        sweep.robust,
        sweep.sector,
        totals.ravel(),
    )
    return totals.sum(axis=0)[2:-2, [2, 0, 1]]


@njit(cache=True, nogil=True, error_model="numpy", fastmath={"nnan", "contract", "nsz"})
def _accumulate(
    x: FloatArray,
    y: FloatArray,
    height: FloatArray,
    z: FloatArray,
    second: FloatArray,
    stops: IntArray,
    first_row: int,
    last_row: int,
    per_step: float,
    splits: FloatArray,
    is_split: bool,
    robust: bool,
    sector: tuple[float, float, float],
    totals: FloatArray,
) -> None:
    east, north, least_cosine = sector
    beyond = len(splits) - 1.0
    distances, terms = np.empty(_BLOCK), np.empty(_BLOCK)
    cells = np.empty(_BLOCK, np.uint32)
    copy_size = np.uint64(8 * len(splits))
    last_copy = len(totals) // (8 * len(splits)) - 1
    one, two, four = np.uint64(1), np.uint64(2), np.uint64(4)
    for i in range(first_row, last_row):
        xi, yi, hi, zi, si = x[i], y[i], height[i], z[i], second[i]
        for start in range(i + 1, stops[i], _BLOCK):
            size = min(_BLOCK, stops[i] - start)
            xs, ys, hs = x[start:], y[start:], height[start:]
            zs, ss = z[start:], second[start:]
            # Measuring is kept apart from adding up, so that it runs on vector registers.
            for j in range(size):
                dx, dy, dh = xs[j] - xi, ys[j] - yi, hs[j] - hi
                d = np.sqrt(dx * dx + dy * dy + dh * dh)
                cell = min(np.ceil(d * per_step), beyond)
                inside = abs(dx * east + dy * north) >= least_cosine * d
                cells[j] = np.int32(cell if inside else 0.0)
                distances[j] = d
                terms[j] = (zs[j] - zi) * (ss[j] - si)
            if robust:
                for j in range(size):
                    terms[j] = np.sqrt(abs(zs[j] - zi))
            for j in range(size):
                d, term = distances[j], terms[j]
                at = four * two * np.uint64(cells[j]) + np.uint64(j & last_copy) * copy_size
                if is_split:
                    at += four * np.uint64(d > splits[cells[j]])
                # Reading all before writing any lets two of the sums share an instruction.
                lags, sums, count = totals[at] + d, totals[at + one] + term, totals[at + two] + 1.0
                totals[at], totals[at + one], totals[at + two] = lags, sums, count
