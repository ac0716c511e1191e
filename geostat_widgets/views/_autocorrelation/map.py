"""The cluster and hot-spot maps, with the neighbours of the clicked area."""

import numpy as np

from ...core._messages import first_few
from ...figures._colors import GREEN
from ...figures._maps import QUADRANT_COLORS as QUADRANT_COLORS
from ...figures._maps import QUIET, Key, Legend
from ...models._autocorrelation import Around, AutocorrelationModel, Mapping
from ...models._variable import Areas
from .._atlas import Card, ClassMap
from .._kit import facts, plain
from .._map import LineLayer

PLAIN = QUIET
_MOST_LINKS, _MOST_WEIGHTED_LINKS = 1000, 30
_MOST_OUTLINED = 40


class AutocorrelationMap(ClassMap[AutocorrelationModel]):
    """Click an area to see its neighbours; drag with Shift down to select several."""

    def __init__(self, model: AutocorrelationModel) -> None:
        mapping = Mapping.of(model)
        super().__init__(model, lambda: mapping.shading)
        self._watch(lambda: (model.clicked, mapping.around), self._show_neighbors)

    def _add_layers(self) -> None:
        self._neighbors, self._links = LineLayer(self._map, GREEN, 3), LineLayer(self._map, GREEN)

    def _show_neighbors(self, clicked: int | None, around: Around) -> None:
        (rows, weights), xy = around, self._areas.xy
        uneven = len(set(weights)) > 1
        most = _MOST_WEIGHTED_LINKS if uneven else _MOST_LINKS
        if clicked is not None and len(rows):
            self._links.join(xy[[clicked]], xy[rows[:most]])
        else:
            self._links.clear()
        outlined = self._polygons and len(rows) <= _MOST_OUTLINED
        self._neighbors.show(self._outlines(rows) if outlined else [])
        some = f"{most} heaviest links" if uneven else f"{most:,} of the links"
        name = "Neighbours" if len(rows) <= most else some
        self._map.explain("neighbors", Legend.of(Key(name, GREEN, "line")) if len(rows) else None)


class NeighborCard(Card[AutocorrelationModel]):
    """The clicked area's value, class and p-value, and who its neighbours are."""

    def __init__(self, model: AutocorrelationModel) -> None:
        super().__init__(model)
        areas, mapping = Areas.of(model), Mapping.of(model)
        self._watch(lambda: (model.clicked, areas.names, mapping.around, mapping.card), self._show)

    def _show(
        self, row: int | None, names: np.ndarray, around: Around, lines: list[tuple[str, object]]
    ) -> None:
        if row is not None:
            listed = f'<p class="gw-hint">{plain(first_few(names[around[0]], 8))}</p>'
            self._details.value = facts(lines, self._title(row)) + listed
