"""What a model calls its rows, and how its tables say which rows they are about."""

from collections.abc import Hashable, Mapping
from typing import Any

import geopandas as gpd
import pandas as pd

from ..core._arrays import IntArray
from ..geodata._naming import RowNames
from ..geodata._roles import guess_code, guess_label, guess_name
from ._live import Among, Part, derived
from ._settings import Column


class Naming(Part):
    """``Naming.of(model).names[row]`` is a row's name, in any model."""

    @property
    def columns(self) -> tuple[Hashable | None, Hashable | None]:
        """Those of the names and of the codes."""
        return guess_name(self.dataset.roles).column, guess_code(self.dataset.roles).column

    @derived
    def names(self) -> RowNames:
        return RowNames.of(self.dataset.as_read, *self.columns)[self.dataset.read_rows]

    def table(self, columns: Mapping[str, Any], rows: IntArray | None = None) -> pd.DataFrame:
        """Put results for some rows, or for all, after their code and name, by the data's index."""
        which = slice(None) if rows is None else rows
        return self.names[which].before(columns)

    def on_map(self, columns: Mapping[str, Any], rows: IntArray | None = None) -> gpd.GeoDataFrame:
        """Like `table`, with the rows' geometry."""
        shapes = self.data.geometry.array[slice(None) if rows is None else rows]
        return gpd.GeoDataFrame(self.table(columns, rows), geometry=shapes, crs=self.data.crs)


class NameColumns(Naming):
    name_column = Column(help="The column of the rows' names.")
    code_column = Column(help="The column of the rows' codes.")

    def set_defaults(self, given: Among) -> None:
        self.name_column, self.code_column = super().columns

    @property
    def columns(self) -> tuple[Hashable | None, Hashable | None]:
        return self.name_column, self.code_column


class Labelling(Naming):
    """The scan's way: one setting, which holds the code where there is no name."""

    label = Column(help="The column that names the regions.")

    def set_defaults(self, given: Among) -> None:
        self.label = guess_label(self.dataset.roles).column

    @property
    def columns(self) -> tuple[Hashable | None, Hashable | None]:
        return self.label, super().columns[1]
