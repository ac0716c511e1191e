"""Rows, columns, and the tabs, folds and menus that build their content when first opened."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from ipywidgets import Box, ToggleButton, ToggleButtons, Widget

from .bound import Block, Bound, M, dispose, set_class

T = TypeVar("T")
Page = tuple[str, Callable[[], Widget]]
"""A tooltip, and what builds the content."""


def row(*children: Widget, classes: str = "") -> Box:
    """Put widgets side by side; they wrap where there is no room."""
    return Box(children, _dom_classes=["gw-row", *classes.split()])


def column(*children: Widget, classes: str = "") -> Box:
    return Box(children, _dom_classes=["gw-column", *classes.split()])


class When(Bound[M]):
    """Shows what ``build`` makes of the model, while a setting passes ``test``, or is set."""

    def __init__(
        self,
        model: M,
        pick: Callable[[], T],
        build: Callable[[M], Widget],
        test: Callable[[T], object] = lambda value: value is not None,
    ) -> None:
        super().__init__(model, classes="gw-contents")
        self._build = build
        self._watch(lambda: (pick(),), lambda value: self._show(bool(test(value))))

    def _show(self, wanted: bool) -> None:
        if wanted and not self.children:
            self.children = (self._build(self.model),)
        for child in self.children:
            self._reveal(child, wanted)


class _Pages(Block):
    def __init__(self, bar: Widget, pages: Mapping[str, Page], classes: str) -> None:
        super().__init__([bar], classes=classes)
        self._pages = dict(pages)
        self.built: dict[str, Widget] = {}

    def _open(self, title: str | None) -> None:
        if title is not None and title not in self.built:
            self.built[title] = self._pages[title][1]()
            set_class(self.built[title], "gw-page", True)
        for other, page in self.built.items():
            self._reveal(page, other == title)
        self.children = (self.children[0], *self.built.values())


class Tabs(_Pages):
    """One page at a time. ``bar.value`` is the title of the one shown."""

    def __init__(self, pages: Mapping[str, Page], first: str | None = None) -> None:
        self.bar = ToggleButtons(
            options=list(pages),
            value=first or next(iter(pages)),
            tooltips=[tooltip for tooltip, _ in pages.values()],
            _dom_classes=["gw-tab-bar"],
        )
        super().__init__(self.bar, pages, "gw-column gw-tabs")
        self.bar.observe(self._chosen, "value")
        self._open(self.bar.value)

    def _chosen(self, change: Any) -> None:
        self._open(change.new)

    def show(self, title: str) -> None:
        self.bar.value = title

    def begin_on(self, title: str) -> None:
        """Take another first page. A chart that is first drawn while hidden has no size."""
        self.show(title)
        unseen = [self.built.pop(other) for other in [*self.built] if other != self.bar.value]
        self._open(self.bar.value)
        for page in unseen:
            dispose(page)

    def offer(self, pages: Mapping[str, Page]) -> None:
        """Change which pages there are. The one shown stays, if it can."""
        shown, self._pages = self.bar.value, dict(pages)
        if list(pages) != list(self.bar.options):
            # New options select the first for a moment, which must not build its page.
            self.bar.unobserve(self._chosen, "value")
            with self.bar.hold_sync():
                self.bar.tooltips = [tooltip for tooltip, _ in pages.values()]
                self.bar.options = list(pages)
                self.bar.value = shown if shown in pages else next(iter(pages))
            self.bar.observe(self._chosen, "value")
            self._open(self.bar.value)


class Folds(_Pages):
    """A line of titles, of which at most one is unfolded beneath it."""

    def __init__(self, pages: Mapping[str, Page]) -> None:
        self.buttons = {
            title: ToggleButton(description=title, tooltip=tooltip, _dom_classes=["gw-fold"])
            for title, (tooltip, _) in pages.items()
        }
        super().__init__(row(*self.buttons.values()), pages, "gw-column gw-folds")
        for button in self.buttons.values():
            button.observe(lambda change: self._toggle(change.owner), "value")

    def _toggle(self, toggled: ToggleButton) -> None:
        if toggled.value:
            for button in self.buttons.values():
                button.value = button is toggled
        self._open(next((title for title, b in self.buttons.items() if b.value), None))


class Menu(_Pages):
    """A button that opens one page over the screen. Escape closes it, as does a click elsewhere."""

    def __init__(self, title: str, page: Page) -> None:
        self.button = ToggleButton(description=title, tooltip=page[0])
        popup: Page = page[0], lambda: column(page[1](), classes="gw-popup")
        super().__init__(self.button, {title: popup}, "gw-column gw-menu")
        self.button.observe(lambda change: self._open(title if change.new else None), "value")
