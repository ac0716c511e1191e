"""Recolouring and hot spots on the Voronoi cells of the Lucas County houses."""

import tempfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

import geostat_widgets as gw

from .harness import Row, overhead, timed, within
from .painting import bare_page

_ABOUT_HALF_A_SECOND = 0.65


def voronoi_cells(count: int) -> gpd.GeoDataFrame:
    """Give the cells of some houses, within the hull of those, with the log of their price."""
    houses = gw.datasets.lucas_houses().drop_duplicates(["x", "y"])
    houses = houses.iloc[np.linspace(0, len(houses) - 1, count).astype(int)]
    sites = shapely.multipoints(houses.geometry.to_numpy())
    cells = shapely.get_parts(shapely.voronoi_polygons(sites, ordered=True))
    return gpd.GeoDataFrame(
        {"log_price": np.log(houses["price"].to_numpy(float))},
        geometry=shapely.intersection(cells, sites.convex_hull.buffer(200)),
        crs=houses.crs,
    )


def run(quick: bool = False) -> list[Row]:
    cells = voronoi_cells(300 if quick else 5000)
    return [_residuals(cells), *_of_rates(cells), *_recolouring(cells, steps=3 if quick else 21)]


def _residuals(cells: gpd.GeoDataFrame) -> Row:
    # A model remembers its results, so each run gets a new one: bins, fit and kriging are timed.
    models = [gw.AreaModel(cells, family="Exp") for _ in range(4)]
    seconds, _ = timed(lambda: models.pop().hot_spots)
    job = f"Hot-spot residuals, {len(cells):,} polygons, 100 neighbours, one family"
    return within(job, seconds, _ABOUT_HALF_A_SECOND, "s")


def _of_rates(cells: gpd.GeoDataFrame) -> list[Row]:
    random = np.random.default_rng(0)
    people = np.ceil(random.lognormal(7, 1.2, len(cells)))
    risk = 0.01 * np.exp((cells["log_price"] - cells["log_price"].mean()) / 3)
    data = cells.assign(people=people, cases=random.poisson(people * risk))
    rates = {"value": "cases", "denominator": "people", "rate_adjusted": True}
    models = [gw.AreaModel(data, family="Exp", **rates) for _ in range(4)]
    kriging, _ = timed(lambda: models.pop().hot_spots)
    # A step of the slider brings new weights, and so new permutations.
    tests, steps = gw.AutocorrelationModel(data, weights="nearest", **rates), iter(range(5, 9))
    local, _ = timed(lambda: (tests.update(k=next(steps)), tests.local_moran))
    size, limit = f"{len(cells):,} polygons", _ABOUT_HALF_A_SECOND
    return [
        within(f"Hot spots by Poisson kriging, {size}, one family", kriging, limit, "s"),
        within(f"Local Moran of adjusted rates, {size}, a step of k", local, limit, "s"),
    ]


def _recolouring(cells: gpd.GeoDataFrame, steps: int) -> list[Row]:
    job, rows = f"Recolouring {len(cells):,} polygons, painted", []
    with tempfile.TemporaryDirectory() as folder, bare_page(steps) as page:
        path = Path(folder) / "cells.parquet"
        cells.to_parquet(path)
        with page.voila.show(f"gw.AreaPanel({str(path)!r})") as screen:
            for scheme in "quantile", "natural breaks":
                screen.choose("by", scheme)
                seconds, bare = page.race(screen, "Classes", key="ArrowRight")
                rows.append(overhead(f"{job}: {scheme}", seconds, "bare page", bare, 3))
    return rows
