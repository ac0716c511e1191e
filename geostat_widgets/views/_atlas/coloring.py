"""The colours of classes: in order, about zero, and of the box plot's parts."""

from collections.abc import Sequence

import numpy as np

from ...figures._colors import ColorScale, ramp_colors
from ...models._variable import NO_VALUE, Shading

BOX_COLORS = ("#08519c", "#56b4e9", "#f0b429", "#c43c00")


def class_colors(shading: Shading, palette: str) -> Sequence[str]:
    """Colour numeric classes. Those of residuals deepen with each step from the centre."""
    edges = np.asarray(shading.edges) - shading.centre
    if shading.kind == "sequential":
        return ramp_colors(palette, len(edges) - 1)
    below, above = edges[1:] <= 0, edges[:-1] >= 0
    steps: np.ndarray = np.cumsum(above) - np.cumsum(below[::-1])[::-1]
    return ColorScale.around_zero(1.45 * max(1, np.abs(steps).max())).css(steps)


def scale_of(shading: Shading, colors: Sequence[str]) -> ColorScale:
    """Give a scale whose legend counts the rows in each class."""
    *counts, absent = shading.counts
    labels = [f"{label} ({count:,})" for label, count in zip(shading.labels, counts, strict=True)]
    missing = f"{NO_VALUE} ({absent:,})" if absent else None
    return ColorScale(tuple(colors), labels=tuple(labels[: len(colors)]), missing=missing)
