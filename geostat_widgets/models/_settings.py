"""Kinds of setting. Each refuses a bad value with a DataError that names the setting."""

from collections.abc import Collection, Hashable, Iterable
from numbers import Integral, Real
from typing import Any

import numpy as np
from traitlets import TraitType

from ..core._arrays import as_choice
from ..core._messages import DataError, first_few
from ..geodata._reading import find_column, read


class Setting(TraitType[Any, Any]):
    """A trait whose default of None means that it is optional. ``help`` is its tooltip."""

    def __init__(self, default: Any = None, *, help: str) -> None:
        super().__init__(default, allow_none=True, help=help)
        self.default_value = default

    def _validate(self, model: Any, value: Any) -> Any:
        if value is None:
            return self.default_value
        return super()._validate(model, value)

    def refuse(self, value: object, wanted: str) -> DataError:
        shown = repr(value).removesuffix(".0")
        return DataError(f"{self.name} must be {wanted}, not {shown}.")


class Number(Setting):
    """A finite number between ``least`` and ``most``; if ``positive``, above 0."""

    def __init__(
        self,
        default: float | None = None,
        *,
        help: str,
        least: float = -np.inf,
        most: float = np.inf,
        positive: bool = False,
        whole: bool = False,
    ) -> None:
        super().__init__(default, help=help)
        self.least, self.most, self.positive, self.whole = least, most, positive, whole

    def validate(self, model: Any, value: Any) -> float:
        amount = float(value) if isinstance(value, Real) and not isinstance(value, bool) else np.nan
        allowed = np.isfinite(amount) and self.least <= amount <= self.most
        if not allowed or (self.positive and amount <= 0) or (self.whole and amount % 1):
            limits = ["above 0"] if self.positive else []
            limits += [f"at least {self.least:g}"] if self.least > -np.inf else []
            limits += [f"at most {self.most:g}"] if self.most < np.inf else []
            kind = "a whole number" if self.whole else "a number"
            raise self.refuse(value, f"{kind} {' and '.join(limits)}".strip())
        return int(value) if self.whole else amount


class Choice(Setting):
    def __init__(self, choices: Collection[str], default: str | None, *, help: str) -> None:
        super().__init__(default, help=help)
        self.choices = tuple(choices)

    def validate(self, model: Any, value: Any) -> str:
        return as_choice(value, str(self.name), self.choices)


class Switch(Setting):
    def validate(self, model: Any, value: Any) -> bool:
        if not isinstance(value, bool | np.bool_):
            raise self.refuse(value, "True or False")
        return bool(value)


class Column(Setting):
    """The name of a column of the model's data."""

    def validate(self, model: Any, value: Any) -> Hashable:
        return find_column(model.data, value)


class Columns(Setting):
    def validate(self, model: Any, value: Any) -> tuple[Hashable, ...]:
        names = [value] if isinstance(value, str) or not isinstance(value, Iterable) else value
        return tuple(dict.fromkeys(find_column(model.data, name) for name in names))


class Numbers(Setting):
    """A tuple of finite numbers, of a fixed length if one is given."""

    def __init__(self, default: Any = None, *, help: str, length: int | None = None) -> None:
        super().__init__(default, help=help)
        self.length = length

    def validate(self, model: Any, value: Any) -> tuple[float, ...]:
        items = tuple(value) if isinstance(value, Iterable) else (value,)
        finite = all(isinstance(item, Real) and np.isfinite(float(item)) for item in items)
        if not finite or self.length not in (None, len(items)):
            raise self.refuse(value, f"a sequence of {self.length or 'finite'} numbers")
        return tuple(float(item) for item in items)


class Row(Setting):
    """The position of a row in the model's data, as for ``iloc``."""

    def validate(self, model: Any, value: Any) -> Any:
        if not isinstance(value, Integral) or not 0 <= int(value) < len(model.data):
            raise self.refuse(value, f"a row position from 0 to {len(model.data) - 1}")
        return int(value)


class Rows(Row):
    def validate(self, model: Any, value: Any) -> tuple[int, ...]:
        rows = value if isinstance(value, Iterable) else [value]
        return tuple(dict.fromkeys(Row.validate(self, model, row) for row in rows))


class Layer(Setting):
    """A further dataset: anything that `read` takes, or a shapely geometry in the data's CRS."""

    def validate(self, model: Any, value: Any) -> Any:
        import geopandas as gpd
        import shapely

        if isinstance(value, shapely.Geometry):
            return gpd.GeoDataFrame(geometry=[value], crs=model.data.crs)
        return read(value)


class Basemap(Setting):
    choices = ("street", "satellite", "hybrid", "none")

    def validate(self, model: Any, value: Any) -> str:
        is_template = isinstance(value, str) and all(f"{{{axis}}}" in value for axis in "xz")
        if value not in self.choices and not is_template:
            wanted = f"one of {first_few(self.choices)}, or a tile URL with {{z}}, {{x}} and {{y}}"
            raise self.refuse(value, wanted)
        return str(value)
