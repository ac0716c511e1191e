"""Compiled code on disk. A file that is missing, damaged or unwritable only costs a compilation."""

import hashlib
import os
import shutil
from contextlib import suppress
from pathlib import Path

from platformdirs import user_cache_path

from ._atomic import write_atomically
from ._messages import DataError
from ._source import AS_LOADED, FOLDER, source_digest

_CHECKSUM_BYTES = 32


def _shelves() -> list[Path]:
    """List this installation's folders. The shared temporary one would let others plant code."""
    if AS_LOADED is None:
        return []
    own = hashlib.sha256(os.fsencode(FOLDER)).hexdigest()[:16]
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen, "geostat-widgets", own, AS_LOADED)]
    roots = [FOLDER / "__pycache__" / "compiled"]
    with suppress(OSError, RuntimeError, KeyError):
        if (personal := user_cache_path("geostat-widgets", appauthor=False)).is_absolute():
            roots.append(personal / own)
    return [root / AS_LOADED for root in roots]


def fetch(name: str) -> bytes | None:
    for shelf in _shelves():
        with suppress(OSError):
            stored = (shelf / name).read_bytes()
            checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
            if checksum == hashlib.sha256(content).digest():
                return content
    return None


def keep(name: str, content: bytes) -> None:
    """Write a file whole, so that processes which start together need no lock."""
    # After an upgrade under a running process, its code is a mix of two versions.
    if source_digest() != AS_LOADED:
        return
    for shelf in _shelves():
        with suppress(OSError, DataError):
            shelf.mkdir(parents=True, exist_ok=True)
            write_atomically(shelf / name, hashlib.sha256(content).digest() + content)
            _clear_beside(shelf)
            return


def _clear_beside(shelf: Path) -> None:
    with suppress(OSError):
        for other in shelf.parent.iterdir():
            if other != shelf:
                shutil.rmtree(other, ignore_errors=True)
