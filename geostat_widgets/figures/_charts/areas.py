"""The areas of an atlas: their histogram, their residuals, and their variogram."""

from typing import cast

import numpy as np

from ...core._arrays import BoolArray, FloatArray, IntArray
from ...core._classes import BOX_GROUPS, BoxPlot
from ...core._messages import number
from ...core._variogram import EmpiricalVariogram, Variogram
from ...models._atlas import LAYERS, AreaModel, Choropleth, HotSpots
from ...models._variable import Areas, Binning, Rates, Selection, Shading
from .._colors import GREY, SELECTED
from .._maps import BOX_COLORS, class_colors
from .._marks import Axis, Bars, Line, Mark, Plot, Points, Rule
from .chart import chart, dataset_of, distance_axis
from .shapes import bin_points, model_curve, variogram_formula


def bars_of(shading: Shading) -> tuple[IntArray, FloatArray]:
    """Give the counts and the edges of the histogram."""
    values, (low, high) = (
        shading.values[~np.isnan(shading.values)],
        np.asarray(shading.edges)[[0, -1]],
    )
    if high - low <= 1e-12 * abs(high):
        return np.histogram(values, low + np.array([-0.5, 0.5]) * (abs(low) or 1.0))
    bars = int(np.clip(2 * len(values) ** 0.5, 5, 40))
    return np.histogram(values, np.linspace(low, high, bars + 1))


@chart(
    AreaModel,
    "Histogram",
    lambda model: (
        Choropleth.of(model).shading,
        model.palette,
        Selection.of(model).is_selected,
        model.clicked,
    ),
)
def histogram(
    model: AreaModel, shading: Shading, palette: str, selected: BoolArray, clicked: int | None
) -> Plot:
    values, known, (counts, edges) = shading.values, ~np.isnan(shading.values), bars_of(shading)
    left, right, bars, classes = _pieces(values[known], shading.index[known], edges)
    colors = np.array(class_colors(shading, palette))[classes].tolist()
    marks: list[Mark] = [
        Bars(left, right, counts[bars], color=colors, opacity=1),
        Line(np.repeat(edges, 2), np.pad(np.repeat(counts, 2), 1), GREY, width=1),
    ]
    if selected.any():
        chosen, inset = np.histogram(values[known & selected], edges)[0], np.diff(edges) / 5
        ends = edges[:-1] + inset, edges[1:] - inset
        marks.append(Bars(*ends, chosen, color=SELECTED, label="Selected", opacity=1))
    if clicked is not None and known[clicked]:
        marks.append(Rule(values[clicked], color=SELECTED, label=Areas.of(model).names[clicked]))
    up = Axis("Areas", 0, whole=True)
    return Plot(marks, Axis(shading.title), up, caption="Colours are the classes of the map.")


def _pieces(values: FloatArray, classes: IntArray, edges: FloatArray) -> tuple[np.ndarray, ...]:
    """Share each bar's width among the classes of its values. Give ends, bars and classes."""
    counts = np.histogram2d(values, classes, [edges, np.arange(classes.max() + 2)])[0]
    widths = np.diff(edges)[:, None] * counts / counts.sum(axis=1, keepdims=True).clip(1)
    right, held = edges[:-1, None] + widths.cumsum(axis=1), np.nonzero(counts)
    return (right - widths)[held], right[held], *held


def outliers_of(box: BoxPlot) -> IntArray:
    return np.flatnonzero(np.isin(box.group, (0, 3)))


@chart(
    AreaModel,
    "Box plot of residuals",
    lambda model: (
        model.box_plot,
        model.box_groups,
        model.clicked,
        Rates.of(model).title,
        HotSpots.of(model).kriged,
        HotSpots.of(model).measure,
    ),
    aliases=("box plot",),
)
def box_plot(
    model: AreaModel,
    box: BoxPlot,
    chosen: tuple[str, ...],
    clicked: int | None,
    title: str,
    kriged: dict[str, FloatArray],
    measure: str,
) -> Plot:
    residual, outlying = kriged[measure], outliers_of(box)
    axis = Axis(LAYERS[measure].format(title)).covering(residual)
    ends = [axis.limits[0], box.lower_whisker, box.median, box.upper_whisker, axis.limits[1]]
    tints = [
        c if name in chosen else "#ffffff00" for name, c in zip(BOX_GROUPS, BOX_COLORS, strict=True)
    ]
    hinges = [box.lower_quartile, box.median, box.upper_quartile]
    whiskers = [[box.lower_whisker] * 3 + hinges[:1], [box.upper_whisker] * 3 + hinges[2:]]
    marks: list[Mark] = [
        Bars(ends[:-1], ends[1:], 1, -1, tints, opacity=0.16),
        Line(np.array(whiskers), [0.3, -0.3, 0, 0], GREY),
        Bars(hinges[:2], hinges[1:], 0.55, -0.55, BOX_COLORS[1:3], opacity=1),
        Points(residual[outlying], 0 * outlying, [BOX_COLORS[k] for k in box.group[outlying]]),
    ]
    if clicked is not None and box.group[clicked] >= 0:
        marks.append(Rule(residual[clicked], color=SELECTED))
    low, high = (int(np.sum(box.group == group)) for group in (0, 3))
    caption = f"Median {number(box.median)}. Outliers: {low:,} low and {high:,} high."
    up = Axis("", -1, 1, ticks={0: " "})
    return Plot(marks, axis, up, "Observed less predicted.", caption, shape=0.36)


@chart(
    AreaModel,
    "Variogram",
    lambda model: (
        Binning.of(model).used_cutoff,
        Rates.of(model).title,
        model.empirical,
        cast(Variogram | None, model.variogram),
    ),
    aliases=("semivariogram",),
)
def variogram(
    model: AreaModel, cutoff: float, title: str, bins: EmpiricalVariogram, curve: Variogram | None
) -> Plot:
    marks: list[Mark] = [bin_points(bins, label="Bins, sized by their pairs")]
    caption = ""
    if curve is not None:
        marks.append(model_curve(curve, cutoff, label=f"{curve.family} fit"))
        caption = ", ".join(variogram_formula(curve, dataset_of(model).frame)) + "."
    # With the noise of rates taken out, a bin can fall below 0.
    floor = 1.1 * float(bins.gamma.min(initial=0))
    up = Axis(f"Semivariance of {title}", floor, brief="Semivariance")
    return Plot(marks, distance_axis(model, cutoff), up, caption=caption)
