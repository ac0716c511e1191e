"""The census atlas, with hot spots by kriging residual."""

from typing import Any

import geopandas as gpd

from .. import datasets, views
from ..geodata._reading import read
from ..geodata._roles import Roles, guess_ratio
from ..models._atlas import AreaModel, HotSpots
from ..models._model import Model
from ..models._variable import Rates
from ..models._workspace import usual_per
from ..views._atlas import ShadeControls
from ..views._kit import Folds, M, Tabs, column, undimmed
from ..views._map import with_card
from ._colors import color_menu
from ._opening import on_any_variable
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
        roles, preset = Roles(data), _EXAMPLES.get(data.attrs.get("dataset"), {})
        columns = {preset[name] for name in ("value", "denominator") if name in preset}
        is_own = roles.chosen.keys() & {"value", "cases", "population", "expected"}
        if value is None and not is_own and preset and columns <= set(data.columns):
            return cls._model_type(data, **preset)
        cases, baseline = guess_ratio(roles)
        # The count at a centroid says little without its population.
        if baseline is not None and (value is None or (roles.points and value == cases.column)):
            is_people = roles[baseline].role == "population"
            per = usual_per(data, cases.column, baseline) if is_people else 1
            return cls._model_type(data, per=per)
        return on_any_variable(lambda value: cls._model_type(data, value=value), roles, value)


class AreaPanel(VariablePanel[AreaModel]):
    """The choropleth beside its histogram, its hot spots and their variogram."""

    _model_type = AreaModel

    @classmethod
    def _first_model(cls, data: Any, value: Any = None) -> Model:
        model = super()._first_model(data, value)
        Rates.of(model).automatic = True
        return model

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
        funnel = {
            "Funnel": (
                "Observed over expected cases, against chance.",
                lambda: views.FunnelPlot(model),
            )
        }
        first = {"value": "Histogram", "ratio": "Funnel"}.get(model.layer, "Hot spots")
        tabs = Tabs(charts | funnel, first)
        self._watch(
            lambda: (Rates.of(model).counted,),
            lambda counted: tabs.offer(charts | funnel if counted else charts),
            undimmed,
            priority=0,
        )
        tabs.bar.observe(lambda change: self._opened(change.new), "value")
        folds = {
            "Kriging": (
                "The neighbours that predict an area, and the variogram's bins.",
                lambda: column(
                    views.AdjustmentControls(model),
                    views.HotSpotControls(model),
                    views.DistanceControls(model),
                ),
            )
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
            footer=[color_menu(model, ShadeControls), views.AreaLayerControls(model)],
        )

    def _opened(self, tab: str) -> None:
        if tab == "Hot spots" and self.model.layer in ("value", "ratio"):
            self.model.layer = HotSpots.of(self.model).measure
        elif tab == "Funnel":
            self.model.layer = "ratio"
