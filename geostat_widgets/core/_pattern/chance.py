"""What chance would give: the null models of the simulations."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from .._arrays import FloatArray, as_choice
from .._messages import DataError
from .._work import map_chunks, monitored, root_seed, spans, stream
from .points import Pattern
from .window import Window

NULLS = ("events", "sources", "weights")
_THREADS_FROM = 100_000
"""Pairs in a pattern. With fewer, threads would spend their time waiting for each other."""

Statistic = Callable[[Pattern, Pattern], FloatArray | float]


@dataclass(frozen=True, eq=False)
class Chance:
    """Redraws ``events`` or ``sources`` in the window, or deals the events' ``weights`` anew."""

    statistic: Statistic
    sources: Pattern
    events: Pattern
    window: Window
    randomize: str

    def __post_init__(self) -> None:
        as_choice(self.randomize, "randomize", NULLS)
        if self.randomize == "weights" and not np.ptp(self.events.weights):
            raise DataError(
                "All events weigh the same, so shuffling their weights changes nothing. "
                "Give weights that differ, or scatter the events instead."
            )

    def simulate(self, count: int, seed: int | None, executor: Executor | None) -> FloatArray:
        """Give the statistic of ``count`` random patterns, one a row."""
        pairs = len(self.sources.counting) * len(self.events.counting)
        chunks = spans(count, int(np.clip(2_000_000 // pairs, 1, 20)))
        shared, threads = (self, root_seed(seed)), pairs >= _THREADS_FROM
        batches = map_chunks(_simulate, shared, chunks, executor=executor, threads=threads)
        return np.concatenate(list(batches))

    def draw(self, rng: np.random.Generator) -> tuple[Pattern, Pattern]:
        if self.randomize == "weights":
            return self.sources, Pattern(self.events.xy, rng.permutation(self.events.weights))
        moving = (self.events if self.randomize == "events" else self.sources).counting
        moved = Pattern(self.window.scatter(len(moving), rng), moving.weights)
        return (self.sources, moved) if self.randomize == "events" else (moved, self.events)


def _simulate(shared: tuple[Chance, int], numbers: slice) -> FloatArray:
    chance, seed = shared
    draws = (chance.draw(stream(seed, number)) for number in range(numbers.start, numbers.stop))
    # Progress is counted in simulations, not within each.
    with monitored(lambda done: None):
        return np.array([chance.statistic(*patterns) for patterns in draws])


def tail_share(simulated: FloatArray, observed: float) -> float:
    """Give the Monte Carlo p-value of a large statistic. Ties count against it."""
    at_least = np.count_nonzero(simulated >= observed - 1e-12 * abs(observed))
    return float((1 + at_least) / (1 + len(simulated)))
