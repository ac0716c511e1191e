"""Scan one map for clusters of cases."""

from collections.abc import Iterator
from concurrent.futures import Executor
from itertools import chain, islice
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import BoolArray, FloatArray, are_whole, as_choice, as_count, as_points
from .._messages import DataError, notify, number
from .._rates import Labels
from .._work import monitored, root_seed, stream
from .cautions import warn_of_dispersion, warn_of_size_limit
from .cylinders import Cylinders
from .findings import Found, ScanResult
from .noisy_null import NoisyNull
from .null import MAP_STREAM, PlainNull, Yardstick, p_value
from .picking import best_of_centres, listed
from .search import disjoint_windows
from .slices import progress_between
from .timing import HOLD_SECONDS, forecast
from .windows import Windows, as_amounts, build_windows, rows_where

MODELS = ("poisson", "binomial")
USUAL_ALPHA = 0.05
_MOST_UNMASKED = 6


def scan(
    xy: ArrayLike,
    cases: ArrayLike,
    expected: ArrayLike,
    adjacency: Any,
    *,
    window: str = "circular",
    max_regions: int | None = 15,
    replications: int = 999,
    seed: int | None = None,
    model: str = "poisson",
    max_share: float | None = None,
    population: ArrayLike | None = None,
    max_clusters: int | None = None,
    executor: Executor | None = None,
    overdispersed: bool = False,
) -> ScanResult:
    """Find the groups of regions that have more cases than chance would give.

    ``xy`` holds n centroids. ``expected`` holds expected counts or populations, on any scale;
    with ``model="binomial"``, the number of people at risk. ``adjacency`` is (n, n), non-zero
    where regions touch; the circular window ignores it, and takes None.

    ``window`` is "circular", "flexible" or "annealing". A cluster has at most ``max_regions``
    regions and ``max_share`` of the ``population`` (by default, of ``expected``); either may be
    None. Clusters do not overlap. Unless ``max_clusters`` says how many, the best ten are given,
    and any further ones with p <= 0.1.

    With ``overdispersed``, the regions of the null maps differ in risk as much as those outside
    the clusters do. That changes the p-values alone.

    >>> row = [[0, 0], [1, 0], [2, 0], [3, 0]]
    >>> top = scan(row, [2, 20, 18, 0], [1, 1, 1, 1], None, max_regions=2, seed=1).clusters[0]
    >>> top.regions.tolist(), top.relative_risk, top.p_value
    ([1, 2], 1.9, 0.001)
    """
    n = len(as_points(xy))
    counts, at_risk = as_amounts(cases, "cases", n), as_amounts(expected, "expected", n)
    replications, seed = as_count(replications, "replications", minimum=0), root_seed(seed)
    if max_clusters is not None:
        as_count(max_clusters, "max_clusters")
    people = np.inf
    if as_choice(model, "model", MODELS) == "binomial":
        people = people_at_risk(counts, at_risk)
    windows = build_windows(
        xy, at_risk, adjacency, window, max_regions, max_share, population, people
    )
    total = null_total(counts, at_risk)
    run_time = forecast(windows, total, replications + 1)
    if run_time.seconds > HOLD_SECONDS:
        notify(f"This scan takes {run_time} on this machine. A smaller max_regions is quicker.")
    null = null_of(windows, total, replications, seed, overdispersed)
    result = find_clusters(null, counts, max_clusters, executor)
    limits = max_regions, max_share
    is_cut = warn_of_size_limit(windows, as_points(xy), counts, result, USUAL_ALPHA, *limits)
    if not overdispersed:
        warn_of_dispersion(windows, counts, result, USUAL_ALPHA, is_cut)
    return result


