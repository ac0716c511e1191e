"""Layers that are one picture: each pixel's item is found once a view, and then only recoloured."""

from base64 import b64encode
from typing import Any

import ipyleaflet
import numpy as np
import shapely
from numpy.typing import ArrayLike
from PIL import Image, ImageDraw

from ...core._arrays import FloatArray
from ...figures._colors import CLEAR, EDGE, ColorScale
from ...figures._maps import (
    Canvas,
    Cells,
    Dots,
    Fills,
    border_color,
    border_look,
    cells_at_pixels,
    has_rim,
    to_world,
    usual_radius,
)
from ...geodata._mesh import Mesh
from .._kit import NOTHING, png, stamp_discs
from .map import Map
from .vectors import LineLayer

_STALE_OPACITY = 0.35


class ImageLayer:
    def __init__(self, map: Map) -> None:
        self._map, self._pane = map, map.next_pane()
        self._overlay: ipyleaflet.ImageOverlay | None = None
        self._ids: tuple[Canvas, np.ndarray] | None = None
        self._colors: tuple[np.ndarray, np.ndarray, FloatArray | None] | None = None
        self._opacity, self._stale = 1.0, False
        map.redraws.append(self._redraw)

    def _rasterize(self) -> tuple[Canvas, np.ndarray]:
        """Give a part of the map's canvas, and the item at each of its pixels."""
        raise NotImplementedError

    def _color(self, values: ArrayLike, scale: ColorScale, alpha: FloatArray | None = None) -> None:
        self._colors = (
            np.append(scale.indices(values), np.array([EDGE, CLEAR], np.uint8)),
            scale.palette,
            alpha,
        )
        self._paint()

    def _redraw(self) -> None:
        self._ids = None
        self._paint()

    def _paint(self) -> None:
        if self._colors is None:
            return
        self._ids = self._ids or self._rasterize()
        (canvas, ids), (indices, palette, alpha) = self._ids, self._colors
        if alpha is None:
            picture = png(indices.take(ids), palette)
        else:
            colors = palette[indices]
            colors[:-2, 3] = colors[:-2, 3] * alpha
            picture = png(colors.take(ids, axis=0))
        url = f"data:image/png;base64,{b64encode(picture).decode()}"
        if self._overlay is None:
            self._overlay = ipyleaflet.ImageOverlay(url=url, bounds=canvas.bounds, pane=self._pane)
            self._fade()
            self._map.add(self._overlay)
        with self._overlay.hold_sync():
            self._overlay.url, self._overlay.bounds = url, canvas.bounds

    def clear(self) -> None:
        if self._overlay is not None:
            self._map.remove(self._overlay)
        self._overlay = self._colors = None
        self._map.explain(self._pane, None)

    def set_opacity(self, opacity: float) -> None:
        self._opacity = opacity
        self._fade()

    def dim(self, stale: bool) -> None:
        self._stale = stale
        self._fade()

    def _fade(self) -> None:
        if self._overlay is not None:
            self._overlay.opacity = self._opacity * (_STALE_OPACITY if self._stale else 1)


class MeshLayer(ImageLayer):
    """Cells of a mesh."""

    _mesh: Mesh | None = None

    def show(
        self, mesh: Mesh, values: ArrayLike, scale: ColorScale, alpha: FloatArray | None = None
    ) -> None:
        """Colour the cells in use; ``alpha`` fades each, from 0 to 1."""
        if mesh is not self._mesh:
            self._mesh, self._ids = mesh, None
        self._color(values, scale, alpha)

    def draw(self, cells: Cells | None) -> None:
        if cells is None:
            return self.clear()
        self.show(cells.mesh, cells.values, cells.scale, cells.alpha)
        return self._map.explain(self._pane, cells.legend)

    def covers(self, place: FloatArray) -> bool:
        return self._mesh is not None and bool(self._mesh.locate_points(place[None])[0] >= 0)

    def _rasterize(self) -> tuple[Canvas, np.ndarray]:
        mesh, canvas = self._mesh, self._map.canvas.denser(2 if self._map.pixel_ratio > 1.4 else 1)
        assert mesh is not None
        shares = np.stack(np.meshgrid(*[np.linspace(0, 1, 17)] * 2), axis=-1).reshape(-1, 2)
        probes = mesh.origin + shares * mesh.step * mesh.inside.shape[::-1]
        frame = mesh.frame.drawn
        in_degrees = mesh.geographic and frame is mesh.frame
        lonlat = probes if mesh.geographic else frame.to_map(probes)
        if in_degrees == mesh.geographic and _is_local(lonlat[:, 0], frame.meridian):
            canvas = canvas.around(canvas.pixels(to_world(lonlat)), margin=12)
        if in_degrees:
            down, across = (np.arange(0.5, side, dtype=np.float64) for side in canvas.shape)
            x = canvas.lonlat(np.column_stack([across, across * 0]))[None, :, 0]
            y = canvas.lonlat(np.column_stack([down * 0, down]))[:, None, 1]
            # The map repeats the world, and the data lie on one copy of it.
            return canvas, mesh.locate(np.where(abs(x - frame.meridian) > 180, np.nan, x), y)
        return canvas, cells_at_pixels(
            mesh, canvas.shape, lambda pixels: frame.from_map(canvas.lonlat(pixels))
        )


