"""The clusters as tables, the windows side by side, and which of them is on show."""

from collections.abc import Mapping
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ...core._arrays import FloatArray, IntArray
from ...core._messages import DataError, notify
from ...core._scan import WINDOWS, Cluster, ScanResult
from ...core._work import monitored_share
from .._common import Chance
from .._live import Among, Part, derived, preview
from .._regions import WINDOW_SETTINGS
from .._settings import Choice, Whole
from .checking import Checking
from .incidence import Incidence
from .limits import Limits
from .searching import Search
from .tabling import Tabling
from .timing import Timing

_FIGURES = ("cases", "expected", "relative_risk", "llr", "p_value")
IN_TIME = ("period", "replay")
"""The layers that show one period."""


class Reporting(Part):
    incidence: Incidence
    search: Search
    checking: Checking
    timing: Timing
    limits: Limits

    layer = Choice(
        ("clusters", "ratio", "windows", *IN_TIME), "clusters", help="What the map shows."
    )
    selected_cluster = Whole(
        None, help="The position of the clicked cluster; 0 is the most likely."
    )

    def follow(self, changed: Among) -> None:
        searched = Incidence.cases, Incidence.model, Search.window, Search.max_clusters
        further = (
            *Tabling.settings(),
            *Timing.settings(),
            *Limits.settings(),
        )
        if changed(*WINDOW_SETTINGS, *searched, *further, Chance.seed):
            self.selected_cluster = None
        if changed(Reporting.selected_cluster) and self.selected_cluster is not None:
            self.layer = "clusters" if self.layer in ("windows", "replay") else self.layer

    def toggle(self, rank: int | None) -> None:
        self.selected_cluster = None if rank == self.selected_cluster else rank

    @derived
    def clusters(self) -> tuple[Cluster, ...]:
        """The most likely cluster, then the secondary ones. Regions are row positions."""
        _ = self.checking.checked  # so that a long scan has its warnings once it is done
        return self.search.result.clusters

    @derived
    def null_maxima(self) -> FloatArray:
        """The greatest log likelihood ratio of each map that has no cluster."""
        return self.search.result.null_maxima

    @derived
    def null_table(self) -> pd.DataFrame:
        return pd.DataFrame({"llr": self.null_maxima})

    def _described(self, clusters: Mapping[Any, Cluster], title: str) -> pd.DataFrame:
        found = clusters.values()
        names = [self.incidence.names_of(cluster.regions) for cluster in found]
        further = ["risk_ratio"]
        if self.timing.is_over_time:
            further += (
                ["start", "end", "recurrence"] if self.limits.prospective else ["start", "end"]
            )
        columns = {
            "regions": np.array([len(listed) for listed in names], np.int64),
            **{name: np.array([getattr(c, name) for c in found], float) for name in _FIGURES},
            "names": [", ".join(listed) for listed in names],
            **{name: [getattr(cluster, name) for cluster in found] for name in further},
        }
        return pd.DataFrame(columns, pd.Index(list(clusters), name=title))

    @derived
    def table(self) -> pd.DataFrame:
        """A row for each cluster, numbered from 1, with its size, figures and regions' names."""
        return self._described(dict(enumerate(self.clusters, start=1)), "cluster")

    @derived
    def figures(self) -> dict[str, np.ndarray]:
        """Each row's cases against those expected, its cluster (0 if none) and that one's p."""
        period = self.incidence.tally.period if self.timing.is_over_time else None
        own = dict(zip(_FIGURES, self.incidence.observed_by_row, strict=False))
        return own | _marked(self.clusters, len(self.data), period)

    @derived
    def regions(self) -> gpd.GeoDataFrame:
        """Each region's cases against those expected, its cluster (0 if none) and that one's p.

        A plain table keeps all its rows. A long one gives the first row of each region.
        """
        incidence = self.incidence
        if not incidence.is_tallied:
            return incidence.per_region(self.figures)
        own = dict(zip(_FIGURES, incidence.observed, strict=False))
        columns, leads = own | _marked(self.clusters, len(self.data)), incidence.grouping.leads
        table = incidence.keys.assign(**{name: cells[leads] for name, cells in columns.items()})
        return gpd.GeoDataFrame(table, geometry=incidence.outlines, crs=self.data.crs)

    def compare(self, hold: bool) -> dict[str, ScanResult]:
        """Scan with every window that can; with ``hold``, only where that is quick or approved."""
        _ = self.search.plan("circular")
        results: dict[str, ScanResult] = {}
        for done, window in enumerate(WINDOWS):
            try:
                if hold and (run_time := self.search.hold_on(window)):
                    raise DataError(f"It takes {run_time}. Choose that window to start it.")
                with monitored_share(done, len(WINDOWS)):
                    results[window] = self.search.scan(window)
                preview(dict(results))
            except DataError as error:
                notify(f"The {window} window is not compared. {error}")
        return results

    @derived
    def compared(self) -> dict[str, ScanResult]:
        return self.compare(hold=True)

    @derived
    def compared_on_map(self) -> dict[str, ScanResult]:
        return self.compare(hold=True) if self.layer == "windows" else {}

    @derived
    def comparison(self) -> pd.DataFrame:
        """The most likely cluster of each window, laid out like `table`."""
        results = self.compare(hold=False).items()
        return self._described({w: r.clusters[0] for w, r in results if r.clusters}, "window")


def _marked(
    clusters: tuple[Cluster, ...], rows: int, period: IntArray | None = None
) -> dict[str, np.ndarray]:
    """Give each row its best cluster; with its ``period``, only one that lasts through that."""
    number, p_value = np.zeros(rows, np.int64), np.full(rows, np.nan)
    for rank, cluster in reversed(list(enumerate(clusters, start=1))):
        inside = cluster.regions
        if period is not None and cluster.periods is not None:
            inside = inside[np.isin(period[inside], cluster.periods)]
        number[inside], p_value[inside] = rank, cluster.p_value
    return {"cluster": number, "p_value": p_value}
