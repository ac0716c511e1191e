"""A visitor's work, kept in their own browser. The server holds none of it."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple
from uuid import uuid4

from ...core._messages import DataError
from .._kit import Scripted, script
from .._transfer import Reception, uploads_allowed

MOST_PIECES = 49
"""With the manifest, as many files as one upload may hold."""
_MANIFEST = "manifest"
_CHUNK = 2**20


class Record(NamedTuple):
    """A small manifest, and the tables that it refers to by their keys."""

    label: str
    manifest: bytes
    pieces: Mapping[str, bytes]
    trouble: str
    """Why it lacks some datasets, if it does."""


class Locker(Scripted):
    """Offers Restore for work that a dashboard of the same ``scope`` has left.

    ``on_restore`` gets the manifest and the pieces, unchecked, and tells whether it took them.
    """

    _esm = script(__file__, "shelves.js", "locker.js")

    def __init__(
        self,
        scope: Callable[[], str],
        on_restore: Callable[[bytes, Mapping[str, bytes]], bool],
        on_error: Callable[[str], object],
    ) -> None:
        super().__init__(_dom_classes=["gw-contents"])
        self._scope, self._on_restore, self._on_error = scope, on_restore, on_error
        self._session, self._reception = uuid4().hex, Reception()
        self._sent: set[str] = set()
        self.is_open = False
        """Whether a page is there to keep anything."""
        self.on_ready: Callable[[], object] = lambda: None
        self.on_msg(self._received)

    def keep(self, record: Record, *, worked: bool) -> None:
        """Send each piece only once. Unless ``worked``, any earlier work on offer matters more."""
        if not self.is_open:
            return
        fresh = {key: piece for key, piece in record.pieces.items() if key not in self._sent}
        for key, content in {**fresh, _MANIFEST: record.manifest}.items():
            for at in range(0, len(content), _CHUNK):
                self.send({"is": "chunk", "key": key, "at": at}, [content[at : at + _CHUNK]])
        self._sent = set(record.pieces)
        about = {"label": record.label, "trouble": record.trouble, "worked": worked}
        self.send({"is": "record", "keys": [*record.pieces], **about})

    def _received(self, _widget: Any, message: dict[str, Any], buffers: list[Any]) -> None:
        if "open" in message:
            self.is_open, self._sent = message["open"] is True, set()
            if self.is_open:
                self.send({"is": "welcome", "scope": self._scope(), "session": self._session})
                self.on_ready()
            return
        try:
            self._take(message, buffers)
        except DataError as error:
            self._reception.end()
            self._on_error(str(error))
            self.send({"is": "answer", "restored": False})

    def _take(self, message: dict[str, Any], buffers: list[Any]) -> None:
        self._reception.take(message, buffers)
        if "files" in message and len(message["files"]) > 1 and not uploads_allowed():
            raise DataError("This dashboard takes no uploads, and the work kept here holds some.")
        if files := {file.name: file.content for file in self._reception.whole()}:
            restored = self._on_restore(files.pop(_MANIFEST, b""), files)
            self.send({"is": "answer", "restored": restored})
