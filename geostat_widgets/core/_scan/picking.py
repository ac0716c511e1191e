"""The clusters of one map, in the order in which they are listed."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from .._arrays import BoolArray, FloatArray, IntArray
from .._work import map_chunks, spans
from .cylinders import Cylinders
from .findings import Cluster, Found
from .null import TIE, p_value
from .windows import Windows

USUAL_CLUSTERS, NOTABLE_P = 10, 0.1
_WINDOWS_PER_CALL = 5_000_000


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


def best_of_centres(cylinders: Cylinders, cases: FloatArray) -> Iterator[Found]:
    """Yield each centre's best cylinder, unless it shares a region with a better one."""
    taken = np.zeros(len(cases), bool)
    ratios, where = best_about_centres(cylinders, cases, taken, records_only=False)
    order = np.argsort(-ratios, kind="stable")
    # Equal ratios, which rounding may tell apart, go in the order of their centres.
    rank = np.cumsum(ratios[order] * (1 + TIE) < np.roll(ratios[order], 1))
    for centre in order[np.lexsort((order, rank))][: np.count_nonzero(ratios)].tolist():
        size, run = where[centre]
        regions = cylinders.circle(centre, size)
        if not taken[regions].any():
            taken[regions] = True
            periods = range(*cylinders.runs[run])
            yield Found(float(ratios[centre]), np.sort(regions), periods, centre)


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
    centres = windows.points if rules.centres is None else rules.centres
    if centre is None:
        inside = np.isin(np.arange(len(layout.share)), found.regions)
        harmless = inside | (layout.share == 0)
        for centre in np.flatnonzero(harmless[layout.nearest[:, 0]]).tolist():
            circle = layout.nearest[centre, : layout.lengths[centre]]
            if inside[circle[harmless[circle].cumprod() > 0]].sum() == len(found.regions):
                break
    distance = np.linalg.norm(windows.points[found.regions] - centres[centre], axis=1).max()
    return centre, rules.radius(float(distance))
