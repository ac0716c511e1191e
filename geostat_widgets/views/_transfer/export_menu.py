"""The menu that takes results away: figures, files, code, and the whole analysis."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import ipywidgets

from ...core._messages import collecting_notices
from ...core._variogram import Variogram
from ...figures._choosing import compose, figure_title
from ...geodata._export import Format, to_bytes
from ...models._errand import Errand
from ...models._keeping import SAVED_NAME, exported, offered_formats, saved_bytes
from ...models._live import Engine, ref
from ...models._model import Model
from .._controls import Button
from .._kit import (
    Block,
    Folds,
    Shown,
    column,
    dispose,
    hint,
    plain,
    row,
    set_class,
    shown_figures,
    text,
)
from .._status import StatusBar
from .code_box import CodeBox
from .download import Downloader
from .figure_options import FigureOptions

_PICTURES = {
    "png": ("image/png", "A picture for slides and documents."),
    "pdf": ("application/pdf", "A drawing for print, whose text stays text."),
    "svg": ("image/svg+xml", "A drawing that can be scaled and edited."),
}
_MORE = "More figures and sizes"
_MORE_TOOLTIP = "Any map or chart, and the width and resolution of all figures."


@dataclass(frozen=True, eq=False)
class _File:
    """Never equal to another, so that a second click downloads again."""

    name: str
    media_type: str
    content: bytes


class _Code(NamedTuple):
    python: str
    gstat: str


class Download(NamedTuple):
    """A file of a whole dashboard. ``prepare`` is called at the click, and gives the slow part."""

    label: str
    tooltip: str
    name: str
    media_type: str
    prepare: Callable[[], Callable[[], bytes]]


class ExportMenu(Block):
    """Offers a model's results, and the maps and charts that are shown within ``charts``."""

    def __init__(
        self,
        model: Model,
        charts: ipywidgets.Widget | None = None,
        *,
        _all_tabs: Sequence[Download] = (),
    ) -> None:
        super().__init__(classes="gw-column gw-menu")
        self.model, self._shown_in, self._all_tabs = model, charts, _all_tabs
        self._engine, self._errand = Engine.of(model), Errand()
        self._errands, outcome = (
            Engine.of(self._errand).scheduler,
            ref(lambda: self._errand.outcome),
        )
        self._watcher = self._errands.watch([outcome.key], self._hand_over)
        self._last = hint("")
        self._toggle = ipywidgets.ToggleButton(
            description="Export",
            tooltip="Download figures and results, copy the code, or save the analysis.",
        )
        self._toggle.observe(lambda change: self._unfold(change.new), "value")
        self._downloader = Downloader(lambda: setattr(self._toggle, "value", False))
        self._popup = column(classes="gw-popup gw-hidden")
        self._python, self._gstat = CodeBox("Python"), CodeBox("The variogram in R's gstat")
        self._options: FigureOptions | None = None
        self._more: Folds | None = None
        self._lasting = (self._last, StatusBar(self._errand), self._python, self._gstat)
        self._owned += self._lasting
        self.children = (self._toggle, self._popup, self._downloader)

    def _unfold(self, opened: bool) -> None:
        """List what there is now, as charts and results come and go."""
        if opened:
            self._more = self._more or Folds({_MORE: (_MORE_TOOLTIP, self._offer_more)})
            kept = (self._more, *self._lasting)
            before = [part for part in self._popup.children if part not in kept]
            self._errands.complain(None)
            if self._watcher.job is None:
                self._errand.task = None
            self._tell("")
            self._show_code(_Code("", ""))
            if self._options is not None:
                self._options.refresh()
            lines = (*self._figures(), self._more, *self._results(), self._whole())
            self._popup.children = (*lines, *self._lasting)
            for part in before:
                dispose(part)
        set_class(self._popup, "gw-hidden", not opened)

    def _results(self) -> list[ipywidgets.Widget]:
        lines = []
        for title, formats in offered_formats(self._engine).items():
            buttons = [
                self._button(kind.title, kind.help, partial(self._result, title, kind))
                for kind in formats
            ]
            lines.append(_line(title, buttons))
        return lines

    def _figures(self) -> list[ipywidgets.Widget]:
        shown = shown_figures(self._shown_in) if self._shown_in else [Shown(self.model, "map")]
        return [
            _line(title, self._picture_buttons(lambda what=what: what))
            for _, what in shown
            if (title := figure_title(self.model, what))
        ]

    def _picture_buttons(self, what: Callable[..., object]) -> list[Button]:
        return [
            self._button(suffix.upper(), tooltip, partial(self._picture, what, suffix))
            for suffix, (_, tooltip) in _PICTURES.items()
        ]

    def _offer_more(self) -> FigureOptions:
        self._options = FigureOptions(
            self.model, lambda what: row(*self._picture_buttons(what), classes="gw-tight")
        )
        return self._options

    def _whole(self) -> ipywidgets.Widget:
        saving = "Download the data and settings as one file, which Open… and gw.load read."
        reporting = "Download one page with the finding, figures, method and code, ready to print."
        buttons = [
            self._button("Report", reporting, self._report),
            self._button("Save tab" if self._all_tabs else "Save analysis", saving, self._saved),
            self._button("Copy as Python", "Show the code that makes this screen.", self._code),
        ]
        if not self._all_tabs:
            return _line("Everything", buttons)
        whole = [self._button(d.label, d.tooltip, partial(_fetched, d)) for d in self._all_tabs]
        return column(_line("This tab", buttons), _line("All tabs", whole))

    def _button(self, label: str, tooltip: str, prepare: Callable[[], Callable[[], Any]]) -> Button:
        """``prepare`` fixes what is wanted at the click, and gives the slow part of the work."""

        def start() -> None:
            self._tell("")
            self._errand.task = prepare()

        return Button(self._errand, label, tooltip, start)

    def _tell(self, html: str) -> None:
        self._last.value = html
        set_class(self._last, "gw-hidden", not html)

    def _name(self, title: str, suffix: str) -> str:
        words = re.findall(r"\w+", f"{self._engine.dataset.name} {title.replace('*', ' star')}")
        return "-".join(words).lower() + suffix

    def _result(self, title: str, kind: Format) -> Callable[[], _File]:
        now, name = self._engine.snapshot(), self._name(title, kind.suffixes[0])
        result = partial(exported, self._engine, now, title, kind)
        return lambda: _File(name, kind.media_type, to_bytes(result(), name))

    def _picture(self, pick: Callable[[], object], suffix: str) -> Callable[[], _File]:
        now, what = self._engine.snapshot(), pick()
        options = self._options.chosen if self._options else {}
        kind, _, title = figure_title(self.model, what).partition(": ")
        name = self._name(f"{title} map" if kind == "Map" else title, f".{suffix}")

        def draw() -> _File:
            from ...figures._printing import render

            figure = compose(self.model, what, now=now, wait=False)
            return _File(name, _PICTURES[suffix][0], render(figure, suffix, **options))

        return draw

    def _report(self) -> Callable[[], _File]:
        def write() -> _File:
            from ...reports._report import html

            return _File(self._name("report", ".html"), "text/html", html(self.model).encode())

        return write

    def _saved(self) -> Callable[[], _File]:
        settings = self.model.settings
        return lambda: _File(SAVED_NAME, "application/zip", saved_bytes(self.model, settings))

    def _code(self) -> Callable[[], _Code]:
        with collecting_notices():
            python = self.model.to_python()
        self._show_code(_Code(python, ""))
        now, fit = self._engine.snapshot(), getattr(type(self.model), "variogram", None)
        return lambda: _Code(python, _gstat_call(fit and now.attempt(fit.cell(self._engine))))

    def _hand_over(self, outcome: _File | _Code | None) -> None:
        if isinstance(outcome, _Code):
            self._show_code(outcome)
        elif outcome is not None:
            self._downloader.deliver(outcome.name, outcome.media_type, outcome.content)
            self._tell(f"{plain(outcome.name)} went to your browser's downloads.")

    def _show_code(self, code: _Code) -> None:
        self._python.value, self._gstat.value = code

    def _release(self) -> None:
        self._errand.close()


def _fetched(download: Download) -> Callable[[], _File]:
    make = download.prepare()
    return lambda: _File(download.name, download.media_type, make())


def _gstat_call(variogram: object) -> str:
    return variogram.to_gstat() if isinstance(variogram, Variogram) else ""


def _line(title: str, buttons: list[Button]) -> ipywidgets.Widget:
    return row(text(plain(title)), row(*buttons, classes="gw-tight"), classes="gw-menu-line")
