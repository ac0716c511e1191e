"""Each kind of drawing as Matplotlib artists."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.colors import to_rgba
from matplotlib.path import Path

from ...core._arrays import FloatArray
from ...geodata._mesh import Mesh
from .._colors import INK
from .._lettering import LITERAL
from .._maps import (
    Cells,
    Dots,
    Drawing,
    Fills,
    Labels,
    Lines,
    Pins,
    border_color,
    border_look,
    cells_at_pixels,
    has_rim,
    strokes,
    usual_radius,
)
from .._writing import written
from .sheet import Box, Sheet, pixel_places, pixel_shape

ZORDER = 0.9
"""Below Matplotlib's usual, so that the user's own layers lie on top."""
BACKING = {"boxstyle": "round,pad=0.12", "fc": "w", "ec": "none", "alpha": 0.8}
"""Behind words on the map. A stroke around the letters would turn them into shapes in PDF."""
_MOST_SHAPES, _MOST_CORNERS = 6000, 120_000
"""Beyond these, a layer goes into PDF and SVG as a picture."""
_RESAMPLED = 2000
_CRISP = 1200
"""Pixels along a mesh's picture, at least. Viewers of PDF blur a smaller one."""


def reach(drawing: Drawing, sheet: Sheet) -> FloatArray:
    """Give points of the sheet that span a drawing."""
    if isinstance(drawing, Cells):
        return _mesh_rim(drawing.mesh, sheet)
    if isinstance(drawing, Fills | Lines):
        return sheet.corners(strokes(drawing.shapes))[0]
    assert isinstance(drawing, Dots | Pins | Labels)
    return sheet.place(drawing.xy)


