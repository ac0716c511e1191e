"""Search the cylinders of many maps, a lane for each, in short slices that can be cancelled."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from functools import partial
from time import perf_counter
from typing import NamedTuple

import numpy as np

from .._arrays import FloatArray, IntArray
from .._work import CORES, monitored, spans, worker_count
from .cylinders import LANES, Cylinders
from .slices import SLICE_SECONDS, in_slices, progress_between

Maps = Callable[[], np.ndarray]
"""Gives up to `LANES` maps of whole cases, as (maps, n, periods). It runs on a worker."""

_WINDOWS_PER_CALL = 1_000_000
_MOST_BYTES, _MOST_GAINS = 200e6, 12_000_000
_WORTH_SKIPPING = 24  # regions in a circle


class Sweep(NamedTuple):
    """One set of lanes, and how far their search has come."""

    maps: Maps | None
    llr: FloatArray  # the ratio to beat: at first the bar
    where: IntArray  # (lanes, 3) the centre, size and run of the best window; size 0 if none
    cases: np.ndarray | None = None  # kept only while the search is under way
    gains: np.ndarray | None = None
    centre: int = 0


class Ground(NamedTuple):
    cylinders: Cylinders
    margins: FloatArray

    @classmethod
    def of(cls, cylinders: Cylinders) -> "Ground":
        from .lane_kernel import margin_table

        layout, total = cylinders.layout, cylinders.total
        return cls(cylinders, margin_table(total, total / layout.people, layout.sign, 1e-6))


def start_sweep(maps: Maps, bars: FloatArray) -> Sweep:
    """Prepare the search for windows above ``bars``. A spare lane gets one that nothing beats."""
    spare = np.full(LANES - len(bars), 1e300)
    return Sweep(maps, np.concatenate([bars, spare]), np.zeros((LANES, 3), np.int64))


def _in_lanes(maps: np.ndarray, total: float) -> np.ndarray:
    # Single floats count exactly up to 2 ** 24, and halve the work.
    is_small = total < 2**24 and maps.sum(axis=2).max() < 2**16
    lanes = np.empty((*maps.shape[1:], LANES), np.uint16 if is_small else np.float64)
    lanes[..., : len(maps)] = maps.transpose(1, 2, 0)
    lanes[..., len(maps) :] = lanes[..., :1]
    for period in range(1, lanes.shape[1]):
        lanes[:, period] += lanes[:, period - 1]
    return lanes


def _gain_cells(cylinders: Cylinders) -> int:
    """Size the table that lets circles be skipped; 0 if it is too large, or not worth it."""
    cells = len(cylinders.expected) * len(cylinders.runs)
    return cells * (cells <= _MOST_GAINS and cylinders.layout.nearest.shape[1] >= _WORTH_SKIPPING)


def sweep_on(ground: Ground, sweep: Sweep, seconds: float = SLICE_SECONDS) -> Sweep:
    """Give the sweep as it stands after one more slice of time."""
    from .lane_kernel import advance, most_gains

    cylinders, cases, gains, centre = ground.cylinders, sweep.cases, sweep.gains, sweep.centre
    if cases is None or gains is None:
        assert sweep.maps is not None
        cases = _in_lanes(sweep.maps(), cylinders.total)
        gains = most_gains(cylinders, cases if _gain_cells(cylinders) else cases[:0])
    margins = ground.margins.astype(np.float32 if cases.dtype == np.uint16 else np.float64)
    # An executor may hand over read-only arrays, or run a task twice.
    llr, where = np.array(sweep.llr), np.array(sweep.where)
    centres, width = cylinders.layout.nearest.shape
    step = _WINDOWS_PER_CALL // (width * len(cylinders.runs)) + 1
    deadline = perf_counter() + seconds
    while centre < centres and (centre == sweep.centre or perf_counter() < deadline):
        advance(cylinders, margins, cases, gains, llr, where, centre, min(centre + step, centres))
        centre = min(centre + step, centres)
    if centre == centres:
        return Sweep(None, llr, where, centre=centre)
    return Sweep(None, llr, where, cases, gains, centre)


def sweep_maps(
    cylinders: Cylinders, maps: Sequence[Maps], bars: FloatArray, executor: Executor | None = None
) -> tuple[FloatArray, IntArray]:
    """Give each map's greatest ratio and where it is; 0 and size 0 if none is above its bar."""
    ground, centres = Ground.of(cylinders), len(cylinders.layout.lengths)
    blocks = zip(maps, spans(len(bars), LANES), strict=True)
    sweeps = [start_sweep(block, bars[span]) for block, span in blocks]
    workers = CORES if executor is None else worker_count(executor)
    each = 2 * LANES * cylinders.expected.size + 4 * _gain_cells(cylinders)
    at_once = max(int(_MOST_BYTES / each), workers)
    for wave in spans(len(sweeps), at_once):
        with monitored(progress_between(wave.start / len(sweeps), wave.stop / len(sweeps))):
            sweeps[wave] = in_slices(
                sweep_on, ground, sweeps[wave], lambda sweep: sweep.centre / centres, executor
            )
    where = np.vstack([sweep.where for sweep in sweeps])[: len(bars)]
    llr = np.concatenate([sweep.llr for sweep in sweeps])[: len(bars)]
    return llr * (where[:, 1] > 0), where


def given(maps: np.ndarray) -> list[Maps]:
    """Cut maps that are at hand into sets of lanes."""
    return [partial(np.asarray, maps[span]) for span in spans(len(maps), LANES)]


def sweep_seconds(cylinders: Cylinders, maps: int) -> float:
    """Guess generously how long so many maps take, on this machine's cores."""
    steps = int(cylinders.layout.lengths.sum()) * (len(cylinders.runs) + 1)
    return (2e-8 * steps + 3e-6 * cylinders.expected.size) * np.ceil(maps / LANES / CORES)
