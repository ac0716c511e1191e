"""The controls of an interpolation: variable, method, targets, population and map layer."""

from functools import partial
from typing import Any

from ...geodata._mesh import LEVELS_BY_TITLE
from ...geodata._reading import value_columns
from ...models._rezoning.ancillary import TRUTH_LAYERS
from ...models._rezoning.model import ArealModel
from .._controls.controls import Button, Checkbox, Dropdown, Toggles, columns_of
from .._controls.slider import Slider
from .._kit.bound import View, dispose
from .._kit.layout import When, row
from .._kit.text import Readout, text
from .._transfer import LayerUpload

_METHODS = {
    "constant": ("Constant", "Every part of a zone gets the zone's value."),
    "regression": ("Regression", "The covariates alone decide, so a zone's total can change."),
    "constrained": ("Constrained", "Regression, corrected so that each zone keeps its total."),
    "iterative": ("Iterative", "Smooths across borders and restores the totals, round by round."),
    "kriging": ("Kriging", "Uses covariates and neighbours, keeps totals, and gives errors."),
}
METHOD_TITLES = {name: title for name, (title, _) in _METHODS.items()}
_METHOD_OPTIONS = {title: name for name, title in METHOD_TITLES.items()}
_LAYERS = {
    "prediction": ("Prediction", "The value that each target gets."),
    "std": ("Std. error", "How far off the kriged value may be."),
    "truth": ("Truth", "The targets' true values."),
    "error_difference": (
        "Error difference",
        "Where one method comes nearer the truth than another.",
    ),
}


class ArealVariableControls(View):
    """The variable, whether it is a rate or a count, and its transform."""

    def __init__(self, model: ArealModel) -> None:
        super().__init__(model, classes="gw-row")
        self._lay_out(
            Dropdown(model, "value", "Variable", columns_of(value_columns(model.data))),
            Dropdown(model, "kind", "", ["rate", "count"], shows="_kind"),
            Dropdown(model, "transform", "", {"as is": "none", "log": "log"}),
        )


class ArealMethodControls(View):
    """The five methods, with a line on the chosen one."""

    def __init__(self, model: ArealModel) -> None:
        super().__init__(model)
        tooltips = [tooltip for _, tooltip in _METHODS.values()]
        self._lay_out(
            Toggles(model, "method", "", _METHOD_OPTIONS, tooltips=tooltips),
            Readout(model, "method", lambda name: _METHODS[name][1], classes="gw-hint"),
        )


class CellControls(View):
    """The size of the cells, or a level of Japan's standard mesh."""

    def __init__(self, model: ArealModel) -> None:
        super().__init__(model, classes="gw-row")
        usual, unit = model._default_cell_size, model._frame.unit
        span = usual / 5, usual * 5, usual / 10
        size = Slider(model, "cell_size", "Cell size", span, unit=unit, shows="_cell_side")
        levels = {"square cells": None, **LEVELS_BY_TITLE}
        longitude, latitude = model._frame.centre
        in_japan = model._frame.crs is not None and 122 < longitude < 154 and 20 < latitude < 46
        if in_japan or model.mesh_level:
            self._lay_out(size, Dropdown(model, "mesh_level", "", levels))
        else:
            self._lay_out(size)


class TargetControls(View):
    """Target polygons from a file, or else a mesh."""

    def __init__(self, model: ArealModel) -> None:
        super().__init__(model)
        why = "Put the cells of a mesh in the place of these polygons."
        mesh = Button(model, "Use a mesh", why, model._use_mesh)
        upload = LayerUpload(model, "target", "Target zones…", check="_target_shapes", remove=mesh)
        cells = When(model, "target", CellControls, lambda target: target is None)
        self._lay_out(row(text("Move to"), upload), cells)


class PopulationControls(View):
    """The finer layer, and the columns of population and covariates."""

    def __init__(self, model: ArealModel) -> None:
        super().__init__(model)
        self._population = Dropdown(model, "population", "Population", {})
        self._add = Dropdown(
            model, "covariates", "Covariates", {}, follows=False, change=self._added
        )
        self._covariates = row(self._add, classes="gw-areal-chips")
        upload = LayerUpload(model, "finer", "Finer layer…", check="_finer_places")
        self._lay_out(row(self._population, upload), self._covariates)
        self._watch("finer target value covariates", self._show)

    def _added(self, name: Any) -> None:
        self.model.covariates = (*self.model.covariates, name)

    def _dropped(self, name: Any) -> None:
        self.model.covariates = [other for other in self.model.covariates if other != name]

    def _show(self, _finer: Any, _target: Any, value: Any, chosen: tuple[Any, ...]) -> None:
        model, before = self.model, self._covariates.children[1:]
        names = [name for name in model._offered() if model._find(name) != ("data", value)]
        self._population.offer(columns_of(names, "area"))
        self._population.show(model.population)
        self._add.show(None)
        self._add.offer(columns_of((name for name in names if name not in chosen), "add…"))
        chips = [
            Button(model, f"{name} ×", "Leave this covariate out.", partial(self._dropped, name))
            for name in chosen
        ]
        self._covariates.children = (self._add, *chips)
        for chip in before:
            dispose(chip)


class TruthControls(View):
    """The column of true values."""

    def __init__(self, model: ArealModel) -> None:
        super().__init__(model, classes="gw-row")
        self._truth = Dropdown(model, "truth", "True values", {})
        self._lay_out(self._truth)
        self._watch("finer target", self._offer)

    def _offer(self, *_: Any) -> None:
        self._truth.offer(columns_of(self.model._offered(TRUTH_LAYERS), "unknown"))
        self._truth.show(self.model.truth)


class FineTuning(View):
    """Slivers, the sign of rates, and the cap on rounds."""

    def __init__(self, model: ArealModel) -> None:
        super().__init__(model, classes="gw-row")
        slivers = {
            "none": 0,
            "0.0001 %": 1e-6,
            "0.01 %": 1e-4,
            "0.1 %": 1e-3,
            "1 %": 0.01,
            "5 %": 0.05,
        }
        rounds = {"automatic": None, **{f"{count:,}": count for count in (10, 30, 100, 300, 1000)}}
        self._lay_out(
            Dropdown(model, "sliver", "Drop slivers below", slivers),
            Dropdown(model, "max_rounds", "Most rounds", rounds),
            Checkbox(model, "nonnegative", "No negative rates"),
        )


class ArealLayerControls(View):
    """What the result map shows, and the method to compare with."""

    def __init__(self, model: ArealModel) -> None:
        super().__init__(model, classes="gw-row")
        self._layers = Toggles(model, "layer", "Show", {})
        rival = partial(Dropdown, name="compared", label="against", options=_METHOD_OPTIONS)
        self._lay_out(
            self._layers, When(model, "layer", rival, lambda layer: layer == "error_difference")
        )
        self._watch("method truth", self._offer)

    def _offer(self, method: str, truth: Any) -> None:
        names = self.model._layers(method, truth)
        self._layers.widget.tooltips = [_LAYERS[name][1] for name in names]
        self._layers.offer({_LAYERS[name][0]: name for name in names})
