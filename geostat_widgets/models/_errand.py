"""Work that belongs to no analysis, run by the same scheduler: off-thread, and cancellable."""

from collections.abc import Callable
from typing import Any

from ._live import Part, Setting, derived
from ._model import Dataless


class Running(Part):
    task = Setting[Callable[[], Any] | None](help="The function to run.")

    @derived
    def outcome(self) -> Any:
        return None if self.task is None else self.task()


class Errand(Dataless):
    _parts = (Running,)
    task = Running.task
    outcome = Running.outcome
