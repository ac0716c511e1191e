"""The tests of spatial autocorrelation, and the grid that teaches them."""

from typing import Any

from ipywidgets import Widget

from .. import views
from ..models._autocorrelation import AutocorrelationModel, LocalTests
from ..models._model import Model
from ..models._variable import Rates, holds_polygons
from ..views._atlas import ShadeControls
from ..views._autocorrelation import SnapControls
from ..views._kit import Folds, Page, Tabs, When, column
from ..views._map import with_card
from ._atlas import VariablePanel
from ._colors import color_menu
from ._panel import Screen

_GRID = "Teaching grid"
_FAINT_EXAMPLES = ("tokyo_mortality", "nc_sids", "ny_leukemia")
"""A correction leaves these no cluster, so they open on the textbooks' map, which says as much."""


class AutocorrelationPanel(VariablePanel[AutocorrelationModel]):
    """The cluster map beside the Moran scatter plot, the tests and the correlogram."""

    _model_type = AutocorrelationModel

    @classmethod
    def _first_model(cls, data: Any, value: Any = None) -> Model:
        model = super()._first_model(data, value)
        Rates.of(model).automatic = True
        if model.data.attrs.get("dataset") in _FAINT_EXAMPLES:
            LocalTests.of(model).correction = "none"
        return model

    def _screen(self) -> Screen:
        model = self.model
        map, tabs = views.AutocorrelationMap(model), Tabs(self._charts())
        with_card(map, views.NeighborCard(model))
        controls = column(
            views.WeightControls(model), views.AlphaControls(model), Folds(self._folds())
        )
        # The grid has weights of its own, and needs the room.
        tabs.bar.observe(lambda change: self._reveal(controls, change.new != _GRID), "value")
        joins = When(model, lambda: model.layer, views.JoinControls, lambda layer: layer == "joins")
        return Screen(
            header=[views.RatioControls(model)],
            main=[map, joins],
            side=[tabs, controls],
            footer=[color_menu(model, ShadeControls), views.AutocorrelationLayerControls(model)],
        )

    def _charts(self) -> dict[str, Page]:
        model = self.model
        return {
            "Moran scatter": (
                "Each value against its neighbours'.",
                lambda: views.MoranScatter(model),
            ),
            "Tests": (
                "Moran's I, Geary's C, general G and join counts, against chance.",
                lambda: views.GlobalTests(model),
            ),
            "By distance": (
                "The correlogram, the variogram and the covariogram.",
                lambda: views.CorrelogramChart(model),
            ),
            _GRID: ("Make a pattern, and see it tested.", lambda: views.TeachingGrid(model)),
        }

    def _folds(self) -> dict[str, Page]:
        model = self.model
        return {
            "Transform, groups": (
                "Transform or smooth the variable, and choose the groups to analyse.",
                lambda: column(views.RateControls(model), views.GroupControls(model)),
            ),
            "Bivariate": (
                "Compare each area with a second variable among its neighbours.",
                lambda: views.SecondVariableControls(model),
            ),
            "Own weights": (
                "Neighbours from a file, or across gaps between polygons.",
                self._own_weights,
            ),
            "Chance": (
                "Small populations, permutations and variances.",
                lambda: column(views.AdjustmentControls(model), views.PermutationControls(model)),
            ),
            "Bins": ("The correlogram's distances.", lambda: views.DistanceControls(model)),
        }

    def _own_weights(self) -> Widget:
        upload = views.OwnWeightControls(self.model)
        return (
            column(upload, SnapControls(self.model)) if holds_polygons(self.model.data) else upload
        )
