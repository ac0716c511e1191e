"""Kernels that are forked from one template: they start sooner, and share its memory."""

import asyncio
import os
import subprocess
import sys
import threading
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from jupyter_client.provisioning import LocalProvisioner
from traitlets import Instance

from . import _template

CAN_FORK = sys.platform == "linux"
"""Elsewhere there is no fork, or the system's libraries do not survive one."""
_LAUNCHER = ["-m", "ipykernel_launcher"]


def kernel_arguments(command: list[str]) -> list[str] | None:
    """Give what follows the launcher in a kernel's command, if a fork can stand in for it."""
    own = [word for word in command if word != "-Xfrozen_modules=off"]
    is_ours = CAN_FORK and own[:3] == [sys.executable, *_LAUNCHER]
    return own[3:] if is_ours else None


class Template:
    """The server's end. The process starts with the first order."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._running: tuple[subprocess.Popen[bytes], Connection] | None = None
        self._failed = False

    def fork(self, order: _template.Order) -> int | None:
        """Wait for a new kernel's process id. Once the template has failed, give None."""
        with self._lock:
            if self._failed:
                return None
            try:
                _, link = self._running = self._running or _start()
                link.send(tuple(order))
                return link.recv()
            except (EOFError, OSError):
                self._failed = True
                return None

    def end(self) -> None:
        self._failed = True
        if self._running is not None:
            self._running[0].kill()
            self._running[0].wait()


def _start() -> tuple["subprocess.Popen[bytes]", Connection]:
    ours, theirs = Pipe()
    with theirs:
        command = [sys.executable, "-P", "-m", _template.__name__, str(theirs.fileno())]
        # In a session of its own, Ctrl-C reaches only the server, which ends things in order.
        process = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, pass_fds=[theirs.fileno()], start_new_session=True
        )
    return process, ours


class _Forked:
    """What Jupyter asks of a `Popen`, for a process that is not the server's child."""

    stdin = stdout = stderr = None

    def __init__(self, pid: int) -> None:
        self.pid, self._ended = pid, False

    def poll(self) -> int | None:
        self.send_signal(0)
        return 0 if self._ended else None

    def wait(self) -> int:
        """Jupyter calls this only once `poll` has told of the end."""
        return 0

    def send_signal(self, number: int) -> None:
        try:
            if not self._ended:
                os.kill(self.pid, number)
        except OSError:
            self._ended = True


class ForkingProvisioner(LocalProvisioner):
    """Forks a kernel where it can, and else starts it as usual."""

    template = Instance(Template)
    process: Any
    pid: Any
    pgid: Any

    async def launch_kernel(self, cmd: list[str], **options: Any) -> Any:
        if (arguments := kernel_arguments(cmd)) is not None:
            folder = str(options.get("cwd") or Path.cwd())
            order = _template.Order(arguments, dict(options.get("env") or os.environ), folder)
            if pid := await asyncio.to_thread(self.template.fork, order):
                self.process, self.pid, self.pgid = _Forked(pid), pid, pid
                return self.connection_info
        return await super().launch_kernel(cmd, **options)
