"""The table under the map at 100,000 rows, beside pandas making the same page."""

import json

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

import geostat_widgets as gw
from geostat_widgets.models._live import Engine
from geostat_widgets.models._tabulating import Tabulating
from geostat_widgets.views._rows.pager import Pager

from .harness import Row, overhead, timed, within

_AT_MOST = 5.0


def events(count: int) -> gpd.GeoDataFrame:
    random = np.random.default_rng(0)
    columns = {"site_id": [f"S-{k}" for k in random.permutation(count)]}
    columns |= {f"measure_{k}": random.lognormal(size=count).round(3) for k in range(10)}
    return gpd.GeoDataFrame(columns, geometry=shapely.points(random.uniform(0, 1e4, (count, 2))))


def run(quick: bool = False) -> list[Row]:
    data = events(count := 5000 if quick else 100_000)
    model = gw.PointPatternModel(data, events(10))
    rows, plain = Tabulating.of(model), data.drop(columns="geometry")

    def opened() -> Pager:
        pager = Pager(Engine.of(model).dataset, rows.naming.names)
        pager.take_results(rows.results)
        return pager

    def page(pager: Pager, search: str = "", sort: str = "") -> str:
        pager.search(search)
        pager.sort_by(sort)
        return json.dumps(pager.page())

    def by_number() -> str:
        return plain.sort_values("measure_2").head(50).to_json()

    def padded(codes: pd.Series) -> pd.Series:
        return codes.str.casefold().str.replace(r"\d+", lambda n: n[0].zfill(20), regex=True)

    def by_code() -> str:
        return plain.sort_values("site_id", key=padded).head(50).to_json()

    def found() -> str:
        codes = plain["site_id"].str.normalize("NFKD").str.casefold()
        return plain[codes.str.contains("s-77", regex=False)].head(50).to_json()

    used = opened()
    jobs = {
        "first sort by a number": (lambda: page(opened(), sort="data 3"), by_number),
        "first sort by code, S-9 before S-10": (lambda: page(opened(), sort="name"), by_code),
        "search": (lambda: page(used, "s-77"), found),
    }
    report = [
        overhead(f"{count:,} rows: {job}", timed(ours)[0], "pandas", timed(theirs)[0], _AT_MOST)
        for job, (ours, theirs) in jobs.items()
    ]
    first = timed(lambda: page(opened(), "s-77"))[0]
    report.append(within(f"{count:,} rows: first search, with its index", 1000 * first, 500, "ms"))
    return [*report, within("Sent for one page", len(page(opened())) / 1000, 50, "kB")]
