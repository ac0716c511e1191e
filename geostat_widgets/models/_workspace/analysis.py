"""A model on a screen, where each variable keeps its own settings."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import geopandas as gpd

from .._keeping import SavedPanel, public_type
from .._live import Among, Engine, same
from .._model import Model

Settings = Mapping[str, Any]

OF_VARIABLE = frozenset(
    {
        *("transform", "bounds", "bearing", "category", "kind", "error_std"),
        *("denominator", "per", "smoothing", "rate_adjusted", "second_denominator"),
        *("drift", "trend", "mean", "second", "second_transform", "truth"),
        *("cutoff", "width", "binning", "estimator", "anisotropic", "angle", "ratio"),
        *("family", "fit_method", "fit_weights", "smoothness", "nugget", "partial_sill", "range"),
        *("nested", "nested_sill", "nested_range", "parameter_uncertainty", "threshold"),
        "contour_levels",
    }
)
"""The settings that describe one variable. All others hold for the dataset."""
_AUTOMATIC = "_automatic"
"""The screen's own setting by which a new rate allows for its population."""
_OF_CASES = frozenset({"population", "expected", "controls", "model"})


@dataclass(frozen=True, eq=False)
class AnalysisState:
    analysis: "Analysis"
    settings: Settings
    variables: Mapping[Any, Settings]


class Analysis:
    """``data`` are the model's, if they are not those of its project.

    ``time`` is the column of periods that it was told of as it read them.
    """

    def __init__(self, model: Model, data: gpd.GeoDataFrame | None, time: Any = None) -> None:
        self.model, self.data, self.time, self.settings = model, data, time, model.settings
        self.first: Settings = self.settings
        self.is_repeatable, self.opened_on = False, None
        """Whether a new dashboard can make it as it first was, and from which variable."""
        self.screen: Mapping[str, Any] = {}
        self._variable = "cases" if "cases" in self.settings else "value"
        own = _OF_CASES if self._variable == "cases" else OF_VARIABLE
        self._own = own & self.settings.keys()
        self.variables: Mapping[Any, Settings] = {}
        self._on_change: Callable[[Analysis, Settings], object] = lambda *_: None

    def recollect(self, saved: SavedPanel) -> None:
        """Take what a file holds besides the settings."""
        engine, self.screen = Engine.of(self.model), saved.screen
        if _AUTOMATIC in engine.traits and saved.screen.get(_AUTOMATIC) is True:
            engine.put_back({**self.model.settings, _AUTOMATIC: True})
        self.variables = {
            column: {name: settings[name] for name in self._own & settings.keys()}
            for column, settings in saved.variables.items()
        }

    def attend(self, on_change: Callable[["Analysis", Settings], object] = lambda *_: None) -> None:
        """Call ``on_change`` after each change, with the earlier values of what changed."""
        self._on_change, self.settings = on_change, self.model.settings
        if self not in (guests := Engine.of(self.model).guests):
            guests.append(self)

    def leave(self) -> None:
        if self in (guests := Engine.of(self.model).guests):
            guests.remove(self)

    def recalled(self, variable: Any) -> dict[str, Any]:
        """Give the settings that a variable was left with, as far as they still hold."""
        accepts, left = Engine.of(self.model).accepts, self.variables.get(variable, {})
        return {name: value for name, value in left.items() if accepts(name, value)}

    def follow(self, changed: Among) -> None:
        if self._variable not in changed:
            return
        engine, left = Engine.of(self.model), {name: self.settings[name] for name in self._own}
        for name, value in self.recalled(engine.read(self._variable)).items():
            engine.assign(name, value)
        self.variables = {**self.variables, self.settings[self._variable]: left}

    def after_change(self, changed: Among) -> None:
        if changed.isdisjoint(self.settings):
            return
        # All are read, since a view may answer a change with another before this is told of it.
        before, now = self.settings, {name: getattr(self.model, name) for name in self.settings}
        self.settings = now
        if earlier := {k: value for k, value in before.items() if not same(value, now[k])}:
            self._on_change(self, earlier)

    @property
    def state(self) -> AnalysisState:
        return AnalysisState(self, self.settings, self.variables)

    def put_back(self, state: AnalysisState) -> None:
        Engine.of(self.model).put_back(state.settings)
        self.variables = state.variables

    def saved(self) -> SavedPanel:
        engine, kind, screen = Engine.of(self.model), public_type(self.model), {**self.screen}
        if _AUTOMATIC in engine.traits:
            screen[_AUTOMATIC] = engine.read(_AUTOMATIC)
        return SavedPanel(kind, self.model.settings, self.data, self.variables, screen, self.time)


def recalled(model: Model, variable: Any) -> dict[str, Any]:
    """Give the settings that a variable was left with on the model's screen, if it has one."""
    return {} if (analysis := _analysis_of(model)) is None else analysis.recalled(variable)


def opened_with(model: Model) -> Settings:
    """Give the settings that a model had when it first came on the screen."""
    return model.settings if (analysis := _analysis_of(model)) is None else analysis.first


def _analysis_of(model: Model) -> Analysis | None:
    return next((guest for guest in Engine.of(model).guests if isinstance(guest, Analysis)), None)
