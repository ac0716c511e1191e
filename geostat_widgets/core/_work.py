"""Long jobs in chunks: progress, cancelling, threads and seeds."""

import os
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, closing, contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

import numpy as np

from ._arrays import as_count
from ._remote import map_remote

Shared = TypeVar("Shared")
Chunk = TypeVar("Chunk")
Result = TypeVar("Result")
Monitor = Callable[[float | None], None]

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1

_monitor: ContextVar[Monitor | None] = ContextVar("monitor", default=None)


class Cancelled(BaseException):
    """Raised at a checkpoint once nobody wants the result. Not an error, so not an Exception."""


@contextmanager
def monitored(monitor: Monitor) -> Iterator[None]:
    """Call ``monitor`` at this thread's checkpoints. It may raise `Cancelled`."""
    token = _monitor.set(monitor)
    try:
        yield
    finally:
        _monitor.reset(token)


def checkpoint(done: float | None = None) -> None:
    """Report the share of the work that is done, and stop here if cancelled."""
    monitor = _monitor.get()
    if monitor is not None:
        monitor(done)


def monitored_share(part: int, parts: int) -> AbstractContextManager[None]:
    """Count the progress inside the block as one of several equal parts of the work."""
    outer = _monitor.get() or (lambda done: None)
    return monitored(lambda done: outer(None if done is None else (part + done) / parts))


def spans(total: int, size: int) -> list[slice]:
    """Cut ``range(total)`` into slices of at most ``size``."""
    size = max(1, size)
    return [slice(start, min(start + size, total)) for start in range(0, total, size)]


def root_seed(seed: int | None) -> int:
    """Check a seed, or draw one, so that all chunks of a job share it."""
    if seed is None:
        return int(np.random.default_rng().integers(2**63))
    return as_count(seed, "seed", minimum=0)


def stream(seed: int, *key: int) -> np.random.Generator:
    """Give the random stream of one chunk, the same whichever worker runs it."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))


def worker_count(executor: Any) -> int:
    """Count the chunks that an executor or a Dask client can run at once."""
    client = getattr(executor, "_client", executor)
    if hasattr(client, "nthreads") and getattr(client, "status", None) == "running":
        return max(1, sum(client.nthreads().values()))
    return int(getattr(executor, "_max_workers", CORES))


def map_chunks(
    function: Callable[[Shared, Chunk], Result],
    shared: Shared,
    chunks: Sequence[Chunk],
    *,
    executor: Executor | None = None,
    threads: bool = True,
) -> Iterator[Result]:
    """Yield ``function(shared, chunk)`` in order, with a checkpoint after each.

    Chunks run on threads, so ``function`` should release the GIL; ``threads=False`` suits work
    that BLAS already spreads. With an executor, ``function`` must be importable and its arguments
    picklable. Notices and checkpoints do not reach the caller from inside ``function``.
    """
    results: Generator[Result, None, None]
    if executor is not None:
        results = map_remote(function, shared, chunks, executor, worker_count(executor), checkpoint)
    elif threads and len(chunks) > 1 and CORES > 1:
        results = _map_threads(function, shared, chunks)
    else:
        results = (function(shared, chunk) for chunk in chunks)
    checkpoint(0.0)
    with closing(results):
        for done, result in enumerate(results, start=1):
            yield result
            checkpoint(done / len(chunks))


def _map_threads(
    function: Callable[[Shared, Chunk], Result], shared: Shared, chunks: Sequence[Chunk]
) -> Generator[Result, None, None]:
    pool = ThreadPoolExecutor(CORES, thread_name_prefix="geostat-chunk")
    ahead: deque[Future[Result]] = deque()
    try:
        for chunk in chunks:
            ahead.append(pool.submit(function, shared, chunk))
            if len(ahead) > 4 * CORES:
                yield ahead.popleft().result()
        while ahead:
            yield ahead.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
