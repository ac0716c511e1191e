"""What tells size and direction on a printed map: scale bar, north arrow and graticule."""

from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ...core._variogram import round_step
from .._colors import GREY, round_ticks
from .._lettering import LITERAL
from .._maps import bar_label
from .layers import BACKING, ZORDER
from .sheet import Box, Sheet, lattice

_EVEN_SCALE, _EVEN_NORTH = 0.05, 8.0
"""How far scale (as a share) and north (in degrees) may stray, for one bar or arrow to hold."""
_GRID: dict[str, Any] = {"color": GREY, "linewidth": 0.3, "alpha": 0.6}


@dataclass(frozen=True)
class Bearings:
    """A scale bar, as a share of the map's width, and the turn of north if it is even."""

    share: float
    label: str
    north: float | None

    @classmethod
    def of(cls, sheet: Sheet, box: Box) -> Self:
        probes, across = lattice(box, 3), box[2] - box[0]
        ground = sheet.ground(probes, across / 1000)
        if not ground[4] > 0:
            return cls(0.0, "", None)
        length = round_step(0.11 * across * ground[4])
        label = bar_label(sheet.frame, length)
        if not np.abs(ground / ground[4] - 1).max() <= _EVEN_SCALE:
            latitude = round(float(sheet.to_degrees(probes[4:5])[0, 1]))
            along = sheet.turn is not None or "Mercator" in _method(sheet).replace("e Mercator", "")
            parallel = degrees(latitude, "NS") if latitude else "the equator"
            label += f" at {parallel if along else 'the centre'}"
        return cls(length / (across * ground[4]), label, _north(sheet, box))


def _method(sheet: Sheet) -> str:
    operation = sheet.crs and sheet.crs.to_2d().coordinate_operation
    return operation.method_name if operation else ""


def _north(sheet: Sheet, box: Box) -> float | None:
    if sheet.crs is None:
        return None
    turns = sheet.north(lattice(box, 3))
    apart = np.abs((turns - turns[4] + 180) % 360 - 180)
    return float(turns[4]) if apart.max() <= _EVEN_NORTH else None


def degrees(angle: float, sides: str, turn: float = 360.0) -> str:
    """Write a latitude ("NS") or a longitude ("EW").

    >>> degrees(-33.5, "NS"), degrees(190, "EW"), degrees(180, "EW")
    ('33.5°S', '170°W', '180°')
    """
    angle = round((angle + turn / 2) % turn - turn / 2, 8)
    side = "" if angle % (turn / 2) == 0 else sides[int(angle < 0)]
    return f"{abs(angle):.10g}{'°' if turn == 360 else ' gon '}{side}"


def mark_coordinates(ax: Axes, sheet: Sheet, box: Box, size: float, width: float) -> None:
    """Label degrees and plain x and y along the frame. A projected map has its arrow instead."""
    ax.grid(False)
    # geopandas would name an axis that has no label, when the user adds a layer.
    ax.set(xlabel=ax.get_xlabel() or " ", ylabel=ax.get_ylabel() or " ")
    ax.tick_params(labelsize=size, length=2, width=0.5, pad=1.5)
    if sheet.crs is not None and sheet.turn is None:
        ax.set(xticks=[], yticks=[])
        if _north(sheet, box) is None:
            _graticule(ax, sheet, box, size)
        return
    shape = (box[3] - box[1]) * sheet.aspect(box) / (box[2] - box[0])
    for axis, sides, length in (ax.xaxis, "EW", width), (ax.yaxis, "NS", width * shape):
        most = int(np.clip(length / (9 * size), 2, 6))
        wide = sheet.turn is not None and box[2] - box[0] > 90
        steps = [1, 3, 6, 9] if wide else [1, 2, 5, 10]
        # A label at the very foot of the side would run into the first one beneath the map.
        at_pole = sheet.turn is not None and sides == "NS" and box[1] <= -sheet.turn / 4
        axis.set_major_locator(
            MaxNLocator(most + at_pole, steps=steps, prune="both" if at_pole else None)
        )
        axis.set_major_formatter(FuncFormatter(partial(_tick, sides, sheet.turn)))
    # Upright labels take the same room whatever their length.
    ax.tick_params("y", labelrotation=90)
    for label in ax.get_yticklabels():
        label.set(va="center", ha="right")
    if sheet.turn is not None:
        ax.set_axisbelow(True)
        ax.grid(True, **_GRID)


def _tick(sides: str, turn: float | None, at: float, _position: int) -> str:
    return f"{round(at, 10) + 0.0:,.10g}" if turn is None else degrees(at, sides, turn)


def _graticule(ax: Axes, sheet: Sheet, box: Box, size: float) -> None:
    """Draw meridians and parallels, each named within the frame."""
    lonlat = sheet.to_degrees(lattice(box, 61))
    lon, lat = lonlat[np.isfinite(lonlat).all(axis=1)].T
    lon = (lon - sheet.frame.centre[0] + 180) % 360 - 180 + sheet.frame.centre[0]
    around = np.ptp(lon) > 300
    meridians = np.arange(-180.0, 180, 45) if around else round_ticks(lon.min(), lon.max(), 6)
    west, east = (-180, 180) if around else (lon.min(), lon.max())
    along = np.linspace(west, east, 361)
    up = np.linspace(lat.min(), lat.max(), 181)
    lines = [(degrees(x, "EW"), np.column_stack([up * 0 + x, up])) for x in meridians]
    for y in round_ticks(lat.min(), lat.max(), 6):
        lines.append((degrees(y, "NS"), np.column_stack([along, along * 0 + y])))
    inner = shapely.box(*box).buffer(-0.035 * (box[2] - box[0]), join_style="mitre")
    drawn, at_north = [], lat.mean() >= 0
    for k, (label, line) in enumerate(lines):
        xy = sheet.from_degrees(line)
        drawn.append(xy)
        seen = xy[shapely.contains_xy(inner, *xy.T)]
        if len(seen) > 3:
            first = 0 if at_north or k >= len(meridians) else -1
            x, y = seen[len(seen) // 16 if around and k >= len(meridians) else first]
            look = {"size": size, "ha": "center", "va": "center", "clip_on": True, **LITERAL}
            ax.text(x, y, label, color="#444444", zorder=ZORDER + 0.09, bbox=BACKING, **look)
    ax.add_collection(LineCollection(drawn, zorder=ZORDER + 0.08, **_GRID), autolim=False)
