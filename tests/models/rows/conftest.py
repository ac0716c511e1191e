"""A stranger's files: soil samples with codes, and counts in named districts."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import geostat_widgets as gw


@pytest.fixture(scope="package")
def soil_file(tmp_path_factory):
    rng = np.random.default_rng(4)
    x, y = rng.uniform(0, 1000, (2, 40)).round(1)
    lead = np.exp(4 + np.sin(x / 300) + np.cos(y / 250) + rng.normal(0, 0.2, 40)).round(1)
    codes = [f"S-{k + 1:03}" for k in rng.permutation(40)]
    table = pd.DataFrame({"sample_id": codes, "x": x, "y": y, "lead (mg/kg)": lead})
    table.to_csv(path := tmp_path_factory.mktemp("soil") / "soil.csv", index=False)
    return path


@pytest.fixture
def soil(soil_file):
    return gw.read(soil_file)


@pytest.fixture
def districts():
    rng = np.random.default_rng(2)
    east, north = 500_000 + 1000 * (np.arange(30) % 6), 5_500_000 + 1000 * (np.arange(30) // 6)
    people = rng.integers(2000, 9000, 30)
    columns = {
        "code": [f"D{k:02}" for k in rng.permutation(30)],
        "NAME": [f"{a}{b}" for a in ("Ash", "Elm", "Oak", "Yew", "Fir") for b in _ENDINGS],
        "cases": rng.poisson(people * np.linspace(0.002, 0.008, 30)),
        "population": people,
    }
    shapes = shapely.box(east, north, east + 1000, north + 1000)
    return gpd.GeoDataFrame(columns, geometry=shapes, crs=32632)


_ENDINGS = ("by", "ford", "ham", "ley", "ton", "wick")


@pytest.fixture
def zones(districts):
    west, south, east, north = districts.total_bounds
    edges = np.linspace(west, east, 5)
    shapes = shapely.box(edges[:-1], south, edges[1:], north)
    return gpd.GeoDataFrame({"zone": list("WXYZ")}, geometry=shapes, crs=districts.crs)


@pytest.fixture
def wells():
    places = shapely.points([[200, 300], [700, 650], [500, 100]])
    return gpd.GeoDataFrame({"well_id": [71, 12, 40]}, geometry=places)


@pytest.fixture
def builders(soil, districts, zones, wells):
    """For each kind of model: its data, and what makes it of those or of others like them."""
    rate = {"denominator": "population", "per": 1000}
    scan = {"population": "population", "replications": 19, "window": "circular"}
    moving = {"target": zones, "population": "population", "method": "constrained"}
    kriging = {"transform": "log", "cutoff": 600, "width": 60, "cell_size": 100}
    return {
        "kriging": (soil, lambda d, **s: gw.KrigingModel(d, "lead (mg/kg)", **kriging | s)),
        "areas": (districts, lambda d, **s: gw.AreaModel(d, "cases", **rate | s)),
        "autocorrelation": (
            districts,
            lambda d, **s: gw.AutocorrelationModel(d, "cases", permutations=99, **rate | s),
        ),
        "scan": (districts, lambda d, **s: gw.ScanModel(d, "cases", **scan | s)),
        "areal": (districts, lambda d, **s: gw.ArealModel(d, "cases", **moving | s)),
        "pattern": (soil, lambda d, **s: gw.PointPatternModel(d, wells, simulations=39, **s)),
    }
