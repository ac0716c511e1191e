"""A scene on an Axes, with all that a printed map needs."""

from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from pyproj import CRS
from pyproj.exceptions import CRSError

from ...core._messages import DataError, notify
from ...geodata._basemaps import as_basemap, tiles_of
from .._maps import Scene
from .bearings import mark_coordinates
from .layers import ZORDER, Painter, reach
from .layout import SMALL, Margins, Surround, page_points
from .legend import Column
from .sheet import Box, Sheet
from .tiles import NoTiles, basemap_picture

_TALLEST = 1.15
"""The height of a figure, at most, over the width asked for."""
_SCREEN_PIXELS = 680


def map_size(
    scene: Scene,
    width: float = 7.0,
    *,
    title: str | None = None,
    legend: bool = True,
    credit: str | None = None,
    crs: Any = None,
) -> tuple[float, float]:
    """Give the inches that suit a map's shape, at most ``width`` across."""
    sheet, box = _framed(scene, crs)
    cell = 72 * width, 72 * width * _TALLEST
    margins = _margins(scene, sheet, box, cell, legend, _credits(scene, sheet, credit))
    fit = margins.fit(scene.title if title is None else title, cell, _shape(sheet, box))
    across, tall = np.divide(fit.whole, 72).tolist()
    return round(min(max(across + 0.1, 0.7 * width), width), 2), round(tall + 0.1, 2)


def draw_map(
    scene: Scene,
    ax: Axes,
    *,
    basemap: Any = False,
    title: str | None = None,
    legend: bool = True,
    credit: str | None = None,
    crs: Any = None,
) -> None:
    """Draw in the data's CRS, or in ``crs``. ``basemap`` is True for the model's, or another."""
    sheet, box = _framed(scene, crs)
    cell = tuple(page_points(ax) * ax.get_position(original=True).size)
    name = scene.basemap if basemap is True else as_basemap(basemap or "none")
    tile_credit = _lay_basemap(ax, sheet, box, name)
    credits = _credits(scene, sheet, credit) + ([tile_credit] if tile_credit else [])
    margins = _margins(scene, sheet, box, cell, legend, credits)
    heading = scene.title if title is None else title
    fit = margins.fit(heading, cell, _shape(sheet, box))
    # With nothing to see through them, the colours are exactly those of the legend.
    opacity = 1.0 if tile_credit is None else scene.opacity
    painter = Painter(ax, sheet, box, _pixel(sheet, box, cell), opacity, margins.size)
    for place, drawing in enumerate(scene.drawings):
        painter.paint(drawing, place)
    ax.set(xlim=box[::2], ylim=box[1::2], aspect=sheet.aspect(box))
    for spine in ax.spines.values():
        spine.set(visible=True, linewidth=0.5)
    mark_coordinates(ax, sheet, box, SMALL * margins.size, fit.width)
    ax.set_axes_locator(Surround(ax, sheet, margins, heading))


def _framed(scene: Scene, crs: Any) -> tuple[Sheet, Box]:
    sheet = Sheet(scene.frame, scene.crs if crs is None else _checked(scene, crs), scene.eastings)
    points = [reach(drawing, sheet) for drawing in scene.drawings if drawing.framed]
    xy = np.vstack(points + ([] if scene.extent is None else [sheet.place(scene.extent)]))
    if not np.isfinite(xy).all(axis=1).any():
        raise DataError("Nothing of the map has a place in this CRS. Choose another.")
    return sheet, sheet.view(xy)


def _checked(scene: Scene, crs: Any) -> CRS:
    if scene.crs is None:
        raise DataError(
            "The data have no CRS, so they cannot be drawn in another. Give them theirs."
        )
    try:
        known = CRS.from_user_input(crs)
    except CRSError:
        known = None
    if known is None or not (known.is_geographic or known.is_projected):
        raise DataError(f"crs must be the CRS of a map, such as 3857, not {crs!r}.")
    return known


def _shape(sheet: Sheet, box: Box) -> float:
    return sheet.aspect(box) * (box[3] - box[1]) / (box[2] - box[0])


def _credits(scene: Scene, sheet: Sheet, credit: str | None) -> list[str]:
    if credit is not None:
        return [credit] * bool(credit)
    named = sheet.crs is not None and sheet.crs.name.lower() not in ("unknown", "undefined")
    parts = [scene.credit, f"CRS: {sheet.crs.name}" if sheet.crs and named else ""]
    return [". ".join(filter(None, parts))] * any(parts)


def _pixel(sheet: Sheet, box: Box, cell: tuple[float, float]) -> float:
    """Give the points that stand for a pixel of the screen, on a map of its likely size."""
    shape = _shape(sheet, box)
    across = min(0.75 * cell[0], 0.88 * cell[1] / shape)
    return float(np.clip(across * max(shape, 1) / _SCREEN_PIXELS, 0.25, 0.9))


def _margins(
    scene: Scene,
    sheet: Sheet,
    box: Box,
    cell: tuple[float, float],
    legend: bool,
    credits: list[str],
) -> Margins:
    """Letters are a little smaller than Matplotlib's, and smaller still in a small cell."""
    size = 0.85 * rcParams["font.size"] * float(np.clip(min(cell[0] / 330, cell[1] / 230), 0.7, 1))
    room = min(16 * size, 0.34 * cell[0])
    legends, tallest = scene.legends if legend else [], cell[1] - 3 * size
    column = Column.within(legends, size, room, tallest, _pixel(sheet, box, cell))
    notes = [scene.caption] * bool(scene.caption) + credits
    return Margins(size, column, notes, ticks=sheet.crs is None or sheet.turn is not None)


def _lay_basemap(ax: Axes, sheet: Sheet, box: Box, name: str) -> str | None:
    """Give the credit of the tiles, or None if there are none on the map."""
    if not (layers := tiles_of(name)):
        return None
    try:
        if sheet.crs is None:
            raise NoTiles("the data have no CRS")
        picture = basemap_picture(layers, sheet, box)
    except NoTiles as cause:
        notify(f"The figure has no basemap, as {cause}.")
        return None
    extent = box[0], box[2], box[1], box[3]
    ax.imshow(picture, extent=extent, origin="lower", interpolation="bilinear", zorder=ZORDER / 3)
    credit = "; ".join(filter(None, (tiles.credit_text for tiles in layers)))
    return credit and f"Basemap: {credit}"
