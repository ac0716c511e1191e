"""The kriging system of the current settings, and predictions at points."""

from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np

from ...core._arrays import FloatArray, as_points
from ...core._kriging import Estimate, Kriger, Problem, Targets, prepare
from ...core._messages import DataError, collecting_notices, counted, first_few, notify
from ...core._variogram import Coregionalization, Variogram
from ...geodata._reading import read
from ...geodata._tables import numbers_in
from .._common import Workers
from .._live import Among, Part, derived
from .._settings import Choice, Number, Whole
from .cokriging import Cokriging, less_error
from .gridding import Gridding
from .samples import Samples, Sampling

MOST_AT_ONCE = 2000
DEFAULT_NEIGHBORS = 32
Z_95 = 1.959963984540054


class Solving(Part):
    sampling: Sampling
    cokriging: Cokriging
    workers: Workers
    gridding: Gridding

    neighbors = Whole(None, least=1, help="Krige each place from this many of the nearest samples.")
    mean = Number(None, help="The known mean of the transformed variable, for simple kriging.")
    back_transform = Choice(
        ("median", "mean"), "median", help="After a transform, predict the median or the mean."
    )

    def follow(self, changed: Among) -> None:
        gains_trend = changed(Sampling.trend, Sampling.drift) and self.sampling.has_trend
        if gains_trend or changed(Sampling.value, Sampling.transform):
            self.mean = None

    def neighborhood(self, count: int) -> int | None:
        if self.neighbors is not None and (self.neighbors < count or count <= MOST_AT_ONCE):
            return self.neighbors
        if count <= MOST_AT_ONCE:
            return None
        notify(
            f"With more than {MOST_AT_ONCE:,} samples, each place is kriged from its "
            f"{DEFAULT_NEIGHBORS} nearest neighbours."
        )
        return DEFAULT_NEIGHBORS

    def problem(self, samples: Samples, model: Variogram | Coregionalization) -> Problem:
        known = samples.positions, samples.z
        if isinstance(model, Variogram):
            drift = self.sampling.drift_columns(samples.xy, samples.covariates)
            model = less_error(model, samples)
            return Problem.of_one(*known, model, self.mean, drift, samples.error)
        if self.mean is not None:
            raise DataError("Cokriging estimates both means. Remove the known mean.")
        first, second = less_error(model.direct(0), samples), self.cokriging.second_samples
        kept = np.array([np.sqrt(first.nugget / (model.nugget[0, 0] or 1.0)), 1.0])
        model = replace(model, nugget=model.nugget * np.outer(kept, kept))
        return Problem.of_two(*known, second.positions, second.z, model, samples.error)

    def kriger_of(self, samples: Samples, model: Variogram | Coregionalization) -> Kriger:
        problem = self.problem(samples, model)
        return prepare(problem, self.neighborhood(len(problem.points)))

    @derived
    def kriger(self) -> Kriger:
        return self.kriger_of(
            self.sampling.samples, self.cokriging.coregionalization or self.cokriging.variogram
        )

    @derived
    def used_neighbors(self) -> int | None:
        """How many samples each place is kriged from, if not from all."""
        count = len(self.kriger.problem.points)
        neighbors = self.neighborhood(count)
        return neighbors if neighbors is not None and neighbors < count else None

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
