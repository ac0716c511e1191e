"""The mean of the variable over polygons, by block kriging."""

from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from ...core._arrays import FloatArray
from ...core._kriging import Block, BlockKriger, lognormal_limits
from ...core._messages import DataError, counted, notify
from ...core._work import checkpoint, monitored_share, spans
from ...geodata._filling import fill
from ...geodata._naming import first_names
from ...geodata._polygons import repair_polygons
from .._common import Workers
from .._live import Part, derived
from .._settings import Layer
from .prediction import Z_95, Solving
from .samples import Sampling

_LEAST_POINTS, _PER_SAMPLE, _PER_RANGE = 400, 16, 12
_MOST_FOR_RANGE, _MOST_IN_ONE_SYSTEM, _MOST_POINTS = 1600, 4000, 60_000
_BATCH = 64
_LEAST_KNOWN = 0.9
"""The share of a polygon in which the drift must be known."""


class Averaging(Part):
    sampling: Sampling
    solving: Solving
    workers: Workers

    average_over = Layer(help="Polygons to give the mean of: fields, parcels or districts.")

    @derived
    def polygons(self) -> gpd.GeoDataFrame | None:
        return None if self.average_over is None else self._checked(self.average_over)

    @derived
    def outlines(self) -> np.ndarray | None:
        return None if self.polygons is None else self.frame.project(self.polygons)

    @derived
    def averages(self) -> gpd.GeoDataFrame | None:
        """What `average` gives for the polygons of ``average_over``."""
        return None if self.polygons is None else self._averaged(self.polygons)

    def average(self, polygons: Any) -> gpd.GeoDataFrame:
        """Krige the mean of each polygon: anything that `read` takes, or shapes in the data's CRS.

        ``prediction``, its standard error ``std``, and ``lower`` and ``upper`` of the 95 %
        interval are all in the variable's units, after a transform too.
        """
        shapes = [polygons] if isinstance(polygons, shapely.Geometry) else polygons
        return self._averaged(self._checked(self.solving.as_layer(shapes)))

    def _checked(self, layer: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        polygons = repair_polygons(layer)
        centres = self.frame.points(polygons)
        gaps = np.linalg.norm(centres - self.sampling.located[0], axis=1)
        sizes = shapely.length(self.frame.project(polygons))
        if not self.frame.chords and not (gaps < 3 * self.sampling.max_distance + sizes).any():
            raise DataError("The polygons lie far from all samples. Check their CRS.")
        return polygons

    @derived
    def _kriger(self) -> BlockKriger:
        is_plain = self.sampling.transform == "none"
        return BlockKriger(self.solving.kriger, None if is_plain else self.sampling.scale)

    def _averaged(self, polygons: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        crs = polygons.crs or self.frame.source_crs
        # A polygon's edges are straight in its own CRS, so it is filled there.
        shapes = np.asarray(polygons.geometry.values)
        rows = np.flatnonzero(~shapely.is_missing(shapes))
        mean, variance = np.full((2, len(polygons)), np.nan)
        counts, batches = self._point_counts(polygons), spans(len(rows), _BATCH)
        for done, batch in enumerate(batches):
            with monitored_share(done, len(batches)):
                found = {row: self._block(shapes[row], counts[row], crs) for row in rows[batch]}
                blocks = {row: block for row, block in found.items() if block is not None}
                mean[list(blocks)], variance[list(blocks)] = self._kriger.predict(
                    list(blocks.values()), self.workers.executor
                )
        if len(blank := rows[np.isnan(mean[rows])]):
            notify(
                f"{counted(len(blank), 'polygon has', 'polygons have')} no mean, for lack of a "
                f"drift ({first_names(polygons, blank)})."
            )
        return polygons.assign(**self._summary(mean, np.sqrt(variance)))

    def _point_counts(self, polygons: gpd.GeoDataFrame) -> np.ndarray:
        """Errors change between one sample and the next, and within a range. Points must follow."""
        shapes, kriger = self.frame.project(polygons), self._kriger
        held = np.zeros(len(shapes))
        if self.frame.chords:
            held += len(self.sampling.samples) * shapely.area(shapes) / 5e14
        tree = shapely.STRtree(shapely.points(self.sampling.samples.xy))
        held = np.maximum(held, np.bincount(tree.query(shapes)[0], minlength=len(shapes)))
        shape = self.solving.kriger.problem.shape
        ranges = shapely.area(shapes) / (shape.range**2 * shape.ratio)
        wanted = np.fmax(_PER_SAMPLE * held, np.minimum(_PER_RANGE**2 * ranges, _MOST_FOR_RANGE))
        most = _MOST_POINTS if kriger.is_tiled else _MOST_IN_ONE_SYSTEM
        return np.clip(wanted, _LEAST_POINTS, most).astype(np.int64)

    def _block(self, shape: shapely.Geometry, count: int, crs: Any) -> Block | None:
        checkpoint()
        points, areas = fill(shape, count)
        if crs is not None and crs.is_geographic:
            areas = areas * np.cos(np.radians(points[:, 1]))
        xy = self.frame.from_crs(points, crs)
        covariates = self.solving.covariates_at(xy)
        known = np.isfinite(np.hstack([xy, covariates])).all(axis=1)
        if areas[known].sum() < _LEAST_KNOWN * areas.sum():
            return None
        targets = self.solving.targets(self.solving.kriger, xy[known], covariates[known])
        return Block(targets, areas[known] / areas[known].sum())

    def _summary(self, mean: FloatArray, std: FloatArray) -> dict[str, FloatArray]:
        least, most = self.sampling.scale.back(np.array([-np.inf, np.inf]))
        scores, is_log = np.array([[-Z_95], [Z_95]]), self.sampling.transform == "log"
        lower, upper = lognormal_limits(mean, std, scores) if is_log else mean + scores * std
        mean, lower, upper = np.clip([mean, lower, upper], least, most)
        return {"prediction": mean, "std": std, "lower": lower, "upper": upper}
