"""Find the best window of many maps, in short slices of work that can be cancelled."""

import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextvars import copy_context
from functools import partial
from importlib import import_module
from time import perf_counter

import numpy as np

from .._arrays import BoolArray, FloatArray, IntArray
from .._work import checkpoint, map_chunks, monitored, spans, worker_count
from .batch import Batch, start_batch
from .small_circles import MAX_CIRCLES
from .windows import Windows

SLICE_SECONDS = 0.1
REMOTE_SLICE_SECONDS = 1.0  # Cancel does not wait for an executor, and a round trip is dear
NODES_PER_CALL = 50_000


def work_on(windows: Windows, batch: Batch, seconds: float | None = None) -> Batch:
    """Give the batch as it stands after one more slice of time."""
    small = windows.kind == "circular" and windows.layout.nearest.size <= MAX_CIRCLES
    module = ".small_circles" if small else f".{windows.kind}_kernel"
    advance = import_module(module, __package__).advance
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


def progress_between(start: float, stop: float) -> Callable[[float | None], None]:
    """Give a monitor that reports to the present one, as a stretch of its work."""
    outer = copy_context()
    return lambda done: outer.run(checkpoint, start + (stop - start) * (done or 0.0))


def best_windows(
    windows: Windows,
    cases: FloatArray,
    seeds: IntArray,
    bar: float | FloatArray = 0.0,
    blocked: BoolArray | None = None,
    executor: Executor | None = None,
) -> tuple[FloatArray, BoolArray]:
    """Give each map's greatest ratio and its window; 0 and nothing if none is above ``bar``."""
    maps, n = cases.shape
    bars = np.broadcast_to(bar, maps)
    blocked = np.zeros(cases.shape, bool) if blocked is None else blocked
    size, work = max(maps // 8, 25), work_on
    if executor is not None:
        size = max(maps // max(8, 2 * worker_count(executor)), 10)
        work = partial(work_on, seconds=REMOTE_SLICE_SECONDS)
    batches = [
        start_batch(cases[span], blocked[span], seeds[span], bars[span])
        for span in spans(maps, min(size, 250, 100_000 // n))
    ]
    report = progress_between(0.0, 1.0)
    with monitored(lambda _: report(sum(int(batch.cursor[0]) for batch in batches) / maps)):
        while waiting := [k for k, b in enumerate(batches) if b.cursor[0] < len(b.cases)]:
            chunks = [batches[k] for k in waiting]
            for at, batch in enumerate(map_chunks(work, windows, chunks, executor=executor)):
                batches[waiting[at]] = batch
    found = np.vstack([batch.found for batch in batches])
    return np.concatenate([batch.llr for batch in batches]) * found.any(axis=1), found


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
