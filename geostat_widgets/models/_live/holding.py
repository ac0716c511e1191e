"""Holds finished results back while a page could not receive them."""

from collections.abc import Callable


class Curtain:
    _held: dict[Callable[[], None], None] | None = None

    def lower(self) -> None:
        self._held = self._held or {}

    def lift(self) -> None:
        waiting, self._held = self._held or {}, None
        for deliver in waiting:
            deliver()

    def pass_through(self, deliver: Callable[[], None]) -> None:
        """Deliver now or, however often it is asked for meanwhile, once when the curtain lifts."""
        if self._held is None:
            deliver()
        else:
            self._held[deliver] = None


curtain = Curtain()
