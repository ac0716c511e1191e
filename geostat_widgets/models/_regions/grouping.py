"""Rows of the data on one side, the regions that they make up on the other."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy import sparse

from ...core._arrays import FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class Grouping:
    """`core` numbers the regions from 0, in the order of their first rows in the data."""

    rows: IntArray  # that take part
    region: IntArray  # of each of them
    length: int

    @classmethod
    def by(cls, places: IntArray, rows: Iterable[int]) -> Self:
        """Make one region of the ``rows`` that have the same number in ``places``."""
        taken = np.fromiter(rows, np.int64)
        return cls(taken, np.unique(places[taken], return_inverse=True)[1], len(places))

    @cached_property
    def leads(self) -> IntArray:
        """The first row of each region."""
        return self.rows[np.unique(self.region, return_index=True)[1]]

    @cached_property
    def sizes(self) -> IntArray:
        """The number of rows in each region."""
        return np.bincount(self.region)

    def totals(self, values: FloatArray) -> FloatArray:
        """Add up, by region, values of the rows that take part."""
        return np.bincount(self.region, values).astype(float)

    def by_row(self, values: Any, fill: Any = np.nan) -> np.ndarray:
        """Lay values of the rows that take part out over all rows of the data."""
        everywhere = np.full(self.length, fill)
        everywhere[self.rows] = values
        return everywhere

    def spread(self, values: Any, fill: Any = np.nan) -> np.ndarray:
        """Give each row of the data its region's value."""
        return self.by_row(np.asarray(values)[self.region], fill)

    def on_leads(self, amounts: Any, fill: Any = np.nan) -> np.ndarray:
        """Give a region's amount to its first row and 0 to the others, which keeps the sum."""
        everywhere = self.by_row(0, fill)
        everywhere[self.leads] = amounts
        return everywhere

    def rows_of(self, regions: Any) -> IntArray:
        return self.rows[np.isin(self.region, regions)]

    def regions_of(self, rows: Any) -> IntArray:
        return np.unique(self.region[np.isin(self.rows, rows)])

    def links(self, of_rows: sparse.csr_array) -> sparse.csr_array:
        """Link the regions of which any rows are linked."""
        shape = self.length, len(self.leads)
        member = sparse.csr_array((np.ones(len(self.rows)), (self.rows, self.region)), shape=shape)
        return sparse.csr_array(member.T @ abs(of_rows) @ member)
