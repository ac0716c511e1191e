"""The screen for changing spatial units."""

from collections.abc import Callable
from typing import Any

from ipywidgets import Widget

from .. import views
from ..geodata._origin import origin_of
from ..geodata._overlay import is_raster
from ..geodata._reading import read
from ..geodata._roles import choices_in
from ..models._rezoning import FIRST_SETTINGS, ArealModel, Example
from ..views._kit import Folds, Page, Tabs, When, column, text
from ..views._rezoning import FineTuning, MeshUpload, PresetControls, TaskControls
from ._colors import color_menu
from ._panel import Panel, Screen

_PRESETS = {"boston_tracts": "boston", "tokyo_mortality": "tokyo", "lucas_houses": "lucas"}


class ArealPanel(Panel[ArealModel]):
    """Source and result maps, beside the methods' errors and the check of totals."""

    _model_type = ArealModel

    def __init__(self, model: Any = None, **settings: Any) -> None:
        if model is None:
            model = ArealModel.from_preset(**FIRST_SETTINGS)
        super().__init__(model, **settings)

    @classmethod
    def _first_model(cls, data: Any, value: Any = None) -> ArealModel:
        if value is None and not is_raster(data):
            data = read(data)
            origin = origin_of(data) or {}
            if (
                origin.get("kind") == "dataset"
                and origin["name"] in _PRESETS
                and not choices_in(data)
            ):
                return ArealModel.from_preset(_PRESETS[origin["name"]], **FIRST_SETTINGS)
        model = ArealModel(data, value)
        # Any setting given at the start would keep the model from choosing its transform.
        model.update(**FIRST_SETTINGS)
        return model

    def _screen(self) -> Screen:
        model = self.model

        def moving(build: Callable[[ArealModel], Widget]) -> Widget:
            return When(model, lambda: model.statistic, build, lambda statistic: statistic is None)

        return Screen(
            header=[moving(views.ArealVariableControls)],
            main=[views.ArealMaps(model)],
            two_maps=True,
            side=[
                PresetControls(model, self._open),
                TaskControls(model),
                moving(self._interpolation),
                When(model, lambda: model.statistic, self._summary),
            ],
            footer=[
                color_menu(model, views.ColorControls),
                moving(views.ArealLayerControls),
                moving(views.VolumeCheck),
            ],
        )

    @property
    def _shows_an_example(self) -> bool:
        return bool(Example.of(self.model).preset)

    def _open(self, model: ArealModel) -> None:
        # Other mergers of the same zones are no reason to change the dashboard's data.
        preset = Example.of(model).preset
        redrawn = preset and preset == Example.of(self.model).preset
        (self._replace_model if redrawn else self._open_model)(model)

    def _interpolation(self, model: ArealModel) -> Widget:
        def scores(model: ArealModel) -> Widget:
            return column(views.MethodTable(model), views.TruthChart(model), classes="gw-grow")

        def unknown(_: ArealModel) -> Widget:
            why = "To score the methods, bring target zones or a finer layer with the true values."
            return text(why, "gw-nowhere")

        def errors() -> Widget:
            return column(
                views.TruthControls(model),
                When(model, lambda: model.truth, scores),
                When(model, lambda: model.truth, unknown, lambda truth: truth is None),
            )

        pages: dict[str, Page] = {
            "Errors": ("Each method against the true values, where those are known.", errors),
            "Totals": ("Whether each zone keeps its total.", lambda: views.VolumeChart(model)),
            "Convergence": (
                "How the iterative method settles.",
                lambda: views.ConvergenceChart(model),
            ),
        }
        tuning: Page = "Slivers, bounds, the nugget and rounds.", lambda: FineTuning(model)
        return column(
            Tabs(pages, first="Totals" if model.truth is None else "Errors"),
            views.ArealMethodControls(model),
            views.TargetControls(model),
            views.PopulationControls(model),
            Folds({"Fine-tuning": tuning}),
            classes="gw-grow",
        )

    def _summary(self, model: ArealModel) -> Widget:
        return column(
            views.CellHistogram(model),
            MeshUpload(model, self._open),
            views.StatisticControls(model),
            views.CellControls(model),
            classes="gw-grow",
        )
