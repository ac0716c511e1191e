"""What goes into a format's reader, and what comes out of it."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any

import pandas as pd

from ...core._messages import DataError, first_few, notify
from . import limits

SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
SAVED_MANIFEST = "geostat-widgets.json"
"""The member that marks a zip as a saved analysis."""

_sealed: ContextVar[bool] = ContextVar("sealed", default=False)


class AmbiguousError(DataError):
    """Input with two readings. Passing one of ``choices`` as ``keyword`` settles it."""

    def __init__(self, text: str, keyword: str = "", choices: Sequence[object] = ()) -> None:
        super().__init__(text)
        self.keyword, self.choices = keyword, tuple(choices)


@dataclass(frozen=True)
class Upload:
    """A visitor's file or pasted text. The name is a label and is never used as a path."""

    name: str
    content: bytes = field(repr=False)


@dataclass(frozen=True)
class File:
    """The bytes to read, and the choices that parsing needs. Only one with a path is trusted."""

    name: str
    content: bytes = field(repr=False)
    path: Path | None = None
    parts: Mapping[str, bytes] = field(default_factory=dict, repr=False)
    """The files that belong to a shapefile, by suffix."""
    layer: str | int | None = None
    encoding: str | None = None


@dataclass(frozen=True)
class Parsed:
    """A table as a format holds it. Unless ``typed``, every cell is still text."""

    frame: pd.DataFrame
    typed: bool = True
    delimiter: str | None = None
    units: Mapping[Any, str] = field(default_factory=dict)
    layers: tuple[str, ...] = ()
    layer: str | None = None
    crs_fault: DataError | None = None
    """Why the CRS that the file states was left out."""
    first_row: int | None = None
    """The row of the file in which the data start, counted from 1."""


@contextmanager
def sealed() -> Iterator[None]:
    """Refuse every path inside the block, whose values came out of a file."""
    token = _sealed.set(True)
    try:
        yield
    finally:
        _sealed.reset(token)


def is_sealed() -> bool:
    return _sealed.get()


def check_may_open() -> None:
    """Call this before opening a path that came as a setting."""
    if is_sealed():
        raise DataError("A saved analysis cannot refer to another file. Save it again.")


def suffix_of(name: str) -> str:
    return PurePosixPath(name).suffix.lower()


def choose_layer(layers: Sequence[str], wanted: str | int | None, noun: str = "layer") -> str:
    """Pick by name, in any case, or by number from 1. With no wish, take the first and say so."""
    if not layers:
        raise DataError(f"The file has no {noun} with data that can be read. Choose another file.")
    if wanted is None:
        if len(layers) > 1:
            notify(
                f"The {noun} {layers[0]!r} was read. Choose another with layer=: "
                f"{first_few(layers[1:], 10)}."
            )
        return layers[0]
    if isinstance(wanted, str):
        for spell in (str, str.casefold, lambda name: PurePosixPath(name).stem.casefold()):
            for name in layers:
                if spell(name) in (wanted, wanted.casefold()):
                    return name
    if str(wanted).isdecimal() and 1 <= int(wanted) <= len(layers):
        return layers[int(wanted) - 1]
    raise DataError(f"There is no {noun} {wanted!r}. Choose from: {first_few(layers, 30)}.")


def choose_best(
    layers: Sequence[str], best: Sequence[str], wanted: str | int | None, noun: str = "layer"
) -> str:
    """Pick as `choose_layer` does. Numbers count ``layers``, but the default heads ``best``."""
    return choose_layer(best if wanted is None and best else layers, wanted, noun)


def as_file(source: Any) -> File:
    """Take in a path, bytes, a file object or an upload, within the size limit."""
    if isinstance(source, str | os.PathLike):
        check_may_open()
        return _from_path(Path(os.fsdecode(source)).expanduser())
    content: Any
    if isinstance(source, Upload):
        name, content = source.name, source.content
    elif isinstance(source, bytes | bytearray | memoryview):
        name, content = "data", source
    elif hasattr(source, "read"):
        name, content = Path(str(getattr(source, "name", "data"))).name, _drain(source)
    else:
        raise DataError(
            f"A {type(source).__name__} cannot be read. Pass a path, bytes, an open file, "
            "a DataFrame or a GeoDataFrame."
        )
    limits.check_size(len(content))
    if isinstance(content, str):
        return File(name, content.encode("utf-8", "replace"), encoding="utf-8")
    return File(name, bytes(content))


def _drain(stream: Any) -> Any:
    try:
        pieces = [stream.read(2**24)]
        size = len(pieces[0])
        while pieces[-1]:
            limits.check_size(size)
            pieces.append(stream.read(2**24))
            size += len(pieces[-1])
    except UnicodeDecodeError as error:
        raise DataError(f"The file is not {error.encoding}. Open it in binary mode.") from None
    return pieces[-1].join(pieces)


def _from_path(path: Path) -> File:
    try:
        if path.is_dir() and suffix_of(path.name) == ".gdb":
            raise DataError(f"{path} is an Esri geodatabase. Export the layer as a GeoPackage.")
        if path.is_dir():
            raise DataError(f"{path} is a folder. Name a file in it.")
        if suffix_of(path.name) not in SHAPEFILE_PARTS:
            limits.check_size(path.stat().st_size)
            with path.open("rb") as stream:
                return File(path.name, _drain(stream), path)
        path.stat()
        found = {
            suffix_of(other.name): other
            for other in path.parent.iterdir()
            if other.stem.lower() == path.stem.lower() and suffix_of(other.name) in SHAPEFILE_PARTS
        }
        limits.check_size(sum(other.stat().st_size for other in found.values()))
        parts = {suffix: other.read_bytes() for suffix, other in found.items()}
        return File(path.name, parts.get(".shp", parts[suffix_of(path.name)]), path, parts)
    except OSError as error:
        raise DataError(
            f"{str(path)[:200]} cannot be opened: {error.strerror}. Check the path."
        ) from None
