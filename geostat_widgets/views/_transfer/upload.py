"""An upload in small pieces. ipywidgets' own sends one message, which a server drops if large."""

from collections.abc import Callable
from dataclasses import dataclass, field
from io import BytesIO
from pathlib import PureWindowsPath
from typing import Any

from traitlets import Bool, Unicode

from ...core._messages import DataError
from ...geodata._reading import MOST_BYTES, Upload, check_size
from .._kit import Scripted, script

_MOST_FILES = 50
_BROKEN = "The upload broke off. Choose the file again."


class UploadBan:
    """While one is in force, no upload control of this kernel takes a file or pasted text."""

    def __init__(self) -> None:
        _bans.add(self)

    def lift(self) -> None:
        _bans.discard(self)


_bans: set[UploadBan] = set()


def uploads_allowed() -> bool:
    return not _bans


def size_limit() -> str:
    return f"{MOST_BYTES / 2**20:,.0f} MB"


@dataclass
class _Transfer:
    id: str
    files: list[tuple[str, int]]
    content: BytesIO = field(default_factory=BytesIO)

    @property
    def size(self) -> int:
        return sum(size for _, size in self.files)


class Reception:
    """Puts files together from the messages that announce them and bring their pieces."""

    def __init__(self) -> None:
        self._transfer: _Transfer | None = None

    def take(self, message: dict[str, Any], buffers: list[Any]) -> int | None:
        """Give how many bytes have come, or None if the message is of no transfer under way."""
        id = str(message.get("id"))
        if "files" in message:
            self._transfer = _Transfer(id, _announced(message["files"]))
        if self._transfer is None or self._transfer.id != id:
            return None
        if not message.get("stopped"):
            _append(self._transfer, message, buffers)
        return self._transfer.content.tell()

    def whole(self) -> tuple[Upload, ...]:
        """Hand the files over, once all is there."""
        transfer = self._transfer
        if transfer is None or transfer.content.tell() < transfer.size:
            return ()
        self.end()
        transfer.content.seek(0)
        return tuple(Upload(name, transfer.content.read(n)) for name, n in transfer.files)

    def end(self) -> None:
        self._transfer = None


class Uploader(Scripted):
    """A button that hands ``on_files`` the files chosen together, or ``on_error`` a reason."""

    _esm = script(__file__, "upload.js")
    label = Unicode().tag(sync=True)
    note = Unicode().tag(sync=True)
    help = Unicode().tag(sync=True)
    """The tooltip. ipywidgets' own fails in the browser on a widget with no description."""
    text_name = Unicode().tag(sync=True)
    """If set, a text box stands in for the button, and its text arrives under this name."""
    takes_drops = Bool().tag(sync=True)
    """Whether files dropped anywhere in the enclosing ``gw-drop-zone`` come here."""

    def __init__(
        self,
        label: str,
        tooltip: str,
        on_files: Callable[[tuple[Upload, ...]], object],
        on_error: Callable[[str], object],
    ) -> None:
        super().__init__(
            label=label,
            help=tooltip,
            note=f"up to {size_limit()}",
            _dom_classes=["gw-upload", "gw-control", *["gw-hidden"] * (not uploads_allowed())],
        )
        self._on_files, self._on_error = on_files, on_error
        self._reception = Reception()
        self.on_msg(self._received)

    def _received(self, _widget: Any, message: dict[str, Any], buffers: list[Any]) -> None:
        id = str(message.get("id"))
        try:
            if not uploads_allowed():
                raise DataError("This dashboard takes no uploads.")
            if (received := self._reception.take(message, buffers)) is None:
                return
            if not message.get("stopped"):
                self.send({"id": id, "received": received})
                if not (files := self._reception.whole()):
                    return
                self._on_files(files)
        except DataError as error:
            self._on_error(str(error))
        self._reception.end()
        self.send({"id": id, "done": True})


def _announced(files: Any) -> list[tuple[str, int]]:
    """Check what is about to come, so that too large a file is refused before it is sent."""
    try:
        listed = [(PureWindowsPath(file["name"]).name[-200:], int(file["size"])) for file in files]
    except (KeyError, TypeError, ValueError):
        raise DataError(_BROKEN) from None
    if not listed or min(size for _, size in listed) < 0:
        raise DataError(_BROKEN)
    if len(listed) > _MOST_FILES:
        raise DataError(f"That is more than {_MOST_FILES} files. Choose those of one dataset.")
    check_size(sum(size for _, size in listed))
    return listed


def _append(transfer: _Transfer, message: dict[str, Any], buffers: list[Any]) -> None:
    if message.get("unreadable"):
        raise DataError("The browser cannot read that. Choose files, not a folder.")
    if "files" not in message:
        at = transfer.content.tell()
        if message.get("at") != at or len(buffers) != 1 or at + len(buffers[0]) > transfer.size:
            raise DataError(_BROKEN)
        transfer.content.write(buffers[0])
