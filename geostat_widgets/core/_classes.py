"""Classes for a choropleth map, and the four groups of a box plot."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import FloatArray, IntArray, are_whole, as_choice, as_count
from ._brief import briefly
from ._messages import DataError, counted, notify
from ._work import checkpoint

SCHEMES = ("equal_interval", "quantile", "natural_breaks")
BOX_GROUPS = ("Low outliers", "Lower whisker to median", "Median to upper whisker", "High outliers")
NO_CLASS = -1
_SLACK = 1e-12
"""Rounding must not push a value on an edge into the next class. A share of the values' span."""


@dataclass(frozen=True, eq=False)
class Classes:
    """The (k + 1,) edges, each value's class or `NO_CLASS`, and the (k,) number in each class.

    A class includes its upper edge, and the first its lower edge too.
    """

    edges: FloatArray
    index: IntArray
    count: IntArray


@briefly()
@dataclass(frozen=True, eq=False)
class BoxPlot:
    """The five marks of a box plot, and each value's place in `BOX_GROUPS`, or `NO_CLASS`."""

    lower_whisker: float
    lower_quartile: float
    median: float
    upper_quartile: float
    upper_whisker: float
    group: IntArray


def as_reals(values: ArrayLike, name: str) -> FloatArray:
    """Check a vector that may have gaps. Masked and infinite values become NaN."""
    try:
        vector = np.array(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise DataError(f"{name} must hold numbers or NaN ({error}).") from None
    if vector.ndim != 1:
        raise DataError(f"{name} must have shape (n,), not {vector.shape}.")
    if isinstance(values, np.ma.MaskedArray):
        vector[np.ma.getmaskarray(values)] = np.nan
    vector[np.isinf(vector)] = np.nan
    return vector


def classify(values: ArrayLike, classes: int = 5, scheme: str = "quantile") -> Classes:
    """Sort (n,) values into classes by "equal_interval", "quantile" or "natural_breaks".

    Equal values share a class, so ties may leave fewer classes than asked for, with a notice.
    Under "quantile", a value that most rows share gets a class to itself.

    >>> found = classify([1, 2, 10, 11, np.nan, 30], 3, "natural_breaks")
    >>> found.edges.tolist(), found.index.tolist()
    ([1.0, 2.0, 11.0, 30.0], [0, 0, 1, 1, -1, 2])
    """
    z, known = _known(values)
    classes = as_count(classes, "classes")
    as_choice(scheme, "scheme", SCHEMES)
    distinct, repeats = np.unique(known, return_counts=True)
    slack = 0.0
    if scheme == "equal_interval" and len(distinct) > 1:
        tops = np.unique(np.linspace(distinct[0], distinct[-1], classes + 1)[1:])
        slack = _SLACK * np.ptp(distinct)
    elif len(distinct) <= classes:
        tops = distinct
    elif scheme == "quantile":
        tops = _quantile_tops(distinct, repeats, classes)
    else:
        tops = distinct[_fisher_jenks(distinct, repeats, classes) - 1]
    if len(tops) < classes:
        cause = "too few values differ" if len(distinct) <= classes else "many values are equal"
        notify(
            f"There {'is' if len(tops) == 1 else 'are'} {counted(len(tops), 'class', 'classes')}, "
            f"not {classes}, because {cause}."
        )
    index = np.where(np.isnan(z), NO_CLASS, np.searchsorted(tops + slack, z))
    count = np.bincount(index[index != NO_CLASS], minlength=len(tops))
    return Classes(np.append(distinct[0], tops), index, count)


def _quantile_tops(distinct: FloatArray, repeats: IntArray, classes: int) -> FloatArray:
    top, total = int(repeats.argmax()), int(repeats.sum())
    if 2 * repeats[top] > total and classes > (top > 0) + (top < len(distinct) - 1):
        return _tops_around(top, distinct, repeats, classes)
    rank, part = np.divmod((total - 1) * np.arange(1, classes + 1), classes)
    ranked = np.repeat(distinct, repeats)
    tops = ranked[rank] + part / classes * (ranked[rank + (part > 0)] - ranked[rank])
    return tops[np.unique(np.searchsorted(distinct, tops, "right"), return_index=True)[1]]


def _tops_around(tied: int, distinct: FloatArray, repeats: IntArray, classes: int) -> FloatArray:
    """Give one value a class, and share the others between the rows below it and those above."""
    below, above, rest = slice(tied), slice(tied + 1, None), classes - 1
    fair = round(rest * repeats[below].sum() / (repeats.sum() - repeats[tied]))
    higher = len(distinct) - tied - 1
    lower = int(np.clip(fair, max(tied > 0, rest - higher), min(tied, rest - (higher > 0))))
    return np.concatenate(
        [
            _even_tops(distinct[below], repeats[below], lower),
            distinct[[tied]],
            _even_tops(distinct[above], repeats[above], rest - lower),
        ]
    )


def _even_tops(distinct: FloatArray, repeats: IntArray, classes: int) -> FloatArray:
    """Fill just so many classes, each with as nearly its share of the rows left as ties allow."""
    running, stops = np.append(0, np.cumsum(repeats)), [0]
    for left in range(classes, 0, -1):
        wanted = running[stops[-1]] + (running[-1] - running[stops[-1]]) / left
        nearest = np.abs(running - wanted).argmin()
        stops.append(int(np.clip(nearest, stops[-1] + 1, len(distinct) - left + 1)))
    return distinct[np.array(stops[1:], dtype=np.int64) - 1]


def whole_ends(edges: FloatArray, values: FloatArray) -> list[tuple[float, float]]:
    """For whole values, give the first and last that each class can hold; else nothing."""
    tops = np.floor(edges[1:] + _SLACK * np.ptp(edges))
    bottoms = np.append(edges[0], tops[:-1] + 1)
    if not are_whole(values) or np.abs(edges).max() >= 1e9 or (bottoms > tops).any():
        return []
    return list(zip(bottoms, tops, strict=True))


def box_plot(values: ArrayLike) -> BoxPlot:
    """Split (n,) values at the median and 1.5 interquartile ranges beyond the quartiles.

    The whiskers end at the last values within those fences. The median is in the group below it.

    >>> box_plot([-20, 1, 2, 3, 4, 5, 40, np.nan]).group.tolist()
    [0, 1, 1, 1, 2, 2, 3, -1]
    """
    z, known = _known(values)
    lower, median, upper = np.quantile(known, [0.25, 0.5, 0.75]).tolist()
    reach = 1.5 * (upper - lower) * (1 + 1e-12)
    inside = known[(known >= lower - reach) & (known <= upper + reach)]
    low, high = min(float(inside.min()), lower), max(float(inside.max()), upper)
    group = np.select([z < low, z <= median, z <= high, z > high], range(4), NO_CLASS)
    return BoxPlot(low, lower, median, upper, high, group)


def _known(values: ArrayLike) -> tuple[FloatArray, FloatArray]:
    z = as_reals(values, "values")
    if np.isnan(z).all():
        raise DataError("Every value is missing, so there is nothing to class. Choose others.")
    return z, z[~np.isnan(z)]


def _fisher_jenks(distinct: FloatArray, repeats: IntArray, classes: int) -> IntArray:
    """Give where each class stops, so that the sum of squares within classes is least."""
    middle = len(distinct) // 2
    x = (distinct - distinct[middle]) / np.ptp(distinct)
    # Summing outwards from the middle keeps an outlier's rounding error from the other values.
    terms = repeats * x ** np.arange(3)[:, None]
    below = -np.cumsum(terms[:, :middle][:, ::-1], axis=1)[:, ::-1]
    running = np.hstack([below, np.zeros((3, 1)), np.cumsum(terms[:, middle:], axis=1)])

    stops = np.arange(1, len(x) + 1)
    least = np.append(np.inf, _squares(running, np.zeros_like(stops), stops))
    starts = []
    for before in range(1, classes):
        checkpoint()
        least, start = _add_class(running, least, before)
        starts.append(start)
    cuts = [len(x)]
    for start in reversed(starts):
        cuts.append(start[cuts[-1]])
    return np.array(cuts[::-1])


def _squares(running: FloatArray, start: IntArray, stop: IntArray) -> FloatArray:
    count, total, squares = (sums[stop] - sums[start] for sums in running)
    return np.where(stop - start > 1, squares - total**2 / count, 0.0)


def _add_class(running: FloatArray, least: FloatArray, before: int) -> tuple[FloatArray, IntArray]:
    """Give, for every stop, the least cost with one more class, and where that class starts.

    The best start never falls as the stop rises, so solving the middle of a range of stops bounds
    both of its halves. All ranges of one depth are solved together: O(n log n) in all.
    """
    n = len(least) - 1
    cost, best = np.full(n + 1, np.inf), np.zeros(n + 1, np.int64)
    ranges = np.array([[before + 1], [n], [before], [n - 1]])
    while ranges.size:
        first, last, earliest, latest = ranges
        stop = (first + last) // 2
        sizes = np.minimum(latest, stop - 1) - earliest + 1
        offsets = np.cumsum(sizes) - sizes
        start = np.arange(sizes.sum()) + np.repeat(earliest - offsets, sizes)
        trial = least[start] + _squares(running, start, np.repeat(stop, sizes))
        cost[stop] = np.minimum.reduceat(trial, offsets)
        winners = np.flatnonzero(trial == np.repeat(cost[stop], sizes))
        best[stop] = chosen = start[winners[np.searchsorted(winners, offsets)]]
        ranges = np.hstack([[first, stop - 1, earliest, chosen], [stop + 1, last, chosen, latest]])
        ranges = ranges[:, ranges[0] <= ranges[1]]
    return cost, best
