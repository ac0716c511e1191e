import geopandas as gpd
import numpy as np
import pytest
import shapely

import geostat_widgets as gw
from geostat_widgets.models._live import Engine


@pytest.fixture(scope="session")
def tokyo():
    return gw.datasets.tokyo_mortality()


@pytest.fixture
def squares():
    """Five by four unit squares, lettered by rows, with an excess of cases in g and h."""
    y, x = np.divmod(np.arange(20), 5)
    cases = np.where(np.isin(np.arange(20), [6, 7]), 30, 5)
    return gpd.GeoDataFrame(
        {"cases": cases, "people": 1000 + x},
        index=list("abcdefghijklmnopqrst"),
        geometry=shapely.box(x, y, x + 1, y + 1),
    )


@pytest.fixture
def watch():
    """Follow a result as a view would, and list what is shown."""

    def start(model, result, react=lambda value: None):
        shown, engine = [], Engine.of(model)
        engine.scheduler.watch(
            [result.cell(engine)], lambda value: (shown.append(value), react(value))
        )
        return shown

    return start
