"""Text on the screen. What comes from data passes through `plain`."""

from collections.abc import Callable, Iterable

from ipywidgets import HTML

from ...figures._writing import plain
from ...models._live import refs
from ...models._model import Model
from .bound import Bound, Values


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
