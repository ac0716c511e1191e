"""Hands the browser the work after each change, and takes it back at Restore."""

import asyncio
import time
from collections.abc import Mapping

from ..models._errand import Errand
from ..models._live import Engine, ref
from ..models._workspace import Workspace
from ..views._workspace import Locker, Record
from ._record import Recorder
from ._stage import Stage

_PAUSE_SECONDS = 0.3


class Restoring:
    """Does nothing until a page is there."""

    def __init__(
        self,
        workspace: Workspace,
        recorder: Recorder,
        locker: Locker,
        stage: Stage,
    ) -> None:
        self._workspace, self._recorder, self._locker = workspace, recorder, locker
        self._stage, self._errand = stage, Errand()
        self._timer: asyncio.TimerHandle | None = None
        self._last_change: float | None = None
        self._is_behind = False
        outcome = ref(lambda: self._errand.outcome)
        Engine.of(self._errand).scheduler.watch([outcome.key], self._hand_over)
        locker.on_ready = self._page_came

    def _page_came(self) -> None:
        if self._last_change is not None:
            self._keep()

    def changed(self) -> None:
        """A lone change is kept at once; a run of them, when it pauses."""
        now, before = time.monotonic(), self._last_change
        self._last_change, self._is_behind = now, True
        self._keep_after(0 if before is None or now - before > _PAUSE_SECONDS else _PAUSE_SECONDS)

    def catch_up(self) -> None:
        """Keep what a drag has changed."""
        if self._is_behind:
            self._keep_after(0)

    def _keep_after(self, seconds: float) -> None:
        self._stop_waiting()
        if self._locker.is_open and not self._workspace.history.is_dragging:
            try:
                self._timer = asyncio.get_running_loop().call_later(seconds, self._keep)
            except RuntimeError:
                self._keep()

    def _keep(self) -> None:
        self._is_behind = False
        if (shown := self._workspace.shown) is not None:
            self._stage.note_looks()
            self._errand.task = self._recorder.prepare(self._workspace.projects, shown)

    def _hand_over(self, record: Record | None) -> None:
        if record is not None:
            self._locker.keep(record, worked=self._workspace.steps > 0)

    def restore(self, manifest: bytes, pieces: Mapping[str, bytes]) -> None:
        workspace = self._workspace
        with workspace.step("Restore"):
            # A panel takes its map's view and its chart as it is built.
            self._stage.clear()
            for project in self._recorder.restored(manifest, pieces):
                workspace.add(project)
            workspace.on_jump()

    def _stop_waiting(self) -> None:
        if self._timer is not None:
            self._timer.cancel()

    def close(self) -> None:
        self._stop_waiting()
        self._errand.close()
