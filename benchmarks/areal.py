"""Areal interpolation on Boston and on a large made-up map, and areal weighting beside tobler."""

import time
from functools import partial

import geopandas as gpd
import numpy as np
import shapely

import geostat_widgets as gw

from .harness import Row, has_python, in_fresh_process, speedup, timed, within


def made_up(zones: int, atoms: int) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame]:
    """Square blocks with a population, a covariate and a rate, grouped into compact zones."""
    from scipy.spatial import KDTree

    rng = np.random.default_rng(1)
    xy = 100.0 * np.column_stack(np.divmod(np.arange(atoms), int(np.sqrt(atoms))))
    zone = KDTree(xy[rng.choice(atoms, zones, replace=False)]).query(xy)[1]
    people, x = rng.integers(10, 500, atoms), rng.normal(size=atoms)
    waves = np.cos(xy @ rng.normal(0, 1 / 600, (2, 50)) + rng.uniform(0, 7, 50)).sum(axis=1) / 5
    rate = 10 + x + waves + rng.normal(0, 0.3, atoms)
    columns = {"people": people, "x": x, "rate": rate}
    blocks = gpd.GeoDataFrame(columns, geometry=shapely.box(*xy.T, *(xy + 100).T))
    means = np.bincount(zone, people * rate) / np.bincount(zone, people)
    return blocks[["geometry"]].dissolve(zone).assign(rate=means), blocks


def large_seconds(zones: int, atoms: int, method: str, counts: bool = False) -> float:
    """Time the whole way from polygons to the result table."""
    sources, blocks = made_up(zones, atoms)
    start = time.perf_counter()
    settings = {"target": blocks, "population": "people", "covariates": "x", "method": method}
    if counts:
        sources["rate"] = (20 * sources["rate"]).round()
        settings |= {"kind": "count", "nugget_by_population": True}
    model = gw.ArealModel(sources, "rate", **settings)
    assert len(model.result) == atoms and model.volume_error < 1e-9
    return time.perf_counter() - start


def areal_weighting(zones: int, atoms: int) -> Row:
    sources, blocks = made_up(zones, atoms)
    job = f"Areal weighting, {zones:,} zones to {atoms:,} crossing ones"
    return beside_tobler(job, sources, blocks.rotate(10, origin=(0, 0)), 2)


def real_weighting() -> Row:
    """Go between real boundaries, which a turn makes cross each other."""
    tracts = gw.datasets.ny_leukemia()
    sources = gpd.GeoDataFrame({"rate": tracts["POP8"]}, geometry=tracts.make_valid().buffer(0))
    targets = sources.rotate(10, origin=tuple(sources.get_coordinates().mean()))
    job = f"Areal weighting, New York's {len(tracts)} tracts to the same, turned"
    return beside_tobler(job, sources, targets, None)


def beside_tobler(
    job: str, sources: gpd.GeoDataFrame, shapes: gpd.GeoSeries, at_least: float | None
) -> Row:
    targets = gpd.GeoDataFrame(geometry=shapes)
    settings = {"target": targets, "kind": "count", "method": "constant", "sliver": 0}
    ours, result = timed(lambda: gw.ArealModel(sources, "rate", **settings).result)
    theirs = None
    if has_python("tobler"):
        from tobler.area_weighted import area_interpolate

        peer = partial(area_interpolate, sources, targets, ["rate"], allocate_total=False)
        theirs, table = timed(peer)
        np.testing.assert_allclose(result["prediction"].fillna(0), table["rate"], 1e-5, 1e-7)
    return speedup(job, ours, "tobler", theirs, at_least)


def run(quick: bool = False) -> list[Row]:
    boston = gw.ArealModel.from_preset("boston")
    seconds, _ = timed(lambda: gw.ArealModel(boston.data, **boston.settings).result)
    rows = [within("Boston towns to tracts by kriging, with overlay and errors", seconds, 1, "s")]
    zones, atoms = (100, 900) if quick else (1000, 10_000)
    for method in ("kriging", "iterative"):
        seconds, megabytes = in_fresh_process(large_seconds, zones, atoms, method)
        job = f"{zones:,} zones to {atoms:,} atoms, {method}"
        rows += [within(job, seconds, 30, "s"), within(f"{job}: memory", megabytes, 2000, "MB")]
    seconds, _ = in_fresh_process(large_seconds, zones, atoms, "kriging", True)
    job = f"{zones:,} zones to {atoms:,} atoms, counts, with the nugget by population"
    return [*rows, within(job, seconds, 30, "s"), areal_weighting(zones, atoms), real_weighting()]
