"""What is selected on the map or in a chart, and what follows from it."""

from typing import Any

import numpy as np
import pandas as pd

from ...core._arrays import IntArray
from ...core._variogram import (
    EDGE_SLACK,
    VariogramCloud,
    VariogramMap,
    variogram_cloud,
    variogram_map,
)
from .._common import Chance, Selecting
from .._live import Among, Part, Setting, derived
from .._settings import Numbers, Row, Rows, Whole
from .meshing import Meshing
from .prediction import Solving
from .samples import Sampling
from .variography import Variography

_MOST_CLOUD_PAIRS = 500_000


class Selection(Part):
    sampling: Sampling
    variography: Variography
    solving: Solving
    meshing: Meshing
    chance: Chance
    selecting: Selecting

    selected_sample = Row(help="The row of the clicked sample.")
    selected_pair = Rows(None, help="The two rows of the clicked point of the cloud.")
    selected_bin = Whole(None, help="The position of the clicked bin.")
    brush = Numbers(
        None, length=4, help="A part of the cloud: distance from, to, semivariance from, to."
    )
    selected_point = Numbers(None, length=2, help="The clicked place, in the data's CRS.")

    def follow(self, changed: Among) -> None:
        rows = self.selecting.selected
        if changed(*self._made()):
            self.clear_selection()
            if changed(Selection.selected_sample) and self.selected_sample is not None:
                self.selecting.selected = (self.selected_sample,)
            elif len(rows) > 1:
                # A look at a bin or a cell must not cost a selection that took work.
                self.selecting.selected = rows
        elif changed(Selecting.selected):
            if rows:
                self.clear_selection()
            self.selected_sample = rows[0] if len(rows) == 1 else None
        elif changed(Selection.selected_sample):
            self.selecting.selected = ()
        if changed(Sampling.value, Sampling.transform):
            self.brush = None

    def _made(self) -> list[Setting[Any]]:
        return [kind for kind in self.settings() if getattr(self, kind.key) is not None]

    @derived
    def has_selection(self) -> bool:
        return bool(self._made() or self.selecting.selected)

    def clear_selection(self) -> None:
        """Select nothing."""
        with self.at_once():
            self.selected_sample = self.selected_pair = self.selected_point = None
            self.selected_bin = self.brush = None
            self.selecting.selected = ()

    @derived
    def selected_place(self) -> np.ndarray | None:
        """The (1, 2) centre of the selected cell, or off the mesh the selected point itself."""
        if self.selected_point is None:
            return None
        xy = self.frame.from_crs(np.array([self.selected_point]), self.data.crs)
        cell = self.meshing.mesh.locate_points(xy)
        return self.meshing.mesh.centres[cell] if cell[0] >= 0 else xy

    @derived
    def _cloud(self) -> VariogramCloud:
        """Pairs at all distances, of positions in ``_samples``."""
        samples = self.sampling.samples
        z = self.sampling.residuals(samples)
        return variogram_cloud(
            samples.positions, z, max_pairs=_MOST_CLOUD_PAIRS, seed=self.chance.seed
        )

    def _by_row(self, cloud: VariogramCloud, kept: np.ndarray) -> VariogramCloud:
        rows = self.sampling.samples.rows
        ends = rows[cloud.first[kept]], rows[cloud.second[kept]]
        return VariogramCloud(*ends, cloud.distance[kept], cloud.gamma[kept], cloud.share)

    @derived
    def cloud(self) -> VariogramCloud:
        """The pairs within the cutoff, by row position; a seeded sample above 1,000 samples."""
        return self._by_row(
            self._cloud, self._cloud.distance <= self.variography.bins[0] * EDGE_SLACK
        )

    @derived
    def variogram_map(self) -> VariogramMap:
        """The semivariance by offset to the east and to the north."""
        return variogram_map(self.sampling.samples.positions, self._cloud, self.variography.bins[0])

    def _sample_at(self, row: int) -> IntArray:
        """Give the position in ``_samples`` of the one at a row's location, if there is one."""
        return np.flatnonzero((self.sampling.samples.xy == self.sampling.xy[row]).all(axis=1))

    def _pairs_between(self, first: IntArray, second: IntArray) -> VariogramCloud:
        first, second = (ends.ravel() for ends in np.meshgrid(first, second))
        positions, z = (
            self.sampling.samples.positions,
            self.sampling.residuals(self.sampling.samples),
        )
        distance = np.linalg.norm(positions[first] - positions[second], axis=1)
        cloud = VariogramCloud(first, second, distance, (z[first] - z[second]) ** 2 / 2, 1.0)
        return self._by_row(
            cloud, (distance > 0) & (distance <= self.variography.bins[0] * EDGE_SLACK)
        )

    @derived
    def selected_pairs(self) -> VariogramCloud | None:
        """The pairs of the selected sample, pair, bin or brush."""
        if self.selected_sample is not None:
            own = self._sample_at(self.selected_sample)
            return self._pairs_between(own, np.arange(len(self.sampling.samples)))
        if self.selected_pair:
            ends = self.selected_pair[0], self.selected_pair[-1]
            return self._pairs_between(*map(self._sample_at, ends))
        if self.selected_bin is not None and self.selected_bin < len(
            self.variography.empirical.lag
        ):
            bins = self.variography.empirical
            near, far = bins.lower[self.selected_bin], bins.upper[self.selected_bin]
            distance = self._cloud.distance / EDGE_SLACK
            return self._by_row(self._cloud, (distance > near) & (distance <= far))
        if self.brush is not None:
            cloud, (near, far, low, high) = self._cloud, self.brush
            within = (cloud.distance >= near) & (
                cloud.distance <= min(far, self.variography.bins[0])
            )
            return self._by_row(cloud, within & (cloud.gamma >= low) & (cloud.gamma <= high))
        return None

    @derived
    def sample_weights(self) -> np.ndarray | None:
        if self.selected_place is None:
            return None
        weights = self.solving.kriger.weights(
            self.solving.targets(self.solving.kriger, self.selected_place)
        )
        return weights[self.solving.kriger.problem.location_of_row]

    @derived
    def weights(self) -> pd.Series | None:
        """The weight of each sample in the cell at ``selected_point``, by the data's index."""
        if self.sample_weights is None:
            return None
        return pd.Series(
            self.sample_weights, self.data.index[self.sampling.samples.rows], name="weight"
        )
