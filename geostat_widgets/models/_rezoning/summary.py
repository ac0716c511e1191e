"""Points, lines, polygons or a raster, summarised on a mesh with no interpolation."""

from collections.abc import Mapping
from itertools import chain
from typing import Any

import shapely

from ...core._messages import DataError
from ...core._transforms import suggested_transform
from ...geodata._overlay.rasters import Raster
from ...geodata._overlay.to_mesh import MOST_CLASSES, STATISTICS, kind_of, mesh_over, summarise
from ...geodata._reading import value_columns
from ...geodata._surface import Surface
from .._live.derived import derived
from .._model import numbers_in
from .._settings import Choice, Column, Setting
from .scoring import ScoringState
from .transfer import ratio


class Pixels(Setting):
    """A raster, kept as a plain tuple so that it can be saved."""

    def validate(self, model: Any, value: Any) -> tuple[Any, ...]:
        return tuple(Raster.of(value))


class SummaryState(ScoringState):
    statistic = Choice(
        dict.fromkeys(chain(*STATISTICS.values())),
        None,
        help="What to measure in each cell of the mesh, in place of moving a variable.",
    )
    classes = Column(help="The column that sorts polygons into classes, such as land use.")
    raster = Pixels(help="A raster to average in each cell.")

    def _defaults(self, given: Mapping[str, Any]) -> dict[str, Any]:
        defaults, columns = super()._defaults(given), value_columns(self.data)
        if given.get("value") is None and columns:
            defaults["value"] = columns[0]
            defaults["transform"] = self._first_transform(columns[0], given)
        kind = kind_of(self.data) if given.get("raster") is None else "a raster"
        has_variable = bool(columns) or given.get("value") is not None
        if given.get("target") is None and not (kind == "polygons" and has_variable):
            valued = kind == "points" and given.get("value") is not None
            defaults["statistic"] = "mean" if valued else STATISTICS[kind][0]
        return defaults

    def _first_transform(self, column: Any, given: Mapping[str, Any]) -> str:
        """With the data alone, take the log of a count whose density has a long tail."""
        values = numbers_in(self.data, column)
        if given or self._geometry != "polygons" or (values % 1 > 0).any():
            return "none"
        return suggested_transform(ratio(values, shapely.area(self._shapes)))

    def _follow(self, changed: set[str]) -> dict[str, Any]:
        follow = super()._follow(changed)
        if "raster" in changed and self.raster is not None:
            follow["statistic"] = "mean"
        if "target" in changed and self.target is not None and self.raster is None:
            follow["statistic"] = None if self._geometry == "polygons" else self.statistic
        return follow

    @property
    def _summarised(self) -> str:
        return self._geometry if self.raster is None else "a raster"

    def _summarise(self, on: bool) -> None:
        """Switch between measuring on a mesh and moving a variable."""
        if not on and self._summarised != "polygons":
            raise DataError(
                f"Only polygons have a variable to move, and these data are {self._summarised}. "
                "Open polygons or an example."
            )
        self.statistic = (self.statistic or STATISTICS[self._summarised][0]) if on else None

    def _class_columns(self) -> list[Any]:
        """List the columns with few enough distinct values to be classes."""
        table = self.data.drop(columns=self.data.geometry.name).astype(str)
        return [name for name, column in table.items() if column.nunique() <= MOST_CLASSES]

    @derived("statistic", "value", "classes", "raster", "_cell_choice")
    def _summary(self) -> Surface:
        if self.statistic is None:
            raise DataError("Choose a statistic to summarise on the mesh.")
        raster = None if self.raster is None else Raster(*self.raster)
        column = None
        if raster is None and self.statistic in ("sum", "mean", "share"):
            column = self.classes if self.statistic == "share" else self.value
        mesh = mesh_over(self._frame, self.data, self._cell_choice)
        return summarise(self.data, raster, mesh, self.statistic, column)