def as_switch(value: Any, name: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise DataError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def null_of(
    windows: Windows, total: int, replications: int, seed: int, overdispersed: bool
) -> PlainNull | NoisyNull:
    """Choose what chance may do, on maps of ``total`` cases."""
    kind = NoisyNull if as_switch(overdispersed, "overdispersed") and replications else PlainNull
    return kind(windows, total, replications, seed)


def find_clusters(
    null: PlainNull | NoisyNull,
    counts: FloatArray,
    max_clusters: int | None = None,
    executor: Executor | None = None,
) -> ScanResult:
    """Do the work of `scan` on checked input."""
    scaled = null.windows.layout.share * counts.sum()
    if null.total == 0:
        return ScanResult((), np.zeros(null.replications), scaled, null.seed)

    def amounts(found: Found) -> tuple[float, float]:
        return float(counts[found.regions].sum()), float(scaled[found.regions].sum())

    search = _disjoint(null.windows, counts, null.seed, executor)
    with monitored(progress_between(0.0, 0.0)):
        best = list(islice(search, 1))
    with monitored(progress_between(0.0, 0.99)):
        yardstick = null.yardstick(counts, _covered(best, len(counts)), executor)
    with monitored(progress_between(1.0, 1.0)):
        if yardstick.noise and best and p_value(best[0].llr, yardstick.maxima) <= USUAL_ALPHA:
            best += islice(search, _MOST_UNMASKED)
            yardstick = _unmasked(yardstick, best, len(counts))
        found, total = chain(best, search), float(counts.sum())
        clusters = listed(null.windows, found, amounts, total, yardstick.maxima, max_clusters)
    return ScanResult(clusters, yardstick.maxima, scaled, null.seed, yardstick.noise)


def _disjoint(
    windows: Windows, counts: FloatArray, seed: int, executor: Executor | None
) -> Iterator[Found]:
    if windows.by_centre:
        cylinders = Cylinders.in_space(windows.layout, float(counts.sum()))
        found = best_of_centres(windows, cylinders, counts[:, None])
        return (one._replace(periods=None) for one in found)
    seeds = stream(seed, MAP_STREAM).integers(2**63, size=1)
    rounds = disjoint_windows(windows, counts[None], seeds, 0.0, executor)
    return (Found(llr, regions) for [(_, llr, regions)] in rounds)


def _covered(found: list[Found], n: int) -> BoolArray:
    return np.isin(np.arange(n), [region for window in found for region in window.regions])


def _unmasked(yardstick: Yardstick, found: list[Found], n: int) -> Yardstick:
    """Estimate the noise outside as many windows as are then all significant.

    True clusters pass for noise and so hide each other. Hence the longest run is tried first.
    """
    for count in range(len(found), 1, -1):
        without = yardstick.without(_covered(found[:count], n))
        if p_value(found[count - 1].llr, without.maxima) <= USUAL_ALPHA:
            return without
    return yardstick


def people_at_risk(cases: FloatArray, people: FloatArray, labels: Labels = None) -> float:
    """Check the input of the binomial model, and count its people."""
    remedy = "Give the number of people at risk, or choose the Poisson model."
    if not are_whole(people):
        raise DataError(
            f"The binomial model counts people, but {rows_where(people % 1 > 0, labels)} "
            f"have a fraction. {remedy}"
        )
    if (cases > people).any():
        crowded = rows_where(cases > people, labels)
        raise DataError(f"Cases outnumber people in {crowded}. {remedy}")
    return float(people.sum())


def null_total(cases: FloatArray, expected: FloatArray, labels: Labels = None) -> int:
    """Check the cases, and give the number to deal out on each null map."""
    impossible = (cases > 0) & (expected == 0)
    if impossible.any():
        raise DataError(
            f"There are cases where none are expected, in {rows_where(impossible, labels)}. "
            "Correct their population, merge them with a neighbour, or exclude them in the Table."
        )
    total = max(round(float(cases.sum())), int(cases.any()))
    fractional = np.abs(cases - np.rint(cases)) > 1e-9
    if fractional.any():
        notify(
            f"Cases are fractional in {rows_where(fractional, labels)}. They are used as they are, "
            f"but each null map has {number(total)} whole cases, so p-values are approximate."
        )
    if total == 0:
        notify("There are no cases, so there is no cluster.")
    return total
