"""Zip and gzip files, and files uploaded together. Nothing is ever extracted under its own name."""

import gzip
import io
import re
import zipfile
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import PurePosixPath
from typing import NamedTuple

from ....core._messages import DataError
from .. import limits
from ..source import SAVED_MANIFEST, SHAPEFILE_PARTS, File, choose_layer, suffix_of
from . import foreign

_GZIP = b"\x1f\x8b"
# In the order of preference: a text file beside a shapefile is most often its read-me.
_SUFFIXES = (
    ".shp .gpkg .geojson .parquet .geoparquet .xlsx .csv .tsv .json .dat .gslib .eas .topojson "
    ".geojsonl .geojsons .ndjson .jsonl .xls .xlsm .xlsb .ods .kml .kmz .dbf .txt"
)
_NOTES = re.compile(r"read_?me|licen[sc]e|\.vat\.dbf$", re.IGNORECASE)
_LAYERED = (".gpkg", ".xlsx", ".xls", ".xlsm", ".xlsb", ".ods", ".topojson", ".kml", ".kmz")


class Member(NamedTuple):
    """One file out of several, with the names that ``layer`` chooses among, if it does."""

    file: File
    among: tuple[str, ...] = ()


def recognises(file: File) -> bool:
    return file.content.startswith((b"PK\x03\x04", b"PK\x05\x06", _GZIP))


def open_zip(content: bytes) -> zipfile.ZipFile:
    """Open a zip within the limits. `zipfile` yields no more of a member than its stated size."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    limits.check_unzipped(sum(member.file_size for member in archive.infolist()))
    for member in archive.infolist():
        if re.search(r"^[/\\]|^[A-Za-z]:|(?:^|[/\\])\.\.(?:[/\\]|$)", member.filename):
            raise DataError("The zip has a path that leads outside it. Zip the files again.")
        if member.flag_bits & 1:
            raise DataError("The zip has a password. Zip the files again without one.")
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise DataError("The zip uses an unusual compression. Zip it again with Deflate.")
    return archive


def unzipped(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    with archive.open(member) as stream:
        return stream.read(member.file_size + 1)


def names_in(file: File) -> list[str]:
    """List a zip's members, without the litter of macOS. Any other file has none."""
    if not file.content.startswith(b"PK\x03\x04"):
        return []
    return without_litter(zipfile.ZipFile(io.BytesIO(file.content)).namelist())


def unpack(file: File) -> Member:
    if file.content.startswith(_GZIP):
        content = gzip.GzipFile(fileobj=io.BytesIO(file.content)).read(
            limits.MOST_UNZIPPED_BYTES + 1
        )
        limits.check_unzipped(len(content))
        return Member(replace(file, content=content, path=None))
    with open_zip(file.content) as archive:
        members = members_of(archive)
        if SAVED_MANIFEST in members:
            raise DataError(f"{file.name} is a saved analysis, not a table. Open it with gw.load.")
        return choose_member(members, lambda name: unzipped(archive, members[name]), file)


def members_of(archive: zipfile.ZipFile) -> dict[str, zipfile.ZipInfo]:
    return {_name(member): member for member in archive.infolist() if not member.is_dir()}


def _name(member: zipfile.ZipInfo) -> str:
    if not member.flag_bits & 0x800:
        for encoding in ("utf-8", "cp932"):
            try:
                return member.filename.encode("cp437").decode(encoding)
            except UnicodeError:
                continue
    return member.filename


def without_litter(names: Iterable[str]) -> list[str]:
    return [n for n in names if not PurePosixPath(n).name.startswith(".") and "__MACOSX" not in n]


def data_files(names: Sequence[str]) -> list[str]:
    """List the files that could be read, the likeliest first."""
    shapes = {n[:-4].lower() for n in names if suffix_of(n) in (".shp", ".shx")}
    names = [n for n in names if suffix_of(n) != ".dbf" or n[:-4].lower() not in shapes]
    found = [n for suffix in _SUFFIXES.split() for n in names if suffix_of(n) == suffix]
    return [n for n in found if not _NOTES.search(n)] or found


def choose_member(names: Iterable[str], fetch: Callable[[str], bytes], whole: File) -> Member:
    """Take one of several files. Where only one has data, ``layer`` names a layer within it."""
    names = without_litter(names)
    found = data_files(names)
    if all(_NOTES.search(name) and suffix_of(name) in (".txt", ".dbf") for name in found):
        if any(suffix_of(name) == ".shx" for name in names):
            raise DataError("The shapefile lacks its .shp part. Bring all of its files together.")
        foreign.check_members(names, fetch)
    own_name = len(found) == 1 and whole.layer in (found[0], PurePosixPath(found[0]).stem)
    outer = len(found) != 1 or (own_name and suffix_of(found[0]) not in _LAYERED)
    chosen = choose_layer(found, whole.layer if outer else None, "file")
    parts = {}
    if suffix_of(chosen) in SHAPEFILE_PARTS:
        akin = (name for name in names if name[:-4].lower() == chosen[:-4].lower())
        parts = {suffix_of(n): fetch(n) for n in akin if suffix_of(n) in SHAPEFILE_PARTS}
    content = parts[suffix_of(chosen)] if parts else fetch(chosen)
    file = File(chosen, content, None, parts, None if outer else whole.layer, whole.encoding)
    return Member(file, tuple(found) if outer else ())
