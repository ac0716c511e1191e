"""A reader of NetCDF that ignores the WKT finds the grid where it is, or finds no parameters."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
import xarray as xr
from pyproj import CRS, Transformer

import geostat_widgets as gw
from geostat_widgets.geodata._frame import Frame
from geostat_widgets.geodata._mesh import Mesh

IN_CF = {
    2263: (-73.9, 40.7),  # in feet
    2236: (-81.0, 28.0),
    27700: (-1.5, 52.5),
    32654: (139.7, 35.7),
    6677: (139.7, 35.7),
    3035: (10.0, 52.0),
    5070: (-96.0, 38.0),
    3031: (30.0, -72.0),
    3395: (100.0, 1.0),
    4326: (5.0, 52.0),
}
BEYOND_CF = {27572: (2.3, 47.0), 2056: (8.0, 47.0), 28992: (5.5, 52.0), 5514: (15.0, 50.0)}


def written(code, place, folder):
    near = gpd.GeoSeries(shapely.points(np.add(place, [[0, 0], [0.1, 0.1]])), crs=4326)
    frame = Frame.of(near.to_crs(code))
    mesh = Mesh.covering(frame, shapely.multipoints(frame.project(near)).envelope, 1000)
    gw.Surface(mesh, {"z": np.ones(len(mesh.cells))}, {}).to_file(folder / "z.nc")
    with xr.open_dataset(folder / "z.nc") as grid:
        return mesh, dict(grid[grid.z.grid_mapping].attrs)


@pytest.mark.filterwarnings("ignore::geostat_widgets.DataNotice")
@pytest.mark.parametrize("code", IN_CF)
def test_the_parameters_alone_place_the_grid(code, tmp_path):
    mesh, attributes = written(code, IN_CF[code], tmp_path)
    del attributes["crs_wkt"], attributes["spatial_ref"]
    to_degrees = Transformer.from_crs(CRS.from_cf(attributes), 4326, always_xy=True)
    found = np.column_stack(to_degrees.transform(*mesh.centres.T))
    np.testing.assert_allclose(found, mesh.frame.to_crs(mesh.centres, CRS(4326)), atol=1e-6, rtol=0)


@pytest.mark.filterwarnings("ignore::geostat_widgets.DataNotice")
def test_offsets_are_in_metres_and_origins_are_stated(tmp_path):
    assert written(2263, IN_CF[2263], tmp_path)[1]["false_easting"] == pytest.approx(300_000)
    assert written(3031, IN_CF[3031], tmp_path)[1]["latitude_of_projection_origin"] == -90


@pytest.mark.parametrize("code", BEYOND_CF)
def test_what_cf_cannot_say_is_written_as_wkt_alone(code, tmp_path):
    _, attributes = written(code, BEYOND_CF[code], tmp_path)
    assert attributes.keys() == {"crs_wkt", "spatial_ref", "GeoTransform"}
    assert CRS.from_cf(attributes) == CRS(code)
