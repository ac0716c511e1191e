"""An analysis as one zip: a JSON manifest with data and settings, and their arrays beside it."""

import io
import json
import os
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path, PureWindowsPath
from typing import Any

import geopandas as gpd
import pandas as pd
from traitlets import HasTraits

from ...core._messages import DataError, collecting_notices, first_few
from ...geodata._covariates import Covariates
from ...geodata._export import write_atomically
from ...geodata._packing import Packer, Unpacker
from ...geodata._reading import (
    MOST_BYTES,
    MOST_UNZIPPED_BYTES,
    SAVED_MANIFEST,
    Upload,
    as_file,
    check_size,
    check_unzipped,
    open_zip,
    read,
    sealed,
    unzipped,
)
from .._live import Engine
from .._settings import Basemap, Layer
from .catalogue import model_named, public_type, setting_names, settings_of

FORMAT_VERSION = 1
SUFFIX = ".geostat"
_UPGRADE = "Upgrade geostat-widgets from where you got it."


@dataclass(frozen=True)
class Saved:
    """What a file holds, checked but not yet a model."""

    kind: type[HasTraits]
    data: gpd.GeoDataFrame
    settings: dict[str, Any]
    notices: tuple[str, ...]


def save(model: HasTraits, path: str | os.PathLike[str]) -> None:
    write_atomically(path, saved_bytes(model))


def saved_bytes(model: HasTraits, settings: Mapping[str, Any] | None = None) -> bytes:
    """Give the content of a saved file. The same analysis gives the same bytes."""
    packer, settings = Packer(), settings_of(model) if settings is None else settings
    manifest = {
        "version": FORMAT_VERSION,
        "written_by": _release(),
        "model": public_type(model).__name__,
        "settings": {name: packer.pack(_shareable(v)) for name, v in settings.items()},
        "data": packer.pack(_shareable(Engine.of(model).data)),
    }
    members = {SAVED_MANIFEST: json.dumps(manifest, allow_nan=False).encode(), **packer.members}
    # A file that `load` would refuse is worse than none.
    with _within_limits():
        check_unzipped(sum(map(len, members.values())))
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w") as archive:
            for name, member in members.items():
                archive.writestr(zipfile.ZipInfo(name), member, zipfile.ZIP_DEFLATED, 3)
        check_size(content.tell())
    return content.getvalue()


def reopen(source: Any) -> Any:
    file = as_file(source)
    saved = _read(file.name, file.content, trusted=file.path is not None)
    with _reporting_damage(file.name), sealed():
        settings = {name: _as_saved(value) for name, value in saved.settings.items()}
        model = saved.kind(_as_saved(saved.data), **settings)
    Engine.of(model).note(saved.notices)
    return model


def _as_saved(value: Any) -> Any:
    """Keep what a later reader would take for a mark of no data: the analysis was made with it."""
    if not isinstance(value, gpd.GeoDataFrame):
        return value
    with collecting_notices():
        return read(value, sentinels="keep")


def is_saved(source: str | os.PathLike[str] | bytes | Upload) -> bool:
    """Tell a saved analysis, even a damaged one, from a file of data."""
    content = source.content if isinstance(source, Upload) else source
    with (
        suppress(OSError, ValueError, NotImplementedError, zipfile.BadZipFile),
        io.BytesIO(content)
        if isinstance(content, bytes)
        else Path(content).expanduser().open("rb") as stream,
    ):
        start = stream.read(100)
        return start.startswith(b"PK") and (
            SAVED_MANIFEST.encode() in start or SAVED_MANIFEST in zipfile.ZipFile(stream).namelist()
        )
    return False


def _read(name: str, content: bytes, *, trusted: bool) -> Saved:
    if not is_saved(content):
        raise DataError(
            f"{name} is not a saved analysis. Choose a file from Save or model.save; "
            "tables and layers are opened with gw.read."
        )
    with _reporting_damage(name), open_zip(content) as archive:
        # Each member can be fetched once, so the unzipped limit bounds the whole.
        members = {member.filename: member for member in archive.infolist()}

        def fetch(member: str) -> bytes:
            return unzipped(archive, members.pop(member))

        manifest = json.loads(fetch(SAVED_MANIFEST))
        kind = _kind(name, manifest)
        unpack = Unpacker(fetch, trusted=trusted).unpack
        data, packed = _layer(unpack(manifest["data"])), manifest["settings"]
        settings = {key: unpack(packed[key]) for key in setting_names(kind) if key in packed}
        notices = []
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
        if not trusted and settings.get("basemap") not in (None, *Basemap.choices):
            del settings["basemap"]
            notices.append("The file's own tile server is not used, as the file was uploaded.")
    return Saved(kind, data, settings, tuple(notices))


def _kind(name: str, manifest: Mapping[str, Any]) -> type[HasTraits]:
    stated = manifest["version"]
    if not isinstance(stated, int) or stated < 1:
        raise ValueError(stated)
    if stated > FORMAT_VERSION:
        raise DataError(
            f"{name} was saved by a newer release, in format version {stated}; this one reads up "
            f"to version {FORMAT_VERSION}. {_UPGRADE}"
        )
    kind = model_named(str(manifest["model"]))
    if kind is None:
        raise DataError(
            f"{name} holds a {str(manifest['model'])[:40]!r}, which this release lacks. {_UPGRADE}"
        )
    return kind


def _layer(value: Any) -> gpd.GeoDataFrame:
    """Insist on a table, since text in its place would be taken for a path."""
    if not isinstance(value, gpd.GeoDataFrame):
        raise TypeError("A layer is not a table.")
    notices, units = value.attrs.get("notices", ()), value.attrs.get("units", {})
    if not all(isinstance(text, str) for text in notices) or not isinstance(units, dict):
        raise TypeError("A layer's notices or units are not text.")
    return value


def _shareable(value: Any) -> Any:
    """Keep the folders of this computer out of a file that may be passed on."""
    if isinstance(value, Covariates):
        return value.as_plain()
    if not isinstance(value, pd.DataFrame) or "origin" not in value.attrs:
        return value
    table = value.copy(deep=False)
    table.attrs = {**value.attrs, "origin": _without_folders(value.attrs["origin"])}
    return table


def _without_folders(origin: Any) -> Any:
    if not isinstance(origin, dict):
        return origin
    origin = {key: _without_folders(item) for key, item in origin.items()}
    if isinstance(origin.get("file"), str):
        origin |= {"file": PureWindowsPath(origin["file"]).name, "uploaded": True}
    return origin


@contextmanager
def _reporting_damage(name: str) -> Iterator[None]:
    try:
        yield
    except (DataError, ImportError, MemoryError):
        raise
    except Exception as error:
        raise DataError(
            f"{name} is damaged or cut short ({type(error).__name__}). Save the analysis again."
        ) from error


@contextmanager
def _within_limits() -> Iterator[None]:
    try:
        yield
    except DataError:
        raise DataError(
            f"The analysis is too large to save: the limit is {MOST_BYTES / 2**20:,.0f} MB, "
            f"and {MOST_UNZIPPED_BYTES / 2**20:,.0f} MB unzipped. Drop unused columns."
        ) from None


def _release() -> str:
    try:
        return version("geostat-widgets")
    except PackageNotFoundError:
        return "unknown"
