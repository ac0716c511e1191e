"""One dashboard for all panels: it holds the data, and offers the panels that suit them."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

from ipywidgets import Box, Button, Dropdown, ToggleButtons, Widget

from .. import datasets
from ..core._messages import DataError
from ..models._live import explain
from ..models._model import Model
from ..models._variable import Selection
from ..panels._panel import Hosted, Panel
from ..views._kit import Styled, plain, row
from ..views._kit import text as html
from ..views._transfer import OpenDialog, UploadBan
from ._catalogue import PANELS, Start
from ._examples import EXAMPLES, Example
from ._gallery import Gallery
from ._presentation import heading, hidden_parts, withhold, withhold_from

_LINKED = ("Areas", "Autocorrelation")
_GALLERY = "All examples…"
_LONGEST_NAME = 16


def explore(
    data: Any = None,
    value: Any = None,
    *,
    title: str | None = None,
    text: str | None = None,
    hide: str | Iterable[str] = (),
    uploads: bool = True,
) -> "Dashboard":
    """Give the dashboard that suits the data; with none, a chooser.

    ``data`` is a model, a saved analysis, or anything that `read` takes. ``value`` names the
    variable to start on. ``title`` and ``text``, in Markdown, stand above the dashboard. ``hide``
    names any of "data", "panels", "settings" and "export". With ``uploads=False`` the kernel takes
    no file and no pasted text from the page until the dashboard is closed.
    """
    return Dashboard(data, value, title=title, text=text, hide=hide, uploads=uploads)


class Dashboard(Styled):
    """The data chooser above one panel at a time. It takes the arguments of `explore`."""

    def __init__(
        self,
        data: Any = None,
        value: Any = None,
        *,
        title: str | None = None,
        text: str | None = None,
        hide: str | Iterable[str] = (),
        uploads: bool = True,
    ) -> None:
        super().__init__(classes="gw-dashboard")
        self._panels: dict[str, Panel[Any]] = {}
        self._start: Start | None = None
        self._name: str | None = None
        # What a visitor can return to: the author's analysis, and the last one brought.
        self._kept: dict[str, Model] = {}
        self._authors: str | None = None
        self._pages: dict[str, Widget] = {}
        self._shown: Widget | None = None
        # The page renders anew all children after one that changed, even the hidden ones.
        self._page_box, self._panel_box = (Box(_dom_classes=["gw-contents"]) for _ in range(2))
        self._owned += [self._page_box, self._panel_box]
        self._ban = None if uploads else UploadBan()
        try:
            self._hidden = hidden_parts(hide)
            if data is None and "data" in self._hidden:
                raise DataError("With the data chooser hidden, a dashboard needs data. Pass some.")
            self._compose_bar(heading(title, text))
            self._show_page("gallery") if data is None else self.load(data, value)
        except BaseException:
            self.close()
            raise
        self._authors = self._name

    def _compose_bar(self, about: Widget) -> None:
        self._chooser = Dropdown(description="Data", tooltip="The data to explore.")
        self._open_button = Button(description="Open…", tooltip="Bring a file, or paste a table.")
        self._tabs = ToggleButtons(_dom_classes=["gw-tab-bar", "gw-panel-tabs"])
        self._message = html(classes="gw-errors gw-message gw-hidden")
        source = row(self._chooser, self._open_button, classes="gw-source")
        self._chooser.observe(self._handler(self._chosen), "value")
        self._tabs.observe(self._handler(lambda change: self.show(change.new)), "value")
        self._open_button.on_click(self._handler(lambda _: self._show_page("dialog")))
        for part, widget in {"data": source, "panels": self._tabs}.items():
            if part in self._hidden:
                withhold(widget)
        if self._ban is not None:
            withhold(self._open_button)
        self._lay_out(about, source, self._tabs, self._message, self._page_box, self._panel_box)

    @property
    def panel(self) -> Panel[Any] | None:
        """The panel last shown."""
        return self._panels.get(self._tabs.value)

    @property
    def model(self) -> Model | None:
        """The model of the panel last shown."""
        return None if self.panel is None else self.panel.model

    def load(self, data: Any, value: Any = None) -> None:
        """Go on to anything that `explore` takes. If that fails, all stays as it was."""
        self._begin(Start.on(data, value))

    def show(self, title: str) -> None:
        """Go to a panel, by the title of its tab."""
        if self._start is None:
            raise DataError("There are no data yet. Load some first.")
        if title not in self._start.titles:
            raise DataError(f"For these data there are the panels {', '.join(self._start.titles)}.")
        if title not in self._panels:
            model = PANELS[title].first_model(self._start.data, self._start.value)
            for other in self._panels.keys() & set(_LINKED) if title in _LINKED else ():
                with suppress(DataError):
                    Selection.of(self._panels[other].model).link(model)
            self._panels[title] = self._build(title, model)
        self._bring_up(self._panels[title])

    def _unique(self, name: str) -> str:
        name = name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"
        taken = {self._authors, _GALLERY, *(example.title for example in EXAMPLES)}
        return f"{name} (2)" if name in taken else name

    def _begin(self, start: Start, name: str | None = None) -> None:
        name = name or (start.name if start.is_example else self._unique(start.name))
        panel = self._build(start.title, start.model)
        if self._name in self._kept and self.model is not None:
            self._kept[self._name] = self.model
        if all(name != example.title for example in EXAMPLES):
            if name not in self._kept:
                self._kept = {n: model for n, model in self._kept.items() if n == self._authors}
            self._kept[name] = start.model
        before, self._panels = list(self._panels.values()), {start.title: panel}
        self._start, self._name = start, name
        with self._quietly(), self._tabs.hold_sync():
            self._tabs.options = start.titles
            self._tabs.tooltips = [PANELS[title].purpose for title in start.titles]
            self._tabs.value = start.title
        self._bring_up(panel)
        for old in before:
            old.close()

    def _build(self, title: str, model: Model) -> Panel[Any]:
        hosted = Hosted(model, lambda preset: self._begin(Start.on(preset, preset=True)))
        panel = PANELS[title].panel(hosted)
        withhold_from(panel, self._hidden)
        return panel

    def _show_page(self, name: str) -> None:
        if name not in self._pages:
            self._pages[name] = (
                Gallery(self._handler(self._take))
                if name == "gallery"
                else OpenDialog(self.load, self._go_back)
            )
            self._pages[name].add_class("gw-sheet")
        self._bring_up(self._pages[name])

    def _go_back(self) -> None:
        self._bring_up(self.panel) if self.panel is not None else self._show_page("gallery")

    def _bring_up(self, shown: Widget) -> None:
        contents = [*self._pages.values(), *self._panels.values()]
        for content in contents:
            self._reveal(content, content is shown)
        self._page_box.children = tuple(self._pages.values())
        self._panel_box.children = tuple(self._panels.values())
        self._reveal(self._tabs, isinstance(shown, Panel))
        self._shown = shown
        self._restore_bar()

    def _restore_bar(self) -> None:
        names = [*self._kept, *(example.title for example in EXAMPLES), _GALLERY]
        in_gallery = self._name is None or self._shown is self._pages.get("gallery")
        with self._quietly(), self._chooser.hold_sync():
            if list(self._chooser.options) != names:
                self._chooser.options = names
            self._chooser.value = _GALLERY if in_gallery else self._name
            for title, panel in self._panels.items():
                if panel is self._shown:
                    self._tabs.value = title

    def _chosen(self, change: Any) -> None:
        if change.new == _GALLERY:
            self._show_page("gallery")
        elif change.new == self._name:
            self._go_back()
        elif change.new in self._kept:
            self._begin(Start.on(self._kept[change.new]), change.new)
        else:
            self._take(next(example for example in EXAMPLES if example.title == change.new))

    def _take(self, example: Example) -> None:
        self.load(getattr(datasets, example.dataset)())

    def _handler(self, action: Callable[[Any], object]) -> Callable[[Any], None]:
        """Wrap what a visitor sets off, so that a failure is shown and changes nothing."""

        def attempt(event: Any) -> None:
            if self._updating:
                return
            message = ""
            self.add_class("gw-working")
            try:
                action(event)
            except Exception as error:
                message = f'<p role="alert">{plain(explain(error))}</p>'
                self._restore_bar()
            self.remove_class("gw-working")
            self._message.value = message
            self._reveal(self._message, bool(message))

        return attempt

    def close(self) -> None:
        """Release the widgets, observers and threads of all panels."""
        if self.comm is not None:
            self._panel_box.children = ()
            while self._panels:
                self._panels.popitem()[1].close()
            if self._ban is not None:
                self._ban.lift()
            super().close()
