"""Points, lines, polygons or a raster, summarised on a mesh with no interpolation."""

from itertools import chain
from typing import Any

from ...core._messages import DataError
from ...geodata._overlay import MOST_CLASSES, STATISTICS, Raster, mesh_over, summarise
from ...geodata._surface import Surface
from .._live import Among, Part, Setting, derived
from .._settings import Choice, Column
from .sources import Sources
from .zones import Zoning


class Pixels(Setting[tuple[Any, ...] | None]):
    """A raster, kept as a plain tuple so that it can be saved."""

    def validate(self, model: Any, value: Any) -> tuple[Any, ...]:
        return tuple(Raster.of(value))


class ClassName(Setting[str | None]):
    def validate(self, model: Any, value: Any) -> str:
        return str(value)


class Summary(Part):
    sources: Sources
    zoning: Zoning

    statistic = Choice(
        dict.fromkeys(chain(*STATISTICS.values())),
        None,
        help="What to measure in each cell of the mesh, in place of moving a variable.",
    )
    classes = Column(help="The column that sorts polygons into classes, such as land use.")
    raster = Pixels(help="A raster to average in each cell.")
    shown_class = ClassName(help="The class whose share of each cell is on the map.")

    def set_defaults(self, given: Among) -> None:
        kind, has_variable = self.subject, self.sources.value is not None
        if self.zoning.target is None and not (kind == "polygons" and has_variable):
            valued = kind == "points" and given(Sources.value)
            self.statistic = "mean" if valued else STATISTICS[kind][0]

    def follow(self, changed: Among) -> None:
        if changed(Summary.raster) and self.raster is not None:
            self.statistic = "mean"
        if changed(Zoning.target) and self.zoning.target is not None and self.subject == "polygons":
            self.statistic = None
        if changed(Summary.classes):
            self.shown_class = None

    @property
    def subject(self) -> str:
        return self.sources.geometry if self.raster is None else "a raster"

    def switch(self, on: bool) -> None:
        """Switch between measuring on a mesh and moving a variable."""
        if not on and self.subject != "polygons":
            raise DataError(
                f"Only polygons have a variable to move, and these data are {self.subject}. "
                "Open polygons or an example."
            )
        self.statistic = (self.statistic or STATISTICS[self.subject][0]) if on else None

    def class_columns(self) -> list[Any]:
        """List the columns with few enough distinct values to be classes."""
        table = self.data.drop(columns=self.data.geometry.name).astype(str)
        return [name for name, column in table.items() if column.nunique() <= MOST_CLASSES]

    @property
    def column(self) -> Any:
        """The column that the statistic reads, if any."""
        if self.raster is not None or self.statistic not in ("sum", "mean", "share"):
            return None
        return self.classes if self.statistic == "share" else self.sources.value

    @derived
    def grids(self) -> Surface:
        if self.statistic is None:
            raise DataError("Choose a statistic to summarise on the mesh.")
        raster = None if self.raster is None else Raster(*self.raster)
        mesh = mesh_over(self.frame, self.data, self.zoning.cell_choice)
        if not (kept := self.sources.exclusion.kept()).any():
            raise DataError("Every row is excluded. Restore some.")
        layer = self.data if kept.all() else self.data[kept]
        return summarise(layer, raster, mesh, self.statistic, self.column, self.sources.names[kept])

    @derived
    def shown_grid(self) -> str:
        names = list(self.grids.titles)
        return next((name for name in names if name == self.shown_class), names[0])
