"""The live density beside a bare page, and K beside spatstat."""

from pathlib import Path

import numpy as np
import shapely

from geostat_widgets import core, datasets
from geostat_widgets.core._pattern.ellipse import Ellipse
from geostat_widgets.core._pattern.points import Pattern
from geostat_widgets.core._pattern.smoother import Smoother
from geostat_widgets.core._pattern.window import Window

from .harness import Row, duration, has_r, overhead, run_r, speedup, timed
from .painting import bare_page

CELLS, SIDE = 512, 5120

_PAGE = """
import geopandas as gpd, shapely, sys
sys.path.insert(0, {root!r})
from benchmarks.pattern import CELLS, SIDE, clustered
x, y = 150_000, 409_600
events = gpd.GeoDataFrame(geometry=shapely.points(clustered({count}) + [x, y]), crs=28992)
window = shapely.box(x, y, x + SIDE, y + SIDE)
model = gw.PointPatternModel(events, window=window, cell_size=SIDE / CELLS, simulations=39)
assert model.surface.density.shape == (CELLS, CELLS)
gw.PointPatternPanel(model)
"""

_RISK_PAGE = """
import numpy as np, sys
sys.path.insert(0, {root!r})
from benchmarks.sizes_pattern import districts, exposed, in_towns, layer
cases = layer(exposed(np.random.default_rng(0), 1000, 2, in_towns))
gw.PointPatternPanel(cases, population=districts({across}, in_towns))
"""

_SPATSTAT = """
suppressMessages(library(spatstat))
X <- ppp(xy[, 1], xy[, 2], poly = list(x = ring[, 1], y = ring[, 2]), check = FALSE)
job <- function() Kest(X, r = radii, correction = "isotropic", nlarge = Inf)
k <- job()$iso
result <- list(k = k, seconds = median(replicate(3, system.time(job())[["elapsed"]])))
"""


def clustered(count: int) -> np.ndarray:
    """Give events in 40 clusters of many sizes, within a square."""
    rng = np.random.default_rng(0)
    cluster = rng.integers(40, size=count)
    centres, spreads = rng.random((40, 2)) * SIDE, rng.uniform(50, 500, (40, 1))
    return (centres[cluster] + spreads[cluster] * rng.normal(size=(count, 2))) % SIDE


def run(quick: bool = False) -> list[Row]:
    count = 5000 if quick else 100_000
    root, across = str(Path(__file__).parents[1]), 10 if quick else 71
    pages = {
        f"density, {count:,} points on {CELLS} × {CELLS}": _PAGE.format(count=count, root=root),
        f"risk, 1,000 cases in {across**2:,} areas": _RISK_PAGE.format(across=across, root=root),
    }
    live = [_live(what, code, 3 if quick else 21) for what, code in pages.items()]
    return [*live, _mesh_density(count), _k(300 if quick else 5000)]


def _live(what: str, code: str, steps: int) -> Row:
    with bare_page(steps) as page, page.voila.show(code) as screen:
        ours, bare = page.race(screen, "Bandwidth")
    return overhead(f"Bandwidth slider to painted {what}", ours, "bare page", bare, 3)


def _mesh_density(count: int) -> Row:
    events, step = Pattern.of(clustered(count), None, "xy"), SIDE / CELLS
    boundary, cells = Window(shapely.box(0, 0, SIDE, SIDE)).boundary, np.ones((CELLS, CELLS), bool)
    smoother = Smoother(events, boundary, np.full(2, step / 2), step, cells)
    seconds, _ = timed(lambda: smoother.density(Ellipse(150, 100, 30), corrected=True))
    job = f"Corrected elliptical density for a new bandwidth, {count:,} points on {CELLS} × {CELLS}"
    return Row(job, duration(seconds))


def _k(count: int) -> Row:
    window = Window(datasets.meuse_area().geometry.iloc[0])
    xy, radii = window.scatter(count, np.random.default_rng(0)), np.linspace(0, 500, 101)
    ours, found = timed(lambda: core.ripley_k(xy, window.shape, radii))
    theirs = None
    if has_r("spatstat"):
        peer = run_r(_SPATSTAT, xy=xy, ring=window.boundary.starts, radii=radii)
        np.testing.assert_allclose(found.k, peer["k"], rtol=0.005)
        theirs = peer["seconds"]
    job = f"Isotropic K, {count:,} points in a window of {len(window.boundary)} edges"
    return speedup(job, ours, "spatstat", theirs, None)
