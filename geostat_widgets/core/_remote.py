"""Chunks on a user's executor, without sending the data along with every one.

A chunk first travels with a key alone. A worker that lacks the key says so, and the chunk goes
again with the data, which that worker keeps. Any executor can do this, and a worker that joins or
is replaced midway needs no special case.
"""

import pickle
import threading
import uuid
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from typing import Any

from ._work import CORES, checkpoint

_JOBS_KEPT = 4
_kept: dict[str, Any] = {}
_kept_lock = threading.Lock()


def _run_chunk(
    function: Callable[[Any, Any], Any], key: str, payload: bytes | None, chunk: Any
) -> tuple[bool, Any]:
    with _kept_lock:
        if key not in _kept:
            if payload is None:
                return False, None
            _kept[key] = pickle.loads(payload)
            while len(_kept) > _JOBS_KEPT:
                del _kept[next(iter(_kept))]
        shared = _kept[key]
    return True, function(shared, chunk)


def _worker_count(executor: Executor) -> int:
    dask_client = getattr(executor, "_client", None)
    if dask_client is not None:
        return max(1, sum(dask_client.nthreads().values()))
    return int(getattr(executor, "_max_workers", CORES))


def map_remote(
    function: Callable[[Any, Any], Any], shared: Any, chunks: Sequence[Any], executor: Any
) -> Generator[Any, None, None]:
    """Yield the results in order. ``executor`` may also be a Dask client."""
    if hasattr(executor, "get_executor"):
        executor = executor.get_executor(pure=False)
    key = uuid.uuid4().hex
    in_process = isinstance(executor, ThreadPoolExecutor)
    payload = None if in_process else pickle.dumps(shared, pickle.HIGHEST_PROTOCOL)
    workers = _worker_count(executor)
    running: dict[Future[Any], int] = {}
    finished: dict[int, Any] = {}

    def submit(index: int, with_data: bool) -> None:
        if in_process:
            future = executor.submit(lambda: (True, function(shared, chunks[index])))
        else:
            data = payload if with_data else None
            future = executor.submit(_run_chunk, function, key, data, chunks[index])
        running[future] = index

    submitted = 0
    try:
        for wanted in range(len(chunks)):
            while wanted not in finished:
                while submitted < len(chunks) and len(running) < 2 * workers:
                    submit(submitted, with_data=submitted < workers)
                    submitted += 1
                for future in wait(running, timeout=0.1, return_when=FIRST_COMPLETED).done:
                    index = running.pop(future)
                    had_data, result = future.result()
                    if had_data:
                        finished[index] = result
                    else:
                        submit(index, with_data=True)
                checkpoint()
            yield finished.pop(wanted)
    finally:
        for future in running:
            future.cancel()
