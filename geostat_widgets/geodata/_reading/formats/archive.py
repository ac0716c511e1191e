"""Zip and gzip files, and files uploaded together. Nothing is ever extracted under its own name."""

import gzip
import io
import re
import zipfile
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import PurePosixPath

from ....core._messages import DataError
from .. import limits
from ..source import SAVED_MANIFEST, SHAPEFILE_PARTS, File, Parsed, choose_layer, suffix_of

Parser = Callable[[File], Parsed]
_GZIP = b"\x1f\x8b"
# In the order of preference: a text file beside a shapefile is most often its read-me.
_SUFFIXES = ".shp .gpkg .geojson .parquet .geoparquet .xlsx .csv .tsv .json .dat .gslib .eas .txt"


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


def parse(file: File, parse_member: Parser) -> Parsed:
    if file.content.startswith(_GZIP):
        content = gzip.GzipFile(fileobj=io.BytesIO(file.content)).read(
            limits.MOST_UNZIPPED_BYTES + 1
        )
        limits.check_unzipped(len(content))
        return parse_member(replace(file, content=content, path=None))
    with open_zip(file.content) as archive:
        members = {_name(member): member for member in archive.infolist() if not member.is_dir()}
        if SAVED_MANIFEST in members:
            raise DataError(f"{file.name} is a saved analysis, not a table. Open it with gw.load.")
        return parse_one_of(
            members, lambda name: unzipped(archive, members[name]), file, parse_member
        )


def _name(member: zipfile.ZipInfo) -> str:
    if not member.flag_bits & 0x800:
        for encoding in ("utf-8", "cp932"):
            try:
                return member.filename.encode("cp437").decode(encoding)
            except UnicodeError:
                continue
    return member.filename


def parse_one_of(
    names: Iterable[str], fetch: Callable[[str], bytes], whole: File, parse_member: Parser
) -> Parsed:
    """Read one of several files. Where only one has data, ``layer`` names a layer within it."""
    names = [n for n in names if not PurePosixPath(n).name.startswith(".") and "__MACOSX" not in n]
    found = [n for suffix in _SUFFIXES.split() for n in names if suffix_of(n) == suffix]
    found = [n for n in found if not re.search(r"read_?me|licen[sc]e", n, re.IGNORECASE)] or found
    if not found and any(suffix_of(name) in SHAPEFILE_PARTS for name in names):
        raise DataError("The shapefile lacks its .shp part. Bring all of its files together.")
    own_name = len(found) == 1 and whole.layer in (found[0], PurePosixPath(found[0]).stem)
    outer = len(found) != 1 or (own_name and suffix_of(found[0]) not in (".gpkg", ".xlsx"))
    chosen = choose_layer(found, whole.layer if outer else None, "file")
    parts = {}
    if suffix_of(chosen) == ".shp":
        akin = (name for name in names if name[:-4].lower() == chosen[:-4].lower())
        parts = {suffix_of(n): fetch(n) for n in akin if suffix_of(n) in SHAPEFILE_PARTS}
    content = parts[".shp"] if parts else fetch(chosen)
    layer = None if outer else whole.layer
    parsed = parse_member(File(chosen, content, None, parts, layer, whole.encoding))
    return replace(parsed, layers=tuple(found), layer=chosen) if outer else parsed
