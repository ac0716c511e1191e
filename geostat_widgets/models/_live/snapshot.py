"""Results that are computed on demand, once, from a frozen copy of the settings.

A result remembers the inputs that it read. It is reused while they are the same, so a change that
an input absorbs goes no further.
"""

import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

from ...core._messages import DataError, collecting_notices

reader: ContextVar["Snapshot | None"] = ContextVar("reader", default=None)
"""While a result is computed, the snapshot that the parts read in place of the live settings."""


def same(a: object, b: object) -> bool:
    """Compare by identity, or by value for what is immutable."""
    try:
        return a is b or (hash(a) == hash(b) and bool(a == b))
    except TypeError:
        return False


@dataclass(frozen=True)
class Outcome:
    """A value, or the DataError that came instead, with what led to it."""

    value: Any
    inputs: dict["Key", Any]
    notices: tuple[str, ...]


@dataclass(eq=False)
class Cell:
    """Where a model keeps one result."""

    compute: Callable[[], Any]
    lock: threading.Lock = field(default_factory=threading.Lock)
    outcome: Outcome | None = None
    preview: Outcome | None = None
    waiting: set["Snapshot"] = field(default_factory=set)


Key = str | Cell
"""A setting by its name, or a result."""


@dataclass
class Step:
    """A result in the making: what it has read itself, and all the settings behind that."""

    cell: Cell
    inputs: dict[Key, Any] = field(default_factory=dict)
    settings: set[str] = field(default_factory=set)


class Snapshot:
    """A model's settings at one moment, and the results that follow from them."""

    is_watched = False

    def __init__(self, owner: object, settings: Mapping[str, Any]) -> None:
        self.owner, self.settings = owner, settings
        self.settings_read: set[str] = set()
        self.stack: list[Step] = []
        self._done: dict[Cell, tuple[Outcome, set[str]]] = {}
        self._lock = threading.Lock()

    def read(self, key: Key) -> Any:
        value = self.attempt(key)
        if isinstance(value, DataError):
            raise value.with_traceback(None)
        return value

    def attempt(self, key: Key) -> Any:
        """Like `read`, but return a DataError in place of raising it."""
        if isinstance(key, str):
            with self._lock:
                self.settings_read.add(key)
                value, behind = self.settings[key], {key}
        else:
            outcome, behind = self._done.get(key) or self._resolve(key)
            value = outcome.value
        if self.stack:
            self.stack[-1].inputs[key] = value
            self.stack[-1].settings |= behind
        return value

    def catch_up(self, changed: set[str], settings: Mapping[str, Any]) -> bool:
        """Go on with newer settings, unless one that changed has been read already."""
        with self._lock:
            if unaffected := changed.isdisjoint(self.settings_read):
                self.settings = settings
        return unaffected

    def has_ready(self, key: Key) -> bool:
        """Tell whether something can be read without computing anything."""
        if isinstance(key, str) or key in self._done:
            return True
        return (outcome := key.outcome) is not None and all(
            self.has_ready(other) and same(self.attempt(other), value)
            for other, value in outcome.inputs.items()
        )

    def holds(self, outcome: Outcome) -> bool:
        return all(same(self.attempt(key), value) for key, value in outcome.inputs.items())

    def notices(self) -> list[str]:
        """Give the notices of all results read so far, and of their inputs."""
        return [text for outcome, _ in self._done.values() for text in outcome.notices]

    def _resolve(self, cell: Cell) -> tuple[Outcome, set[str]]:
        cell.waiting.add(self)
        try:
            while not cell.lock.acquire(timeout=0.02):
                self.on_wait(cell)
        finally:
            cell.waiting.discard(self)
        self.stack.append(step := Step(cell))
        try:
            if cell.outcome is None or not self.holds(cell.outcome):
                cell.outcome = self._compute(step)
            self._done[cell] = cell.outcome, step.settings
        finally:
            self.stack.pop()
            cell.preview = None
            cell.lock.release()
        return self._done[cell]

    def _compute(self, step: Step) -> Outcome:
        step.inputs.clear()
        with collecting_notices() as notices, reading(self):
            try:
                value = step.cell.compute()
            except DataError as error:
                value = error.with_traceback(None)
        self.on_computed()
        return Outcome(value, step.inputs, tuple(notices))

    def on_wait(self, cell: Cell) -> None:
        """React while another thread computes a result."""

    def on_computed(self) -> None:
        """React to a finished result."""

    def on_preview(self, cell: Cell, value: Any) -> None:
        """React to a rough or partial result."""


@contextmanager
def reading(snapshot: Snapshot | None) -> Iterator[None]:
    token = reader.set(snapshot)
    try:
        yield
    finally:
        reader.reset(token)


def preview(value: Any) -> None:
    """Inside a result: let its views show a rough or partial one meanwhile."""
    if (snapshot := reader.get()) is not None:
        step = snapshot.stack[-1]
        step.cell.preview = Outcome(value, {n: snapshot.settings[n] for n in step.settings}, ())
        snapshot.on_preview(step.cell, value)


def is_watched() -> bool:
    """Inside a result: whether a view asked for it, so that previews are of use."""
    return (snapshot := reader.get()) is not None and snapshot.is_watched
