"""What every view brings to the page: the style, and a script for keyboards and screen readers."""

from functools import cache
from pathlib import Path

from anywidget import AnyWidget
from ipywidgets import HTML
from traitlets import Instance

from .arrival import is_under_voila

_HERE = Path(__file__).parent


@cache
def _style() -> str:
    """Join the sheets of all views. The common one goes first, and the phone's overrules all."""
    first, last = _HERE / "style.css", _HERE / "phone.css"
    # Voila shows no still pictures, and their rules would slow each change of its page.
    unused = [_HERE / "stills.css"] * is_under_voila()
    between = sorted(set(_HERE.parent.rglob("*.css")) - {first, last, *unused})
    rules = "".join(path.read_text(encoding="utf-8") for path in (first, *between, last))
    return f'<style class="gw-rules">{rules}</style>'


class _Access(AnyWidget):
    """Runs once for the page, and is shown nowhere."""

    _esm = (_HERE / "access.js").read_text(encoding="utf-8")


class StyleSheet(HTML):
    access = Instance(_Access)

    def __init__(self) -> None:
        super().__init__(_style(), _dom_classes=["gw-hidden"])
        self.access = _Access()
