"""Each file is read back by a library that did not write it, at known coordinates."""

import csv
import io
import json
import os

import geopandas as gpd
import netCDF4
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from PIL.TiffImagePlugin import ImageFileDirectory_v2
from pyproj import CRS, Transformer

import geostat_widgets as gw
from geostat_widgets.geodata._export import formats_for, to_bytes, write
from geostat_widgets.geodata._frame import Frame
from geostat_widgets.geodata._mesh import Mesh

pytestmark = pytest.mark.filterwarnings("ignore::geostat_widgets.DataNotice")


def slope(x, y):
    return 3 * x - 7 * y


def surface_over(corners, crs, size):
    """A triangle of cells, each with a value that tells where it lies."""
    area = gpd.GeoSeries([shapely.Polygon(corners)], crs=crs)
    frame = Frame.of(area)
    mesh = Mesh.covering(frame, frame.project(area)[0], size)
    values = slope(*mesh.native_centres.T)
    return gw.Surface(mesh, {"prediction": values, "std": -values}, {"prediction": "亜鉛 (µg/m³)"})


@pytest.fixture(scope="module")
def dutch():
    return surface_over([(179000, 330000), (180000, 330000), (179000, 330700)], 28992, 100)


@pytest.fixture(scope="module")
def tokyo():
    return surface_over([(139.7, 35.65), (139.9, 35.65), (139.7, 35.75)], 4326, "3rd")


INSIDE, OUTSIDE = (179250, 330150), (179950, 330650)


def test_the_dataset_has_values_by_coordinate_and_its_crs(dutch):
    dataset = dutch.to_xarray()
    assert dataset.prediction.sel(x=INSIDE[0], y=INSIDE[1]) == slope(*INSIDE)
    assert dataset["std"].sel(x=OUTSIDE[0], y=OUTSIDE[1]).isnull()
    assert CRS.from_cf(dataset[dataset.prediction.grid_mapping].attrs).to_epsg() == 28992


def test_a_geotiff_is_north_up_for_gdal_and_for_pillow(dutch, tmp_path):
    dutch.to_file(tmp_path / "a.TIF")
    with rasterio.open(tmp_path / "a.TIF") as raster:
        inside, outside = raster.sample([INSIDE, OUTSIDE])
        assert (raster.crs.to_epsg(), raster.descriptions) == (28992, ("prediction", "std"))
    assert inside.tolist() == [slope(*INSIDE), -slope(*INSIDE)]
    assert np.isnan(outside).all()
    with (tmp_path / "a.TIF").open("rb") as stream:
        tags = ImageFileDirectory_v2(stream.read(8))
        stream.seek(tags.next)
        tags.load(stream)
    assert (tags[33550][:2], tags[33922][3:5]) == ((100, 100), (179000, 330700))


def test_netcdf_is_read_by_netcdf4_and_placed_by_gdal(dutch, tokyo, tmp_path):
    dutch.to_file(tmp_path / "a.nc")
    with netCDF4.Dataset(tmp_path / "a.nc") as file:
        column, row = (
            file[axis][:].tolist().index(at) for axis, at in zip("xy", INSIDE, strict=True)
        )
        assert file["prediction"][row, column] == slope(*INSIDE)
        assert file["prediction"].long_name == "亜鉛 (µg/m³)"
    tokyo.to_file(tmp_path / "b.nc")
    for name, code, place in (("a", 28992, INSIDE), ("b", 4326, (139.76875, 35.675 + 1 / 240))):
        with rasterio.open(f'netcdf:"{tmp_path / name}.nc":prediction') as raster:
            assert raster.crs.to_epsg() == code
            assert next(raster.sample([place]))[0] == pytest.approx(slope(*place), abs=1e-9)


def test_geopackage_cells_are_read_by_plain_sqlite(dutch):
    cells = gw.read(to_bytes(dutch, "zinc map.gpkg"))
    (cell,) = cells[cells.contains(shapely.Point(INSIDE))].itertuples()
    assert (cell.prediction, cell.geometry.bounds) == (
        slope(*INSIDE),
        (179200, 330100, 179300, 330200),
    )
    assert cells.crs.to_epsg() == 28992
    assert len(cells) == np.isfinite(dutch.prediction).sum()


def test_geojson_and_csv_are_in_longitude_and_latitude(dutch):
    place = Transformer.from_crs(28992, 4326, always_xy=True).transform(*INSIDE)
    document = json.loads(to_bytes(dutch, "a.geojson"))
    (hit,) = (
        f
        for f in document["features"]
        if shapely.geometry.shape(f["geometry"]).contains(shapely.Point(place))
    )
    assert hit["properties"]["prediction"] == slope(*INSIDE)
    table = pd.read_csv(io.BytesIO(to_bytes(dutch, "a.csv"))).set_index(["x", "y"])
    assert table.loc[INSIDE].tolist() == pytest.approx(
        [*place, slope(*INSIDE), -slope(*INSIDE)], abs=1e-7
    )


@pytest.mark.parametrize("suffix", ["gpkg", "geojson", "csv"])
def test_tokyo_station_is_in_mesh_53394611(tokyo, suffix):
    cells = gw.read(to_bytes(tokyo, f"a.{suffix}"))
    nearest = shapely.distance(cells.geometry.values, shapely.Point(139.7671, 35.6812)).argmin()
    assert str(cells["mesh_code"][nearest]) == "53394611"


