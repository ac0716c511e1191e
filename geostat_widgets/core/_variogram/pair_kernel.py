"""The compiled passes over the pairs of tiles: one for wide bins, and one for thousands of cells.

Both take the tiles from ``first`` up to ``last``, each with itself and all that follow, and add
sums of distance, term and count to ``totals``.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from .._arrays import FloatArray, IntArray
from .._compiling import compiled
from .._lanes import LANES, Lanes, above, absolute, inlined, load, sqrt, store

TILE = 64
_X, _Y, _HEIGHT, _Z, _SECOND, _PRESENT, _TILE_SIZE = range(0, 7 * TILE, TILE)
_SAFE = 1 + 1e-12
"""Rounding may put a pair this far beyond the bounds that its tile's box gives."""

Sample = tuple[float, float, float, float, float]
Sums = tuple[Lanes, Lanes, Lanes]

_fast = partial(compiled, fastmath={"nnan", "contract", "nsz"})


class Rules(NamedTuple):
    """``is_plain`` promises a plane, one variable, squared differences and no sector."""

    is_plain: bool
    robust: bool
    east: float
    north: float
    least_cosine: float


@_fast
def add_by_edge(
    samples: FloatArray,
    sizes: IntArray,
    boxes: FloatArray,
    first: int,
    last: int,
    rules: Rules,
    edges: FloatArray,
    totals: FloatArray,
) -> None:
    """Add to (edges, 3, LANES) totals. The last two edges are infinite.

    Seen from one sample, a tile lies in one or two bins. So its pairs are summed in vector
    registers, once for each edge that crosses it, and no pair needs its bin looked up.
    """
    nearest, farthest, measured = np.empty(TILE), np.empty(TILE), np.empty(2 * TILE)
    zero = above(load(samples, 0), np.inf)
    for own in range(first, last):
        for tile in range(own, len(samples)):
            gap = _gap(boxes, own, tile)
            if gap > edges[-3]:
                continue
            lowest = np.uint64(np.searchsorted(edges, gap))
            _bound(samples, own, boxes, tile, nearest, farthest)
            is_plain = rules.is_plain and gap > 0 and sizes[tile] == TILE
            # Within a tile, each pair is met from both of its ends.
            weight = 0.5 if tile == own else 1.0
            for i in range(np.uint64(sizes[own])):
                sample, cell = _sample(samples, own, i), lowest
                while edges[cell] < nearest[i]:
                    cell += np.uint64(1)
                start, edge = tile * _TILE_SIZE, edges[cell]
                if is_plain:
                    whole, below = _sums(samples, start, sample, True, rules, edge, measured, zero)
                else:
                    whole, below = _sums(samples, start, sample, False, rules, edge, measured, zero)
                _add(totals, cell, weight, below, (zero, zero, zero))
                cell += np.uint64(1)
                while edges[cell] < farthest[i]:
                    before, below = below, _sums_below(measured, edges[cell], whole[2], zero)
                    _add(totals, cell, weight, below, before)
                    cell += np.uint64(1)
                _add(totals, cell, weight, whole, below)


@_fast
def add_by_cell(
    samples: FloatArray,
    sizes: IntArray,
    boxes: FloatArray,
    first: int,
    last: int,
    rules: Rules,
    step: float,
    splits: FloatArray,
    is_split: bool,
    totals: FloatArray,
) -> None:
    """Add to (2 halves, cells, 4) totals, made flat.

    The pairs of two tiles fall in a short run of cells, which stays in the fastest cache.
    """
    beyond, per_step = len(splits) - 1.0, 1 / step
    distances, terms, cells = np.zeros(TILE), np.zeros(TILE), np.zeros(TILE, np.uint32)
    for own in range(first, last):
        for tile in range(own, len(samples)):
            if _gap(boxes, own, tile) > step * beyond:
                continue
            is_plain = rules.is_plain and sizes[tile] == TILE
            for i in range(np.uint64(sizes[own])):
                sample = _sample(samples, own, i)
                # The sample before is added up while this one's square roots are under way.
                for j in range(0, TILE, LANES):
                    d, term = _measure(samples, tile * _TILE_SIZE + j, sample, is_plain, rules)
                    _scatter(distances, terms, cells, j, totals)
                    store(distances, j, d)
                    store(terms, j, term)
                for j in range(TILE):
                    cells[j] = np.int32(min(np.ceil(distances[j] * per_step), beyond))
                if is_split:
                    for j in range(TILE):
                        cells[j] += len(splits) * (distances[j] > splits[cells[j]])
                if tile == own:
                    for k in range(i, np.uint64(TILE)):
                        cells[k] = 0
    for j in range(0, TILE, LANES):
        _scatter(distances, terms, cells, j, totals)


