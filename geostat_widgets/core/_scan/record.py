"""Cases by region, period and stratum, and what is expected of them if nothing clusters."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy import sparse

from .._arrays import FloatArray, IntArray


class Cells(NamedTuple):
    """A long table of amounts. Entries of one cell add up."""

    region: IntArray
    period: IntArray
    stratum: IntArray
    amount: FloatArray

    @classmethod
    def of(cls, amounts: FloatArray) -> "Cells":
        """List (regions, periods) amounts of one stratum."""
        region, period = np.nonzero(amounts)
        return cls(region, period, np.zeros_like(region), amounts[region, period])


class Exposure(NamedTuple):
    """Person-time, as the people at some dates times the days that each date stands for."""

    people: sparse.csr_array  # (strata, regions * dates)
    days: sparse.csr_array  # (dates, periods)

    @classmethod
    def of(cls, amounts: FloatArray) -> "Exposure":
        """Take (regions, periods) amounts as they are, or such a table for each stratum."""
        regions, periods = amounts.shape[-2:]
        each = sparse.eye_array(periods, format="csr")
        return cls(sparse.csr_array(amounts.reshape(-1, regions * periods)), each)

    def weighed(self, rates: FloatArray) -> FloatArray:
        """Give the (regions, periods) sums of person-time, each stratum's times its rate."""
        return np.ascontiguousarray(
            (rates @ self.people).reshape(-1, self.days.shape[0]) @ self.days
        )

    def by_stratum(self) -> FloatArray:
        days = self.days.sum(axis=1)
        return self.people @ np.tile(days, self.people.shape[1] // len(days))


@dataclass(frozen=True, eq=False)
class Record:
    """With no ``exposure``, the cases' own margins say what to expect: the permutation model.

    >>> Record((2, 2), Cells.of(np.array([[3.0, 1.0], [1.0, 3.0]]))).expected.tolist()
    [[2.0, 2.0], [2.0, 2.0]]
    """

    shape: tuple[int, int]  # regions, periods
    cells: Cells
    exposure: Exposure | None = None
    is_binomial: bool = False  # if so, the exposure counts people, each a case or not

    def _summed(self, rows: IntArray, columns: IntArray, shape: tuple[int, int]) -> FloatArray:
        flat = np.bincount(rows * shape[1] + columns, self.cells.amount, shape[0] * shape[1])
        return flat.astype(float).reshape(shape)

    @cached_property
    def cases(self) -> FloatArray:
        return self._summed(self.cells.region, self.cells.period, self.shape)

    @cached_property
    def total(self) -> float:
        return float(self.cells.amount.sum())

    @cached_property
    def margins(self) -> tuple[FloatArray, FloatArray]:
        """The cases of each stratum by region, and by period."""
        cells, (regions, periods) = self.cells, self.shape
        strata = int(cells.stratum.max(initial=0)) + 1
        by_region = self._summed(cells.stratum, cells.region, (strata, regions))
        return by_region, self._summed(cells.stratum, cells.period, (strata, periods))

    @cached_property
    def person_time(self) -> FloatArray:
        """Of all strata together; in the permutation model, 1 everywhere."""
        if self.exposure is None:
            return np.ones(self.shape)
        return self.exposure.weighed(np.ones(self.exposure.people.shape[0]))

    @cached_property
    def expected(self) -> FloatArray:
        """By indirect standardisation: each stratum has its overall rate everywhere."""
        if self.exposure is None:
            by_region, by_period = self.margins
            return by_region.T @ (by_period / np.maximum(by_period.sum(1, keepdims=True), 1e-300))
        lived = self.exposure.by_stratum()
        cases = np.bincount(self.cells.stratum, self.cells.amount, len(lived))
        return self.exposure.weighed(np.divide(cases, lived, np.zeros(len(lived)), where=lived > 0))

    @property
    def baseline(self) -> FloatArray:
        """What sizes each region: its expected cases, or with no cases at all its people."""
        return (self.expected if self.total else self.person_time).sum(axis=1)

    @property
    def people(self) -> float:
        return float(self.person_time.sum()) if self.is_binomial else np.inf

    def until(self, periods: int) -> Self:
        """Keep what was known after the first so many periods."""
        known, exposure = self.cells.period < periods, self.exposure
        return replace(
            self,
            shape=(self.shape[0], periods),
            cells=Cells._make(column[known] for column in self.cells),
            exposure=exposure and exposure._replace(days=exposure.days[:, :periods]),
        )
