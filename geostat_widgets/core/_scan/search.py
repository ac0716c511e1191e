"""Find the best window of many maps, in short slices of work that can be cancelled."""

import sys
from collections.abc import Iterator
from concurrent.futures import Executor
from importlib import import_module
from time import perf_counter

import numpy as np

from .._arrays import BoolArray, FloatArray, IntArray
from .._work import monitored_share, spans, worker_count
from .batch import Batch, start_batch
from .cylinders import Cylinders
from .slices import SLICE_SECONDS, in_slices
from .small_circles import MAX_CIRCLES
from .sweep import given, sweep_maps
from .windows import Windows

NODES_PER_CALL = 50_000
_WORTH_LANES = 20_000_000  # circles on all maps together


def _searcher(windows: Windows) -> str:
    layout = windows.layout
    if windows.kind == "circular" and layout.nearest.size <= MAX_CIRCLES:
        return ".small_circles"
    if windows.kind == "flexible" and (layout.sign < 0 or layout.min_cases):
        return ".bounded_kernel"
    return f".{windows.kind}_kernel"


def suits_lanes(windows: Windows, maps: int) -> bool:
    circles = windows.layout.nearest.size if windows.kind == "circular" else 0
    return circles > MAX_CIRCLES and maps >= 8 and circles * maps > _WORTH_LANES


def work_on(windows: Windows, batch: Batch, seconds: float | None = None) -> Batch:
    """Give the batch as it stands after one more slice of time."""
    advance = import_module(_searcher(windows), __package__).advance
    # An executor may hand over read-only arrays, or run a task twice.
    batch = Batch._make(np.array(part) for part in batch)
    deadline = perf_counter() + (SLICE_SECONDS if seconds is None else seconds)
    while True:
        advance(windows.layout, batch, NODES_PER_CALL)
        if batch.cursor[0] == len(batch.cases) or perf_counter() > deadline:
            return batch


def is_loaded(window: str) -> bool:
    """Tell whether a window's compiled search has been called for in this process."""
    return f"{__package__}.{window}_kernel" in sys.modules


def best_windows(
    windows: Windows,
    cases: FloatArray,
    seeds: IntArray,
    bar: float | FloatArray = 0.0,
    blocked: BoolArray | None = None,
    executor: Executor | None = None,
    total: float | FloatArray | None = None,
) -> tuple[FloatArray, BoolArray]:
    """Give each map's greatest ratio and its window; 0 and nothing if none is above ``bar``.

    A ``total`` says that the maps are only some periods of so many cases, all or each.
    """
    maps, n = cases.shape
    bars = np.broadcast_to(bar, maps)
    blocked = np.zeros(cases.shape, bool) if blocked is None else blocked
    if windows.kind != "circular" and windows.layout.sign == 0:
        high, low = (windows.with_layout(sign=sign) for sign in (1, -1))
        with monitored_share(0, 2):
            llr, found = best_windows(high, cases, seeds, bars, blocked, executor, total)
        with monitored_share(1, 2):
            bars = np.maximum(bars, llr)
            lows, others = best_windows(low, cases, seeds, bars, blocked, executor, total)
        return np.maximum(llr, lows), np.where(lows[:, None] > 0, others, found)
    is_plain = total is None and suits_lanes(windows, maps) and not blocked.any()
    if is_plain and not (cases % 1).any() and cases.any() and not np.ptp(cases.sum(axis=1)):
        return _side_by_side(windows, cases, bars, executor)
    size = max(maps // 8, 25)
    if executor is not None:
        size = max(maps // max(8, 2 * worker_count(executor)), 10)
    totals = cases.sum(axis=1) if total is None else np.broadcast_to(total, maps)
    batches = [
        start_batch(cases[span], blocked[span], seeds[span], bars[span], totals[span])
        for span in spans(maps, min(size, 250, 100_000 // n))
    ]
    batches = in_slices(work_on, windows, batches, lambda b: b.cursor[0] / len(b.cases), executor)
    found = np.vstack([batch.found for batch in batches])
    return np.concatenate([batch.llr for batch in batches]) * found.any(axis=1), found


def _side_by_side(
    windows: Windows, cases: FloatArray, bars: FloatArray, executor: Executor | None
) -> tuple[FloatArray, BoolArray]:
    cylinders = Cylinders.in_space(windows.layout, float(cases[0].sum()))
    llr, where = sweep_maps(cylinders, given(cases[:, :, None]), bars, executor)
    found = np.zeros(cases.shape, bool)
    for row, (centre, size, _) in enumerate(where):
        found[row, cylinders.circle(centre, size)] = True
    return llr, found


def disjoint_windows(
    windows: Windows,
    cases: FloatArray,
    seeds: IntArray,
    bar: float | FloatArray = 0.0,
    executor: Executor | None = None,
) -> Iterator[list[tuple[int, float, IntArray]]]:
    """Yield (map, ratio, regions) of each map's best window, then of the best beside it, ..."""
    bars = np.broadcast_to(bar, len(cases))
    blocked = np.zeros(cases.shape, bool)
    rows = np.arange(len(cases))
    while len(rows):
        llr, found = best_windows(
            windows, cases[rows], seeds[rows], bars[rows], blocked[rows], executor
        )
        rows, found, llr = rows[llr > 0], found[llr > 0], llr[llr > 0]
        winners = [
            (int(row), float(value), windows.regions(window))
            for row, value, window in zip(rows, llr, found, strict=True)
        ]
        for row, _, regions in winners:
            blocked[row, regions] = True
        if winners:
            yield winners
