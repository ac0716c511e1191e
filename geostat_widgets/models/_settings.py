"""Kinds of setting. Each refuses a bad value with a DataError that names the setting."""

from collections.abc import Collection, Hashable, Iterable
from numbers import Integral, Real
from typing import Any, TypeVar

import geopandas as gpd
import numpy as np
import shapely

from ..core._arrays import as_choice
from ..geodata._basemaps import PRESETS, as_basemap, is_address
from ..geodata._reading import find_column, read
from ._live import Setting

T = TypeVar("T")
"""The type of the default. If that is None, the setting is optional."""


class Number(Setting[float | T]):
    """A finite number between ``least`` and ``most``; if ``positive``, above 0."""

    def __init__(
        self,
        default: T,
        *,
        help: str,
        least: float = -np.inf,
        most: float = np.inf,
        positive: bool = False,
    ) -> None:
        super().__init__(default, help=help)
        self.least, self.most, self.positive = least, most, positive

    def validate(self, model: Any, value: Any) -> float:
        return _amount(self, value, self.least, self.most, self.positive)


class Whole(Setting[int | T]):
    def __init__(self, default: T, *, help: str, least: int = 0, most: float = np.inf) -> None:
        super().__init__(default, help=help)
        self.least, self.most = least, most

    def validate(self, model: Any, value: Any) -> int:
        _amount(self, value, self.least, self.most, False)
        return int(value)


def _amount(setting: Setting[Any], value: Any, least: float, most: float, positive: bool) -> float:
    whole = isinstance(setting, Whole)
    amount = float(value) if isinstance(value, Real) and not isinstance(value, bool) else np.nan
    allowed = np.isfinite(amount) and least <= amount <= most
    if not allowed or (positive and amount <= 0) or (whole and amount % 1):
        limits = ["above 0"] if positive else []
        limits += [f"at least {least:g}"] if least > -np.inf else []
        limits += [f"at most {most:g}"] if most < np.inf else []
        raise setting.refuse(value, f"a {'whole ' * whole}number {' and '.join(limits)}".strip())
    return amount


class Choice(Setting[str | T]):
    def __init__(self, choices: Collection[str], default: T, *, help: str) -> None:
        super().__init__(default, help=help)
        self.choices = tuple(choices)

    def validate(self, model: Any, value: Any) -> str:
        return as_choice(value, str(self.name), self.choices)


class Switch(Setting[bool | T]):
    def __init__(self, default: T, *, help: str) -> None:
        super().__init__(default, help=help)

    def validate(self, model: Any, value: Any) -> bool:
        if not isinstance(value, bool | np.bool_):
            raise self.refuse(value, "True or False")
        return bool(value)


class Column(Setting[Any]):
    """The name of a column of the model's data."""

    def validate(self, model: Any, value: Any) -> Hashable:
        return find_column(model.data, value)


class Columns(Setting[tuple[Any, ...]]):
    def validate(self, model: Any, value: Any) -> tuple[Hashable, ...]:
        names = [value] if isinstance(value, str) or not isinstance(value, Iterable) else value
        return tuple(dict.fromkeys(find_column(model.data, name) for name in names))


class Numbers(Setting[tuple[float, ...] | T]):
    """A tuple of finite numbers, of a fixed length if one is given."""

    def __init__(self, default: T, *, help: str, length: int | None = None) -> None:
        super().__init__(default, help=help)
        self.length = length

    def validate(self, model: Any, value: Any) -> tuple[float, ...]:
        items = tuple(value) if isinstance(value, Iterable) else (value,)
        finite = all(isinstance(item, Real) and np.isfinite(float(item)) for item in items)
        if not finite or self.length not in (None, len(items)):
            raise self.refuse(value, f"a sequence of {self.length or 'finite'} numbers")
        return tuple(float(item) for item in items)


class Bounds(Setting[tuple[float | None, float | None] | None]):
    """The least and the most of something. None or infinity leaves a side open."""

    def validate(self, model: Any, value: Any) -> tuple[float | None, float | None] | None:
        ends = tuple(value) if isinstance(value, Iterable) else ()
        if len(ends) == 2 and all(end is None or isinstance(end, Real) for end in ends):
            least = -np.inf if ends[0] is None else float(ends[0])
            most = np.inf if ends[1] is None else float(ends[1])
            kept = least if least > -np.inf else None, most if most < np.inf else None
            if least < most:
                return None if kept == (None, None) else kept
        raise self.refuse(value, "a least and a larger most, with None for an open side")


class Row(Setting[int | None]):
    """The position of a row in the model's data, as for ``iloc``."""

    def validate(self, model: Any, value: Any) -> int:
        return position(self, value, len(model.data))


def position(setting: Setting[Any], value: Any, rows: int) -> int:
    if not isinstance(value, int | Integral) or not 0 <= int(value) < rows:
        raise setting.refuse(value, f"a row position from 0 to {rows - 1}")
    return int(value)


class Rows(Setting[tuple[int, ...] | T]):
    def __init__(self, default: T, *, help: str) -> None:
        super().__init__(default, help=help)

    def validate(self, model: Any, value: Any) -> tuple[int, ...]:
        rows = value if isinstance(value, Iterable) else [value]
        count = len(model.data)
        return tuple(dict.fromkeys(position(self, row, count) for row in rows))


class Layer(Setting[Any]):
    """A further dataset: anything that `read` takes, or a shapely geometry in the data's CRS."""

    def validate(self, model: Any, value: Any) -> Any:
        if isinstance(value, shapely.Geometry):
            return gpd.GeoDataFrame(geometry=[value], crs=model.data.crs)
        return read(value)


class Basemap(Setting[str]):
    """A preset, a tile URL, or a provider of xyzservices by name or object. It is kept as text."""

    choices = PRESETS

    def validate(self, model: Any, value: Any) -> str:
        return as_basemap(value)

    @staticmethod
    def names_a_server(value: object) -> bool:
        """Tell whether a saved basemap is one that a visitor's file may not set."""
        return value is not None and is_address(value)
