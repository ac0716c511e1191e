"""How often prediction ± 1.96 std holds the truth, when known areas are merged and split again."""

import warnings
from collections.abc import Iterable, Iterator
from itertools import islice

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

import geostat_widgets as gw
from geostat_widgets.core._messages import number
from geostat_widgets.models._rezoning import FIRST_SETTINGS

from .harness import Row

Models = Iterable[gw.ArealModel]


def mended(layer: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    valid = shapely.make_valid(layer.geometry.to_numpy(), method="structure", keep_collapsed=False)
    return layer.set_geometry(valid, crs=layer.crs)


def at_random(parts: gpd.GeoDataFrame, zones: int, seed: int) -> np.ndarray:
    """Group rows about some that are drawn at random."""
    xy = shapely.get_coordinates(parts.centroid)
    return KDTree(xy[np.random.default_rng(seed).choice(len(xy), zones, False)]).query(xy)[1]


def merged(parts, group, value, population=None, *, kind="count", cell=None) -> gw.ArealModel:
    """Merge the parts, and move a column back to them, or to a mesh."""
    zones = parts[["geometry"]].dissolve(group)
    people = parts[population] if kind == "rate" else 1
    zones[value] = (parts[value] * people).groupby(group).sum()
    if kind == "rate":
        zones[value] /= people.groupby(group).sum()
    where = {"target": parts} if cell is None else {"finer": parts, "cell_size": cell}
    settings = {"kind": kind, "population": population, "truth": value, **FIRST_SETTINGS}
    return gw.ArealModel(zones, value, **where, **settings)


def mergers(parts, zones, *columns, runs=5, **more) -> Iterator[gw.ArealModel]:
    for seed in range(runs):
        yield merged(parts, at_random(parts, zones, seed), *columns, **more)


def one_risk(tracts: gpd.GeoDataFrame, cases: float, runs: int) -> Iterator[gw.ArealModel]:
    expected = cases * tracts["POP8"] / tracts["POP8"].sum()
    for seed in range(runs):
        drawn = tracts.assign(cases=np.random.default_rng([seed, 1]).poisson(expected))
        yield merged(drawn, at_random(tracts, 40, seed), "cases", "POP8")


def house_sales(runs: int) -> Iterator[gw.ArealModel]:
    """Count the sales in 80 zones. As they are points, the truth in each cell is exact."""
    sales = gw.datasets.lucas_houses()[["geometry"]].assign(sales=1)
    xy, hull = shapely.get_coordinates(sales.geometry), sales.union_all().convex_hull.buffer(10)
    for seed in range(runs):
        centres = xy[np.random.default_rng(seed).choice(len(xy), 80, False)]
        cells = shapely.voronoi_polygons(shapely.multipoints(centres), extend_to=hull, ordered=True)
        zones = gpd.GeoDataFrame(
            {"sales": np.bincount(KDTree(centres).query(xy)[1])},
            geometry=shapely.intersection(shapely.get_parts(cells), hull),
            crs=sales.crs,
        )
        settings = {"kind": "count", "truth": "sales", "cell_size": 1000, **FIRST_SETTINGS}
        yield gw.ArealModel(zones, "sales", finer=sales, **settings)


def scores(models: Models) -> tuple[float, float, float]:
    """Give the coverage, the RMSE and the root mean square std, of the targets with any doubt."""
    table = pd.concat([model.result[["prediction", "truth", "std"]] for model in models])
    table = table[table["std"] > 0].dropna()
    error, std = table["prediction"] - table["truth"], table["std"]
    return (error.abs() <= 1.96 * std).mean(), (error**2).mean() ** 0.5, (std**2).mean() ** 0.5


def row(job: str, models: Models, least: int = 90, most: int = 100) -> Row:
    covered, rmse, stated = scores(models)
    return Row(
        job,
        f"{100 * covered:.1f} % covered",
        f"RMSE {number(rmse)}",
        f"std {stated / rmse:.2f} × RMSE",
        (f"≥ {least} %" if most == 100 else f"{least} to {most} %") + "; 0.7 to 2 ×",
        bool(least <= 100 * covered <= most and 0.7 <= stated / rmse <= 2),
    )


def run(quick: bool = False) -> list[Row]:
    warnings.simplefilter("ignore", gw.DataNotice)
    ny, boston = (
        mended(gw.datasets.ny_leukemia()),
        mended(gw.datasets.boston_tracts().to_crs(26986)),
    )
    tokyo, nc = mended(gw.datasets.tokyo_mortality()), gw.datasets.nc_sids().to_crs(32119)
    ny["percent over 65"] = 100 * ny["PCTAGE65P"]

    def towns(*columns: str, **more: float) -> Iterator[gw.ArealModel]:
        yield merged(boston, boston["TOWN"].to_numpy(), *columns, **more)

    def preset(**settings: bool) -> Iterator[gw.ArealModel]:
        yield gw.ArealModel.from_preset("boston", **settings)

    simulated = {
        "New York, 40 zones to tracts: 600 cases at one risk, 15 maps": one_risk(ny, 600, 15),
        "The same with 60,000 cases, 10 maps": one_risk(ny, 60_000, 10),
    }
    real = {
        "New York, 40 zones to tracts: leukaemia by population": mergers(ny, 40, "Cases", "POP8"),
        "New York, 40 zones to tracts: people by area": mergers(ny, 40, "POP8"),
        "Boston, towns to tracts: homes by population": towns("units", "POP"),
        "Boston, towns to tracts: homes by area": towns("units"),
        "Boston, towns to tracts: people by area": towns("POP"),
        "Tokyo, 60 zones to municipalities: deaths by expected deaths": mergers(
            tokyo, 60, "deaths", "expected", runs=3
        ),
        "North Carolina, 25 zones to counties: births by area": mergers(nc, 25, "BIR74"),
        "Lucas, 80 zones to a 1 km mesh: house sales": house_sales(3),
        "Boston, towns to a 1.5 km mesh: people, even within tracts": towns("POP", cell=1500),
        "New York, 40 zones to a 4 km mesh: people, even within tracts": mergers(
            ny, 40, "POP8", cell=4000, runs=3
        ),
        "New York, 40 zones to tracts: percent over 65": mergers(
            ny, 40, "percent over 65", "POP8", kind="rate"
        ),
        "Boston, towns to tracts: log house value, one nugget": preset(),
        "The same with the nugget by population": preset(**FIRST_SETTINGS),
    }
    runs = 1 if quick else None
    rows = [
        row(job, islice(models, runs), 93, 97) for job, models in islice(simulated.items(), runs)
    ]
    return rows + [row(job, islice(models, runs)) for job, models in islice(real.items(), runs)]