def _mesh_rim(mesh: Mesh, sheet: Sheet) -> FloatArray:
    """Give the corners of the outermost cells of each row and column, and of some others."""
    inside = np.pad(mesh.inside, 1)
    within = inside[:-2, 1:-1] & inside[2:, 1:-1] & inside[1:-1, :-2] & inside[1:-1, 2:]
    rim = np.flatnonzero(mesh.inside & ~within)
    cells = np.append(rim, mesh.cells[:: 1 + len(mesh.cells) // 5000])
    places = np.column_stack(np.divmod(cells, mesh.inside.shape[1])[::-1])
    shares = np.array([[0.001, 0.001], [0.001, 0.999], [0.999, 0.001], [0.999, 0.999]])
    xy = (mesh.origin + (places[:, None] + shares) * mesh.step).reshape(-1, 2)
    return sheet.from_degrees(xy) if mesh.geographic else sheet.place(xy)


def _colors(drawing: Cells | Fills | Dots, count: int) -> np.ndarray:
    scale = drawing.scale
    colors = scale.palette[scale.indices(np.broadcast_to(drawing.values, count))]
    if not isinstance(drawing, Dots) and drawing.alpha is not None:
        colors[:, 3] = colors[:, 3] * drawing.alpha
    return colors


@dataclass(frozen=True)
class Painter:
    """``pixel`` is the points on paper that a pixel of the screen stands for."""

    ax: Axes
    sheet: Sheet
    box: Box
    pixel: float
    opacity: float
    font_size: float

    def paint(self, drawing: Drawing, place: int) -> None:
        zorder = ZORDER + place / 1000
        match drawing:
            case Cells():
                self._cells(drawing, zorder)
            case Fills():
                self._fills(drawing, zorder)
            case Dots():
                self._dots(drawing, zorder)
            case Lines():
                self._lines(drawing, zorder)
            case Pins():
                self._pins(drawing, zorder)
            case Labels():
                self._labels(drawing, zorder)

    def _cells(self, cells: Cells, zorder: float) -> None:
        mesh = cells.mesh
        colors = np.vstack(
            [_colors(cells, len(mesh.cells)), np.array([255, 255, 255, 0], np.uint8)]
        )
        colors[:, 3] = colors[:, 3] * self.opacity
        (west, south, east, north), ids = self._cell_picture(mesh)
        extent, times = (west, east, south, north), max(_CRISP // max(ids.shape), 1)
        ids = ids.repeat(times, axis=0).repeat(times, axis=1)
        self.ax.imshow(
            colors[ids], extent=extent, origin="lower", interpolation="none", zorder=zorder
        )

    def _cell_picture(self, mesh: Mesh) -> tuple[Box, np.ndarray]:
        """Give a box and the cell at each of its pixels: one to one, if the lattice is upright."""
        sheet, shape = self.sheet, mesh.inside.shape
        (west, south), (east, north) = (
            mesh.origin,
            mesh.origin + np.multiply(mesh.step, shape[::-1]),
        )
        in_view = not mesh.geographic or (self.box[0] - 1 < west and east < self.box[2] + 1)
        if mesh.crs is None or (mesh.crs.equals(sheet.crs, ignore_axis_order=True) and in_view):
            x, y = mesh.axes
            return (west, south, east, north), mesh.locate(x[None], y[:, None])
        rim = _mesh_rim(mesh, sheet)
        (west, south), (east, north) = np.nanmin(rim, axis=0), np.nanmax(rim, axis=0)
        box = west, south, east, north
        shape = pixel_shape(box, sheet.aspect(box), _RESAMPLED // (1 + mesh.geographic))
        if not mesh.geographic:
            return box, cells_at_pixels(
                mesh, shape, lambda pixels: sheet.to_plane(pixel_places(box, shape, pixels))
            )
        pixels = np.indices(shape)[::-1].reshape(2, -1).T + 0.5
        lonlat = sheet.to_degrees(pixel_places(box, shape, pixels))
        return box, mesh.locate(*lonlat.T).reshape(shape)

    def _fills(self, fills: Fills, zorder: float) -> None:
        parts, owners = shapely.get_parts(fills.shapes, return_index=True)
        kept = (shapely.get_type_id(parts) == 3) & ~shapely.is_empty(parts)
        # A hole is left open only if it turns the other way.
        parts, owners = shapely.orient_polygons(parts[kept]), owners[kept]
        rings, part = shapely.get_rings(parts, return_index=True)
        xy, starts = self.sheet.corners(rings)
        codes = np.full(len(xy), Path.LINETO)
        codes[starts[:-1]], codes[starts[1:] - 1] = Path.MOVETO, Path.CLOSEPOLY
        ends = starts[np.searchsorted(part, np.arange(len(parts) + 1))].tolist()
        paths = [Path(xy[a:b], codes[a:b]) for a, b in pairwise(ends)]
        colors = _colors(fills, len(fills.shapes))[owners] / 255 * (1, 1, 1, self.opacity)
        heavy = len(paths) > _MOST_SHAPES or len(xy) > _MOST_CORNERS
        width, opacity = border_look(len(rings), fills.strong)
        edge = np.multiply(to_rgba(border_color(fills.strong)), (1, 1, 1, opacity))
        thinning = np.interp(len(rings), [600, 5000, 25_000], [0.8, 0.6, 0.25])
        border = {"edgecolors": [edge], "linewidths": thinning * width * self.pixel}
        looks: list[dict[str, Any]] = [{"facecolors": colors, **border}]
        if fills.beneath is not None:
            looks = [{"facecolors": colors, "linewidths": 0}, {"facecolors": "none", **border}]
            self._lines(fills.beneath, zorder + 2e-4)
        for k, look in enumerate(looks):
            layer = PathCollection(paths, zorder=zorder + k * 4e-4, joinstyle="round", **look)
            layer.set_rasterized(heavy)
            self.ax.add_collection(layer, autolim=False)

    def _dots(self, dots: Dots, zorder: float) -> None:
        count = len(dots.xy)
        radii = np.broadcast_to(usual_radius(count) if dots.radii is None else dots.radii, count)
        order = np.argsort(-radii, kind="stable")
        rim = 0.7 * self.pixel * has_rim(count)
        x, y = self.sheet.place(dots.xy)[order].T
        across = 2 * radii[order] * self.pixel
        if rim and dots.scale.limits is not None:
            # A sample takes the colour of the cells around it, and a dark rim is lost on dark ones.
            halo = (across + 1.6 * self.pixel) ** 2
            self.ax.scatter(x, y, s=halo, c="w", alpha=0.7, linewidths=0, zorder=zorder)
        self.ax.scatter(
            x,
            y,
            s=(across - rim) ** 2,
            facecolors=_colors(dots, count)[order] / 255,
            edgecolors=INK,
            linewidths=rim,
            zorder=zorder,
            rasterized=count > _MOST_SHAPES,
        )

    def _lines(self, lines: Lines, zorder: float) -> None:
        xy, starts = self.sheet.corners(strokes(lines.shapes))
        layer = LineCollection(
            [xy[a:b] for a, b in pairwise(starts.tolist())],
            colors=lines.color,
            linewidths=lines.width * self.pixel,
            linestyles=[(0, (4, 2))] if lines.dashed else "solid",
            alpha=lines.opacity,
            zorder=zorder,
            joinstyle="round",
            capstyle="butt" if lines.dashed else "round",
        )
        layer.set_rasterized(len(starts) > _MOST_SHAPES or len(xy) > _MOST_CORNERS)
        self.ax.add_collection(layer, autolim=False)

    def _pins(self, pins: Pins, zorder: float) -> None:
        xy, size = self.sheet.place(pins.xy), min(0.75 * self.font_size, 14 * self.pixel)
        look: dict[str, Any] = {"ha": "center", "va": "center_baseline", "clip_on": True, **LITERAL}
        self.ax.scatter(
            xy[:, 0],
            xy[:, 1],
            s=(1.75 * size) ** 2,
            c=pins.colors,
            edgecolors="w",
            linewidths=0.6,
            zorder=zorder,
        )
        for (x, y), label in zip(xy, pins.labels, strict=True):
            text = written(label)
            self.ax.text(x, y, text, color="w", size=size, weight="bold", zorder=zorder, **look)

    def _labels(self, labels: Labels, zorder: float) -> None:
        look: dict[str, Any] = {"ha": "center", "va": "center", "clip_on": True, **LITERAL}
        look["bbox"] = BACKING
        for (x, y), text in zip(self.sheet.place(labels.xy), labels.texts, strict=True):
            self.ax.text(x, y, text, color=INK, size=0.7 * self.font_size, zorder=zorder, **look)
