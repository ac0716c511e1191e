"""What every benchmark shares: timing, peak memory, R, and the rows of the report."""

import json
import shutil
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
import psutil

from geostat_widgets.core._messages import number


@dataclass(frozen=True)
class Row:
    """One line of the report. ``met`` is None if there is no target, or no peer to judge by."""

    job: str
    ours: str
    peer: str = ""
    result: str = ""
    target: str = ""
    met: bool | None = None


def rows_of(name: str, quick: bool) -> list[Row]:
    return import_module(f"benchmarks.{name}").run(quick=quick)


def duration(seconds: float) -> str:
    return f"{number(seconds * 1000)} ms" if seconds < 1 else f"{number(seconds)} s"


def speedup(job: str, ours: float, peer: str, theirs: float | None, at_least: float | None) -> Row:
    """Report how many times as fast we are; ``theirs`` is None for a peer that is missing."""
    target = "" if at_least is None else f"≥ {number(at_least)} ×"
    if theirs is None:
        return Row(job, duration(ours), f"{peer}: not installed", "", target)
    ratio = theirs / ours
    met = None if at_least is None else ratio >= at_least
    return Row(job, duration(ours), f"{peer} {duration(theirs)}", f"{number(ratio)} ×", target, met)


def overhead(job: str, ours: float, floor: str, theirs: float, at_most: float) -> Row:
    """Report how many times as long we take as something that does the bare minimum."""
    ratio = ours / theirs
    return Row(
        job,
        duration(ours),
        f"{floor} {duration(theirs)}",
        f"{number(ratio)} × as long",
        f"≤ {number(at_most)} ×",
        ratio <= at_most,
    )


def within(job: str, amount: float, limit: float, unit: str) -> Row:
    """Report a figure that has an absolute limit."""
    target = f"≤ {number(limit)} {unit}"
    return Row(job, f"{number(amount)} {unit}", target=target, met=amount <= limit)


def timed(job: Callable[[], Any], repeats: int = 3, warm_up: bool = True) -> tuple[float, Any]:
    """Give the median seconds of a job, and its result. The warm-up absorbs compiling."""
    if warm_up:
        job()
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = job()
        seconds.append(time.perf_counter() - start)
    return median(seconds), result


def watch_memory(job: Callable[..., Any], *args: Any) -> tuple[Any, float]:
    """Give a job's result and this process's peak resident megabytes while it ran."""
    process, done = psutil.Process(), threading.Event()
    peak = process.memory_info().rss

    def sample() -> None:
        nonlocal peak
        while not done.wait(0.005):
            peak = max(peak, process.memory_info().rss)

    sampler = threading.Thread(target=sample)
    sampler.start()
    try:
        result = job(*args)
    finally:
        done.set()
        sampler.join()
    return result, max(peak, process.memory_info().rss) / 1e6


def in_fresh_process(job: Callable[..., Any], *args: Any) -> tuple[Any, float]:
    """Run a module-level function in a new process; give its result and the peak megabytes."""
    with get_context("spawn").Pool(1) as pool:
        return pool.apply(watch_memory, (job, *args))


def has_python(module: str) -> bool:
    return find_spec(module) is not None


@cache
def has_r(package: str) -> bool:
    check = f"library(jsonlite); library({package})"
    rscript = shutil.which("Rscript")
    return (
        bool(rscript)
        and not subprocess.run(["Rscript", "-e", check], capture_output=True).returncode
    )


def run_r(script: str, **inputs: Any) -> dict[str, Any]:
    """Run R with ``inputs`` as variables, and return the list that it leaves in ``result``."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        plain = {key: np.asarray(value).tolist() for key, value in inputs.items()}
        (folder / "in.json").write_text(json.dumps(plain))
        (folder / "job.R").write_text(
            "invisible(list2env(jsonlite::fromJSON('in.json'), globalenv()))\n"
            f"{script}\n"
            "jsonlite::write_json(result, 'out.json', digits = NA, auto_unbox = TRUE)\n"
        )
        done = subprocess.run(["Rscript", "job.R"], cwd=folder, capture_output=True, text=True)
        if done.returncode:
            raise RuntimeError(f"R failed:\n{done.stderr[-2000:]}")
        return json.loads((folder / "out.json").read_text())
