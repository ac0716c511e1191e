"""Conditional simulation: random waves with the model's spectrum, corrected by kriging."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from .._arrays import FloatArray, as_count, as_points
from .._messages import DataError, collecting_notices
from .._variogram import FAMILIES, Variogram, in_ranges, nested_share, rise_of, structures
from .._vocabulary import knows_peers
from .._work import map_chunks, root_seed, spans, stream
from .kriger import Kriger
from .predict import prepare
from .problem import Problem, Targets

_WAVES, _SAMPLE_NOISE, _TARGET_NOISE = range(3)
_CHUNK = 2048
_MOST_PHASE = 5e4
"""Single precision resolves no finer waves, and at this scale they are noise anyway."""


@dataclass(frozen=True, eq=False)
class Waves:
    """A random field of unit variance that can be read at any point, in units of the range."""

    frequency: np.ndarray
    phase: np.ndarray
    amplitude: np.ndarray

    @classmethod
    def draw(
        cls, shape: Variogram, scaled: FloatArray, count: int, rng: np.random.Generator
    ) -> Self:
        if not (second := nested_share(shape)):
            return cls._of_first(shape, scaled, count, rng)
        parts = []
        for part, share in zip(structures(shape), (1 - second, second), strict=True):
            shrink = shape.range / part.range
            own = cls._of_first(part, scaled * shrink, count, rng)
            parts.append((own.frequency * shrink, own.phase, own.amplitude * share**0.5))
        return cls(*(np.concatenate(arrays, axis=-1) for arrays in zip(*parts, strict=True)))

    @classmethod
    def _of_first(
        cls, shape: Variogram, scaled: FloatArray, count: int, rng: np.random.Generator
    ) -> Self:
        family, dimensions = FAMILIES[shape.family], scaled.shape[1]
        space = family.dimensions or dimensions
        if space < dimensions:
            raise DataError(f"{shape.family} is valid in the plane only. Simulate another family.")
        # Short waves are drawn more often and weaker, or a few of them would show as stripes.
        stratum = (np.arange(count) + 1 - rng.random(count)) / count
        share = np.minimum(1 - stratum**3, 1 - 1e-15)
        wavenumber = family.wavenumber(share, shape.smoothness, space)
        wavenumber = np.minimum(wavenumber, _MOST_PHASE / (np.abs(scaled).max() or 1.0))
        direction = rng.standard_normal((space, count))
        frequency = wavenumber * direction[:dimensions] / np.linalg.norm(direction, axis=0)
        phase, amplitude = rng.uniform(0, 2 * np.pi, count), stratum * np.sqrt(6 / count)
        return cls(*(array.astype(np.float32) for array in (frequency, phase, amplitude)))

    def at(self, scaled: FloatArray) -> FloatArray:
        field = np.empty(len(scaled))
        for rows in spans(len(scaled), 100_000 // len(self.phase)):
            phases = np.einsum("md,dw->mw", scaled[rows].astype(np.float32), self.frequency)
            phases += self.phase
            field[rows] = np.einsum("mw,w->m", np.cos(phases, out=phases), self.amplitude)
        return field


class _Field(NamedTuple):
    """Unconditional realisations of a model, numbered so that each is the same in any batch."""

    shape: Variogram
    nugget: float
    waves: list[Waves]
    numbers: Sequence[int]
    seed: int

    def at(self, points: FloatArray, *key: int) -> FloatArray:
        scaled, field = in_ranges(self.shape, points), np.empty((len(points), len(self.waves)))
        for column, (waves, number) in enumerate(zip(self.waves, self.numbers, strict=True)):
            noise = stream(self.seed, number, *key).standard_normal(len(points))
            field[:, column] = np.sqrt(rise_of(self.shape)) * waves.at(scaled)
            field[:, column] += np.sqrt(self.nugget) * noise
        return field


def _draw(
    shape: Variogram, nugget: float, points: FloatArray, numbers: Sequence[int], seed: int, n: int
) -> _Field:
    scaled = in_ranges(shape, points)
    waves = [Waves.draw(shape, scaled, n, stream(seed, number, _WAVES)) for number in numbers]
    return _Field(shape, nugget, waves, numbers, seed)


def _read_chunk(field: _Field, chunk: tuple[int, FloatArray]) -> FloatArray:
    return field.at(chunk[1], _SAMPLE_NOISE, chunk[0])


def _read(field: _Field, points: FloatArray, executor: Executor | None) -> FloatArray:
    chunks = list(enumerate(points[rows] for rows in spans(len(points), _CHUNK)))
    return np.vstack(list(map_chunks(_read_chunk, field, chunks, executor=executor)))


def _condition_chunk(
    shared: tuple[_Field, Kriger, KDTree, FloatArray], chunk: tuple[int, Targets]
) -> FloatArray:
    (field, kriger, tree, at_samples), (index, targets) = shared, chunk
    free = field.at(targets.points, _TARGET_NOISE, index)
    gap, nearest = tree.query(targets.points)
    free[gap == 0] = at_samples[nearest[gap == 0]]
    # The kriged map gives the same notices.
    with collecting_notices():
        return free + kriger.predict(targets, variance=False)[0]


def realize(
    kriger: Kriger,
    targets: Targets,
    numbers: Sequence[int],
    seed: int,
    *,
    waves: int = 1000,
    executor: Executor | None = None,
) -> FloatArray:
    """Give the realisations of these numbers, as (len(numbers), m)."""
    problem = kriger.problem
    if len(problem.nugget) > 1:
        raise DataError("Simulation works on one variable. Switch cokriging off.")
    if not len(targets.points):
        return np.empty((len(numbers), 0))
    field = _draw(problem.shape, problem.nugget[0, 0], problem.points, numbers, seed, waves)
    at_samples = _read(field, problem.points, executor)
    errors = [stream(seed, number).standard_normal(problem.primary) for number in numbers]
    measured = at_samples + np.sqrt(problem.error)[:, None] * np.transpose(errors)
    correction = kriger.with_values(problem.values[:, None] - measured)
    shared = (field, correction, KDTree(problem.points, balanced_tree=False), at_samples)
    chunks = list(enumerate(targets.part(rows) for rows in spans(len(targets.points), _CHUNK)))
    return np.vstack(list(map_chunks(_condition_chunk, shared, chunks, executor=executor))).T


@knows_peers
def simulate(
    xy: ArrayLike,
    z: ArrayLike,
    variogram: Variogram,
    targets: ArrayLike,
    *,
    realizations: int = 1,
    seed: int | None = None,
    neighbors: int | None = None,
    mean: float | None = None,
    drift: ArrayLike | None = None,
    target_drift: ArrayLike | None = None,
    error_variance: ArrayLike | None = None,
    executor: Executor | None = None,
) -> FloatArray:
    """Draw (realizations, m) equally likely fields through the samples, with `krige`'s options.

    >>> model = Variogram("Exp", 0, 1, 5)
    >>> simulate([[0, 0], [2, 0]], [1, 3], model, [[2, 0]], seed=1).round(6).tolist()
    [[3.0]]
    """
    problem = Problem.of_one(xy, z, variogram, mean, drift, error_variance)
    places, kriger = problem.targets(targets, target_drift), prepare(problem, neighbors)
    numbers, seed = range(as_count(realizations, "realizations")), root_seed(seed)
    batches = spans(len(numbers), min(100, 5_000_000 // problem.primary))
    return np.vstack(
        [realize(kriger, places, numbers[batch], seed, executor=executor) for batch in batches]
    )


def random_field(xy: ArrayLike, variogram: Variogram, *, seed: int | None = None) -> FloatArray:
    """Draw a field of mean 0 with a known variogram at (n, 2) points.

    >>> random_field([[0, 0], [1, 0]], Variogram("Exp", 0, 1, 5), seed=1).shape
    (2,)
    """
    points = as_points(xy)
    if not len(points):
        return np.empty(0)
    points = points - points.mean(axis=0)
    field = _draw(variogram, variogram.nugget, points, [0], root_seed(seed), 2000)
    return _read(field, points, None)[:, 0]
