"""What chance would give: the null models of the simulations."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._arrays import BoolArray, FloatArray, as_choice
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

    @cached_property
    def _free(self) -> tuple[BoolArray, Window]:
        return self.window.left_to_chance(self.events.counting.xy)

    def draw(self, rng: np.random.Generator) -> tuple[Pattern, Pattern]:
        if self.randomize == "weights":
            return self.sources, Pattern(self.events.xy, rng.permutation(self.events.weights))
        if self.randomize == "sources":
            sources = self.sources.counting
            return Pattern(self.window.scatter(len(sources), rng), sources.weights), self.events
        events, (free, room) = self.events.counting, self._free
        xy = events.xy.copy()
        xy[free] = room.scatter(int(free.sum()), rng)
        return self.sources, Pattern(xy, events.weights)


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
