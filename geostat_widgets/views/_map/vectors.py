"""Layers that the page draws itself: a few lines, outlines and markers."""

from collections.abc import Callable, Sequence
from typing import Any

import ipyleaflet
import numpy as np
import shapely

from ...core._arrays import FloatArray
from ...figures._colors import INK
from .._kit import plain
from .map import Map

_MOST_CORNERS = 12_000


class LineLayer:
    """Lines of one style: links between points, or the outlines of geometries."""

    def __init__(self, map: Map, color: str = INK, width: int = 2, *, dashed: bool = False) -> None:
        self._map = map
        self._line: ipyleaflet.Polyline | None = None
        self._style = {"color": color, "weight": width, "pane": map.next_pane(), "fill": False}
        # Leaflet's own simplifying would give circles corners.
        self._style |= {"smooth_factor": 0.2}
        if dashed:
            # Rounding the ends of each dash would take the page half as long again.
            self._style |= {"dash_array": "8 4", "line_cap": "butt", "line_join": "bevel"}

    def show(self, shapes: Any, opacity: float = 1.0) -> None:
        """Take one shapely geometry or several, in the frame's plane."""
        lines = shapely.get_parts(shapely.get_parts(shapes))
        areas = shapely.get_dimensions(lines) == 2
        lines = np.concatenate([lines[~areas], shapely.get_rings(lines[areas])])
        if shapely.get_num_coordinates(lines).sum() > _MOST_CORNERS:
            lines = shapely.simplify(lines, shapely.length(lines).sum() / _MOST_CORNERS / 4)
        corners = self._map.frame.drawn.to_map(shapely.get_coordinates(lines))[:, ::-1].round(8)
        parts = np.split(corners, np.cumsum(shapely.get_num_coordinates(lines))[:-1])
        locations = [part.tolist() for part in parts if len(part) > 1 and np.isfinite(part).all()]
        if self._line is None and locations:
            self._line = ipyleaflet.Polyline(locations=locations, opacity=opacity, **self._style)
            self._map.add(self._line)
        elif self._line is not None:
            with self._line.hold_sync():
                self._line.locations, self._line.opacity = locations, opacity

    def join(self, starts: FloatArray, ends: FloatArray) -> None:
        """Link (n, 2) points with others. Many links are drawn fainter."""
        links = shapely.linestrings(np.stack(np.broadcast_arrays(starts, ends), axis=1))
        self.show(links, float(np.interp(np.log10(len(links) + 1), [0.5, 3.5], [1, 0.15])))

    def clear(self) -> None:
        if self._line is not None:
            self._line.locations = []


class MarkerLayer:
    """A few numbered or lettered pins. With ``on_drag`` they can be moved."""

    def __init__(
        self,
        map: Map,
        on_drag: Callable[[int, FloatArray], object] | None = None,
        on_click: Callable[[int], object] | None = None,
    ) -> None:
        self._map, self._on_drag, self._on_click = map, on_drag, on_click
        self._markers: list[ipyleaflet.Marker] = []
        self._looks: list[tuple[str, str]] = []
        self._updating = False

    def show(self, xy: FloatArray, labels: Sequence[object], colors: Sequence[str]) -> None:
        looks = [(plain(label), color) for label, color in zip(labels, colors, strict=True)]
        places = self._map.frame.drawn.to_map(xy)[:, ::-1].tolist()
        while len(self._markers) > len(places):
            self._map.remove(self._markers.pop())
        self._updating = True
        for k, (place, (label, color)) in enumerate(zip(places, looks, strict=True)):
            html = f'<div class="gw-pin" style="background:{color}">{label}</div>'
            if k == len(self._markers):
                self._markers.append(self._make(k, place, html))
                self._map.add(self._markers[k])
            marker = self._markers[k]
            if not np.allclose(marker.location, place, rtol=0, atol=1e-8):
                marker.location = place
            if marker.icon.html != html:
                # ipyleaflet draws an icon once.
                before, marker.icon = marker.icon, _icon(html)
                before.close()
        self._updating = False

    def _make(self, position: int, place: list[float], html: str) -> ipyleaflet.Marker:
        marker = ipyleaflet.Marker(location=place, icon=_icon(html), draggable=bool(self._on_drag))
        on_drag, on_click = self._on_drag, self._on_click

        def moved(change: Any) -> None:
            if on_drag is not None and not self._updating:
                on_drag(position, self._map.frame.drawn.from_map(change.new[::-1])[0])

        marker.observe(moved, "location")
        if on_click is not None:
            marker.on_click(lambda **_: on_click(position))
        return marker


def _icon(html: str) -> ipyleaflet.DivIcon:
    return ipyleaflet.DivIcon(html=html, icon_size=[22, 22])
