"""The scan model as users see it."""

from collections.abc import Mapping
from typing import Any, ClassVar

import geopandas as gpd
import numpy as np
import pandas as pd

from ...core._arrays import FloatArray
from ...core._messages import DataError, notify
from ...core._scan import WINDOWS, Cluster, ScanResult
from ...core._work import monitored_share
from .._live.derived import derived, upstream
from .._settings import Choice, Number
from .searching import SearchState

_FIGURES = ("cases", "expected", "relative_risk", "llr", "p_value")
_SCANS = tuple(f"_{window}_scan" for window in WINDOWS)


class ScanModel(SearchState):
    """Groups of neighbouring regions that have more cases than chance would give.

    ``data`` is anything that `read` takes, with a polygon or a point for each region. Any setting
    can be given as a keyword.

    >>> import geostat_widgets as gw
    >>> model = ScanModel(gw.datasets.nc_sids(), "SID74", population="BIR74", max_regions=10)
    >>> model.table.loc[1, "names"]
    'Northampton, Hertford, Halifax, Bertie'
    """

    layer = Choice(("clusters", "ratio", "windows"), "clusters", help="What the map shows.")
    selected_cluster = Number(
        least=0, whole=True, help="The position of the clicked cluster; 0 is the most likely."
    )

    _noticed = ("run_time",)
    _exports: ClassVar[Mapping[str, str]] = {
        "Regions": "regions",
        "Clusters": "table",
        "Null distribution": "_null_table",
        "Window comparison": "comparison",
    }

    def __init__(self, data: Any, cases: Any = None, **settings: Any) -> None:
        super().__init__(data, **settings, **({} if cases is None else {"cases": cases}))
        # After a wrong guess the panel must still open, so that other columns can be chosen.
        if not self._guesses:
            _ = self._cases

    def _follow(self, changed: set[str]) -> dict[str, Any]:
        follow = super()._follow(changed)
        if changed & (upstream(self, "result") - {"replications", "executor"}):
            follow["selected_cluster"] = None
        if "selected_cluster" in changed and self.selected_cluster is not None:
            follow["layer"] = "clusters" if self.layer == "windows" else self.layer
        if "expected" in changed and self.expected is not None:
            follow["model"] = "poisson"
        return follow

    @derived("result")
    def clusters(self) -> tuple[Cluster, ...]:
        """The most likely cluster, then the secondary ones. Regions are row positions."""
        return self.result.clusters

    @derived("result")
    def null_maxima(self) -> FloatArray:
        """The greatest log likelihood ratio of each map that has no cluster."""
        return self.result.null_maxima

    @derived("null_maxima")
    def _null_table(self) -> pd.DataFrame:
        return pd.DataFrame({"llr": self.null_maxima})

    def _described(self, clusters: Mapping[Any, Cluster], title: str) -> pd.DataFrame:
        found = clusters.values()
        columns = {
            "regions": np.array([len(cluster.regions) for cluster in found], np.int64),
            **{name: np.array([getattr(c, name) for c in found], float) for name in _FIGURES},
            "names": [", ".join(self._names[row] for row in c.regions) for c in found],
        }
        return pd.DataFrame(columns, pd.Index(list(clusters), name=title))

    @derived("result", "_names")
    def table(self) -> pd.DataFrame:
        """A row for each cluster, numbered from 1, with its size, figures and regions' names."""
        return self._described(dict(enumerate(self.result.clusters, start=1)), "cluster")

    @derived("_cases")
    def _observed(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Each row's cases, expected cases and their ratio; NaN if it takes no part."""
        regions, cases = self._regions, self._cases.counts
        expected = regions.expected * cases.sum() / regions.expected.sum()
        with np.errstate(invalid="ignore"):
            columns = cases, expected, cases / expected
        cases, expected, ratio = (regions.spread(column, len(self.data)) for column in columns)
        return cases, expected, ratio

    @derived("result", "_observed", "_names")
    def regions(self) -> gpd.GeoDataFrame:
        """Each row's cases against those expected, its cluster (0 if none) and that one's p."""
        number, p_value = np.zeros(len(self.data), np.int64), np.full(len(self.data), np.nan)
        for rank, cluster in enumerate(self.result.clusters, start=1):
            number[cluster.regions], p_value[cluster.regions] = rank, cluster.p_value
        own = dict(zip(_FIGURES, self._observed, strict=False))
        return self._per_region({**own, "cluster": number, "p_value": p_value})

    def _compare(self, hold: bool) -> dict[str, ScanResult]:
        """Scan with every window that can; with ``hold``, only where that is quick or approved."""
        _ = self._circular_plan
        results: dict[str, ScanResult] = {}
        for done, window in enumerate(WINDOWS):
            try:
                if hold and self._is_held(window):
                    run_time = getattr(self, f"_{window}_plan").run_time
                    raise DataError(f"It takes {run_time}. Choose that window to start it.")
                with monitored_share(done, len(WINDOWS)):
                    results[window] = getattr(self, f"_{window}_scan")
                self._preview(dict(results))
            except DataError as error:
                notify(f"The {window} window is not compared. {error}")
        return results

    @derived(*_SCANS, "_approved")
    def _compared(self) -> dict[str, ScanResult]:
        return self._compare(hold=True)

    @derived("_compared", "layer")
    def _compared_on_map(self) -> dict[str, ScanResult]:
        return self._compare(hold=True) if self.layer == "windows" else {}

    @derived(*_SCANS, "_names")
    def comparison(self) -> pd.DataFrame:
        """The most likely cluster of each window, laid out like `table`."""
        results = self._compare(hold=False).items()
        return self._described({w: r.clusters[0] for w, r in results if r.clusters}, "window")
