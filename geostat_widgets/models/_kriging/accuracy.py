"""The error to expect over the map."""

import numpy as np

from ...core._arrays import FloatArray
from ...core._kriging import Gaps, Kriger, MapError, map_error
from ...core._messages import DataError, collecting_notices
from ...core._work import stream
from .._common import Chance
from .._live import Part, derived
from .meshing import Meshing
from .prediction import MOST_AT_ONCE, Solving
from .samples import Sampling

_CELLS, _CELLS_FOR_MANY = 600, 3000


class Accuracy(Part):
    sampling: Sampling
    solving: Solving
    meshing: Meshing
    chance: Chance

    @property
    def _has_many(self) -> bool:
        return len(self.sampling.samples) > MOST_AT_ONCE

    @derived
    def _cells(self) -> tuple[FloatArray, FloatArray] | None:
        """Cells that stand for equal shares of the map, if there is one, and their drift."""
        try:
            mesh = self.meshing.mesh
        except DataError:
            return None
        count, areas = _CELLS_FOR_MANY if self._has_many else _CELLS, np.cumsum(mesh.cell_areas)
        shares = (np.arange(count) + stream(self.chance.seed).random(count)) / count
        xy = mesh.centres[np.searchsorted(areas, shares * areas[-1])]
        return xy, self.solving.covariates_at(xy)

    @derived
    def gaps(self) -> Gaps:
        with collecting_notices():
            places = self.solving.places
        points = places.points[: places.primary]
        if self._cells is None:
            rows = self.chance.subsample(len(points), _CELLS_FOR_MANY)
            return Gaps.of(points, rows, np.zeros(len(rows)))
        cells = self.frame.positions(self._cells[0]) - places.origin
        return Gaps.like(cells, points, self.chance.seed, at_once=not self._has_many)

    def error_of(self, kriger: Kriger, trend: str) -> MapError:
        if self._cells is None:
            return map_error(kriger, self.gaps, None)
        xy, covariates = (part[:: 1 + 2 * self._has_many] for part in self._cells)
        drift = self.sampling.drift_columns(xy, covariates, trend)
        return map_error(kriger, self.gaps, kriger.problem.targets(self.frame.positions(xy), drift))

    @derived
    def over_map(self) -> MapError:
        kriger = self.solving.kriger
        # The map gives the same notices, of all its cells.
        with collecting_notices():
            return self.error_of(kriger, self.sampling.trend)

    @derived
    def map_error(self) -> float:
        """The RMSE to expect over the map, on the transformed scale."""
        return self.over_map.rmse
