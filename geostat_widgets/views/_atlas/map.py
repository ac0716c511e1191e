"""The choropleth with its bubbles, and the card of the clicked area."""

import pandas as pd

from ...core._arrays import FloatArray
from ...figures._maps import class_map
from ...geodata._tables import as_label
from ...models._atlas import AreaModel, Bubbles, Choropleth
from ...models._naming import Naming
from ...models._variable import Selection
from .._controls import Button
from .._kit import View, facts, row, set_class, text
from .._map import PointLayer
from .class_map import ClassMap, E


class AreaMap(ClassMap[AreaModel]):
    """The choropleth. Over a kriged layer, the chosen parts of the box plot are bubbles."""

    def __init__(self, model: AreaModel) -> None:
        mapped = Choropleth.of(model)
        super().__init__(model, lambda: mapped.shading)
        self._watch(lambda: (mapped.bubbles,), self._show_bubbles, self._bubbles.dim, priority=2)

    def _add_layers(self) -> None:
        self._bubbles = PointLayer(self._map)

    def _show_bubbles(self, bubbles: Bubbles | None) -> None:
        self._bubbles.draw(class_map.bubbles(bubbles, self._areas.xy, len(self._rows)))


class Card(View[E]):
    """Empty until an area is clicked."""

    def __init__(self, model: E) -> None:
        super().__init__(model, classes="gw-column gw-empty gw-area-card")
        self._details, selection = text(classes="gw-scroll"), Selection.of(model)
        close = Button(model, "Close", "Put this card away.", lambda: selection.click(None))
        self._lay_out(self._details, row(close))
        self._watch(lambda: (model.clicked,), lambda at: set_class(self, "gw-empty", at is None))

    def _title(self, row: int) -> str:
        return Naming.of(self.model).names[row] + " (excluded)" * (row in self.model.excluded)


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
            self._details.value = facts(lines, self._title(row))
