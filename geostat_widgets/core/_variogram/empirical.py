"""The empirical variogram: pairs averaged in bins of distance."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import FloatArray, IntArray, as_choice, as_columns, as_points, as_positive, as_values
from .._brief import briefly
from .._messages import DataError, number
from .._vocabulary import knows_peers
from .pairs import EDGE_SLACK, Pairing, PairSums, largest_distance, sum_pairs

ESTIMATORS = ("matheron", "cressie")
BINNINGS = ("width", "count")
_MOST_BINS = 100_000
_FINE_BINS = 10_000


@briefly()
@dataclass(frozen=True, eq=False)
class EmpiricalVariogram:
    """The bins that hold pairs: mean distance, semivariance, number of pairs, and edges."""

    lag: FloatArray
    gamma: FloatArray
    count: IntArray
    lower: FloatArray = field(kw_only=True, repr=False)
    upper: FloatArray = field(kw_only=True, repr=False)
    direction: float | None = field(default=None, kw_only=True)


@knows_peers
def empirical_variogram(
    xy: ArrayLike,
    z: ArrayLike,
    *,
    cutoff: float | None = None,
    width: float | None = None,
    direction: float | None = None,
    tolerance: float = 22.5,
    estimator: str = "matheron",
    drift: ArrayLike | None = None,
    second: ArrayLike | None = None,
    binning: str = "width",
) -> EmpiricalVariogram:
    """Average half the squared differences of all pairs, by distance.

    ``xy`` is (n, 2) or (n, 3), ``z`` and ``second`` are (n,), ``drift`` is (n, p). Bins are
    (0, width], (width, 2 width], … up to ``cutoff``, by default 15 up to half the largest
    distance. ``binning="count"`` gives as many bins, with equal numbers of pairs.

    >>> bins = empirical_variogram([[0, 0], [1, 0], [2, 0]], [1, 2, 5], cutoff=2, width=1)
    >>> bins.gamma.tolist(), bins.count.tolist()
    ([2.5, 8.0], [2, 1])
    """
    pairing = pair_up(xy, z, direction, tolerance, estimator, drift, second)
    as_choice(binning, "binning", BINNINGS)
    if cutoff is None:
        cutoff = largest_distance(pairing.xy) / 2
        if cutoff == 0:
            raise DataError("All samples lie at one location, so there are no distances to bin.")
    cutoff = as_positive(cutoff, "cutoff")
    width = as_positive(cutoff / 15 if width is None else width, "width")
    if binning == "count":
        return Binner(pairing, cutoff).bins(cutoff, width, binning)
    edges = bin_edges(cutoff, width)
    return _estimate(pairing, sum_pairs(pairing, width, edges[-1:], cutoff), edges)


def pair_up(
    xy: ArrayLike,
    z: ArrayLike,
    direction: float | None = None,
    tolerance: float = 22.5,
    estimator: str = "matheron",
    drift: ArrayLike | None = None,
    second: ArrayLike | None = None,
) -> Pairing:
    """Check the arguments that say which pairs count and how, and remove the drift."""
    points = as_points(xy)
    if len(points) < 2:
        raise DataError(f"A variogram needs at least two samples, not {len(points)}.")
    values = [as_values(z, "z", len(points))]
    robust = as_choice(estimator, "estimator", ESTIMATORS) == "cressie"
    if second is not None:
        if robust:
            raise DataError("A cross variogram has no Cressie estimator. Use 'matheron'.")
        values.append(as_values(second, "second", len(points)))
    if drift is not None:
        columns = as_columns(drift, "drift", len(points))
        values = [without_drift(column, columns) for column in values]
    pairing = Pairing(points, values[0], values[-1], robust)
    return pairing if direction is None else pairing.facing(direction, tolerance)


def without_drift(z: FloatArray, drift: FloatArray) -> FloatArray:
    """Give the residuals of a least squares fit on an intercept and the drift's columns."""
    centred = drift - drift.mean(axis=0)
    centred /= np.where(centred.std(axis=0) > 0, centred.std(axis=0), 1.0)
    z = z - z.mean()
    return z - centred @ np.linalg.lstsq(centred, z, rcond=1e-10)[0]


def bin_edges(cutoff: float, width: float) -> FloatArray:
    """Give the upper edges of bins of one width; the last ends at the cutoff."""
    bins = np.ceil(cutoff / width / EDGE_SLACK)
    if bins > _MOST_BINS:
        raise DataError(
            f"A width of {number(width)} makes {number(bins)} bins up to the cutoff. Widen them."
        )
    return np.append(width * np.arange(1, bins), cutoff)


def round_step(length: float) -> float:
    """Round up to 1, 2 or 5 times a power of ten.

    >>> round_step(3.2), round_step(0.02)
    (5.0, 0.02)
    """
    power = 10.0 ** np.floor(np.log10(length))
    return next(float(f"{k * power:.1g}") for k in (1, 2, 5, 10) if k * power * 1.000001 >= length)


def distance_step(reach: float) -> float:
    """Give the step on whose multiples a `Binner` of this reach needs no new pass."""
    return round_step(reach / _FINE_BINS)


class Binner:
    """Bins one set of pairs again and again, always exactly, and mostly without a new pass.

    ``reach`` is the largest cutoff to be ready for.
    """

    def __init__(self, pairing: Pairing, reach: float) -> None:
        self._pairing = pairing
        self._reach = reach
        self._step = distance_step(reach)
        self._sums: PairSums | None = None
        self._last: tuple[tuple[float, float, str], EmpiricalVariogram] | None = None

    def bins(self, cutoff: float, width: float, binning: str = "width") -> EmpiricalVariogram:
        # The chart and the fit ask for the same bins.
        asked, last = (cutoff, width, binning), self._last
        if last is None or last[0] != asked:
            last = self._last = asked, self._bin(*asked)
        return last[1]

    def _bin(self, cutoff: float, width: float, binning: str) -> EmpiricalVariogram:
        edges = bin_edges(min(cutoff, self._reach), width)
        if binning == "count":
            sums = self._resolving(edges[-1:], self._step)
            edges = sums.equal_count_edges(edges[-1], len(edges))
        else:
            sums = self._resolving(edges, width)
        return _estimate(self._pairing, sums, edges)

    def _resolving(self, edges: FloatArray, width: float) -> PairSums:
        sums = self._sums
        if sums is None or not sums.resolves(edges):
            # Marks at all multiples of this width keep the next cutoff instant too.
            extra = np.union1d(edges[-1:], bin_edges(self._reach, max(width, self._step))[:-1])
            sums = sum_pairs(self._pairing, self._step, extra, self._reach)
            self._sums = sums
        if not sums.resolves(edges):
            sums = sum_pairs(self._pairing, width, edges[-1:], edges[-1])
        return sums


def _estimate(pairing: Pairing, sums: PairSums, edges: FloatArray) -> EmpiricalVariogram:
    totals = sums.binned(edges)
    filled = totals[:, 0] > 0
    count, distance, term = totals[filled].T
    if pairing.robust:
        gamma = (term / count) ** 4 / (2 * (0.457 + 0.494 / count))
    else:
        gamma = term / (2 * count)
    return EmpiricalVariogram(
        distance / count,
        gamma,
        count.astype(np.int64),
        lower=np.append(0.0, edges[:-1])[filled],
        upper=edges[filled],
        direction=pairing.direction,
    )
