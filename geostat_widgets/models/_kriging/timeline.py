"""All periods at once: the series at one place, and each cell's history."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from ...core._kriging.kriger import Kriger
from ...core._messages import DataError, collecting_notices, counted, first_few, notify
from ...core._variogram.model import Variogram
from ...core._work import checkpoint, monitored_share
from ...geodata._mesh import Mesh
from .._live.derived import derived
from .._settings import Numbers
from .meshing import MeshState
from .samples import Samples, check_count

_MOST_HISTORY = 5_000_000
"""Cells times periods."""


class TimelineState(MeshState):
    selected_point = Numbers(length=2, help="The clicked place, in the data's CRS.")

    @derived("selected_point", "_mesh")
    def _selected_place(self) -> np.ndarray | None:
        """The (1, 2) centre of the selected cell, or off the mesh the selected point itself."""
        if self.selected_point is None:
            return None
        xy = self._frame.from_crs(np.array([self.selected_point]), self.data.crs)
        cell = self._mesh.locate_points(xy)
        return self._mesh.centres[cell] if cell[0] >= 0 else xy

    def _krigers(self) -> Iterator[tuple[int, Kriger]]:
        """Yield the system of each period that has one."""
        if self.second is not None:
            raise DataError("Results over all periods take no second variable. Remove it.")
        periods, skipped = self._by_period, []
        shared = self._direct_variogram if self.pooled else None
        pooled = cache(lambda: self._fit_as_set(self.family, self._pooled_pairing()))

        def own(samples: Samples) -> Variogram:
            if samples.is_constant:
                return replace(pooled(), **self._by_hand)
            fitted = self._fit_as_set(self.family, self._pairing_of(samples))
            return replace(fitted, **self._by_hand)

        for period, rows in enumerate(periods):
            checkpoint(period / len(periods))
            with monitored_share(period, len(periods)):
                try:
                    with collecting_notices():
                        samples = check_count(rows.merged(self.data.index), self.value)
                        kriger = self._kriger_of(samples, shared or own(samples))
                except DataError:
                    skipped.append(self.periods[period].date())
                    continue
                yield period, kriger
        if len(skipped) == len(periods):
            raise DataError("No period has enough samples to krige.")
        if skipped:
            notify(
                f"{counted(len(skipped), 'period has', 'periods have')} too few distinct samples "
                f"to krige ({first_few(skipped)})."
            )

    @derived("_kriger", "_selected_place", "back_transform")
    def series(self) -> pd.DataFrame | None:
        """The prediction at the selected place in every period, with its 95 % interval."""
        if self.time is None or self._selected_place is None:
            return None
        estimate = np.full((2, len(self.periods)), np.nan)
        for period, kriger in self._krigers():
            estimate[:, period] = np.ravel(
                kriger.predict(self._targets(kriger, self._selected_place))
            )
        columns = self._summarize((estimate[0], estimate[1]))
        return pd.DataFrame(columns, index=self.periods.rename(self.time))

    @derived("_kriger", "_mesh", "back_transform")
    def _history(self) -> tuple[Mesh, np.ndarray]:
        """A mesh that is coarse enough, and its (periods, cells) transformed predictions."""
        mesh = self._coarser(max(_MOST_HISTORY // len(self._by_period), 500))
        if mesh is not self._mesh:
            notify("The map of all periods uses larger cells, to stay quick.")
        covariates = self._covariates_at(mesh.centres)
        is_mean = self.back_transform == "mean" and self.transform != "none"
        transform, maps = self._transform, []
        for _, kriger in self._krigers():
            targets = self._targets(kriger, mesh.centres, covariates)
            mean, variance = kriger.predict(targets, variance=is_mean)
            maps.append(transform.forward(transform.mean(mean, variance)) if is_mean else mean)
        return mesh, np.array(maps)
