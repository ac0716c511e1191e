"""What the tables of both models of areas have in common, on the screen and as files."""

from collections.abc import Hashable, Sequence

import geopandas as gpd
import numpy as np
import pandas as pd

from ...core._arrays import BoolArray, FloatArray
from ...core._messages import number
from .._describing import SCALES, Columns, Describing, excluded_column
from .._tabulating import Figures, Tabulating
from .areas import Areas
from .rates import Rates
from .selection import Selection
from .shading import Shading
from .variable import Variable


class AreaRows(Tabulating):
    areas: Areas
    variable: Variable
    selection: Selection

    def on_map(self) -> BoolArray:
        return self.areas.shown

    def in_use(self) -> Sequence[Hashable | None]:
        return self.areas.period, self.variable.value, self.variable.denominator

    def highlighted(self) -> tuple[int, ...]:
        selected, clicked = self.selecting.selected, self.selection.clicked
        return selected if clicked is None or clicked in selected else (*selected, clicked)

    def select(self, rows: Sequence[int]) -> None:
        """A single area gets its card too, as after a click on the map."""
        with self.at_once():
            self.selecting.selected = rows
            self.selection.clicked = rows[0] if len(rows) == 1 else None

    def with_class(self, figures: dict[str, FloatArray], shading: Shading) -> Figures:
        """Add each row's class on the map, and drop a figure that is just a column of the data."""
        variable = self.variable
        is_plain = variable.denominator is None and variable.transform == "none"
        own = {k: v for k, v in figures.items() if not (is_plain and k == variable.title)}
        labels = pd.Index(shading.labels).unique()
        codes = np.append(labels.get_indexer(shading.labels), -1)[shading.index]
        return {**own, "Class": pd.Categorical.from_codes(codes, labels, ordered=True)}


class AreaFiles(Describing):
    areas: Areas
    variable: Variable
    rates: Rates

    def about(self, table: pd.DataFrame, *, as_mapped: bool = False) -> Columns:
        """Name the variable. Allowing for population, the analyses skip smoothing and transform."""
        variable, is_rate = self.variable, self.variable.denominator is not None
        whole = as_mapped or not self.rates.adjusted
        unit = self.dataset.unit(variable.value)
        if is_rate:
            people = f"{number(variable.per)} " * (variable.per != 1) + str(variable.denominator)
            unit = f"{unit} per {people}".strip()
        return {
            **self.counted(table),
            "unit": unit,
            "scale": SCALES[variable.transform if whole else "none"],
            "smoothed": True if is_rate and variable.smoothing and whole else None,
            "rate_adjusted": None if whole else True,
        }

    def counted(self, table: pd.DataFrame) -> Columns:
        """Name the columns of the data, and in a table of the areas mark the excluded."""
        variable, kept = self.variable, self.areas.exclusion.kept()[self.areas.shown]
        return {
            **(excluded_column(kept) if isinstance(table, gpd.GeoDataFrame) else {}),
            "variable": str(variable.value),
            "denominator": None if variable.denominator is None else str(variable.denominator),
        }
