"""Cases among the people at risk, and how chance would deal them out."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from .._arrays import FloatArray, IntArray
from .._messages import DataError
from .._work import map_chunks, root_seed, spans, stream
from .points import Pattern

_MOST_PERSONS = 5_000_000
_SHARING = 0.1
"""The share of the controls on common places from which locations are taken to be rounded."""

Statistic = Callable[[IntArray], FloatArray]
"""Takes the (maps, cases) places of the cases, and gives one row for each map."""


@dataclass(frozen=True, eq=False)
class AtRisk:
    """Places ``xy`` with their ``people``, and each case's ``place`` and ``size``.

    If ``shuffled``, the people are the cases and their controls, and chance picks the cases among
    them. Otherwise they are a population, and each case falls on a place in proportion to it.
    A size above 1 is a household, say, which moves as one.
    """

    xy: FloatArray
    people: FloatArray
    place: IntArray
    size: FloatArray
    shuffled: bool

    @classmethod
    def of_controls(cls, cases: Pattern, controls: Pattern, together: bool) -> Self:
        """Pool both. Their weights count persons; if ``together``, a place's cases are one."""
        cases, controls = cases.counting, controls.counting
        _check_persons(cases.weights.sum() + controls.weights.sum())
        xy, where = np.unique(np.vstack([cases.xy, controls.xy]), axis=0, return_inverse=True)
        rows, size = _units(cases, together)
        people = np.bincount(where[len(cases) :], controls.weights, len(xy)).astype(float)
        people += np.bincount(where[rows], minlength=len(xy))
        return cls(xy, people, where[rows], size, True)

    @classmethod
    def of_population(
        cls, cases: Pattern, place: IntArray, population: Pattern, together: bool
    ) -> Self:
        """Move each row of ``cases`` to its ``place``, a row of the population."""
        _check_persons(cases.weights.sum())
        rows, size = _units(cases, together)
        return cls(population.xy, population.weights, place[rows], size, False)

    def thinned(self, most: int, rng: np.random.Generator) -> Self:
        """Keep ``most`` cases, on at most twice as many places. Tests keep their size."""
        cases = len(self.place)
        if cases <= most and len(self.xy) <= 2 * most:
            return self
        kept = np.sort(rng.choice(cases, min(most, cases), replace=False))
        place, size = self.place[kept], self.size[kept]
        if not self.shuffled and len(self.xy) <= 2 * most:
            return replace(self, place=place, size=size)
        if self.shuffled:
            free = (self.people - np.bincount(self.place, minlength=len(self.xy))).astype(np.int64)
            controls = rng.multivariate_hypergeometric(free, min(2 * most - len(place), free.sum()))
        else:
            # Persons drawn from a population are controls, with which the cases are exchangeable.
            controls = rng.multinomial(2 * most - len(place), self.people / self.people.sum())
        people = controls + np.bincount(place, minlength=len(self.xy))
        used = np.flatnonzero(people)
        return type(self)(
            self.xy[used], people[used].astype(float), np.searchsorted(used, place), size, True
        )

    def cases(self, places: IntArray) -> FloatArray:
        """Count the (places, maps) cases of maps that have them at (maps, cases) ``places``."""
        return np.column_stack([np.bincount(row, self.size, len(self.xy)) for row in places])

    def others(self, places: IntArray) -> FloatArray:
        """Count the (places, maps) people that they are compared with."""
        if not self.shuffled:
            return np.repeat(self.people[:, None], len(places), axis=1)
        taken = [np.bincount(row, minlength=len(self.xy)) for row in places]
        return self.people[:, None] - np.column_stack(taken)

    @cached_property
    def _running(self) -> FloatArray:
        return np.cumsum(self.people)

    def deal(self, rng: np.random.Generator) -> IntArray:
        """Give the place of each case on one random map."""
        total, count = self._running[-1], len(self.place)
        if self.shuffled:
            persons = rng.choice(int(total), count, replace=False)
            return np.searchsorted(self._running, persons, side="right")
        return np.searchsorted(self._running, total * (1 - rng.random(count)))

    def simulate(
        self, statistic: Statistic, count: int, seed: int | None, executor: Executor | None
    ) -> FloatArray:
        """Give the statistic of the observed map, and under it those of ``count`` random ones."""
        chunks = spans(count, int(np.clip(1_000_000 // (len(self.xy) + len(self.place)), 1, 20)))
        shared, threads = (self, statistic, root_seed(seed)), len(self.xy) > 1000
        batches = map_chunks(_simulate, shared, chunks, executor=executor, threads=threads)
        return np.concatenate([statistic(self.place[None]), *batches])


def _simulate(shared: tuple[AtRisk, Statistic, int], numbers: slice) -> FloatArray:
    at_risk, statistic, seed = shared
    maps = [at_risk.deal(stream(seed, number)) for number in range(numbers.start, numbers.stop)]
    return statistic(np.array(maps))


def _units(cases: Pattern, together: bool) -> tuple[IntArray, FloatArray]:
    """Give the row and the size of each case, or of each group of them at one location."""
    if together:
        _, rows, group = np.unique(cases.xy, axis=0, return_index=True, return_inverse=True)
        return rows, np.bincount(group, cases.weights).astype(float)
    rows = np.repeat(np.arange(len(cases)), cases.weights.astype(np.int64))
    return rows, np.ones(len(rows))


def _check_persons(total: float) -> None:
    if total > _MOST_PERSONS:
        raise DataError(
            f"The weights add up to {total:,.0f} persons, and at most {_MOST_PERSONS:,} can be "
            "shuffled. Choose other weights, or give many controls as a population."
        )


def share_places(points: Pattern) -> bool:
    """Tell whether many of the persons lie exactly on another."""
    points = points.counting
    counts = np.bincount(np.unique(points.xy, axis=0, return_inverse=True)[1], points.weights)
    return bool(counts[counts > 1].sum() > _SHARING * counts.sum())


def without_cases(controls: Pattern, cases: Pattern) -> Pattern:
    """Take the cases out of a list of everyone. Controls that are other persons come back as is.

    Another person lies on a new place about as often as a control lies alone (Good and Turing).
    """
    cases = cases.counting
    xy, where = np.unique(np.vstack([cases.xy, controls.xy]), axis=0, return_inverse=True)
    own = np.bincount(where[: len(cases)], cases.weights, len(xy))
    listed = np.bincount(where[len(cases) :], controls.weights, len(xy))
    expected = np.count_nonzero(own) * np.count_nonzero(listed == 1) / listed.sum()
    if expected < 4 or np.count_nonzero(own[listed == 0]) > expected / 10:
        return controls
    return Pattern(xy, (listed - np.ceil(own)).clip(0)).counting
