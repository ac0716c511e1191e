"""A server's link between page and kernel, for live controls."""

from typing import Any

from jupyter_server.services.kernels.connection.channels import ZMQChannelsWebsocketConnection

__all__ = ["NoDelayConnection"]


class NoDelayConnection(ZMQChannelsWebsocketConnection):
    """A ``kernel_websocket_connection_class`` that sends each of the kernel's messages at once.

    Otherwise TCP keeps small messages until the browser has acknowledged the one before, and the
    browser waits some 40 ms to do so. A dragged slider pays that at every step.
    """

    def connect(self) -> Any:
        self.websocket_handler.set_nodelay(True)
        return super().connect()
