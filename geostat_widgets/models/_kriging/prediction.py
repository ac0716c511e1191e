"""The kriging system of the current settings, and predictions at points."""

from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np
from scipy.spatial import KDTree

from ...core._arrays import FloatArray, as_points
from ...core._kriging.kriger import Estimate, Kriger
from ...core._kriging.predict import prepare
from ...core._kriging.problem import Problem, Targets
from ...core._messages import DataError, collecting_notices, counted, first_few, notify
from ...core._variogram.model import Coregionalization, Variogram
from ...geodata._reading import read
from .._live.derived import derived
from .._model import numbers_in
from .._settings import Choice, Layer, Number
from .cokriging import CokrigingState, less_error
from .samples import Samples

MOST_AT_ONCE = 2000
DEFAULT_NEIGHBORS = 32
Z_95 = 1.959963984540054


class PredictionState(CokrigingState):
    neighbors = Number(
        least=1, whole=True, help="Krige each place from this many of the nearest samples."
    )
    mean = Number(help="The known mean of the transformed variable, for simple kriging.")
    grid = Layer(help="Points that carry the drift's columns all over the map.")
    back_transform = Choice(
        ("median", "mean"), "median", help="After a transform, predict the median or the mean."
    )

    def _follow(self, changed: set[str]) -> dict[str, Any]:
        follow = super()._follow(changed)
        has_trend = self.trend != "none" or self.drift
        if changed & {"value", "transform"} or (changed & {"trend", "drift"} and has_trend):
            follow["mean"] = None
        if "value" in changed:
            follow["drift"] = tuple(name for name in self.drift if name != self.value)
            follow["error_std"] = None
        return follow

    def _neighborhood(self, count: int) -> int | None:
        if self.neighbors is not None and (self.neighbors < count or count <= MOST_AT_ONCE):
            return int(self.neighbors)
        if count <= MOST_AT_ONCE:
            return None
        notify(
            f"With more than {MOST_AT_ONCE:,} samples, each place is kriged from its "
            f"{DEFAULT_NEIGHBORS} nearest neighbours."
        )
        return DEFAULT_NEIGHBORS

    def _problem(self, samples: Samples, model: Variogram | Coregionalization) -> Problem:
        known = samples.positions, samples.z
        if isinstance(model, Variogram):
            drift = self._drift_columns(samples.xy, samples.covariates)
            model = less_error(model, samples)
            return Problem.of_one(*known, model, self.mean, drift, samples.error)
        if self.mean is not None:
            raise DataError("Cokriging estimates both means. Remove the known mean.")
        first, second = less_error(model.direct(0), samples), self._second_samples
        kept = np.array([np.sqrt(first.nugget / (model.nugget[0, 0] or 1.0)), 1.0])
        model = replace(model, nugget=model.nugget * np.outer(kept, kept))
        return Problem.of_two(*known, second.positions, second.z, model, samples.error)

    def _kriger_of(self, samples: Samples, model: Variogram | Coregionalization) -> Kriger:
        problem = self._problem(samples, model)
        return prepare(problem, self._neighborhood(len(problem.points)))

    @derived("_samples", "variogram", "neighbors", "mean")
    def _kriger(self) -> Kriger:
        return self._kriger_of(self._samples, self.coregionalization or self.variogram)

    @derived("_kriger")
    def _neighbors(self) -> int | None:
        """How many samples each place is kriged from, if not from all."""
        count = len(self._kriger.problem.points)
        neighbors = self._neighborhood(count)
        return neighbors if neighbors is not None and neighbors < count else None

    @derived("grid")
    def _grid_points(self) -> FloatArray:
        if self.grid is None:
            raise DataError(
                "A drift must be known all over the map. Give a grid that carries its columns."
            )
        xy = self._frame.points(self.grid)
        if len(xy) < 2 or not np.isfinite(xy).all():
            raise DataError("The grid needs two or more rows, each with a location.")
        return xy

    @derived("_grid_points", "drift")
    def _grid_lookup(self) -> tuple[KDTree, float, FloatArray]:
        tree = KDTree(self._grid_points, balanced_tree=False)
        if absent := [name for name in self.drift if name not in self.grid.columns]:
            raise DataError(
                f"The grid has no column {first_few(absent)}, so the drift is unknown on the "
                "map. Choose a column that it carries, or another grid."
            )
        spacing = np.median(tree.query(tree.data[:: 1 + tree.n // 1000], [2])[0])
        columns = np.column_stack([numbers_in(self.grid, name) for name in self.drift])
        return tree, float(spacing), np.vstack([columns, np.full(len(self.drift), np.nan)])

    def _covariates_at(self, xy: FloatArray) -> FloatArray:
        """Take the drift from the nearest grid point; NaN where there is none close by."""
        if not self.drift:
            return np.empty((len(xy), 0))
        tree, spacing, columns = self._grid_lookup
        return columns[tree.query(xy, distance_upper_bound=spacing)[1]]

    def _targets(
        self, kriger: Kriger, xy: FloatArray, covariates: FloatArray | None = None
    ) -> Targets:
        covariates = self._covariates_at(xy) if covariates is None else covariates
        if not np.isfinite(covariates).all():
            unknown = np.flatnonzero(~np.isfinite(covariates).all(axis=1))
            raise DataError(
                f"The drift is unknown at {counted(len(unknown), 'place')} "
                f"({first_few(unknown)}). Stay within the grid, or give its columns there."
            )
        drift = self._drift_columns(xy, covariates)
        return kriger.problem.targets(self._frame.positions(xy), drift)

    def _summarize(self, estimate: Estimate) -> dict[str, FloatArray]:
        """Carry means and variances back to the variable's units, with a 95 % interval."""
        (mean, variance), transform = estimate, self._transform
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
        table = self._as_layer(points)
        xy = self._frame.points(table)
        located = np.isfinite(xy).all(axis=1)
        covariates = None
        if self.drift and all(name in table.columns for name in self.drift):
            covariates = np.column_stack([numbers_in(table, name) for name in self.drift])[located]
        kriger = self._kriger
        targets = self._targets(kriger, xy[located], covariates)
        for name, values in self._summarize(
            kriger.predict(targets, executor=self.executor)
        ).items():
            column = np.full(len(table), np.nan)
            column[located] = values
            table[name] = column
        return table

    def _as_layer(self, points: Any) -> gpd.GeoDataFrame:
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
