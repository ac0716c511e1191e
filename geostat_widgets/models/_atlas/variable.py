"""From the rows of the data to one value for each area that is shown."""

from collections.abc import Iterable, Mapping
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ...core._arrays import BoolArray, FloatArray, IntArray
from ...core._messages import DataError, first_few, notify, number
from ...core._rates import empirical_bayes, name_rows, ratio
from ...core._transforms import TRANSFORMS
from .._kriging.samples import transformed
from .._labels import as_label, labels_in, row_names
from .._live.derived import derived
from .._model import Model, numbers_in
from .._settings import Choice, Column, Number, Setting, Switch
from .columns import first_variable, naming_columns


class Groups(Setting):
    def validate(self, model: Any, value: Any) -> tuple[str, ...]:
        several = isinstance(value, Iterable) and not isinstance(value, str)
        return tuple(dict.fromkeys(map(as_label, value if several else [value])))


class VariableState(Model):
    value = Column(help="The variable to map.")
    denominator = Column(help="Divide by this column, such as the population, to get a rate.")
    per = Number(1.0, positive=True, help="Give the rate per this many, such as per 1,000.")
    smoothing = Switch(
        False, help="Pull the rates of small populations, which swing by chance, to the overall."
    )
    transform = Choice(
        TRANSFORMS, "none", help="Take the log or square root of a variable with a long tail."
    )
    group_by = Column(help="The column that groups the areas, such as their municipality.")
    groups = Groups((), help="The groups to show. With none chosen, all are shown.")
    name_column = Column(help="The column of the areas' names.")
    code_column = Column(help="The column of the areas' codes.")

    _has_polygons = True

    def _defaults(self, given: Mapping[str, Any]) -> dict[str, Any]:
        variable = {} if given.get("value") is not None else first_variable(self.data)
        return {**naming_columns(self.data), **variable}

    def _follow(self, changed: set[str]) -> dict[str, Any]:
        follow: dict[str, Any] = {"groups": ()} if "group_by" in changed else {}
        # Men and women share a denominator, but a share or an average must not inherit one.
        dropped = "value" in changed and "denominator" not in changed and not self._holds_counts()
        if dropped:
            follow["denominator"] = None
        if dropped or ("denominator" in changed and self.denominator is None):
            follow |= {"smoothing": False, "per": 1.0}
        return follow

    def _holds_counts(self) -> bool:
        if self.value is None or self.value == self.denominator:
            return False
        try:
            values = numbers_in(self.data, self.value)
        except DataError:
            return False
        return not (values[np.isfinite(values)] % 1).any()

    @derived("value", "denominator", "per", "smoothing", "transform")
    def _title(self) -> str:
        """The variable's name, for a legend or an axis."""
        plain = self.transform == "none"
        if self.denominator is None:
            name = self._titled(self.value) if plain else str(self.value)
        else:
            scale = "/" if self.per == 1 else f"per {number(self.per)}"
            name = f"{self.value} {scale} {self.denominator}{', smoothed' * self.smoothing}"
            name = name if plain else f"({name})"
        return TRANSFORMS[self.transform].template.format(name)

    @derived()
    def _xy(self) -> FloatArray:
        """A point within each row's geometry, in the frame's plane; NaN if it has none."""
        return self._frame.points(self.data)

    @derived()
    def _shapes(self) -> np.ndarray:
        return self._frame.project(self.data)

    @derived("group_by")
    def _group_of_row(self) -> np.ndarray | None:
        return None if self.group_by is None else labels_in(self.data, self.group_by)

    @derived("_group_of_row")
    def group_names(self) -> tuple[str, ...]:
        """The groups that ``groups`` can choose from."""
        labels = self._group_of_row
        names = [] if labels is None else sorted(set(labels))
        return tuple(sorted(names, key=lambda name: len(name) * name.isdecimal()))

    @derived("groups", "group_names")
    def _shown(self) -> BoolArray:
        """Which rows belong to the chosen groups."""
        if not self.groups:
            return np.ones(len(self.data), dtype=bool)
        if self._group_of_row is None:
            raise DataError("groups needs a column to look them up in. Set group_by.")
        if unknown := [name for name in self.groups if name not in self.group_names]:
            raise DataError(
                f"{self.group_by} has no group {first_few(unknown)}. "
                f"Choose from: {first_few(self.group_names, 20)}."
            )
        return pd.Series(self._group_of_row).isin(self.groups).to_numpy()

    @derived("value", "denominator", "per", "smoothing")
    def _untransformed(self) -> FloatArray:
        """Each row's value or rate, or NaN. It does not depend on which groups are shown."""
        if self.value is None:
            raise DataError("No variable is chosen. Set value to the name of a column.")
        columns = [self._with_gaps(self.value)]
        if self.denominator is None:
            if self.smoothing or self.per != 1:
                notify("Smoothing and per apply to rates. Choose a denominator to use them.")
            return columns[0]
        divide = empirical_bayes if self.smoothing else ratio
        rate = divide(columns[0], self._with_gaps(self.denominator), labels=self.data.index)
        return self.per * rate

    def _with_gaps(self, column: Any) -> FloatArray:
        values = numbers_in(self.data, column)
        gaps = np.flatnonzero(~np.isfinite(values))
        if len(gaps):
            notify(
                f"{column} is missing, suppressed or infinite in "
                f"{name_rows(gaps, self.data.index)}. These are a class of their own."
            )
        values[gaps] = np.nan
        return values

    def _values_in(self, wanted: BoolArray) -> FloatArray:
        """Give the transformed values of the wanted rows that have a place; NaN for all others."""
        values = np.where(wanted & np.isfinite(self._xy).all(axis=1), self._untransformed, np.nan)
        if np.isnan(values).all():
            raise DataError(
                f"{self._title} has no value in any row that is shown. "
                "Choose another variable or more groups."
            )
        return transformed(values, self.transform, self.value, self.data.index)

    @derived("_untransformed", "_shown", "_xy", "_title")
    def _values(self) -> FloatArray:
        return self._values_in(self._shown)

    @derived("name_column", "code_column")
    def _names(self) -> np.ndarray:
        """What to call each row: its name, or else its code, or else its index."""
        data, code, codes = self.data, self.code_column, None
        if code is not None:
            codes = np.where(
                data[code].notna(), labels_in(data, code), row_names(data, None)
            ).tolist()
        return np.array(row_names(data, self.name_column, codes), dtype=object)

    def _table(self, columns: Mapping[str, Any], rows: IntArray | None = None) -> gpd.GeoDataFrame:
        """Put columns with an entry for every row beside the code, name and geometry of some."""
        data = self.data
        naming = dict.fromkeys([self.code_column, self.name_column])
        table = pd.DataFrame(
            {name: data[name].array for name in naming if name is not None and name not in columns}
            | dict(columns),
            index=data.index,
        )
        whole = gpd.GeoDataFrame(table, geometry=data.geometry.array, crs=data.crs)
        return whole.iloc[np.flatnonzero(self._shown) if rows is None else rows].copy()
