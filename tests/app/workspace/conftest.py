from contextlib import ExitStack, closing

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from ipywidgets import Widget
from shapely import box

import geostat_widgets as gw
from geostat_widgets.app import _stage
from geostat_widgets.panels._panel import Panel


@pytest.fixture
def soil():
    x, y, noise = np.random.default_rng(0).uniform(0, 100, (3, 30))
    names = [f"S-{k:03}" for k in range(30)]
    columns = {"lead": x + y + noise / 5, "cadmium": np.exp(x / 50 + noise / 200)}
    return pd.DataFrame({"sample": names, "x": x, "y": y, **columns})


@pytest.fixture
def towns():
    rng, k = np.random.default_rng(1), np.arange(16)
    columns = {
        "name": [f"Town {chr(65 + n)}" for n in k],
        "old_name": [f"Village {chr(65 + n)}" for n in k],
        "cases_2023": rng.poisson(9, 16),
        "cases_2024": rng.poisson(12, 16),
        "population": rng.integers(5000, 9000, 16),
        "adults": rng.integers(3000, 5000, 16),
        "income": rng.normal(30, 3, 16),
    }
    return gpd.GeoDataFrame(columns, geometry=box(k % 4, k // 4, k % 4 + 1, k // 4 + 1))


@pytest.fixture
def explore():
    """`gw.explore`, closed after the test."""
    with ExitStack() as boards:
        yield lambda *given, **options: boards.enter_context(closing(gw.explore(*given, **options)))


@pytest.fixture
def no_views(monkeypatch):
    """Leave the panels empty, for tests of the models: to draw them takes most of the time."""
    monkeypatch.setattr(Panel, "_compose", lambda panel: None)
    monkeypatch.setattr(_stage, "withhold_from", lambda panel, hidden: None)


@pytest.fixture
def from_page():
    def send(widget: Widget, buffers=(), **content):
        data = {"method": "custom", "content": content}
        widget.comm.handle_msg({"content": {"data": data}, "buffers": list(buffers)})

    return send
