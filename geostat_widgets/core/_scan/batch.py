"""The state of a search, which every kind of window advances in place."""

from typing import NamedTuple

import numpy as np

from .._arrays import BoolArray, FloatArray, IntArray
from .windows import MAX_FLEXIBLE


class Batch(NamedTuple):
    """Some maps, and all that a search needs to go on from where it stopped."""

    cases: FloatArray  # (maps, n)
    totals: FloatArray  # of cases, with those of any periods that the maps leave out
    blocked: BoolArray  # (maps, n) regions that no window may hold
    seeds: IntArray
    llr: FloatArray  # the ratio to beat: at first the bar, then that of `found`
    found: BoolArray  # (maps, n)
    cursor: IntArray  # map, centre, depth of the stack, nodes visited
    masks: IntArray  # the stack of the flexible search
    sums: FloatArray


def start_batch(
    cases: FloatArray,
    blocked: BoolArray,
    seeds: IntArray,
    bar: FloatArray,
    total: float | FloatArray | None = None,
) -> Batch:
    """Prepare a search for windows whose ratio is above ``bar``."""
    depth = MAX_FLEXIBLE + 2
    cases = np.array(cases, np.float64, order="C")
    return Batch(
        cases,
        cases.sum(axis=1) if total is None else np.zeros(len(cases)) + total,
        blocked.copy(),
        seeds.copy(),
        np.array(bar, np.float64),
        np.zeros(cases.shape, bool),
        np.zeros(4, np.int64),
        np.zeros((depth, 4), np.int64),
        np.zeros((depth, 3)),
    )
