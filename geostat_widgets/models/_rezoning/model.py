"""The areal interpolation model as users see it."""

from collections.abc import Mapping, Sized
from contextlib import suppress
from typing import Any, ClassVar, Self

import geopandas as gpd
import pandas as pd

from ...core._arrays import FloatArray
from ...core._messages import DataError
from ...geodata._origin import digest
from ...geodata._overlay.rasters import Raster, is_raster
from ...geodata._surface import Surface
from .._code import _equal
from .._live.derived import derived
from . import presets
from .ancillary import TRUTH_LAYERS
from .pictures import PictureState


def _differing(first: PictureState, second: PictureState) -> list[str]:
    return [
        name for name, value in first.settings.items() if not _equal(value, getattr(second, name))
    ]


class ArealModel(PictureState):
    """A rate or a count, moved from source zones to ``target`` polygons or to a mesh.

    ``data`` holds the source zones. With a ``statistic``, the data are summarised on a mesh as by
    `to_mesh`, and may be points, lines or a raster too. Any setting can be given as a keyword.

    >>> import geostat_widgets as gw
    >>> model = ArealModel(gw.datasets.nc_sids(), "SID74", method="constant", cell_size=50_000)
    >>> round(float(model.result["prediction"].sum()))
    667
    """

    _noticed = ("_checked",)
    _exports: ClassVar[Mapping[str, str]] = {
        "Result": "result",
        "Mesh": "surface",
        "Volume check": "_volume_table",
        "Error by method": "_comparison_table",
        "Convergence": "_trace_table",
        "Atoms": "_atom_table",
    }

    def __init__(self, data: Any, value: Any = None, **settings: Any) -> None:
        if is_raster(data):
            settings["raster"] = Raster.of(data)
            data = settings["raster"].footprint()
        super().__init__(data, **settings, **({} if value is None else {"value": value}))
        if self.statistic is None:
            _ = self._polygons, self._values
        for name in (self.population, *self.covariates):
            if name is not None:
                self._find(name)
        if self.truth is not None:
            self._find(self.truth, TRUTH_LAYERS)

    @classmethod
    def from_preset(
        cls,
        name: str = "boston",
        *,
        seed: int = 0,
        zones: int = presets.TOKYO_ZONES,
        **settings: Any,
    ) -> Self:
        """Open an example on the bundled data.

        "boston" goes from 92 towns to 506 tracts. "tokyo" merges 262 municipalities at random
        into ``zones``, by ``seed``, and goes back. Both know the true values. "lucas" averages
        house prices on a mesh.
        """
        data, chosen = presets.build(name, seed, zones)
        model = cls(data, **chosen)
        model.update(**settings)
        return model

    def to_python(self) -> str:
        """Write the code that makes this analysis again, from its preset if it has one."""
        if not self._preset:
            return super().to_python()
        name, *numbers = self._preset
        arguments = dict(zip(("seed", "zones"), numbers, strict=False))
        with suppress(DataError):
            fresh, now = ArealModel.from_preset(name, **arguments), self.settings
            changed = {key: now[key] for key in _differing(fresh, self)}
            if not any(
                isinstance(changed.get(key), Sized) for key in ("target", "finer", "raster")
            ):
                fresh.update(**changed)
                if digest(fresh.data) == digest(self.data) and not _differing(fresh, self):
                    given = "".join(f", {key}={v!r}" for key, v in (arguments | changed).items())
                    return (
                        "import geostat_widgets as gw\n\n"
                        f'model = gw.ArealModel.from_preset("{name}"{given})\n\n'
                        "gw.ArealPanel(model)\n"
                    )
        return super().to_python()

    @property
    def _data_name(self) -> str:
        own = super()._data_name
        return f"{self._preset[0].title()} example" if self._preset and not own else own

    @property
    def _preset(self) -> tuple[Any, ...]:
        """The name of the preset that the data come from, and its seed and zones; or nothing."""
        mark = self.data.attrs.get("preset")
        mark = tuple(mark) if isinstance(mark, tuple | list) else ()
        is_tokyo = mark[:1] == ("tokyo",) and [type(part) for part in mark[1:]] == [int, int]
        return mark if is_tokyo or mark in (("boston",), ("lucas",)) else ()

    @derived("_summary", "unallocated")
    def _checked(self) -> None:
        _ = self.unallocated if self.statistic is None else self._summary

    @derived("_columns", "_error_difference")
    def _all_columns(self) -> dict[str, tuple[FloatArray, str]]:
        if self.truth is None:
            return self._columns
        title = f"Error rate of {self.compared} − {self.method} (% points)"
        return self._columns | {
            "truth": (self._truth, f"True {self._titled(self.value)}"),
            "error_difference": (self._error_difference, title),
        }

    @derived("_all_columns", "_summary")
    def surface(self) -> Surface | None:
        """The result as grids, if the targets are the cells of a mesh; else None."""
        if self.statistic is not None:
            return self._summary
        if self.target is not None or (mesh := self._overlay.mesh) is None:
            return None
        columns = self._all_columns.items()
        return Surface(mesh, {n: c[0] for n, c in columns}, {n: c[1] for n, c in columns})

    @derived("surface")
    def result(self) -> gpd.GeoDataFrame:
        """The targets in their own order and CRS, with ``prediction`` and the other results."""
        if self.surface is not None:
            return self.surface.to_geodataframe()
        columns = {name: values for name, (values, _) in self._all_columns.items()}
        table = self.target.rename(columns={name: f"{name}_target" for name in columns})
        table.attrs = {}
        return table.assign(**columns)

    @derived("statistic", "volume", "_source_names")
    def _volume_table(self) -> pd.DataFrame | None:
        return None if self.statistic else self.volume.assign(name=self._source_names)

    @derived("statistic", "comparison")
    def _comparison_table(self) -> pd.DataFrame | None:
        return None if self.statistic or self.truth is None else self.comparison

    @derived("statistic", "trace")
    def _trace_table(self) -> pd.DataFrame | None:
        return None if self.statistic or self.method != "iterative" else self.trace

    @derived("statistic", "atoms")
    def _atom_table(self) -> gpd.GeoDataFrame | None:
        return None if self.statistic else self.atoms
