"""The cluster and hot-spot maps, with the neighbours of the clicked area."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core._arrays import FloatArray, IntArray
from ...core._messages import first_few
from ...models._atlas.shading import Shading
from ...models._autocorrelation.local import CLUSTERS, SPOTS
from ...models._autocorrelation.model import AutocorrelationModel
from .._atlas.class_map import ClassMap
from .._atlas.map import Card
from .._colors import GREEN, key
from .._kit.text import facts, plain
from .._map.vectors import LineLayer

HIGH, LOW, PLAIN = "#ca2020", "#2166ac", "#949494"
QUADRANT_COLORS = (HIGH, "#8fc3e6", LOW, "#f5ab6b")
_ISLAND = "#4a3b28"
_BLACK = "#484848"
"""Light enough for the borders to show."""
_MOST_LINKS, _MOST_WEIGHTED_LINKS = 1000, 30
_MOST_OUTLINED = 40


class AutocorrelationMap(ClassMap):
    """Click an area to see its neighbours; drag with Shift down to select several."""

    def __init__(self, model: AutocorrelationModel) -> None:
        super().__init__(model)
        self._watch("clicked _around", self._show_neighbors)

    def _add_layers(self) -> None:
        self._neighbors, self._links = LineLayer(self._map, GREEN, 3), LineLayer(self._map, GREEN)

    def _colors(self, shading: Shading, palette: str) -> Sequence[str]:
        if shading.kind != "named":
            return super()._colors(shading, palette)
        if shading.labels not in (CLUSTERS, SPOTS):
            return _BLACK, "#ffffff"
        marked = QUADRANT_COLORS if shading.labels == CLUSTERS else (HIGH, LOW)
        # Small discs have no rim, and would be lost in white.
        rest = "#fafafa" if self._polygons else PLAIN
        return *marked, rest, *([_ISLAND] if shading.counts[-2] else [])

    def _show_neighbors(self, clicked: int | None, around: tuple[IntArray, FloatArray]) -> None:
        (rows, weights), xy = around, self.model._xy
        uneven = len(set(weights)) > 1
        most = _MOST_WEIGHTED_LINKS if uneven else _MOST_LINKS
        if len(rows):
            self._links.join(xy[[clicked]], xy[rows[:most]])
        else:
            self._links.clear()
        outlined = self._polygons and len(rows) <= _MOST_OUTLINED
        self._neighbors.show(self._outlines(rows) if outlined else [])
        some = f"{most} heaviest links" if uneven else f"{most:,} of the links"
        name = "Neighbours" if len(rows) <= most else some
        self._map.set_legend(f"{key(GREEN, 'line')}{name}" if len(rows) else "", "neighbors")


class NeighborCard(Card):
    """The clicked area's value, class and p-value, and who its neighbours are."""

    def __init__(self, model: AutocorrelationModel) -> None:
        super().__init__(model)
        self._watch("clicked _names _around _card", self._show)

    def _show(
        self,
        row: int | None,
        names: np.ndarray,
        around: tuple[IntArray, FloatArray],
        lines: list[tuple[str, Any]],
    ) -> None:
        if row is not None:
            listed = f'<p class="gw-hint">{plain(first_few(names[around[0]], 8))}</p>'
            self._details.value = facts(lines, names[row]) + listed