def _is_local(longitudes: FloatArray, meridian: float) -> bool:
    return bool(np.ptp(longitudes) < 90 and np.abs(longitudes - meridian).max() <= 180)


class PointLayer(ImageLayer):
    """Discs at points, from a handful to millions."""

    _xy = _world = np.empty((0, 2))
    _radii: Any = None

    def show(self, xy: FloatArray, values: ArrayLike, scale: ColorScale, radii: Any = None) -> None:
        """``radii`` are in pixels; by default they shrink as more points come into view."""
        if xy is not self._xy and not np.array_equal(xy, self._xy):
            self._xy, self._world, self._ids = xy, self._map.to_world(xy), None
        if not np.array_equal(radii, self._radii):
            self._radii, self._ids = radii, None
        self._color(np.broadcast_to(values, len(xy)), scale)

    def draw(self, dots: Dots | None) -> None:
        if dots is None:
            return self.clear()
        self.show(dots.xy, dots.values, dots.scale, dots.radii)
        return self._map.explain(self._pane, dots.legend)

    def _rasterize(self) -> tuple[Canvas, np.ndarray]:
        canvas = self._map.canvas.denser(2)
        pixels = canvas.pixels(self._world)
        seen = int(((pixels > 0) & (pixels < canvas.shape[::-1])).all(axis=1).sum())
        usual = usual_radius(seen)
        radii = 2 * np.asarray(usual if self._radii is None else self._radii, dtype=np.float64)
        canvas = canvas.around(pixels, margin=radii.max(initial=0) + 2)
        rim = 1.6 * has_rim(seen)
        return canvas, stamp_discs(canvas.shape, canvas.pixels(self._world), radii, rim)

    def at(self, place: FloatArray, reach: float = 8) -> int | None:
        """Give the position of the point drawn at a place, or within ``reach`` pixels of it."""
        if self._ids is None or self._colors is None:
            return None
        canvas, ids = self._ids
        x, y = canvas.pixels(self._map.to_world(place))[0]
        top, bottom, left, right = np.maximum(np.add([y, y, x, x], [-2 * reach, 2 * reach] * 2), 0)
        window = ids[int(top) : int(bottom), int(left) : int(right)]
        near = np.unique(window[window >= 0])
        if not len(near):
            return None
        return int(near[np.hypot(*(canvas.pixels(self._world[near]) - (x, y)).T).argmin()])


