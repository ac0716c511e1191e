"""The rows as areas: where they lie, what they are called, and which groups are shown."""

from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ...core._arrays import BoolArray, FloatArray, IntArray
from ...core._messages import DataError, Remedy, first_few, notify, warn
from ...geodata._periods import last_period, period_column, period_labels
from ...geodata._roles import guess_group
from ...geodata._tables import as_label, column_of, numbers_in
from .._common import Exclusion
from .._live import Among, Part, Setting, derived
from .._naming import NameColumns
from .._settings import Column


def holds_polygons(data: gpd.GeoDataFrame) -> bool:
    kinds = set(data.geom_type[~data.is_empty].dropna())
    return kinds <= {"Polygon", "MultiPolygon", "GeometryCollection"}


class Groups(Setting[tuple[str, ...]]):
    def validate(self, model: Any, value: Any) -> tuple[str, ...]:
        several = isinstance(value, Iterable) and not isinstance(value, str)
        return tuple(dict.fromkeys(map(as_label, value if several else [value])))


class Areas(Part):
    naming: NameColumns
    exclusion: Exclusion

    group_by = Column(help="The column that groups the areas, such as their municipality.")
    groups = Groups((), help="The groups to show. With none chosen, all are shown.")

    def set_defaults(self, given: Among) -> None:
        roles = self.dataset.roles
        if self.period is None:
            self.group_by = guess_group(roles).column
        elif not given(Areas.group_by) or self.group_by == self.period:
            self.group_by, self.groups = self.period, (last_period(self.data[self.period]),)

    @cached_property
    def period(self) -> Hashable | None:
        """The column of periods, if each area has a row for each."""
        return period_column(self.data)

    def check_one_period(self, rows: BoolArray) -> None:
        """Say which period some rows are of, or warn that they are of several."""
        if self.period is None:
            return
        column = self.data[self.period]
        periods = pd.unique(period_labels(column)[rows & column.notna().to_numpy()])
        last = last_period(column)
        if len(periods) == 1:
            notify(f"One period is shown at a time: {self.period} {periods[0]}.")
            if holds_polygons(self.data) and (hidden := self.data.bounds[rows].duplicated().sum()):
                warn(
                    f"Areas have several rows in this period, as by age or sex, so {hidden:,} lie "
                    "hidden under others. Add them up, or keep one level when you open the table."
                )
        elif len(periods):
            warn(
                f"{len(periods):,} periods lie on top of one another, so each area hides itself "
                "and counts as its own neighbour. Show one period at a time.",
                Remedy(f"Only {last}", {"group_by": self.period, "groups": (last,)}),
            )

    def follow(self, changed: Among) -> None:
        if changed(Areas.group_by):
            self.groups = ()

    @derived
    def xy(self) -> FloatArray:
        """A point within each row's geometry, in the frame's plane; NaN if it has none."""
        return self.frame.points(self.data)

    @derived
    def shapes(self) -> np.ndarray:
        return self.frame.project(self.data)

    @property
    def placed(self) -> BoolArray:
        return np.asarray(np.isfinite(self.xy).all(axis=1))

    @derived
    def group_labels(self) -> np.ndarray:
        """The name of each row's group."""
        return period_labels(column_of(self.data, self.group_by))

    @derived
    def group_names(self) -> tuple[str, ...]:
        """The groups that ``groups`` can choose from."""
        names = [] if self.group_by is None else sorted(set(self.group_labels))
        return tuple(sorted(names, key=lambda name: len(name) * name.isdecimal()))

    @derived
    def shown(self) -> BoolArray:
        """Which rows belong to the chosen groups."""
        if not self.groups:
            return np.ones(len(self.data), dtype=bool)
        if self.group_by is None:
            raise DataError("groups needs a column to look them up in. Set group_by.")
        chosen = [self._by_date.get(name, name) for name in self.groups]
        if unknown := [name for name in chosen if name not in self.group_names]:
            raise DataError(
                f"{self.group_by} has no group {first_few(unknown)}. "
                f"Choose from: {first_few(self.group_names, 20)}."
            )
        return pd.Series(self.group_labels).isin(chosen).to_numpy()

    @derived
    def _by_date(self) -> dict[str, str]:
        """A dated group may also be chosen by its date, with or without the hour."""
        column = column_of(self.data, self.group_by)
        if column.dtype.kind != "M":
            return {}
        named = dict(zip(self.group_labels, column, strict=True))
        by_moment = {str(moment): name for name, moment in named.items()}
        return by_moment | {text.removesuffix(" 00:00:00"): n for text, n in by_moment.items()}

    def numbers(self, column: Any) -> FloatArray:
        """Give a column with NaN in the excluded rows, which so take part in nothing."""
        return np.where(self.exclusion.kept(), numbers_in(self.data, column), np.nan)

    @derived
    def names(self) -> np.ndarray:
        return np.array(list(self.naming.names), dtype=object)

    def table(self, columns: Mapping[str, Any], rows: IntArray | None = None) -> gpd.GeoDataFrame:
        """Put columns with an entry for every row beside the code, name and geometry of some."""
        whole = self.naming.on_map(columns)
        return whole.iloc[np.flatnonzero(self.shown) if rows is None else rows].copy()
