import geopandas as gpd
import numpy as np
import pytest
import shapely
from pyproj import Geod

from geostat_widgets.core._messages import DataError, collecting_notices
from geostat_widgets.geodata._frame import Frame
from geostat_widgets.geodata._mesh import Mesh


def scattered(lon, lat, spread):
    east, north = np.random.default_rng(0).uniform(-spread, spread, (2, 30))
    points = gpd.points_from_xy((lon + east + 180) % 360 - 180, lat + north)
    return gpd.GeoDataFrame(geometry=points, crs=4326)


def frame_of(data):
    with collecting_notices():
        return Frame.of(data)


@pytest.mark.parametrize(
    ("lon", "lat", "spread", "crs"),
    [
        (139.7, 35.7, 0.5, 4326),
        (180, -17, 1.0, 4326),
        (20, 78, 3.0, 4326),
        (-0.13, 51.5, 0.1, 3857),
        (-74, 40.7, 0.2, 2263),
        (5.7, 51, 0.1, 28992),
    ],
)
def test_distances_are_true_metres(lon, lat, spread, crs):
    data = scattered(lon, lat, spread)
    frame = frame_of(data.to_crs(crs))
    xy, (x, y) = frame.points(data.to_crs(crs)), data.get_coordinates().to_numpy().T
    true = Geod(ellps="WGS84").inv(x[:-1], y[:-1], x[1:], y[1:])[2]
    np.testing.assert_allclose(np.hypot(*np.diff(xy, axis=0).T), true, rtol=2e-3)
    assert np.ptp(frame.to_map(xy)[:, 0]) <= 2 * spread


def test_a_continent_is_measured_in_chords():
    data = scattered(20, 10, 45)
    frame = frame_of(data)
    expected = data.set_geometry(data.force_3d()).set_crs(4979, allow_override=True).to_crs(4978)
    assert frame.chords
    positions = frame.positions(frame.points(data))
    np.testing.assert_allclose(positions, expected.get_coordinates(include_z=True), atol=1)


def test_tokyo_station_lies_in_its_published_cells():
    data = gpd.GeoDataFrame(geometry=gpd.points_from_xy([139.767, 139.9], [35.681, 35.8]), crs=4326)
    frame = frame_of(data)
    xy = frame.points(data)
    codes = {
        "1st": "5339",
        "2nd": "533946",
        "5x": "5339461",
        "3rd": "53394611",
        "half": "533946113",
    }
    for level, code in codes.items():
        mesh = Mesh.covering(frame, shapely.multipoints(xy).envelope, level, clip=False)
        assert mesh.codes()[mesh.locate_points(xy[:1])[0]] == code


def test_an_absurd_mesh_is_refused_before_it_is_made():
    with pytest.raises(DataError, match="larger cells"):
        Mesh.covering(Frame(None), shapely.box(0, 0, 1e6, 1e6), 1e-3)
