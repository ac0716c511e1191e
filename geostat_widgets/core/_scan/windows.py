"""The windows that a scan may choose from, laid out for the compiled searches."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from .._arrays import (
    BoolArray,
    FloatArray,
    IntArray,
    as_choice,
    as_count,
    as_points,
    as_positive,
    as_values,
)
from .._messages import DataError, notify
from .._rates import Labels, name_rows
from .circles import SIGNS, Rules, neighbourhoods

WINDOWS = ("circular", "flexible", "annealing")  # each has a module <name>_kernel
MAX_FLEXIBLE = 62  # a neighbourhood must fit the bits of one integer


class Layout(NamedTuple):
    """Arrays over the n regions. A neighbourhood is the largest circle within the size limits."""

    share: FloatArray  # of the expected cases
    people: float  # at risk in all; infinite in the Poisson model
    nearest: NDArray[np.int32]  # (centres, width) neighbourhoods, the nearest first
    lengths: IntArray
    touches: IntArray  # (n, width) bit masks of the slots that border each slot
    holder_start: IntArray  # the neighbourhoods that hold each region, as compressed rows
    holders: IntArray
    holder_slots: IntArray
    border_start: IntArray  # the adjacency, as compressed rows
    borders: IntArray
    bulk: FloatArray  # share of the population
    max_bulk: float
    max_regions: int
    closes: BoolArray  # False where a circle that holds the region must hold the next too
    sign: int  # 1 for high rates, -1 for low ones, 0 for both
    min_cases: float  # in a window with an excess


@dataclass(frozen=True, eq=False)
class Windows:
    """One kind of window on one set of regions."""

    kind: str
    layout: Layout
    points: FloatArray
    rules: Rules
    precedence: IntArray  # of equal clusters, SaTScan lists first that whose centre is least here

    @property
    def by_centre(self) -> bool:
        """Tell whether each centre offers only its best circle as a cluster, as in SaTScan."""
        return self.kind == "circular" and self.rules.like_satscan

    @property
    def centres(self) -> FloatArray:
        return self.points if self.rules.centres is None else self.rules.centres

    def within(self, centre: int, rim: int) -> BoolArray:
        """Mark the regions that are no farther from a centre than the region ``rim`` is."""
        distances = np.linalg.norm(self.points - self.centres[centre], axis=1)
        return distances <= distances[rim] * (1 + 1e-12)

    def with_layout(self, **changes: Any) -> Self:
        return replace(self, layout=self.layout._replace(**changes))

    def regions(self, found: BoolArray) -> IntArray:
        """List a window's regions, less the unpopulated ones that join nothing together."""
        layout, regions = self.layout, np.flatnonzero(found)
        if self.by_centre:
            return regions
        empty = regions[layout.share[regions] == 0]
        if self.kind == "circular" or not len(empty):
            return regions[layout.share[regions] > 0]
        from scipy.sparse.csgraph import connected_components

        links = (np.ones(len(layout.borders)), layout.borders, layout.border_start)
        graph = sparse.csr_array(links, shape=(len(found), len(found)))
        while True:
            for region in np.intersect1d(empty, regions):
                rest = regions[regions != region]
                if connected_components(graph[rest][:, rest])[0] == 1:
                    regions = rest
                    break
            else:
                return regions


def rows_where(mask: BoolArray, labels: Labels = None) -> str:
    """Count the marked regions, and name the first: by ``labels``, or else by position."""
    return name_rows(np.flatnonzero(mask), labels, "region")


def as_amounts(
    values: ArrayLike, name: str, length: int | None = None, labels: Labels = None
) -> FloatArray:
    """Check a vector of cases or people."""
    amounts = as_values(values, name, length)
    if (amounts < 0).any():
        raise DataError(
            f"{name} is negative in {rows_where(amounts < 0, labels)}. "
            "If that is a code for a missing value, leave those out."
        )
    return amounts


def as_shares(values: ArrayLike, name: str, length: int | None = None) -> FloatArray:
    """Check a vector of amounts, and scale it to a sum of 1."""
    amounts = as_amounts(values, name, length)
    if not amounts.any():
        raise DataError(f"{name} is above 0 in no region. Choose a column with people in it.")
    return amounts / amounts.sum()


