"""Conditional permutation: an area keeps its value, and draws its neighbours' from the others.

A group of areas shares one table of draws from all areas but the last, which stands in wherever
an area would draw itself. Every area thus gets an exact sample. With equal weights the simulated
lags of a group are the same few numbers, so one sort ranks them all; with unequal weights they
are one matrix product.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._arrays import FloatArray, IntArray, as_count
from .._work import checkpoint, root_seed, spans, stream
from .inference import permutation_p

_GROUPS = 16
"""Areas that share a table share its luck, so a map has several."""

_TIE = 1e-12


class _Group(NamedTuple):
    areas: IntArray
    weights: sparse.csr_array
    counts: IntArray
    lag: FloatArray
    own_too: bool


def lag_p_values(
    z: FloatArray,
    weights: sparse.csr_array,
    permutations: int,
    seed: int | None,
    *,
    own_too: bool = False,
) -> FloatArray:
    """Give the (n,) two-sided p-values of the neighbours' weighted means; NaN for islands.

    With ``own_too`` the weights have a diagonal, and an area's own value is drawn like any other.
    """
    permutations, root = as_count(permutations, "permutations"), root_seed(seed)
    n, counts = len(z), np.diff(weights.indptr).astype(np.int64)
    z = (z - np.median(z)) / np.ptp(z)
    weights = row_standardized(weights)
    linked = np.argsort(counts, kind="stable")[np.count_nonzero(counts == 0) :]
    p_value = np.full(n, np.nan)
    for members in spans(len(linked), max(32, -(-len(linked) // _GROUPS))):
        areas = linked[members]
        rows = weights[areas]
        group = _Group(areas, rows, counts[areas], rows @ z, own_too)
        even = _has_equal_weights(group)
        width = int(group.counts[-1])
        tails = np.zeros((2, len(areas)), np.int64)
        for batch in spans(permutations, min(20_000, 2_000_000 // width)):
            checkpoint((members.start + len(areas) * batch.start / permutations) / len(linked))
            random = stream(root, members.start, batch.start)
            table = _draw(random, n - 1 + own_too, batch.stop - batch.start, width)
            tails += (_tails_by_sorting if even else _tails_by_product)(z, group, table)
        p_value[areas] = permutation_p(tails[0], tails[1], permutations)
    return p_value


def row_standardized(weights: sparse.csr_array) -> sparse.csr_array:
    """Scale each row to a sum of 1. An island's row stays empty."""
    scaled = weights.astype(np.float64)
    scaled.data /= np.repeat(scaled.sum(axis=1), np.diff(scaled.indptr))
    return scaled


def _has_equal_weights(group: _Group) -> bool:
    return bool(
        np.abs(group.weights.data * np.repeat(group.counts, group.counts) - 1).max() < 1e-13
    )


def _draw(random: np.random.Generator, pool: int, size: int, width: int) -> IntArray:
    """Give (size, width) draws from range(pool), with no repeat in a row."""
    if width**2 > 2 * pool:
        return np.array([random.choice(pool, width, replace=False) for _ in range(size)])
    table = np.empty((size, width), np.int64)
    pending = np.arange(size)
    while len(pending):
        table[pending] = fresh = random.integers(pool, size=(len(pending), width))
        fresh.sort(axis=1)
        pending = pending[(fresh[:, 1:] == fresh[:, :-1]).any(axis=1)]
    return table


def _own_draws(n: int, group: _Group, table: IntArray) -> tuple[IntArray, IntArray, IntArray]:
    """Find where areas draw themselves: their place in the group, the permutation and the slot."""
    place = np.full(n, -1)
    place[group.areas] = np.arange(len(group.areas))
    drawn = place[table]
    turn, slot = np.nonzero(drawn >= 0)
    member = drawn[turn, slot]
    used = (slot < group.counts[member]) & (not group.own_too)
    return member[used], turn[used], slot[used]


def _tails_by_sorting(z: FloatArray, group: _Group, table: IntArray) -> IntArray:
    means = np.cumsum(z[table], axis=1) / np.arange(1, table.shape[1] + 1)
    low, high = group.lag - _TIE, group.lag + _TIE
    tails = np.empty((2, len(low)), np.int64)
    sizes, starts = np.unique(group.counts, return_index=True)
    for size, start, stop in zip(sizes, starts, [*starts[1:], len(low)], strict=True):
        ranked = np.sort(means[:, size - 1])
        tails[0, start:stop] = len(ranked) - np.searchsorted(ranked, low[start:stop], "left")
        tails[1, start:stop] = np.searchsorted(ranked, high[start:stop], "right")
    member, turn, _ = _own_draws(len(z), group, table)
    wrong = means[turn, group.counts[member] - 1]
    right = wrong + (z[-1] - z[group.areas[member]]) / group.counts[member]
    for sign, lag in (-1, wrong), (1, right):
        tails[0] += sign * np.bincount(member[lag >= low[member]], minlength=len(low))
        tails[1] += sign * np.bincount(member[lag <= high[member]], minlength=len(low))
    return tails


def _tails_by_product(z: FloatArray, group: _Group, table: IntArray) -> IntArray:
    values = z[table].T
    member, turn, slot = _own_draws(len(z), group, table)
    mend = group.weights.data[group.weights.indptr[member] + slot] * (
        z[-1] - z[group.areas[member]]
    )
    tails = np.empty((2, len(group.areas)), np.int64)
    for block in spans(len(group.areas), 250_000 // max(table.shape)):
        counts, ends = group.counts[block], group.weights.indptr[[block.start, block.stop]]
        packed = np.zeros((len(counts), counts[-1]))
        packed[np.arange(counts[-1]) < counts[:, None]] = group.weights.data[ends[0] : ends[1]]
        lags = packed @ values[: counts[-1]]
        here = (member >= block.start) & (member < block.stop)
        lags[member[here] - block.start, turn[here]] += mend[here]
        observed = group.lag[block, None]
        tails[0, block] = np.count_nonzero(lags >= observed - _TIE, axis=1)
        tails[1, block] = np.count_nonzero(lags <= observed + _TIE, axis=1)
    return tails
