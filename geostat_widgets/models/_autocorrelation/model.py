"""The autocorrelation model as users see it."""

from collections.abc import Mapping
from typing import Any, ClassVar

import geopandas as gpd
import numpy as np
import pandas as pd

from ...core._autocorrelation import Correlogram, correlogram
from ...core._messages import DataError, number
from .._atlas.shading import Shading, in_classes
from .._live.derived import derived
from .._settings import Choice
from .grid import GridState

LAYERS = {
    "value": "_value_classes",
    "joins": "_black_and_white",
    "local_moran": "_clusters",
    "local_g": "_g_spots",
    "local_g_star": "_g_star_spots",
}
_LOCAL_TESTS = {"local_moran": "_local_moran", "local_g": "_g", "local_g_star": "_g_star"}
_BY_BAND = ("lower", "upper", "count", "lag", "moran", "variance", "z_score", "p_value")


class AutocorrelationModel(GridState):
    """Tests of whether neighbouring polygons or points are alike, overall and one by one.

    ``data`` is anything that `read` takes, and any setting can be given as a keyword. ``weights``
    may be a libpysal Graph or W, or a GAL file, with its ids in the index or in ``id_column``.

    >>> import geostat_widgets as gw
    >>> model = AutocorrelationModel(gw.datasets.nc_sids(), "SID74", denominator="BIR74")
    >>> round(model.moran.statistic, 3)
    0.231
    """

    layer = Choice(LAYERS, "local_moran", help="What the map shows.")

    _noticed = ("_z", "_links", "_shading")
    _exports: ClassVar[Mapping[str, str]] = {
        "Local Moran": "local_moran",
        "Local Gi": "local_g",
        "Local Gi*": "local_g_star",
        "Black and white": "join_map",
        "Global tests": "tests",
        "Permutations": "_permutation_table",
        "Correlogram": "correlogram",
        "Weights": "weight_table",
        "Teaching grid": "grid_tests",
    }

    @derived("_values")
    def _value_classes(self) -> Shading:
        return in_classes(self._title, self._values, self._shown, 5, "quantile")

    @derived("_black")
    def _black_and_white(self) -> Shading:
        limit = number(self._threshold, 4)
        labels = (f"above {limit}", f"up to {limit}")
        index = self._by_row(np.where(self._black, 0, 1), -1)
        return Shading(self._title, "named", labels, index, self._shown, self._values)

    @derived("_black_and_white", "_names")
    def join_map(self) -> gpd.GeoDataFrame:
        """Each shown row's value, and whether it counts as ``black`` in the join counts."""
        index = self._black_and_white.index
        black = pd.arrays.BooleanArray(index == 0, mask=index < 0)
        return self._table({"value": self._values, "black": black})

    @derived("layer", *LAYERS.values())
    def _shading(self) -> Shading:
        return getattr(self, LAYERS[self.layer])

    @derived("_shading", "_around", "clicked")
    def _card(self) -> list[tuple[str, Any]]:
        """What the map's card says of the clicked row."""
        row = self.clicked
        lines: list[tuple[str, Any]] = []
        if row is not None:
            lines = [(self._title, self._values[row]), ("class", self._shading.label_of(row))]
            if self.layer.startswith("local") and not np.isnan(self._values[row]):
                test = getattr(self, _LOCAL_TESTS[self.layer])
                name = "p-value" if self.correction == "none" else "p before control"
                lines.append((name, test.p_value[np.searchsorted(self._known.rows, row)]))
            lines.append(("neighbours", len(self._around[0])))
        return lines

    @derived("_z", "_bins")
    def _bands(self) -> Correlogram:
        z, (cutoff, width, _binning) = self._z, self._bins
        bands = correlogram(self._known.positions, z, cutoff=cutoff, width=width)
        if not len(bands.lag):
            raise DataError("No pair lies within the cutoff. Raise it.")
        return bands

    @derived("_bands", "empirical")
    def correlogram(self) -> pd.DataFrame:
        """Moran's I with its test, the covariance and the semivariance in each band of distance."""
        bands = self._bands
        table = pd.DataFrame({name: getattr(bands, name) for name in _BY_BAND})
        table.insert(5, "expected", bands.expected)
        return table.assign(covariance=bands.covariance, semivariance=self.empirical.gamma)
