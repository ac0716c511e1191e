"""What is odd about a survey: a stray place, a wild value, bearings that pass north."""

import numpy as np
from scipy.spatial import KDTree
from scipy.special import stdtrit

from ._arrays import FloatArray, IntArray
from ._locations import Locations
from ._transforms import skewness

_NONE = np.empty(0, dtype=np.int64)
_MOST_ODD = 3
_STRAY = 5
"""A stray place is this many times as far from the middle as any other."""
_WILD_LEVEL = 0.002
_STRONG_SKEW = 1.5


def stray_places(points: FloatArray) -> IntArray:
    """Find the rows at a few places that lie far from all the others.

    >>> stray_places(np.array([[k % 4, k // 4] for k in range(12)] + [[90, 90]])).tolist()
    [12]
    """
    if len(points) < 8:
        return _NONE
    places = Locations.of(points)
    radius = np.linalg.norm(places.points - np.median(places.points, axis=0), axis=1)
    order = np.argsort(-radius)
    for count in range(min(_MOST_ODD + len(order) // 500, len(order) // 8), 0, -1):
        if radius[order[count - 1]] > _STRAY * radius[order[count]]:
            return np.flatnonzero(np.isin(places.of_row, order[:count]))
    return _NONE


def nearest_others(points: FloatArray, count: int = 7) -> IntArray:
    """Give the (n, count) rows nearest to each row."""
    count = min(count, len(points) - 1)
    found = KDTree(points, balanced_tree=False).query(points, count + 1)[1]
    # At a shared location a row need not come first among its own neighbours.
    return np.where(found[:, 1:] == np.arange(len(points))[:, None], found[:, :1], found[:, 1:])


def wild_values(points: FloatArray, z: FloatArray, near: IntArray) -> IntArray:
    """Find up to three values that differ from their neighbours far more than all others do.

    The top of a long tail is none: it would not stand out on a log scale.
    """
    if len(z) < 8 or len(np.unique(z)) < 4:
        return _NONE
    offset = _offsets(z, near)
    order = np.argsort(-offset)
    for count in range(min(_MOST_ODD, len(z) // 8), 0, -1):
        odd, rest = order[:count], order[count:]
        limit = -stdtrit(len(rest) // 2, _WILD_LEVEL / 2 / len(z))
        if offset[odd].min() <= max(2 * offset[rest[0]], limit * _size(offset[rest])):
            continue
        if z.min() >= 0 and z[rest].any() and (z[odd] > np.median(z[near[odd]], axis=1)).all():
            shift = 0 if z.min() > 0 else np.median(z[z > 0]) / 2
            logs = _offsets(np.log(z + shift), near)
            # Among many zeros, any large value stands out.
            usual = _size(logs[rest][(logs[rest] > 0) | (shift == 0)])
            tail = skewness(z[rest]) > 0.5 if np.ptp(z[rest]) else False
            if tail and logs[odd].min() <= max(0.8 * limit * usual, logs[rest].max()):
                continue
        size = _size(offset[rest])
        allowed = np.clip(size * _remoteness(points, near)[odd], size, max(size, 2 * z[rest].std()))
        # On a steep slope, or between two lines, the neighbours differ among themselves.
        others = np.where(np.isin(near[odd], odd), np.nan, z[near[odd]])
        beyond = np.maximum(z[odd] - np.nanmax(others, axis=1), np.nanmin(others, axis=1) - z[odd])
        if ((offset[odd] > limit * allowed) & (beyond > offset[odd] / 2)).all():
            return np.sort(odd)
    return _NONE


def _remoteness(points: FloatArray, near: IntArray) -> FloatArray:
    """Give each sample's distance to its neighbours, as a multiple of the usual one."""
    gaps = np.linalg.norm(points[near] - points[:, None], axis=2).mean(axis=1)
    return gaps / (np.median(gaps) or 1.0)


def _offsets(z: FloatArray, near: IntArray) -> FloatArray:
    return np.abs(z - np.median(z[near], axis=1))


def _size(offsets: FloatArray) -> float:
    return float(np.sqrt(np.mean(offsets**2))) if len(offsets) else 0.0


def cure_for_skew(z: FloatArray) -> str | None:
    """Name the plainest transform that takes a strong skew away, or None if there is no such skew.

    >>> cure_for_skew(np.exp(np.linspace(-3, 3, 50) ** 3 / 9)), cure_for_skew(np.arange(50.0))
    ('log', None)
    """
    if len(z) < 10 or len(np.unique(z)) < 4:
        return None
    # Few samples of a normal variable are skewed by chance.
    if abs(skewness(z)) < max(_STRONG_SKEW, 3 * np.sqrt(6 / len(z))):
        return None
    if z.min() > 0 and abs(skewness(np.log(z))) < _STRONG_SKEW:
        return "log"
    # Where most values are 0, normal scores would be skewed too, and the map 0 nearly everywhere.
    if z.min() >= 0 and (np.median(z) == 0 or abs(skewness(np.sqrt(z))) < _STRONG_SKEW):
        return "sqrt"
    return "normal"


def declustered_skewness(xy: FloatArray, z: FloatArray) -> float:
    """Let each cell of a grid count alike. A dense cluster is a heap of values, and no skew."""
    side = np.ptp(xy, axis=0).max() / np.sqrt(len(z))
    cell = Locations.of(np.floor((xy - xy.min(axis=0)) / side)).of_row
    weights = 1 / np.bincount(cell)[cell]
    z = z - np.average(z, weights=weights)
    return float(np.average(z**3, weights=weights) / np.average(z**2, weights=weights) ** 1.5)


def likeness(z: FloatArray, near: IntArray) -> float:
    """Give the correlation of each value with its nearest neighbour's, in standard errors."""
    ranks = np.searchsorted(np.sort(z), z) + np.searchsorted(np.sort(z), z, side="right")
    return float(np.corrcoef(ranks, ranks[near[:, 0]])[0, 1] * np.sqrt(len(z) / 1.6))


def turn_share(bearings: FloatArray, near: IntArray) -> float:
    """Give the share of neighbours that are nearer the other way round the compass."""
    return float(np.mean(np.abs(bearings[:, None] - bearings[near[:, :3]]) > 180))


def behaves_as_bearing(z: FloatArray, near: IntArray) -> bool:
    """Tell whether values near 0 lie beside values near 360, as no other variable's do."""
    if len(z) < 20 or not (0 <= z.min() < 20 and 340 < z.max() <= 360):
        return False
    apart = np.abs(z[:, None] - z[near[:, :3]])
    return (apart > 300).sum() > max(5, 3 * ((apart > 120) & (apart <= 300)).sum())


def unwrapped(bearings: FloatArray) -> FloatArray:
    """Cut the compass in the widest gap between the bearings, and not at north.

    >>> unwrapped(np.array([350.0, 0, 15])).tolist()
    [-10.0, 0.0, 15.0]
    """
    turned = bearings % 360
    known = np.sort(turned[np.isfinite(turned)])
    if not len(known):
        return turned
    widest = np.diff(known, append=known[0] + 360).argmax()
    return np.where(turned > known[widest], turned - 360, turned)
