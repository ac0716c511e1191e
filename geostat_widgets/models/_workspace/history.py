"""Steps to undo and to redo. All that one gesture changes is one step."""

import time
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from traitlets import HasTraits, Unicode

T = TypeVar("T")
_MOST_STEPS = 100
_STRAGGLING_SECONDS = 5.0
"""A slider's last values reach a busy kernel after the news that it was let go."""


@dataclass(frozen=True)
class _Step(Generic[T]):
    label: str
    before: T
    after: T
    sliding: frozenset[str]


class Offers(HasTraits):
    """What Undo and Redo would take back and bring again. Empty if there is nothing."""

    undo, redo = Unicode(), Unicode()


class History(Generic[T]):
    """``put_back`` returns to one of the moments that were recorded."""

    def __init__(self, put_back: Callable[[T], object]) -> None:
        self.offers, self._put_back = Offers(), put_back
        self._done: list[_Step[T]] = []
        self._undone: list[_Step[T]] = []
        self._held = False
        self._open_since: float | None = None
        """When the last step last grew, if it is a drag that still may."""

    def press(self) -> None:
        """Learn that a drag begins."""
        self._held, self._open_since = True, None

    def release(self) -> None:
        self._held = False

    def move_on(self) -> None:
        """Learn that the user has turned to something else, so that no straggler is to come."""
        self._held, self._open_since = False, None

    @property
    def is_dragging(self) -> bool:
        return self._held

    def record(self, label: str, before: T, after: T, sliding: Collection[str] = ()) -> None:
        """``sliding`` names the numbers that changed, if a drag could have changed them."""
        now, step = time.monotonic(), _Step(label, before, after, frozenset(sliding))
        goes_on = False
        if self._open_since is not None:
            last, is_soon = self._done[-1], now - self._open_since < _STRAGGLING_SECONDS
            if goes_on := self._held or (is_soon and not step.sliding.isdisjoint(last.sliding)):
                step = replace(self._done.pop(), after=after, sliding=last.sliding | step.sliding)
        self._done = [*self._done[1 - _MOST_STEPS :], step]
        self._undone, self._open_since = [], now if self._held or goes_on else None
        self._offer()

    def undo(self) -> None:
        if self._done:
            self._put_back(self._done[-1].before)
            self._undone.append(self._done.pop())
        self._close()

    def redo(self) -> None:
        if self._undone:
            self._put_back(self._undone[-1].after)
            self._done.append(self._undone.pop())
        self._close()

    def rewrite(self, edit: Callable[[T], T | None]) -> None:
        """Alter every moment. A step goes if one of its own gives None."""

        def edited(steps: list[_Step[T]]) -> list[_Step[T]]:
            moments = ((step, edit(step.before), edit(step.after)) for step in steps)
            return [
                replace(step, before=before, after=after)
                for step, before, after in moments
                if before is not None and after is not None
            ]

        self._done, self._undone = edited(self._done), edited(self._undone)
        self._close()

    def clear(self) -> None:
        self.rewrite(lambda _: None)

    def _close(self) -> None:
        self._open_since = None
        self._offer()

    def _offer(self) -> None:
        self.offers.undo = self._done[-1].label if self._done else ""
        self.offers.redo = self._undone[-1].label if self._undone else ""
