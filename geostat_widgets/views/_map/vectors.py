"""Layers that the page draws itself: a few lines, outlines and markers."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import ipyleaflet
import numpy as np
import shapely

from ...core._arrays import FloatArray
from ...figures._colors import INK
from ...figures._maps import Labels, Lines, Pins, strokes
from .._kit import plain
from .map import Map

_MOST_CORNERS = 12_000


class LineLayer:
    """Lines of one style: links between points, or the outlines of geometries."""

    def __init__(self, map: Map, color: str = INK, width: int = 2) -> None:
        self._map, self._pane = map, map.next_pane()
        self._line: ipyleaflet.Polyline | None = None
        self._look = Lines([], color, width)
        self._drawn: Lines | None = None

    def show(self, shapes: Any, opacity: float = 1.0) -> None:
        """Take one shapely geometry or several, in the frame's plane."""
        self.draw(replace(self._look, shapes=shapes, opacity=opacity))

    def draw(self, drawing: Lines | None) -> None:
        if drawing is None:
            return self.clear()
        self._map.explain(self._pane, drawing.legend)
        before, self._drawn = self._drawn, drawing
        style = {"color": drawing.color, "weight": round(drawing.width), "opacity": drawing.opacity}
        if before is None or before.shapes is not drawing.shapes:
            style["locations"] = self._locations(drawing.shapes)
        if self._line is not None:
            with self._line.hold_sync():
                for name, value in style.items():
                    setattr(self._line, name, value)
        elif style.get("locations"):
            if drawing.dashed:
                # Rounding the ends of each dash would take the page half as long again.
                style |= {"dash_array": "8 4", "line_cap": "butt", "line_join": "bevel"}
            # Leaflet's own simplifying would give circles corners.
            self._line = ipyleaflet.Polyline(
                pane=self._pane, fill=False, smooth_factor=0.2, **style
            )
            self._map.add(self._line)
        return None

    def dim(self, stale: bool) -> None:
        if self._line is not None and self._drawn is not None:
            self._line.opacity = self._drawn.opacity * (0.25 if stale else 1)

    def _locations(self, shapes: Any) -> list[list[list[float]]]:
        lines = strokes(shapes)
        if shapely.get_num_coordinates(lines).sum() > _MOST_CORNERS:
            lines = shapely.simplify(lines, shapely.length(lines).sum() / _MOST_CORNERS / 4)
        corners = self._map.frame.drawn.to_map(shapely.get_coordinates(lines))[:, ::-1].round(8)
        parts = np.split(corners, np.cumsum(shapely.get_num_coordinates(lines))[:-1])
        return [part.tolist() for part in parts if len(part) > 1 and np.isfinite(part).all()]

    def join(self, starts: FloatArray, ends: FloatArray) -> None:
        """Link (n, 2) points with others. Many links are drawn fainter."""
        links = shapely.linestrings(np.stack(np.broadcast_arrays(starts, ends), axis=1))
        self.show(links, float(np.interp(np.log10(len(links) + 1), [0.5, 3.5], [1, 0.15])))

    def clear(self) -> None:
        self._drawn = None
        self._map.explain(self._pane, None)
        if self._line is not None:
            self._line.locations = []


class MarkerLayer:
    """A few pins or labels. With ``on_drag`` they can be moved."""

    def __init__(
        self,
        map: Map,
        on_drag: Callable[[int, FloatArray], object] | None = None,
        on_click: Callable[[int], object] | None = None,
    ) -> None:
        self._map, self._on_drag, self._on_click = map, on_drag, on_click
        self._markers: list[ipyleaflet.Marker] = []
        self._slot = map.next_pane()
        self._updating = False

    def draw(self, marks: Pins | Labels | None) -> None:
        self._map.explain(self._slot, None if marks is None else marks.legend)
        if isinstance(marks, Pins):
            looks = [
                f'<div class="gw-pin" style="background:{color}">{plain(label)}</div>'
                for label, color in zip(marks.labels, marks.colors, strict=True)
            ]
        else:
            looks = [
                f'<div class="gw-label">{plain(text)}</div>'
                for text in (marks.texts if marks else ())
            ]
        places = [] if marks is None else self._map.frame.drawn.to_map(marks.xy)[:, ::-1].tolist()
        while len(self._markers) > len(places):
            self._map.remove(self._markers.pop())
        self._updating = True
        for k, (place, html) in enumerate(zip(places, looks, strict=True)):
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
        on_drag, on_click = self._on_drag, self._on_click
        marker = ipyleaflet.Marker(
            location=place, icon=_icon(html), draggable=bool(on_drag), keyboard=bool(on_click)
        )

        def moved(change: Any) -> None:
            if on_drag is not None and not self._updating:
                on_drag(position, self._map.frame.drawn.from_map(change.new[::-1])[0])

        marker.observe(moved, "location")
        if on_click is not None:
            marker.on_click(lambda **_: on_click(position))
        return marker


def _icon(html: str) -> ipyleaflet.DivIcon:
    return ipyleaflet.DivIcon(html=html, icon_size=[22, 22])
