"""Keeps views current: work runs off the kernel's thread, and the newest request wins."""

import asyncio
import math
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from typing import Any

from traitlets import Bool, Float, HasTraits, Tuple

from .holding import curtain
from .job import Job, Watcher, explain
from .memory import return_free_memory
from .snapshot import Key, reading, same

_HEAD_START = 0.06
"""Seconds that a worker has the cores to itself, before another starts beside it."""
_CAN_WAIT = 4
"""The priority from which work starts only once the pictures are computed and painted."""
_DIM_AFTER = 0.25
_PROGRESS_AFTER = 1.0


class Status(HasTraits):
    """What a status bar shows."""

    busy = Bool(False)
    progress = Float(None, allow_none=True)
    cancelled = Bool(False)
    errors = Tuple()
    notices = Tuple()


class Scheduler:
    """Serves a model's watchers. Without an event loop it does so at once, on the same thread.

    Threads exist only while there is work. Watchers are called on the loop's thread alone.
    """

    def __init__(
        self, owner: object, settings: Callable[[], dict[str, Any]], notices: list[str]
    ) -> None:
        self.owner, self.settings, self._input_notices = owner, settings, notices
        self.status = Status()
        self._watchers: list[Watcher] = []
        self._complaint: str | None = None
        self._loops: list[asyncio.AbstractEventLoop] = []
        self._lock = threading.Lock()
        self._queued: list[Job] = []
        self._running: dict[Job, threading.Thread] = {}
        self._dispatcher: threading.Thread | None = None
        self._last_picture = -math.inf
        self._nudge = threading.Event()
        self._mail: deque[Callable[[], None]] = deque()

    def watch(
        self,
        keys: Iterable[Key],
        show: Callable[..., object],
        *,
        dim: Callable[[bool], object] = lambda stale: None,
        priority: int = 1,
        once: bool = False,
        paused: bool = False,
    ) -> Watcher:
        """Call ``show`` with some settings and results, now and whenever they change."""
        watcher = Watcher(tuple(keys), show, dim, priority, once, paused)
        self._watchers.append(watcher)
        self._request([watcher])
        return watcher

    def unwatch(self, watcher: Watcher) -> None:
        self._supersede(watcher)
        if watcher in self._watchers:
            self._watchers.remove(watcher)
        self._refresh_status()

    def pause(self, watcher: Watcher, paused: bool) -> None:
        """Spend nothing on a view while it is hidden."""
        watcher.paused = paused
        if paused:
            self._supersede(watcher)
        elif watcher.outdated and watcher.job is None:
            self._request([watcher])
        self._refresh_status()

    def wake(self, changed: set[str]) -> None:
        if self._complaint and any(not name.startswith("_") for name in changed):
            self.complain(None)
        now = self.settings() if self._watchers else {}
        # What a result depends on shows as it is read, so work under way is asked too.
        self._request(
            [
                watcher
                for watcher in self._watchers
                if changed & watcher.follows
                or (watcher.job and not watcher.job.catch_up(changed, now))
            ]
        )

    def cancel(self) -> None:
        with self._lock:
            for job in [*self._queued, *self._running]:
                job.stopping = True

    def accept_partial_result(self) -> None:
        """Let the other views show what a cancelled computation kept."""
        with self._lock:
            for job in [*self._queued, *self._running]:
                job.stopping = False

    def resume(self) -> None:
        self._request([w for w in self._watchers if w.outdated and w.job is None])

    def complain(self, text: str | None) -> None:
        """Show why an action failed, until the next change."""
        self._complaint = text
        self._refresh_status()

    def settle(self, timeout: float) -> bool:
        """Show results as they come, for at most ``timeout`` seconds; tell whether all came."""
        deadline = time.monotonic() + timeout
        while any(watcher.job for watcher in self._watchers):
            if time.monotonic() > deadline:
                return False
            time.sleep(0.002)
            self._read_mail()
        return True

    def close_if_unwatched(self) -> None:
        if all(watcher.once for watcher in self._watchers):
            self.close()

    def close(self) -> None:
        for watcher in list(self._watchers):
            self.unwatch(watcher)
        self.cancel()
        self._nudge.set()
        with self._lock:
            threads = [*self._running.values(), self._dispatcher]
        # The compiler has no checkpoints, so a thread inside it is left to end by itself.
        deadline = time.monotonic() + 1.0
        for thread in threads:
            if thread is not None and thread is not threading.current_thread():
                thread.join(max(0.0, deadline - time.monotonic()))
        self._mail.clear()
        return_free_memory()

    def _request(self, watchers: Iterable[Watcher]) -> None:
        with suppress(RuntimeError):
            # A kernel may handle widgets on a thread of their own. Results should go there too.
            self._loops = [asyncio.get_running_loop(), *self._loops[-1:]]
        self._loops = [loop for loop in self._loops if not loop.is_closed()]
        jobs: list[Job] = []
        settings: dict[str, Any] = {}
        for watcher in watchers:
            earlier = watcher.job
            self._supersede(watcher)
            watcher.outdated = True
            if watcher.paused:
                continue
            settings = settings or self.settings()
            names = [key for key in watcher.keys if isinstance(key, str)]
            if not watcher.once and len(names) == len(watcher.keys):
                watcher.outdated, watcher.error, watcher.follows = False, None, set(names)
                self._show(watcher, [settings[name] for name in names])
                # A view may have changed a setting in turn.
                settings = {}
            else:
                watcher.job = Job(self, watcher, settings)
                # A picture grows stale from the first change that it misses.
                watcher.job.created = (earlier or watcher.job).created
                jobs.append(watcher.job)
        if not self._loops:
            for job in sorted(jobs, key=lambda job: job.watcher.priority):
                job.run()
        elif jobs:
            with self._lock:
                self._queued = sorted(self._queued + jobs, key=lambda job: job.watcher.priority)
                if self._dispatcher is None:
                    self._dispatcher = _started(self._dispatch)
            self._nudge.set()

    def _supersede(self, watcher: Watcher) -> None:
        job, watcher.job = watcher.job, None
        if job is not None:
            job.superseded = time.monotonic()
            with self._lock:
                if job in self._queued:
                    self._queued.remove(job)

    def _dispatch(self) -> None:
        ticked = time.monotonic()
        while True:
            self._nudge.clear()
            with self._lock:
                if not self._queued and not self._running:
                    self._dispatcher = None
                    return
                job = self._take_next()
                if job is not None:
                    self._running[job] = worker = _started(partial(self._work, job))
            if job is None:
                self._nudge.wait(_HEAD_START)
            else:
                self._give_head_start(worker)
            if time.monotonic() - ticked > 0.1:
                ticked = time.monotonic()
                self._post(self._tick)

    def _take_next(self) -> Job | None:
        """Take the first job off the queue, if its time has come. The caller holds the lock."""
        painting = time.monotonic() - self._last_picture < _HEAD_START
        pictures_first = painting or not all(map(_can_wait, self._running))
        if not self._queued or (pictures_first and _can_wait(self._queued[0])):
            return None
        return self._queued.pop(0)

    def _give_head_start(self, worker: threading.Thread) -> None:
        """Start nothing beside a new worker for a while, unless its work is no longer wanted."""
        deadline = time.monotonic() + _HEAD_START
        while worker.is_alive() and time.monotonic() < deadline:
            worker.join(_HEAD_START / 6)
            with self._lock:
                if any(job.superseded for job, its in self._running.items() if its is worker):
                    return

    def _work(self, job: Job) -> None:
        """Go on to the next jobs within the head start: a thread for each would cost them time."""
        deadline = time.monotonic() + _HEAD_START
        while True:
            job.run()
            with self._lock:
                if time.monotonic() > deadline or (following := self._take_next()) is None:
                    return
                job = following
                self._running[job] = threading.current_thread()

    def finish(self, job: Job, complete: bool) -> None:
        if job.superseded is None:
            self._post(partial(self._deliver, job, complete))
        with self._lock:
            self._running.pop(job, None)
            if not _can_wait(job):
                self._last_picture = time.monotonic()
        self._nudge.set()

    def preview(self, job: Job, values: list[Any]) -> None:
        def show() -> None:
            if job.watcher.job is job:
                job.previewing = True
                self._show(job.watcher, values)

        self._post(show)

    def _post(self, action: Callable[[], None]) -> None:
        self._mail.append(action)
        for loop in self._loops:
            with suppress(RuntimeError):
                loop.call_soon_threadsafe(curtain.pass_through, self._read_mail)
                return
        self._read_mail()

    def _read_mail(self) -> None:
        while self._mail:
            self._mail.popleft()()
            if not self._mail:
                self._refresh_status()

    def _deliver(self, job: Job, complete: bool) -> None:
        watcher = job.watcher
        if watcher.job is not job:
            return
        watcher.job, watcher.error, watcher.notices = None, job.error, job.notices()
        watcher.outdated = not complete and job.error is None
        watcher.follows = job.settings_read | (watcher.follows if watcher.outdated else set())
        if watcher.once:
            self._watchers.remove(watcher)
        if complete:
            self._show(watcher, job.values)
        else:
            self._dim(watcher, True)
        if watcher.once and watcher.error:
            self._complaint = watcher.error

    def _show(self, watcher: Watcher, values: list[Any]) -> None:
        try:
            if watcher.shown is None or not all(map(same, watcher.shown, values)):
                watcher.shown = values
                # With no event loop, a preview is shown from within its computation.
                with reading(None):
                    watcher.show(*values)
        except Exception as error:
            watcher.shown, watcher.error = None, explain(error)
        self._dim(watcher, watcher.error is not None and watcher.job is None)

    def _dim(self, watcher: Watcher, dimmed: bool) -> None:
        if watcher.dimmed != dimmed:
            watcher.dimmed = dimmed
            watcher.dim(dimmed)

    def _tick(self) -> None:
        for watcher in self._watchers:
            job = watcher.job
            if job and not job.previewing and time.monotonic() - job.created > _DIM_AFTER:
                self._dim(watcher, True)

    def _refresh_status(self) -> None:
        active = [watcher for watcher in self._watchers if not watcher.paused]
        jobs = [watcher.job for watcher in active if watcher.job]
        busy = any(time.monotonic() - job.created > _PROGRESS_AFTER for job in jobs)
        with self._lock:
            shares = [job.progress for job in self._running if job.progress is not None]
        errors = [self._complaint, *(watcher.error for watcher in active)]
        notices = [*self._input_notices, *(text for w in active for text in w.notices)]
        with self.status.hold_trait_notifications():
            self.status.busy = busy
            self.status.progress = round(min(shares), 2) if busy and shares else None
            self.status.cancelled = any(w.outdated and w.dimmed and not w.job for w in active)
            self.status.errors = tuple(dict.fromkeys(filter(None, errors)))
            self.status.notices = tuple(dict.fromkeys(notices))


def _can_wait(job: Job) -> bool:
    return job.watcher.priority >= _CAN_WAIT


def _started(target: Callable[[], None]) -> threading.Thread:
    thread = threading.Thread(target=target, name="geostat-job", daemon=True)
    thread.start()
    return thread
