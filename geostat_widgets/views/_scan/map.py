"""The clusters on the map, the ratios beneath them, or the three windows side by side."""

from typing import Any

import numpy as np
import shapely

from ...core._arrays import FloatArray
from ...core._messages import number
from ...core._scan import Cluster, ScanResult
from ...figures._colors import BLUE, GREEN, INK, ORANGE, SELECTED, ColorScale, key
from ...models._scan import Checking, Incidence, Reporting, ScanModel, Search
from .._kit import undimmed
from .._map import LineLayer, MarkerLayer
from .region_map import PLAIN, RegionMap

WINDOW_COLORS = {"circular": BLUE, "flexible": ORANGE, "annealing": GREEN}
_KINDS = {"Most likely": ORANGE, "Secondary": BLUE, "Not significant": "#e9dfc0"}
_AGREEMENT = {"no window": PLAIN, "one": "#fbf0c4", "two": "#e8cf86", "all three": "#b99a52"}
_MOST_PINS, _LEAST_PIXELS = 30, 40


def kind_of(rank: int, cluster: Cluster, result: ScanResult, alpha: float) -> int:
    """Give a position in `_KINDS`. Before the null maps are in, only the first is marked."""
    stands_out = cluster.p_value <= alpha if len(result.null_maxima) else rank == 0
    return min(rank, 1) if stands_out else 2


def cluster_colors(result: ScanResult, alpha: float) -> list[str]:
    colors = list(_KINDS.values())
    return [colors[kind_of(*ranked, result, alpha)] for ranked in enumerate(result.clusters)]


class ScanMap(RegionMap[ScanModel]):
    """Click a cluster to select it."""

    def __init__(self, model: ScanModel) -> None:
        super().__init__(model)
        map = self._map
        self._borders = LineLayer(map, INK, 2)
        # Each is narrower than the one beneath it, so that a shared border shows all three.
        self._windows = {
            window: LineLayer(map, color, width)
            for (window, color), width in zip(WINDOW_COLORS.items(), (8, 5, 2), strict=True)
        }
        self._selection = LineLayer(map, SELECTED, 4)
        self._pins = MarkerLayer(map, on_click=self._guarded(Reporting.of(model).toggle))
        self._result: ScanResult | None = None
        self._compared: dict[str, ScanResult] = {}
        self._observed: tuple[FloatArray, ...] = ()
        self._zoomed_in = False
        self._watch(lambda: (self._regions.rows, self._regions.standing), self._show_rows)
        self._watch(lambda: (Incidence.of(model).observed,), self._show_observed)
        self._watch(lambda: (model.layer, model.alpha), lambda *_: self._paint())
        self._watch(lambda: (Search.of(model).shown,), self._show_result, self._areas.dim)
        self._watch(lambda: (Reporting.of(model).compared_on_map,), self._show_compared)
        self._watch(lambda: (Checking.of(model).cautions,), lambda _: None, undimmed, priority=4)
        self._watch(lambda: (model.selected_cluster,), self._show_selection)

    def _show_observed(self, observed: tuple[FloatArray, ...]) -> None:
        self._observed = observed
        if self.model.layer == "ratio":
            self._paint()

    def _show_result(self, result: ScanResult | None) -> None:
        self._result = result
        self._paint()

    def _show_compared(self, compared: dict[str, ScanResult]) -> None:
        was_close, self._compared = bool(self._compared), compared
        tops = [result.clusters[0].regions for result in compared.values() if result.clusters]
        if tops:
            # From afar, the three outlines would run into one.
            self._map.fit_shapes(self._shapes[np.concatenate(tops)], margin=0.2)
        elif was_close:
            self._fit(self.model.excluded)
        if self.model.layer == "windows":
            self._paint()

    @property
    def _clusters(self) -> tuple[Cluster, ...]:
        return self._result.clusters if self._result and self.model.layer != "windows" else ()

    def _paint(self) -> None:
        layer, kinds = self.model.layer, np.full(len(self._shapes), len(_KINDS))
        marked = []
        for rank, cluster in enumerate(self._clusters):
            assert self._result is not None
            kinds[cluster.regions] = kind = kind_of(rank, cluster, self._result, self.model.alpha)
            marked += [cluster.regions] if kind < 2 else []
        self._borders.show(self._outlines(marked))
        pinned = marked[:_MOST_PINS]
        self._pins.show(self._inside(pinned), range(1, len(pinned) + 1), [INK] * len(pinned))
        self._paint_windows(self._compared if layer == "windows" else {})
        self._paint_selection()
        if layer == "ratio" and self._observed:
            self._paint_ratios(self._observed[2])
        elif layer != "windows":
            scale = ColorScale.of_classes(_KINDS | {"No cluster": PLAIN}, missing=self._missing)
            self._fill(kinds, scale, "Clusters")
        is_final = self._result is not None and len(self._result.null_maxima)
        none = f"No cluster is significant at p ≤ {number(self.model.alpha)}."
        self._map.set_caption(none if is_final and not marked and layer != "windows" else "")

    def _paint_ratios(self, ratio: FloatArray) -> None:
        raised = ratio[ratio > 0]
        # Ratios near 0 are common where cases are few, and would bleach the high ones.
        reach = max(np.quantile(raised, 0.98) if len(raised) else 2, 1.1)
        missing = "No ratio" if np.isnan(ratio).any() else None
        scale = ColorScale.between(1 / reach, reach, "diverging", transform="log", missing=missing)
        self._fill(ratio, scale, "Cases / expected")

    def _paint_windows(self, compared: dict[str, ScanResult]) -> None:
        agreement, keys = np.zeros(len(self._shapes)), ""
        for window, line in self._windows.items():
            tops = [c.regions for c in compared[window].clusters[:1]] if window in compared else []
            line.show(self._outlines(tops))
            for rows in tops:
                agreement[rows] += 1
                keys += f"<div>{key(WINDOW_COLORS[window], 'line')}{window.title()}</div>"
        self._map.set_legend(keys and f"<b>Most likely cluster</b>{keys}", "0")
        if self.model.layer == "windows":
            scale = ColorScale.of_classes(_AGREEMENT, missing=self._missing)
            self._fill(agreement, scale, "Found by")

    def _show_selection(self, rank: int | None) -> None:
        """Go to a selected cluster that is too small to see, and come back afterwards."""
        self._paint_selection()
        if self._zoomed_in:
            self._zoomed_in = False
            self._fit(self.model.excluded)
        if rank is not None and rank < len(self._clusters):
            shapes = self._shapes[self._clusters[rank].regions]
            corners = self._map.to_world(shapely.total_bounds(shapes))
            if np.ptp(corners, axis=0).max() * self._map.canvas.scale < _LEAST_PIXELS:
                self._zoomed_in = True
                self._map.fit_shapes(shapes, margin=0.38)

    def _paint_selection(self) -> None:
        rank = self.model.selected_cluster
        chosen = () if rank is None else self._clusters[rank : rank + 1]
        self._selection.show(self._outlines(cluster.regions for cluster in chosen))

    def _rank_of(self, row: int | None) -> int | None:
        return next((k for k, c in enumerate(self._clusters) if row in c.regions), None)

    def _clicked(self, row: int | None) -> None:
        Reporting.of(self.model).toggle(self._rank_of(row))

    def _facts(self, row: int) -> list[tuple[str, Any]]:
        names = "Cases", "Expected", "Ratio"
        lines = [(name, values[row]) for name, values in zip(names, self._observed, strict=False)]
        rank = self._rank_of(row)
        return lines if rank is None else [*lines, ("Cluster", rank + 1)]
