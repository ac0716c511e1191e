"""Compiling beside a live map. The first picture never waits for it, and a drag gains from it."""

import threading
from itertools import count

_uses = count(1)
_warm = threading.Event()


def is_warm() -> bool:
    return _warm.is_set()


def note_use() -> None:
    """Start at the second picture, as a page that is only looked at has no use for a compiler."""
    if next(_uses) == 2:
        # No daemon: Python must not end while the compiler runs.
        threading.Thread(target=_warm_up, name="geostat-compiler", daemon=False).start()


def _warm_up() -> None:
    from .covariance_kernel import warm_up

    warm_up()
    _warm.set()
