"""One dashboard for all panels: it holds the data, and offers the panels that suit them."""

import os
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

from ipywidgets import Box, Button, Dropdown, ToggleButtons, Widget

from .. import datasets
from ..core._messages import DataError
from ..core._vocabulary import knows_peers
from ..models._live import explain
from ..models._model import Model
from ..models._workspace import MOST_OPENED, Analysis, Project, Workspace
from ..panels._panel import Hosted, Panel
from ..views._kit import Styled, plain, row
from ..views._kit import text as html
from ..views._transfer import OpenDialog, UploadBan
from ..views._workspace import Locker, StepButtons
from ._catalogue import PANELS
from ._examples import EXAMPLES, Example
from ._gallery import Gallery
from ._presentation import heading, hidden_parts, withhold
from ._projects import check_tab, project_on, same_file, widen
from ._record import Recorder
from ._restoring import Restoring
from ._stage import Stage
from ._whole import Whole

_GALLERY = "All examples…"
_EXAMPLES = {example.title: example for example in EXAMPLES}
_LONGEST_NAME = 16


@knows_peers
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

    ``data`` is a model, a saved analysis, SaTScan's .prm, or anything that `read` takes. ``value``
    names the variable to start on. ``title`` and ``text``, in Markdown, stand above the dashboard.
    ``hide`` names any of "data", "panels", "settings" and "export". With ``uploads=False`` the
    kernel takes no file and no pasted text from the page until the dashboard is closed.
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
        self._workspace = Workspace()
        self._restoring: Restoring | None = None
        self._pages: dict[str, Widget] = {}
        self._shown: Widget | None = None
        # The page renders anew all children after one that changed, even the hidden ones.
        self._page_box = Box(_dom_classes=["gw-contents"])
        self._stage = Stage(self._host, self._keep)
        self._owned += [self._page_box, self._stage]
        self._ban = None if uploads else UploadBan()
        try:
            self._hidden = self._stage.hidden = hidden_parts(hide)
            if data is None and "data" in self._hidden:
                raise DataError("With the data chooser hidden, a dashboard needs data. Pass some.")
            self._whole = Whole(self._workspace, self._stage.note_looks, title)
            self._compose_bar(heading(title, text))
            self._workspace.on_jump = self._go_back
            self._go_back() if data is None else self.load(data, value)
            self._workspace.begin()
            # Restore would let a page set what it has no controls for.
            if "settings" not in self._hidden:
                self._keep_in_browser(title)
            self._workspace.on_change = self._changed
        except BaseException:
            self.close()
            raise

    def _compose_bar(self, about: Widget) -> None:
        self._chooser = Dropdown(description="Data", tooltip="The data to explore.")
        self._open_button = Button(description="Open…", tooltip="Bring a file, or paste a table.")
        self._tabs = ToggleButtons(_dom_classes=["gw-tab-bar", "gw-panel-tabs"])
        self._message = html(classes="gw-errors gw-message gw-hidden")
        source = row(self._chooser, self._open_button, classes="gw-source")
        steps = StepButtons(self._workspace.history, self._attempt, self._released)
        self._chooser.observe(lambda change: self._attempt(self._chosen, change.new), "value")
        self._tabs.observe(lambda change: self._attempt(self._turn_to, change.new), "value")
        self._open_button.on_click(lambda _: self._attempt(self._show_page, "dialog"))
        for part, widget in {"data": source, "settings": steps}.items():
            if part in self._hidden:
                withhold(widget)
        if self._ban is not None:
            withhold(self._open_button)
        self._lay_out(about, source, self._tabs, steps, self._message, self._page_box, self._stage)

    def _keep_in_browser(self, title: str | None) -> None:
        recorder = Recorder(self._workspace.shown, self._hidden)
        locker = Locker(partial(recorder.scope, title), self._restore, self._tell)
        self._restoring = Restoring(self._workspace, recorder, locker, self._stage)
        self.children = (*self.children[:2], locker, *self.children[2:])

    @property
    def panel(self) -> Panel[Any] | None:
        """The panel last shown."""
        if (project := self._workspace.shown) is None:
            return None
        return self._stage.panels.get(project.analyses[project.open])

    @property
    def model(self) -> Model | None:
        """The model of the panel last shown."""
        return None if self.panel is None else self.panel.model

    def load(self, data: Any, value: Any = None) -> None:
        """Go on to anything that `explore` takes. If that fails, all stays as it was."""
        self._begin(project_on(data, value))

    def show(self, title: str) -> None:
        """Go to a panel, by the title of its tab."""
        project = check_tab(self._workspace.shown, title)
        analysis = project.analyses.get(title) or project.newcomer(PANELS[title].first_model)
        with project.apart():
            self._stage.panel_for(title, analysis)
        project.put(title, analysis)
        self._go_back()
        self._workspace.show(project)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the data on show, all its panels' settings, the open tab and the maps' views."""
        self._whole.save(path)

    def export(self, path: str | os.PathLike[str], *, title: str | None = None) -> None:
        """Write one report, as .html, of every panel that was opened on the data on show."""
        self._whole.export(path, title)

    def undo(self) -> None:
        """Take back the last change, if there is one."""
        self._workspace.history.undo()

    def redo(self) -> None:
        """Make the change again that was last taken back."""
        self._workspace.history.redo()

    def _begin(self, project: Project, replaces: Project | None = None) -> None:
        workspace = self._workspace
        if not project.is_bundled:
            project.name = replaces.name if replaces else self._unique(project.name)
        with workspace.step(f"the opening of {project.name}"):
            workspace.add(project)
            self._go_back()
        for old in [other for other in workspace.projects[1:] if not other.is_bundled][
            :-MOST_OPENED
        ]:
            workspace.drop(old)
            self._tell(f"{old.name} has left the Data list, which holds {MOST_OPENED} files.")
        self._restore_bar()

    def _unique(self, name: str) -> str:
        name = name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"
        taken = {_GALLERY, *_EXAMPLES, *(project.name for project in self._workspace.projects)}
        names = (name, *(f"{name} ({number})" for number in range(2, 2 + len(taken))))
        return next(other for other in names if other not in taken)

    def _host(self, model: Model) -> Hosted:
        return Hosted(model, self._open_preset, self._replace_model, self._whole.downloads)

    def _open_preset(self, model: Model) -> None:
        """Data that are read anew, with a remedy, take the place of their first reading."""
        project, shown = project_on(model, preset=True), self._workspace.shown
        is_reread = shown is not None and not shown.is_bundled and same_file(shown, project)
        self._begin(project, shown if is_reread else None)

    def _replace_model(self, model: Model) -> None:
        project = self._workspace.shown
        assert project is not None
        with self._workspace.step("the change of zones"):
            project.put(project.open, Analysis(model, model.data))
            self._go_back()

    def _restore(self, manifest: bytes, pieces: Mapping[str, bytes]) -> bool:
        assert self._restoring is not None
        return self._attempt(self._restoring.restore, manifest, pieces)

    def _changed(self) -> None:
        if (project := self._workspace.shown) is not None and widen(project):
            self._restore_bar()
        self._keep()

    def _keep(self) -> None:
        if self._restoring is not None:
            self._restoring.changed()

    def _released(self) -> None:
        if self._restoring is not None:
            self._restoring.catch_up()

    def _show_page(self, name: str) -> None:
        if name not in self._pages:
            self._pages[name] = (
                Gallery(partial(self._attempt, self._take))
                if name == "gallery"
                else OpenDialog(self.load, self._go_back, _all_tabs=True)
            )
            self._pages[name].add_class("gw-sheet")
        self._bring_up(self._pages[name])

    def _go_back(self) -> None:
        """Show the open panel of the data on show."""
        if (project := self._workspace.shown) is None:
            return self._show_page("gallery")
        with project.apart():
            panel = self._stage.panel_for(project.open, project.analyses[project.open])
        self._bring_up(panel)

    def _bring_up(self, shown: Widget) -> None:
        project, self._shown = self._workspace.shown, shown
        for page in self._pages.values():
            self._reveal(page, page is shown)
        self._page_box.children = tuple(self._pages.values())
        self._restore_bar()
        self._stage.bring_up(shown, project.analyses.values() if project else ())

    def _titles(self) -> list[str]:
        """With the panels hidden, only those that came with the data can be turned to."""
        if (project := self._workspace.shown) is None:
            return []
        return [t for t in project.titles if t in project.analyses or "panels" not in self._hidden]

    def _restore_bar(self) -> None:
        project, titles = self._workspace.shown, self._titles()
        own = [other.name for other in self._workspace.projects if other.name not in _EXAMPLES]
        in_gallery = project is None or self._shown is self._pages.get("gallery")
        with self._quietly(), self._chooser.hold_sync(), self._tabs.hold_sync():
            if list(self._chooser.options) != (names := [*own, *_EXAMPLES, _GALLERY]):
                self._chooser.options = names
            self._chooser.value = _GALLERY if project is None or in_gallery else project.name
            if list(self._tabs.options) != titles:
                self._tabs.options = titles
                self._tabs.tooltips = [PANELS[title].purpose for title in titles]
            self._tabs.value = project and project.open
        has_choice = len(titles) > 1 or "panels" not in self._hidden
        self._reveal(self._tabs, isinstance(self._shown, Panel) and has_choice)

    def _turn_to(self, title: str) -> None:
        if title in self._titles():
            self.show(title)

    def _chosen(self, name: str) -> None:
        if name == _GALLERY:
            self._show_page("gallery")
        elif (project := self._workspace.named(name)) is None:
            self.load(getattr(datasets, _EXAMPLES[name].dataset)())
        elif project is self._workspace.shown:
            self._go_back()
        else:
            with self._workspace.step(f"the turn to {name}"):
                self._workspace.show(project)
                self._go_back()

    def _take(self, example: Example) -> None:
        self._chosen(example.title)

    def _attempt(self, action: Callable[..., object], *arguments: Any) -> bool:
        """Do what a visitor sets off, so that a failure is shown and changes nothing."""
        if self._updating:
            return False
        self._tell("")
        self.add_class("gw-working")
        try:
            action(*arguments)
        except Exception as error:
            self._tell(explain(error))
            self._restore_bar()
            return False
        finally:
            self.remove_class("gw-working")
        return True

    def _tell(self, message: str) -> None:
        self._message.value = message and f'<p role="alert">{plain(message)}</p>'
        self._reveal(self._message, bool(message))

    def close(self) -> None:
        """Release the widgets, observers and threads of all panels."""
        if self.comm is not None:
            if self._restoring is not None:
                self._restoring.close()
            self._workspace.close()
            self._stage.clear()
            if self._ban is not None:
                self._ban.lift()
            super().close()
