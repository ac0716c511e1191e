"""Where the map and all around it lie within the cell that its Axes was given.

Title, legend and credits take their room from the map, and never from a neighbour in a plate.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, cast

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.patches import Polygon, Rectangle
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, Bbox, ScaledTranslation, Transform

from .._lettering import LEADING, LITERAL, height, width, wrapped
from .bearings import Bearings
from .legend import Column
from .sheet import Box, Sheet

_PADDING = 4.0
"""Points left empty around the whole. They also take up what a renderer adds to a text's width."""
_FULL = 0.97
Labelled = tuple[float, float]
"""The points taken by the user's labels of the x and the y axis."""
TITLE, SMALL = 1.25, 0.8
"""Sizes of letters, beside those of the legend."""


def page_points(ax: Axes) -> np.ndarray:
    return np.multiply(ax.figure.bbox.size, 72 / ax.figure.dpi)


class Fit(NamedTuple):
    """The map's place from the cell's top left corner, and the size of the whole, in points."""

    left: float
    top: float
    width: float
    height: float
    whole: tuple[float, float]
    title: str
    title_middle: float
    """As a share of the map's width."""
    notes: str


@dataclass(frozen=True)
class Margins:
    """What surrounds a map. ``ticks`` tells whether coordinates are written along its frame."""

    size: float
    legend: Column
    notes: Sequence[str]
    ticks: bool

    @property
    def tick_room(self) -> float:
        return (SMALL * self.size + 5) * self.ticks

    @property
    def bar_room(self) -> float:
        return self.tick_room + 2.3 * self.size

    def fit(
        self, title: str, cell: tuple[float, float], shape: float, labels: Labelled = (0, 0)
    ) -> Fit:
        """Make a map of ``shape``, its height over its width, as large as the cell allows."""
        size, left = self.size, self.tick_room + labels[1] + _PADDING
        beside = 1.03 * self.legend.width + 1.2 * size if self.legend.artists else 0
        widest = across = max(cell[0] - left - beside - _PADDING, 0.2 * cell[0])
        for _ in range(3):
            # A title that is too long for the map runs on over the legend.
            span = across + beside * (width(title, TITLE * size) > _FULL * across)
            heading = _balanced(title, _FULL * span, TITLE * size)
            room = _FULL * (across + beside * (self.legend.height < across * shape))
            notes = "\n".join(wrapped(note, room, SMALL * size) for note in self.notes)
            top = height(heading, TITLE * size) + 0.6 * size * bool(title) + _PADDING
            bottom = self.bar_room + labels[0] + height(notes, SMALL * size) + _PADDING
            middle = span / across / 2
            across = min(widest, across, max(cell[1] - top - bottom, 0.3 * cell[1]) / shape)
        tall = top + max(across * shape + bottom, self.legend.height + _PADDING)
        whole = left + across + beside + _PADDING, tall
        return Fit(left, top, across, across * shape, whole, heading, middle, notes)


def _balanced(title: str, room: float, size: float) -> str:
    """Wrap into lines of like length, so that no unit is left alone on the last."""
    fewest = wrapped(title, room, size, most=4)
    if not (breaks := fewest.count("\n")) or fewest.endswith("…"):
        return fewest
    even = wrapped(title, min(room, 1.15 * width(title, size) / (breaks + 1)), size)
    return even if even.count("\n") == breaks and even.split() == fewest.split() else fewest


def _label_room(axis: Axis) -> float:
    text = axis.label.get_text().strip()
    return height(text, float(axis.label.get_fontsize())) + axis.labelpad if text else 0.0


