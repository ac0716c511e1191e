"""Ripley's K and L, within one pattern and between two, with simulation envelopes."""

from concurrent.futures import Executor
from dataclasses import dataclass, replace

import numpy as np
import shapely
from numpy.typing import ArrayLike
from scipy.spatial.distance import cdist

from .._arrays import FloatArray, IntArray, as_choice, as_count, as_finite, as_values
from .._brief import briefly
from .._messages import DataError
from .._work import map_chunks
from .chance import NULLS, Chance, tail_share
from .points import Pattern, compact_blocks
from .window import Window

CORRECTIONS = ("isotropic", "none")
_LEAST_SHARE = 0.01
"""As in spatstat: a circle that only grazes the window would otherwise weigh without limit."""


@briefly()
@dataclass(frozen=True, eq=False)
class KFunction:
    """``k`` at each of the ``radii``, and the (simulations, radii) values that chance gave."""

    radii: FloatArray
    k: FloatArray
    simulated: FloatArray

    @property
    def l(self) -> FloatArray:  # noqa: E743
        """√(K / π), which for a random pattern is near the radius."""
        return np.sqrt(self.k / np.pi)

    def envelope(self, alpha: float = 0.05) -> tuple[FloatArray, FloatArray]:
        """Give the limits of K that chance passes in at most a share ``alpha``, at each radius."""
        return limits_of(self.simulated, alpha)

    @property
    def gaps(self) -> FloatArray:
        """How far L lies above the mean of all curves: the observed one, then the simulated."""
        curves = np.sqrt(np.vstack([self.k, self.simulated]) / np.pi)
        return curves - curves.mean(axis=0)

    @property
    def p_value(self) -> float:
        """The test over all radii at once, by L's largest gap from the mean curve; else NaN."""
        if not len(self.simulated):
            return np.nan
        largest = np.abs(self.gaps).max(axis=1)
        return tail_share(largest[1:], largest[0])


def limits_of(simulated: FloatArray, alpha: float) -> tuple[FloatArray, FloatArray]:
    if not 0 < alpha < 1:
        raise DataError(f"alpha must lie between 0 and 1, not {alpha!r}.")
    rank = int((len(simulated) + 1) * alpha / 2 + 1e-9)
    if rank < 1:
        needed = int(np.ceil(2 / alpha - 1e-9)) - 1
        raise DataError(f"This envelope needs more simulations. Run at least {needed}.")
    ordered = np.sort(simulated, axis=0)
    return ordered[rank - 1], ordered[-rank]


def cross_k(
    a: ArrayLike,
    b: ArrayLike,
    window: shapely.Geometry,
    radii: ArrayLike,
    *,
    correction: str = "isotropic",
    weights: ArrayLike | None = None,
    simulations: int = 0,
    randomize: str = "events",
    seed: int | None = None,
    executor: Executor | None = None,
) -> KFunction:
    """Measure how the events ``b`` gather around the sources ``a``; both are (n, 2).

    K(r) is the mean number of events within r of a source, over the events per unit area.
    ``weights`` are those of ``b``. Simulations scatter the "events" or the "sources" over the
    window, or shuffle the "weights".

    >>> cross_k([[5, 5]], [[5, 6], [5, 8]], shapely.box(0, 0, 10, 10), [2, 4]).k.tolist()
    [50.0, 100.0]
    """
    sources, events = Pattern.of(a, None, "a"), Pattern.of(b, weights, "b")
    estimator = _Estimator.of(window, radii, correction)
    estimator.window.require(sources.xy, "a")
    estimator.window.require(events.xy, "b")
    chance = Chance(estimator, sources, events, estimator.window, randomize)
    return estimator.with_simulations(chance, simulations, seed, executor)


