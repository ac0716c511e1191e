"""Formats that are known but not read here, so that a refusal can name the cause."""

import re
from collections.abc import Callable, Sequence
from typing import NoReturn

from ....core._messages import DataError
from ..source import File, suffix_of

_RASTER = "Bring points or polygons; a GeoTIFF can be the ancillary layer of areal interpolation."
_ARRAYS = "Open it with xarray, and pass a table of its points, or save that as CSV."
_LAYER = "Export the layer as a GeoPackage or GeoJSON."
_BY_PATH = "Give its path in Python, or export it as a GeoPackage or GeoJSON."
_TABLE = "Save the table as CSV or xlsx."
_UNPACK = "Unpack it first, or pack the files as a zip."
_XML = rb"(?:\xef\xbb\xbf)?\s*(?=<).*"
# Each pattern matches from the first byte, and none can be the header of a table.
_SIGNATURES = (
    (rb"II[*+]\0|MM\0[*+]", "a raster (GeoTIFF)", _RASTER),
    (rb"(?i)\s*n(?:cols|rows)\s+\d+\s+n(?:cols|rows)\s+\d", "a raster (ASCII grid)", _RASTER),
    (rb"DSAA\s+\d+\s+\d+\s|DS[BR]B.{0,3}[\0-\x08]", "a raster (Surfer grid)", _RASTER),
    (rb"EHFA_HEADER_TAG", "a raster (Erdas Imagine)", _RASTER),
    (rb"\0\0\0\x0cjP  ", "a raster (JPEG 2000)", _RASTER),
    (rb"ENVI\s+description\s*=", "the header of a raster (ENVI)", _RASTER),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|RIFF....WEBP", "a picture or a raster", _RASTER),
    (rb"CDF[\x01\x02\x05]", "a NetCDF file", _ARRAYS),
    (rb"\x89HDF|\x0e\x03\x13\x01", "a NetCDF or HDF file", _ARRAYS),
    (rb"GRIB...[\x01\x02]", "a raster (GRIB)", _ARRAYS),
    (rb"LASF.{20}\x01", "a point cloud (LAS)", _TABLE),
    (rb"fgb\x03", "a FlatGeobuf file", _BY_PATH),
    (rb"PMTiles\x03", "a set of map tiles (PMTiles)", _LAYER),
    (rb"....\n\tOSMHeader", "an OpenStreetMap extract", _LAYER),
    (rb"(?i)!table\s+!version|version\s+\d+\s+charset\s", "a MapInfo file", _LAYER),
    (rb"EXP +[01] +\S+\.[Ee]00", "an ArcInfo export (E00)", _LAYER),
    (rb"AC10\d\d\0|\s*(?:999\r?\n[^\n]*\n\s*)*0\r?\nSECTION\s", "a CAD drawing", _LAYER),
    (rb"\0\x01\0\0Standard (?:Jet|ACE)", "an Access database", _TABLE),
    (rb"RD[XA][23]\n|[XB]\n\0\0\0[\x02\x03]", "an R data file", _TABLE),
    (rb"<stata_dta>|[\x71-\x73][\x01\x02]\x01\0", "a Stata file", _TABLE),
    (rb"\$FL[23]@", "an SPSS file", _TABLE),
    (rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}", "a SAS file", _TABLE),
    (rb"MATLAB \d\.\d MAT-file", "a MATLAB file", _TABLE),
    (rb"\x93NUMPY", "a NumPy array", _TABLE),
    (rb"ARROW1\0|FEA1\0", "an Arrow (Feather) file", "Save it as Parquet."),
    (rb"\x09[\0\x02\x04][\x04\x06]\0", "a sheet of Excel 4 or older", _TABLE),
    (rb"VERSION@\d+\.\d;", "a file of ArcGIS weights (SWM)", "Save the weights as GAL or GWT."),
    (rb"%PDF-", "a PDF document", _TABLE),
    (rb"\{\\rtf", "a text document (RTF)", _TABLE),
    (rb"7z\xbc\xaf", "a 7z archive", _UNPACK),
    (rb"Rar!\x1a", "a RAR archive", _UNPACK),
    (rb"BZh\d1AY&SY|\xfd7zXZ|\x28\xb5\x2f\xfd", "a bzip2, xz or zstd archive", _UNPACK),
    (rb".{257}ustar(?:\0|  \0)", "a tar archive", _UNPACK),
    (rb"version https://git-lfs", "a Git LFS pointer", "Download the file that it stands for."),
    (_XML + rb"<(?:OGRVRTDataSource|VRTDataset)", "a list of other files (VRT)", _LAYER),
    (_XML + rb"<gpx[\s>]", "a GPX file", _BY_PATH),
    (_XML + rb"opengis\.net/gml", "a GML file", _BY_PATH),
    (_XML + rb"<osm[\s>]", "an OpenStreetMap extract", _LAYER),
    (_XML + rb"<qgis[\s>]", "a QGIS project or style", _LAYER),
    (_XML + rb"(?i:<!doctype html|<html|<table[\s>])", "a web page (HTML)", _TABLE),
    (_XML + rb"office:spreadsheet|" + _XML + rb"<office:document", "a sheet in XML", _TABLE),
)
# Formats that show by their members' names.
_FOLDERS = (
    (r"\.gdbtable$", "an Esri geodatabase", _LAYER),
    (r"(?:^|/)hdr\.adf$", "a raster (Esri grid)", _RASTER),
    (r"\.(?:bil|bsq|bip|flt|hgt)$", "a raster", _RASTER),
    (r"(?:^|/)(?:\.zarray|zarr\.json)$", "a Zarr store", _ARRAYS),
    (r"^(?:word/document|ppt/presentation)\.xml$|^content\.xml$", "an office document", _TABLE),
    (r"\.iwa$", "a Numbers document", _TABLE),
)
_MOST_SNIFFED = 20


def _identify(name: str, content: bytes) -> tuple[str, str] | None:
    head = content[:4096]
    for pattern, what, remedy in _SIGNATURES:
        if re.match(pattern, head, re.DOTALL):
            return what, remedy
    if suffix_of(name) in (".gal", ".gwt", ".kwt") and re.match(rb"\s*\d+\s", head):
        return "a file of spatial weights", "Open the areas first, then give it as their weights."
    return None


def recognises(file: File) -> bool:
    return _identify(file.name, file.content) is not None


def parse(file: File) -> NoReturn:
    what, remedy = _identify(file.name, file.content) or ("", "")
    raise DataError(f"{file.name} is {what}, which cannot be read here. {remedy}")


def check_members(names: Sequence[str], fetch: Callable[[str], bytes]) -> None:
    """Say what an archive holds in place of data, if that is known."""
    known = [each[1:] for each in _FOLDERS if any(re.search(each[0], n, re.I) for n in names)]
    sniffed = (_identify(name, fetch(name)) for name in names[:_MOST_SNIFFED])
    if found := known[0] if known else next(filter(None, sniffed), None):
        raise DataError(
            f"The archive has no file with data that can be read: it holds {found[0]}. {found[1]}"
        )