def test_a_local_plane_keeps_its_place_across_the_180th_meridian(tmp_path):
    fiji = surface_over([(179.5, -17), (-179.5, -17), (179.9, -16)], 4326, 7000)
    fiji.to_file(tmp_path / "a.tif")
    with rasterio.open(tmp_path / "a.tif") as raster:
        place = Transformer.from_crs(4326, raster.crs.to_wkt(), always_xy=True).transform(
            -179.9, -16.8
        )
        expected = Transformer.from_crs(4326, fiji.crs, always_xy=True).transform(-179.9, -16.8)
    assert place == pytest.approx(expected, abs=0.01)
    shapes = [
        shapely.geometry.shape(f["geometry"])
        for f in json.loads(to_bytes(fiji, "a.json"))["features"]
    ]
    assert shapely.area(shapes).max() < 0.01
    assert np.abs(shapely.bounds(shapes)[:, ::2]).max() == 180
    table = pd.read_csv(io.BytesIO(to_bytes(fiji, "a.csv")))
    assert table["longitude"].abs().between(179.4, 180).all()


def test_cells_of_data_in_feet_are_listed_in_feet():
    corners = [(980000, 190000), (990000, 190000), (980000, 200000)]
    table = pd.read_csv(io.BytesIO(to_bytes(surface_over(corners, 2263, 300), "a.csv")))
    assert shapely.contains_xy(shapely.Polygon(corners).buffer(1), table["x"], table["y"]).all()


def test_without_a_crs_none_is_invented(tmp_path):
    plain = surface_over([(0, 0), (10, 0), (0, 10)], None, 1)
    assert [kind.title for kind in formats_for(plain)] == ["GeoTIFF", "NetCDF", "GeoPackage", "CSV"]
    with pytest.raises(gw.DataError, match="no CRS"):
        plain.to_file(tmp_path / "a.geojson")
    plain.to_file(tmp_path / "a.tif")
    with rasterio.open(tmp_path / "a.tif") as raster:
        assert (raster.crs, next(raster.sample([(2.5, 1.5)]))[0]) == (None, slope(2.5, 1.5))
    assert gw.read(to_bytes(plain, "a.gpkg")).crs is None
    assert "spatial_ref" not in plain.to_xarray()


@pytest.mark.parametrize("kind", [object, "string", "category"])
def test_text_never_starts_a_formula(kind):
    texts = [
        "=1+1",
        "+A1",
        "-A1",
        "@SUM(A1)",
        "\t=1",
        "\r=1",
        " =1",
        "＝1",
        "a;=1",
        'a;"=1',
        "a\n=1",
    ]
    table = pd.DataFrame({"=name": pd.array(texts, dtype=kind), "z": -1.5}, index=texts)
    written = to_bytes(table, "a.csv").decode("utf-8-sig")
    for separator in ",;\t":
        rows = csv.reader(io.StringIO(written, newline=""), delimiter=separator)
        cells = {cell for row in rows for cell in row} - {"-1.5", ""}
        assert not [cell for cell in cells if cell.strip()[:1] in tuple("=+-@＝")]
    assert pd.read_csv(io.StringIO(written))["z"].eq(-1.5).all()


@pytest.mark.filterwarnings("ignore::RuntimeWarning:pyogrio")
@pytest.mark.parametrize("suffix", ["gpkg", "geojson", "csv"])
def test_awkward_columns_all_arrive(suffix):
    columns = {
        "fid": [7, 7],
        "geom": ["東京", None],
        "Z": [1.0, np.inf],
        "z": pd.array([1, None], dtype="Int64"),
        2005: pd.Categorical(["high", "low"]),
        "members": [(1, 2), (3,)],
        "x": [0.25, 0.5],
        "span": pd.to_timedelta([1, 2], unit="D"),
    }
    points = gpd.points_from_xy([10, 20], [30, 40])
    layer = gpd.GeoDataFrame(columns, geometry=points, crs=6677, index=["a", "b"])
    content = io.BytesIO(to_bytes(layer, f"gpkg_x.{suffix}"))
    found = (
        pd.read_csv(content) if suffix == "csv" else gpd.read_file(content).drop(columns="geometry")
    )
    first = [str(cell) for cell in found.iloc[0]]
    assert first[:8] == ["a", "7", "東京", "1.0", "1.0", "high", "1 2", "0.25"]
    assert first[9:] == (["10.0", "30.0"] if suffix == "csv" else [])


def test_a_failed_write_leaves_the_old_file_and_no_litter(dutch, tmp_path, monkeypatch):
    path = tmp_path / "a.csv"
    path.write_text("old")

    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(gw.DataError, match="No space left"):
        write(dutch, path)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("a.csv", "old")]


def test_a_wrong_suffix_lists_the_right_ones(dutch):
    with pytest.raises(gw.DataError, match=r"\.tif, \.nc, \.gpkg, \.geojson, \.csv"):
        to_bytes(dutch, "a.shp")
    with pytest.raises(gw.DataError, match=r"one of \.csv\."):
        to_bytes(pd.DataFrame({"z": [1]}), "a.tif")