class Surround:
    """The locator of a map's Axes. Matplotlib calls it before each drawing, so all stays true
    when the user zooms in or resizes the figure.
    """

    def __init__(self, ax: Axes, sheet: Sheet, margins: Margins, title: str) -> None:
        self._ax, self._sheet, self._margins = ax, sheet, margins
        self._title = self._heading = title
        self._box: Box | None = None
        size = margins.size
        self._artists: list[Artist] = []
        if isinstance(earlier := ax.get_axes_locator(), Surround):
            earlier.hide()
        # Matplotlib reuses the title's object, in which the user may yet write a formula.
        literal = LITERAL if "$" in title else {"usetex": False}
        ax.set_title(title, size=TITLE * size, pad=0.6 * size, linespacing=LEADING, **literal)
        for artist in margins.legend.artists:
            self._add(artist, self._from_corner(1, 1, 1.2 * size, 0))
        small: dict[str, Any] = {"size": SMALL * size, "linespacing": LEADING, **LITERAL}
        self._notes = Text(text="\n".join(margins.notes), va="top", **small)
        self._length = Text(va="center_baseline", **small)
        self._north = Text(text="N", va="center_baseline", ha="right", **small)
        ink = self._notes.get_color()
        self._halves = [Rectangle((0, 0), 1, 0.35 * size, fc=c, ec=ink, lw=0.5) for c in (ink, "w")]
        self._arrow = Polygon(np.zeros((4, 2)), fc=ink, lw=0)
        self._drop = Affine2D()
        """Takes all beneath the map past a label that the user gives the x axis."""
        self._add(self._notes, self._drop + self._from_corner(0, 0, 0, -margins.bar_room))
        beneath = self._drop + self._from_corner(0, 0, 0, -margins.tick_room - 1.15 * size)
        for artist in (*self._halves, self._length, self._north, self._arrow):
            self._add(artist, beneath)

    def _from_corner(self, across: int, up: int, x: float, y: float) -> Transform:
        """Measure in points from a corner of the map."""
        inches = Affine2D().translate(x, y).scale(1 / 72)
        corner = ScaledTranslation(across, up, cast(Affine2D, self._ax.transAxes))
        return inches + self._ax.figure.dpi_scale_trans + corner

    def _add(self, artist: Artist, transform: Transform) -> None:
        artist.set(transform=transform, clip_on=False)
        self._artists.append(self._ax.add_artist(artist))

    def hide(self) -> None:
        """Make way for another map on the same Axes."""
        for artist in self._artists:
            artist.set_visible(False)

    def get_subplotspec(self) -> Any:
        """``tight_layout`` asks a locator for this."""
        return self._ax.get_subplotspec()

    def __call__(self, _ax: object, _renderer: object) -> Bbox:
        ax = self._ax
        cell, page = ax.get_position(original=True), page_points(ax)
        (west, east), (south, north) = sorted(ax.get_xlim()), sorted(ax.get_ylim())
        aspect, room = ax.get_aspect(), page * cell.size
        shape = room[1] / room[0] if aspect == "auto" else aspect * (north - south) / (east - west)
        if ax.get_title() != self._heading:
            self._title = ax.get_title()
        labels = _label_room(ax.xaxis), _label_room(ax.yaxis)
        fit = self._margins.fit(self._title, tuple(room), shape, labels)
        self._drop.clear().translate(0, -labels[0])
        # A title that the user has set since is theirs to wrap, and may hold mathtext.
        self._heading = fit.title if "$" not in self._title or self._is_literal() else self._title
        ax.title.set(text=self._heading, x=fit.title_middle)
        self._notes.set_text(fit.notes)
        if (west, south, east, north) != self._box:
            self._box = west, south, east, north
            self._bearings = Bearings.of(self._sheet, self._box)
        self._place_bearings(fit.width)
        spare = (room - fit.whole) / 2
        left, bottom = spare[0] + fit.left, room[1] - spare[1] - fit.top - fit.height
        return Bbox.from_bounds(
            *(cell.p0 + (left, bottom) / page), *((fit.width, fit.height) / page)
        )

    def _is_literal(self) -> bool:
        return not self._ax.title.get_parse_math()

    def _place_bearings(self, across: float) -> None:
        bearings, size = self._bearings, self._margins.size
        length = bearings.share * across
        for k, half in enumerate(self._halves):
            half.set(xy=(k * length / 2, -0.175 * size), width=length / 2, visible=length > 0)
        self._length.set(text=bearings.label, position=(length + 0.4 * size, 0))
        taken = length + width(bearings.label, SMALL * size) + 2 * size
        x, turn = max(across - 0.7 * size, taken + size), np.radians(bearings.north or 0.0)
        dart = size * np.array([[0, 0.8], [0.36, -0.75], [0, -0.4], [-0.36, -0.75]])
        spin = np.array([[np.cos(turn), -np.sin(turn)], [np.sin(turn), np.cos(turn)]])
        self._arrow.set(xy=dart @ spin + (x, 0), visible=bearings.north is not None)
        self._north.set(position=(x - 0.8 * size, 0), visible=bearings.north is not None)
