"""Work that goes on in short slices of time, so that it reports progress and can be cancelled."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from contextvars import copy_context
from functools import partial
from typing import Any, TypeVar

from .._work import checkpoint, map_chunks, monitored

State = TypeVar("State")

SLICE_SECONDS = 0.1
REMOTE_SLICE_SECONDS = 1.0  # Cancel does not wait for an executor, and a round trip is dear


def progress_between(start: float, stop: float) -> Callable[[float | None], None]:
    """Give a monitor that reports to the present one, as a stretch of its work."""
    outer = copy_context()
    return lambda done: outer.run(checkpoint, start + (stop - start) * (done or 0.0))


def in_slices(
    work: Callable[..., State],
    shared: Any,
    states: Sequence[State],
    done: Callable[[State], float],
    executor: Executor | None,
) -> list[State]:
    """Advance each state by ``work(shared, state)`` until the share that is ``done`` is 1."""
    states, report = list(states), progress_between(0.0, 1.0)
    if executor is not None:
        work = partial(work, seconds=REMOTE_SLICE_SECONDS)
    with monitored(lambda _: report(sum(map(done, states)) / len(states))):
        while waiting := [at for at, state in enumerate(states) if done(state) < 1]:
            chunks = [states[at] for at in waiting]
            for at, state in enumerate(map_chunks(work, shared, chunks, executor=executor)):
                states[waiting[at]] = state
    return states
