"""Gaussian kernel density as an exact sum, and a rule for its bandwidth."""

import numpy as np
import shapely
from numpy.typing import ArrayLike
from scipy.spatial.distance import cdist

from .._arrays import FloatArray, IntArray, as_points
from .._messages import DataError
from .._work import map_chunks
from .boundary import KERNEL_REACH, Boundary
from .ellipse import Ellipse
from .points import Pattern, compact_blocks
from .window import Window


def kernel_density(
    xy: ArrayLike,
    targets: ArrayLike,
    bandwidth: float,
    *,
    weights: ArrayLike | None = None,
    angle: float = 0.0,
    ratio: float = 1.0,
    window: shapely.Geometry | None = None,
) -> FloatArray:
    """Give the events per unit area at (m, 2) ``targets``, from events at (n, 2) ``xy``.

    The kernel is Gaussian. Its standard deviation is ``bandwidth`` along ``angle`` (degrees
    clockwise from north) and ``ratio · bandwidth`` across. A ``window`` corrects for its edge: each
    value is divided by the kernel's mass inside, and targets outside get NaN. A round, uncorrected
    kernel also takes (n, 3) points, for chord distances.

    >>> kernel_density([[0, 0]], [[0, 0], [1, 0]], 1.0, weights=[2]).round(4).tolist()
    [0.3183, 0.1931]
    """
    dimensions = (2, 3) if window is None else (2,)
    events = Pattern.of(xy, weights, "xy", at_least=0, dimensions=dimensions)
    places = as_points(targets, "targets", events.xy.shape[1:])
    kernel = Ellipse.of_kernel(bandwidth, angle, ratio)
    if window is None:
        return kernel_sums(events, places, kernel)
    area = Window(window)
    area.require(events.xy, "xy")
    inside, density = area.holds(places), np.full(len(places), np.nan)
    density[inside] = kernel_sums(events, places[inside], kernel, area.boundary)
    return density


def kernel_sums(
    events: Pattern, targets: FloatArray, kernel: Ellipse, boundary: Boundary | None = None
) -> FloatArray:
    """Sum the kernels at each target; with a boundary, divide by the mass within it."""
    events, density = events.counting, np.zeros(len(targets))
    if not len(events):
        return density
    origin = events.xy[0]
    scaled = Pattern(kernel.to_circle(events.xy - origin), events.weights)
    places = kernel.to_circle(targets - origin)
    if boundary is not None:
        starts, ends = (kernel.to_circle(xy - origin) for xy in (boundary.starts, boundary.ends))
        distinct = (starts != ends).any(axis=1)
        boundary = Boundary(starts[distinct], ends[distinct])
    # A small job keeps the far tails too, which matter to whoever takes the logarithm.
    reach = KERNEL_REACH if len(events) * len(targets) > 20_000_000 else 40.0

    def add_up(_: None, rows: IntArray) -> FloatArray:
        near = scaled.around(places[rows], reach)
        terms = cdist(places[rows], scaled.xy[near], "sqeuclidean")
        terms *= -0.5
        sums = np.exp(terms, out=terms) @ scaled.weights[near]
        return sums if boundary is None else sums / boundary.kernel_shares(places[rows])

    blocks = compact_blocks(places, len(events) + len(boundary or ()))
    for rows, sums in zip(blocks, map_chunks(add_up, None, blocks), strict=True):
        density[rows] = sums
    return density / (2 * np.pi * kernel.along * kernel.across)


def default_bandwidth(xy: ArrayLike, *, weights: ArrayLike | None = None) -> float:
    """Give Scott's rule for (n, 2) events: their spread times n^(-1/6).

    The spread is the geometric mean of the standard deviations of x and y. With weights, n is the
    effective number (Σw)² / Σw².

    >>> round(default_bandwidth([[0, 0], [0, 2], [2, 0], [2, 2]]), 3)
    0.916
    """
    events = Pattern.of(xy, weights, "xy", at_least=2).counting
    variances = np.cov((events.xy - events.xy[0]).T, aweights=events.weights).diagonal()
    if not variances.max() > 0:
        raise DataError("All events lie at one location, so no rule applies. Set the bandwidth.")
    on_a_line = variances.min() < 1e-12 * variances.max()
    spread = np.sqrt(variances.max() if on_a_line else np.sqrt(variances).prod())
    return float(spread * (events.weights.sum() ** 2 / (events.weights**2).sum()) ** (-1 / 6))
