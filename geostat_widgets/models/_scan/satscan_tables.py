"""The clusters and their locations under SaTScan's column names, for scripts that read those."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from ...core._arrays import FloatArray
from ...core._scan import Cluster
from ...core._work import spans
from .._live import Part, derived
from .incidence import Incidence
from .limits import Limits
from .searching import Search
from .timing import Timing

_OF_CLUSTERS = """CLUSTER LOC_ID LATITUDE LONGITUDE X Y RADIUS SPAN START_DATE END_DATE NUMBER_LOC
    LLR TEST_STAT P_VALUE RECURR_INT OBSERVED EXPECTED ODE REL_RISK POPULATION GINI_CLUST"""
_OF_LOCATIONS = """LOC_ID CLUSTER P_VALUE RECURR_INT CLU_OBS CLU_EXP CLU_ODE CLU_RR CLU_POP LOC_OBS
    LOC_EXP LOC_ODE LOC_RR LOC_POP LOC_LAT LOC_LONG LOC_X LOC_Y GINI_CLUST"""
_REPEATED = {
    "OBSERVED": "CLU_OBS",
    "EXPECTED": "CLU_EXP",
    "ODE": "CLU_ODE",
    "REL_RISK": "CLU_RR",
    "POPULATION": "CLU_POP",
}


class SatscanTables(Part):
    incidence: Incidence
    timing: Timing
    limits: Limits
    search: Search

    @property
    def _in_degrees(self) -> bool:
        return self.data.crs is not None and self.data.crs.is_geographic

    def _columns(self, names: str) -> list[str]:
        """Keep those that SaTScan writes for such an analysis."""
        absent = "X Y LOC_X LOC_Y" if self._in_degrees else "LATITUDE LONGITUDE LOC_LAT LOC_LONG"
        if not (self.limits.prospective and self.timing.is_over_time):
            absent += " RECURR_INT"
        is_permuted = self.incidence.model == "permutation"
        absent += " LLR REL_RISK CLU_RR LOC_RR" if is_permuted else " TEST_STAT"
        if self._people(None) is None:
            absent += " POPULATION CLU_POP LOC_POP"
        return [name for name in names.split() if name not in absent.split()]

    @derived
    def _identifiers(self) -> np.ndarray:
        return self.incidence.keys.iloc[:, 0].to_numpy()

    def _coordinates(self, xy: FloatArray) -> FloatArray:
        return xy if self.data.crs is None else self.frame.to_crs(xy, self.data.crs)

    def _distance(self, metres: float | None) -> float:
        """SaTScan gives kilometres between degrees, and else the coordinates' own unit."""
        crs = self.data.crs
        unit = 1 if crs is None else crs.axis_info[0].unit_conversion_factor
        return np.nan if metres is None else metres / (1000 if self._in_degrees else unit)

    def _people(self, periods: range | None) -> FloatArray | None:
        """Each region's mean population; in the binomial model, its people in those periods."""
        incidence = self.incidence
        if not incidence.is_tallied:
            return incidence.included.population
        record, calendar = incidence.tally.record, self.timing.calendar
        if record.is_binomial:
            return _during(record.person_time, periods)
        is_known = incidence.tabling.censuses is not None or incidence.population is not None
        if incidence.model != "poisson" or incidence.expected is not None or not is_known:
            return None
        return record.person_time.sum(axis=1) / (np.ptp(calendar.edges) if calendar else 1)

    def _amounts(self, periods: range | None) -> tuple[FloatArray, FloatArray]:
        """Each region's cases and expected cases."""
        if periods is None:
            cases, expected, _ = self.incidence.observed
            return cases[self.incidence.grouping.leads], expected[self.incidence.grouping.leads]
        record = self.incidence.tally.record
        return _during(record.cases, periods), _during(record.expected, periods)

    def _row(self, rank: int, cluster: Cluster) -> dict[str, Any]:
        regions, calendar, at = cluster.regions, self.timing.calendar, self.limits.positions
        is_circle = cluster.centre is not None
        xy = self.incidence.centroids[regions]
        centre = self.limits.centres_xy[cluster.centre] if is_circle else xy.mean(axis=0)
        (x, y), people = self._coordinates(centre[None])[0], self._people(cluster.periods)
        span = max(cdist(at[regions[some]], at[regions]).max() for some in spans(len(regions), 500))
        days = calendar.ends(cluster.periods or range(len(calendar))) if calendar else [None] * 2
        return {
            "CLUSTER": rank,
            "LOC_ID": self._identifiers[regions[np.hypot(*(xy - centre).T).argmin()]],
            **dict.fromkeys(["X", "LONGITUDE"], x),
            **dict.fromkeys(["Y", "LATITUDE"], y),
            "RADIUS": self._distance(cluster.radius),
            "SPAN": self._distance(self.limits.rules(self.search.window).radius(span)),
            "START_DATE": _written(days[0]),
            "END_DATE": _written(days[1]),
            "NUMBER_LOC": len(regions),
            **dict.fromkeys(["LLR", "TEST_STAT"], cluster.llr),
            "P_VALUE": cluster.p_value,
            "RECURR_INT": calendar and calendar.usual_days / cluster.p_value,
            "OBSERVED": cluster.cases,
            "EXPECTED": cluster.expected,
            "ODE": cluster.relative_risk,
            "REL_RISK": cluster.risk_ratio,
            "POPULATION": None if people is None else people[regions].sum(),
            "GINI_CLUST": False,
        }

    @derived
    def satscan_clusters(self) -> pd.DataFrame:
        """SaTScan's cluster information file (.col): a row for each cluster."""
        clusters = self.search.by_region(self.search.window).clusters
        rows = [self._row(rank, cluster) for rank, cluster in enumerate(clusters, start=1)]
        return pd.DataFrame(rows, columns=self._columns(_OF_CLUSTERS))

    @derived
    def satscan_locations(self) -> pd.DataFrame:
        """SaTScan's location information file (.gis): a row for each region of each cluster."""
        clusters, rows = self.search.by_region(self.search.window).clusters, []
        whole = self.satscan_clusters.rename(columns=_REPEATED).to_dict("records")
        x, y = self._coordinates(self.incidence.centroids).T
        total = self.incidence.counted.counts.sum()
        for cluster, shared in zip(clusters, whole, strict=True):
            cases, expected = self._amounts(cluster.periods)
            with np.errstate(invalid="ignore", divide="ignore"):
                ratio = cases / expected
                risk_ratio = ratio * (total - expected) / (total - cases)
            own = {"LOC_ID": self._identifiers, "LOC_OBS": cases, "LOC_EXP": expected}
            own |= {"LOC_ODE": ratio, "LOC_RR": risk_ratio, "LOC_X": x, "LOC_Y": y}
            own |= {"LOC_LAT": y, "LOC_LONG": x}
            if (people := self._people(cluster.periods)) is not None:
                own["LOC_POP"] = people
            rows += [shared | {k: v[region] for k, v in own.items()} for region in cluster.regions]
        return pd.DataFrame(rows, columns=self._columns(_OF_LOCATIONS))


def _during(amounts: FloatArray, periods: range | None) -> FloatArray:
    return (amounts if periods is None else amounts[:, periods.start : periods.stop]).sum(axis=1)


def _written(time: Any) -> Any:
    return f"{time.year}/{time.month}/{time.day}" if isinstance(time, pd.Timestamp) else time
