"""The hidden field, and the samples that are taken of it in place of those of a table."""

from collections.abc import Iterable
from typing import Any

import geopandas as gpd
import numpy as np

from ...core._arrays import FloatArray, as_count, as_points
from ...core._kriging import random_field
from ...core._messages import DataError
from ...core._variogram import Variogram
from ...core._work import stream
from ...geodata._frame import Frame
from ...geodata._mesh import Mesh
from .._common import Chance
from .._kriging import Meshing, Samples, Sampling
from .._live import Setting, derived
from .._settings import Rows

SIDE, CELLS_ACROSS, MEAN = 1000.0, 100, 10.0
MOST_SAMPLES = 1000
_CELL = SIDE / CELLS_ACROSS
# The field itself takes the seed's stream 0.
_SITES, _SECRET = 2, 5


def cells() -> gpd.GeoDataFrame:
    x, y = np.meshgrid(*[_CELL * (np.arange(CELLS_ACROSS) + 0.5)] * 2)
    return gpd.GeoDataFrame(geometry=gpd.points_from_xy(x.ravel(), y.ravel())).assign(value=np.nan)


class Truth(Setting[Variogram | None]):
    def validate(self, model: Any, value: Any) -> Variogram:
        if not isinstance(value, Variogram) or not value.sill > 0:
            raise self.refuse(value, "a core.Variogram with a sill above 0")
        return value


class Sampled(Rows[tuple[int, ...]]):
    def validate(self, model: Any, value: Any) -> tuple[int, ...]:
        if len(rows := super().validate(model, value)) > MOST_SAMPLES:
            raise DataError(f"The sandbox holds at most {MOST_SAMPLES:,} samples. Clear them.")
        return rows


def _square(frame: Frame) -> Mesh:
    return Mesh(frame, (0.0, 0.0), (_CELL, _CELL), np.ones((CELLS_ACROSS,) * 2, dtype=bool))


class Square(Meshing):
    @derived
    def mesh(self) -> Mesh:
        return _square(self.frame)


class Survey(Sampling):
    """The data are the cells of a square. Only those that are ``sampled`` have a known value."""

    chance: Chance

    truth = Truth(help="The variogram that the field is made with: a secret one, or your own.")
    sampled = Sampled((), help="The cells that have been measured.")

    @derived
    def true_variogram(self) -> Variogram:
        """``truth``, or else one that is drawn with the seed."""
        if self.truth is not None:
            return self.truth
        rng = stream(self.chance.seed, _SECRET)
        family, sill = str(rng.choice(["Sph", "Exp", "Gau"])), float(rng.integers(1, 6))
        nugget = round(sill * rng.choice([0.02, 0.05, 0.1, 0.2]), 2)
        per_range = Variogram(family, 0, 1, 1).practical_range
        return Variogram(family, nugget, sill, round(rng.uniform(0.2, 0.4) * SIDE / per_range, -1))

    @derived
    def field(self) -> FloatArray:
        return MEAN + random_field(self.xy, self.true_variogram, seed=self.chance.seed)

    @derived
    def value_range(self) -> tuple[float, float]:
        """Taken from the whole field, so that colours keep their meaning as samples are added."""
        low, high = np.quantile(self.field, [0.005, 0.995])
        return float(low), float(high)

    @derived
    def usable(self) -> Samples:
        rows = np.array(self.sampled, dtype=np.int64)
        xy, count = self.xy[rows], len(rows)
        return Samples(rows, xy, xy, self.field[rows], np.zeros(count), np.empty((count, 0)))

    @derived
    def table(self) -> gpd.GeoDataFrame:
        """The samples in the order of their taking, ready for `KrigingModel`."""
        taken = self.usable
        return gpd.GeoDataFrame({"value": taken.z}, geometry=gpd.points_from_xy(*taken.xy.T))

    def sample_at(self, points: Any) -> None:
        """Measure the cells at (n, 2) points, each coordinate from 0 to 1,000."""
        xy = as_points(points, "points", [2])
        if ((xy < 0) | (xy > SIDE)).any():
            raise DataError(f"The field reaches from 0 to {SIDE:,.0f}. Sample within it.")
        self._add(_square(self.frame).locate_points(np.minimum(xy, SIDE - _CELL / 2)))

    def sample_at_random(self, count: int) -> None:
        """Measure this many further cells. The seed decides which."""
        order = stream(self.chance.seed, _SITES).permutation(len(self.data))
        self._add(order[~np.isin(order, self.sampled)][: as_count(count, "count")])

    def sample_grid(self, across: int) -> None:
        """Measure ``across`` by ``across`` cells, evenly spread."""
        across = min(as_count(across, "across"), CELLS_ACROSS)
        steps = SIDE * (np.arange(across) + 0.5) / across
        self.sample_at(np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2))

    def _add(self, cells: Iterable[int]) -> None:
        self.sampled = [*self.sampled, *cells]

    def discard(self, cell: int) -> None:
        self.sampled = [other for other in self.sampled if other != cell]