def ripley_k(
    xy: ArrayLike,
    window: shapely.Geometry,
    radii: ArrayLike,
    *,
    correction: str = "isotropic",
    weights: ArrayLike | None = None,
    simulations: int = 0,
    randomize: str = "events",
    seed: int | None = None,
    executor: Executor | None = None,
) -> KFunction:
    """Measure how (n, 2) events gather around each other.

    A pair of different rows counts by the product of its ``weights``. Simulations scatter the
    "events" over the window, or shuffle the "weights".

    >>> ripley_k([[4, 5], [6, 5]], shapely.box(0, 0, 10, 10), [1, 2]).k.tolist()
    [0.0, 100.0]
    """
    events = Pattern.of(xy, weights, "xy", at_least=2)
    estimator = replace(_Estimator.of(window, radii, correction), one_pattern=True)
    estimator.window.require(events.xy, "xy")
    as_choice(randomize, "randomize", [null for null in NULLS if null != "sources"])
    chance = Chance(estimator, events, events, estimator.window, randomize)
    return estimator.with_simulations(chance, simulations, seed, executor)


@dataclass(frozen=True, eq=False)
class PairFinder:
    """Sorts pairs into the rings that end at the rising ``edges``."""

    window: Window
    edges: FloatArray
    corrected: bool

    def find(
        self, block: FloatArray, points: Pattern, own: IntArray | None = None
    ) -> tuple[IntArray, IntArray, IntArray, FloatArray]:
        """Give each pair's row of the block and of the points, its ring, and its share inside.

        ``own`` are the block's rows among the points, which are not to pair with themselves.
        """
        near = points.around(block, self.edges[-1])
        distances = cdist(block, points.xy[near])
        close = distances <= self.edges[-1]
        if own is not None:
            close &= own[:, None] != near
        pairs = np.flatnonzero(close)
        centre = np.repeat(np.arange(len(block)), np.count_nonzero(close, axis=1))
        distance, shares = distances.ravel()[pairs], np.ones(len(pairs))
        if self.corrected:
            shares = self.window.boundary.circle_shares(block, centre, distance)
        ring = np.searchsorted(self.edges, distance)
        return centre, near[pairs - centre * len(near)], ring, shares.clip(_LEAST_SHARE, 1)


@dataclass(frozen=True, eq=False)
class _Estimator:
    window: Window
    radii: FloatArray
    corrected: bool
    one_pattern: bool = False
    threads: bool = False

    @classmethod
    def of(cls, window: shapely.Geometry, radii: ArrayLike, correction: str) -> "_Estimator":
        distances = as_values(np.atleast_1d(as_finite(radii, "radii")), "radii").copy()
        if not len(distances) or distances.min() < 0:
            raise DataError("radii must hold at least one distance, and none below 0.")
        corrected = as_choice(correction, "correction", CORRECTIONS) == "isotropic"
        return cls(Window.of(window), distances, corrected)

    def with_simulations(
        self, chance: Chance, simulations: int, seed: int | None, executor: Executor | None
    ) -> KFunction:
        count = as_count(simulations, "simulations", minimum=0)
        observed = replace(self, threads=True)(chance.sources, chance.events)
        none = np.empty((0, len(self.radii)))
        return KFunction(
            self.radii, observed, chance.simulate(count, seed, executor) if count else none
        )

    def __call__(self, sources: Pattern, events: Pattern) -> FloatArray:
        events = events.counting
        centres = events if self.one_pattern else sources
        edges = np.sort(self.radii)
        finder = PairFinder(self.window, edges, self.corrected)

        def count(_: None, rows: IntArray) -> FloatArray:
            own = rows if self.one_pattern else None
            centre, partner, ring, shares = finder.find(centres.xy[rows], events, own)
            weight = centres.weights[rows][centre] * events.weights[partner] / shares
            return np.bincount(ring, weight, len(edges)).astype(float)

        blocks = compact_blocks(centres.xy, len(events) + len(self.window.boundary))
        sums = np.cumsum(
            np.sum(list(map_chunks(count, None, blocks, threads=self.threads)), axis=0)
        )
        all_pairs = centres.weights.sum() * events.weights.sum()
        if self.one_pattern:
            all_pairs = 2 * events.weights[1:] @ np.cumsum(events.weights)[:-1]
        return self.window.area * sums[np.searchsorted(edges, self.radii)] / all_pairs
