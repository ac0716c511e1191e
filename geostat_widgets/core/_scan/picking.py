"""The clusters of one map, in the order in which they are listed."""

from collections.abc import Callable, Iterable, Iterator
from heapq import heapify, heappop, heappush
from typing import NamedTuple

import numpy as np

from .._arrays import BoolArray, FloatArray, IntArray
from .._work import checkpoint, map_chunks, spans
from .cylinders import Cylinders
from .findings import Cluster, Found
from .null import TIE, p_value
from .windows import Windows

USUAL_CLUSTERS, NOTABLE_P = 10, 0.1
_WINDOWS_PER_CALL = 5_000_000
_LEAST_RECURRING = 1.0


class _Offer(NamedTuple):
    """A centre's cylinder. The least is listed first."""

    rank: float
    size: int
    heart: int
    centre: int
    run: int
    llr: float


class _Disc(NamedTuple):
    """A cylinder, and all regions within its radius: also those on the rim that it leaves out."""

    regions: IntArray
    covers: BoolArray
    start: int
    stop: int

    def touches(self, better: "_Disc", may_recur: bool) -> bool:
        if may_recur and (self.stop < better.start or better.stop < self.start):
            return False
        small, large = (
            (better, self) if len(better.regions) <= len(self.regions) else (self, better)
        )
        return bool(large.covers[small.regions].any())


def best_about_centres(
    cylinders: Cylinders, cases: FloatArray, blocked: BoolArray, records_only: bool
) -> tuple[FloatArray, IntArray]:
    """Give each centre's best ratio, and its size and run, for (n, periods) ``cases``."""
    from .cylinder_kernel import best_by_centre

    summed = np.ascontiguousarray(cases.cumsum(axis=1), np.float64)
    centres, width = cylinders.layout.nearest.shape

    def search(_: None, span: slice) -> tuple[FloatArray, IntArray]:
        return best_by_centre(cylinders, summed, blocked, span.start, span.stop, records_only)

    chunks = spans(centres, _WINDOWS_PER_CALL // (width * len(cylinders.runs)))
    ratios, where = zip(*map_chunks(search, None, chunks), strict=True)
    return np.concatenate(ratios), np.vstack(where)


def best_of_centres(
    windows: Windows, cylinders: Cylinders, cases: FloatArray, may_recur: bool = False
) -> Iterator[Found]:
    """Yield each centre's best cylinder, unless it shares a region with a better one.

    If clusters ``may_recur``, a centre offers more, and those a period apart may share regions.
    """
    taken = np.zeros(cases.shape, bool)
    ratios, where = best_about_centres(cylinders, cases, taken[:, 0].copy(), records_only=False)
    summed = np.ascontiguousarray(cases.cumsum(axis=1), np.float64)

    def offer(llr: float, centre: int, size: int, run: int) -> _Offer:
        heart = int(windows.precedence[cylinders.layout.nearest[centre, 0]])
        # Ratios that only rounding tells apart are equal.
        return _Offer(-round(llr, 9), size, heart, centre, run, llr)

    offers = [offer(ratios[c], c, *where[c]) for c in np.flatnonzero(ratios).tolist()]
    heapify(offers)
    has_more = np.full(len(ratios), may_recur)
    kept: list[_Disc] = []
    while offers:
        checkpoint()
        _, size, _, centre, run, llr = heappop(offers)
        regions, (start, stop) = cylinders.circle(centre, size), cylinders.runs[run]
        if not taken[regions, start:stop].any():
            disc = _Disc(regions, windows.within(centre, regions[-1]), start, stop)
            if not any(disc.touches(other, may_recur) for other in kept):
                during = slice(max(start - 1, 0), stop + 1) if may_recur else slice(None)
                taken[regions, during] = True
                kept.append(disc)
                yield Found(float(llr), np.sort(regions), range(start, stop), centre)
        if has_more[centre]:  # all of which are worse, so they were not needed before
            has_more[centre] = False
            for other in _at_other_times(cylinders, summed, centre, run):
                heappush(offers, offer(other[0], centre, *other[1:]))


def _at_other_times(
    cylinders: Cylinders, summed: FloatArray, centre: int, best_run: int
) -> Iterator[tuple[float, int, int]]:
    """Yield the ratio, size and run of a centre's best cylinders before and after its best."""
    from .cylinder_kernel import best_by_run

    ratios, sizes = best_by_run(cylinders, summed, centre, _LEAST_RECURRING)
    starts, stops = cylinders.runs.T
    # SaTScan does not look into the last period for these.
    stretches = [(0, starts[best_run] - 1), (stops[best_run] + 1, summed.shape[1] - 1)]
    while stretches:
        first, last = stretches.pop()
        if len(runs := np.flatnonzero((sizes > 0) & (starts >= first) & (stops <= last))):
            tops = runs[ratios[runs] * (1 + TIE) >= ratios[runs].max()]
            run = int(tops[stops[tops].argmax()])
            yield float(ratios[run]), int(sizes[run]), run
            stretches += [(first, starts[run] - 1), (stops[run] + 1, last)]


def listed(
    windows: Windows,
    search: Iterable[Found],
    amounts: Callable[[Found], tuple[float, float]],
    total: float,
    maxima: FloatArray,
    max_clusters: int | None,
) -> tuple[Cluster, ...]:
    """Describe what a search finds. ``amounts`` gives a window's cases and expected cases."""
    clusters: list[Cluster] = []
    for found in search:
        p = p_value(found.llr, maxima)
        if max_clusters is None and len(clusters) >= USUAL_CLUSTERS and p > NOTABLE_P:
            break
        c, e = amounts(found)
        outside = (total - c) / (total - e)
        ratio = c / e / outside if outside > 1e-12 else np.inf
        circle = _circle(windows, found)
        clusters.append(
            Cluster(found.regions, c, e, c / e, found.llr, p, ratio, *circle, found.periods)
        )
        if len(clusters) == max_clusters:
            break
    if windows.kind == "annealing":  # which may come upon a better window in a later search
        clusters.sort(key=lambda cluster: -cluster.llr)
    return tuple(clusters)


def _circle(windows: Windows, found: Found) -> tuple[int | None, float | None]:
    if windows.kind != "circular":
        return None, None
    layout, rules, centre = windows.layout, windows.rules, found.centre
    if centre is None:
        inside = np.isin(np.arange(len(layout.share)), found.regions)
        harmless = inside | (layout.share == 0)
        for centre in np.flatnonzero(harmless[layout.nearest[:, 0]]).tolist():
            circle = layout.nearest[centre, : layout.lengths[centre]]
            if inside[circle[harmless[circle].cumprod() > 0]].sum() == len(found.regions):
                break
    distance = np.linalg.norm(windows.points[found.regions] - windows.centres[centre], axis=1).max()
    return centre, rules.radius(float(distance))
