"""Work that belongs to no analysis, run by the same scheduler: off-thread, and cancellable."""

from typing import Any

from ._live.derived import derived
from ._model import Model
from ._settings import Setting


class Dataless(Model):
    """Settings and results that stand on no table."""

    def __init__(self) -> None:
        super().__init__(None)

    def _take(self, data: Any) -> None:
        self._input_notices = []

    def __repr__(self) -> str:
        return f"<{type(self).__name__}>"


class Errand(Dataless):
    task = Setting(help="The function to run.")

    @derived("task")
    def outcome(self) -> Any:
        return None if self.task is None else self.task()
