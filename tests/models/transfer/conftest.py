import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from geopandas.testing import assert_geodataframe_equal
from scipy import sparse


def _assert_same(found, expected):
    if isinstance(expected, gpd.GeoDataFrame):
        assert_geodataframe_equal(found, expected)
    elif isinstance(expected, pd.DataFrame):
        pd.testing.assert_frame_equal(found, expected, check_exact=True)
    elif sparse.issparse(expected):
        np.testing.assert_array_equal(found.toarray(), expected.toarray())
    elif isinstance(expected, dict):
        assert found.keys() == expected.keys()
        for name in expected:
            _assert_same(found[name], expected[name])
    elif hasattr(expected, "to_xarray"):
        assert found.to_xarray().identical(expected.to_xarray())
    else:
        np.testing.assert_equal(found, expected)


@pytest.fixture(scope="session")
def assert_same():
    return _assert_same


@pytest.fixture
def rerun(tmp_path, monkeypatch):
    """Run a model's code in an empty folder, short of the line that draws the panel."""
    monkeypatch.chdir(tmp_path)

    def run(model):
        names = {}
        exec(model.to_python().partition("Panel(model)")[0].rpartition("\n")[0], names)
        return names["model"]

    return run
