"""Where a model's errors, warnings, notices and progress are shown."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import ipywidgets

from ..core._messages import Caution
from ..geodata._origin import digest
from ..models._live import Engine
from ..models._model import Model
from ..models._opening import on_screen
from ._controls import Button
from ._kit import Block, View, dispose, folded_notices, plain, row, set_class, text


class WarningList(Block):
    """Warnings in full. ``action_for`` gives what a remedy's button does, if it can be applied."""

    def __init__(self, action_for: Callable[[Caution], Callable[[], object] | None]) -> None:
        super().__init__(classes="gw-column gw-warnings gw-hidden")
        self._action_for = action_for
        self._lines: dict[str, ipywidgets.Widget] = {}
        self._current: dict[str, Caution] = {}

    def show(self, model: Model, warnings: Sequence[Caution]) -> None:
        # The same words may come with another remedy, so a button looks it up when pressed.
        self._current = {warning: warning for warning in warnings}
        before = self._lines
        self._lines = {w: before.pop(w) if w in before else self._line(model, w) for w in warnings}
        self.children = tuple(self._lines.values())
        set_class(self, "gw-hidden", not warnings)
        for line in before.values():
            dispose(line)

    def _line(self, model: Model, warning: Caution) -> ipywidgets.Widget:
        parts = [text(f'<p role="status"><b>Warning.</b> {plain(on_screen(warning))}</p>')]
        if warning.remedy is not None and self._action_for(warning) is not None:
            apply = partial(self._apply, warning)
            parts.append(Button(model, warning.remedy.label, "Apply this remedy.", apply))
        return row(*parts, classes="gw-warning")

    def _apply(self, words: str) -> None:
        if words in self._current and (action := self._action_for(self._current[words])):
            action()


class StatusBar(View[Model]):
    """Errors, warnings with their remedies, notices, and the progress of long work with Cancel."""

    def __init__(self, model: Model) -> None:
        super().__init__(model, classes="gw-row gw-status")
        self._status = self._scheduler.status
        self._errors, self._notices = text(classes="gw-errors"), text(classes="gw-notice-slot")
        self._warnings, self._progress = WarningList(self._action_for), text()
        self._button = ipywidgets.Button()
        self._button.on_click(self._pressed)
        self._lay_out(self._errors, self._warnings, self._progress, self._button, self._notices)
        self._status.observe(self._show)
        self._show()

    def _pressed(self, _button: ipywidgets.Button) -> None:
        (self.model.cancel if self._status.busy else self._scheduler.resume)()

    def _action_for(self, warning: Caution) -> Callable[[], object] | None:
        has_settings = warning.remedy is not None and warning.remedy.settings
        return partial(Engine.of(self.model).remedy, warning) if has_settings else None

    def _show(self, _change: Any = None) -> None:
        status = self._status
        self._errors.value = "".join(f'<p role="alert">{plain(e)}</p>' for e in status.errors)
        self._warnings.show(self.model, [n for n in status.notices if isinstance(n, Caution)])
        self._notices.value = folded_notices(
            [n for n in status.notices if not isinstance(n, Caution)]
        )
        share = "" if status.progress is None else f' value="{status.progress}"'
        working = f'<progress title="Working"{share}></progress>'
        self._progress.value = working if status.busy else "Cancelled." * status.cancelled
        self._button.description = "Cancel" if status.busy else "Resume"
        self._button.tooltip = "Stop the work." if status.busy else "Take the work up again."
        for widget in (self._errors, self._notices, self._progress):
            set_class(widget, "gw-hidden", not widget.value)
        set_class(self, "gw-failed", bool(status.errors))
        set_class(self._button, "gw-hidden", not (status.busy or status.cancelled))

    def _release(self) -> None:
        super()._release()
        # The garbage collector may close a view before the panel that holds it.
        with suppress(ValueError):
            self._status.unobserve(self._show)


class PanelStatus(StatusBar):
    """Leaves its ``warnings`` for a panel to place. ``open_data`` shows data that are read anew."""

    def __init__(self, model: Model, open_data: Callable[[Any], object]) -> None:
        self._open_data = open_data
        super().__init__(model)
        self.warnings = self._warnings
        self.children = tuple(child for child in self.children if child is not self.warnings)

    def _action_for(self, warning: Caution) -> Callable[[], object] | None:
        again = warning.remedy and warning.remedy.rereading
        # Data that were edited since, or the warning of a further layer, must not be replaced.
        if again and again.digest == digest(self._dataset.as_read):
            return lambda: self._open_data(again.read())
        return super()._action_for(warning)
