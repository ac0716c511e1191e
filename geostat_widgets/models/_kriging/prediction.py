"""The kriging system of the current settings, and predictions at points."""

from dataclasses import replace
from functools import partial
from typing import Any

import geopandas as gpd
import numpy as np

from ...core._arrays import FloatArray, as_points
from ...core._kriging import (
    ANY_MODEL,
    MOST_DOUBTED,
    NEAREST,
    Ensemble,
    Estimate,
    Kriger,
    Problem,
    Scales,
    Targets,
    doubting,
    prepare,
)
from ...core._messages import DataError, collecting_notices, counted, first_few, notify
from ...core._variogram import Coregionalization, Variogram
from ...geodata._reading import read
from ...geodata._tables import numbers_in
from .._common import Workers
from .._live import Part, derived
from .._settings import Choice, Switch, Whole
from .cokriging import Cokriging, less_error
from .fitting import Fitting
from .gridding import Gridding
from .samples import Samples, Sampling
from .variography import Variography

MOST_AT_ONCE = 2000
DEFAULT_NEIGHBORS = 32
Z_95 = 1.959963984540054


class Solving(Part):
    sampling: Sampling
    variography: Variography
    fitting: Fitting
    cokriging: Cokriging
    workers: Workers
    gridding: Gridding

    neighbors = Whole(None, least=1, help="Krige each place from this many of the nearest samples.")
    parameter_uncertainty = Switch(
        False, help="Widen the intervals for the doubt that few samples leave about the variogram."
    )
    back_transform = Choice(
        ("median", "mean"), "median", help="After a transform, predict the median or the mean."
    )

    def _is_automatic(self, count: int) -> bool:
        return count > MOST_AT_ONCE and (self.neighbors is None or self.neighbors >= count)

    def neighborhood(self, count: int) -> int | None:
        """Say how many nearest samples a method that knows no scales should take."""
        return DEFAULT_NEIGHBORS if self._is_automatic(count) else self.neighbors

    @derived
    def places(self) -> Problem:
        """The observations of all variables, with no trend and a variogram that means nothing."""
        first = self.sampling.samples
        if self.cokriging.second is None:
            return Problem.of_one(first.positions, first.z, ANY_MODEL)
        second, model = (
            self.cokriging.second_samples,
            Coregionalization("Exp", np.eye(2), np.eye(2), 1),
        )
        return Problem.of_two(first.positions, first.z, second.positions, second.z, model)

    @derived
    def scales(self) -> Scales:
        return Scales.of(self.places)

    def problem(
        self, samples: Samples, model: Variogram | Coregionalization, trend: str | None = None
    ) -> Problem:
        known = samples.positions, samples.z
        if isinstance(model, Variogram):
            drift = self.sampling.drift_columns(samples.xy, samples.covariates, trend)
            model = less_error(model, samples)
            return Problem.of_one(*known, model, self.sampling.mean, drift, samples.error)
        if self.sampling.mean is not None:
            raise DataError("Cokriging estimates both means. Remove the known mean.")
        first, second = less_error(model.direct(0), samples), self.cokriging.second_samples
        kept = np.array([np.sqrt(first.nugget / (model.nugget[0, 0] or 1.0)), 1.0])
        model = replace(model, nugget=model.nugget * np.outer(kept, kept))
        return Problem.of_two(*known, second.positions, second.z, model, samples.error)

    def kriger_of(self, samples: Samples, model: Variogram | Coregionalization) -> Kriger:
        problem = self.problem(samples, model)
        if not self._is_automatic(len(problem.points)):
            return prepare(problem, self.neighbors)
        notify(
            f"With more than {MOST_AT_ONCE:,} samples, each place is kriged from its {NEAREST} "
            "nearest neighbours, and from some farther ones at all scales."
        )
        usual = samples is self.sampling.samples and len(problem.points) == len(self.places.points)
        return prepare(problem, self.scales if usual else Scales.of(problem))

    def ensemble_of(self, samples: Samples, shape: Variogram) -> Ensemble | None:
        """Give the models that the samples allow, if the intervals are to carry them."""
        if not self.parameter_uncertainty or len(samples) > MOST_DOUBTED:
            return None
        shared = self.variography.is_pooled or self.cokriging.second is not None
        if self.fitting.by_hand or shared:
            notify(
                "The intervals take the variogram as known, since it is set by hand, pooled over "
                "periods, or shared with a second variable."
            )
            return None
        problem = self.problem(samples, ANY_MODEL)
        if samples.is_constant or len(samples) <= problem.trend.shape[1]:
            return None
        ellipse = shape.angle, shape.ratio
        return Ensemble(problem, ellipse, partial(prepare, neighbors=self.neighbors))

    @derived
    def ensemble(self) -> Ensemble | None:
        wanted = self.parameter_uncertainty and len(self.sampling.samples) <= MOST_DOUBTED
        shape = self.fitting.ellipse_without_bins if wanted else ANY_MODEL
        return self.ensemble_of(self.sampling.samples, shape)

    @derived
    def kriger(self) -> Kriger:
        model = self.cokriging.coregionalization or self.cokriging.variogram
        return doubting(self.kriger_of(self.sampling.samples, model), self.ensemble)

    @derived
    def used_neighbors(self) -> int | None:
        """How many samples each place is kriged from, if not from all."""
        count = len(self.kriger.problem.points)
        if self._is_automatic(count):
            return self.scales.size
        return self.neighbors if self.neighbors is not None and self.neighbors < count else None

    @derived
    def has_all_scales(self) -> bool:
        return self._is_automatic(len(self.places.points))

    def covariates_at(self, xy: FloatArray) -> FloatArray:
        return self.gridding.at(xy, self.sampling.drift)

    def targets(
        self, kriger: Kriger, xy: FloatArray, covariates: FloatArray | None = None
    ) -> Targets:
        covariates = self.covariates_at(xy) if covariates is None else covariates
        if not np.isfinite(covariates).all():
            unknown = np.flatnonzero(~np.isfinite(covariates).all(axis=1))
            raise DataError(
                f"The drift is unknown at {counted(len(unknown), 'place')} "
                f"({first_few(unknown)}). Stay within the grid, or give its columns there."
            )
        drift = self.sampling.drift_columns(xy, covariates)
        return kriger.problem.targets(self.frame.positions(xy), drift)

    def summarize(self, estimate: Estimate) -> dict[str, FloatArray]:
        """Carry means and variances back to the variable's units, with a 95 % interval."""
        (mean, variance), transform = estimate, self.sampling.scale
        std, is_mean = np.sqrt(variance), self.back_transform == "mean"
        return {
            "prediction": transform.mean(mean, variance) if is_mean else transform.back(mean),
            "std": std,
            "lower": transform.back(mean - Z_95 * std),
            "upper": transform.back(mean + Z_95 * std),
        }

    def predict(self, points: Any) -> gpd.GeoDataFrame:
        """Krige at points: anything that `read` takes, or (n, 2) coordinates in the data's CRS.

        ``prediction``, and ``lower`` and ``upper`` of the 95 % interval, are in the variable's
        units. ``std`` is on the transformed scale. A row with no location gets NaN.
        """
        table = self.as_layer(points)
        xy = self.frame.points(table)
        located = np.isfinite(xy).all(axis=1)
        covariates = None
        carried = all(name in table.columns for name in self.sampling.drift)
        if self.sampling.drift and carried and self.gridding.raster is None:
            covariates = np.column_stack([numbers_in(table, name) for name in self.sampling.drift])[
                located
            ]
        kriger = self.kriger
        targets = self.targets(kriger, xy[located], covariates)
        for name, values in self.summarize(
            kriger.predict(targets, executor=self.workers.executor)
        ).items():
            column = np.full(len(table), np.nan)
            column[located] = values
            table[name] = column
        return table

    def as_layer(self, points: Any) -> gpd.GeoDataFrame:
        if isinstance(points, list | tuple | np.ndarray):
            if len(points) and hasattr(points[0], "geom_type"):
                return gpd.GeoDataFrame(geometry=list(points), crs=self.data.crs)
            x, y = as_points(
                np.reshape(points, (0, 2)) if not len(points) else points, "points", [2]
            ).T
            return gpd.GeoDataFrame(geometry=gpd.points_from_xy(x, y), crs=self.data.crs)
        with collecting_notices():
            table = read(points)
        return table if table.crs or not self.data.crs else table.set_crs(self.data.crs)
