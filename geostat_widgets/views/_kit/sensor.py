"""What ipyleaflet and bqplot do not tell the kernel: their size, and clicks on empty ground."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from anywidget import AnyWidget
from ipywidgets import Widget
from traitlets import Bool, Unicode


class Sensor(AnyWidget):
    """Calls ``handlers`` by event: "size" with pixels and their ratio, others with shares.

    Shares run from 0 to 1, rightwards and upwards. "click" and "hover" give x, y; "brush" twice.
    "leave" gives nothing.
    """

    _esm = Path(__file__).with_name("sensor.js").read_text(encoding="utf-8")
    kind = Unicode().tag(sync=True)
    target = Unicode().tag(sync=True)
    tip = Unicode().tag(sync=True)
    brushes = Bool().tag(sync=True)
    hovers = Bool().tag(sync=True)

    def __init__(self, kind: str, target: Widget) -> None:
        super().__init__(kind=kind, target=target.model_id, _dom_classes=["gw-sensor"])
        self.handlers: dict[str, Callable[..., object]] = {}
        self.on_msg(self._received)

    def _received(self, _widget: Any, message: dict[str, list[float]], _buffers: Any) -> None:
        for event, values in message.items():
            if event in self.handlers and None not in values:
                self.handlers[event](*map(float, values))
