"""Handing a file to the browser."""

from collections.abc import Callable

from .._kit import Scripted, script

_PIECE = 2**20


class Downloader(Scripted):
    """Shows nothing. ``on_dismiss`` is called when the user turns away from the menu around it."""

    _esm = script(__file__, "download.js")

    def __init__(self, on_dismiss: Callable[[], object]) -> None:
        super().__init__(_dom_classes=["gw-hidden"])
        self.on_msg(lambda *_: on_dismiss())

    def deliver(self, name: str, media_type: str, content: bytes) -> None:
        for at in range(0, len(content) or 1, _PIECE):
            last = {"name": name, "type": media_type} if at + _PIECE >= len(content) else {}
            self.send({"first": at == 0, **last}, [content[at : at + _PIECE]])
