"""Hot spots: the areas that kriging from their neighbours fails to predict."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ...core._arrays import FloatArray, IntArray
from ...core._autocorrelation import is_constant
from ...core._classes import BOX_GROUPS, BoxPlot, box_plot
from ...core._kriging import MOST_NEIGHBORS, cross_validate
from ...core._locations import Locations
from ...core._messages import DataError, collecting_notices, counted, notify
from ...core._variogram import FAMILIES, EmpiricalVariogram, Variogram, fit_variogram
from ...core._work import monitored_share
from ...geodata._tables import bins_with_curve
from .._live import Part, derived
from .._settings import Choice, Switch, Whole
from .._variable import NO_VALUE, Areas, Binning, Known, Variable

_PARAMETERS = ("nugget", "partial_sill", "range")


@dataclass(frozen=True, eq=False)
class Trial:
    """What one family makes of the known rows. Its notices count only if it is chosen."""

    variogram: Variogram
    prediction: FloatArray
    std: FloatArray
    squared_residuals: float
    notices: tuple[str, ...]


def try_family(
    known: Known, places: Locations, bins: EmpiricalVariogram, neighbors: int, family: str
) -> Trial:
    with collecting_notices() as notices:
        variogram = fit_variogram(bins, family)
        if variogram.partial_sill <= 1e-3 * variogram.sill:
            notify(
                "The variogram is flat: near areas are no more alike than far ones, so each "
                "prediction is only the neighbours' mean."
            )
        result = cross_validate(places.points, places.mean(known.z), variogram, neighbors=neighbors)
    prediction, std = result.mean[places.of_row], np.sqrt(result.variance)[places.of_row]
    squares = float(np.sum((known.z - prediction) ** 2))
    return Trial(variogram, prediction, std, squares, tuple(notices))


class WideBinning(Binning):
    """Pairs up the areas outside the chosen groups too, where they help to predict."""

    outside_neighbors = Switch(
        True, help="Let areas outside the chosen groups help to predict those within."
    )

    @derived
    def _everywhere(self) -> Known:
        return self.variable.known_among(self.variable.values_in(np.ones(len(self.data), bool)))

    @property
    def known(self) -> Known:
        # The rows of other periods are the same areas again.
        is_wide = self.outside_neighbors and self.variable.areas.period is None
        return self._everywhere if is_wide else super().known


class HotSpots(Part):
    areas: Areas
    variable: Variable
    binning: WideBinning

    family = Choice(FAMILIES, None, help="The variogram's shape; by default, the best predictor.")
    neighbors = Whole(
        100,
        least=1,
        most=MOST_NEIGHBORS,
        help="Predict each area from this many of the nearest others.",
    )

    @derived
    def _places(self) -> Locations:
        known, title = self.binning.known, self.variable.title
        places = Locations.of(known.positions)
        if len(places.points) < 4:
            raise DataError(
                f"{title} is known at {counted(len(places.points), 'location')}, and hot "
                "spots need at least four. Choose more groups or another variable."
            )
        if is_constant(places.mean(known.z)):
            raise DataError(
                f"{title} is the same everywhere, so no area stands out. Choose another variable."
            )
        places.announce("areas", self.data.index[known.rows])
        return places

    @derived
    def _try(self) -> Callable[[str], Trial]:
        """Remembers each family's trial, so that going back to one costs nothing."""
        known, places, bins = self.binning.known, self._places, self.binning.empirical
        return cache(partial(try_family, known, places, bins, self.neighbors))

    @derived
    def _trials(self) -> dict[str, Trial]:
        attempt, trials, errors = self._try, {}, []
        for done, family in enumerate(FAMILIES):
            try:
                with monitored_share(done, len(FAMILIES)):
                    trials[family] = attempt(family)
            except DataError as error:
                errors.append(error)
        if not trials:
            raise errors[0]
        return trials

    @derived
    def best_family(self) -> str:
        """The family with the least sum of squared residuals."""
        return min(self._trials, key=lambda family: self._trials[family].squared_residuals)

    @derived
    def comparison(self) -> pd.DataFrame:
        """Each family's fit, its sum of squared residuals (``ssr``), and whether it is ``best``."""
        rows = {
            family: (*(getattr(t.variogram, name) for name in _PARAMETERS), t.squared_residuals)
            for family, t in self._trials.items()
        }
        table = pd.DataFrame(rows, index=[*_PARAMETERS, "ssr"]).T
        table = table.reindex(pd.Index(list(FAMILIES), name="family"))
        return table.assign(best=table.index == self.best_family)

    @derived
    def trial(self) -> Trial:
        trial = self._try(self.family or self.best_family)
        for text in trial.notices:
            notify(text)
        return trial

    @derived
    def variogram(self) -> Variogram:
        """The fitted variogram of ``family``, or of the best family if none is set."""
        return self.trial.variogram

    @derived
    def bin_table(self) -> pd.DataFrame:
        return bins_with_curve(self.binning.empirical, self.variogram)

    @derived
    def kriged(self) -> dict[str, FloatArray]:
        """The columns of `hot_spots`, for all rows: NaN where not shown or without a value."""
        prediction, std = np.full((2, len(self.data)), np.nan)
        rows, absent = self.binning.known.rows, np.isnan(self.variable.values)
        prediction[rows], std[rows] = self.trial.prediction, self.trial.std
        prediction[absent] = std[absent] = np.nan
        residual = self.variable.values - prediction
        z_score = residual / np.where(std > 0, std, np.nan)
        return {"prediction": prediction, "std": std, "residual": residual, "z_score": z_score}

    @derived
    def box_plot(self) -> BoxPlot:
        """The box plot of the residuals of the areas that are shown."""
        return box_plot(self.kriged["residual"])

    @derived
    def ranked(self) -> IntArray:
        """The rows with a residual, the largest in size first."""
        size = np.abs(self.kriged["residual"])
        return np.argsort(-size, kind="stable")[: np.count_nonzero(~np.isnan(size))]

    @derived
    def columns(self) -> dict[str, Any]:
        rank = pd.array([None] * len(self.data), dtype="Int64")
        rank[self.ranked] = np.arange(1, len(self.ranked) + 1)
        group = np.array([*BOX_GROUPS, NO_VALUE], dtype=object)[self.box_plot.group]
        return {"value": self.variable.values, **self.kriged, "group": group, "rank": rank}

    @derived
    def hot_spots(self) -> gpd.GeoDataFrame:
        """Each shown area's value, prediction, std, residual, z_score, box plot group and rank."""
        return self.areas.table(self.columns)

    @derived
    def ranking(self) -> gpd.GeoDataFrame:
        """The rows of `hot_spots` that have a residual, the largest in size first."""
        return self.areas.table(self.columns, self.ranked)
