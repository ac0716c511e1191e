"""Stepping through periods, by hand or by the clock."""

import asyncio
from collections.abc import Callable
from typing import Any

from ipywidgets import IntSlider, ToggleButton

from ._kit import M, View, plain, text

_SECONDS_A_PERIOD = 0.4


class Player(View[M]):
    """A slider, and a button that moves it on as fast as the views can follow."""

    def __init__(self, model: M, tooltip: str, go_to: Callable[[int], object]) -> None:
        super().__init__(model, classes="gw-control gw-slider")
        self._timer: asyncio.TimerHandle | None = None
        self._go_to = self._guarded(go_to)
        self._play = ToggleButton(description="Play", tooltip="Step through the periods.")
        self._slider = IntSlider(readout=False, tooltip=tooltip)
        self._date = text(classes="gw-date")
        self._lay_out(self._play, self._slider, self._date)
        self._slider.observe(lambda change: self._updating or self._go_to(change.new), "value")
        self._play.observe(self._guarded(self._toggled), "value")

    def _stand_at(self, position: int, count: int, label: Any) -> None:
        with self._quietly():
            self._slider.max, self._slider.value = count - 1, position
        self._date.value = f"<b>{plain(label)}</b>"

    def _toggled(self, change: Any) -> None:
        self._play.description = "Pause" if change.new else "Play"
        self._stop()
        if change.new:
            self._advance()

    def _advance(self) -> None:
        ready = self._scheduler.settle(0)
        if ready:
            self._go_to((self._slider.value + 1) % (self._slider.max + 1))
        wait = _SECONDS_A_PERIOD if ready else 0.05
        self._timer = asyncio.get_running_loop().call_later(wait, self._advance)

    def _stop(self) -> None:
        if self._timer is not None:
            self._timer.cancel()

    def _set_active(self, active: bool) -> None:
        super()._set_active(active)
        self._play.value = self._play.value and active

    def _release(self) -> None:
        super()._release()
        self._stop()
