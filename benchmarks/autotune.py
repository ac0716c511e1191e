"""Does Auto overfit? Its error on held-out samples, beside that of gstat's default way."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

import geostat_widgets as gw
from benchmarks.harness import Row, has_r, run_r, timed, within
from geostat_widgets import core
from geostat_widgets.core._messages import collecting_notices

Field = tuple[np.ndarray, np.ndarray]

_BY_BINS_ALONE = {"the bundled data": 0.6975, "simulated fields": 0.6684}
"""What release 0.1.0 scores on all splits of seed 1."""

_GSTAT = """
suppressMessages({library(gstat); library(sp)})
one <- function(k) {
  all <- data.frame(x, y, z, held)[split == k, ]; coordinates(all) <- ~x + y
  train <- all[!all$held, ]; test <- all[all$held, ]
  families <- vgm(c("Sph", "Exp", "Cir", "Gau"))
  model <- suppressWarnings(fit.variogram(variogram(z ~ 1, train), families))
  found <- try(krige(z ~ 1, train, test, model, debug.level = 0)$var1.pred, silent = TRUE)
  if (!is.numeric(found) || anyNA(found)) -1 else sqrt(mean((found - test$z)^2))
}
result <- list(rmse = sapply(unique(split), one))
"""


def bundled() -> Iterator[Field]:
    meuse, stations, houses = gw.datasets.meuse(), gw.datasets.pm10(), gw.datasets.lucas_houses()
    xy = meuse.get_coordinates().to_numpy()
    for metal in ("zinc", "lead", "copper", "cadmium"):
        yield xy, np.log(meuse[metal].to_numpy(dtype=float))
    yield xy, meuse.elev.to_numpy()
    yield stations.to_crs(25832).get_coordinates().to_numpy(), stations.pm10.to_numpy()
    yield (
        houses[::70].get_coordinates().to_numpy(),
        np.log(houses.price[::70].to_numpy(dtype=float)),
    )


def simulated(seed: int) -> Iterator[Field]:
    truths = [
        core.Variogram("Sph", 0.1, 1, 300),
        core.Variogram("Exp", 0.0, 1, 150),
        core.Variogram("Exp", 0.5, 0.5, 100),
        core.Variogram("Gau", 0.05, 1, 150),
        core.Variogram("Mat", 0.02, 1, 80),
        core.Variogram("Sph", 0.05, 1, 600, angle=30, ratio=0.3),
    ]
    for k, truth in enumerate(truths):
        random = np.random.default_rng([seed, k])
        xy = random.uniform(0, 1000, (random.integers(80, 250), 2))
        dx, dy = (axis[:, None] - axis for axis in xy.T)
        gamma = truth(np.hypot(dx, dy), direction=np.degrees(np.arctan2(dx, dy)))
        yield xy, np.linalg.cholesky(truth.sill - gamma) @ random.standard_normal(len(xy))


def splits(fields: list[Field], seed: int) -> pd.DataFrame:
    parts = []
    for k, (xy, z) in enumerate(fields):
        held = np.random.default_rng([seed, k, 1]).permutation(len(z)) < 0.3 * len(z)
        parts.append(pd.DataFrame({"split": k, "x": xy[:, 0], "y": xy[:, 1], "z": z, "held": held}))
    return pd.concat(parts, ignore_index=True)


def held_out_error(rows: pd.DataFrame) -> float:
    with collecting_notices():
        model = gw.KrigingModel(rows.loc[~rows.held, ["x", "y", "z"]], "z")
        model.autotune()
        found = model.predict(rows.loc[rows.held, ["x", "y"]].to_numpy()).prediction.to_numpy()
    return float(np.sqrt(np.mean((found - rows.z[rows.held]) ** 2)))


def compare(name: str, table: pd.DataFrame, as_released: bool) -> list[Row]:
    ours = np.array([held_out_error(rows) for _, rows in table.groupby("split")])
    ours /= (spread := table.groupby("split").z.std().to_numpy())
    job = f"Held-out RMSE / s.d., {len(ours)} splits of {name}"
    mean, before = float(ours.mean()), _BY_BINS_ALONE[name]
    peer, ratio = f"Auto of 0.1.0 {before}", f"{mean / before:.3f}"
    same = [Row("The same", f"{mean:.4f}", peer, ratio, "≤ 1", mean <= before)] * as_released
    return [_beside_gstat(job, ours, spread, table), *same]


def _beside_gstat(job: str, ours: np.ndarray, spread: np.ndarray, table: pd.DataFrame) -> Row:
    if not has_r("gstat"):
        return Row(job, f"{ours.mean():.4f}", "gstat: not installed", target="≤ 1")
    theirs = np.array(run_r(_GSTAT, **table.to_dict("list"))["rmse"]) / spread
    # Where gstat fails, or does worse than twice the spread, the split would only flatter us.
    fair = (theirs > 0) & (theirs < 2)
    ratios = ours[fair] / theirs[fair]
    result = f"{ratios.mean():.3f} ± {ratios.std() / np.sqrt(len(ratios)):.3f}"
    peer = f"gstat {theirs[fair].mean():.4f}" + f", {(~fair).sum()} failures left out" * (
        not fair.all()
    )
    return Row(job, f"{ours[fair].mean():.4f}", peer, result, "≤ 1", bool(ratios.mean() <= 1))


def run(quick: bool = False, seed: int = 1) -> list[Row]:
    repeats, as_released = 1 if quick else 12, not quick and seed == 1
    fields = [field for k in range(repeats) for field in simulated(100 * seed + k)]
    meuse = gw.datasets.meuse()
    seconds = timed(lambda: gw.KrigingModel(meuse, "zinc", transform="log").autotune())[0]
    return [
        within("Auto on Meuse", seconds, 1, "s"),
        *compare("the bundled data", splits(list(bundled()) * repeats, seed), as_released),
        *compare("simulated fields", splits(fields, seed), as_released),
    ]
