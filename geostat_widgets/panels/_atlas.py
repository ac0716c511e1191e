"""The census atlas, with hot spots by kriging residual."""

from typing import Any

import geopandas as gpd

from .. import datasets, views
from ..geodata._reading import read
from ..models._atlas import AreaModel
from ..models._model import Model
from ..views._atlas import ShadeControls
from ..views._kit import Folds, M, Tabs, column
from ..views._map import with_card
from ._panel import Panel, Screen

_EXAMPLES: dict[str, dict[str, Any]] = {
    "nc_sids": {"value": "SID74", "denominator": "BIR74", "per": 1000},
    "ny_leukemia": {"value": "Cases", "denominator": "POP8", "per": 1000},
    "boston_tracts": {"value": "CMEDV"},
    "meuse": {"value": "zinc", "transform": "log"},
    "pm10": {"value": "pm10"},
    "lucas_houses": {"value": "price", "transform": "log"},
}


class VariablePanel(Panel[M]):
    """What the two panels of one variable share, so that they open on the same one."""

    @classmethod
    def _example(cls) -> gpd.GeoDataFrame:
        return datasets.tokyo_mortality()

    @classmethod
    def _first_model(cls, data: Any, value: Any = None) -> Model:
        data = read(data)
        preset = _EXAMPLES.get(data.attrs.get("dataset"), {})
        columns = {preset[name] for name in ("value", "denominator") if name in preset}
        if value is None and columns <= set(data.columns):
            return cls._model_type(data, **preset)
        return super()._first_model(data, value)


class AreaPanel(VariablePanel[AreaModel]):
    """The choropleth beside its histogram, its hot spots and their variogram."""

    _model_type = AreaModel

    def _screen(self) -> Screen:
        model = self.model
        map = with_card(views.AreaMap(model), views.AreaCard(model))
        charts = {
            "Histogram": ("The figures on the map.", lambda: views.AreaHistogram(model)),
            "Hot spots": (
                "The areas that their neighbours fail to predict.",
                lambda: column(views.ResidualBoxPlot(model), views.HotSpotRanking(model)),
            ),
            "Variogram": (
                "The model behind the predictions, and its rivals.",
                lambda: column(views.AreaVariogram(model), views.FamilyComparison(model)),
            ),
        }
        tabs = Tabs(charts, "Histogram" if model.layer == "value" else "Hot spots")
        tabs.bar.observe(lambda change: self._opened(change.new), "value")
        folds = {
            "Kriging": (
                "The neighbours that predict an area, and the variogram's bins.",
                lambda: column(views.HotSpotControls(model), views.DistanceControls(model)),
            ),
            "Colours": ("Palette and opacity.", lambda: ShadeControls(model)),
        }
        return Screen(
            header=[views.RatioControls(model)],
            main=[map],
            side=[
                tabs,
                views.ClassControls(model),
                views.RateControls(model),
                views.GroupControls(model),
                Folds(folds),
            ],
            footer=[views.AreaLayerControls(model)],
        )

    def _opened(self, tab: str) -> None:
        if tab == "Hot spots" and self.model.layer == "value":
            self.model.layer = "residual"
