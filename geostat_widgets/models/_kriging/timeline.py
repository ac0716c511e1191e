"""All periods at once: the series at one place, and each cell's history."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from ...core._kriging import Kriger, doubting
from ...core._messages import DataError, collecting_notices, counted, first_few, notify
from ...core._variogram import Variogram
from ...core._work import checkpoint, monitored_share
from ...geodata._mesh import Mesh
from .._live import Part, derived
from .calendar import Calendar
from .cokriging import Cokriging
from .fitting import Fitting
from .meshing import Meshing
from .prediction import Solving
from .samples import Samples, Sampling, check_count
from .selection import Selection
from .variography import Variography

_MOST_HISTORY = 5_000_000
"""Cells times periods."""


class Timeline(Part):
    calendar: Calendar
    sampling: Sampling
    variography: Variography
    fitting: Fitting
    cokriging: Cokriging
    solving: Solving
    meshing: Meshing
    selection: Selection

    def _krigers(self) -> Iterator[tuple[int, Kriger]]:
        """Yield the system of each period that has one."""
        if self.cokriging.second is not None:
            raise DataError("Results over all periods take no second variable. Remove it.")
        periods, fitting, skipped = self.sampling.by_period, self.fitting, []
        shared = self.fitting.direct if self.variography.pooled else None

        def own(samples: Samples) -> Variogram:
            return replace(fitting.fit_as_set(fitting.family, samples), **fitting.by_hand)

        # All periods with one value throughout take the pooled variogram.
        for_constant = None
        for period, rows in enumerate(periods):
            checkpoint(period / len(periods))
            with monitored_share(period, len(periods)):
                try:
                    with collecting_notices():
                        samples = check_count(
                            rows.merged(self.sampling.naming.names), self.sampling.value
                        )
                        if shared is None and samples.is_constant:
                            model = for_constant = for_constant or own(samples)
                        else:
                            model = shared or own(samples)
                        ensemble = self.solving.ensemble_of(samples, model)
                        kriger = doubting(self.solving.kriger_of(samples, model), ensemble)
                except DataError:
                    skipped.append(self.calendar.periods[period].date())
                    continue
                yield period, kriger
        if len(skipped) == len(periods):
            raise DataError("No period has enough samples to krige.")
        if skipped:
            notify(
                f"{counted(len(skipped), 'period has', 'periods have')} too few distinct samples "
                f"to krige ({first_few(skipped)})."
            )

    @derived
    def series(self) -> pd.DataFrame | None:
        """The prediction at the selected place in every period, with its 95 % interval."""
        if self.calendar.time is None or self.selection.selected_place is None:
            return None
        estimate = np.full((2, len(self.calendar.periods)), np.nan)
        for period, kriger in self._krigers():
            targets = self.solving.targets(kriger, self.selection.selected_place)
            estimate[:, period] = np.ravel(kriger.predict(targets))
        columns = self.solving.summarize((estimate[0], estimate[1]))
        return pd.DataFrame(columns, index=self.calendar.periods.rename(self.calendar.time))

    @derived
    def history(self) -> tuple[Mesh, np.ndarray]:
        """A mesh that is coarse enough, and its (periods, cells) predictions."""
        mesh = self.meshing.coarser(max(_MOST_HISTORY // len(self.sampling.by_period), 500))
        if mesh is not self.meshing.mesh:
            notify("The map of all periods uses larger cells, to stay quick.")
        covariates = self.solving.covariates_at(mesh.centres)
        is_mean = self.solving.back_transform == "mean" and self.sampling.transform != "none"
        transform, maps = self.sampling.scale, []
        for _, kriger in self._krigers():
            targets = self.solving.targets(kriger, mesh.centres, covariates)
            mean, variance = kriger.predict(targets, variance=is_mean)
            maps.append(transform.mean(mean, variance) if is_mean else transform.back(mean))
        return mesh, np.array(maps)
