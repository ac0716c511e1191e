"""The variogram of the areas, each taken as one point within it."""

from typing import NamedTuple

import numpy as np

from ...core._arrays import FloatArray, IntArray
from ...core._messages import DataError
from ...core._variogram.empirical import Binner, EmpiricalVariogram, pair_up
from ...core._variogram.pairs import largest_distance
from .._live.derived import derived
from .._settings import Number
from .selection import SelectionState


class Known(NamedTuple):
    """The rows that have a value and a place, with where `core` measures them."""

    rows: IntArray
    positions: FloatArray
    z: FloatArray


class BinState(SelectionState):
    cutoff = Number(positive=True, help="Pairs farther apart than this are left out.")
    width = Number(positive=True, help="The span of distances that each bin averages.")
    seed = Number(0, least=0, whole=True, help="The same seed gives the same random results.")

    def _known_among(self, values: FloatArray) -> Known:
        rows = np.flatnonzero(~np.isnan(values))
        return Known(rows, self._frame.positions(self._xy[rows]), values[rows])

    @derived("_values")
    def _known(self) -> Known:
        return self._known_among(self._values)

    @derived("_known")
    def max_distance(self) -> float:
        """The largest distance between two of the rows that are analysed."""
        positions = self._known.positions
        if not np.ptp(positions, axis=0).any():
            raise DataError("The rows with a value lie at one location. Choose more groups.")
        return largest_distance(positions)

    @derived("cutoff", "width", "max_distance")
    def _bins(self) -> tuple[float, float, str]:
        cutoff = min(self.cutoff or self.max_distance / 2, self.max_distance)
        return cutoff, self.width or cutoff / 15, "width"

    @derived("_bins")
    def _cutoff(self) -> float:
        return self._bins[0]

    @derived("_bins")
    def _width(self) -> float:
        return self._bins[1]

    @derived("_known", "max_distance")
    def _binner(self) -> Binner:
        reach = self.max_distance
        return Binner(pair_up(self._known.positions, self._known.z), reach)

    @derived("_binner", "_bins")
    def empirical(self) -> EmpiricalVariogram:
        """The binned variogram of the variable."""
        return self._binner.bins(*self._bins)
