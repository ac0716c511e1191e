"""The controls of an interpolation: variable, method, targets, population and map layer."""

from collections.abc import Hashable
from functools import partial

from ...geodata._mesh import LEVELS_BY_TITLE
from ...geodata._roles import numeric_columns
from ...models._rezoning import Ancillary, ArealModel, Scoring, Sources, Zoning, layers_for
from .._controls import Button, Checkbox, Dropdown, Slider, Toggles, columns_of
from .._kit import Readout, View, When, dispose, row, text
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
_BOUNDS = {"automatic": None, "0 to 1": (0, 1), "0 to 100": (0, 100), "none": (None, None)}
_LAYERS = {
    "prediction": ("Prediction", "The value that each target gets."),
    "std": ("Std. error", "How far off the kriged value may be."),
    "truth": ("Truth", "The targets' true values."),
    "error_difference": (
        "Error difference",
        "Where one method comes nearer the truth than another.",
    ),
}


class ArealVariableControls(View[ArealModel]):
    """The variable, whether it is a rate or a count, and its transform."""

    def __init__(self, model: ArealModel) -> None:
        super().__init__(model, classes="gw-row")
        sources = Sources.of(model)
        self._lay_out(
            Dropdown(
                lambda: model.value, "Variable", columns_of(numeric_columns(self._dataset.roles))
            ),
            Dropdown(
                lambda: model.kind, "is a", ["rate", "count"], shows=lambda: sources.used_kind
            ),
            Dropdown(lambda: model.transform, "", {"as is": "none", "log": "log"}),
        )


class ArealMethodControls(View[ArealModel]):
    """The five methods, with a line on the chosen one."""

    def __init__(self, model: ArealModel) -> None:
        super().__init__(model)
        tooltips = [tooltip for _, tooltip in _METHODS.values()]
        self._lay_out(
            Toggles(lambda: model.method, "", _METHOD_OPTIONS, tooltips=tooltips),
            Readout(lambda: (model.method,), lambda name: _METHODS[name][1], classes="gw-hint"),
        )


class CellControls(View[ArealModel]):
    """The size of the cells, or a level of Japan's standard mesh."""

    def __init__(self, model: ArealModel) -> None:
        super().__init__(model, classes="gw-row")
        zoning, frame = Zoning.of(model), self._frame
        usual, unit = zoning.usual_cell_size, frame.unit
        span = usual / 5, usual * 5, usual / 10
        size = Slider(
            lambda: model.cell_size, "Cell size", span, unit, shows=lambda: zoning.cell_side
        ).fit_unit(lambda: zoning.usual_cell_size)
        levels = {"square cells": None, **LEVELS_BY_TITLE}
        longitude, latitude = frame.centre
        in_japan = frame.crs is not None and 122 < longitude < 154 and 20 < latitude < 46
        if in_japan or model.mesh_level:
            self._lay_out(size, Dropdown(lambda: model.mesh_level, "", levels))
        else:
            self._lay_out(size)


class TargetControls(View[ArealModel]):
    """Target polygons from a file, or else a mesh."""

    def __init__(self, model: ArealModel) -> None:
        super().__init__(model)
        why = "Put the cells of a mesh in the place of these polygons."
        mesh = Button(model, "Use a mesh", why, Ancillary.of(model).use_mesh)
        zoning = Zoning.of(model)
        upload = LayerUpload(
            lambda: model.target, "Target zones…", check=lambda: zoning.target_shapes, remove=mesh
        )
        cells = When(model, lambda: model.target, CellControls, lambda target: target is None)
        self._lay_out(row(text("Move to"), upload), cells)


class PopulationControls(View[ArealModel]):
    """The finer layer, and the columns of population and covariates."""

    def __init__(self, model: ArealModel) -> None:
        super().__init__(model)
        self._ancillary = ancillary = Ancillary.of(model)
        self._population = Dropdown(lambda: model.population, "Population", {})
        self._add = Dropdown(
            lambda: model.covariates, "Covariates", {}, shows=None, change=self._added
        )
        self._covariates = row(self._add, classes="gw-areal-chips")
        upload = LayerUpload(
            lambda: model.finer, "Finer layer…", check=lambda: ancillary.finer_places
        )
        self._lay_out(row(self._population, upload), self._covariates)
        self._watch(lambda: (model.finer, model.target, model.value, model.covariates), self._show)

    def _added(self, name: Hashable) -> None:
        self.model.covariates = (*self.model.covariates, name)

    def _dropped(self, name: Hashable) -> None:
        self.model.covariates = [other for other in self.model.covariates if other != name]

    def _show(self, *_: object) -> None:
        model, layers, before = self.model, self._ancillary.layers, self._covariates.children[1:]
        names, chosen = layers.offered(), model.covariates
        # The variable cannot explain itself, but another layer's column of that name can.
        if model.value in names and layers.find(model.value)[0] is model.data:
            names.remove(model.value)
        self._population.offer(columns_of(names, "none: by area"))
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


class TruthControls(View[ArealModel]):
    """The column of true values."""

    def __init__(self, model: ArealModel) -> None:
        super().__init__(model, classes="gw-row")
        self._truth = Dropdown(lambda: model.truth, "True values", {})
        self._lay_out(self._truth)
        self._watch(lambda: (model.finer, model.target), self._offer)

    def _offer(self, *_: object) -> None:
        self._truth.offer(columns_of(Scoring.of(self.model).layers.offered(), "unknown"))
        self._truth.show(self.model.truth)


class FineTuning(View[ArealModel]):
    """Slivers, the bounds of rates, the nugget, and the cap on rounds."""

    def __init__(self, model: ArealModel) -> None:
        super().__init__(model, classes="gw-row")
        percents = {f"{100 * share:g} %": share for share in (1e-6, 1e-4, 1e-3, 0.01, 0.05)}
        rounds = {"automatic": None, **{f"{count:,}": count for count in (10, 30, 100, 300, 1000)}}
        self._lay_out(
            Dropdown(lambda: model.sliver, "Drop slivers below", {"none": 0, **percents}),
            Dropdown(lambda: model.max_rounds, "Most rounds", rounds),
            Dropdown(lambda: model.bounds, "Bounds", _BOUNDS),
            Checkbox(lambda: model.nonnegative, "No negative rates"),
            Checkbox(lambda: model.nugget_by_population, "Nugget by population"),
        )


def _rival(model: ArealModel) -> Dropdown:
    return Dropdown(lambda: model.compared, "against", _METHOD_OPTIONS)


class ArealLayerControls(View[ArealModel]):
    """What the result map shows, and the method to compare with."""

    def __init__(self, model: ArealModel) -> None:
        super().__init__(model, classes="gw-row")
        self._layers = Toggles(lambda: model.layer, "Show", {})
        rival = When(model, lambda: model.layer, _rival, lambda layer: layer == "error_difference")
        self._lay_out(self._layers, rival)
        self._watch(lambda: (model.method, model.truth), self._offer)

    def _offer(self, method: str, truth: Hashable) -> None:
        names = layers_for(method, truth)
        self._layers.widget.tooltips = [_LAYERS[name][1] for name in names]
        self._layers.offer({_LAYERS[name][0]: name for name in names})
