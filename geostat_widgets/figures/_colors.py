"""The one colour scale, with its legend. All colours suit colour-blind readers."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Self

import numpy as np
from branca.colormap import linear
from numpy.typing import ArrayLike
from PIL import ImageColor

from ..core._arrays import FloatArray
from ..core._messages import distinct_labels as distinct_labels
from ..core._transforms import TRANSFORMS, Transform
from ..core._variogram import round_step
from ._writing import plain

BLUE, ORANGE, GREEN, PINK, SKY, YELLOW = SERIES = (
    *("#1f7fc4", "#e06c00", "#009e73"),
    *("#cc79a7", "#56b4e9", "#d9b600"),
)
GREY, INK, SELECTED, NO_DATA = "#8a8a8a", "#1c1c1c", "#e6007e", "#c8c8c8"
WHITE = "#ffffff"

_SCHEMES = {
    "viridis": ("viridis", 1),
    "magma": ("magma", 1),
    "yellow-red": ("YlOrRd_09", 1),
    "blues": ("Blues_09", 1),
    "blue-red": ("RdYlBu_11", -1),
    "diverging": ("RdBu_11", -1),
    "error": ("Purples_09", 1),
}
LUMINANCE = 0.3, 0.59, 0.11
"""How much red, green and blue each add to a colour's lightness."""
_LONG_WORD = re.compile(r"\w{20,}")
LEVELS = 250
MISSING, EDGE, CLEAR = 253, 254, 255


@cache
def ramp_colors(palette: str, count: int) -> tuple[str, ...]:
    name, way = _SCHEMES[palette]
    stops = np.array(getattr(linear, name).colors)[::way, :3]
    at, known = np.linspace(0, 1, count) if count > 1 else [0.5], np.linspace(0, 1, len(stops))
    rgb = np.rint(255 * np.column_stack([np.interp(at, known, part) for part in stops.T]))
    return tuple("#{:02x}{:02x}{:02x}".format(*color) for color in rgb.astype(int))


@lru_cache(maxsize=32)
def _palette(colors: tuple[str, ...], shows_missing: bool) -> np.ndarray:
    table = np.zeros((256, 4), dtype=np.uint8)
    table[: len(colors)] = [ImageColor.getcolor(color, "RGBA") for color in colors]
    table[EDGE] = ImageColor.getcolor(INK, "RGBA")
    if shows_missing:
        table[MISSING] = ImageColor.getcolor(NO_DATA, "RGBA")
    table.flags.writeable = False
    return table


def round_ticks(low: float, high: float, most: int = 5) -> FloatArray:
    """Give round numbers between two limits.

    >>> round_ticks(0.3, 9.1).tolist()
    [2.0, 4.0, 6.0, 8.0]
    """
    if not high > low:
        return np.array([low])
    step = round_step((high - low) / most)
    return step * np.arange(np.ceil(low / step - 1e-9), np.floor(high / step + 1e-9) + 1) + 0.0


