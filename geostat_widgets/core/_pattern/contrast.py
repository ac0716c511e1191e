"""K, cross K and nearness to sources, held against the people at risk."""

from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from .._arrays import FloatArray, IntArray
from .._messages import DataError
from .._work import map_chunks, monitored_share
from .at_risk import AtRisk
from .k_function import KFunction, PairFinder, limits_of
from .nearest import NearestSourceTest, nearest_sources
from .points import Pattern, compact_blocks
from .window import Window


@dataclass(frozen=True, eq=False)
class KContrast(KFunction):
    """K of the cases, beside ``k_controls``: that of the controls, or of the population."""

    k_controls: FloatArray
    simulated_controls: FloatArray
    least_spread: float
    """How much L of the one less L of the other varies where pairs are rare."""

    @property
    def difference(self) -> FloatArray:
        """K of the cases less K of the controls, which chance leaves near 0."""
        return self.k - self.k_controls

    def differences(self, curve: str) -> FloatArray:
        """Give the observed difference of "K" or "L", and under it the simulated ones."""
        own = np.vstack([self.k, self.simulated])
        other = np.vstack([self.k_controls, self.simulated_controls])
        return own - other if curve == "K" else np.sqrt(own / np.pi) - np.sqrt(other / np.pi)

    def difference_envelope(
        self, alpha: float = 0.05, *, curve: str = "K"
    ) -> tuple[FloatArray, FloatArray]:
        """Give the limits of the difference that chance passes in at most a share ``alpha``."""
        return limits_of(self.differences(curve)[1:], alpha)

    @property
    def gaps(self) -> FloatArray:
        """In towns L varies ever more with the radius, so each is measured by its own spread."""
        curves = self.differences("L")
        return (curves - curves.mean(axis=0)) / np.maximum(curves.std(axis=0), self.least_spread)


@dataclass(frozen=True, eq=False)
class _AroundEachOther:
    """Row k of ``pairs`` has the partners of ``place[k]`` in the ring that ``rings`` marks."""

    at_risk: AtRisk
    pairs: sparse.csr_array
    place: IntArray
    rings: sparse.csr_array

    def __call__(self, places: IntArray) -> FloatArray:
        at_risk = self.at_risk
        cases = at_risk.cases(places)
        # Nobody is their own partner. A population has so many that it makes no difference.
        own = float(at_risk.size @ at_risk.size)
        curves = [self._share(cases, own)]
        if at_risk.shuffled:
            curves.append(self._share(at_risk.others(places), at_risk.people.sum() - len(places.T)))
        else:
            curves.append(np.repeat(self._share(at_risk.people[:, None], 0), len(places), axis=0))
        return np.stack(curves, axis=1)

    def _share(self, counts: FloatArray, own: float) -> FloatArray:
        sums = np.cumsum(self.rings @ ((self.pairs @ counts) * counts[self.place]), axis=0)
        return (sums - own).clip(0).T / (counts[:, 0].sum() ** 2 - own)


@dataclass(frozen=True, eq=False)
class _AroundSources:
    """``near`` is (radii, places): how much of the sources lies within each radius."""

    at_risk: AtRisk
    near: FloatArray

    def __call__(self, places: IntArray) -> FloatArray:
        both = self.at_risk.cases(places), self.at_risk.others(places)
        return np.stack([(self.near @ counts / counts.sum(axis=0)).T for counts in both], axis=1)


@dataclass(frozen=True, eq=False)
class _MeanDistance:
    size: FloatArray
    distance: FloatArray

    def __call__(self, places: IntArray) -> FloatArray:
        return (self.distance[places] * self.size).sum(axis=1) / self.size.sum()


def k_contrast(
    at_risk: AtRisk,
    sources: FloatArray | None,
    window: Window,
    radii: FloatArray,
    *,
    correction: str,
    simulations: int,
    seed: int | None,
    executor: Executor | None = None,
) -> KContrast:
    """Measure K of the cases and of the others at rising ``radii``; with ``sources``, cross K.

    The places are the same on every random map, so their pairs are found once.
    """
    cases = len(at_risk.place)
    others = at_risk.people.sum() - cases if at_risk.shuffled else np.inf
    finder = PairFinder(window, radii, correction == "isotropic")
    places = Pattern(at_risk.xy, at_risk.people)
    statistic: _AroundEachOther | _AroundSources
    with monitored_share(0, 2):
        if sources is None:
            if min(cases, others) < 2:
                raise DataError("K needs at least two cases and two controls. Bring more.")
            statistic = _pairs_within(at_risk, finder, places)
            one_pair = 2 / cases / (cases - 1) + 2 / others / (others - 1)
        else:
            statistic = _AroundSources(at_risk, _near(finder, sources, places) / len(sources))
            one_pair = (1 / cases + 1 / others) / len(sources)
    with monitored_share(1, 2):
        k = window.area * at_risk.simulate(statistic, simulations, seed, executor)
    # The root of a Poisson count has the standard deviation ½.
    spread = float(np.sqrt(window.area * one_pair / np.pi)) / 2
    return KContrast(radii, k[0, 0], k[1:, 0], k[0, 1], k[1:, 1], spread)


def _pairs_within(at_risk: AtRisk, finder: PairFinder, places: Pattern) -> _AroundEachOther:
    count, radii = len(places), len(finder.edges)

    def find(_: None, rows: IntArray) -> tuple[sparse.csr_array, IntArray, IntArray]:
        centre, partner, ring, shares = finder.find(places.xy[rows], places)
        at = (centre * radii + ring).astype(np.int32), partner.astype(np.int32)
        pairs = sparse.csr_array((1 / shares, at), (len(rows) * radii, count))
        used = np.flatnonzero(np.diff(pairs.indptr))
        return pairs[used], rows[used // radii], used % radii

    blocks = compact_blocks(places.xy, count + len(finder.window.boundary))
    pairs, place, ring = zip(*map_chunks(find, None, blocks), strict=True)
    rings = np.concatenate(ring)
    marks = sparse.csr_array(
        (np.ones(len(rings)), (rings, np.arange(len(rings)))), (radii, len(rings))
    )
    return _AroundEachOther(at_risk, sparse.vstack(pairs, "csr"), np.concatenate(place), marks)


def _near(finder: PairFinder, sources: FloatArray, places: Pattern) -> FloatArray:
    shape = len(finder.edges), len(places)

    def find(_: None, rows: IntArray) -> FloatArray:
        _centre, partner, ring, shares = finder.find(sources[rows], places)
        cell = ring * len(places) + partner
        return np.bincount(cell, 1 / shares, shape[0] * shape[1]).astype(float)

    blocks = compact_blocks(sources, len(places) + len(finder.window.boundary))
    return np.cumsum(np.reshape(sum(map_chunks(find, None, blocks), 0.0), shape), axis=0)


def nearest_contrast(
    at_risk: AtRisk,
    sources: FloatArray,
    *,
    simulations: int,
    seed: int | None,
    executor: Executor | None = None,
) -> NearestSourceTest:
    """Hold the cases' mean distance to the nearest source against that of the people at risk."""
    source, distance = nearest_sources(sources, at_risk.xy)
    means = at_risk.simulate(_MeanDistance(at_risk.size, distance), simulations, seed, executor)
    return NearestSourceTest(
        source[at_risk.place], distance[at_risk.place], float(means[0]), means[1:]
    )
