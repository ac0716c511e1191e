"""Populations through time: level while a figure holds, and straight from one to the next."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from ...core._arrays import BoolArray, FloatArray, IntArray
from ...core._scan import Exposure


@dataclass(frozen=True, eq=False)
class People:
    """The figures of some groups at some dates. A group is one stratum of one region.

    >>> two = People(np.array([0]), np.array([[10.0, 30.0]]), np.array([[0, 0], [4, 4]]))
    >>> (two.counts @ two.days(np.array([0, 2, 4, 5]))).tolist()
    [[30.0, 50.0, 30.0]]
    """

    groups: IntArray  # each as stratum * regions + region
    counts: FloatArray  # (groups, dates)
    spans: IntArray  # (dates, 2) from when and until when each figure holds

    @classmethod
    def of(
        cls,
        group: IntArray,
        date: IntArray,
        amount: FloatArray,
        spans: IntArray,
        gaps_are_zero: bool = False,
    ) -> Self:
        """Add up a long table. A group's missing dates are interpolated between its others."""
        groups, row = np.unique(group, return_inverse=True)
        cell, shape = row * len(spans) + date, (len(groups), len(spans))
        counts = np.bincount(cell, amount, shape[0] * shape[1]).reshape(shape).astype(float)
        known = np.bincount(cell, minlength=counts.size).reshape(shape) > 0
        if not gaps_are_zero and not known.all():
            counts = _filled(counts, known, spans.mean(axis=1))
        return cls(groups, counts, spans)

    @property
    def extent(self) -> IntArray:
        """From the first figure to the last."""
        return np.array([self.spans.min(), max(self.spans.max(), self.spans.min() + 1)])

    def days(self, edges: IntArray) -> sparse.csr_array:
        """Give the (dates, periods) days for which each figure counts."""
        knots = np.maximum.accumulate(self.spans.ravel())
        cuts = np.union1d(edges, knots[(edges[0] < knots) & (knots < edges[-1])])
        middle, length = (cuts[:-1] + cuts[1:]) / 2, np.diff(cuts)
        after = knots.searchsorted(middle)
        left, right = np.maximum(after - 1, 0), np.minimum(after, len(knots) - 1)
        share = np.clip((middle - knots[left]) / np.maximum(knots[right] - knots[left], 1), 0, 1)
        places = np.r_[left, right] // 2, np.tile(edges.searchsorted(middle) - 1, 2)
        amounts = np.r_[length * (1 - share), length * share]
        return sparse.csr_array((amounts, places), shape=(len(self.spans), len(edges) - 1))

    def without(self, group: IntArray, date: IntArray, edges: IntArray) -> Self:
        """Take out some groups, each during one of the spans between ``edges``."""
        counts = self.counts @ self.days(edges) / np.diff(edges)
        known = np.isin(group, self.groups)
        counts[self.groups.searchsorted(group[known]), date[known]] = 0
        return type(self)(self.groups, counts, np.column_stack([edges[:-1], edges[1:]]))

    def exposure(self, strata: int, regions: int, edges: IntArray) -> Exposure:
        (stratum, region), dates = np.divmod(self.groups, regions), len(self.spans)
        places = stratum.repeat(dates), (region[:, None] * dates + np.arange(dates)).ravel()
        people = sparse.csr_array((self.counts.ravel(), places), shape=(strata, regions * dates))
        return Exposure(people, self.days(edges))


def _filled(counts: FloatArray, known: BoolArray, times: FloatArray) -> FloatArray:
    at, last = np.arange(len(times)), len(times) - 1
    left = np.maximum.accumulate(np.where(known, at, -1), axis=1)
    right = np.minimum.accumulate(np.where(known, at, last + 1)[:, ::-1], axis=1)[:, ::-1]
    left, right = np.where(left < 0, right, left), np.where(right > last, left, right)
    share = (times - times[left]) / np.maximum(times[right] - times[left], 0.5)
    low, high = (np.take_along_axis(counts, side, axis=1) for side in (left, right))
    return low + share * (high - low)
