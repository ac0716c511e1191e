import io

import numpy as np
import pytest
import rasterio
import xarray as xr

import geostat_widgets as gw
from geostat_widgets.geodata._reading import Upload

X, Y = 1000 + 5 + 10.0 * np.arange(12), 2000 + 115 - 10.0 * np.arange(12)
HEIGHT = np.random.default_rng(1).uniform(0, 500, (12, 12))
CRS = 32631


def write(path, *bands, names=()):
    place = {"crs": CRS, "transform": rasterio.Affine(10, 0, 1000, 0, -10, 2120)}
    size = {"width": 12, "height": 12, "count": len(bands), "dtype": "float64"}
    with rasterio.open(path, "w", driver="GTiff", **size, **place) as raster:
        raster.write(np.array(bands))
        for band, name in enumerate(names, start=1):
            raster.set_band_description(band, name)
    return path


@pytest.fixture
def dem(tmp_path):
    return write(tmp_path / "dem.tif", HEIGHT)


@pytest.fixture
def survey(points, sites, dem):
    xy = sites[0] + (1010, 2010)
    with rasterio.open(dem) as raster:
        height = np.ravel(list(raster.sample(xy)))
    return points(xy, CRS, temp=15 - 0.0065 * height + sites[1], height=height)


def by_points(survey, points):
    x, y = np.meshgrid(X, Y)
    grid = points(np.c_[x.ravel(), y.ravel()], CRS, height=HEIGHT.ravel())
    return gw.KrigingModel(survey, "temp", drift="height", grid=grid, cover="grid")


@pytest.mark.parametrize("kind", ["path", "upload", "stream", "array", "dataset"])
def test_a_raster_is_the_drift_as_its_pixels_are_as_points(survey, dem, points, kind):
    array = xr.DataArray(HEIGHT, {"y": Y, "x": X}, name="elevation", attrs={"crs": CRS})
    content = dem.read_bytes()
    grids = {"path": str(dem), "upload": Upload("dem.tif", content), "stream": io.BytesIO(content)}
    grids |= {"array": array, "dataset": array.to_dataset()}
    model = gw.KrigingModel(survey[["temp", "geometry"]], "temp", grid=grids[kind], cover="grid")
    assert model.drift in [("dem",), ("elevation",), ("raster",)]
    assert any("take the drift from the raster" in notice for notice in model.notices)
    expected = by_points(survey, points).surface
    np.testing.assert_allclose(model.surface.prediction, expected.prediction, rtol=1e-7)
    np.testing.assert_allclose(model.surface.x, expected.x)


def test_samples_in_degrees_find_their_pixels(survey, dem, points):
    model = gw.KrigingModel(survey.to_crs(4326), "temp", grid=dem, drift="altitude")
    assert model.validation.rmse == pytest.approx(by_points(survey, points).validation.rmse, 0.02)


def test_bands_are_chosen_by_name(survey, tmp_path, points):
    path = write(tmp_path / "terrain.tif", HEIGHT.T, HEIGHT, names=["slope", "height"])
    model = gw.KrigingModel(survey, "temp", grid=path)
    assert model.drift == ("slope",)
    model.drift = "height"
    assert model.validation.rmse == pytest.approx(by_points(survey, points).validation.rmse)
    model.drift = "aspect"
    with pytest.raises(gw.DataError, match=r"no band aspect.*slope, height"):
        _ = model.validation
    model.grid = None
    assert model.drift == ()


def test_gaps_leave_samples_out_and_a_raster_elsewhere_is_refused(survey, tmp_path):
    holed = write(tmp_path / "holed.tif", np.where(X < 1030, np.nan, HEIGHT))
    model = gw.KrigingModel(survey, "temp", grid=holed)
    assert len(model.validation_table) == (survey.geometry.x >= 1030).sum()
    with pytest.raises(gw.DataError, match="no value at any sample"):
        gw.KrigingModel(survey.set_geometry(survey.translate(500)), "temp", grid=holed)


def test_a_raster_is_saved_without_its_folder_and_written_as_code(survey, dem, tmp_path):
    model = gw.KrigingModel(survey, "temp", grid=dem, cell_size=10)
    code = {}
    exec(model.to_python().rpartition("gw.KrigingPanel")[0], code)
    model.save(tmp_path / "a.geostat")
    dem.unlink()
    opened = gw.load((tmp_path / "a.geostat").read_bytes())
    assert 'grid="dem.tif"' in opened.to_python()
    for other in (code["model"], opened, gw.KrigingModel(model.data, **model.settings)):
        np.testing.assert_array_equal(other.surface.prediction, model.surface.prediction)
