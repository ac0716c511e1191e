import numpy as np
import pytest
import xarray as xr
from pyproj import CRS

from geostat_widgets import DataNotice
from geostat_widgets.geodata._overlay.rasters import Raster

UTM = CRS.from_epsg(32654)


def dataset(mapping, link="crs", unit="m"):
    axes = {name: (name, [500.0, 600.0], {"units": unit}) for name in "xy"}
    grid = (("y", "x"), np.ones((2, 2)), {"grid_mapping": link})
    return xr.Dataset({"z": grid, "crs": ((), 0, mapping)}, axes)


@pytest.mark.parametrize("with_wkt", [True, False])
def test_the_crs_follows_grid_mapping(tmp_path, with_wkt):
    data = dataset({key: fact for key, fact in UTM.to_cf().items() if with_wkt or key != "crs_wkt"})
    data.to_netcdf(tmp_path / "a.nc", engine="scipy")
    decoded = xr.load_dataset(tmp_path / "a.nc", decode_coords="all")["z"]
    for source in (data, data.set_coords("crs")["z"], decoded, decoded * 2):
        assert CRS(Raster.of(source).crs).to_epsg() == 32654


@pytest.mark.parametrize("link", ["crs", "wgs: lat lon crs: x y"])
def test_the_named_mapping_wins_over_another(link):
    other = xr.DataArray(0, attrs=CRS(4326).to_cf())
    data = dataset(UTM.to_cf(), link).assign_coords(wgs=other)[["wgs", "z", "crs"]]
    assert CRS(Raster.of(data).crs) == UTM


def test_kilometres_become_the_unit_of_the_crs():
    raster = Raster.of(dataset(UTM.to_cf(), unit="km"))
    assert raster.transform == (100_000, 0, 450_000, 0, 100_000, 450_000)


def test_a_mapping_that_was_left_behind_is_reported():
    with pytest.warns(DataNotice, match="decode_coords"):
        assert Raster.of(dataset(UTM.to_cf())["z"]).crs is None
