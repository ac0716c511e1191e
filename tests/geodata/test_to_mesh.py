import io

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely
import xarray as xr

import geostat_widgets as gw
from geostat_widgets.geodata._reading import Upload

pytestmark = pytest.mark.filterwarnings("ignore::geostat_widgets.DataNotice")


def cells_of(surface):
    return surface.to_geodataframe()


def walks(origin, step, crs):
    paths = np.random.default_rng(0).normal(0, step, (6, 12, 2)).cumsum(axis=1) + origin
    return gpd.GeoSeries(shapely.linestrings(paths), crs=crs)


def geotiff(values, transform, crs=28992, nodata=None):
    profile = {"width": values.shape[1], "height": len(values), "count": 1, "dtype": values.dtype}
    with rasterio.MemoryFile() as file:
        with file.open("GTiff", crs=crs, transform=transform, nodata=nodata, **profile) as raster:
            raster.write(values, 1)
        return file.read()


def test_points_agree_with_a_histogram_and_with_all_distances():
    data = gw.datasets.meuse()
    surfaces = {
        name: gw.to_mesh(data, 200, statistic=name, value="zinc" if name in "sum mean" else None)
        for name in ("count", "sum", "mean", "distance")
    }
    x, y = surfaces["count"].x, surfaces["count"].y
    edges = [np.append(axis - 100, axis[-1] + 100) for axis in (y, x)]
    count = np.histogram2d(data["y"], data["x"], edges)[0]
    total = np.histogram2d(data["y"], data["x"], edges, weights=data["zinc"])[0]
    gaps = np.hypot(x[:, None] - data["x"].to_numpy(), y[:, None, None] - data["y"].to_numpy())
    assert (surfaces["count"]["count"] == count).all() and count.sum() == len(data)
    assert (surfaces["sum"]["sum"] == total).all()
    np.testing.assert_allclose(surfaces["mean"]["mean"], total / np.where(count, count, np.nan))
    np.testing.assert_allclose(surfaces["distance"]["distance"], gaps.min(axis=2))


def test_points_on_edges_count_once_and_gaps_are_reported():
    points = gpd.GeoDataFrame(
        {"v": [1, 2, np.nan, 8]}, geometry=[*shapely.points([0, 0.3, 0.1], [0, 0.2, 0]), None]
    )
    assert gw.to_mesh(points, 0.1)["count"].tolist() == [[1, 1, 0, 0], [0] * 4, [0, 0, 0, 1]]
    with pytest.warns(gw.DataNotice, match=r"missing or infinite v \(Row 4\)"):
        assert gw.to_mesh(points, 0.1, statistic="sum", value="v")["sum"].sum() == 3


def test_points_fall_in_their_japanese_cells_even_from_a_corner():
    points = gpd.GeoSeries.from_xy([139.767, 139.775], [35.681, 35 + 41.5 / 60], crs=4326)
    cells = cells_of(gw.to_mesh(points, mesh_level="3rd"))
    assert cells.loc[cells["count"] > 0, "mesh_code"].tolist() == ["53394611", "53394632"]


def test_lines_agree_with_cutting_by_each_cell():
    lines = walks([155_000, 463_000], 300, 28992)
    cells = cells_of(gw.to_mesh(lines, 250))
    whole = lines.union_all()
    np.testing.assert_allclose(cells["length"], cells.intersection(whole).length, atol=1e-6)
    near = cells_of(gw.to_mesh(lines, 250, statistic="distance"))
    np.testing.assert_allclose(near["distance"], near.centroid.distance(whole), atol=1e-6)


def test_lines_in_degrees_get_true_metres_on_the_japanese_mesh():
    lines = walks([139.7, 35.7], 0.01, 4326)
    cells = cells_of(gw.to_mesh(lines, mesh_level="3rd"))
    expected = cells.intersection(lines.union_all()).to_crs(6677).length
    np.testing.assert_allclose(cells["length"], expected, rtol=1e-3, atol=2)


def test_a_line_along_edges_counts_once():
    ring = gpd.GeoSeries([shapely.box(0, 0, 20, 10).exterior])
    assert gw.to_mesh(ring, 10)["length"].tolist() == [[20, 10, 10], [10, 10, 0]]


def test_polygon_shares_agree_with_cutting_and_count_overlaps_once():
    discs = shapely.buffer(shapely.points([10, 14, 40], [10, 12, 20]), 9)
    layer = gpd.GeoDataFrame({"use": ["wood", "wood", "lake"]}, geometry=discs)
    cells = cells_of(gw.to_mesh(layer, 5, value="use"))
    for name, shape in layer.dissolve("use").geometry.items():
        np.testing.assert_allclose(cells[name], cells.intersection(shape).area / 25, atol=1e-12)
    near = cells_of(gw.to_mesh(layer, 5, statistic="distance"))
    np.testing.assert_allclose(near["distance"], near.centroid.distance(layer.union_all()))


