"""From marks to the traits of bqplot's Scatter, Lines and Image."""

from itertools import cycle, groupby, islice
from typing import Any

import bqplot
import numpy as np
from PIL import ImageColor

from ...figures._colors import key
from ...figures._marks import Axis, Band, Bars, Mark, Picture, Points, flat, outlines
from .._kit import png, stamp_discs

MOST_DISCS = 400
"""bqplot takes a second for every 4,000 points, so more than this become a picture."""
LARGEST_AREA = 1600


def _as_picture(points: Points, x: Axis, y: Axis, size: tuple[float, float]) -> Picture:
    shape = (max(1, int(2 * size[1])), max(1, int(2 * size[0])))
    across = (flat(points.x) - x.limits[0]) / np.ptp(x.limits) * shape[1]
    down = (y.limits[1] - flat(points.y)) / np.ptp(y.limits) * shape[0]
    radii = 2 * np.minimum(points.radius, np.interp(len(across), [2000, 30_000], [9, 1.5]))
    names, which = np.unique(np.broadcast_to(points.color, len(across)), return_inverse=True)
    colors = np.array([ImageColor.getcolor(name, "RGBA") for name in names], dtype=np.uint8)
    colors[:, 3] = colors[:, 3] * points.opacity
    ids = stamp_discs(shape, np.column_stack([across, down]), radii)
    pixels = np.vstack([colors[which], np.zeros((1, 4), dtype=np.uint8)]).take(ids, axis=0)
    return Picture(pixels, x.limits, y.limits, crisp=False)


def traits_of(
    mark: Mark, x: Axis, y: Axis, size: tuple[float, float]
) -> tuple[type, dict[str, Any]]:
    """Give the kind of bqplot mark and its traits; for an image, the bytes of its PNG."""
    per_x, per_y = x.written()[1], y.written()[1]
    if isinstance(mark, Points) and np.size(mark.x) > MOST_DISCS:
        mark = _as_picture(mark, x, y, size)
    if isinstance(mark, Picture):
        place = {"x": flat(mark.x) / per_x, "y": flat(mark.y) / per_y}
        return bqplot.Image, {"image": png(mark.pixels), "pixelated": mark.crisp, **place}
    colors = [mark.color] if isinstance(mark.color, str) else list(mark.color) or ["grey"]
    if isinstance(mark, Points):
        xs, ys = flat(mark.x), flat(mark.y)
        known = np.isfinite(xs) & np.isfinite(ys)
        areas = np.pi * np.broadcast_to(mark.radius, len(xs))[known] ** 2
        return bqplot.Scatter, {
            "x": xs[known] / per_x,
            "y": ys[known] / per_y,
            "size": areas.astype(np.float64),
            "colors": (np.array(colors)[known].tolist() if len(colors) > 1 else colors) or ["grey"],
            "opacities": [mark.opacity],
        }
    xs, ys = outlines(mark, x, y)
    traits = {"x": xs / per_x, "y": ys / per_y, "colors": colors}
    if isinstance(mark, Band | Bars):
        opacities = [mark.opacity] * len(xs)
        filling = {"fill": "inside", "fill_colors": colors * len(xs), "fill_opacities": opacities}
        return bqplot.Lines, {**traits, **filling, "stroke_width": 0}
    style = "dashed" if mark.dashed else "solid"
    return bqplot.Lines, {**traits, "fill": "none", "stroke_width": mark.width, "line_style": style}


def _style(kind: type, traits: dict[str, Any]) -> object:
    """Give what two marks must share to be drawn as one; None if they cannot be."""
    if kind is bqplot.Scatter:
        return traits["opacities"]
    if traits.get("fill") == "none":
        return traits["stroke_width"], traits["line_style"], traits["x"].shape[1]
    return None


def merged(marks: list[tuple[type, dict[str, Any]]]) -> list[tuple[type, dict[str, Any]]]:
    """Join successive marks that differ in colour alone, as bqplot redraws each at some cost."""
    result = []
    for (kind, style), group in groupby(marks, lambda mark: (mark[0], _style(*mark))):
        parts = [traits for _, traits in group]
        if style is not None and len(parts) > 1:
            names = {"x", "y", "size"} & parts[0].keys()
            joined = {name: np.concatenate([part[name] for part in parts]) for name in names}
            colors = [c for part in parts for c in islice(cycle(part["colors"]), len(part["x"]))]
            parts = [{**parts[0], **joined, "colors": colors or ["grey"]}]
        result += [(kind, traits) for traits in parts]
    return result


def key_of(mark: Mark) -> str:
    """Give a mark's swatch in the legend."""
    if isinstance(mark, Picture) or not len(mark.color):
        return ""
    color = str(np.ravel(mark.color)[0])
    if isinstance(mark, Band | Bars):
        return key(f"color-mix(in srgb, {color} {mark.opacity:.0%}, transparent)")
    return key(color, "dot" if isinstance(mark, Points) else "dashes" if mark.dashed else "line")
