"""Analyses written as SaTScan's files, and the clusters that SaTScan finds in them."""

import os
import re
import subprocess
from itertools import product
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np
import pandas as pd

from geostat_widgets.core._work import CORES

PROGRAM = os.environ.get("GEOSTAT_SATSCAN")
_FILES = {
    "CaseFile": "cas",
    "ControlFile": "ctl",
    "PopulationFile": "pop",
    "CoordinatesFile": "geo",
    "GridFile": "grd",
}
_SECTIONS = {
    "Input": (
        *_FILES,
        "UseGridFile",
        "CoordinatesType",
        "PrecisionCaseTimes",
        "StartDate",
        "EndDate",
    ),
    "Analysis": (
        "AnalysisType",
        "ModelType",
        "ScanAreas",
        "TimeAggregationUnits",
        "TimeAggregationLength",
    ),
    "Output": (
        "ResultsFile",
        "MostLikelyClusterEachCentroidASCII",
    ),
    "Spatial Window": (
        "MaxSpatialSizeInPopulationAtRisk",
        "UseDistanceFromCenterOption",
        "MaxSpatialSizeInDistanceFromCenter",
    ),
    "Temporal Window": (
        "MaxTemporalSizeInterpretation",
        "MaxTemporalSize",
        "MinimumTemporalClusterSize",
    ),
    "Cluster Restrictions": ("MinimumCasesInHighRateClusters",),
    "Inference": ("MonteCarloReps", "PValueReportType"),
    "Spatial Output": ("ReportHierarchicalClusters", "ReportGiniClusters"),
    "Other Output": ("PrintAsciiColumnHeaders",),
    "Run Options": ("NumberParallelProcesses", "LogRunToHistoryFile"),
    "System": ("Version",),
}
_USUAL = {
    "CoordinatesType": 0,
    "ModelType": 0,
    "ScanAreas": 1,
    "TimeAggregationLength": 1,
    "ResultsFile": "found.txt",
    "MostLikelyClusterEachCentroidASCII": "y",
    "MaxSpatialSizeInPopulationAtRisk": 50,
    "MaxTemporalSizeInterpretation": 0,
    "MaxTemporalSize": 50,
    "MonteCarloReps": 999,
    "PValueReportType": 1,
    "ReportHierarchicalClusters": "y",
    "ReportGiniClusters": "n",
    "PrintAsciiColumnHeaders": "y",
    "NumberParallelProcesses": CORES,
    "LogRunToHistoryFile": "n",
    "Version": "10.3.1",
}


def write(folder: Path, files: dict[str, list[Any]], **options: Any) -> Path:
    """Write the lines of some files, by their suffixes, and a parameter file that names them."""
    for suffix, lines in files.items():
        (folder / f"job.{suffix}").write_text("".join(" ".join(map(str, x)) + "\n" for x in lines))
    named = {option: f"job.{suffix}" for option, suffix in _FILES.items() if suffix in files}
    given, text = _USUAL | named | options, ""
    for section, names in _SECTIONS.items():
        text += f"[{section}]\n" + "".join(f"{n}={given[n]}\n" for n in names if n in given)
    (folder / "job.prm").write_text(text)
    return folder / "job.prm"


def run_satscan(parameters: Path) -> tuple[float, pd.DataFrame]:
    """Give the seconds, and the table of clusters with each one's set of ``ids``."""
    assert PROGRAM is not None
    folder, start = parameters.parent, perf_counter()
    done = subprocess.run([PROGRAM, parameters.name], cwd=folder, capture_output=True, text=True)
    seconds = perf_counter() - start
    if done.returncode or not (folder / "found.txt").exists():
        raise RuntimeError(f"SaTScan failed:\n{done.stdout[-1500:]}{done.stderr[-1500:]}")
    report = (folder / "found.txt").read_text(errors="replace")
    if not (lists := re.findall(r"Location IDs included\.:(.*?)\n  [A-Z][a-z]", report, re.S)):
        return seconds, pd.DataFrame()
    clusters = pd.read_csv(folder / "found.col.txt", sep=r"\s+").iloc[: len(lists)]
    ids = [frozenset(re.findall(r"T\d+", text)) for text in lists]
    return seconds, clusters.rename(columns={"TEST_STAT": "LLR"}).assign(ids=ids)


