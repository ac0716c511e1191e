"""The clusters as tables, and how they stand against maps that have none."""

from typing import Any

import numpy as np

from ...core._arrays import IntArray
from ...core._scan import Cluster, ScanResult
from ...figures._charts import scan_charts
from ...figures._cluster_words import recurrence, recurrence_in_words, risk_in_words
from ...geodata._casework import Calendar
from ...models._regions import Regions
from ...models._scan import Reporting, ScanModel, Search, Timing
from .._chart import ChartView
from .._kit import Table, View, facts, plain, set_class, text
from .map import WINDOW_COLORS, cluster_colors

_FIGURES = [
    ("Regions", "How many regions the cluster has."),
    ("Cases", "The cases within it."),
    ("Expected", "The cases that it would have at the overall rate."),
    ("Rel. risk", "Cases divided by expected cases."),
    ("llr", "The log likelihood ratio: the higher, the less like chance."),
    ("p", "The share of maps with no cluster on which chance does as well."),
]
_RISK_RATIO = "Risk ratio", "The risk within it, divided by the risk at all other places and times."
_RECURRENCE = "Recurrence", "How long it takes chance alone to give such a signal."


def _figures(cluster: Cluster, result: ScanResult, model: ScanModel) -> list[Any]:
    replications = len(result.null_maxima)
    p_value = f"{cluster.p_value:.{max(3, len(str(replications)))}f}" if replications else "…"
    amounts = cluster.cases, cluster.expected, cluster.relative_risk, cluster.llr
    return [len(_regions_in(cluster, model)), *amounts, p_value]


def _dated(
    cluster: Cluster, result: ScanResult, model: ScanModel, calendar: Calendar
) -> dict[tuple[str, str], Any]:
    """Give a cluster's cells by heading. Its time takes the room of the llr."""
    regions, cases, expected, _, _, p_value = zip(
        _FIGURES, _figures(cluster, result, model), strict=True
    )
    days = calendar.words(cluster.periods or range(1)).split(" to ")
    cells = [regions, (("From", "Its first day, or period."), days[0])]
    cells += [(("To", "Its last day, or period."), days[-1])] * (cluster.recurrence is None)
    cells += [cases, expected, (_RISK_RATIO, cluster.risk_ratio), p_value]
    if cluster.recurrence is not None:
        is_tested = len(result.null_maxima)
        cells.append((_RECURRENCE, recurrence(cluster.p_value, calendar) if is_tested else "…"))
    return dict(cells)


def _regions_in(cluster: Cluster, model: ScanModel) -> IntArray:
    """Give one row for each of a cluster's regions."""
    return np.unique(Regions.of(model).places[cluster.regions])


class ClusterTable(View[ScanModel]):
    """A row for each cluster. Click one to see it on the map, with its regions' names."""

    def __init__(self, model: ScanModel) -> None:
        super().__init__(model)
        toggle = self._guarded(Reporting.of(model).toggle)
        self._table = Table(toggle, "Show this cluster on the map.")
        self._names = text(classes="gw-hint gw-names")
        self._lay_out(self._table, self._names)
        regions, search, timing = Regions.of(model), Search.of(model), Timing.of(model)
        self._watch(
            lambda: (
                model.alpha,
                model.selected_cluster,
                regions.names,
                timing.calendar,
                search.shown,
            ),
            self._show,
        )

    def _show(
        self,
        alpha: float,
        rank: int | None,
        names: list[str],
        calendar: Calendar | None,
        result: ScanResult | None,
    ) -> None:
        clusters = () if result is None else result.clusters
        calendar = calendar if clusters and clusters[0].periods else None
        set_class(self, "gw-in-time", calendar is not None)
        rows = [
            _dated(cluster, result, self.model, calendar)
            if calendar
            else dict(zip(_FIGURES, _figures(cluster, result, self.model), strict=True))
            for cluster in clusters
            if result
        ]
        self._table.show(
            [("Cluster", "The most likely cluster comes first."), *(rows[0] if rows else _FIGURES)],
            [[str(k), *cells.values()] for k, cells in enumerate(rows, 1)],
            selected=[] if rank is None else [rank],
            colors=[] if result is None else cluster_colors(result, alpha),
        )
        rank = rank or 0
        side = {"high": "more", "low": "fewer", "both": "other"}[self.model.direction]
        self._names.value = f"No group of regions has {side} cases than expected." * bool(result)
        if result is None or rank >= len(clusters):
            return
        cluster, replications = clusters[rank], len(result.null_maxima)
        words = ", ".join(names[row] for row in _regions_in(cluster, self.model))
        if calendar is not None:
            told = [risk_in_words(cluster, calendar)]
            if replications and cluster.p_value > alpha:
                told.append("That is within chance.")
            elif cluster.recurrence is not None and replications:
                told.append(recurrence_in_words(cluster, calendar, replications))
            words = " ".join([*told, f"It holds {words}."])
        self._names.value = f"<b>Cluster {rank + 1}:</b> {plain(words)}"


class NullChart(ChartView[ScanModel]):
    """The best score of each map that has no cluster, and the score of the selected cluster."""

    def __init__(self, model: ScanModel) -> None:
        super().__init__(model, scan_charts.null, 150)
        self._follow()


class WindowTable(View[ScanModel]):
    """The most likely cluster of each window."""

    def __init__(self, model: ScanModel) -> None:
        super().__init__(model)
        self._table, self._names = Table(), text(classes="gw-hint gw-window-names")
        self._lay_out(self._table, self._names)
        self._watch(lambda: (Regions.of(model).names, Reporting.of(model).compared), self._show)

    def _show(self, names: list[str], compared: dict[str, ScanResult]) -> None:
        tops = {window: scan.clusters[0] for window, scan in compared.items() if scan.clusters}
        self._table.show(
            ["Window", *_FIGURES],
            [
                [window.title(), *_figures(top, compared[window], self.model)]
                for window, top in tops.items()
            ],
            colors=[WINDOW_COLORS[window] for window in tops],
        )
        self._names.value = facts(
            (window.title(), ", ".join(names[row] for row in _regions_in(top, self.model)))
            for window, top in tops.items()
        )


class WindowChart(ChartView[ScanModel]):
    """What chance alone scores with each window: the freer the shape, the more."""

    def __init__(self, model: ScanModel) -> None:
        super().__init__(model, scan_charts.windows, 130)
        self._follow()
