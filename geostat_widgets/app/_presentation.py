"""What an author decides about a dashboard: its words, and what visitors cannot use."""

from collections.abc import Callable, Iterable
from typing import Any

from ipywidgets import HTML, Widget

from ..core._arrays import as_choice
from ..panels._panel import Panel
from ..views._controls import Button, Control
from ..views._kit import Folds, plain, set_class, text
from ..views._rows import RowTable, lock_exclusions
from ._parts import PARTS


def hidden_parts(hide: str | Iterable[str]) -> frozenset[str]:
    names = [hide] if isinstance(hide, str) else hide
    return frozenset(as_choice(name, "hide", tuple(PARTS)) for name in names)


def heading(title: str | None, markdown: str | None) -> HTML:
    """Write the author's words. HTML among them stays text."""
    html = f"<h1>{plain(title)}</h1>" if title else ""
    if markdown:
        import mistune

        html += f"<div>{mistune.create_markdown(escape=True)(markdown)}</div>"
    # Leaving the page would end the visitor's analysis.
    html = html.replace('<a href="', '<a target="_blank" rel="noopener" href="')
    return text(html, "gw-about" if html else "gw-hidden")


def withhold(widget: Widget) -> None:
    """Hide a widget, and ignore what the page says to it, as a visitor can undo mere hiding."""
    set_class(widget, "gw-withheld", True)
    _for_each_within(widget, _deafen)


def withhold_from(panel: Panel[Any], parts: frozenset[str]) -> None:
    """The footer and the map's own switches stay, as they only change what is looked at."""
    places = {name: child for child in panel.children for name in child._dom_classes}
    if "export" in parts:
        withhold(places["gw-export"])
    if "settings" in parts:
        withhold(places["gw-header"])
        main, side = places["gw-body"].children
        _for_each_within(main, _withhold_group)
        _for_each_within(side, _withhold_control)


def _withhold_group(widget: Widget) -> None:
    if type(widget).__name__.endswith("Controls") or "gw-excludes" in widget._dom_classes:
        withhold(widget)
    elif isinstance(widget, RowTable):
        lock_exclusions(widget)


def _withhold_control(widget: Widget) -> None:
    (withhold if isinstance(widget, Control | Button | Folds) else _withhold_group)(widget)


def _for_each_within(widget: Widget, action: Callable[[Widget], None]) -> None:
    """Act on a widget and its children, and on those that are built later."""

    def visit(parts: Iterable[Widget], known: Iterable[Widget] = ()) -> None:
        for part in set(parts) - set(known):
            action(part)
            if part.has_trait("children"):
                visit(part.children)
                part.observe(lambda change: visit(change.new, change.old), "children")

    visit([widget])


def _deafen(widget: Widget) -> None:
    def received(message: dict[str, Any]) -> None:
        # A page that loads slowly asks each widget for its state, and waits for all answers.
        if message["content"]["data"].get("method") == "request_state":
            widget.send_state()

    if widget.comm is not None:
        widget.comm.on_msg(received)
