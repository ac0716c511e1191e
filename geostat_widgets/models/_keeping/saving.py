"""A model, or a whole dashboard, as one file."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import geopandas as gpd
from traitlets import HasTraits

from ...core._atomic import write_atomically
from ...core._messages import Caution, DataError, collecting_notices
from ...geodata._periods import with_time
from ...geodata._reading import as_file, read, sealed
from .._live import Engine
from .archive import archived, is_saved, reporting_damage, unarchived
from .catalogue import public_type, settings_of
from .manifest import Saved, SavedPanel, of_dashboard, of_model, understood

SUFFIX = ".geostat"


def save(model: HasTraits, path: str | os.PathLike[str]) -> None:
    write_atomically(path, saved_bytes(model))


def saved_bytes(model: HasTraits, settings: Mapping[str, Any] | None = None) -> bytes:
    """Give the content of a saved file. The same analysis gives the same bytes."""
    settings = settings_of(model) if settings is None else settings
    panel = SavedPanel(public_type(model), settings, Engine.of(model).data)
    return archived(partial(of_model, panel))


def dashboard_bytes(saved: Saved) -> bytes:
    return archived(partial(of_dashboard, saved))


def reopen(source: Any) -> Any:
    """Give a file's model; of a dashboard, that of the open tab."""
    name, saved = _read(source)
    return revived(name, saved.panels[saved.open], saved.data)


class Reopened(NamedTuple):
    """What a file holds, with a model for each of its panels."""

    name: str
    saved: Saved
    models: Sequence[Any]

    @property
    def shown(self) -> Any:
        return self.models[self.saved.open]


def reopen_all(source: Any) -> Reopened:
    name, saved = _read(source)
    return revived_all(name, saved, lambda panel: as_it_was(name, panel, saved.data))


def revived_all(name: str, saved: Saved, revive: Callable[[SavedPanel], Any]) -> Reopened:
    """Make the models. One that fails is left out with a warning, unless all do."""
    models, failures = {}, {}
    for position, panel in enumerate(saved.panels):
        try:
            models[position] = revive(panel)
        except DataError as error:
            failures[panel.kind.__name__] = error
    if not models:
        raise next(iter(failures.values()))
    shown = list(models).index(saved.open) if saved.open in models else 0
    saved = replace(saved, panels=[saved.panels[position] for position in models], open=shown)
    reopened = Reopened(name, saved, list(models.values()))
    Engine.of(reopened.shown).note(
        Caution(f"The {kind} of {name} could not be brought back. {error}")
        for kind, error in failures.items()
    )
    return reopened


def as_it_was(name: str, panel: SavedPanel, data: gpd.GeoDataFrame | None) -> Any:
    """Make a panel's model, even if it was left showing an error that a new one would raise."""
    try:
        return revived(name, panel, data)
    except DataError as error:
        try:
            model = revived(name, replace(panel, settings={}), data)
        except DataError:
            raise error from None
    take_settings(name, model, panel, {})
    return model


def take_settings(name: str, model: Any, panel: SavedPanel, others: Mapping[str, Any]) -> None:
    """Give a model the settings of a panel, which are checked, and ``others`` that it once had."""
    with reporting_damage(name), sealed():
        Engine.of(model).put_back(others, **_settings(panel))


def _settings(panel: SavedPanel) -> dict[str, Any]:
    return {key: as_saved(value) for key, value in panel.settings.items()}


def revived(name: str, panel: SavedPanel, data: gpd.GeoDataFrame | None) -> Any:
    """Make a panel's model, on the dashboard's ``data`` unless it has its own."""
    with reporting_damage(name), sealed():
        data = with_time(data, panel.time) if panel.data is None else as_saved(panel.data)
        model = panel.kind(data, **_settings(panel))
    Engine.of(model).note(panel.notices)
    return model


def as_saved(value: Any) -> Any:
    """Keep what a later reader would take for a mark of no data: the analysis was made with it."""
    if not isinstance(value, gpd.GeoDataFrame):
        return value
    with collecting_notices():
        return read(value, sentinels="keep")


def _read(source: Any) -> tuple[str, Saved]:
    file = as_file(source)
    name, trusted = file.name, file.path is not None
    if not is_saved(file.content):
        raise DataError(
            f"{name} is not a saved analysis. Choose a file from Save or model.save; "
            "tables and layers are opened with gw.read."
        )
    with unarchived(name, file.content, trusted=trusted) as (manifest, unpack):
        saved = understood(name, manifest, unpack, trusted=trusted)
        if saved.data is None:
            raise ValueError("There are no data.")
        return name, replace(saved, data=as_saved(saved.data))
