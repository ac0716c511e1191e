"""The compiled pass over the pairs of a large dataset."""

from functools import partial

import numpy as np

from .._arrays import FloatArray, IntArray
from .._compiling import compiled

_BLOCK = 512


@partial(compiled, fastmath={"nnan", "contract", "nsz"})
def add_pairs(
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
