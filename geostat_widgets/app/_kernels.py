"""When a visitor's kernel is ended, if the closing tab did not say so itself."""

import time
from typing import Any

from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager


class VisitorKernels(AsyncMappingKernelManager):
    """Ends a kernel that has had no page for ``cull_idle_timeout`` seconds.

    Jupyter counts from a kernel's last message. It would end one that was preheated long ago while
    its visitor's page loads, or a quiet one at the first gap in the network, and would spare one
    that reports progress to nobody.
    """

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._alone_since: dict[str, float] = {}

    async def cull_kernel_if_idle(self, kernel_id: str) -> None:
        self._alone_since = {id: since for id, since in self._alone_since.items() if id in self}
        kernel, now = self.kernel_model(kernel_id), time.monotonic()
        if kernel["connections"] or kernel["execution_state"] == "busy":
            self._alone_since.pop(kernel_id, None)
        elif now - self._alone_since.setdefault(kernel_id, now) >= self.cull_idle_timeout:
            await self.shutdown_kernel(kernel_id)
