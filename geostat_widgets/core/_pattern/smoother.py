"""Kernel density on a lattice: bin the events once, then filter for each bandwidth.

Events are spread with cubic B-splines, whose blur is the same wherever in its cell an event lies,
so the filter can take it out again.
"""

from functools import cached_property

import numpy as np
from scipy import fft

from .._arrays import BoolArray, FloatArray
from .._messages import DataError, number
from .boundary import Boundary
from .density import kernel_sums
from .ellipse import Ellipse
from .points import Pattern

FINEST = 1.5
"""The narrowest kernel that is filtered, in cells. A narrower one needs a finer lattice."""
_MOST_REFINED = 600_000
_MARGIN = 3
_TAIL = 6.0
"""Standard deviations of the kernel that are kept, in space and in frequency."""


class Smoother:
    """The density of events at the centres of the square cells that ``inside`` marks.

    ``origin`` is the centre of the south-western cell, and ``inside`` is (rows, columns). The
    lattice must cover the events and the boundary.
    """

    def __init__(
        self,
        events: Pattern,
        boundary: Boundary,
        origin: FloatArray,
        step: float,
        inside: BoolArray,
    ) -> None:
        self._events, self._boundary = events.counting, boundary
        self._origin, self._step, self._inside = origin, step, inside
        self._counts = self._spread(self._in_cells(self._events.xy), self._events.weights)

    def density(self, kernel: Ellipse, corrected: bool) -> FloatArray:
        """Give the events per unit area in the cells in use, row by row."""
        longest = self._step * max(self._inside.shape)
        if max(kernel.along, kernel.across) > longest:
            raise DataError(
                f"The kernel is wider than the whole window ({number(longest)}), so the map would "
                "be flat. Choose a smaller bandwidth."
            )
        width = min(kernel.along, kernel.across) / self._step
        if FINEST / 3 <= width < FINEST and self._inside.size <= _MOST_REFINED:
            return self._refined.density(kernel, corrected)
        if width < FINEST:
            centres = self._origin + self._step * np.argwhere(self._inside)[:, ::-1]
            return kernel_sums(self._events, centres, kernel, self._boundary if corrected else None)
        covariance = kernel.covariance / self._step**2
        density = np.maximum(self._filter(self._counts, covariance, 4), 0) / self._step**2
        return density / self._filter(self._cover, covariance, 3) if corrected else density

    @cached_property
    def _refined(self) -> "Smoother":
        """The same on 3 x 3 cells for each, whose middle ones are in use."""
        inside = np.zeros(np.multiply(self._inside.shape, 3), dtype=bool)
        inside[1::3, 1::3] = self._inside
        step = self._step / 3
        return Smoother(self._events, self._boundary, self._origin - step, step, inside)

    def _in_cells(self, xy: FloatArray) -> FloatArray:
        return (xy - self._origin) / self._step + _MARGIN

    def _spread(self, places: FloatArray, weights: FloatArray) -> FloatArray:
        """Share each weight among the 4 x 4 nodes around its place."""
        rows, columns = np.add(self._inside.shape, 2 * _MARGIN)
        cell = np.floor(places).astype(np.int64)
        t = (places - cell).T
        u = 1 - t
        shares = [u**3 / 6, 2 / 3 - t * t * (1 - t / 2), 2 / 3 - u * u * (1 - u / 2), t**3 / 6]
        corner, grid = (cell[:, 1] - 1) * columns + cell[:, 0] - 1, np.zeros(rows * columns)
        for up, (_, in_row) in enumerate(shares):
            for right, (in_column, _) in enumerate(shares):
                np.add.at(grid, corner + up * columns + right, weights * in_row * in_column)
        return grid.reshape(rows, columns)

    @cached_property
    def _cover(self) -> FloatArray:
        """The window, spread like the events, but by a spline of one degree less along x.

        A mask of whole cells would misplace the edge by up to half a cell. This adds up, from west
        to east, where the boundary enters and leaves each row.
        """
        starts, ends = self._in_cells(self._boundary.starts), self._in_cells(self._boundary.ends)
        pieces = np.ceil(8 * self._boundary.lengths / self._step).astype(np.int64)
        edge = np.repeat(np.arange(len(pieces)), pieces)
        along = np.arange(len(edge)) - (np.cumsum(pieces) - pieces)[edge] + 0.5
        strides = ((ends - starts) / pieces[:, None])[edge]
        middles = starts[edge] + along[:, None] * strides
        return np.cumsum(self._spread(middles + np.array([0.5, 0]), -strides[:, 1]), axis=1)

    def _filter(self, grid: FloatArray, covariance: FloatArray, order_in_x: int) -> FloatArray:
        """Convolve with a Gaussian, and undo the splines' blur."""
        (xx, xy), (_, yy) = covariance
        height = fft.next_fast_len(len(grid) + int(_TAIL * np.sqrt(yy)))
        width = fft.next_fast_len(grid.shape[1] + int(_TAIL * np.sqrt(xx)), real=True)
        # A wide kernel needs much padding but passes few frequencies, so each costs about the same.
        u, v = 2 * np.pi * fft.rfftfreq(width), 2 * np.pi * fft.fftfreq(height)[:, None]
        u = u[u * np.sqrt(xx - xy * xy / yy) <= _TAIL]
        gain = np.exp(-0.5 * np.minimum(xx * u * u + 2 * xy * u * v + yy * v * v, 200))
        gain /= np.sinc(u / (2 * np.pi)) ** order_in_x * np.sinc(v / (2 * np.pi)) ** 4
        spectrum = fft.fft(fft.rfft(grid, width)[:, : len(u)], height, axis=0) * gain
        rows, columns = self._inside.shape
        by_row = fft.ifft(spectrum, axis=0, overwrite_x=True)[_MARGIN : _MARGIN + rows]
        return fft.irfft(by_row, width)[:, _MARGIN : _MARGIN + columns][self._inside]
