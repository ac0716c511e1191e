"""Hot spots: the areas that kriging from their neighbours fails to predict."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd

from ...core._arrays import FloatArray, IntArray
from ...core._autocorrelation import is_constant
from ...core._classes import BOX_GROUPS, BoxPlot, box_plot
from ...core._counts import count_p_value
from ...core._kriging import MOST_NEIGHBORS, cross_validate
from ...core._locations import Locations
from ...core._messages import DataError, collecting_notices, counted, notify
from ...core._variogram import (
    FAMILIES,
    EmpiricalVariogram,
    Variogram,
    fit_variogram,
    risk_variogram,
)
from ...core._work import monitored_share
from ...geodata._tables import bins_with_curve
from .._live import Part, derived
from .._settings import Choice, Switch, Whole
from .._variable import NO_VALUE, Areas, Binning, Known, Rates, Variable

_PARAMETERS = ("nugget", "partial_sill", "range")


@dataclass(frozen=True, eq=False)
class Trial:
    """What one family makes of the known rows. Its notices count only if it is chosen."""

    variogram: Variogram
    prediction: FloatArray
    std: FloatArray
    squared_residuals: float
    notices: tuple[str, ...]


class NoisyRates(NamedTuple):
    """Rates as they are shown, the variance that chance gives each, and that of the risks."""

    rate: FloatArray
    noise: FloatArray
    spread: float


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


def try_family_on_rates(
    rates: NoisyRates, places: Locations, bins: EmpiricalVariogram, neighbors: int, family: str
) -> Trial:
    """Krige the risk, with each rate's noise as its known error. ``std`` holds both."""
    with collecting_notices() as notices:
        variogram = fit_variogram(bins, family)
        if not rates.spread:
            notify(
                "The rates differ no more than chance would make them, so the ranking shows "
                "little but luck."
            )
        # A risk that is the same everywhere has no sill, which the solver needs.
        variogram = replace(variogram, nugget=max(variogram.nugget, 1e-6 * rates.noise.min()))
        pooled, noise = places.pool(rates.rate, rates.noise)
        result = cross_validate(
            places.points, pooled, variogram, neighbors=neighbors, error_variance=noise
        )
    prediction = np.maximum(result.mean, 0.0)[places.of_row]
    std = np.sqrt(np.maximum(result.variance - noise, 0.0)[places.of_row] + rates.noise)
    precision = 1 / (rates.spread + rates.noise)
    squares = float(np.sum(precision * (rates.rate - prediction) ** 2) / precision.mean())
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

    @derived
    def noisy(self) -> NoisyRates:
        counts, per = self.rates.counts_at(self.known.rows), self.variable.per
        return NoisyRates(per * counts.rate, per**2 * counts.noise, per**2 * counts.spread)

    @derived
    def empirical(self) -> EmpiricalVariogram:
        if not self.rates.adjusted:
            return self.plain_bins()
        return risk_variogram(self.known.positions, *self.noisy, self.used_cutoff, self.used_width)


class HotSpots(Part):
    areas: Areas
    variable: Variable
    rates: Rates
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
        known, title = self.binning.known, self.rates.title
        places = Locations.of(known.positions)
        if len(places.points) < 4:
            raise DataError(
                f"{title} is known at {counted(len(places.points), 'location')}, and hot "
                "spots need at least four. Choose more groups or another variable."
            )
        z = self.binning.noisy.rate if self.rates.adjusted else known.z
        self.rates.refuse_if_smoothed_away(z)
        if is_constant(places.mean(z)):
            raise DataError(
                f"{title} is the same everywhere, so no area stands out. Choose another variable."
            )
        places.announce("areas", self.areas.naming.names[known.rows])
        return places

    @derived
    def _try(self) -> Callable[[str], Trial]:
        """Remembers each family's trial, so that going back to one costs nothing."""
        known, places, bins = self.binning.known, self._places, self.binning.empirical
        if self.rates.adjusted:
            noisy = self.binning.noisy
            return cache(partial(try_family_on_rates, noisy, places, bins, self.neighbors))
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
        residual = self.rates.values - prediction
        z_score = residual / np.where(std > 0, std, np.nan)
        return {"prediction": prediction, "std": std, "residual": residual, "z_score": z_score}

    @derived
    def measure(self) -> str:
        """The column that areas are ranked by. A small population's residual is large by chance."""
        return "z_score" if self.rates.adjusted else "residual"

    @derived
    def box_plot(self) -> BoxPlot:
        """The box plot of the shown areas' residuals, standardised if ``rate_adjusted``."""
        return box_plot(self.kriged[self.measure])

    @derived
    def _p_values(self) -> FloatArray:
        """Few cases are far from normal, so each count is held against its own distribution."""
        variable, counts, rows = self.variable, self.rates.counts, self.variable.known.rows
        noise = np.zeros(len(self.data))
        noise[self.binning.known.rows] = self.binning.noisy.noise
        doubt = np.maximum(self.kriged["std"] ** 2 - noise, 0.0)[rows] / variable.per**2
        # A risk predicted as 0 would make a single case impossible.
        risk = np.maximum(self.kriged["prediction"][rows] / variable.per, counts.overall / 20)
        return variable.by_row(count_p_value(counts.cases, risk * counts.people, doubt / risk**2))

    @derived
    def ranked(self) -> IntArray:
        """The rows with a residual, the largest in size first."""
        size = np.abs(self.kriged[self.measure])
        return np.argsort(-size, kind="stable")[: np.count_nonzero(~np.isnan(size))]

    @derived
    def columns(self) -> dict[str, Any]:
        rank = pd.array([None] * len(self.data), dtype="Int64")
        rank[self.ranked] = np.arange(1, len(self.ranked) + 1)
        group = np.array([*BOX_GROUPS, NO_VALUE], dtype=object)[self.box_plot.group]
        tested = {"p_value": self._p_values} if self.rates.adjusted else {}
        return {"value": self.rates.values, **self.kriged, **tested, "group": group, "rank": rank}

    @derived
    def hot_spots(self) -> gpd.GeoDataFrame:
        """Each shown area's value, prediction, std, residual, z_score, box plot group and rank."""
        return self.areas.table(self.columns)

    @derived
    def ranking(self) -> gpd.GeoDataFrame:
        """The rows of `hot_spots` that have a residual, the largest in size first."""
        return self.areas.table(self.columns, self.ranked)
