"""The menu of colours, which every panel keeps under its map."""

from collections.abc import Callable

from ipywidgets import Widget

from ..views._kit import M, Menu, column


def color_menu(model: M, *controls: Callable[[M], Widget], title: str = "Colours") -> Menu:
    """Offer what ``controls`` make of the model."""
    tooltip = "How the map is coloured, and how much of the basemap shows through."
    return Menu(title, (tooltip, lambda: column(*(build(model) for build in controls))))
