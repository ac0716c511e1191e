"""The kriging model as users see it."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from ...core._messages import number
from .._live.derived import derived
from .._settings import Numbers
from .selection import SelectionState


class KrigingModel(SelectionState):
    """A variogram and the map that is kriged with it.

    ``data`` is anything that `read` takes, and any setting can be given as a keyword.

    >>> import geostat_widgets as gw
    >>> model = KrigingModel(gw.datasets.meuse(), "zinc", transform="log", cutoff=1500, width=100)
    >>> round(model.variogram.range)
    943
    """

    _cursor = Numbers(length=2, help="Where the pointer is, in the frame's plane.")

    _noticed: ClassVar[tuple[str, ...]] = ("_samples", "variogram", "_kriger", "_mesh")
    _exports: ClassVar[Mapping[str, str]] = {
        "Surface": "surface",
        "Variogram": "_bin_table",
        "Validation": "validation_table",
        "Model comparison": "comparison",
        "Time series": "series",
    }

    def __init__(self, data: Any, value: Any = None, **settings: Any) -> None:
        super().__init__(data, **settings, **({} if value is None else {"value": value}))
        # Data that cannot be kriged are refused now, not at the first result.
        _ = self._samples if self.time is None else self._by_period
        cutoff, width, _binning = self._bins
        if self.cutoff is None and self.width is None and self._too_few_bins():
            cutoff, width = 2 * cutoff, 2 * width
        self.update(cutoff=cutoff, width=width)

    def _too_few_bins(self) -> bool:
        return self.time is None and len(self._samples) < 50 and len(self.empirical.lag) < 3

    @derived("empirical", "variogram")
    def _bin_table(self) -> pd.DataFrame:
        bins = self.empirical
        names = ("lower", "upper", "count", "lag", "gamma")
        columns = {name: getattr(bins, name) for name in names}
        return pd.DataFrame({**columns, "model": self.variogram(bins.lag)})

    @derived("_cursor", "_map_layer")
    def _at_cursor(self) -> dict[str, Any] | None:
        """The prediction of the cell under the pointer."""
        if self._cursor is None:
            return None
        place = np.array([self._cursor])
        cell = self._mesh.locate_points(place)
        if cell[0] < 0:
            return None
        estimate = self._kriger.predict(self._targets(self._kriger, self._mesh.centres[cell]))
        found: dict[str, Any] = {k: float(v[0]) for k, v in self._summarize(estimate).items()}
        if self.layer != "prediction":
            layer = self._map_layer
            shown = np.append(layer.values, np.nan)[layer.mesh.locate_points(place)[0]]
            written = f"{number(round(shown, 1))} %" if layer.kind == "percent" else number(shown)
            found["shown"] = f"map: {written}"
        return found
