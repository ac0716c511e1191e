"""The map of a scan: its clusters, ratios, periods, replay and windows."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from ...core._arrays import FloatArray
from ...core._scan import Cluster, ScanResult
from ...figures._colors import SELECTED
from ...figures._maps import WINDOW_COLORS as WINDOW_COLORS
from ...figures._maps import cluster_colors as cluster_colors
from ...figures._maps import scan_map
from ...geodata._casework import Calendar
from ...models._scan import (
    Checking,
    Counts,
    Incidence,
    Moment,
    Playing,
    Replay,
    Replayed,
    Reporting,
    ScanModel,
    Search,
    Timing,
)
from .._kit import plain, undimmed
from .._map import LineLayer, MarkerLayer, PointLayer
from .region_map import RegionMap

_LEAST_PIXELS = 40


class ScanMap(RegionMap[ScanModel]):
    """Click a cluster to select it."""

    def __init__(self, model: ScanModel) -> None:
        super().__init__(model)
        map = self._map
        self._dots = PointLayer(map)
        self._borders, self._windows = LineLayer(map), [LineLayer(map) for _ in WINDOW_COLORS]
        self._selection = LineLayer(map, SELECTED, 4)
        self._pins = MarkerLayer(map, on_click=self._guarded(self._pin_clicked))
        self._pinned: Sequence[Any] = ()
        self._result: ScanResult | None = None
        self._compared: dict[str, ScanResult] = {}
        self._observed: tuple[FloatArray, ...] = ()
        self._counts: Counts | None = None
        self._replay: tuple[Replayed, Moment, Calendar] | None = None
        self._zoomed_in = False
        self._follow_regions()
        self._watch(lambda: (Incidence.of(model).observed,), self._show_observed)
        self._watch(lambda: (model.layer, model.alpha), lambda *_: self._paint())
        self._watch(lambda: (Search.of(model).shown,), self._show_result, self._areas.dim)
        self._watch(lambda: (Reporting.of(model).compared_on_map,), self._show_compared)
        playing, timing, replay = Playing.of(model), Timing.of(model), Replay.of(model)
        self._watch(lambda: (playing.on_map,), self._show_counts, undimmed, priority=0)
        self._watch(
            lambda: (playing.moment, timing.calendar, replay.shown), self._show_replay, undimmed
        )
        self._watch(lambda: (Checking.of(model).cautions,), lambda _: None, undimmed, priority=4)
        self._watch(lambda: (model.selected_cluster,), self._show_selection)

    def _show_observed(self, observed: tuple[FloatArray, ...]) -> None:
        self._observed = observed
        if self.model.layer == "ratio":
            self._paint()

    def _show_result(self, result: ScanResult | None) -> None:
        self._result = result
        self._paint()

    def _show_counts(self, counts: Counts | None) -> None:
        self._counts = counts
        if counts is not None:
            self._paint()

    def _show_replay(
        self, moment: Moment | None, calendar: Calendar | None, replayed: Replayed
    ) -> None:
        self._replay = (
            (replayed, moment, calendar) if moment and calendar and replayed.periods else None
        )
        if self._replay is not None:
            self._paint()

    def _show_compared(self, compared: dict[str, ScanResult]) -> None:
        was_close, self._compared = bool(self._compared), compared
        tops = [result.clusters[0].regions for result in compared.values() if result.clusters]
        if tops:
            # From afar, the three outlines would run into one.
            self._map.fit_shapes(self._ground.shapes_of(np.concatenate(tops)), margin=0.2)
        elif was_close:
            self._fit(self.model.excluded)
        if self.model.layer == "windows":
            self._paint()

    @property
    def _clusters(self) -> tuple[Cluster, ...]:
        is_on_map = self.model.layer not in ("windows", "replay")
        return self._result.clusters if self._result and is_on_map else ()

    def _paint(self) -> None:
        model = self.model
        if model.layer == "windows":
            painted = scan_map.windows(self._ground, self._compared)
        elif model.layer == "replay" and self._replay is not None:
            painted = scan_map.replayed(self._ground, *self._replay, model.alpha)
        elif model.layer == "period" and self._counts is not None:
            how = self._counts, self._result, model.alpha
            painted = scan_map.period(self._ground, self._regions.xy, *how)
        else:
            ratio = self._observed[2] if model.layer == "ratio" and self._observed else None
            painted = scan_map.clusters(self._ground, self._result, model.alpha, ratio)
        self._areas.draw(painted.fills)
        self._dots.draw(painted.dots)
        self._borders.draw(painted.borders)
        for layer, lines in zip(self._windows, painted.windows, strict=True):
            layer.draw(lines)
        self._pins.draw(painted.pins)
        self._pinned = painted.pins.labels if painted.pins else ()
        self._paint_selection()
        self._map.set_caption(plain(painted.caption))

    def _show_selection(self, rank: int | None) -> None:
        """Go to a selected cluster that is too small to see, and come back afterwards."""
        self._paint_selection()
        if self._zoomed_in:
            self._zoomed_in = False
            self._fit(self.model.excluded)
        if rank is not None and rank < len(self._clusters):
            shapes = self._ground.shapes_of(self._clusters[rank].regions)
            corners = self._map.to_world(shapely.total_bounds(shapes))
            if np.ptp(corners, axis=0).max() * self._map.canvas.scale < _LEAST_PIXELS:
                self._zoomed_in = True
                self._map.fit_shapes(shapes, margin=0.38)

    def _paint_selection(self) -> None:
        rank = self.model.selected_cluster
        chosen = () if rank is None else self._clusters[rank : rank + 1]
        self._selection.show(self._ground.outlines(cluster.regions for cluster in chosen))

    def _rank_of(self, row: int | None) -> int | None:
        return next((k for k, c in enumerate(self._clusters) if row in c.regions), None)

    def _pin_clicked(self, pin: int) -> None:
        Reporting.of(self.model).toggle(self._pinned[pin] - 1)

    def _clicked(self, row: int | None) -> None:
        Reporting.of(self.model).toggle(self._rank_of(row))

    def _facts(self, row: int) -> list[tuple[str, Any]]:
        names = "Cases", "Expected", "Ratio"
        figures = (
            self._observed if self._counts is None else (self._counts.cases, self._counts.expected)
        )
        lines = [(name, values[row]) for name, values in zip(names, figures, strict=False)]
        rank = self._rank_of(row)
        return lines if rank is None else [*lines, ("Cluster", rank + 1)]
