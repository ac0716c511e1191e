"""What is selected on the map or in a chart, and what follows from it."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from ...core._arrays import IntArray
from ...core._variogram.cloud import VariogramCloud, VariogramMap, variogram_cloud, variogram_map
from ...core._variogram.pairs import EDGE_SLACK
from .._live.derived import derived
from .._settings import Number, Numbers, Row, Rows
from .validation import ValidationState

SELECTIONS = ("selected_sample", "selected_pair", "selected_bin", "brush", "selected_point")
_MOST_CLOUD_PAIRS = 500_000


class SelectionState(ValidationState):
    selected_sample = Row(help="The row of the clicked sample.")
    selected_pair = Rows(help="The two rows of the clicked point of the cloud.")
    selected_bin = Number(least=0, whole=True, help="The position of the clicked bin.")
    brush = Numbers(length=4, help="A part of the cloud: distance from, to, semivariance from, to.")

    def _follow(self, changed: set[str]) -> dict[str, Any]:
        follow = super()._follow(changed)
        if any(getattr(self, name) is not None for name in changed.intersection(SELECTIONS)):
            follow |= dict.fromkeys(SELECTIONS)
        if changed & {"value", "transform"}:
            follow["brush"] = None
        return follow

    @derived(*SELECTIONS)
    def _has_selection(self) -> bool:
        return any(getattr(self, name) is not None for name in SELECTIONS)

    def clear_selection(self) -> None:
        self.update(**dict.fromkeys(SELECTIONS))

    def exclude(self, rows: int | Iterable[int]) -> None:
        """Leave rows out of everything, by position."""
        self.excluded = [*self.excluded, *(rows if isinstance(rows, Iterable) else [rows])]

    def restore(self, rows: int | Iterable[int] | None = None) -> None:
        """Bring back some excluded rows, or all."""
        back = self.excluded if rows is None else rows if isinstance(rows, Iterable) else [rows]
        self.excluded = sorted(set(self.excluded).difference(back))

    def _rows_at(self, row: int) -> list[int]:
        """Give all rows at the location of one: a station's days, or a repeated sample."""
        return list(np.flatnonzero((self._xy == self._xy[row]).all(axis=1)))

    @derived("_samples", "trend", "max_distance", "seed")
    def _cloud(self) -> VariogramCloud:
        """Pairs at all distances, of positions in ``_samples``."""
        samples = self._samples
        z = self._residuals(samples)
        return variogram_cloud(samples.positions, z, max_pairs=_MOST_CLOUD_PAIRS, seed=self.seed)

    def _by_row(self, cloud: VariogramCloud, kept: np.ndarray) -> VariogramCloud:
        rows = self._samples.rows
        ends = rows[cloud.first[kept]], rows[cloud.second[kept]]
        return VariogramCloud(*ends, cloud.distance[kept], cloud.gamma[kept], cloud.share)

    @derived("_cloud", "_bins")
    def cloud(self) -> VariogramCloud:
        """The pairs within the cutoff, by row position; a seeded sample above 1,000 samples."""
        return self._by_row(self._cloud, self._cloud.distance <= self._bins[0] * EDGE_SLACK)

    @derived("_cloud", "_bins")
    def variogram_map(self) -> VariogramMap:
        """The semivariance by offset to the east and to the north."""
        return variogram_map(self._samples.positions, self._cloud, self._bins[0])

    def _sample_at(self, row: int) -> IntArray:
        """Give the position in ``_samples`` of the one at a row's location, if there is one."""
        return np.flatnonzero((self._samples.xy == self._xy[row]).all(axis=1))

    def _pairs_between(self, first: IntArray, second: IntArray) -> VariogramCloud:
        first, second = (ends.ravel() for ends in np.meshgrid(first, second))
        positions, z = self._samples.positions, self._residuals(self._samples)
        distance = np.linalg.norm(positions[first] - positions[second], axis=1)
        cloud = VariogramCloud(first, second, distance, (z[first] - z[second]) ** 2 / 2, 1.0)
        return self._by_row(cloud, (distance > 0) & (distance <= self._bins[0] * EDGE_SLACK))

    @derived("cloud", "empirical", "selected_sample", "selected_pair", "selected_bin", "brush")
    def selected_pairs(self) -> VariogramCloud | None:
        """The pairs of the selected sample, pair, bin or brush."""
        if self.selected_sample is not None:
            own = self._sample_at(self.selected_sample)
            return self._pairs_between(own, np.arange(len(self._samples)))
        if self.selected_pair:
            ends = self.selected_pair[0], self.selected_pair[-1]
            return self._pairs_between(*map(self._sample_at, ends))
        if self.selected_bin is not None and self.selected_bin < len(self.empirical.lag):
            near, far = (
                self.empirical.lower[self.selected_bin],
                self.empirical.upper[self.selected_bin],
            )
            distance = self._cloud.distance / EDGE_SLACK
            return self._by_row(self._cloud, (distance > near) & (distance <= far))
        if self.brush is not None:
            cloud, (near, far, low, high) = self._cloud, self.brush
            within = (cloud.distance >= near) & (cloud.distance <= min(far, self._bins[0]))
            return self._by_row(cloud, within & (cloud.gamma >= low) & (cloud.gamma <= high))
        return None

    @derived("_kriger", "_selected_place")
    def _weights(self) -> np.ndarray | None:
        if self._selected_place is None:
            return None
        weights = self._kriger.weights(self._targets(self._kriger, self._selected_place))
        return weights[self._kriger.problem.location_of_row]

    @derived("_weights")
    def weights(self) -> pd.Series | None:
        """The weight of each sample in the cell at ``selected_point``, by the data's index."""
        if self._weights is None:
            return None
        return pd.Series(self._weights, self.data.index[self._samples.rows], name="weight")
