"""What a saved file says, in each version of the format."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib.metadata import PackageNotFoundError, version
from typing import Any

import geopandas as gpd
from traitlets import HasTraits

from ...core._messages import DataError, first_few
from ...geodata._covariates import Covariates
from .._settings import Basemap, Layer
from .archive import Convert
from .catalogue import model_named, setting_names

FORMAT_VERSION = 2
_UPGRADE = "Upgrade geostat-widgets from where you got it."


@dataclass(frozen=True)
class SavedPanel:
    """One analysis, not yet a model. It has ``data`` only if they are not the dashboard's."""

    kind: type[HasTraits]
    settings: Mapping[str, Any]
    data: gpd.GeoDataFrame | None = None
    variables: Mapping[Any, Any] = field(default_factory=dict)
    """The settings of the variables that were looked at before."""
    screen: Mapping[str, Any] = field(default_factory=dict)
    """Where its maps look, and which charts are up."""
    time: Any = None
    """The column of periods that another tab had chosen when this one was opened."""
    notices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Saved:
    """A dashboard. ``open`` is a position among the ``panels``."""

    data: gpd.GeoDataFrame | None
    panels: Sequence[SavedPanel]
    open: int = 0
    shared: Mapping[str, Any] = field(default_factory=dict)
    """The roles and the rows that were chosen for all panels."""


def of_model(panel: SavedPanel, pack: Convert) -> dict[str, Any]:
    """Describe one model in version 1, which earlier releases read too."""
    return {"version": 1, "written_by": _release(), **_described(panel, pack)}


def of_dashboard(saved: Saved, pack: Convert) -> dict[str, Any]:
    panels = [
        _described(panel, pack)
        | {key: pack(getattr(panel, key)) for key in ("variables", "screen", "time")}
        for panel in saved.panels
    ]
    return {
        "version": FORMAT_VERSION,
        "written_by": _release(),
        "data": pack(saved.data),
        "shared": pack(saved.shared),
        "panels": panels,
        "open": saved.open,
    }


def _described(panel: SavedPanel, pack: Convert) -> dict[str, Any]:
    settings = {name: pack(value) for name, value in panel.settings.items()}
    return {"model": panel.kind.__name__, "settings": settings, "data": pack(panel.data)}


def understood(name: str, manifest: Mapping[str, Any], unpack: Convert, *, trusted: bool) -> Saved:
    """Check a manifest of any version. What is damaged raises whichever error it runs into."""
    manifest = _migrated(name, manifest)
    kinds = [_kind(name, str(panel["model"])) for panel in manifest["panels"]]
    if len(set(kinds)) < len(kinds):
        raise ValueError("A panel comes twice.")
    data = _layer_or_none(unpack(manifest["data"]))
    panels = [
        _panel(kind, packed, unpack, trusted=trusted)
        for kind, packed in zip(kinds, manifest["panels"], strict=True)
    ]
    return Saved(data, panels, range(len(panels))[manifest["open"]], {**unpack(manifest["shared"])})


def _migrated(name: str, manifest: Mapping[str, Any]) -> Mapping[str, Any]:
    stated = manifest["version"]
    if not isinstance(stated, int) or stated < 1:
        raise ValueError(stated)
    if stated > FORMAT_VERSION:
        raise DataError(
            f"{name} was saved by a newer release, in format version {stated}; this one reads up "
            f"to version {FORMAT_VERSION}. {_UPGRADE}"
        )
    if stated > 1:
        return manifest
    nothing: Any = {"dict": []}
    panel = {**manifest, "data": None, "time": None, "variables": nothing, "screen": nothing}
    return {"data": manifest["data"], "shared": nothing, "panels": [panel], "open": 0}


def _kind(name: str, model: str) -> type[HasTraits]:
    if (kind := model_named(model)) is None:
        raise DataError(f"{name} holds a {model[:40]!r}, which this release lacks. {_UPGRADE}")
    return kind


def _panel(
    kind: type[HasTraits], panel: Mapping[str, Any], unpack: Convert, *, trusted: bool
) -> SavedPanel:
    packed, notices = panel["settings"], []
    settings = {key: unpack(packed[key]) for key in setting_names(kind) if key in packed}
    if unknown := sorted(packed.keys() - settings.keys()):
        notices.append(
            f"The file has settings that this release lacks ({first_few(unknown)}), so "
            f"results may differ. {_UPGRADE}"
        )
    for key, trait in kind.class_traits().items():
        if isinstance(trait, Layer) and settings.get(key) is not None:
            # Each kind of layer checks a raster for itself.
            is_raster = isinstance(settings[key], dict) and Covariates.takes(settings[key])
            settings[key] = Covariates.of(settings[key]) if is_raster else _layer(settings[key])
    if not trusted and Basemap.names_a_server(settings.get("basemap")):
        del settings["basemap"]
        notices.append("The file's own tile server is not used, as the file was uploaded.")
    variables = {column: {**own} for column, own in unpack(panel["variables"]).items()}
    data, screen = _layer_or_none(unpack(panel["data"])), {**unpack(panel["screen"])}
    return SavedPanel(
        kind, settings, data, variables, screen, unpack(panel["time"]), tuple(notices)
    )


def _layer_or_none(value: Any) -> gpd.GeoDataFrame | None:
    return None if value is None else _layer(value)


def _layer(value: Any) -> gpd.GeoDataFrame:
    """Insist on a table, since text in its place would be taken for a path."""
    if not isinstance(value, gpd.GeoDataFrame):
        raise TypeError("A layer is not a table.")
    notices, units = value.attrs.get("notices", ()), value.attrs.get("units", {})
    if not all(isinstance(text, str) for text in notices) or not isinstance(units, dict):
        raise TypeError("A layer's notices or units are not text.")
    return value


def _release() -> str:
    try:
        return version("geostat-widgets")
    except PackageNotFoundError:
        return "unknown"