def towns(folder: Path, n: int, years: int, replications: int) -> Path:
    """Write a Poisson scan with SaTScan's defaults: in space, or over several years."""
    rng = np.random.default_rng(1)
    xy, people = rng.random((n, 2)) * 100, rng.integers(1000, 9000, n)
    risk = np.ones((n, years))
    risk[np.square(xy - 50).sum(axis=1) < 64, years // 2 : years // 2 + 3] = 1.5
    cases = rng.poisson(people[:, None] * risk / 1000)
    files = {
        "geo": [(f"T{at}", *xy[at].round(4)) for at in range(n)],
        "pop": [(f"T{at}", 2001, people[at]) for at in range(n)],
        "cas": [(f"T{at}", cases[at, year], 2001 + year) for at, year in np.argwhere(cases)],
    }
    study = {"PrecisionCaseTimes": 1, "StartDate": "2001/1/1", "EndDate": f"{2000 + years}/12/31"}
    kind = {"AnalysisType": 1 if years == 1 else 3, "TimeAggregationUnits": 1}
    return write(folder, files, **study, **kind, MonteCarloReps=replications)


def at_random(folder: Path, seed: int) -> Path:
    """Write a small analysis whose model, times, limits and geography are drawn at random."""
    rng = np.random.default_rng(seed)

    def pick(*choices: Any) -> Any:
        return choices[rng.integers(len(choices))]

    n, model, precision = int(rng.integers(15, 50)), pick(0, 0, 1, 2), pick(1, 2, 3)
    kind, count = pick(3, 4) if model == 2 else pick(1, 3, 3, 4), int(rng.integers(12, 30))
    unit = pick(precision, precision, max(precision - 1, 1))
    count *= 1 if unit == precision else 6 if precision == 2 else 12
    count = 12 * max(count // 12, 8) if (precision, unit) == (2, 1) else count
    periods = pd.period_range("2003-01-01", periods=count, freq=" YMD"[precision])
    start, end = periods[0].start_time, periods[-1].end_time
    times = periods.strftime(["%Y", "%Y/%m", "%Y/%m/%d"][precision - 1])
    step = pick(1, 1, 2, 3) if unit == precision else 1

    xy, degrees = rng.random((n, 2)).round(4) * 20, pick(0, 0, 1)
    if pick(0, 0, 0, 1) and not degrees:  # on a lattice, where distances tie
        xy = np.array(np.divmod(rng.choice(64, n, replace=False), 8)).T * 2.5
    xy[1] = xy[pick(0, 1, 1, 1)]
    xy = (xy / 5 + [45, 5] if degrees else xy).round(4)
    strata = [()] if model == 1 else pick([()], [("a",), ("b",)], list(product("ab", "12")))
    people = rng.lognormal(7, 0.7, (n, 1, len(strata))) * rng.uniform(0.5, 2, (n, 1, 1))
    weights = people * rng.uniform(0.5, 2, len(strata)) * np.ones((count, 1))
    for risk in (3, 2, 0.3):
        near = np.square(xy - xy[rng.integers(n)]).sum(axis=1).argsort()[: rng.integers(1, 6)]
        first = rng.integers(count)
        weights[near, first : first + count // 5] *= risk
    scale = pick(150, 600, 3000) / weights.sum()

    def counts(means: np.ndarray) -> list[Any]:
        drawn = rng.poisson(means)
        return [(f"T{r}", drawn[r, t, s], times[t], *strata[s]) for r, t, s in np.argwhere(drawn)]

    files = {"geo": [(f"T{at}", *xy[at]) for at in range(n)], "cas": counts(weights * scale)}
    if model == 1:
        files["ctl"] = counts(2 * scale * people * np.ones((count, 1)))
    if model == 0:
        days = start + (end - start) * pd.Series(rng.uniform(-0.3, 1.3, pick(1, 2, 4)))
        dates = sorted(set(days.dt.strftime(pick("%Y", "%Y/%m", "%Y/%m/%d"))))
        cells = product(range(n), dates, range(len(strata)))
        files["pop"] = [
            (f"T{r}", date, round(people[r, 0, s] * rng.uniform(0.8, 1.2)), *strata[s])
            for r, date, s in cells
        ]
    options: dict[str, Any] = {}
    if pick(0, 0, 0, 0, 1):
        files["grd"] = (xy.min(0) + np.ptp(xy, axis=0) * rng.random((25, 2))).round(4).tolist()
        options["UseGridFile"] = "y"
    if pick(0, 0, 1):
        radius = pick(5, 7.5) * (20 if degrees else 1)
        options |= {
            "UseDistanceFromCenterOption": "y",
            "MaxSpatialSizeInDistanceFromCenter": radius,
        }
    if pick(0, 0, 1):
        options |= {"MaxTemporalSizeInterpretation": 1, "MaxTemporalSize": pick(3, 4)}
    return write(
        folder,
        files,
        **options,
        CoordinatesType=degrees,
        PrecisionCaseTimes=precision,
        StartDate=f"{start:%Y/%m/%d}",
        EndDate=f"{end:%Y/%m/%d}",
        AnalysisType=kind,
        ModelType=model,
        ScanAreas=pick(1, 1, 2, 3),
        TimeAggregationUnits=unit,
        TimeAggregationLength=step,
        MaxSpatialSizeInPopulationAtRisk=pick(50, 50, 25),
        MinimumTemporalClusterSize=pick(1, 1, 2),
        MinimumCasesInHighRateClusters=pick(2, 2, 6),
    )
