"""One request of one view, and the rules for giving it up."""

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Protocol

from ...core._messages import DataError
from ...core._work import Cancelled, monitored
from .snapshot import Cell, Key, Snapshot, same

_GRACE = 0.3
"""Seconds in which the successor of a request may come to wait for work that both need."""


class Stopped(Cancelled):
    """The user pressed Cancel. A result may catch this, and return what it has so far."""


def explain(error: Exception) -> str:
    """Turn an exception into a notice. The traceback of a bug goes to the log."""
    if isinstance(error, DataError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory for these settings. Choose a smaller job."
    logging.getLogger("geostat_widgets").error("Unexpected failure", exc_info=error)
    return f"Unexpected {type(error).__name__}: {error}. Undo the last change to go on."


@dataclass(eq=False)
class Watcher:
    """A standing request: call ``show`` with these results whenever they change."""

    keys: tuple[Key, ...]
    show: Callable[..., object]
    dim: Callable[[bool], object]
    priority: int
    once: bool = False
    paused: bool = False
    outdated: bool = True
    dimmed: bool = False
    job: "Job | None" = None
    shown: list[Any] | None = None
    notices: list[str] = field(default_factory=list)
    error: str | None = None
    follows: set[str] = field(default_factory=set)
    """The settings that its results were found to depend on."""


class Employer(Protocol):
    owner: object
    settings: Callable[[], dict[str, Any]]

    def preview(self, job: "Job", values: list[Any]) -> None: ...
    def accept_partial_result(self) -> None: ...
    def finish(self, job: "Job", complete: bool) -> None: ...


class Job(Snapshot):
    """Computes what a watcher wants, for the settings at the time of its creation."""

    is_watched = True

    def __init__(self, scheduler: Employer, watcher: Watcher, settings: dict[str, Any]) -> None:
        super().__init__(scheduler.owner, settings)
        self.scheduler, self.watcher = scheduler, watcher
        self.created = time.monotonic()
        self.superseded: float | None = None
        self.progress: float | None = None
        self.stopping = self.stopped = self.previewing = False
        self.values: list[Any] = []
        self.error: str | None = None
        self._previewed: object = None

    def run(self) -> None:
        complete = False
        try:
            with monitored(self._checkpoint):
                for key in self.watcher.keys:
                    self.values.append(self.read(key))
            complete = True
        except Cancelled:
            pass
        except Exception as error:
            self.error = explain(error)
        self.scheduler.finish(self, complete)

    def _checkpoint(self, done: float | None) -> None:
        if done is not None:
            self.progress = done
        if self.superseded is not None and not self._still_of_use(self.superseded):
            raise Cancelled
        if self.stopping:
            self.stopping, self.stopped = False, True
            raise Stopped

    def _still_of_use(self, since: float) -> bool:
        """Spare work that the new settings need too, or a drag would restart it for ever."""
        if self.stopping:
            return False
        now = self.scheduler.settings()
        for step in reversed(self.stack):
            if not all(same(self.settings[name], now[name]) for name in step.settings):
                return False
            if step.cell.waiting or time.monotonic() - since < _GRACE:
                return True
        return False

    def on_wait(self, cell: Cell) -> None:
        if self.superseded is not None:
            raise Cancelled
        if (preview := cell.preview) is not None and self.holds(preview):
            self.on_preview(cell, preview.value)

    def on_computed(self) -> None:
        if self.stopped:
            self.stopped = False
            self.scheduler.accept_partial_result()

    def on_preview(self, cell: Cell, value: Any) -> None:
        if self.watcher.keys[len(self.values) :] == (cell,) and value is not self._previewed:
            self._previewed = value
            self.scheduler.preview(self, [*self.values, value])
