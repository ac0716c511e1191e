"""A million samples, and how each job grows when its input is ten times as large."""

import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import psutil
import shapely
from scipy import sparse

import geostat_widgets as gw
from benchmarks.harness import Row, duration, in_fresh_process, timed, watch_memory, within
from benchmarks.kriging import MODEL, grid_over
from geostat_widgets import core
from geostat_widgets.core._messages import collecting_notices
from tests.browser.kit import chromium, stage

_SIDE = 50_000.0
Job = Callable[[], Any]


_ENGINE = "from geostat_widgets.models._live import Engine"


def samples(count: int) -> tuple[np.ndarray, np.ndarray]:
    random = np.random.default_rng(0)
    xy = random.uniform(0, _SIDE, (count, 2))
    return xy, np.sin(xy[:, 0] / 3000) * np.cos(xy[:, 1] / 2000) + random.normal(0, 0.3, count)


def table(count: int) -> pd.DataFrame:
    xy, z = samples(count)
    return pd.DataFrame({"x": xy[:, 0], "y": xy[:, 1], "z": z})


def large_model(count: int) -> Any:
    side = round(count**0.5)
    settings = {"outline": shapely.box(0, 0, _SIDE, _SIDE), "cell_size": _SIDE / side}
    return gw.KrigingModel(table(count), "z", **settings)


def whole_job_seconds(count: int) -> float:
    start = time.perf_counter()
    assert np.isfinite(large_model(count).surface.std).sum() == count
    return time.perf_counter() - start


def in_the_panel(count: int) -> list[Row]:
    """Ask the page's kernel for nothing, again and again, while the panel kriges."""
    code = (
        f"import sys, threading; sys.path.insert(0, {str(Path(__file__).parents[1])!r})\n"
        "from benchmarks.scale import large_model\n"
        f"model = large_model({count}); gw.KrigingPanel(model)"
    )
    start, waits = time.perf_counter(), []
    with chromium() as browser, stage(browser) as voila, voila.show(code) as screen:
        opened = time.perf_counter() - start
        screen.run("model.family = 'Exp'")
        working = True
        while working:
            asked = time.perf_counter()
            working = screen.run(_ENGINE, "not Engine.of(model).scheduler.settle(0)")
            waits.append(time.perf_counter() - asked)
            time.sleep(0.05)
        memory = psutil.Process(screen.ask("__import__('os').getpid()")).memory_info().rss
    return [
        within("The same in the panel, from starting Voila", opened, 60, "s"),
        within("The panel's memory", memory / 1e6, 2000, "MB"),
        Row("The kernel's longest silence while it kriges anew", duration(max(waits))),
    ]


def _variogram(scale: int) -> Job:
    return partial(core.empirical_variogram, *samples(4000 * scale))


def _global(scale: int) -> Job:
    xy, z = samples(1000)
    return partial(core.krige, xy, z, MODEL, samples(10_000 * scale)[0] / 2)


def _local(scale: int) -> Job:
    xy, z = samples(50_000 * scale)
    return partial(core.krige, xy, z, MODEL, grid_over(xy, round(len(z) ** 0.5)), neighbors=32)


def _validation(scale: int) -> Job:
    return partial(core.cross_validate, *samples(5000 * scale), MODEL, neighbors=100)


def _simulation(scale: int) -> Job:
    xy, z = samples(200)
    return partial(core.simulate, xy, z, MODEL, samples(10_000 * scale)[0] / 2, seed=1)


