import geopandas as gpd
import numpy as np
import pytest
import shapely


@pytest.fixture
def points():
    """Put columns at random places near Cologne."""

    def build(columns):
        xy = np.random.default_rng(1).uniform(
            (6, 50), (8, 52), (len(next(iter(columns.values()))), 2)
        )
        return gpd.GeoDataFrame(columns, geometry=shapely.points(xy), crs=4326)

    return build


@pytest.fixture
def areas():
    """Put columns in boxes of unequal size, eight to a row."""

    def build(columns):
        y, x = np.divmod(np.arange(len(next(iter(columns.values())))), 8)
        width, height = np.random.default_rng(2).uniform(0.3, 1, (2, len(x)))
        return gpd.GeoDataFrame(columns, geometry=shapely.box(x, y, x + width, y + height))

    return build
