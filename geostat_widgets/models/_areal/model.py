"""The areal interpolation model as users see it."""

from collections.abc import Mapping
from typing import Any, ClassVar, Self

import geopandas as gpd

from ...core._arrays import FloatArray, as_choice
from ...geodata._overlay.rasters import Raster, is_raster
from ...geodata._surface import Surface
from .._live.derived import derived
from . import presets
from .ancillary import TRUTH_LAYERS
from .summary import SummaryState


class ArealModel(SummaryState):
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
        """Open an exercise whose true values are known.

        "boston" goes from 92 towns to 506 tracts. "tokyo" merges 262 municipalities at random
        into ``zones``, by ``seed``, and goes back.
        """
        is_boston = as_choice(name, "preset", presets.PRESETS) == "boston"
        data, chosen = presets.boston() if is_boston else presets.tokyo(seed, zones)
        model = cls(data, **chosen)
        model.update(**settings)
        return model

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
        if (mesh := self._overlay.mesh) is None:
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

    @derived("statistic", "volume")
    def _volume_table(self) -> Any:
        return None if self.statistic else self.volume

    @derived("statistic", "comparison")
    def _comparison_table(self) -> Any:
        return None if self.statistic else self.comparison

    @derived("statistic", "trace")
    def _trace_table(self) -> Any:
        return None if self.statistic else self.trace

    @derived("statistic", "atoms")
    def _atom_table(self) -> gpd.GeoDataFrame | None:
        return None if self.statistic else self.atoms
