"""Whether a cluster would be a better one, were it allowed to be larger."""

from typing import NamedTuple

import numpy as np

from .._arrays import BoolArray, FloatArray, IntArray
from .._work import checkpoint
from .findings import Cluster
from .small_circles import ratios
from .windows import Windows

MOST_BULK = 0.5  # beyond half of the people, it is the rest that is unusual
_CENTRES = 20
_CIRCLE_GAIN, _STEP_GAIN, _WALK_GAIN = 2.0, 3.0, 5.0  # in llr, where counts vary as chance allows
_LEAST_OF_PARTS, _LEAST_GROWTH = 0.8, 1.1


class Larger(NamedTuple):
    """A window beyond the limits, and the limits that would admit it."""

    llr: float
    size: int
    regions_needed: int
    share_needed: float
    is_circle: bool


class Outgrowing:
    """Tries larger windows on one map. ``noise`` multiplies the gains that count."""

    def __init__(self, windows: Windows, xy: FloatArray, cases: FloatArray, noise: float) -> None:
        self._kind, self._layout = windows.kind, windows.layout
        self._xy, self._cases, self._noise = xy, cases, noise
        self._total = cases.sum()
        self._expected = self._layout.share * self._total

    def larger(self, cluster: Cluster, significant: BoolArray) -> Larger | None:
        found = [self._circle(cluster, significant), self._walk(cluster)]
        return max(filter(None, found), default=None)

    def _llr(self, c: FloatArray, e: FloatArray) -> FloatArray:
        with np.errstate(all="ignore"):
            llr = ratios(c, e, self._total, self._layout.people)
        return np.where((c > e) & np.isfinite(llr), llr, 0.0)

    def _around(self, centre: int) -> IntArray:
        distances = np.square(self._xy - self._xy[centre]).sum(axis=1)
        distances[centre] = -1
        return np.argsort(distances, kind="stable")

    def _centres(self, regions: IntArray) -> list[int]:
        return list(regions[:: -(-len(regions) // _CENTRES)])

    def _circle(self, cluster: Cluster, significant: BoolArray) -> Larger | None:
        """Find the best circle about the cluster, moving its centre while that pays."""
        own = np.zeros(len(self._cases))
        own[cluster.regions] = self._cases[cluster.regions]
        best, circle, tried = 0.0, cluster.regions, set[int]()
        while centres := [centre for centre in self._centres(circle) if centre not in tried]:
            tried.update(centres)
            for centre in centres:
                checkpoint()
                order = self._around(centre)
                order = order[self._layout.bulk[order].cumsum() <= MOST_BULK]
                c, e, known = self._cases[order], self._expected[order], significant[order]
                llr = self._llr(c.cumsum(), e.cumsum())
                # A circle around separate clusters beats each, but not all of them without the gap.
                parts = self._llr((c * known).cumsum(), (e * known).cumsum())
                holds_it = own[order].cumsum() >= cluster.cases / 2
                llr[~holds_it | (llr < _LEAST_OF_PARTS * parts)] = 0
                if llr.max(initial=0) > best:
                    best, circle = float(llr.max()), order[: llr.argmax() + 1]
        fits = len(circle) <= self._layout.lengths[circle[0]]
        if fits or best < cluster.llr + _CIRCLE_GAIN * self._noise:
            return None
        return Larger(best, len(circle), len(circle), self._bulk(circle), True)

    def _bulk(self, regions: IntArray) -> float:
        return float(self._layout.bulk[regions].sum())

    def _walk(self, cluster: Cluster) -> Larger | None:
        """Add bordering regions, each of which must speak for itself. Circles know no borders."""
        layout, regions, best = self._layout, cluster.regions.tolist(), cluster.llr
        c, e, bulk = cluster.cases, cluster.expected, self._bulk(cluster.regions)
        inside, near = np.zeros((2, len(self._cases)), bool)
        fresh = list(regions)
        while fresh:
            inside[fresh] = True
            for region in fresh:
                near[layout.borders[slice(*layout.border_start[region : region + 2])]] = True
            rim, fresh = np.flatnonzero(near & ~inside & (bulk + layout.bulk <= MOST_BULK)), []
            llr = self._llr(c + self._cases[rim], e + self._expected[rim])
            if llr.max(initial=0) > best + _STEP_GAIN * self._noise:
                best, new = float(llr.max()), int(rim[llr.argmax()])
                c, e, bulk = c + self._cases[new], e + self._expected[new], bulk + layout.bulk[new]
                regions.append(new)
                fresh = [new]
        # Annealing fills any limit, and a long rim always holds a stray region or two.
        is_slight = len(regions) < _LEAST_GROWTH * len(cluster.regions)
        if is_slight or best < cluster.llr + _WALK_GAIN * self._noise:
            return None
        span = np.array(regions)
        fits = len(span) <= layout.max_regions and bulk <= layout.max_bulk
        if self._kind == "flexible":
            orders = map(self._around, self._centres(span))
            span = min(
                (order[: np.flatnonzero(inside[order])[-1] + 1] for order in orders), key=len
            )
            fits = len(span) <= layout.lengths[span[0]]
        return None if fits else Larger(best, len(regions), len(span), self._bulk(span), False)