@dataclass(frozen=True)
class ColorScale:
    """Turns values into colours: smoothly between two limits, or one colour to a class.

    Values of classes are their positions. NaN, and a class below 0, are missing.
    """

    colors: tuple[str, ...]
    limits: tuple[float, float] | None = None
    transform: str | Transform = "none"
    labels: tuple[str, ...] = ()
    missing: str | None = None
    """The legend's name for missing values. Without one they are left clear."""

    @classmethod
    def between(
        cls,
        low: float,
        high: float,
        palette: str = "viridis",
        *,
        transform: str | Transform = "none",
        missing: str | None = None,
    ) -> Self:
        """Run from ``low`` to ``high``, in the values' units, evenly on the transformed scale."""
        return cls(
            ramp_colors(palette, LEVELS), (float(low), float(high)), transform, missing=missing
        )

    @classmethod
    def around_zero(cls, reach: float, *, missing: str | None = None) -> Self:
        return cls.between(-reach, reach, "diverging", missing=missing)

    @classmethod
    def of_classes(cls, colors: Mapping[str, str], *, missing: str | None = None) -> Self:
        """Take each class's label and CSS colour; "#rrggbbaa" may be translucent."""
        return cls(tuple(colors.values()), labels=tuple(colors), missing=missing)

    @property
    def palette(self) -> np.ndarray:
        """The (256, 4) RGBA colours that `indices` points at."""
        return _palette(self.colors, self.missing is not None)

    @property
    def is_dark(self) -> bool:
        """Whether white lines show better on a ramp than black ones."""
        return bool(self.palette[len(self.colors) // 2, :3] @ LUMINANCE < 128)

    def _shares(self, values: ArrayLike) -> FloatArray:
        assert self.limits is not None
        transform = self.transform
        forward = (TRANSFORMS[transform] if isinstance(transform, str) else transform).forward
        low, high = forward(np.array(self.limits))
        within = forward(np.clip(np.asarray(values, dtype=np.float64), *self.limits))
        return (within - low) / (high - low) if high > low else within * 0 + 0.5

    def indices(self, values: ArrayLike) -> np.ndarray:
        if self.limits is None:
            level = np.asarray(values, dtype=np.float64)
        else:
            level = np.rint(self._shares(values) * (LEVELS - 1))
        return np.where((level >= 0) & (level < len(self.colors)), level, MISSING).astype(np.uint8)

    def css(self, values: ArrayLike) -> list[str]:
        return [NO_DATA if k == MISSING else self.colors[k] for k in self.indices(values)]

    def overrun(self, values: ArrayLike) -> tuple[bool, bool]:
        """Tell whether any value lies clearly below the ramp, and whether any lies above it."""
        assert self.limits is not None
        (low, high), values = self.limits, np.asarray(values, dtype=np.float64)
        slack = 1e-6 * (high - low) + 1e-12 * abs(high)
        return bool((values < low - slack).any()), bool((values > high + slack).any())

    def _ticks(self) -> FloatArray:
        assert self.limits is not None
        low, high = self.limits
        if not isinstance(self.transform, str):
            return self._uneven_ticks(self.transform, low, high)
        if self.transform != "log" or high < 8 * low:
            return round_ticks(low, high)
        powers = 10.0 ** np.arange(np.floor(np.log10(low)), np.log10(high) + 1)
        for steps in ([1, 2, 5], [1, 3], [1]):
            ticks = np.outer(powers, steps).ravel()
            ticks = ticks[(ticks >= low) & (ticks <= high)]
            if len(ticks) <= 6:
                break
        return ticks[:: 1 + len(ticks) // 7]

    def _uneven_ticks(self, transform: Transform, low: float, high: float) -> FloatArray:
        """Give the roundest number in each of some stretches of the ramp."""
        ends = transform.forward(np.array([low, high]))
        starts = np.interp([0, 0.22, 0.44, 0.66, 0.88], [0, 1], ends)
        stretches = transform.back(np.column_stack([starts, starts + 0.12 * np.ptp(ends)]))
        ticks = [low] if high <= low else []
        for least, most in np.clip(stretches, low, high):
            found = (round_ticks(least, most, parts) for parts in (1, 2, 5))
            tick = next(some[0] for some in found if len(some))
            if not ticks or np.diff(self._shares([ticks[-1], tick]))[0] > 0.09:
                ticks.append(tick)
        return np.array(ticks)

    @property
    def ticks(self) -> list[tuple[float, str]]:
        """Round values along the ramp: each one's share of its length, and its label."""
        if self.limits is None:
            return []
        ticks = self._ticks()
        return list(zip(self._shares(ticks).tolist(), distinct_labels(ticks), strict=True))

    @property
    def classes(self) -> list[tuple[str, str]]:
        """The label and colour of each class, and last of the missing values."""
        missing = [] if self.missing is None else [(self.missing, NO_DATA)]
        return [*zip(self.labels, self.colors, strict=False), *missing]

    def legend(self, title: str) -> str:
        """Give the legend as HTML."""
        html = f"<b>{_LONG_WORD.sub(_breakable, plain(title))}</b>" if title else ""
        if self.limits is not None:
            marks = "".join(
                f'<span style="--at:{100 * share:.1f}%">{label}</span>'
                for share, label in self.ticks
            )
            stops = ",".join([*self.colors[::25], self.colors[-1]])
            widest = max((len(label) for _, label in self.ticks), default=0)
            style = f"--stops:{stops};--letters:{widest};--ticks:{len(self.ticks)}"
            html += f'<div class="gw-ramp" style="{style}"><i></i>{marks}</div>'
        return html + "".join(
            f"<div>{key(color)}{plain(name)}</div>" for name, color in self.classes
        )


def _breakable(word: re.Match[str]) -> str:
    return word[0].replace("_", "_<wbr>")


def chosen_or(own: str, palette: str) -> str:
    """Give a layer's ``own`` palette, until the user chooses another than the first."""
    return own if palette == "viridis" else palette


def key(color: str, shape: str = "") -> str:
    """Give a legend's swatch as HTML: a square, or a "dot", "line" or "dashes"."""
    look = f"gw-{shape}" + " gw-cased" * (color == WHITE)
    return f'<i class="gw-key {look}" style="background:{color};color:{color}"></i>'
