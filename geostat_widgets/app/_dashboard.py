"""One dashboard for all panels: it holds the data, and offers the panels that suit them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import geopandas as gpd
from ipywidgets import Button, Dropdown, ToggleButtons, Widget

from .. import datasets
from ..core._messages import DataError
from ..geodata._reading import find_column, read
from ..models._catalogue import public_type
from ..models._live.job import explain
from ..models._model import Model
from ..panels._panel import Panel
from ..views._kit.bound import Styled, dispose
from ..views._kit.layout import row
from ..views._kit.text import plain, text
from ._catalogue import PANELS, Contents
from ._gallery import EXAMPLES, Example, Gallery

_LINKED = ("Areas", "Autocorrelation")
_GALLERY, _OWN = "All examples…", "Your data"


def explore(data: Any = None, value: Any = None) -> "Dashboard":
    """Give the dashboard that suits the data; with none, a chooser.

    ``data`` is a model, or anything that `read` takes. ``value`` names the variable to start on.
    """
    return Dashboard(data, value)


class Dashboard(Styled):
    """The data chooser above one panel at a time. Each panel is built when first opened."""

    def __init__(self, data: Any = None, value: Any = None) -> None:
        super().__init__(classes="gw-dashboard")
        self._data: gpd.GeoDataFrame | None = None
        self._value: Any = None
        self._name: str | None = None
        self._panels: dict[str, Panel] = {}
        self._pages: dict[str, Widget] = {}
        self._updating = False
        self._chooser = Dropdown(description="Data", tooltip="The data to explore.")
        self._open_button = Button(description="Open…", tooltip="Bring a file, or paste a table.")
        self._tabs = ToggleButtons(_dom_classes=["gw-tab-bar", "gw-panel-tabs"])
        self._message = text(classes="gw-errors gw-message gw-hidden")
        self._source = row(self._chooser, self._open_button, classes="gw-source")
        self._chooser.observe(self._handler(self._chosen), "value")
        self._tabs.observe(self._handler(lambda change: self.show(change.new)), "value")
        self._open_button.on_click(self._handler(lambda _: self._show_page("dialog")))
        self._lay_out(self._source, self._tabs, self._message)
        try:
            self._show_page("gallery") if data is None else self.load(data, value)
        except BaseException:
            self.close()
            raise

    @property
    def panel(self) -> Panel | None:
        """The panel last shown."""
        return self._panels.get(self._tabs.value)

    @property
    def model(self) -> Model | None:
        """The model of the panel last shown."""
        return None if self.panel is None else self.panel.model

    def load(self, data: Any, value: Any = None) -> None:
        """Go on to other data, or to a model. If that fails, all stays as it was."""
        model = data if isinstance(data, Model) else None
        table = read(data) if model is None else model.data
        value = None if value is None else find_column(table, value)
        contents, example = Contents.of(table), _example_of(table)
        titles = [title for title, entry in PANELS.items() if entry.suits(contents)]
        if model is not None:
            name = public_type(model).__name__.removesuffix("Model")
            first = next(title for title, entry in PANELS.items() if entry.name == name)
            model.update(**({} if value is None else {"value": value}))
        elif titles:
            usual = example is not None and example.panel in titles and value is None
            first = example.panel if usual else titles[0]  # type: ignore[union-attr]
        else:
            raise DataError("These areas have no column of numbers. Join a table to them.")
        panel = self._build(first, model or PANELS[first].panel._first_model(table, value))
        before, self._panels = list(self._panels.values()), {first: panel}
        self._data, self._value = table, value
        self._name = _OWN if example is None else example.title
        with self._quietly(), self._tabs.hold_sync():
            self._tabs.options = [title for title in PANELS if title in (first, *titles)]
            self._tabs.tooltips = [PANELS[title].purpose for title in self._tabs.options]
        self.show(first)
        for old in before:
            old.close()

    def show(self, title: str) -> None:
        """Go to a panel, by the title of its tab."""
        if title not in self._tabs.options:
            raise DataError(f"For these data there are the panels {', '.join(self._tabs.options)}.")
        if title not in self._panels:
            model = PANELS[title].panel._first_model(self._data, self._value)
            for other in self._panels.keys() & set(_LINKED) if title in _LINKED else ():
                with suppress(DataError):
                    self._panels[other].model.link(model)
            self._panels[title] = self._build(title, model)
        with self._quietly():
            self._tabs.value = title
        self._bring_up(self._panels[title])

    def _build(self, title: str, model: Model) -> Panel:
        panel = PANELS[title].panel(model)
        panel._open_model = self.load
        return panel

    def _show_page(self, name: str) -> None:
        if name not in self._pages:
            self._pages[name] = (
                Gallery(self._handler(self._take)) if name == "gallery" else self._dialog()
            )
            self._pages[name].add_class("gw-sheet")
        self._bring_up(self._pages[name])

    def _dialog(self) -> Widget:
        from ..views._transfer import OpenDialog

        return OpenDialog(self.load, self._go_back)

    def _go_back(self) -> None:
        self._bring_up(self.panel) if self.panel is not None else self._show_page("gallery")

    def _bring_up(self, shown: Widget) -> None:
        contents = [*self._pages.values(), *self._panels.values()]
        # The page draws anew all that follows a changed child, so newcomers go last.
        contents.sort(key=lambda content: (*self.children, content).index(content))
        for content in contents:
            self._reveal(content, content is shown)
        self._lay_out(self._source, self._tabs, self._message, *contents)
        self._reveal(self._tabs, isinstance(shown, Panel))
        self._shown = shown
        self._restore_bar()

    def _restore_bar(self) -> None:
        names = [*([_OWN] if self._name == _OWN else []), *(e.title for e in EXAMPLES), _GALLERY]
        in_gallery = self._shown is self._pages.get("gallery")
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

    @contextmanager
    def _quietly(self) -> Iterator[None]:
        before, self._updating = self._updating, True
        try:
            yield
        finally:
            self._updating = before

    def close(self) -> None:
        """Release the widgets, observers and threads of all panels."""
        while self._panels:
            self._panels.popitem()[1].close()
        if self.comm is not None:
            dispose(self)


def _example_of(data: gpd.GeoDataFrame) -> Example | None:
    return next((e for e in EXAMPLES if e.dataset == data.attrs.get("dataset")), None)
