"""Where the drift is known: a grid of points, or a raster."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from ...core._arrays import FloatArray
from ...core._messages import DataError, first_few, notify
from ...geodata._covariates import Covariates
from ...geodata._tables import numbers_in
from .._live import Engine, Part, derived
from .._settings import Columns, Layer


class Grid(Layer):
    def validate(self, model: Any, value: Any) -> Any:
        return Covariates.of(value) if Covariates.takes(value) else super().validate(model, value)


class Drift(Columns):
    """Columns of the data; or with a raster, its bands."""

    def validate(self, model: Any, value: Any) -> tuple[Hashable, ...]:
        grid = Engine.of(model).proposed("grid")
        if grid is None or not Covariates.takes(grid):
            return super().validate(model, value)
        names = [value] if isinstance(value, str) or not isinstance(value, Iterable) else value
        return tuple(dict.fromkeys(map(str, names)))


class Gridding(Part):
    grid = Grid(help="A raster, such as of elevation, or points that carry the drift's columns.")

    @property
    def raster(self) -> Covariates | None:
        return self.grid if isinstance(self.grid, Covariates) else None

    @derived
    def points(self) -> FloatArray:
        """The grid's points in the plane, or those of a raster's outline."""
        if self.grid is None:
            raise DataError(
                "A drift must be known all over the map. Give a grid that carries its columns."
            )
        if self.raster is not None:
            return self.raster.edge(self.frame)
        xy = self.frame.points(self.grid)
        if len(xy) < 2 or not np.isfinite(xy).all():
            raise DataError("The grid needs two or more rows, each with a location.")
        return xy

    @derived
    def _tree(self) -> tuple[KDTree, float]:
        tree = KDTree(self.points, balanced_tree=False)
        return tree, float(np.median(tree.query(tree.data[:: 1 + tree.n // 1000], [2])[0]))

    def at(self, xy: FloatArray, drift: tuple[Any, ...]) -> FloatArray:
        """Take the drift from the pixel, or the nearest grid point; NaN where none is close by."""
        if not drift:
            return np.empty((len(xy), 0))
        if self.raster is not None:
            return self.raster.at(self.frame, xy, drift)
        tree, spacing = self._tree
        if absent := [name for name in drift if name not in self.grid.columns]:
            raise DataError(
                f"The grid has no column {first_few(absent)}, so the drift is unknown on the "
                "map. Choose a column that it carries, or another grid."
            )
        nearest = tree.query(xy, distance_upper_bound=spacing)[1]
        return np.column_stack(
            [np.append(numbers_in(self.grid, n), np.nan)[nearest] for n in drift]
        )

    def at_rows(self, xy: FloatArray, drift: tuple[Any, ...]) -> dict[Any, FloatArray]:
        """Give the drift's columns for the rows of the data, which lie at ``xy``."""
        if self.raster is None or not drift:
            return {name: numbers_in(self.data, name) for name in drift}
        values = self.at(xy, drift)
        if not np.isfinite(values).all(axis=1).any():
            raise DataError("The raster has no value at any sample. Check its CRS and its extent.")
        for name, band in zip(drift, self.raster.chosen(drift), strict=True):
            own = f", not from their column {name}" if name in self.data.columns else ""
            notify(f"The samples take the drift from the raster's {band}{own}.")
        if self.raster.first.crs is None and self.frame.crs is not None:
            notify("The raster has no CRS, and is taken to be in the data's.")
        return dict(zip(drift, values.T, strict=True))
