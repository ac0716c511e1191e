"""The formats, each a module with ``recognises(file)`` and ``parse(file)``.

A reader is chosen by content alone, and this list is all that an upload can reach.
"""

from ....core._messages import DataError
from ..source import File, Parsed
from . import archive, delimited, gdal, geojson, geopackage, gslib, parquet, shapefile, xlsx
from .archive import open_zip, parse_one_of, unzipped

_FORMATS = (xlsx, archive, geopackage, parquet, shapefile, gdal, geojson, gslib, delimited)


def parse(file: File) -> Parsed:
    if not file.content:
        raise DataError(f"{file.name} is empty. Choose another file.")
    try:
        for format_ in _FORMATS:
            if format_.recognises(file):
                return (
                    archive.parse(file, parse_member) if format_ is archive else format_.parse(file)
                )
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


def parse_member(file: File) -> Parsed:
    if archive.recognises(file) and not xlsx.recognises(file):
        raise DataError("The archive holds another archive. Unpack it first.")
    return parse(file)
