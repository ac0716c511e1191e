"""How a visitor's kernel is started, and when it is ended if the closing tab did not say so."""

import os
import time
from itertools import count
from pathlib import Path
from typing import Any

from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager

from ._forking import ForkingProvisioner, Template

_MOST_UNSHARED = 3
"""Kernels that start as usual. A template takes seconds to load, which pays only for a class."""
_LONGEST_SOCKET_PATH = 100
_FIRST_LOAD_SECONDS = 600
"""A first page may be slow to connect, when a whole class fetches its scripts at once."""


class VisitorKernels(AsyncMappingKernelManager):
    """Ends a kernel that has had no page for ``cull_idle_timeout`` seconds.

    Jupyter counts from a kernel's last message. It would end one that was preheated long ago while
    its visitor's page loads, or a quiet one at the first gap in the network, and would spare one
    that reports progress to nobody.
    """

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._deadlines: dict[str, float] = {}
        self._started: set[str] = set()
        self._template, self._numbers = Template(), count()

    def pre_start_kernel(self, kernel_name: str | None, kwargs: Any) -> Any:
        kernel, name, id = super().pre_start_kernel(kernel_name, kwargs)
        self._started.add(id)
        spec: Any = kernel.kernel_spec
        if len(self._started) > _MOST_UNSHARED and "kernel_provisioner" not in spec.metadata:
            self._link_by_files(kernel)
            kernel.provisioner = ForkingProvisioner(
                template=self._template, kernel_id=id, kernel_spec=spec, parent=kernel
            )
        return kernel, name, id

    def _link_by_files(self, kernel: Any) -> None:
        """Jupyter picks a kernel's ports long before the kernel takes them.

        When dozens start at once, a connection may get one first, and the server then hangs.
        """
        stem = os.fspath(Path(self.connection_dir, str(next(self._numbers))).absolute())
        if os.name == "posix" and len(os.fsencode(stem)) <= _LONGEST_SOCKET_PATH:
            kernel.transport, kernel.ip, kernel.cache_ports = "ipc", stem, False

    def remove_kernel(self, kernel_id: str) -> Any:
        self._started.discard(kernel_id)
        return super().remove_kernel(kernel_id)

    async def shutdown_all(self, *arguments: Any, **options: Any) -> None:  # type: ignore[override]
        try:
            await super().shutdown_all(*arguments, **options)
        finally:
            self._template.end()

    def start_watching_activity(self, kernel_id: str) -> None:
        """Jupyter would read every message a second time, only to know when to cull."""
        kernel: Any = self.get_kernel(kernel_id)
        kernel.execution_state = "idle"

    def notify_disconnect(self, kernel_id: str) -> None:
        super().notify_disconnect(kernel_id)
        self._deadlines[kernel_id] = time.monotonic() + self.cull_idle_timeout

    async def cull_kernel_if_idle(self, kernel_id: str) -> None:
        self._deadlines = {id: when for id, when in self._deadlines.items() if id in self}
        now = time.monotonic()
        deadline = self._deadlines.setdefault(kernel_id, now + _FIRST_LOAD_SECONDS)
        if now >= deadline and not self.kernel_model(kernel_id)["connections"]:
            await self.shutdown_kernel(kernel_id)
