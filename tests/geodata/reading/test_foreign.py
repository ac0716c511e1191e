import bz2
import gzip
import io
import lzma
import tarfile

import numpy as np
import pandas as pd
import pytest
import rasterio
import xarray as xr

import geostat_widgets as gw

TABLE = pd.DataFrame({"x": [1], "y": [2]})


def written(write):
    content = io.BytesIO()
    write(content)
    return content.getvalue()


def raster(driver):
    with rasterio.MemoryFile() as file:
        place = rasterio.Affine(1, 0, 5, 0, -1, 5)
        with file.open(driver, 3, 3, 1, dtype="uint8", transform=place) as dataset:
            dataset.write(np.ones((1, 3, 3), "uint8"))
        return file.read()


def tar(content):
    with tarfile.open(fileobj=content, mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("a.csv"))


@pytest.mark.parametrize(
    ("make", "name"),
    [
        (lambda: raster("GTiff"), r"raster \(GeoTIFF"),
        (lambda: raster("AAIGrid"), r"raster \(ASCII grid"),
        (lambda: raster("GSAG"), r"raster \(Surfer"),
        (lambda: raster("HFA"), r"raster \(Erdas"),
        (lambda: raster("PNG"), "picture or a raster"),
        (lambda: bytes(xr.Dataset({"z": 1}).to_netcdf(engine="scipy")), "NetCDF"),
        (lambda: written(TABLE.to_stata), "Stata"),
        (lambda: written(TABLE.to_feather), "Feather"),
        (lambda: TABLE.to_html().encode(), "web page"),
        (lambda: written(tar), "tar archive"),
        (lambda: bz2.compress(b"x,y"), "bzip2"),
        (lambda: lzma.compress(b"x,y"), "xz"),
        (lambda: gzip.compress(b"X\n\0\0\0\3\0\4"), "R data"),
        (lambda: b'<?xml version="1.0"?><gpx version="1.1"/>', "GPX.*path"),
        (lambda: b"  0\r\nSECTION\r\n  2\r\nHEADER\r\n", "CAD"),
        (lambda: b"version https://git-lfs.github.com/spec/v1\nsize 9\n", "Git LFS"),
    ],
)
def test_a_known_format_is_named(make, name):
    with pytest.raises(gw.DataError, match=name):
        gw.read(make())


def test_a_zip_of_a_known_format_is_named(zip_of):
    for members, name in [
        ({"dem.tif": raster("GTiff")}, "raster"),
        ({"dem.tif": raster("GTiff"), "readme.txt": "Heights of the valley."}, "raster"),
        ({"a.gdb/a00000001.gdbtable": "-"}, "geodatabase"),
    ]:
        with pytest.raises(gw.DataError, match=name):
            gw.read(zip_of(members))


@pytest.mark.parametrize("name", ["GRIB", "CDF", "ncols", "DSAA", "LASF", "BZh", "version", "C"])
def test_a_header_that_resembles_a_signature_is_a_header(name):
    assert gw.read(f"{name},x,y\n1,2,3\n".encode())[name].tolist() == [1]
