"""Auto where sampling is hard: under clouds, between lines, and with very few samples.

GEOSTAT_MODIS names a CSV file of lon, lat, celsius and clouded: the land surface temperatures and
the split of Heaton and others (2019). GEOSTAT_SKIP_GPBOOST=1 spares that peer's minutes.
"""

import os
import time

import numpy as np
import pandas as pd
from matplotlib.cbook import get_sample_data
from scipy.interpolate import LinearNDInterpolator
from scipy.spatial.distance import cdist

import geostat_widgets as gw
from benchmarks.harness import Row, has_python, in_fresh_process, speedup, within
from geostat_widgets import core

_TRUTHS = [
    core.Variogram("Exp", 0.1, 1, 200),
    core.Variogram("Sph", 0.1, 1, 400),
    core.Variogram("Gau", 0.05, 1, 200),
    core.Variogram("Mat", 0.01, 1, 120),
    core.Variogram("Exp", 0, 1, 150),
    core.Variogram("Exp", 0.5, 0.5, 100),
]


def _rmse(errors: np.ndarray) -> float:
    return float(np.sqrt(np.mean(np.square(errors))))


def _scores(found: pd.DataFrame, real: np.ndarray) -> tuple[float, float]:
    """Give the RMSE, and the percentage within the 95 % intervals."""
    covered = (found.lower <= real) & (real <= found.upper)
    return _rmse(found.prediction - real), 100 * float(covered.mean())


def _between(job: str, amount: float, low: float, high: float, unit: str) -> Row:
    return Row(
        job, f"{amount:.3g} {unit}", target=f"{low} to {high} {unit}", met=low <= amount <= high
    )


def _tuned(xy: np.ndarray, z: np.ndarray, **settings: float) -> gw.KrigingModel:
    model = gw.KrigingModel(pd.DataFrame({"x": xy[:, 0], "y": xy[:, 1], "z": z}), "z", **settings)
    model.autotune()
    return model


def _clear_and_clouded(path: str, quick: bool) -> tuple[pd.DataFrame, pd.DataFrame]:
    cells = pd.read_csv(path).iloc[:: 47 if quick else 1]
    return cells[cells.clouded == 0], cells[cells.clouded == 1]


def _ours(path: str, quick: bool) -> tuple[float, float, float]:
    clear, clouded = _clear_and_clouded(path, quick)
    start = time.perf_counter()
    model = gw.KrigingModel(clear, "celsius")
    model.autotune()
    found = model.predict(clouded)
    return time.perf_counter() - start, *_scores(found, clouded.celsius.to_numpy())


def _gpboost(path: str, quick: bool) -> tuple[float, float]:
    """Fit Exp with a linear trend by Vecchia's likelihood, and predict with variances."""
    import gpboost

    clear, clouded = _clear_and_clouded(path, quick)
    centre = clear[["lon", "lat"]].mean()
    kilometres = 111.2 * np.array([np.cos(np.radians(centre.lat)), 1])
    known, wanted = (
        (part[["lon", "lat"]] - centre).to_numpy() * kilometres for part in (clear, clouded)
    )
    trend, wanted_trend = (np.column_stack([np.ones(len(xy)), xy]) for xy in (known, wanted))
    start = time.perf_counter()
    model = gpboost.GPModel(gp_coords=known, cov_function="exponential", gp_approx="vecchia")
    model.fit(y=clear.celsius.to_numpy(), X=trend)
    found = model.predict(gp_coords_pred=wanted, X_pred=wanted_trend, predict_var=True)
    return time.perf_counter() - start, _rmse(found["mu"] - clouded.celsius.to_numpy())


def clouds(quick: bool) -> list[Row]:
    job = "MODIS temperature under the clouds, after Auto"
    if not (path := os.environ.get("GEOSTAT_MODIS")):
        return [Row(job, "not run: GEOSTAT_MODIS names no file")]
    (seconds, rmse, covered), megabytes = in_fresh_process(_ours, path, quick)
    theirs, peer = None, ""
    if has_python("gpboost") and not os.environ.get("GEOSTAT_SKIP_GPBOOST"):
        theirs, their_rmse = in_fresh_process(_gpboost, path, quick)[0]
        peer = f"GPBoost {their_rmse:.2f} °C"
    return [
        Row(f"{job}: RMSE", f"{rmse:.2f} °C", peer, target="≤ 1.60 °C", met=rmse <= 1.6),
        _between("The same: within the 95 % intervals", covered, 92, 98, "%"),
        speedup("The same: Auto and prediction", seconds, "GPBoost", theirs, 10),
        within("The same: memory", megabytes, 2000, "MB"),
    ]


def lines(name: str, grid: np.ndarray) -> list[Row]:
    """Sample every 30th row of an elevation grid, and predict the cells between."""
    y, x = np.indices(grid.shape)
    sampled = y % 30 == 0
    between = ~sampled & (y < y[sampled].max())
    xy, cells = (np.column_stack([x[part], y[part]]).astype(float) for part in (sampled, between))
    model = _tuned(xy, grid[sampled])
    ours = _scores(model.predict(cells), grid[between])[0]
    theirs = _rmse(LinearNDInterpolator(xy, grid[sampled])(cells) - grid[between])
    job = f"Elevation on {name} 30 cells apart, after Auto: RMSE"
    return [
        Row(
            job,
            f"{ours:.1f} m",
            f"triangles {theirs:.1f} m",
            f"{ours / theirs:.3f}",
            "< 1",
            ours < theirs,
        ),
        _between("The same: stated over real error", model.map_error / ours, 0.7, 1.4, "×"),
    ]


def few_samples(count: int, fields: int) -> Row:
    covered = []
    for k in range(fields):
        random, truth = np.random.default_rng([count, k]), _TRUTHS[k % len(_TRUTHS)]
        xy = random.uniform(0, 1000, (count + 200, 2))
        z = np.linalg.cholesky(truth.sill - truth(cdist(xy, xy))) @ random.standard_normal(len(xy))
        model = _tuned(xy[:count], z[:count], cell_size=25)
        covered.append(_scores(model.predict(xy[count:]), z[count:])[1])
    job = f"Within the 95 % intervals after Auto, {fields} fields of {count} samples"
    return _between(job, float(np.mean(covered)), 93, 97, "%")


def run(quick: bool = False) -> list[Row]:
    grid = get_sample_data("jacksboro_fault_dem.npz")["elevation"].astype(float)
    grid = grid[:61, :61] if quick else grid
    fields = {20: 180, 50: 90, 150: 48}
    return [
        *clouds(quick),
        *lines("east-west lines", grid),
        *lines("north-south lines", grid.T),
        *(few_samples(count, 2 if quick else many) for count, many in fields.items()),
    ]
