"""Scans beside SaTScan, whose batch program GEOSTAT_SATSCAN names. Both read the same files."""

from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd

import geostat_widgets as gw
from geostat_widgets.core._messages import collecting_notices

from .harness import Row, in_fresh_process, speedup, timed, within
from .satscan_jobs import PROGRAM, at_random, run_satscan, towns


def scan(parameters: Path) -> list[dict[str, Any]]:
    """Read the files, scan, and look for what to warn of."""
    with collecting_notices():
        model = gw.ScanModel.from_satscan(parameters)
        ids = model.data[model.region].to_numpy()
        return [{**vars(c), "ids": frozenset(ids[c.regions])} for c in model.clusters]


def difference(ours: list[dict[str, Any]], theirs: pd.DataFrame) -> str | None:
    """Name the first thing in which the clusters that both list differ."""
    if len(ours) < min(len(theirs), 10):
        return "the number of clusters"
    for rank, (own, (_, other)) in enumerate(zip(ours, theirs.iterrows(), strict=False), start=1):
        mean = (own["p_value"] + other["P_VALUE"]) / 2
        error = np.sqrt(2 * mean * (1 - mean) / 999)
        agreements = {
            "llr": abs(own["llr"] - other["LLR"]) < 1e-6,
            "regions": own["ids"] == other["ids"],
            "cases": own["cases"] == other["OBSERVED"],
            "expected": abs(own["expected"] - other["EXPECTED"]) < 0.0051,
            "period": own["start"] is None
            or [own["start"], own["end"]] == [pd.Timestamp(other[x]) for x in _DATES],
            "p": abs(own["p_value"] - other["P_VALUE"]) < 4.5 * error + 0.002,
        }
        for name, agrees in agreements.items():
            if not agrees:
                return f"{name} of cluster {rank}"
    return None


_DATES = "START_DATE", "END_DATE"


def agreement(analyses: int) -> Row:
    job = f"{analyses} analyses with options drawn at random"
    if PROGRAM is None:
        return Row(job, "", "SaTScan: not installed")
    differences = []
    for seed in range(analyses):
        with TemporaryDirectory() as name:
            parameters = at_random(Path(name), seed)
            if found := difference(scan(parameters), run_satscan(parameters)[1]):
                differences.append(f"{found} in analysis {seed}")
    agreeing = f"{analyses - len(differences)} agree"
    return Row(job, agreeing, "SaTScan", "; ".join(differences[:3]), "all", not differences)


def run(quick: bool = False) -> list[Row]:
    """Sizes are too small to judge by when ``quick``, so no target is set."""
    rows, replications = [], 99 if quick else 999
    for n, years in ((300, 1), (50, 8)) if quick else ((3000, 1), (400, 20)):
        job = f"{n:,} regions{f' by {years} years' * (years > 1)}"
        with TemporaryDirectory() as name:
            parameters, theirs = towns(Path(name), n, years, replications), None
            seconds, ours = timed(partial(scan, parameters))
            if PROGRAM is not None:
                theirs, clusters = run_satscan(parameters)
                assert quick or not (found := difference(ours, clusters)), found
            megabytes = in_fresh_process(scan, parameters)[1]
        whole = f"{job}, circles up to half the population, {replications} replications"
        rows.append(speedup(whole, seconds, "SaTScan", theirs, None if quick else 5))
        rows.append(within(f"Peak memory, {job}", megabytes, 1000, "MB"))
    return [*rows, agreement(5 if quick else 60)]
