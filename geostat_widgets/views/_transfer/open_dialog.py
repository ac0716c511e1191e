"""The way in: a file, pasted text, an example or a saved analysis, seen before it is opened."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

from ...core._messages import Caution, counted
from ...models._opening import Draft, Files, Opening
from .._controls import Button, Dropdown
from .._kit import View, column, notice_lines, plain, row, set_class, text
from .._status import StatusBar, WarningList
from .choices import Choices
from .column_roles import ColumnRoles
from .examples import EXAMPLES
from .paste_box import PasteBox
from .preview import Preview
from .upload import Uploader, uploads_allowed

_WELCOME = (
    "<p><b>Drop a file here</b>, or use one of the three ways above.</p>"
    "<p>A table needs two columns of coordinates, or a code that matches a file of polygons.</p>"
    "<p>CSV and other text tables · Excel and OpenDocument · dBASE · GSLIB · GeoPackage · "
    "GeoParquet · GeoJSON, TopoJSON and Esri JSON · KML and KMZ · shapefile, zipped or all its "
    "files together · SaTScan's or FleXScan's files, together or zipped · a saved analysis</p>"
)


class OpenDialog(View[Opening]):
    """Calls ``on_open`` with a GeoDataFrame and its variable, or with a saved model and None.

    Nothing is handed over until Open is pressed. If ``on_open`` fails, the dialog says why.
    """

    def __init__(
        self,
        on_open: Callable[[Any, Any], object],
        on_cancel: Callable[[], object] | None = None,
        *,
        _all_tabs: bool = False,
    ) -> None:
        opening = Opening()
        super().__init__(opening, classes="gw-column gw-dialog gw-drop-zone")
        self._on_open, self._on_cancel = on_open, on_cancel
        self._all_tabs = _all_tabs
        self._draft: Draft | None = None
        self._pasted = False
        complain = self._scheduler.complain
        self.uploader = Uploader(
            "Choose a file…",
            "Open a file of your own. For a shapefile, choose all its files together.",
            opening.start,
            complain,
        )
        self.uploader.takes_drops = True
        self.paste_box = PasteBox(opening.start, complain)
        self._examples = Dropdown(
            lambda: opening.source,
            "",
            {"or take an example…": None, **EXAMPLES},
            shows=None,
            change=opening.start,
            tooltip="Public data that come with the package.",
        )
        welcome = _WELCOME if uploads_allowed() else "Choose one of the examples."
        self._welcome, self._summary = text(welcome, "gw-welcome"), text(classes="gw-summary")
        self._choices, self._preview = Choices(opening), Preview()
        self._said, self._warnings = text(classes="gw-said"), WarningList(self._action_for)
        self._roles = ColumnRoles(opening)
        self._open = Button(opening, "Open", "Analyse these data.", self._accept, primary=True)
        buttons = [self._open]
        if on_cancel is not None:
            buttons.append(Button(opening, "Cancel", "Leave all as it was.", self._cancel))
        self._work = column(self._choices, self._roles, self._preview, classes="gw-work")
        self._lay_out(
            row(text("<b>Open data</b>"), self.uploader, self.paste_box, self._examples),
            StatusBar(opening),
            self._summary,
            self._warnings,
            self._said,
            self._work,
            self._welcome,
            row(*buttons, classes="gw-dialog-foot"),
        )
        self._watch(lambda: (opening.draft,), self._show, self._dim)
        self._scheduler.settle(1.0)

    def _show(self, draft: Draft | None) -> None:
        self._draft, source = draft, self.model.source
        self._examples.show(source if isinstance(source, str) else None)
        if self._pasted and not Files.of(self.model).is_pasted:
            self.paste_box.clear()
        self._pasted = Files.of(self.model).is_pasted
        self._reveal(self._welcome, draft is None or draft.table is None)
        self._reveal(self._work, draft is not None)
        self._summary.value = "" if draft is None else _summary(draft)
        self._said.value = "" if draft is None else _said(draft)
        for line in (self._summary, self._said):
            self._reveal(line, bool(line.value))
        self._reveal(self._choices, draft is not None and draft.whole is None)
        if draft is not None and draft.whole is None:
            self._choices.show(draft)
        draft = draft or Draft()
        self._warnings.show(self.model, [n for n in draft.notices if isinstance(n, Caution)])
        self._roles.show(draft)
        self._preview.show(draft)
        self._dim(False)

    def _action_for(self, warning: Caution) -> Callable[[], object] | None:
        reading = warning.remedy and warning.remedy.reading
        return partial(self.model.update, **reading) if reading else None

    def _dim(self, stale: bool) -> None:
        for part in (self._summary, self._said, self._preview, self._welcome):
            set_class(part, "gw-stale", stale)
        self._open.widget.disabled = stale or self._draft is None or bool(self._draft.error)

    def _accept(self) -> None:
        # A click can come before the last choice has been worked out.
        draft = self.model.draft
        if draft is None or draft.error:
            return
        self._open.widget.description = "Opening…"
        try:
            if draft.saved is not None:
                self._on_open(draft.whole if self._all_tabs and draft.whole else draft.saved, None)
            else:
                self._on_open(draft.data, self.model.opens_on(draft))
        finally:
            self._open.widget.description = "Open"
        self._forget()

    def _cancel(self) -> None:
        assert self._on_cancel is not None
        self._on_cancel()
        self._forget()

    def _forget(self) -> None:
        if self.comm is not None:
            self.model.start(None)

    def _release(self) -> None:
        super()._release()
        self.model.close()


def _summary(draft: Draft) -> str:
    if draft.table is None:
        return ""
    columns = sum(kind.name != "geometry" for kind in draft.table.dtypes)
    size = f"{counted(len(draft.table), 'row')}, {counted(columns, 'column')}"
    if draft.whole is not None:
        types = (type(model).__name__.removesuffix("Model") for model in draft.whole.models)
        kinds = (re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).capitalize() for name in types)
        return f"<b>A saved analysis</b> · {', '.join(kinds)} · {size}"
    if draft.program is not None:
        return f"<b>An analysis of {draft.program.program}</b> · {size}"
    names = " joined to ".join(plain(side.name) for side in (draft.raw, draft.areas) if side)
    return f"<b>{names}</b> · {size}"


def _said(draft: Draft) -> str:
    error = f'<p class="gw-errors" role="alert">{plain(draft.error)}</p>' if draft.error else ""
    return error + notice_lines(n for n in draft.notices if not isinstance(n, Caution))
