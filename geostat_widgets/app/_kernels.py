"""When a visitor's kernel is ended, if the closing tab did not say so itself."""

import time
from typing import Any

from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager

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

    def notify_disconnect(self, kernel_id: str) -> None:
        super().notify_disconnect(kernel_id)
        self._deadlines[kernel_id] = time.monotonic() + self.cull_idle_timeout

    async def cull_kernel_if_idle(self, kernel_id: str) -> None:
        self._deadlines = {id: when for id, when in self._deadlines.items() if id in self}
        now = time.monotonic()
        deadline = self._deadlines.setdefault(kernel_id, now + _FIRST_LOAD_SECONDS)
        if now >= deadline and not self.kernel_model(kernel_id)["connections"]:
            await self.shutdown_kernel(kernel_id)
