"""Which maps and charts a tree of widgets has on show."""

from typing import NamedTuple

from ipywidgets import Widget

from ...models._model import Model


class Shown(NamedTuple):
    model: Model
    what: object
    """The name of a map, or a listed chart."""


def shown_children(widget: Widget) -> list[Widget]:
    children = getattr(widget, "children", ())
    return [child for child in children if "gw-hidden" not in child._dom_classes]


def shown_figures(widget: Widget, model: Model | None = None) -> list[Shown]:
    """Find the widgets that say what they ``depict``, each with the nearest model above it."""
    model = own if isinstance(own := getattr(widget, "model", None), Model) else model
    if model is not None and (what := getattr(widget, "depicts", None)) is not None:
        return [Shown(model, what)]
    return [found for child in shown_children(widget) for found in shown_figures(child, model)]
