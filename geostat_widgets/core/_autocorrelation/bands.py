"""Moran's I and the covariance by distance, in the bins of the variogram."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from .._arrays import FloatArray, IntArray, as_points, as_positive
from .._messages import DataError, number
from .._variogram import EDGE_SLACK, SORTABLE, all_pairs, bin_edges, largest_distance
from .inference import normal_p, z_scores
from .inputs import as_variable, standard_scores
from .moments import Links

_MOST_BANDS = 200


@dataclass(frozen=True, eq=False)
class Correlogram:
    """The bands that hold pairs: mean distance, edges, number of pairs, and the statistics.

    ``moran`` is Moran's I with a weight of 1 for each pair of the band; ``variance``, ``z_score``
    and the two-sided ``p_value`` are under randomization. ``covariance`` is the covariogram, in
    the units of z squared, which at distance 0 is ``sample_variance``.
    """

    lag: FloatArray
    lower: FloatArray
    upper: FloatArray
    count: IntArray
    moran: FloatArray
    expected: float
    variance: FloatArray
    z_score: FloatArray
    p_value: FloatArray
    covariance: FloatArray
    sample_variance: float

    def envelope(self, alpha: float = 0.05) -> tuple[FloatArray, FloatArray]:
        """Give the limits that chance would pass in a share ``alpha`` of maps, band by band."""
        reach = -ndtri(alpha / 2) * np.sqrt(self.variance)
        return self.expected - reach, self.expected + reach


def correlogram(
    xy: ArrayLike, z: ArrayLike, *, cutoff: float | None = None, width: float | None = None
) -> Correlogram:
    """Measure how alike values are in each band of distance.

    ``xy`` is (n, 2) or (n, 3) and ``z`` is (n,). The bands are those of `empirical_variogram`, so
    pairs at one location are in none. Memory grows with n times the number of bands.

    >>> bands = correlogram([[0, 0], [1, 0], [2, 0], [3, 0]], [1, 2, 3, 4], cutoff=2, width=1)
    >>> bands.moran.round(3).tolist(), bands.count.tolist()
    ([0.333, -0.6], [3, 2])
    """
    points = as_points(xy)
    values = as_variable(z, len(points))
    if not np.ptp(points, axis=0).any():
        raise DataError("All samples lie at one location, so a correlogram has no distances.")
    cutoff = as_positive(largest_distance(points) / 2 if cutoff is None else cutoff, "cutoff")
    width = as_positive(cutoff / 15 if width is None else width, "width")
    edges = bin_edges(cutoff, width)
    if len(edges) > _MOST_BANDS:
        raise DataError(
            f"A correlogram has at most {_MOST_BANDS} bands. Use a width of at least "
            f"{number(1.005 * cutoff / _MOST_BANDS)}, or a shorter cutoff."
        )
    d = standard_scores(values)
    if len(d) <= SORTABLE:
        degrees, totals = _band_totals(points, d, edges)
    else:
        from .band_kernel import band_totals

        degrees, totals = band_totals(points, d, edges)

    filled = degrees.any(axis=1)
    count = degrees[filled].sum(axis=1) // 2
    lag, moran = totals[:, filled] / count
    bands = (Links(2.0 * row, 2.0 * row.sum()) for row in degrees[filled])
    variance = np.array([band.shuffled_variance(d, 1, 0 * d) / band.s0**2 for band in bands])
    expected = -1 / (len(d) - 1)
    z_score = z_scores(moran - expected, variance)
    spread = float(values.var())
    return Correlogram(
        lag=lag,
        lower=np.append(0.0, edges[:-1])[filled],
        upper=edges[filled],
        count=count,
        moran=moran,
        expected=expected,
        variance=variance,
        z_score=z_score,
        p_value=normal_p(z_score),
        covariance=moran * spread,
        sample_variance=spread,
    )


def _band_totals(xy: FloatArray, d: FloatArray, edges: FloatArray) -> tuple[IntArray, FloatArray]:
    """Give each point's partners, (bands, n), and the (2, bands) sums of distance and d_i d_j."""
    n, limits = len(d), np.append(0.0, edges * EDGE_SLACK)
    cells = len(limits) + 1
    degrees, totals = np.zeros(cells * n, np.int64), np.zeros((2, cells))
    for i, j in all_pairs(n):
        distance = np.sqrt(sum((axis[i] - axis[j]) ** 2 for axis in xy.T))
        cell = np.searchsorted(limits, distance)
        for end in i, j:
            degrees += np.bincount(cell * n + end, minlength=cells * n)
        totals += [np.bincount(cell, term, cells) for term in (distance, d[i] * d[j])]
    return degrees.reshape(cells, n)[1:-1], totals[:, 1:-1]
