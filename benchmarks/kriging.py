"""Variograms, kriging and leave-one-out on the Lucas houses, beside gstat and PyKrige."""

from itertools import cycle
from typing import Any

import numpy as np
from numpy.testing import assert_allclose

import geostat_widgets as gw
from benchmarks.harness import Row, has_python, has_r, overhead, run_r, speedup, timed
from geostat_widgets import core

MODEL = core.Variogram("Exp", 0.1, 0.4, 2000.0)
_CUTOFF, _WIDTH = 20_000.0, 1000.0

# gstat has no threads, so its targets are shared out among forked processes.
_GSTAT = """
suppressMessages({library(gstat); library(sp); library(parallel)})
d <- data.frame(x = xy[, 1], y = xy[, 2], z = z); coordinates(d) <- ~x + y
model <- vgm(0.4, "Exp", 2000, 0.1)
cores <- if (.Platform$OS.type == "windows") 1 else as.integer(cores)
shared <- function(count, job)
  do.call(rbind, mclapply(splitIndices(count, cores), job, mc.cores = cores))
seconds <- system.time(found <- {%s})[["elapsed"]]
result <- c(list(seconds = seconds), as.list(found))
"""


def houses(count: int | None = None) -> tuple[np.ndarray, np.ndarray]:
    data = gw.datasets.lucas_houses()
    data = data if count is None else data.iloc[:: len(data) // count].iloc[:count]
    return data.get_coordinates().to_numpy(), np.log(data.price.to_numpy(dtype=float))


def grid_over(xy: np.ndarray, side: int) -> np.ndarray:
    axes = np.linspace(xy.min(axis=0), xy.max(axis=0), side).T
    return np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)


def gstat(job: str, **inputs: Any) -> dict[str, Any]:
    from geostat_widgets.core._work import CORES

    return run_r(_GSTAT % job, cores=CORES, **inputs) if has_r("gstat") else {"seconds": None}


def agree(ours: np.ndarray, peer: dict[str, Any], name: str) -> None:
    if name in peer:
        assert_allclose(ours, peer[name], rtol=1e-6, atol=1e-9)


def variograms(count: int | None) -> list[Row]:
    xy, z = houses(count)
    peer = gstat(
        "variogram(z ~ 1, d, cutoff = 20000, width = 1000)[, c('np', 'gamma')]", xy=xy, z=z
    )
    first, bins = timed(lambda: core.empirical_variogram(xy, z, cutoff=_CUTOFF, width=_WIDTH))
    agree(bins.count, peer, "np")
    agree(bins.gamma, peer, "gamma")

    data = gw.datasets.lucas_houses() if count is None else _table(xy, z)
    model = gw.KrigingModel(data, "price", transform="log")
    steps = cycle([(_CUTOFF + 500, _WIDTH), (_CUTOFF + 500, 900.0), (_CUTOFF, _WIDTH)])

    def step() -> Any:
        model.cutoff, model.width = next(steps)
        return model.empirical

    later, bins = timed(step, repeats=29)
    agree(bins.count, peer, "np")
    agree(bins.gamma, peer, "gamma")
    return [
        speedup(f"Variogram of {len(z):,} points, first time", first, "gstat", peer["seconds"], 25),
        speedup("The same after a cutoff or width step", later, "gstat", peer["seconds"], 200),
    ]


def _table(xy: np.ndarray, z: np.ndarray) -> Any:
    import pandas as pd

    return pd.DataFrame({"x": xy[:, 0], "y": xy[:, 1], "price": np.exp(z)})


def global_kriging(count: int, side: int) -> list[Row]:
    xy, z = houses(count)
    targets = grid_over(xy, side)
    ours, result = timed(lambda: core.krige(xy, z, MODEL, targets), repeats=5)
    left, right = (np.random.default_rng(0).random((rows, count)) for rows in (len(targets), count))
    product = timed(lambda: left @ right, repeats=5)[0]
    theirs = None
    if has_python("pykrige"):
        from pykrige import OrdinaryKriging

        # PyKrige's exponential range is the practical one.
        parameters = {"psill": 0.4, "range": 3 * 2000.0, "nugget": 0.1}
        theirs, (mean, variance) = timed(
            lambda: OrdinaryKriging(*xy.T, z, "exponential", parameters).execute(
                "points", *targets.T
            ),
            warm_up=False,
        )
        assert_allclose([result.mean, result.variance], [mean, variance], rtol=1e-6, atol=1e-9)
    job = f"Global kriging with variance, {count:,} to {side}²"
    return [
        speedup(job, ours, "PyKrige", theirs, 4),
        overhead(job, ours, "matrix product", product, 3),
    ]


def local_kriging(count: int | None, side: int) -> Row:
    xy, z = houses(count)
    targets = grid_over(xy, side)
    ours, result = timed(lambda: core.krige(xy, z, MODEL, targets, neighbors=32), repeats=5)
    peer = gstat(
        """shared(nrow(targets), function(rows) krige(z ~ 1, d, SpatialPoints(targets[rows, ]),
        model, nmax = 32, debug.level = 0)@data)""",
        xy=xy,
        z=z,
        targets=targets,
    )
    _agree_but_for_ties(result.mean, result.variance, peer, xy, targets, 32)
    return speedup(f"32 neighbours, {len(z):,} to {side}²", ours, "gstat", peer["seconds"], 10)


def leave_one_out(count: int) -> Row:
    xy, z = houses(count)
    ours, result = timed(lambda: core.cross_validate(xy, z, MODEL, neighbors=100), repeats=5)
    # This is the loop of krige.cv, which has no way to use a second core.
    peer = gstat(
        """shared(length(d), function(rows) do.call(rbind, lapply(rows, function(k)
        krige(z ~ 1, d[-k, ], d[k, ], model, nmax = 100, debug.level = 0)@data)))""",
        xy=xy,
        z=z,
    )
    _agree_but_for_ties(result.mean, result.variance, peer, xy, xy, 101)
    job = f"Leave-one-out, {count:,} points, 100 neighbours"
    return speedup(job, ours, "gstat", peer["seconds"], 300)


def _agree_but_for_ties(
    mean: np.ndarray, variance: np.ndarray, peer: dict, xy: np.ndarray, at: np.ndarray, count: int
) -> None:
    """Skip places whose last neighbour ties with the next in single precision, as gstat's does."""
    from scipy.spatial import KDTree

    if "var1.pred" in peer:
        last, following = KDTree(xy).query(at, [count, count + 1])[0].T
        clear = following > last * (1 + 2e-7)
        assert clear.mean() > 0.99
        for ours, name in ((mean, "var1.pred"), (variance, "var1.var")):
            assert_allclose(ours[clear], np.array(peer[name])[clear], rtol=1e-6)


def run(quick: bool = False) -> list[Row]:
    count = 2500 if quick else None
    return [
        *variograms(count),
        *global_kriging(*((200, 50) if quick else (1000, 200))),
        local_kriging(count, 50 if quick else 300),
        leave_one_out(300 if quick else 5000),
    ]
