import geopandas as gpd
import numpy as np
import pytest

import geostat_widgets as gw


@pytest.fixture
def meuse():
    return gw.KrigingModel(gw.datasets.meuse(), "zinc", transform="log", cutoff=1500, width=100)


@pytest.fixture(scope="session")
def gstat(reference):
    return reference("geostatistics_meuse")


@pytest.fixture(scope="session")
def points():
    def layer(xy, crs=None, **columns):
        return gpd.GeoDataFrame(columns, geometry=gpd.points_from_xy(*np.transpose(xy)), crs=crs)

    return layer


@pytest.fixture
def sites():
    """120 places in a square of side 100, and a smooth wave from -1 to 1 at them."""
    xy = np.random.default_rng(0).uniform(0, 100, (120, 2))
    return xy, np.sin(xy[:, 0] / 12) * np.cos(xy[:, 1] / 15)
