"""The zip that holds what is saved: a JSON manifest, and its arrays beside it."""

import io
import json
import os
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PureWindowsPath
from typing import Any

import pandas as pd

from ...core._messages import DataError
from ...geodata._covariates import Covariates
from ...geodata._packing import Packer, Unpacker
from ...geodata._reading import (
    MOST_BYTES,
    MOST_UNZIPPED_BYTES,
    SAVED_MANIFEST,
    Upload,
    check_size,
    check_unzipped,
    open_zip,
    unzipped,
)

Convert = Callable[[Any], Any]
"""Turns a value into JSON, or back."""


def archived(describe: Callable[[Convert], Any]) -> bytes:
    """Zip the manifest that ``describe`` gives. The same manifest gives the same bytes."""
    packer = Packer()
    manifest = describe(lambda value: packer.pack(_shareable(value)))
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


@contextmanager
def unarchived(name: str, content: bytes, *, trusted: bool) -> Iterator[tuple[Any, Convert]]:
    """Give the manifest, and what unpacks its values."""
    with reporting_damage(name), open_zip(content) as archive:
        # Each member can be fetched once, so the unzipped limit bounds the whole.
        members = {member.filename: member for member in archive.infolist()}

        def fetch(member: str) -> bytes:
            return unzipped(archive, members.pop(member))

        yield json.loads(fetch(SAVED_MANIFEST)), Unpacker(fetch, trusted=trusted).unpack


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
def reporting_damage(name: str) -> Iterator[None]:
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