class PolygonLayer(ImageLayer):
    """Filled areas under their borders. The geometry never goes to the page."""

    def __init__(self, map: Map, shapes: np.ndarray | None = None) -> None:
        super().__init__(map)
        self._beneath, self._borders = LineLayer(map), _Borders(map, self)
        self._shapes = np.empty(0, dtype=object)
        self.set_shapes(np.empty(0, dtype=object) if shapes is None else shapes)

    def set_shapes(self, shapes: np.ndarray) -> None:
        """Take shapely polygons in the frame's plane. They are drawn at the next `show`."""
        if shapes is self._shapes:
            return
        self._shapes, self._ids, self._colors = shapes, None, None
        parts, owners = shapely.get_parts(shapes, return_index=True)
        kept = np.flatnonzero((shapely.get_type_id(parts) == 3) & ~shapely.is_empty(parts))
        # Drawn from large to small, an area in another's hole comes after the hole.
        filled = shapely.area(shapely.polygons(shapely.get_exterior_ring(parts[kept])))
        order = kept[np.argsort(-filled, kind="stable")]
        self._parts, self._owners = (
            shapely.transform(parts[order], self._map.to_world),
            owners[order],
        )
        self._tree = shapely.STRtree(self._parts)
        self._borders.forget()

    def show(self, values: ArrayLike, scale: ColorScale) -> None:
        self.draw(Fills(self._shapes, values, scale))

    def draw(self, fills: Fills | None) -> None:
        if fills is None:
            return self.clear()
        self.set_shapes(fills.shapes)
        self._color(np.broadcast_to(fills.values, len(self._shapes)), fills.scale, fills.alpha)
        self._borders.show(fills.strong)
        self._beneath.draw(fills.beneath)
        return self._map.explain(self._pane, fills.legend)

    def clear(self) -> None:
        super().clear()
        self._borders.clear()
        self._beneath.clear()

    def at(self, place: FloatArray) -> int | None:
        """Give the position of the area drawn at a place."""
        hits = self._tree.query(shapely.points(self._map.to_world(place))[0], "intersects")
        return int(self._owners[hits.max()]) if len(hits) else None

    def rings(self, canvas: Canvas) -> tuple[Canvas, list[tuple[int, list[float]]]]:
        """Give the canvas that they need, and the visible rings: each one's area, and pixels."""
        (west, north), (east, south) = canvas.world(
            [[-9, -9], [canvas.columns + 9, canvas.rows + 9]]
        )
        seen = np.sort(self._tree.query(shapely.box(west, north, east, south)))
        parts, owners = self._parts[seen], self._owners[seen]
        if np.abs(canvas.pixels(shapely.bounds(parts).reshape(-1, 2))).max(initial=0) > 20_000:
            # Pillow's arithmetic fails far outside the picture.
            cut = shapely.intersection(
                shapely.make_valid(parts), shapely.box(west, north, east, south)
            )
            parts, source = shapely.get_parts(cut, return_index=True)
            owners = owners[source]
        rings, part = shapely.get_rings(parts, return_index=True)
        corners = shapely.get_coordinates(rings)
        canvas = canvas.around(canvas.pixels(corners))
        flat = np.floor(canvas.pixels(corners)).ravel().tolist()
        ends = np.append(0, 2 * np.cumsum(shapely.get_num_coordinates(rings))).tolist()
        fills = np.where(np.diff(part, prepend=-1) > 0, owners[part], NOTHING).tolist()
        return canvas, [(fill, flat[ends[k] : ends[k + 1]]) for k, fill in enumerate(fills)]

    def _rasterize(self) -> tuple[Canvas, np.ndarray]:
        canvas, rings = self.rings(self._map.canvas.denser(2 if self._map.pixel_ratio > 1.4 else 1))
        image = Image.new("I", canvas.shape[::-1], NOTHING)
        draw = ImageDraw.Draw(image)
        for fill, ring in rings:
            draw.polygon(ring, fill=fill)
        return canvas, np.asarray(image)


class _Borders(ImageLayer):
    def __init__(self, map: Map, areas: PolygonLayer) -> None:
        super().__init__(map)
        self._areas, self._strong = areas, False

    def forget(self) -> None:
        self._ids = None

    def show(self, strong: bool) -> None:
        if self._ids is None or self._colors is None or strong != self._strong:
            self._ids, self._strong = None, strong
            self._color([0], ColorScale.of_classes({"": border_color(strong)}))

    def _rasterize(self) -> tuple[Canvas, np.ndarray]:
        canvas, rings = self._areas.rings(self._map.canvas.denser(2))
        image = Image.new("L", canvas.shape[::-1], 0)
        draw = ImageDraw.Draw(image)
        width, opacity = border_look(len(rings), self._strong)
        for _, ring in rings:
            draw.line(ring, fill=1, width=round(2 * width))
        self.set_opacity(opacity)
        return canvas, np.asarray(image).astype(np.int8) - 1
