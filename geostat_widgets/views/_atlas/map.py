"""The choropleth with its bubbles, and the card of the clicked area."""

import numpy as np
import pandas as pd

from ...core._arrays import FloatArray
from ...core._classes import BOX_GROUPS
from ...figures._colors import ColorScale, key
from ...geodata._tables import as_label
from ...models._atlas import AreaModel, Bubbles, Choropleth
from ...models._variable import Selection
from .._controls import Button
from .._kit import View, facts, row, set_class, text
from .._map import PointLayer
from .class_map import ClassMap, E
from .coloring import BOX_COLORS

_BUBBLES = ColorScale(tuple(f"{color}d8" for color in BOX_COLORS))
_SURE = "95 % interval", ("Wholly below 1", "", "", "Wholly above 1")


class AreaMap(ClassMap[AreaModel]):
    """The choropleth. Over a kriged layer, the chosen parts of the box plot are bubbles."""

    def __init__(self, model: AreaModel) -> None:
        mapped = Choropleth.of(model)
        super().__init__(model, lambda: mapped.shading)
        self._watch(lambda: (mapped.bubbles,), self._show_bubbles, self._bubbles.dim, priority=2)

    def _add_layers(self) -> None:
        self._bubbles = PointLayer(self._map)

    def _show_bubbles(self, bubbles: Bubbles | None) -> None:
        if bubbles is None or not len(bubbles[0]):
            self._bubbles.clear()
            self._map.set_legend("", "bubbles")
            return
        rows, groups, sizes = bubbles
        largest = np.interp(len(self._rows), [300, 5000], [15, 9])
        radii = 0.3 * largest if sizes is None else np.maximum(2, largest * np.sqrt(sizes))
        self._bubbles.show(self._areas.xy[rows], groups, _BUBBLES, radii)
        title, names = _SURE if sizes is None else ("Size of residual", BOX_GROUPS)
        keys = (f"<div>{key(BOX_COLORS[k], 'dot')}{names[k]}</div>" for k in np.unique(groups))
        self._map.set_legend(f"<b>{title}</b>{''.join(keys)}", "bubbles")


class Card(View[E]):
    """Empty until an area is clicked."""

    def __init__(self, model: E) -> None:
        super().__init__(model, classes="gw-column gw-empty gw-area-card")
        self._details, selection = text(classes="gw-scroll"), Selection.of(model)
        close = Button(model, "Close", "Put this card away.", lambda: selection.click(None))
        self._lay_out(self._details, row(close))
        self._watch(lambda: (model.clicked,), lambda at: set_class(self, "gw-empty", at is None))


class AreaCard(Card[AreaModel]):
    """The clicked area's name, its figures on the map, and every attribute."""

    def __init__(self, model: AreaModel) -> None:
        super().__init__(model)
        self._watch(
            lambda: (model.clicked, model.details, Choropleth.of(model).figures), self._show
        )

    def _show(
        self, row: int | None, details: pd.Series | None, figures: dict[str, FloatArray]
    ) -> None:
        if row is not None and details is not None:
            lines: list[tuple[object, object]] = [
                (name, column[row]) for name, column in figures.items() if name not in details
            ]
            # A code is no amount, and gets no thousands separator.
            code = self.model.code_column
            lines += [(k, as_label(v) if k == code else v) for k, v in details.items()]
            self._details.value = facts(lines, details.name)
