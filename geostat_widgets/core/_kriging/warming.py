"""Compiling beside a live map. The first picture never waits for it, and a drag gains from it."""

import threading
from collections.abc import Callable
from itertools import count

_uses = count(1)
_warm = threading.Event()


def is_warm() -> bool:
    return _warm.is_set()


def set_warm() -> None:
    _warm.set()


def note_use(work: Callable[[], object]) -> None:
    """Run ``work`` at the second picture: a page that is only looked at needs no compiler."""
    if next(_uses) == 2 and not is_warm():
        # No daemon: Python must not end while the compiler runs.
        threading.Thread(target=work, name="geostat-compiler", daemon=False).start()
