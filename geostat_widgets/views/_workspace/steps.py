"""Undo and Redo, by button and by keys."""

from collections.abc import Callable
from typing import Any

from ipywidgets import Button

from ...models._workspace import History
from .._kit import Block, Scripted, script


class _Gestures(Scripted):
    """Reports the keys, and where a drag begins and ends."""

    _esm = script(__file__, "steps.js")


class StepButtons(Block):
    """``attempt`` runs an action, and shows its failure. ``on_release`` follows each drag."""

    def __init__(
        self,
        history: History[Any],
        attempt: Callable[[Callable[[], object]], object],
        on_release: Callable[[], object],
    ) -> None:
        self._history, self._attempt, self._on_release = history, attempt, on_release
        self._undo = Button(description="Undo", _dom_classes=["gw-undo"])
        self._redo = Button(description="Redo", _dom_classes=["gw-redo"])
        self._gestures = _Gestures(_dom_classes=["gw-hidden"])
        super().__init__(
            [self._undo, self._redo, self._gestures], classes="gw-row gw-tight gw-steps"
        )
        self._undo.on_click(lambda _: attempt(history.undo))
        self._redo.on_click(lambda _: attempt(history.redo))
        self._gestures.on_msg(self._told)
        history.offers.observe(self._show)
        self._show()

    def _told(self, _widget: Any, message: dict[str, Any], _buffers: Any) -> None:
        match message.get("did"):
            case "undo":
                self._attempt(self._history.undo)
            case "redo":
                self._attempt(self._history.redo)
            case "press":
                self._history.press()
            case "release":
                self._history.release()
                self._on_release()
            case "move on":
                self._history.move_on()

    def _show(self, _change: Any = None) -> None:
        offers = self._history.offers
        for button, step, keys in (
            (self._undo, offers.undo, "Ctrl+Z"),
            (self._redo, offers.redo, "Ctrl+Shift+Z"),
        ):
            word = button.description
            with button.hold_sync():
                button.disabled = not step
                button.tooltip = (
                    f"{word} {step} ({keys})." if step else f"Nothing to {word.lower()}."
                )
