"""The one place where a model's errors, progress and notices are shown."""

from contextlib import suppress
from typing import Any

from ipywidgets import Button

from ...core._messages import counted
from ...models._model import Model
from .bound import View, set_class
from .writing import plain, text


def notice_list(notices: tuple[str, ...]) -> str:
    """Show the first notice, which unfolds into all."""
    if not notices:
        return ""
    items = "".join(f"<li>{plain(notice)}</li>" for notice in notices)
    return (
        '<details class="gw-notices"><summary title="What was assumed, left out or repaired. '
        f'Click to read all."><b>{counted(len(notices), "notice")}</b> {plain(notices[-1])}'
        f"</summary><ul>{items}</ul></details>"
    )


class StatusBar(View[Model]):
    """Errors, notices, and the progress of long work with its Cancel button."""

    def __init__(self, model: Model) -> None:
        super().__init__(model, classes="gw-row gw-status")
        self._status = self._scheduler.status
        self._errors, self._notices = text(classes="gw-errors"), text(classes="gw-notice-slot")
        self._progress = text()
        self._button = Button()
        self._button.on_click(self._pressed)
        self._lay_out(self._errors, self._progress, self._button, self._notices)
        self._status.observe(self._show)
        self._show()

    def _pressed(self, _button: Button) -> None:
        (self.model.cancel if self._status.busy else self._scheduler.resume)()

    def _show(self, _change: Any = None) -> None:
        status = self._status
        self._errors.value = "".join(f'<p role="alert">{plain(e)}</p>' for e in status.errors)
        self._notices.value = notice_list(status.notices)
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
