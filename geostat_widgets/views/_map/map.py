"""The map: a basemap or plain ground, layers, a legend and a scale bar."""

from collections.abc import Callable
from typing import Any

import ipyleaflet
import numpy as np
import shapely
from ipywidgets import Widget
from numpy.typing import ArrayLike

from ...core._arrays import FloatArray
from ...core._variogram import round_step
from ...figures._maps import TILE, Canvas, Legend, bar_label, from_world, to_world
from ...geodata._basemaps import tiles_of
from ...geodata._frame import METRES_PER_DEGREE, Frame
from .._kit import Block, Sensor, dispose, plain, set_class, text
from .framing import MOST_ZOOM, ZOOM_STEP, Extent

_PANES = 24
_OVERSCAN = 0.12
_LEGEND_GAP = 4
_STRAY = 3
"""Pixels by which the page may round a centre that the kernel gave it."""


class Map(Block):
    """All coordinates are (n, 2) in the frame's plane. Layers lie in the order of their making.

    `fit` keeps ``legend_room``, a width and height in pixels, clear at the bottom right.
    """

    def __init__(
        self, frame: Frame, extent: ArrayLike, legend_room: tuple[float, float] = (0, 0)
    ) -> None:
        super().__init__(classes="gw-map")
        self.frame, self._legend_room = frame, legend_room
        self.size, self.pixel_ratio = (760.0, 600.0), 1.0
        self.redraws: list[Callable[[], None]] = []
        self._tiles: list[ipyleaflet.TileLayer] = []
        self._legends: dict[str, str] = {}
        self._explained: dict[str, Legend | None] = {}
        self._extent: Extent | None = None
        self.linked: list[Map] = []
        self._handlers: dict[str, Callable[..., object]] = {}
        self._moving = self._touched = self._steered = False
        self._rested: tuple[FloatArray, float] = np.zeros(2), 0.0
        self.holds_view = False
        """Whether `fit` must leave the view alone, as it was brought back from a saved one."""
        self.moves: list[Callable[[], object]] = []
        self.leads = False
        self._panes_used = 0
        self.leaflet = ipyleaflet.Map(
            layers=(),
            panes={f"gw{k:02}": {"zIndex": 410 + k} for k in range(_PANES)},
            scroll_wheel_zoom=True,
            double_click_zoom=False,
            box_zoom=False,
            zoom_snap=ZOOM_STEP,
            max_zoom=MOST_ZOOM,
        )
        # The page swaps this for another style when the map is dragged.
        self._owned.append(self.leaflet.style)
        for unwanted in self.leaflet.layers:
            self.remove(unwanted)
        self._sensor = Sensor("map", self.leaflet)
        self._sensor.handlers = {"size": self._resized, "brush": self._brushed}
        self._sensor.handlers |= {"touch": self._take_lead, "legend": self._legend_measured}
        self._legend, self._scale_bar = (
            text(classes="gw-legend gw-hidden"),
            text(classes="gw-scale"),
        )
        self._caption = text(classes="gw-caption gw-hidden")
        self.children = (self.leaflet, self._legend, self._scale_bar, self._caption, self._sensor)
        self.canvas = Canvas(0, 0, 1, 1, 1.0)
        self.fit(extent)
        self.leaflet.observe(self._moved, ["center", "zoom"])
        self.leaflet.on_interaction(self._pointed)

    def next_pane(self) -> str:
        self._panes_used += 1
        return f"gw{min(self._panes_used, _PANES) - 1:02}"

    def add(self, layer: ipyleaflet.Layer) -> None:
        self.leaflet.layers = (*self.leaflet.layers, layer)

    def remove(self, layer: ipyleaflet.Layer) -> None:
        self.leaflet.layers = tuple(other for other in self.leaflet.layers if other is not layer)
        dispose(layer)

    def float_over(self, widget: Widget, corner: str = "top-right") -> None:
        """Put a control in a corner: "top-right", or "card" for a box at the left."""
        set_class(widget, f"gw-{corner}", True)
        set_class(self, f"gw-with-{corner}", True)
        self.children = (*self.children, widget)

    def set_basemap(self, name: str) -> None:
        """Take a name or a tile URL. Data with no CRS lie nowhere, and get plain ground."""
        while self._tiles:
            self.remove(self._tiles.pop())
        for tiles in [] if self.frame.drawn.crs is None else tiles_of(name):
            zooms = {"min_zoom": tiles.min_zoom, "max_native_zoom": tiles.max_zoom}
            source = {"url": tiles.url, "attribution": tiles.credit_html, "tms": tiles.tms}
            self._tiles.append(ipyleaflet.TileLayer(max_zoom=MOST_ZOOM, **source, **zooms))
            self.add(self._tiles[-1])

    def explain(self, slot: str, legend: Legend | None) -> None:
        """Give a layer its part of the legend. The parts stand in the order of their slots."""
        if slot not in self._explained or legend != self._explained[slot]:
            self.set_legend("" if legend is None else legend.html(), slot)
            self._explained[slot] = legend

    def set_legend(self, html: str, slot: str = "") -> None:
        """Fill or empty one of the legend's slots."""
        if html == self._legends.get(slot, ""):
            return
        self._legends[slot] = html
        parts = [f"<section>{part}</section>" for _, part in sorted(self._legends.items()) if part]
        self._legend.value = "".join(parts)
        set_class(self._legend, "gw-hidden", not parts)

    def set_caption(self, html: str) -> None:
        """Say at the top what is drawn."""
        self._caption.value = html
        set_class(self._caption, "gw-hidden", not html)

    def set_tip(self, html: str) -> None:
        """Show something beside the pointer."""
        self._sensor.tip = html

    def on_click(self, handler: Callable[[FloatArray], object]) -> None:
        self._handlers["click"] = handler

    def on_hover(self, handler: Callable[[FloatArray | None], object]) -> None:
        """Call ``handler`` with the pointer's (2,) place, and with None when it leaves."""
        self._handlers["mousemove"] = handler
        self._sensor.handlers["leave"] = lambda: handler(None)

    def on_brush(self, handler: Callable[[FloatArray], object]) -> None:
        """Call ``handler`` with the (4, 2) corners of a box that was dragged with Shift down."""
        self._handlers["brush"] = handler
        self._sensor.brushes = True

    def to_world(self, xy: ArrayLike) -> FloatArray:
        return to_world(self.frame.drawn.to_map(xy))

    def fit(self, xy: ArrayLike, margin: float = 0.04) -> None:
        """Show these points, with a share of the view to spare on each side."""
        world = self.to_world(xy)
        world = world[np.isfinite(world).all(axis=1)]
        if len(world) and not self.holds_view:
            self._extent, self._touched, self._steered = Extent.of(world, margin), False, False
            self._fit()

    def fit_shapes(self, shapes: np.ndarray, margin: float = 0.04) -> None:
        """Like `fit`, for shapely geometries."""
        self.fit(shapely.bounds(shapes)[:, [0, 3, 2, 1]].reshape(-1, 2), margin)

    @property
    def viewpoint(self) -> list[float] | None:
        """Latitude, longitude and zoom, or None while the map frames its data by itself."""
        return (
            [*map(float, self.leaflet.center), float(self.leaflet.zoom)] if self._steered else None
        )

    def look_at(self, latitude: float, longitude: float, zoom: float) -> None:
        self._extent, self._steered, self.holds_view = None, True, True
        self._go([latitude, longitude], zoom)

    def link(self, other: "Map") -> None:
        """Pan and zoom together."""
        self.linked.append(other)
        other.linked.append(self)

    def follow(self, leader: "Map") -> None:
        apart = np.subtract(self.view().world([0, 0]), leader.view().world([0, 0]))
        if np.abs(apart).max() * leader.canvas.scale > 1:
            if leader.viewpoint is not None:
                self._extent, self._steered = None, True
            self._go(leader.leaflet.center, leader.leaflet.zoom)

    def _fit(self) -> None:
        assert self._extent is not None
        centre, zoom = self._extent.view(self.size, self._legend_room)
        self._go(from_world(centre)[0, ::-1].tolist(), zoom)

    def _go(self, centre: list[float], zoom: float) -> None:
        self._moving, self._rested = True, (to_world(centre[::-1])[0], zoom)
        with self.leaflet.hold_sync():
            self.leaflet.center, self.leaflet.zoom = centre, zoom
        self._moving = False
        self._refresh()

    def view(self, margin: float = 0.0) -> Canvas:
        centre = to_world(self.leaflet.center[::-1])[0]
        return Canvas.of_view(centre, self.leaflet.zoom, self.size, margin)

    def _moved(self, _change: Any) -> None:
        if self._moving:
            return
        # The page also reports the moves that the kernel made, and those are not the user's.
        (centre, zoom), now = self._rested, to_world(self.leaflet.center[::-1])[0]
        strayed = np.abs(now - centre).max() * TILE * 2**zoom > _STRAY or zoom != self.leaflet.zoom
        if by_user := self._touched and (self._steered or strayed):
            self._extent, self._steered, self.holds_view = None, True, False
        self._refresh()
        for handler in self.moves if by_user else ():
            handler()

    def _take_lead(self, touched: bool = True) -> None:
        self.leads, self._touched = True, self._touched or touched
        for other in self.linked:
            other.leads = False

    def _legend_measured(self, width: float, height: float) -> None:
        """Make way for a legend that covers data. Room is kept after, or the map would jump."""
        needed = np.add((width, height), _LEGEND_GAP)
        # A click may add keys to the legend, and the map must not move from under the pointer.
        if self._extent and not self._touched and self._extent.is_under(self.view(), needed):
            for map in self, *self.linked:
                map.make_room(needed)

    def make_room(self, legend: FloatArray) -> None:
        """Keep so many pixels clear at the bottom right, as a linked map does."""
        self._legend_room = tuple(np.maximum(self._legend_room, legend))
        if self._extent is not None:
            self._fit()

    def _refresh(self) -> None:
        if not self.canvas.holds(self.view()):
            self.canvas = self.view(_OVERSCAN)
            for redraw in self.redraws:
                redraw()
        ground = 360 * METRES_PER_DEGREE * np.cos(np.radians(self.leaflet.center[0]))
        per_pixel = ground * self.frame.drawn.units_per_map_metre / self.canvas.scale
        length = round_step(55 * per_pixel)
        label = plain(bar_label(self.frame, length))
        self._scale_bar.value = f'<div style="width:{length / per_pixel:.0f}px">{label}</div>'
        # Only the map under the pointer leads, or the two would echo each other.
        for other in self.linked if self.leads else ():
            other.follow(self)

    def _resized(self, width: float, height: float, pixel_ratio: float) -> None:
        self.size = min(width, 4000), min(height, 4000)
        if pixel_ratio != self.pixel_ratio:
            self.pixel_ratio, self.canvas = pixel_ratio, Canvas(0, 0, 1, 1, 1.0)
        if self._extent is not None:
            self._touched = False
            self._fit()
        else:
            self._refresh()

    def _pointed(self, *, type: str = "", coordinates: Any = None, **_: Any) -> None:
        if type in ("mouseover", "mousedown"):
            self._take_lead(type == "mousedown")
        if type in self._handlers:
            place = self.frame.drawn.from_map(coordinates[::-1])[0]
            if np.isfinite(place).all():
                self._handlers[type](place)

    def _brushed(self, x0: float, y0: float, x1: float, y1: float) -> None:
        corners = (np.array([[x0, y0], [x1, y0], [x1, y1], [x0, y1]]) - 0.5) * self.size * (1, -1)
        world = to_world(self.leaflet.center[::-1]) + corners / self.canvas.scale
        self._handlers["brush"](self.frame.drawn.from_map(from_world(world)))
