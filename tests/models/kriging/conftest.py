import pytest

import geostat_widgets as gw


@pytest.fixture
def meuse():
    return gw.KrigingModel(gw.datasets.meuse(), "zinc", transform="log", cutoff=1500, width=100)


@pytest.fixture(scope="session")
def gstat(reference):
    return reference("geostatistics_meuse")