def _lattice(cells: int) -> tuple[np.ndarray, Any]:
    """Give a strip of cells, 20 wide, and which of them share a side."""
    down, across = (sparse.eye(n, k=1) + sparse.eye(n, k=-1) for n in (cells // 20, 20))
    xy = np.column_stack(np.divmod(np.arange(cells), 20)).astype(float)
    return xy, sparse.csr_array(sparse.kronsum(across, down))


def _local_moran(scale: int) -> Job:
    return partial(
        core.local_moran, samples(20_000 * scale)[1], _lattice(20_000 * scale)[1], seed=1
    )


def _moran(scale: int) -> Job:
    z, weights = samples(5000 * scale)[1], _lattice(5000 * scale)[1]
    return partial(core.moran, z, weights, permutations=999, seed=1)


def _scan(window: str, scale: int) -> Job:
    xy, adjacency = _lattice(300 * scale)
    cases, expected = np.random.default_rng(0).poisson(2, len(xy)), np.full(len(xy), 2.0)
    return partial(core.scan, xy, cases, expected, adjacency, window=window, seed=1)


def _power(scale: int) -> Job:
    xy, adjacency = _lattice(100)
    study = {"total_cases": 200, "trials": 10_000 * scale, "seed": 1}
    return partial(core.power_study, xy, np.ones(100), adjacency, [[42, 43]], [3.0], **study)


def _areal(scale: int) -> Job:
    xy, z = samples(1000 * scale)
    zone = np.argsort(np.argsort(xy[:, 0] // 5000 * _SIDE + xy[:, 1])) // 10
    return partial(core.disaggregate, xy, zone, np.bincount(zone, z) / 10, np.ones(len(z)))


def _density(scale: int) -> Job:
    xy = samples(100_000 * scale)[0]
    return partial(core.kernel_density, xy, grid_over(xy, 30), 500.0)


def _cross_k(scale: int) -> Job:
    xy, window = samples(10_000 * scale + 100)[0], shapely.box(0, 0, _SIDE, _SIDE)
    return partial(core.cross_k, xy[:100], xy[100:], window, np.linspace(0, 5000, 50))


def _reading(scale: int) -> Job:
    folder = tempfile.TemporaryDirectory()
    table(100_000 * scale).to_csv(Path(folder.name, "table.csv"), index=False)
    return lambda: gw.read(Path(folder.name, "table.csv"))


GROWTH: dict[str, tuple[Callable[[int], Job], int]] = {
    "Variogram, 4,000 points": (_variogram, 100),
    "Global kriging, 10,000 cells": (_global, 10),
    "Local kriging, 50,000 points and cells": (_local, 10),
    "Leave-one-out, 5,000 points": (_validation, 10),
    "A realisation, 10,000 cells": (_simulation, 10),
    "Moran's I, 5,000 areas": (_moran, 10),
    "Local Moran, 20,000 areas": (_local_moran, 10),
    "Circular scan, 300 regions": (partial(_scan, "circular"), 10),
    "Flexible scan, 300 regions": (partial(_scan, "flexible"), 10),
    "Power study, 10,000 trials": (_power, 10),
    "Areal kriging, 1,000 atoms": (_areal, 100),
    "Density, 100,000 events": (_density, 10),
    "Cross K, 10,000 events": (_cross_k, 10),
    "Reading a CSV, 100,000 rows": (_reading, 10),
}
"""What makes each job, and how much more work ten times the input is."""


def measure(name: str, scale: int) -> tuple[float, float]:
    """Give the seconds, and the megabytes beyond those that the input already takes."""
    with collecting_notices():
        GROWTH[name][0](1)()
        job, before = GROWTH[name][0](scale), psutil.Process().memory_info().rss / 1e6
        (seconds, _), peak = watch_memory(timed, job, 3 if scale == 1 else 1, False)
    return seconds, peak - before


def growth(name: str) -> Row:
    (small, _), (large, memory) = (in_fresh_process(measure, name, k)[0] for k in (1, 10))
    needed = GROWTH[name][1]
    return Row(
        f"10 × {name[0].lower() if name[:5] != 'Moran' else name[0]}{name[1:]}",
        f"{duration(large)}, +{memory:.0f} MB",
        f"1 ×: {duration(small)}",
        f"{large / small:.1f} × as long",
        f"about {needed} ×",
        large / small <= 1.5 * needed,
    )


def run(quick: bool = False) -> list[Row]:
    count = 10_000 if quick else 1_000_000
    seconds, memory = in_fresh_process(whole_job_seconds, count)
    job = f"{count:,} samples to as many cells, with the variogram"
    return [
        within(job, seconds, 60, "s"),
        within("Its peak memory", memory, 2000, "MB"),
        *in_the_panel(count),
        *map(growth, list(GROWTH)[: 2 if quick else None]),
    ]
