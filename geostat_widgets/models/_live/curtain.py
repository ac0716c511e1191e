"""Holds finished results back while a page could not receive them."""

from collections.abc import Callable

_held: dict[Callable[[], None], None] | None = None


def lower() -> None:
    global _held
    _held = _held or {}


def lift() -> None:
    global _held
    waiting, _held = _held or {}, None
    for deliver in waiting:
        deliver()


def pass_through(deliver: Callable[[], None]) -> None:
    """Deliver now or, however often it is asked for meanwhile, once when the curtain lifts."""
    if _held is None:
        deliver()
    else:
        _held[deliver] = None
