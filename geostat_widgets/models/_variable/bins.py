"""The variogram of the areas, each taken as one point within it."""

import numpy as np

from ...core._messages import DataError
from ...core._variogram import Binner, EmpiricalVariogram, largest_distance, pair_up
from .._live import Part, derived
from .._settings import Number
from .rates import Rates
from .variable import Known, Variable


class Binning(Part):
    variable: Variable
    rates: Rates

    cutoff = Number(None, positive=True, help="Pairs farther apart than this are left out.")
    width = Number(None, positive=True, help="The span of distances that each bin averages.")

    @property
    def known(self) -> Known:
        """The rows to pair up."""
        return self.rates.known

    @derived
    def max_distance(self) -> float:
        """The largest distance between two of the rows that are analysed."""
        positions = self.known.positions
        if not np.ptp(positions, axis=0).any():
            raise DataError("The rows with a value lie at one location. Choose more groups.")
        return largest_distance(positions)

    @derived
    def used_cutoff(self) -> float:
        return min(self.cutoff or self.max_distance / 2, self.max_distance)

    @derived
    def used_width(self) -> float:
        return self.width or self.used_cutoff / 15

    @derived
    def _binner(self) -> Binner:
        reach = self.max_distance
        return Binner(pair_up(self.known.positions, self.known.z), reach)

    @derived
    def empirical(self) -> EmpiricalVariogram:
        """The binned variogram of the variable."""
        return self.plain_bins()

    def plain_bins(self) -> EmpiricalVariogram:
        return self._binner.bins(self.used_cutoff, self.used_width, "width")
