"""Observed over expected cases by the number expected: chance narrows like a funnel."""

import numpy as np

from ...core._arrays import BoolArray, FloatArray, IntArray
from ...core._messages import number
from ...models._atlas import AreaModel, Expectation, Funnel
from ...models._variable import Rates, Selection
from .._colors import GREEN, GREY
from .._maps import BOX_COLORS
from .._marks import Axis, Band, Line, Mark, Plot, Points, Rule
from .chart import chart
from .shapes import chosen_points, disc_radius

_COLORS = np.array([BOX_COLORS[0], "#949494", BOX_COLORS[-1]])
_STEPS = 100
"""To a power of ten. The axis is logarithmic, and its named ticks must be whole numbers."""
_TICKS: dict[float, tuple[float, ...]] = {
    4: (1,),
    2: (1, 3),
    0.8: (1, 2, 5),
    0: (1, 1.2, 1.5, 2, 3, 4, 5, 6, 8),
}
"""The leading digits of the ticks, by the powers of ten that the axis spans."""


def along(expected: FloatArray) -> FloatArray:
    return _STEPS * np.log10(expected)


def expected_at(x: float) -> float:
    return 10 ** (x / _STEPS)


def _expected_axis(expected: FloatArray) -> Axis:
    low, high = np.log10(expected[[0, -1]])
    leading = next(digits for least, digits in _TICKS.items() if high - low > least)
    rounds = [k * 10.0**power for power in range(int(low) - 1, int(high) + 1) for k in leading]
    ticks = {round(_STEPS * np.log10(k)): number(k) for k in rounds if low <= np.log10(k) <= high}
    return Axis("Expected cases", _STEPS * low, _STEPS * high, ticks)


def tally(side: IntArray) -> tuple[str, str]:
    """Count the areas beyond the limits: the figures, and the rest of the sentence."""
    fewer, usual, more = np.bincount(side + 1, minlength=4)[1:]
    areas = fewer + usual + more
    chance = f"Chance alone puts up to about {number(areas / 20, 2)} of {areas:,} outside."
    return f"{more:,} above and {fewer:,} below", f"the 95 % limits. {chance}"


@chart(
    AreaModel,
    "Funnel plot",
    lambda model: (
        Expectation.of(model).columns,
        Expectation.of(model).side,
        Expectation.of(model).funnel,
        Selection.of(model).is_selected,
        model.clicked,
    ),
    when=lambda model: Rates.of(model).counted,
    needs="counts and their population: set value and denominator",
)
def funnel(
    model: AreaModel,
    columns: dict[str, FloatArray],
    side: IntArray,
    limits: Funnel,
    selected: BoolArray,
    clicked: int | None,
) -> Plot:
    known, across = side >= 0, along(limits.expected)
    x, y = along(columns["expected"]), np.where(known, columns["ratio"], np.nan)
    rows = np.flatnonzero(known)[np.argsort(side[known] != 1, kind="stable")]
    # The limits of the smallest areas would squeeze all the points to the floor.
    top = 1.15 * max(y[known].max(), min(limits.outer[1][-1], 2.0))
    floor = max(0.0, min(y[known].min(), limits.inner[0][0]) - 0.05 * top)
    outer, inner = np.clip([limits.outer, limits.inner], floor, top)
    marks: list[Mark] = [
        Band(across, outer[0], outer[1], GREY, "99.8 %", 0.12),
        Band(across, inner[0], inner[1], GREY, "95 % by chance"),
        Rule(y=1),
    ]
    if limits.widened is not None:
        widened = np.array(limits.widened)
        widened[(widened > top) | (widened <= floor)] = np.nan
        marks.append(Line(across, widened, GREEN, "95 %, as risks vary", 1.5, True))
    marks.append(Points(x[rows], y[rows], _COLORS[side[rows]].tolist(), disc_radius(len(rows))))
    marks += chosen_points(model, x, y, selected, clicked)
    up = Axis(f"Observed / expected {model.value}", floor, top, brief="Observed / expected")
    return Plot(marks, _expected_axis(limits.expected), up, caption=" ".join(tally(side)))
