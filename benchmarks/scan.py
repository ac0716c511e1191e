"""The flexible scan and a power study, beside rflexscan and an exhaustive enumeration."""

from functools import partial
from typing import NamedTuple

import numpy as np
import shapely
from scipy import sparse
from scipy.spatial import Delaunay

from geostat_widgets import core, datasets
from geostat_widgets.core._messages import collecting_notices
from geostat_widgets.core._scan import ScanResult
from geostat_widgets.core._scan.null import NULL_STREAM, null_maps
from geostat_widgets.core._scan.windows import build_windows
from geostat_widgets.core._work import stream
from geostat_widgets.geodata._power_presets import PRESETS, STUDY_ROWS

from .exhaustive_scan import exhaustive_maxima
from .harness import Row, duration, has_r, in_fresh_process, overhead, run_r, speedup, timed, within

SEED, TOTAL = 1, 200

RFLEXSCAN = """
suppressMessages(library(rflexscan))
seconds <- system.time(capture.output(fit <- rflexscan(
  x = xy[, 1], y = xy[, 2], name = seq_along(cases), observed = cases, expected = expected,
  nb = adjacency, clustersize = size, simcount = replications)))[["elapsed"]]
top <- fit$cluster[[1]]
result <- list(seconds = seconds, llr = top$stats, regions = I(sort(top$area) - 1))
"""


class Map(NamedTuple):
    xy: np.ndarray
    cases: np.ndarray
    expected: np.ndarray
    adjacency: sparse.csr_array


def tokyo() -> Map:
    """Tokyo and Kanagawa, with one draw of the cases from hot spot C."""
    areas = datasets.tokyo_mortality().iloc[STUDY_ROWS]
    shapes = shapely.make_valid(areas.geometry.to_numpy())
    links = shapely.intersects(shapes[:, None], shapes) & ~np.eye(len(shapes), dtype=bool)
    expected = TOTAL * areas["expected"].to_numpy() / areas["expected"].sum()
    weight = expected.copy()
    weight[PRESETS["C"].regions] *= PRESETS["C"].relative_risk
    cases = np.random.default_rng(SEED).multinomial(TOTAL, weight / weight.sum())
    xy = shapely.get_coordinates(shapely.centroid(shapes))
    return Map(xy, cases, expected, sparse.csr_array(links.astype(int)))


def flexible(data: Map, size: int, replications: int) -> ScanResult:
    return core.scan(
        *data, window="flexible", max_regions=size, replications=replications, seed=SEED
    )


def rflexscan_seconds(data: Map, size: int, ours: ScanResult) -> float | None:
    """Time rflexscan, and check that it finds the same most likely cluster."""
    if not has_r("rflexscan"):
        return None
    inputs = data._asdict() | {"adjacency": data.adjacency.toarray()}
    theirs = run_r(RFLEXSCAN, **inputs, size=size, replications=len(ours.null_maxima))
    np.testing.assert_array_equal(ours.clusters[0].regions, theirs["regions"])
    np.testing.assert_allclose(ours.clusters[0].llr, theirs["llr"], rtol=1e-9)
    return theirs["seconds"]


def exhaustive_seconds(data: Map, size: int, ours: ScanResult) -> float:
    """Time the enumeration on the same null maps, and check every maximum."""
    windows = build_windows(data.xy, data.expected, None, "circular", 1)
    rng = stream(SEED, NULL_STREAM, TOTAL, 0)
    maps = np.vstack([data.cases, null_maps(windows, TOTAL, len(ours.null_maxima), rng)[0]])
    job = partial(exhaustive_maxima, data.xy, maps, data.expected, data.adjacency)
    job(2)
    seconds, maxima = timed(partial(job, size), repeats=1, warm_up=False)
    np.testing.assert_allclose([ours.clusters[0].llr, *ours.null_maxima], maxima, rtol=1e-9)
    return seconds


def study(data: Map, trials: int) -> None:
    """Run both windows, each with its 9,999 null maxima."""
    preset = PRESETS["C"]
    design = data.xy, data.expected, data.adjacency, [preset.regions], [preset.relative_risk]
    for window in ("circular", "flexible"):
        core.power_study(
            *design, total_cases=preset.total_cases, window=window, trials=trials, seed=SEED
        )


def scan_many_regions(n: int, replications: int) -> None:
    """Scan a random map with every window, and with circles of up to half the population."""
    rng = np.random.default_rng(SEED)
    xy, expected = rng.random((n, 2)), rng.uniform(1, 9, n)
    start, neighbours = Delaunay(xy).vertex_neighbor_vertices
    links = sparse.csr_array((np.ones(len(neighbours)), neighbours, start))
    job = partial(core.scan, xy, rng.poisson(expected), expected, links, replications=replications)
    for window in ("circular", "flexible", "annealing"):
        job(window=window, seed=SEED)
    job(max_regions=None, max_share=0.5, seed=SEED)


def scan_noisy_regions(n: int, overdispersed: bool) -> None:
    rng = np.random.default_rng(SEED)
    xy, expected = rng.random((n, 2)), rng.uniform(1, 9, n)
    cases = rng.poisson(expected * rng.gamma(10, 0.1, n))
    with collecting_notices():
        core.scan(xy, cases, expected, None, seed=SEED, overdispersed=overdispersed)


def run(quick: bool = False) -> list[Row]:
    """Measure the scan. Sizes are too small to judge by when ``quick``, so no target is set."""
    data = tokyo()
    small, middle, large = (6, 8, 12) if quick else (15, 20, 30)
    replications, trials, regions = (99, 50, 300) if quick else (999, 1000, 3000)
    rows, peer = [], {}
    for size, target in ((small, 10), (middle, 50)):
        job = f"Flexible scan, K = {size}, {replications} replications"
        seconds, result = timed(partial(flexible, data, size, replications))
        peer[size] = rflexscan_seconds(data, size, result)
        rows.append(speedup(job, seconds, "rflexscan", peer[size], None if quick else target))
        rows.append(
            speedup(job, seconds, "exhaustive", exhaustive_seconds(data, size, result), None)
        )

    for job, work, size, at_most in (
        (f"Flexible scan, K = {large}", partial(flexible, data, large, replications), middle, 1),
        (f"Power study, {trials:,} trials, two windows", partial(study, data, trials), small, 2),
    ):
        seconds, theirs, name = timed(work)[0], peer[size], f"rflexscan at K = {size}"
        if theirs is None:
            rows.append(Row(job, duration(seconds), f"{name}: not installed", "", f"≤ {at_most} ×"))
        elif quick:
            rows.append(speedup(job, seconds, name, theirs, None))
        else:
            rows.append(overhead(job, seconds, name, theirs, at_most))

    seconds = [timed(partial(scan_noisy_regions, regions * 5 // 3, on))[0] for on in (True, False)]
    job = f"Overdispersed circular scan, {regions * 5 // 3:,} regions, with its warnings"
    rows.append(overhead(job, seconds[0], "Poisson", seconds[1], 3))
    _, megabytes = in_fresh_process(scan_many_regions, regions, replications)
    return [*rows, within(f"Peak memory of scans of {regions:,} regions", megabytes, 500, "MB")]
