"""What the Export menu folds away: the size of figures, and the figures that are not on show."""

from collections.abc import Callable
from typing import Any

import ipywidgets

from ...figures._choosing import figure_names, figure_title
from ...models._model import Model
from .._kit import Block, row

_MILLIMETRES_AN_INCH = 25.4
_WIDTHS = {
    "to suit the figure": 0,
    "85 mm, one column": 85,
    "130 mm": 130,
    "175 mm, two columns": 175,
    "250 mm, a slide": 250,
}


class FigureOptions(Block):
    """Lasts from one opening of the menu to the next, and so keeps the user's choices."""

    def __init__(
        self, model: Model, buttons: Callable[[Callable[[], str]], ipywidgets.Widget]
    ) -> None:
        super().__init__(classes="gw-column gw-figure-options")
        self._model = model
        self._which = ipywidgets.Dropdown(tooltip="Any map or chart of this analysis.")
        self._width = ipywidgets.Dropdown(
            description="Width", options=_WIDTHS.items(), tooltip="The width of a figure on paper."
        )
        self._dpi = ipywidgets.Dropdown(
            description="Dots per inch",
            options=(150, 300, 600),
            value=300,
            tooltip="Most journals ask for 300.",
        )
        self._title = ipywidgets.Checkbox(
            True,
            description="Title",
            indent=False,
            tooltip="Leave it out if a caption will follow.",
        )
        self._basemap = ipywidgets.Checkbox(
            False, description="Basemap", indent=False, tooltip="Needs the network."
        )
        self.children = (
            row(self._which, buttons(lambda: self._which.value), classes="gw-menu-line"),
            row(self._width, self._dpi),
            row(self._title, self._basemap),
        )
        self.refresh()

    def refresh(self) -> None:
        names, chosen = figure_names(self._model), self._which.value
        self._which.options = [(figure_title(self._model, name), name) for name in names]
        self._which.value = chosen if chosen in names else next(iter(names))
        self._reveal(self._basemap, self._may_fetch_tiles)

    @property
    def _may_fetch_tiles(self) -> bool:
        """An address may have come in a visitor's file, and is not for the server to call."""
        basemap = self._model.basemap
        is_named = basemap != "none" and basemap.replace(".", "_").isidentifier()
        return is_named and self._model.data.crs is not None

    @property
    def chosen(self) -> dict[str, Any]:
        """The options of `render`."""
        return {
            "size": self._width.value / _MILLIMETRES_AN_INCH or None,
            "dpi": self._dpi.value,
            "title": None if self._title.value else "",
            "basemap": self._basemap.value and self._may_fetch_tiles and self._model.basemap,
        }
