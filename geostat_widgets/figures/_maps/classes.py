"""Polygons or points in classes: choropleths with their bubbles, and maps of local tests."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ...core._arrays import FloatArray, IntArray
from ...core._classes import BOX_GROUPS
from ...models._atlas import AreaModel, Bubbles, Choropleth
from ...models._autocorrelation import CLUSTERS, SPOTS, AutocorrelationModel, Mapping
from ...models._variable import NO_VALUE, Areas, Rates, Shading, Variable, holds_polygons
from .._colors import GREY, WHITE, ColorScale, ramp_colors
from .drawings import Composed, Dots, Fills, Key, Legend

BOX_COLORS = ("#08519c", "#56b4e9", "#f0b429", "#c43c00")
HIGH, LOW, QUIET = "#ca2020", "#2166ac", "#949494"
QUADRANT_COLORS = (HIGH, "#8fc3e6", LOW, "#f5ab6b")
_ISLAND, _SAND = "#4a3b28", "#efe0a8"
_BLACK = "#484848"
"""Light enough for the borders to show."""
_BUBBLES = ColorScale(tuple(f"{color}d8" for color in BOX_COLORS))
_SURE = "95 % interval", ("Wholly below 1", "", "", "Wholly above 1")
_AREA_TITLES = {
    "value": ("Value", "{}"),
    "prediction": ("Prediction", "{}, as predicted from the neighbours"),
    "residual": ("Residual", "Hot spots of {}: residuals"),
    "z_score": ("Standardised residual", "Hot spots of {}: standardised residuals"),
    "ratio": ("Observed over expected", "Observed against expected {}"),
}
_LOCAL_TITLES = {
    "value": ("Value", "{}"),
    "joins": ("Black and white", "{}, in black and white"),
    "local_moran": ("Local Moran", "Clusters and outliers of {}"),
    "local_g": ("Local Gi", "Hot and cold spots of {}"),
    "local_g_star": ("Local Gi*", "Hot and cold spots of {}"),
}


def class_colors(shading: Shading, palette: str, polygons: bool = True) -> Sequence[str]:
    """Colour the classes. Those of residuals deepen with each step from the centre."""
    if shading.kind == "named":
        if shading.labels not in (CLUSTERS, SPOTS):
            return _BLACK, "#ffffff"
        marked = QUADRANT_COLORS if shading.labels == CLUSTERS else (HIGH, LOW)
        # Small discs have no rim, and would be lost in white.
        return *marked, "#fafafa" if polygons else QUIET, *([_ISLAND] if shading.counts[-2] else [])
    edges = np.asarray(shading.edges) - shading.centre
    if shading.kind == "sequential":
        return ramp_colors(palette, len(edges) - 1)
    below, above = edges[1:] <= 0, edges[:-1] >= 0
    steps: np.ndarray = np.cumsum(above) - np.cumsum(below[::-1])[::-1]
    return ColorScale.around_zero(1.45 * max(1, np.abs(steps).max())).css(steps)


def shaded(
    places: np.ndarray, rows: IntArray, shading: Shading, palette: str, excluded: Sequence[int]
) -> Fills | Dots:
    """Colour some rows, whose ``places`` are polygons or (n, 2) points. The legend counts them."""
    polygons, index = places.ndim == 1, shading.index.copy()
    colors = list(class_colors(shading, palette, polygons))
    *counts, absent = shading.counts
    labels = [f"{label} ({count:,})" for label, count in zip(shading.labels, counts, strict=True)]
    labels = labels[: len(colors)]
    if left_out := [row for row in excluded if shading.shown[row] and index[row] < 0]:
        index[left_out], absent = len(colors), absent - len(left_out)
        labels.append(f"Excluded ({len(left_out):,})")
        # Each unlike the colour of what is not significant.
        colors.append(GREY if polygons else WHITE)
    missing = f"{NO_VALUE} ({absent:,})" if absent else None
    if missing and QUIET in colors:
        # The usual grey would pass for what is not significant.
        index[index < 0] = len(colors)
        labels, colors, missing = [*labels, missing], [*colors, _SAND], None
    scale = ColorScale(tuple(colors), labels=tuple(labels), missing=missing)
    return colored(places, index[rows], scale, Legend(shading.title, scale))


def colored(
    places: np.ndarray, values: ArrayLike, scale: ColorScale, legend: Legend | None = None
) -> Fills | Dots:
    kind = Fills if places.ndim == 1 else Dots
    return kind(places, values, scale, legend=legend)


def places_of(areas: Areas) -> np.ndarray:
    return areas.shapes if holds_polygons(areas.data) else areas.xy


def bubbles(found: Bubbles | None, xy: FloatArray, among: int) -> Dots | None:
    if found is None or not len(found[0]):
        return None
    rows, groups, sizes = found
    largest = np.interp(among, [300, 5000], [15, 9])
    radii = 0.3 * largest if sizes is None else np.maximum(2, largest * np.sqrt(sizes))
    title, labels = _SURE if sizes is None else ("Size of residual", BOX_GROUPS)
    keys = [Key(labels[k], BOX_COLORS[k], "dot") for k in np.unique(groups)]
    return Dots(xy[rows], groups, _BUBBLES, radii, legend=Legend(title, keys=keys))


def area_names(model: AreaModel) -> dict[str, str]:
    is_rate = Rates.of(model).is_rate(model.value, model.denominator)
    return {name: both[0] for name, both in _AREA_TITLES.items() if is_rate or name != "ratio"}


def local_names(model: AutocorrelationModel) -> dict[str, str]:
    return {name: both[0] for name, both in _LOCAL_TITLES.items()}


def _compose(areas: Areas, shading: Shading, palette: str, title: str) -> Composed:
    rows = np.flatnonzero(shading.shown & areas.placed)
    if 0 < len(areas.groups) <= 3:
        title += f", {areas.group_by} {', '.join(areas.groups)}"
    classed = shaded(places_of(areas)[rows], rows, shading, palette, areas.exclusion.excluded)
    return Composed(title, [classed], shading.caption)


def compose_areas(model: AreaModel, name: str, palette: str) -> Composed:
    areas, mapped, variable = Areas.of(model), Choropleth.of(model), Variable.of(model)
    subjects = {"value": variable.title, "ratio": str(variable.value)}
    title = _AREA_TITLES[name][1].format(subjects.get(name, mapped.rates.title))
    whole = _compose(areas, mapped.shading, palette, title)
    over = bubbles(mapped.bubbles, areas.xy, int(np.sum(mapped.shading.shown & areas.placed)))
    return whole._replace(drawings=[*whole.drawings, over])


def compose_local(model: AutocorrelationModel, name: str, palette: str) -> Composed:
    subject = Variable.of(model).title if name == "value" else Rates.of(model).title
    title = _LOCAL_TITLES[name][1].format(subject)
    return _compose(Areas.of(model), Mapping.of(model).shading, palette, title)
