"""The chart: marks on two axes, with a legend, that can be clicked, brushed and saved."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import bqplot
import ipywidgets
import numpy as np

from ...figures._charts import AnyChart
from ...figures._colors import SELECTED, ColorScale
from ...figures._fitting import shortened
from ...figures._marks import Axis, Mark, Numbers, Plot, flat
from .._kit import Block, Sensor, dispose, plain, set_class, text
from .drawing import LARGEST_AREA, key_of, merged, traits_of
from .tracing import traced

_MARGIN = {"top": 8, "right": 20, "bottom": 42, "left": 58}
_TICK_PIXELS, _TITLE_PIXELS = 11, 12


class Chart(Block):
    """Shows a ``listed`` chart. It fills its room, and is ``height`` at least.

    While ``hurried``, it draws discs and curves as one mark where that pays.
    """

    def __init__(self, listed: AnyChart, height: int = 200, hint: str = "") -> None:
        super().__init__(classes="gw-column gw-chart")
        self.depicts, self._hint = listed, hint
        self.marks: tuple[Mark, ...] = ()
        self.x = self.y = Axis("", 0, 1)
        self.key: tuple[ColorScale, str] | None = None
        self.hurried = False
        self._size, self._measured = (480.0, float(height)), False
        self._kinds: list[tuple[type, Any]] = []
        self._scales = {name: bqplot.LinearScale(allow_padding=False) for name in "xy"}
        self._areas = bqplot.LinearScale(min=0, max=LARGEST_AREA)
        self._owned.append(self._areas)
        self._axes = (
            bqplot.Axis(scale=self._scales["x"], label_offset="34px"),
            bqplot.Axis(scale=self._scales["y"], side="left", label_offset="44px"),
        )
        self._figure = bqplot.Figure(
            axes=list(self._axes),
            scale_x=self._scales["x"],
            scale_y=self._scales["y"],
            fig_margin=_MARGIN,
            padding_y=0,
            display_toolbar=False,
        )
        self._sensor = Sensor("chart", self._figure)
        self._sensor.handlers["size"] = self._resized
        self._legend = text(classes="gw-chart-legend gw-hidden")
        plot = ipywidgets.Box([self._figure, self._sensor], _dom_classes=["gw-plot"])
        plot.layout.min_height = f"{height}px"
        self.children = (self._legend, plot)

    def show(self, plot: Plot) -> None:
        """Keep the kinds of mark in the same order from call to call, and only data are sent."""
        self.marks, axes = tuple(plot.marks), (self.x, self.y)
        (self.x, self.y), self.key = plot.axes(), plot.key
        keys = [_key(mark) for mark in plot.marks if mark.label]
        # The key of a selection takes the place of the hint on how to make one.
        chose = any(SELECTED in key for key in keys)
        note = plain(f"{plot.note} {'' if chose else self._hint}".strip())
        self._legend.value = "".join(keys) + (note and f'<span class="gw-hint">{note}</span>')
        set_class(self._legend, "gw-hidden", not self._legend.value)
        if axes != (self.x, self.y):
            self._draw_axes()
        self._draw_marks()

    def keep_square(self) -> None:
        """Give both axes one length, near enough."""
        self._figure.min_aspect_ratio = self._figure.max_aspect_ratio = 1.07

    def _draw_axes(self) -> None:
        # A title is centred on its axis, and may reach as far beyond both ends as beyond one.
        spare = 2 * _MARGIN["right"], 2 * _MARGIN["top"]
        sides = zip((self.x, self.y), self._axes, self._size, spare, (60, 32), strict=True)
        for axis, drawn, length, beyond, spacing in sides:
            factor = axis.written()[1]
            if axis.ticks is not None and drawn is self._axes[0]:
                axis = replace(axis, ticks=axis.named_ticks(length / _TICK_PIXELS))
            # Names go first, or the page's redrawing of a new range would bring back the old ones.
            drawn.tick_labels = None if axis.ticks is None else dict(axis.ticks)
            with drawn.scale.hold_sync():
                drawn.scale.min, drawn.scale.max = (end / factor for end in axis.limits)
            ticks = axis.tick_values(int(np.clip(length / spacing, 3, 9))) / factor
            with drawn.hold_sync():
                drawn.label = axis.title((length + beyond) / _TITLE_PIXELS)
                drawn.tick_format = ",.10~r"
                _assign(drawn, "tick_values", ticks)

    def _draw_marks(self) -> None:
        plot = self.x, self.y, self._size
        if self.hurried and self._measured and (paths := traced(self.marks, *plot)):
            wanted = [(bqplot.Lines, paths)]
        else:
            wanted = merged([traits_of(mark, *plot) for mark in self.marks])
        # Filled paths cannot become strokes, nor the other way round.
        kinds = [(kind, traits.get("fill")) for kind, traits in wanted]
        before, drawn = list(self._figure.marks), []
        for k, (kind, traits) in enumerate(wanted):
            reused = kinds[: k + 1] == self._kinds[: k + 1]
            drawn.append(_update(before[k], traits) if reused else self._make(kind, traits))
        self._kinds, self._figure.marks = kinds, drawn
        for mark in before:
            if not any(mark is kept for kept in drawn):
                _discard(mark)

    def _make(self, kind: type, traits: dict[str, Any]) -> bqplot.Mark:
        scales = dict(self._scales)
        if kind is bqplot.Image:
            traits["image"] = ipywidgets.Image(value=traits["image"])
        elif kind is bqplot.Scatter:
            scales["size"] = self._areas
            traits |= {"default_size": LARGEST_AREA, "stroke_width": 0}
        return kind(scales=scales, enable_hover=False, **traits)

    def _resized(self, width: float, height: float, _ratio: float) -> None:
        across, down = _MARGIN["left"] + _MARGIN["right"], _MARGIN["top"] + _MARGIN["bottom"]
        self._size = float(np.clip(width - across, 1, 3000)), float(np.clip(height - down, 1, 3000))
        self._measured = True
        self._draw_axes()
        self._draw_marks()

    def _values(self, across: float, up: float) -> tuple[float, float]:
        (left, right), (bottom, top) = self.x.limits, self.y.limits
        return left + across * (right - left), bottom + up * (top - bottom)

    def on_click(self, handler: Callable[[float, float], object]) -> None:
        """Call ``handler`` with the x and y of a click anywhere on the chart."""
        self._sensor.handlers["click"] = lambda *shares: handler(*self._values(*shares))
        self.add_class("gw-pointable")

    def on_hover(self, tip: Callable[[float, float], str]) -> None:
        """Show beside the pointer the HTML that ``tip`` makes of its x and y."""
        sensor = self._sensor
        sensor.handlers["hover"] = lambda *at: setattr(sensor, "tip", tip(*self._values(*at)))
        sensor.hovers = True

    def on_brush(self, handler: Callable[[float, float, float, float], object]) -> None:
        """Call ``handler`` with a dragged box: x from, x to, y from, y to."""

        def brushed(*shares: float) -> None:
            xs, ys = zip(self._values(*shares[:2]), self._values(*shares[2:]), strict=True)
            handler(*sorted(xs), *sorted(ys))

        self._sensor.handlers["brush"] = brushed
        self._sensor.brushes = True

    def nearest(
        self, xs: Numbers, ys: Numbers, x: float, y: float, reach: float = 12
    ) -> int | None:
        """Give the position of the point nearest to x, y, if it is within ``reach`` pixels."""
        across = (flat(xs) - x) / np.ptp(self.x.limits) * self._size[0]
        up = (flat(ys) - y) / np.ptp(self.y.limits) * self._size[1]
        apart = np.nan_to_num(across**2 + up**2, nan=np.inf)
        return int(apart.argmin()) if len(apart) and apart.min() <= reach**2 else None


def _key(mark: Mark) -> str:
    return f"<span>{key_of(mark)}{plain(shortened(mark.label, 26))}</span>"


def _assign(widget: ipywidgets.Widget, name: str, value: Any) -> None:
    before = getattr(widget, name)
    if not isinstance(value, np.ndarray) or not np.array_equal(np.squeeze(value), before):
        setattr(widget, name, value)


def _update(mark: bqplot.Mark, traits: dict[str, Any]) -> bqplot.Mark:
    picture, before = traits.pop("image", None), getattr(mark, "image", None)
    with mark.hold_sync():
        if before is not None and picture != before.value:
            # bqplot notices another image, but no change within one.
            mark.image = ipywidgets.Image(value=picture)
        for name, value in traits.items():
            _assign(mark, name, value)
    if before is not None and before is not mark.image:
        dispose(before)
    return mark


def _discard(mark: bqplot.Mark) -> None:
    image = getattr(mark, "image", None)
    mark.close()
    if image is not None:
        dispose(image)
