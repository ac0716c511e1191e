"""What a chart shows, said once for the screen and for an exported picture."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from ...core._arrays import FloatArray
from ...core._variogram import round_step
from .._colors import BLUE, GREY, ColorScale, round_ticks
from .._fitting import ems, shortened
from .._units import KILOMETRES_FROM, length_unit

Numbers = Any
"""A number, or anything that NumPy takes for an array of them."""


def raised(power: int) -> str:
    """Write a power of ten.

    >>> raised(-5), raised(0)
    ('10⁻⁵', '1')
    """
    digits = str(power).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return f"10{digits}" if power else "1"


@dataclass(frozen=True)
class Axis:
    """A limit of None follows the marks. ``ticks`` names whole-numbered places: dates, groups."""

    label: str
    low: float | None = None
    high: float | None = None
    ticks: Mapping[int, str] | None = None
    unit: str = ""
    steady: bool = False
    """End at a round number, so that the axis stands still through most of a drag."""
    brief: str = ""
    """Stands for the label where that is too long."""
    whole: bool = False
    """It counts things, so no tick stands between two whole numbers."""

    def covering(self, values: FloatArray) -> Self:
        values = values[np.isfinite(values)]
        known = [*values, *(end for end in (self.low, self.high) if end is not None)] or [0.0]
        least, most = float(np.min(known)), float(np.max(known))
        spare = 0.05 * ((most - least) or abs(most) or 1.0)
        low = least - spare if self.low is None else self.low
        high = most + spare if self.high is None else self.high
        high = high if high > low else low + spare
        if self.steady:
            step = round_step((high - low) / 10)
            # Rounding must not change the unit, which the boxes beside the chart share.
            most = KILOMETRES_FROM - 1e-6 if self.unit == "m" and high < KILOMETRES_FROM else np.inf
            high = min(step * np.ceil(high / step - 1e-9), most)
        return replace(self, low=float(low), high=float(high))

    @property
    def limits(self) -> tuple[float, float]:
        assert self.low is not None and self.high is not None
        return self.low, self.high

    def written(self) -> tuple[str, float]:
        """Give the title, and the factor that keeps the numbers at the ticks short."""
        reach = max(map(abs, self.limits))
        unit, per = length_unit(self.unit, reach)
        plain = per > 1 or 1e-3 <= reach < 1e5 or self.ticks
        power = 0 if plain else int(np.log10(reach) // 3 * 3)
        unit = f"{f'× {raised(power)}' if power else ''} {unit}".strip()
        if power and not self.unit and self.label.endswith(")"):
            return f"{self.label} {unit}", 10.0**power
        return (f"{self.label} ({unit})" if unit else self.label), per * 10.0**power

    def title(self, room: float) -> str:
        """Fit the title to ``room`` ems: by its brief form, or else by cutting the label.

        The unit and the factor always stay, as the numbers would be wrong without them.
        """
        if ems(whole := self.written()[0]) <= room:
            return whole
        label = self.brief or self.label
        rest = replace(self, label=label).written()[0].removeprefix(label)
        return shortened(label, room - ems(rest)) + rest

    def named_ticks(self, room: float) -> dict[int, str]:
        """Give those of ``ticks`` that can stand side by side on an axis of ``room`` ems."""
        kept, free = {}, -np.inf
        for place, name in sorted((self.ticks or {}).items()):
            centre = room * (place - self.limits[0]) / np.ptp(self.limits)
            if centre - ems(name) / 2 >= free:
                kept[place], free = name, centre + ems(name) / 2 + 0.3
        return kept

    def tick_values(self, most: int) -> FloatArray:
        """Give about ``most`` round numbers, and two at least: one tells no scale."""
        if self.ticks is not None:
            return np.array(list(self.ticks), dtype=np.float64)
        found = (round_ticks(*self.limits, parts) for parts in range(most, most + 9))
        ticks = next((some for some in found if len(some) >= min(most, 3)), np.array(self.limits))
        whole = ticks[np.isclose(ticks, ticks.round())]
        return whole if self.whole and len(whole) > 1 else ticks


@dataclass(frozen=True, eq=False)
class Points:
    """Discs. ``color`` and ``radius`` (pixels) may be given for each. Any number will do."""

    x: Numbers
    y: Numbers
    color: str | Sequence[str] = BLUE
    radius: Numbers = 3.5
    label: str = ""
    opacity: float = 0.85


@dataclass(frozen=True, eq=False)
class Line:
    """A curve, broken at NaN; or several of one style, if ``y`` is (curves, points)."""

    x: Numbers
    y: Numbers
    color: str = BLUE
    label: str = ""
    width: float = 2.0
    dashed: bool = False


@dataclass(frozen=True, eq=False)
class Rule:
    """A line across the whole chart, at ``x`` or at ``y``."""

    x: float | None = None
    y: float | None = None
    color: str = GREY
    label: str = ""
    width: float = 1.5
    dashed: bool = True


@dataclass(frozen=True, eq=False)
class Band:
    """The area between two curves."""

    x: Numbers
    low: Numbers
    high: Numbers
    color: str = BLUE
    label: str = ""
    opacity: float = 0.22


@dataclass(frozen=True, eq=False)
class Bars:
    """Rectangles. ``color`` may be given for each."""

    left: Numbers
    right: Numbers
    top: Numbers
    bottom: Numbers = 0.0
    color: str | Sequence[str] = BLUE
    label: str = ""
    opacity: float = 0.85


@dataclass(frozen=True, eq=False)
class Picture:
    """(rows, columns, 4) bytes of RGBA, the top row first, between two x and two y."""

    pixels: np.ndarray
    x: tuple[float, float]
    y: tuple[float, float]
    label: str = ""
    crisp: bool = True


Mark = Points | Line | Rule | Band | Bars | Picture


@dataclass(frozen=True, eq=False)
class Plot:
    """Marks on two axes. ``note`` is plain text, for the screen and for print."""

    marks: Sequence[Mark]
    x: Axis
    y: Axis
    note: str = ""
    caption: str = ""
    """For print alone: what the screen says beside the chart."""
    square: bool = False
    shape: float = 0.66
    """The height of its own figure, over the width."""
    key: tuple[ColorScale, str] | None = None
    """What the colours of a picture stand for, and its title."""

    def axes(self) -> tuple[Axis, Axis]:
        """Give x and y with both their limits."""
        reached = [spread(mark) for mark in self.marks]
        return (
            self.x.covering(flat(*(xs for xs, _ in reached))),
            self.y.covering(flat(*(ys for _, ys in reached))),
        )


def flat(*parts: Numbers) -> FloatArray:
    return np.concatenate([np.empty(0), *map(np.ravel, parts)]).astype(np.float64)


def spread(mark: Mark) -> tuple[FloatArray, FloatArray]:
    """Give the x and the y that a mark reaches."""
    if isinstance(mark, Bars):
        return flat(mark.left, mark.right), flat(mark.top, mark.bottom)
    if isinstance(mark, Band):
        return flat(mark.x), flat(mark.low, mark.high)
    return flat([] if mark.x is None else mark.x), flat([] if mark.y is None else mark.y)


def outlines(mark: Line | Rule | Band | Bars, x: Axis, y: Axis) -> tuple[FloatArray, FloatArray]:
    """Give the (paths, corners) x and y of a mark that is made of paths."""
    xs: Numbers
    ys: Numbers
    if isinstance(mark, Rule):
        xs, ys = x.limits if mark.x is None else mark.x, y.limits if mark.y is None else mark.y
    elif isinstance(mark, Band):
        along, low, high = np.broadcast_arrays(mark.x, mark.low, mark.high)
        known = np.isfinite(low) & np.isfinite(high)
        xs, ys = flat(along[known], along[known][::-1]), flat(low[known], high[known][::-1])
    elif isinstance(mark, Bars):
        left, right, top, bottom = np.broadcast_arrays(mark.left, mark.right, mark.top, mark.bottom)
        xs = np.column_stack([left, left, right, right])
        ys = np.column_stack([bottom, top, top, bottom])
    else:
        xs, ys = mark.x, mark.y
    both = np.broadcast_arrays(*np.atleast_2d(xs, ys))
    # bqplot refuses a path of one corner.
    across, up = (np.repeat(part, 2 if part.shape[1] == 1 else 1, axis=1) for part in both)
    return across.astype(np.float64), up.astype(np.float64)
