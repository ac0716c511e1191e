"""What all models share: data, settings, results, notices and the scheduler."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any, ClassVar

import geopandas as gpd
import numpy as np
import pandas as pd
from traitlets import HasTraits

from ..core._arrays import FloatArray
from ..core._messages import DataError, collecting_notices
from ..geodata._frame import Frame
from ..geodata._origin import source_name
from ..geodata._reading import read
from ._live.derived import Cell, Derived, Snapshot
from ._live.scheduler import Scheduler
from ._settings import Basemap, Choice, Number, Setting

PALETTES = ("viridis", "magma", "yellow-red", "blues", "blue-red")


class Model(HasTraits):
    """One analysis of one dataset: settings in, results out.

    Settings are traits, and ``type(model)(model.data, **model.settings)`` gives the same analysis.
    Traits that start with an underscore, or are tagged ``transient``, are not part of it.
    """

    basemap = Basemap("street", help="The map under the data.")
    palette = Choice(PALETTES, "viridis", help="The colours that stand for low to high values.")
    opacity = Number(0.85, least=0, most=1, help="Lower it to see the basemap through the colours.")
    executor = Setting(help="Runs long jobs, e.g. on a Dask cluster.").tag(transient=True)

    _noticed: ClassVar[tuple[str, ...]] = ()
    """The results whose notices and errors `notices` always includes."""
    _exports: ClassVar[Mapping[str, str]] = {}
    """Titles of the tables and surfaces to download, and the results that hold them."""

    def __init__(self, data: Any, **settings: Any) -> None:
        kind = type(self)
        self._setting_names = tuple(self.trait_names())
        self._cells = {n: Cell() for n in dir(kind) if isinstance(getattr(kind, n), Derived)}
        self._changed: set[str] | None = None
        self._scheduler = Scheduler(self)
        super().__init__()
        self._take(data)
        self.update(**{**self._defaults(settings), **settings})

    def _take(self, data: Any) -> None:
        with collecting_notices() as notices:
            self._as_read = read(data)
            self._data = self._accept(self._as_read)
            self._frame = Frame.of(self._data)
            self._input_notices = list(
                dict.fromkeys([*self._data.attrs.get("notices", ()), *notices])
            )

    def _accept(self, data: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        """Check or repair the model's own copy of the data."""
        return data

    def _defaults(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Give first settings that depend on the data. Those ``given`` take precedence."""
        return {}

    def _follow(self, changed: set[str]) -> dict[str, Any]:
        """Give the settings that a change drags along. Those just set keep their values."""
        return {}

    @property
    def data(self) -> gpd.GeoDataFrame:
        """The model's own copy of the data. For other data, make another model."""
        return self._data

    @property
    def settings(self) -> dict[str, Any]:
        """Every setting by name."""
        names = self.trait_names(transient=lambda flag: not flag)
        return {name: getattr(self, name) for name in names if not name.startswith("_")}

    @property
    def notices(self) -> tuple[str, ...]:
        """What was guessed, dropped, merged or repaired, and what stands in the way of a result."""
        snapshot = Snapshot(self)
        errors = [snapshot.attempt(name) for name in self._noticed]
        for name, cell in self._cells.items():
            if cell.outcome and cell.outcome.notices and snapshot.has_ready(name):
                snapshot.attempt(name)
        problems = [str(error) for error in errors if isinstance(error, DataError)]
        return tuple(dict.fromkeys([*self._input_notices, *snapshot.notices(), *problems]))

    def update(self, **settings: Any) -> None:
        """Change several settings at once. If one is refused, none changes."""
        for name in settings.keys() - set(self._setting_names):
            known = [other for other in self._setting_names if not other.startswith("_")]
            hint = "".join(f" Did you mean {near}?" for near in get_close_matches(name, known, 1))
            raise DataError(f"{type(self).__name__} has no setting {name!r}.{hint}")
        traits = self.traits()
        with collecting_notices() as notices:
            checked = {name: traits[name]._validate(self, v) for name, v in settings.items()}
        self._input_notices += [text for text in notices if text not in self._input_notices]
        with self._one_change(set(settings)):
            for name, value in checked.items():
                setattr(self, name, value)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the data and the settings as one file, which `load` opens."""
        from ._saving import save

        save(self, path)

    def export(self, path: str | os.PathLike[str], what: str | None = None) -> None:
        """Write a result in the format of the path's suffix: .tif, .nc, .gpkg, .geojson or .csv.

        ``what`` is a title in the Export menu; by default, the first that suits the format.
        """
        from ._exporting import export

        export(self, path, what)

    def to_python(self) -> str:
        """Write the code that makes this analysis again."""
        from ._code import to_python

        return to_python(self)

    def cancel(self) -> None:
        """Stop the work that views have asked for."""
        self._scheduler.cancel()

    def close(self) -> None:
        """Stop all work and detach all views. The results can still be read."""
        self._scheduler.close()

    @contextmanager
    def hold_trait_notifications(self) -> Iterator[None]:
        with self._one_change(set()), super().hold_trait_notifications():
            yield

    def notify_change(self, change: Any) -> None:
        with self._one_change(set()) as changed:
            changed.add(change["name"])
            super().notify_change(change)

    @contextmanager
    def _one_change(self, pinned: set[str]) -> Iterator[set[str]]:
        """Gather changes, so that results are asked for once, and never for a half-made state."""
        if self._changed is not None:
            yield self._changed
            return
        changed: set[str] = set()
        self._changed = changed
        try:
            yield changed
            for name, value in self._follow(set(changed)).items():
                if name not in changed and name not in pinned:
                    setattr(self, name, value)
        finally:
            self._changed = None
            self._scheduler.wake(changed)

    def _preview(self, value: Any) -> None:
        """Inside a derived value: let its views show a rough or partial one meanwhile."""

    @property
    def _watched(self) -> bool:
        """Inside a derived value: whether a view asked for it, so that previews are of use."""
        return False

    def _unit(self, column: Any) -> str:
        return str(self.data.attrs.get("units", {}).get(column, ""))

    def _titled(self, column: Any) -> str:
        """Name a column with its unit, for an axis or a legend."""
        unit = self._unit(column)
        named = not unit or str(column).rstrip().endswith(tuple(unit + end for end in ")]）"))
        return str(column) if named else f"{column} ({unit})"

    @property
    def _data_name(self) -> str:
        """What to name things after that are made of the data; it may be empty."""
        return source_name(self._as_read)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {len(self.data):,} rows>"


def column_of(table: pd.DataFrame, column: Any) -> pd.Series:
    series = table[column]
    if isinstance(series, pd.DataFrame):
        raise DataError(f"Several columns are named {column}. Rename all but one.")
    return series


def numbers_in(table: pd.DataFrame, column: Any) -> FloatArray:
    """Give a column as floats, with NaN for gaps."""
    series = column_of(table, column)
    try:
        if series.dtype.kind in "Mmc" or series.dtype.name == "geometry":
            raise TypeError
        return np.array(pd.to_numeric(series).to_numpy(dtype=np.float64, na_value=np.nan))
    except (TypeError, ValueError):
        raise DataError(f"The column {column} does not hold numbers. Choose another.") from None