@inlined
def _scatter(
    distances: FloatArray, terms: FloatArray, cells: np.ndarray, start: int, totals: FloatArray
) -> None:
    one, two, four = np.uint64(1), np.uint64(2), np.uint64(4)
    for lane in range(LANES):
        j = np.uint64(start + lane)
        at = four * np.uint64(cells[j])
        # Reading all before writing any lets two of the sums share an instruction.
        sums = totals[at] + distances[j], totals[at + one] + terms[j], totals[at + two] + 1.0
        totals[at], totals[at + one], totals[at + two] = sums


@inlined
def _sample(samples: FloatArray, tile: int, i: int) -> Sample:
    x, y, height = samples[tile, 0, i], samples[tile, 1, i], samples[tile, 2, i]
    return x, y, height, samples[tile, 3, i], samples[tile, 4, i]


@inlined
def _measure(
    samples: FloatArray, at: int, sample: Sample, is_plain: bool, rules: Rules
) -> tuple[Lanes, Lanes]:
    """Give distances and terms; padding and pairs outside the sector get a distance of 0."""
    x, y, height, z, second = sample
    dx, dy, dz = load(samples, at + _X) - x, load(samples, at + _Y) - y, load(samples, at + _Z) - z
    if is_plain:
        return sqrt(dx * dx + dy * dy), dz * dz
    dh = load(samples, at + _HEIGHT) - height
    d = sqrt(dx * dx + dy * dy + dh * dh) * load(samples, at + _PRESENT)
    if rules.least_cosine > -1:
        d = d * above(absolute(dx * rules.east + dy * rules.north), rules.least_cosine * d)
    if rules.robust:
        return d, sqrt(absolute(dz))
    return d, dz * (load(samples, at + _SECOND) - second)


@inlined
def _sums(
    samples: FloatArray,
    start: int,
    sample: Sample,
    is_plain: bool,
    rules: Rules,
    edge: float,
    measured: FloatArray,
    zero: Lanes,
) -> tuple[Sums, Sums]:
    """Measure a tile, and sum all its pairs and those below an edge."""
    lags = terms = idle = near_lags = near_terms = near_count = zero
    for j in range(0, TILE, LANES):
        d, term = _measure(samples, start + j, sample, is_plain, rules)
        if not is_plain:
            kept = above(d, 0.0)
            term, idle = term * kept, idle + (1.0 - kept)
        store(measured, j, d)
        store(measured, TILE + j, term)
        near = above(edge, d)
        lags, terms, near_count = lags + d, terms + term, near_count + near
        near_lags, near_terms = near_lags + near * d, near_terms + near * term
    return (lags, terms, TILE / LANES - idle), (near_lags, near_terms, near_count - idle)


@inlined
def _sums_below(measured: FloatArray, edge: float, kept: Lanes, zero: Lanes) -> Sums:
    # The pairs at distance 0 lie below every edge, and do not count.
    lags, terms, count = zero, zero, kept - TILE / LANES
    for j in range(0, TILE, LANES):
        d = load(measured, j)
        near = above(edge, d)
        lags, terms, count = lags + near * d, terms + near * load(measured, TILE + j), count + near
    return lags, terms, count


@inlined
def _add(totals: FloatArray, cell: int, weight: float, sums: Sums, less: Sums) -> None:
    for column in range(3):
        at = (3 * np.intp(cell) + column) * LANES
        store(totals, at, load(totals, at) + weight * (sums[column] - less[column]))


@inlined
def _bound(
    samples: FloatArray,
    own: int,
    boxes: FloatArray,
    tile: int,
    nearest: FloatArray,
    farthest: FloatArray,
) -> None:
    """Find how near to each of the own samples, and how far from it, a tile's samples may lie."""
    for i in range(TILE):
        near = far = 0.0
        for axis in range(3):
            low = boxes[tile, axis] - samples[own, axis, i]
            high = samples[own, axis, i] - boxes[tile, 3 + axis]
            near += max(low, high, 0.0) ** 2
            far += min(low, high) ** 2
        nearest[i], farthest[i] = np.sqrt(near) * (1 / _SAFE), np.sqrt(far) * _SAFE


@inlined
def _gap(boxes: FloatArray, a: int, b: int) -> float:
    squares = 0.0
    for axis in range(3):
        apart = max(boxes[a, axis] - boxes[b, 3 + axis], boxes[b, axis] - boxes[a, 3 + axis], 0.0)
        squares += apart * apart
    return np.sqrt(squares) / _SAFE