def build_windows(
    xy: ArrayLike,
    expected: ArrayLike,
    adjacency: Any,
    window: str,
    max_regions: int | None,
    max_share: float | None = None,
    population: ArrayLike | None = None,
    people: float = np.inf,
    labels: Labels = None,
    rules: Rules | None = None,
) -> Windows:
    """Check the geography and the size limits of a scan, and lay out its windows."""
    kind = as_choice(window, "window", WINDOWS)
    points, rules = as_points(xy), rules or Rules()
    if rules.centres is not None and kind != "circular":
        raise DataError(f"The {kind} window grows from regions. Leave centres out, or use circles.")
    if rules.max_radius is not None and kind == "annealing":
        raise DataError("The annealing window has no radius. Leave max_radius out.")
    n = len(points)
    if n < 2:
        raise DataError(f"A scan compares regions, so it needs at least 2, not {n}.")
    share = as_shares(expected, "expected", n)
    bulk = share if population is None else as_shares(population, "population", n)
    if max_regions is None and max_share is None:
        raise DataError("A cluster needs a size limit. Give max_regions, max_share or both.")
    limit = n if max_regions is None else min(as_count(max_regions, "max_regions"), n)
    max_bulk = np.inf if max_share is None else as_positive(max_share, "max_share") + 1e-12
    if max_share is not None and max_share > 1:
        raise DataError(f"max_share is a share, at most 1, not {max_share!r}. For 50 %, give 0.5.")
    if (bulk[share > 0] > max_bulk).all():
        raise DataError(f"Every region alone exceeds max_share = {max_share!r}. Raise it.")

    if (bulk > max_bulk).any():
        giants = rows_where(bulk > max_bulk, labels)
        notify(f"Above the size limit alone, so in no cluster: {giants}.")
    by_centre = kind == "circular" and rules.like_satscan
    if not share.all() and not by_centre:
        empty = rows_where(share == 0, labels)
        notify(f"No cases are expected in {empty}, which can only link others.")
    _, place, sharing = np.unique(points, axis=0, return_inverse=True, return_counts=True)
    closes = np.ones(n, bool)
    if sharing.max() > 1:
        twins = rows_where(sharing[place.ravel()] > 1, labels)
        rule = "Circles take them together" if by_centre else "The earlier row counts as the nearer"
        notify(f"{twins} share a centroid with another. {rule}.")
        if by_centre:
            closes = np.isin(np.arange(n), n - 1 - np.unique(place[::-1], return_index=True)[1])

    nearest, lengths = neighbourhoods(points, limit, bulk, max_bulk, rules, by_centre)
    graph = sparse.csr_array((n, n)) if kind == "circular" else _as_graph(adjacency, n, labels)
    none = np.zeros(0, np.int64)
    bits = (none.reshape(0, 0), none, none, none)
    if kind == "flexible":
        bits = _bit_masks(nearest, lengths, graph)
    start, borders = graph.indptr.astype(np.int64), graph.indices.astype(np.int64)
    sign = SIGNS[as_choice(rules.direction, "direction", SIGNS)]
    limits = bulk, max_bulk, limit, closes, sign, float(rules.min_cases)
    fields = share, people, nearest, lengths, *bits, start, borders, *limits
    layout = Layout(*fields)
    order = np.arange(n) if labels is None or not by_centre else np.argsort(list(map(str, labels)))
    return Windows(kind, layout, points, rules, np.argsort(order))


def _as_graph(adjacency: Any, n: int, labels: Labels) -> sparse.csr_array:
    """Make links mutual and drop self-links."""
    try:
        given = sparse.coo_array(
            adjacency if sparse.issparse(adjacency) else np.asarray(adjacency, dtype=float)
        )
    except (TypeError, ValueError):
        given = None
    if given is None or given.shape != (n, n) or not np.isfinite(given.data).all():
        raise DataError(
            f"adjacency must be a ({n}, {n}) matrix of numbers, non-zero where two regions "
            "touch. Only the circular window does without it."
        )
    real = (given.data != 0) & (given.row != given.col)
    ends = np.array([given.row[real], given.col[real]])
    rows, columns = np.hstack([ends, ends[::-1]])
    graph = sparse.csr_array((np.ones(len(rows), bool), (rows, columns)), shape=(n, n))
    islands = np.diff(graph.indptr) == 0
    if islands.any():
        notify(f"No neighbour, so a cluster only on its own: {rows_where(islands, labels)}.")
    return graph


def _bit_masks(
    nearest: NDArray[np.int32], lengths: IntArray, graph: sparse.csr_array
) -> tuple[IntArray, IntArray, IntArray, IntArray]:
    """Give the borders within each neighbourhood, and the neighbourhoods of each region."""
    n, width = nearest.shape
    if width > MAX_FLEXIBLE:
        raise DataError(
            f"The flexible window can span at most {MAX_FLEXIBLE} regions, and these limits allow "
            f"{width:,}. Lower the size limit, or choose the annealing window."
        )
    centres, slots = np.nonzero(np.arange(width) < lengths[:, None])
    regions = nearest[centres, slots]
    bit_of = sparse.csr_array((np.int64(1) << slots, (centres, regions)), shape=(n, n))
    touches = np.zeros((n, width), np.int64)
    masks = (bit_of @ graph.astype(np.int64)).sorted_indices()
    touches[centres, slots] = masks[centres, regions]
    order = np.argsort(regions, kind="stable")
    start = np.searchsorted(regions[order], np.arange(n + 1))
    return touches, start, centres[order], slots[order]
