"""The kriging explorer."""

from typing import Any

import geopandas as gpd

from .. import datasets, views
from ..core._transforms import suggested_transform
from ..geodata._reading import find_column, read
from ..geodata._roles import Roles, guess_measurement
from ..geodata._tables import numbers_in
from ..models._kriging import KrigingModel, Sampling
from ..views._kit import Folds, Page, Tabs, When, column
from ..views._kriging import areas_when_asked, limit_when_asked
from ..views._map import with_card
from ._colors import color_menu
from ._opening import on_any_variable
from ._panel import Panel, Screen

_DAILY_PM10_LIMIT = 50
_FEW_SAMPLES = 100
_EXAMPLES: dict[str, dict[str, Any]] = {
    "meuse": {"value": "zinc"},
    "pm10": {"value": "pm10"},
    "pm10_daily": {"value": "pm10", "time": "date"},
    "lucas_houses": {"value": "price"},
}


class KrigingPanel(Panel[KrigingModel]):
    """The map beside the variogram, its cloud and its validation."""

    _model_type = KrigingModel

    @classmethod
    def _example(cls) -> gpd.GeoDataFrame:
        return datasets.meuse()

    @classmethod
    def _first_model(cls, data: Any, value: Any = None) -> KrigingModel:
        data = read(data)
        name, roles = data.attrs.get("dataset"), Roles(data)
        value = roles.chosen.get("value") if value is None else value
        settings = {k: v for k, v in _EXAMPLES.get(name, {}).items() if v in data.columns}
        if name == "pm10_daily" and value in (None, "pm10"):
            settings["threshold"] = _DAILY_PM10_LIMIT
        if name == "meuse" and data.crs == "EPSG:28992":
            settings |= {"outline": datasets.meuse_area(), "grid": datasets.meuse_grid()}
        if "time" in roles.chosen:
            settings.pop("time", None)
        if len(data) <= _FEW_SAMPLES and name not in _EXAMPLES and "time" not in roles.chosen:
            settings["parameter_uncertainty"] = True
        usual = settings.pop("value", None)

        def make(value: Any) -> KrigingModel:
            column = guess_measurement(roles).column if value is None else find_column(data, value)
            if column is not None:
                settings["transform"] = suggested_transform(numbers_in(data, column))
            model = KrigingModel(data, value, **settings)
            model.bounds = Sampling.of(model).implied_bounds
            return model

        return on_any_variable(make, roles, usual if value is None else value)

    def _screen(self) -> Screen:
        model = self.model
        map, tabs = views.KrigingMap(model), Tabs(self._charts())
        series = {"Time series": ("All periods at one place.", lambda: views.SeriesChart(model))}
        self._watch(
            lambda: (model.time,),
            lambda time: tabs.offer(self._charts() | (series if time else {})),
        )

        def turn_to_series(point: Any) -> None:
            if point is not None and model.time is not None:
                tabs.show(*series)

        self._watch(lambda: (model.selected_point,), turn_to_series)
        return Screen(
            header=[views.VariableControls(model)],
            main=[
                with_card(map, views.SampleCard(model)),
                When(model, lambda: model.time, views.PeriodPlayer),
                limit_when_asked(model),
                areas_when_asked(model),
            ],
            side=[
                tabs,
                views.FamilyControls(model, on_auto=lambda: tabs.show("Candidates")),
                views.BinControls(model),
                Folds(self._folds()),
            ],
            footer=[
                color_menu(
                    model, views.ColorControls, views.ContourControls, title="Colours, contours"
                ),
                views.LayerControls(model),
                views.KrigingSummary(model),
            ],
        )

    def _charts(self) -> dict[str, Page]:
        model = self.model
        return {
            "Variogram": (
                "How much samples differ, by their distance.",
                lambda: column(
                    views.VariogramChart(model),
                    When(model, lambda: model.second, views.CrossVariogramChart),
                ),
            ),
            "Cloud": ("Every pair of samples.", lambda: views.CloudChart(model)),
            "Directions": (
                "How much samples differ, by distance and direction.",
                lambda: views.VariogramMapChart(model),
            ),
            "Validation": (
                "How well each sample is predicted from the others.",
                lambda: column(views.ValidationChart(model), views.ComparisonTable(model)),
            ),
            "Candidates": ("What Auto chooses from.", lambda: views.CandidateTable(model)),
            "Averages": ("The mean over fields or districts.", lambda: views.AverageTable(model)),
        }

    def _folds(self) -> dict[str, Page]:
        model = self.model
        return {
            "By hand": ("Nugget, sill, range and bins.", lambda: views.ParameterControls(model)),
            "Direction": (
                "Ranges that differ by direction.",
                lambda: views.DirectionControls(model),
            ),
            "Trend, covariates": (
                "Simple and universal kriging, external drift and cokriging.",
                lambda: column(views.TrendControls(model), views.CokrigingControls(model)),
            ),
            "Mesh": (
                "The cells, the area covered, and the samples used for each cell.",
                lambda: views.MeshControls(model, colors=False),
            ),
            "Bounds": (
                "What values can be, and how far from the samples to map.",
                lambda: views.LimitControls(model),
            ),
            "Uncertainty": (
                "Quantiles, simulated maps, and errors of measurement.",
                lambda: views.UncertaintyControls(model, threshold=False),
            ),
            "Time": ("A map for each date.", lambda: views.TimeControls(model)),
        }
