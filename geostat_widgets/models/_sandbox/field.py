"""The hidden field, and the samples that are taken of it."""

from collections.abc import Iterable, Mapping
from typing import Any

import geopandas as gpd
import numpy as np
from traitlets import validate

from ...core._arrays import FloatArray, as_count, as_points
from ...core._kriging.simulate import random_field
from ...core._messages import DataError
from ...core._variogram.model import Variogram
from ...core._work import stream
from ...geodata._mesh import Mesh
from .._kriging.model import KrigingModel
from .._kriging.samples import Samples
from .._live.derived import derived
from .._model import Model
from .._settings import Column, Rows, Setting

SIDE, CELLS_ACROSS, MEAN = 1000.0, 100, 10.0
MOST_SAMPLES = 1000
_CELL = SIDE / CELLS_ACROSS
# The field itself takes the seed's stream 0.
_SITES, _SECRET = 2, 5
_NOT_HERE = (
    *("value", "transform", "excluded", "error_std", "drift", "grid", "time", "second"),
    *("second_data", "cell_size", "mesh_level", "cover", "outline"),
)


class Truth(Setting):
    def validate(self, model: Any, value: Any) -> Variogram:
        if not isinstance(value, Variogram) or not value.sill > 0:
            raise self.refuse(value, "a core.Variogram with a sill above 0")
        return value


class FieldState(KrigingModel):
    """The data are the cells of a square. Only those that are ``sampled`` have a known value."""

    value = Column("value", help="The simulated variable.")
    truth = Truth(help="The variogram that the field is made with: a secret one, or your own.")
    sampled = Rows((), help="The cells that have been measured.")

    def __init__(self, **settings: Any) -> None:
        x, y = np.meshgrid(*[_CELL * (np.arange(CELLS_ACROSS) + 0.5)] * 2)
        cells = gpd.GeoDataFrame(geometry=gpd.points_from_xy(x.ravel(), y.ravel()))
        # KrigingModel would refuse to start without samples.
        Model.__init__(self, cells.assign(value=np.nan), **settings)
        self._input_notices.clear()

    def _defaults(self, given: Mapping[str, Any]) -> dict[str, Any]:
        return {"cutoff": 0.6 * SIDE, "width": 0.04 * SIDE, "opacity": 1}

    @validate(*_NOT_HERE)
    def _refuse_change(self, proposal: Any) -> Any:
        name, value, usual = proposal.trait.name, proposal.value, proposal.trait.default_value
        if isinstance(value, gpd.GeoDataFrame) or value != usual:
            raise DataError(f"The sandbox has no use for {name}. Give its samples to KrigingModel.")
        return value

    @validate("sampled")
    def _limit_samples(self, proposal: Any) -> tuple[int, ...]:
        if len(proposal.value) > MOST_SAMPLES:
            raise DataError(f"The sandbox holds at most {MOST_SAMPLES:,} samples. Clear them.")
        return tuple(proposal.value)

    @derived("truth", "seed")
    def true_variogram(self) -> Variogram:
        """``truth``, or else one that is drawn with the seed."""
        if self.truth is not None:
            return self.truth
        rng = stream(self.seed, _SECRET)
        family, sill = str(rng.choice(["Sph", "Exp", "Gau"])), float(rng.integers(1, 6))
        nugget = round(sill * rng.choice([0.02, 0.05, 0.1, 0.2]), 2)
        per_range = Variogram(family, 0, 1, 1).practical_range
        return Variogram(family, nugget, sill, round(rng.uniform(0.2, 0.4) * SIDE / per_range, -1))

    @derived("drift")
    def _mesh(self) -> Mesh:
        inside = np.ones((CELLS_ACROSS, CELLS_ACROSS), dtype=bool)
        return Mesh(self._frame, (0.0, 0.0), (_CELL, _CELL), inside)

    @derived("_xy", "true_variogram")
    def _field(self) -> FloatArray:
        return MEAN + random_field(self._xy, self.true_variogram, seed=self.seed)

    @derived("_field")
    def _value_range(self) -> tuple[float, float]:
        """Taken from the whole field, so that colours keep their meaning as samples are added."""
        low, high = np.quantile(self._field, [0.005, 0.995])
        return float(low), float(high)

    @derived("_field", "sampled", *_NOT_HERE)
    def _usable(self) -> Samples:
        rows = np.array(self.sampled, dtype=np.int64)
        xy, count = self._xy[rows], len(rows)
        return Samples(rows, xy, xy, self._field[rows], np.zeros(count), np.empty((count, 0)))

    @derived("_usable")
    def samples(self) -> gpd.GeoDataFrame:
        """The samples in the order of their taking, ready for `KrigingModel`."""
        taken = self._usable
        return gpd.GeoDataFrame({"value": taken.z}, geometry=gpd.points_from_xy(*taken.xy.T))

    def sample_at(self, points: Any) -> None:
        """Measure the cells at (n, 2) points, each coordinate from 0 to 1,000."""
        xy = as_points(points, "points", [2])
        if ((xy < 0) | (xy > SIDE)).any():
            raise DataError(f"The field reaches from 0 to {SIDE:,.0f}. Sample within it.")
        self._add(self._mesh.locate_points(np.minimum(xy, SIDE - _CELL / 2)))

    def sample_at_random(self, count: int) -> None:
        """Measure this many further cells. The seed decides which."""
        order = stream(self.seed, _SITES).permutation(len(self.data))
        self._add(order[~np.isin(order, self.sampled)][: as_count(count, "count")])

    def sample_grid(self, across: int) -> None:
        """Measure ``across`` by ``across`` cells, evenly spread."""
        across = min(as_count(across, "across"), CELLS_ACROSS)
        steps = SIDE * (np.arange(across) + 0.5) / across
        self.sample_at(np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2))

    def _add(self, cells: Iterable[int]) -> None:
        self.sampled = [*self.sampled, *cells]

    def _discard(self, cell: int) -> None:
        self.sampled = [other for other in self.sampled if other != cell]
