"""What ipyleaflet and bqplot do not tell the kernel: their size, and clicks on empty ground."""

from collections.abc import Callable
from typing import Any

from ipywidgets import Widget
from traitlets import Bool, Unicode

from .scripted import Scripted, script


class Sensor(Scripted):
    """Calls ``handlers`` by event: "size" with pixels and their ratio, others with shares.

    Shares run from 0 to 1, rightwards and upwards. "click" and "hover" give x, y; "brush" twice.
    "leave" and a map's "touch" give nothing, and "legend" the pixels from its corner to the map's.
    """

    _esm = script(__file__, "instant.js", "sensor.js")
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
