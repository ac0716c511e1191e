"""Text on the screen. What comes from data passes through `plain`."""

from collections.abc import Callable, Iterable
from html import escape
from numbers import Integral, Real

import pandas as pd
from ipywidgets import HTML

from ...core._messages import number
from ...models._live import refs
from ...models._model import Model
from .bound import Bound, Values


def written(value: object, digits: int = 4) -> str:
    """Write any cell of a table for people.

    >>> written(0.123456), written(2005), written(None), written(pd.Timestamp("2005-01-31"))
    ('0.1235', '2005', '–', '2005-01-31')
    """
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Integral):
        return f"{value:,}" if abs(int(value)) >= 10_000 else str(value)
    if isinstance(value, Real):
        return number(float(value), digits)
    if isinstance(value, pd.Timestamp):
        return str(value).removesuffix(" 00:00:00")
    return str(value)


def plain(value: object, digits: int = 4) -> str:
    """Write a value as HTML in which it stays text."""
    # JupyterLab would typeset what stands between two dollar signs.
    return escape(written(value, digits)).replace("$", "<span>$</span>")


def facts(pairs: Iterable[tuple[object, object]], title: object = None) -> str:
    """Write names and values as a small HTML list."""
    items = "".join(f"<i>{plain(name)}</i><span>{plain(value)}</span>" for name, value in pairs)
    heading = "" if title is None else f"<b>{plain(title)}</b>"
    return f'{heading}<div class="gw-facts">{items}</div>'


def text(html: str = "", classes: str = "") -> HTML:
    return HTML(html, _dom_classes=["gw-text", *classes.split()])


def hint(html: str) -> HTML:
    """Make a quiet line that says what can be done here."""
    return text(html, "gw-hint")


class Readout(Bound[Model]):
    """HTML that ``write`` makes from the settings and results that ``pick`` lists."""

    def __init__(
        self,
        pick: Callable[[], tuple[*Values]],
        write: Callable[[*Values], str],
        *,
        classes: str = "",
        priority: int = 1,
    ) -> None:
        super().__init__(refs(pick)[0].engine.face, classes=f"gw-column {classes}")
        self.children = (html := text(),)
        self._watch(pick, lambda *values: setattr(html, "value", write(*values)), priority=priority)
