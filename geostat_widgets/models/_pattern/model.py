"""The point pattern model as users see it."""

from collections.abc import Mapping
from typing import Any, ClassVar

import geopandas as gpd
import shapely

from .._live.derived import derived
from .display import DisplayState


class PointPatternModel(DisplayState):
    """Where events gather, and whether they gather around suspected sources.

    ``data`` are the events. They, ``sources`` and ``window`` are anything that `read` takes, and
    any setting can be given as a keyword. Lengths are true metres wherever there is a CRS.

    >>> import geostat_widgets as gw
    >>> model = PointPatternModel(gw.datasets.snow_deaths(), gw.datasets.snow_pumps())
    >>> model.weights, model.ranking["source"].iloc[0]
    ('deaths', 'pump 9')
    """

    _noticed = ("_events", "_sources", "_mesh", "_bandwidth", "_tested")
    _exports: ClassVar[Mapping[str, str]] = {
        "Density": "surface",
        "Ranking of sources": "ranking",
        "Events": "event_table",
        "Buffers": "buffers",
        "Cross K and L": "_cross_k_table",
        "K and L of the events": "_ripley_k_table",
        "Nearest-source test": "_test_table",
        "Window": "study_area",
    }

    def __init__(self, data: Any, sources: Any = None, **settings: Any) -> None:
        super().__init__(data, sources=sources, **settings)
        _ = self._events

    def _defaults(self, given: Mapping[str, Any]) -> dict[str, Any]:
        return {**super()._defaults(given), "palette": "blues"}

    @derived("_window")
    def study_area(self) -> gpd.GeoDataFrame:
        """The window in use, in the data's CRS, with its true ``area``."""
        shape = shapely.transform(self._window.shape, self._in_data_crs)
        return gpd.GeoDataFrame({"area": [self._window.area]}, geometry=[shape], crs=self.data.crs)
