"""Chunks on a user's executor, without sending the data along with every one.

A chunk travels with a key alone, which is a digest of the data. A worker that lacks the key says
so, and the chunk goes again with the data, which that worker keeps, also for later calls. Any
executor can do this, and a worker that joins or is replaced midway needs no special case.
"""

import hashlib
import os
import pickle
import sys
import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Any

from ._messages import DataError, notify

_JOBS_KEPT = 4
_kept: dict[bytes, Any] = {}
_kept_lock = threading.Lock()


def _run_chunk(key: bytes, payload: bytes | None, chunk: bytes) -> tuple[bool, Any]:
    """Give (True, result), or (False, this worker's address) if it lacks the data.

    All arguments are bytes, since Dask would look for tasks inside lists and tuples.
    """
    with _kept_lock:
        if key in _kept:
            job = _kept.pop(key)
        elif payload is None:
            return False, _own_address()
        else:
            job = pickle.loads(payload)
        _kept[key] = job
        while len(_kept) > _JOBS_KEPT:
            del _kept[next(iter(_kept))]
    function, shared = job
    return True, function(shared, pickle.loads(chunk))


def _own_address() -> str:
    with suppress(KeyError, ValueError):
        return str(sys.modules["distributed"].get_worker().address)
    return str(os.getpid())


def _pickled(job: object) -> bytes:
    try:
        # It comes with Dask, and can carry a function that was written in a notebook.
        from cloudpickle import dumps
    except ImportError:
        from pickle import dumps  # type: ignore[assignment]
    try:
        return dumps(job, pickle.HIGHEST_PROTOCOL)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise DataError(
            f"The work cannot be sent to the executor's processes ({error}). Define your function "
            "in a module, or use a ThreadPoolExecutor."
        ) from None


def _check(executor: Any) -> None:
    if not callable(getattr(executor, "submit", None)) or isinstance(executor, type):
        raise DataError(
            f"executor must be a concurrent.futures executor or a Dask client, not {executor!r}."
        )
    if getattr(getattr(executor, "_client", executor), "status", None) in ("closing", "closed"):
        raise DataError("The Dask client is closed. Give a running one, or executor=None.")


def _aimed(executor: Any, worker: str | None) -> Any:
    """Prefer one worker, where the executor is Dask's and so can be asked to."""
    client = getattr(executor, "_client", executor)
    if not hasattr(client, "get_executor"):
        return executor
    aim = {} if worker is None else {"workers": [worker], "allow_other_workers": True}
    return client.get_executor(**getattr(executor, "_kwargs", {}) | aim | {"pure": False})


def map_remote(
    function: Callable[[Any, Any], Any],
    shared: Any,
    chunks: Sequence[Any],
    executor: Any,
    workers: int,
    checkpoint: Callable[[], None],
) -> Generator[Any, None, None]:
    """Yield the results in order. ``executor`` may also be a Dask client."""
    _check(executor)
    in_process = isinstance(executor, ThreadPoolExecutor)
    payload = b"" if in_process else _pickled((function, shared))
    key = hashlib.sha256(payload).digest()
    running: dict[Future[Any], tuple[int, str | None]] = {}
    finished: dict[int, Any] = {}
    waiting = list(reversed(range(len(chunks))))

    def submit(index: int, data_for: str | None = None) -> None:
        try:
            if in_process:
                future = executor.submit(lambda: (True, function(shared, chunks[index])))
            else:
                chunk = pickle.dumps(chunks[index], pickle.HIGHEST_PROTOCOL)
                data = payload if data_for else None
                future = _aimed(executor, data_for).submit(_run_chunk, key, data, chunk)
        except RuntimeError as error:
            if "shutdown" not in str(error):
                raise
            raise DataError("The executor was shut down. Give a running one, or None.") from None
        running[future] = index, data_for

    try:
        for wanted in range(len(chunks)):
            while wanted not in finished:
                while waiting and len(running) < 2 * workers:
                    submit(waiting.pop())
                for future in wait(running, timeout=0.1, return_when=FIRST_COMPLETED).done:
                    index, _ = running.pop(future)
                    had_data, result = future.result()
                    if had_data:
                        finished[index] = result
                    elif any(worker == result for _, worker in running.values()):
                        submit(index)  # a copy is on its way there already
                    else:
                        submit(index, data_for=result)
                checkpoint()
            yield finished.pop(wanted)
    except BrokenExecutor:
        # Dask replaces a lost worker, but a process pool that loses one is of no more use.
        notify("The executor lost a worker and broke, so the work went on here. Make a new one.")
        yield from (function(shared, chunk) for chunk in chunks[wanted:])
    finally:
        for future in running:
            future.cancel()
