"""What a tree of widgets has on show: maps and charts, their models, and words."""

from html.parser import HTMLParser
from typing import NamedTuple

from ipywidgets import HTML, Box, Button, Checkbox, DOMWidget, ToggleButton, Widget
from ipywidgets.widgets.widget_description import DescriptionWidget

from ...figures._writing import written
from ...models._model import Model
from .table import Clickable


class Shown(NamedTuple):
    model: Model
    what: object
    """The name of a map, or a listed chart."""


def shown_children(widget: Widget) -> list[Widget]:
    """A user's own layout may have tabs, and other libraries' widgets with text among children."""
    children = getattr(widget, "children", None)
    if not isinstance(children, list | tuple):
        return []
    if (page := getattr(widget, "selected_index", None)) is not None:
        children = children[page : page + 1]
    widgets = [child for child in children if isinstance(child, DOMWidget)]
    return [child for child in widgets if "gw-hidden" not in child._dom_classes]


def shown_figures(widget: Widget, model: Model | None = None) -> list[Shown]:
    """Find the widgets that say what they ``depict``, each with the nearest model above it."""
    model = own if isinstance(own := getattr(widget, "model", None), Model) else model
    if model is not None and (what := getattr(widget, "depicts", None)) is not None:
        return [Shown(model, what)]
    return [found for child in shown_children(widget) for found in shown_figures(child, model)]


def shown_models(widget: Widget) -> list[Model]:
    own = [model] if isinstance(model := getattr(widget, "model", None), Model) else []
    below = [model for child in shown_children(widget) for model in shown_models(child)]
    return list(dict.fromkeys(own + below))


def shown_words(widget: Widget) -> list[list[str]]:
    """Read off tables, text and controls, as lines of cells."""
    if isinstance(widget, Box):
        lines = [line for child in shown_children(widget) for line in shown_words(child)]
        is_a_row = {"gw-row", "gw-control"} & set(widget._dom_classes)
        is_short = all(len(line) == 1 for line in lines)
        return (
            [["   ".join(line[0] for line in lines)]] if is_a_row and is_short and lines else lines
        )
    value, label = getattr(widget, "value", None), getattr(widget, "description", "")
    if isinstance(widget, HTML | Clickable):
        return _lines_of(widget.value)
    if isinstance(widget, Checkbox):
        return [[f"{'☑' if value else '☐'} {label}"]]
    if isinstance(widget, Button | ToggleButton):
        return [[f"[{label}]"]]
    # A slider's number stands in the box beside it.
    if not isinstance(widget, DescriptionWidget) or hasattr(widget, "readout"):
        return [[label]] if label else []
    value = getattr(widget, "label", value)
    return [[f"{label}: {written(value)}" if label else written(value)]]


def _lines_of(html: str) -> list[list[str]]:
    """Give the text of some HTML.

    >>> _lines_of("<b>Fit</b><table><tr><td>a &amp; b</td><td>1</td></tr></table>")
    [['Fit'], ['a & b', '1']]
    """
    reader = _Reader()
    reader.feed(html)
    reader.close()
    lines = [[" ".join(cell.split()) for cell in line] for line in reader.lines]
    return [line if line[-1] else line[:-1] for line in lines if any(line)]


class _Reader(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.lines = [[""]]

    def handle_starttag(self, tag: str, _attributes: object) -> None:
        if tag in ("tr", "div", "p", "br", "li", "caption"):
            self.lines.append([""])

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th"):
            self.lines[-1].append("")
        elif tag in ("i", "small"):
            self.lines[-1][-1] += " "

    def handle_data(self, data: str) -> None:
        self.lines[-1][-1] += data
