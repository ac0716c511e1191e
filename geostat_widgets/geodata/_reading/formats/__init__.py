"""The formats, each a module with ``recognises(file)`` and ``parse(file)``.

A reader is chosen by content alone, and this list is all that an upload can reach.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace

from ....core._messages import DataError
from ..source import File, Parsed
from . import (
    archive,
    by_path,
    delimited,
    foreign,
    geopackage,
    gslib,
    json_documents,
    kml,
    parquet,
    shapefile,
    workbook,
)
from .archive import members_of, open_zip, unzipped, without_litter

# The first two can be zips themselves.
_ZIPPED = (workbook, kml)
_FORMATS = (
    *_ZIPPED,
    geopackage,
    parquet,
    shapefile,
    by_path,
    foreign,
    json_documents,
    gslib,
    delimited,
)


def parse(file: File) -> Parsed:
    return _parse(file, may_unpack=True)


def parse_one_of(names: Iterable[str], fetch: Callable[[str], bytes], whole: File) -> Parsed:
    """Read one of several files that came together."""
    return _parse_member(archive.choose_member(names, fetch, whole))


def _parse_member(member: archive.Member) -> Parsed:
    parsed = _parse(member.file, may_unpack=False)
    return replace(parsed, layers=member.among, layer=member.file.name) if member.among else parsed


def _parse(file: File, *, may_unpack: bool) -> Parsed:
    if not file.content:
        raise DataError(f"{file.name} is empty. Choose another file.")
    try:
        if archive.recognises(file) and not any(each.recognises(file) for each in _ZIPPED):
            if not may_unpack:
                raise DataError("The archive holds another archive. Unpack it first.")
            return _parse_member(archive.unpack(file))
        for format_ in _FORMATS:
            if format_.recognises(file):
                return format_.parse(file)
    except (DataError, ImportError, MemoryError):
        raise
    except Exception as error:
        # Each library has errors of its own for a damaged file, and their text can hold paths.
        raise DataError(
            f"{file.name} is damaged or cut short ({type(error).__name__}). Save it again."
        ) from error
    raise DataError(
        f"{file.name} is in a format that cannot be read. Save it as CSV, xlsx, GeoJSON, "
        "GeoPackage, a zipped shapefile or GeoParquet."
    )