@pytest.mark.parametrize("size", [7, 30, 100])
def test_a_raster_is_averaged_by_area_without_its_gaps(size):
    values = np.random.default_rng(0).integers(0, 99, (9, 11)).astype("int16")
    values[2:4, 3:8] = -1
    content = geotiff(values, rasterio.Affine(20, 0, 155_013, 0, -20, 463_007), nodata=-1)
    cells = cells_of(gw.to_mesh(content, size))
    row, column = np.nonzero(values >= 0)
    west, north = 155_013 + 20 * column, 463_007 - 20 * row
    pixels = shapely.box(west, north - 20, west + 20, north)
    areas = shapely.area(shapely.intersection(np.array(cells.geometry)[:, None], pixels))
    expected = areas @ values[row, column] / np.where(areas.any(axis=1), areas.sum(axis=1), np.nan)
    np.testing.assert_allclose(cells["mean"], expected, rtol=1e-6)


def test_a_raster_comes_from_any_source_and_crs(tmp_path):
    lon, lat = 5.7 + 0.0005 * np.arange(200), 51.02 - 0.0005 * np.arange(160)
    array = xr.DataArray(np.tile(lon, (160, 1)), {"lat": lat, "lon": lon})
    path = tmp_path / "east.tif"
    transform = rasterio.Affine(0.0005, 0, 5.69975, 0, -0.0005, 51.02025)
    path.write_bytes(geotiff(array.to_numpy(), transform, 4326))
    like = gw.to_mesh(gw.datasets.meuse(), 400)
    expected = cells_of(like).centroid.to_crs(4326).x
    upload = Upload("east.tif", path.read_bytes())
    with rasterio.open(path) as opened:
        for source in (array, path, str(path), opened, upload, io.BytesIO(upload.content)):
            found = cells_of(gw.to_mesh(source, like=like))["mean"]
            np.testing.assert_allclose(found, expected, atol=5e-5)


@pytest.mark.parametrize("west", [-180, 0])
def test_a_global_raster_fills_the_mesh_wherever_its_longitudes_start(west):
    lon, lat = west + np.arange(1.0, 360, 2), np.arange(-89.0, 90, 2)
    array = xr.DataArray(np.tile(lat[:, None], 180), {"lat": lat, "lon": lon})
    world = gw.to_mesh(array, 1_113_195)
    np.testing.assert_allclose(world["mean"] - world.y[:, None], 0, atol=1e-3)
    cells = cells_of(gw.to_mesh(array, 100_000, cover=gw.datasets.nc_sids()))
    np.testing.assert_allclose(cells["mean"], cells.centroid.to_crs(4326).y, atol=1)


def test_a_surface_and_an_ascii_grid_are_rasters_too():
    grid = b"ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 5\n1 2\n3 6\n"
    fine = gw.to_mesh(grid, 5)
    assert fine["mean"].tolist() == [[3, 6], [1, 2]]
    assert gw.to_mesh(fine, 10)["mean"].tolist() == [[3]]


def test_a_cover_sets_the_cells_and_what_lies_beyond_is_reported():
    points = gpd.GeoSeries.from_xy([1, 50], [1, 50])
    with pytest.warns(gw.DataNotice, match=r"outside the mesh \(Row 3\)"):
        assert gw.to_mesh(points, 10, cover=shapely.box(0, 0, 20, 10))["count"].tolist() == [[1, 0]]


def test_data_across_the_date_line_stay_together():
    points = gpd.GeoSeries.from_xy([179.99, -179.99], [-17, -17], crs=4326)
    counts = gw.to_mesh(points, 1000)["count"]
    assert counts.sum() == 2 and counts.size <= 8


@pytest.mark.parametrize(
    ("data", "options", "text"),
    [
        (gw.datasets.meuse, {"statistic": "length"}, "one of count, sum, mean, distance"),
        (gw.datasets.meuse, {"statistic": "sum"}, "needs a column"),
        (gw.datasets.meuse, {"statistic": "count", "value": "zinc"}, "uses no column"),
        (gw.datasets.meuse, {"cell_size": 0.1}, "larger cells"),
        (gw.datasets.meuse, {"mesh_level": "3rd"}, "Japan"),
        (gw.datasets.meuse, {"mesh_level": "3rd", "cell_size": 5}, "only one"),
        (gw.datasets.ny_leukemia, {"value": "AREAKEY"}, "281 classes"),
        (lambda: gpd.GeoSeries([shapely.Point(0, 0), shapely.box(0, 0, 1, 1)]), {}, "mixes"),
        (lambda: b"II*\0broken", {}, "damaged raster"),
    ],
)
def test_bad_input_is_refused_with_its_cause(data, options, text):
    with pytest.raises(gw.DataError, match=text):
        gw.to_mesh(data(), **options)
