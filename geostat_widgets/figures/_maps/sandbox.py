"""The sandbox's field, and the samples taken from it."""

from dataclasses import replace

import numpy as np
import shapely

from ...models._kriging import MapLayer, Samples
from ...models._sandbox import SIDE, SandboxModel, Scoring, Survey
from .._colors import GREY, ColorScale, chosen_or
from .drawings import Cells, Composed, Dots, Legend, Lines

SQUARE = Lines(shapely.box(0, 0, SIDE, SIDE), GREY, 1)
_TITLES = {
    "prediction": ("Prediction", "The kriged field"),
    "std": ("Standard error", "Standard error of the kriged field"),
    "truth": ("Truth", "The true field"),
    "error": ("Error", "The kriged field less the true one"),
}


def names(model: SandboxModel) -> dict[str, str]:
    return {name: both[0] for name, both in _TITLES.items()}


def samples(found: Samples, limits: tuple[float, float], palette: str) -> Dots | None:
    return Dots(found.xy, found.z, ColorScale.between(*limits, palette)) if len(found) else None


def cells(name: str, limits: tuple[float, float], palette: str, picture: MapLayer) -> Cells:
    scale = ColorScale.between(*limits, palette)
    if name == "std":
        # The sampled cells, whose error is 0, would take half of the colours.
        low, high = np.quantile(picture.values, [0.1, 1])
        scale = ColorScale.between(low, high, chosen_or("error", palette))
    elif name == "error":
        scale = ColorScale.around_zero((limits[1] - limits[0]) / 2)
    return Cells(picture.mesh, picture.values, scale, legend=Legend(picture.title, scale))


def unkriged(limits: tuple[float, float], palette: str) -> Legend:
    """Give the samples' legend, while there is no mesh to give one."""
    return Legend("Value", ColorScale.between(*limits, palette))


def compose(model: SandboxModel, name: str, palette: str) -> Composed:
    survey, picture = Survey.of(model), Scoring.of(model).picture
    limits = survey.value_range
    dots = samples(survey.usable, limits, palette)
    if picture is None:
        square = replace(SQUARE, legend=unkriged(limits, palette))
        return Composed("Samples of the field", [square, dots], "There are too few to krige.")
    return Composed(_TITLES[name][1], [cells(name, limits, palette, picture), SQUARE, dots])
