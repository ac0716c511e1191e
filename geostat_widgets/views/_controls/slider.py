"""A slider that acts while it is dragged, with a box for exact values."""

from math import isclose, log10
from time import monotonic
from typing import Any, Unpack

import ipywidgets

from ...models._live import ref
from ...models._settings import Whole
from .controls import How, NumberBox, Pick

_ECHO_SECONDS = 1.0


class Slider(NumberBox):
    """``span`` is (least, most, step); with ``log`` the step is in powers of ten.

    The box takes values off the steps and beyond the ends too, if the setting does.
    """

    def __init__(
        self,
        setting: Pick,
        label: str,
        span: tuple[float, float, float],
        unit: str = "",
        *,
        log: bool = False,
        **how: Unpack[How],
    ) -> None:
        self._log = log
        self._whole = isinstance(ref(setting).trait, Whole)
        self.widget = (ipywidgets.FloatLogSlider if log else ipywidgets.FloatSlider)(readout=False)
        self._updating, self._value = False, None
        self._sent: list[tuple[float, float]] = []
        self.set_span(*span)
        if unit == "m" and span[1] >= 80_000:
            self._per, unit = 1000, "km"
        super().__init__(setting, label, unit, **how)
        self.add_class("gw-slider")
        self.widget.observe(self._dragged, "value")

    def _arrange(self, label: str) -> list[ipywidgets.Widget]:
        self.widget.description, self.widget.tooltip = label, self._help
        return [self.widget, self.box, self.unit]

    def set_span(self, least: float, most: float, step: float) -> None:
        if self._log:
            least, most = log10(least), log10(most)
        slider, most = self.widget, least + step * max(1, round((most - least) / step))
        if (least, most, step) != (slider.min, slider.max, slider.step):
            with self._quietly(), slider.hold_sync():
                slider.max = max(most, slider.max)
                slider.min, slider.max, slider.step = least, most, step
                if self._value is not None:
                    self._show(self._value)

    def _on_step(self, value: float) -> float:
        slider = self.widget
        place = log10(max(value, 1e-300)) if self._log else value
        steps = round((min(max(place, slider.min), slider.max) - slider.min) / slider.step)
        place = slider.min + steps * slider.step
        return float(f"{10**place:.3g}" if self._log else f"{place:.12g}")

    def _dragged(self, change: Any) -> None:
        # The page reports each place that we send it, rounded its own way and perhaps late.
        now, value = monotonic(), self._on_step(change.new)
        self._sent = [(place, when) for place, when in self._sent if now - when < _ECHO_SECONDS]
        if self._updating:
            self._sent.append((change.new, now))
        elif any(isclose(change.new, place) for place, _ in self._sent):
            self._sent = [sent for sent in self._sent if not isclose(change.new, sent[0])]
            self.show(self._value)
        elif self._value is None or value != self._on_step(self._value):
            self._sent.clear()
            self._commit(round(value) if self._whole else value)

    def _show(self, value: Any) -> None:
        super()._show(value)
        if value is None:
            return
        held = self._on_step(self.widget.value)
        if self._on_step(value) != held and not (self._whole and round(held) == value):
            self.widget.value = self._on_step(value)
