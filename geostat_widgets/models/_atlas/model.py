"""The census atlas as users see it."""

from collections.abc import Mapping
from typing import ClassVar

import geopandas as gpd
import numpy as np
import pandas as pd

from ...core._arrays import FloatArray, IntArray
from ...core._classes import BOX_GROUPS, SCHEMES
from ...core._messages import DataError
from ...geodata._polygons import repair_polygons
from .._live.derived import derived
from .._settings import Choice, Number
from .hot_spots import HotSpotState
from .shading import NO_VALUE, Shading, in_classes

LAYERS = {
    "value": "{}",
    "prediction": "Predicted {}",
    "residual": "Residual of {}",
    "z_score": "Standardised residual of {}",
}


class AreaModel(HotSpotState):
    """A choropleth of polygons, and their hot spots by kriging residual.

    ``data`` is anything that `read` takes, and any setting can be given as a keyword.

    >>> import geostat_widgets as gw
    >>> model = AreaModel(gw.datasets.nc_sids(), "SID74", denominator="BIR74", per=1000)
    >>> model.ranking["NAME"].iloc[0]
    'Anson'
    """

    layer = Choice(LAYERS, "value", help="What the map shows.")
    classes = Number(5, least=5, most=10, whole=True, help="The number of colours.")
    scheme = Choice(
        SCHEMES, "quantile", help="Classes of equal width, of equal count, or split at the gaps."
    )

    _noticed = ("_shading",)
    _exports: ClassVar[Mapping[str, str]] = {
        "Choropleth": "choropleth",
        "Classes": "legend",
        "Hot spots": "hot_spots",
        "Family comparison": "comparison",
        "Variogram": "_bin_table",
    }

    def _accept(self, data: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        kinds = set(data.geom_type.dropna())
        if kinds and kinds <= {"LineString", "MultiLineString", "LinearRing"}:
            raise DataError(
                "The data are lines, not polygons. With a label point in each area, "
                "polygonize(lines, labels) turns them into polygons."
            )
        return repair_polygons(data)

    @derived("layer", "classes", "scheme", "_values", "_kriged")
    def _shading(self) -> Shading:
        values = self._values if self.layer == "value" else self._kriged[self.layer]
        return in_classes(
            LAYERS[self.layer].format(self._title),
            *(values, self._shown, self.classes, self.scheme),
            diverging=self.layer in ("residual", "z_score"),
        )

    @derived("_shading", "_names")
    def choropleth(self) -> gpd.GeoDataFrame:
        """Each shown area's figure on the map, its ``class`` from 1, or 0, and its ``label``."""
        shading = self._shading
        return self._table(
            {self.layer: shading.values, "class": shading.index + 1, "label": shading.row_labels}
        )

    @derived("_shading")
    def legend(self) -> pd.DataFrame:
        """The ``label``, ``lower`` and ``upper`` edge and ``count`` of each class, by number."""
        shading = self._shading
        edges = np.asarray(shading.edges)
        return pd.DataFrame(
            {
                "label": [*shading.labels, NO_VALUE],
                "lower": [*edges[:-1], np.nan],
                "upper": [*edges[1:], np.nan],
                "count": shading.counts,
            },
            index=pd.Index([*range(1, len(edges)), 0], name="class"),
        )

    @derived("layer", "box_plot", "box_groups")
    def _bubbles(self) -> tuple[IntArray, IntArray, FloatArray] | None:
        """The rows in the chosen parts of the box plot, their parts, and sizes from 0 to 1."""
        if self.layer == "value":
            return None
        group, size = self.box_plot.group, np.abs(self._kriged["residual"])
        rows = np.flatnonzero(np.isin(group, [BOX_GROUPS.index(name) for name in self.box_groups]))
        return rows, group[rows], size[rows] / (np.nanmax(size) or 1.0)

    @derived("layer", "_values", "_kriged")
    def _figures(self) -> dict[str, FloatArray]:
        """What a card says of an area, beside its attributes. Kriging waits until it is mapped."""
        figures = {self._title: self._values}
        if self.layer != "value":
            names = {"prediction": "predicted", "residual": "residual", "z_score": "standardised"}
            figures |= {label: self._kriged[name] for name, label in names.items()}
        return figures

    @derived("empirical", "variogram")
    def _bin_table(self) -> pd.DataFrame:
        bins = self.empirical
        table = pd.DataFrame(vars(bins))[["lower", "upper", "count", "lag", "gamma"]]
        return table.assign(model=self.variogram(bins.lag))

    def select_between(self, low: float, high: float) -> None:
        """Select the areas whose figure on the map lies from ``low`` to ``high``."""
        values = self._shading.values
        self._select((values >= low) & (values <= high))
