"""Reading a clean CSV, beside pandas and GeoPandas, which check nothing."""

import tempfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

import geostat_widgets as gw

from .harness import Row, overhead, timed

_AT_MOST = 2.0


def tables(count: int) -> dict[str, pd.DataFrame]:
    random = np.random.default_rng(0)
    numbers = pd.DataFrame(
        {
            "lon": random.uniform(135, 140, count).round(6),
            "lat": random.uniform(34, 38, count).round(6),
            "zinc": random.lognormal(5, 1, count).round(2),
            "depth": random.integers(1, 300, count),
        }
    )
    names = {
        "site": [f"S{k}" for k in range(count)],
        "soil": random.choice(["clay", "silt", "sandy loam"], count),
    }
    return {"4 columns of numbers": numbers, "with 2 of text": numbers.assign(**names)}


def bare(path: Path) -> gpd.GeoDataFrame:
    table = pd.read_csv(path)
    return gpd.GeoDataFrame(table, geometry=gpd.points_from_xy(table.lon, table.lat), crs=4326)


def run(quick: bool = False) -> list[Row]:
    count, rows = 5000 if quick else 1_000_000, []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        for title, table in tables(count).items():
            table.to_csv(path, index=False)
            # Only the length is kept: a million live points would slow the next run's collector.
            ours, _ = timed(lambda: len(gw.read(path)))
            theirs, _ = timed(lambda: len(bare(path)))
            job = f"A clean CSV of {count:,} rows, {title}"
            rows.append(overhead(job, ours, "pandas.read_csv and the points", theirs, _AT_MOST))
    return rows
