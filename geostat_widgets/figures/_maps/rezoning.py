"""The source zones, and what is moved from them to the targets."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from ...geodata._mesh import Mesh
from ...models._common import Exclusion
from ...models._rezoning import ArealModel, Picture, Pictures, layers_for
from .._colors import BLUE, INK, NO_DATA, WHITE, ColorScale, chosen_or
from .drawings import Cells, Composed, Dots, Drawing, Fills, Key, Legend, Lines

_BAND = "#9a9a9a"
_MOST_OUTLINES = 1000
_TITLES = {
    "prediction": "Prediction",
    "std": "Standard error",
    "truth": "Truth",
    "error_difference": "Error difference",
}


def names(model: ArealModel) -> dict[str, str]:
    if model.statistic is not None:
        return {"prediction": "Summary on the mesh", "source": "Source"}
    layers = layers_for(model.method, model.truth)
    return {**{name: _TITLES[name] for name in layers}, "source": "Source"}


def _scale(picture: Picture, palette: str, missing: str | None) -> ColorScale:
    if picture.values is None:
        return ColorScale.of_classes({"": BLUE}, missing=missing)
    palettes = {"value": palette, "error": chosen_or("error", palette), "difference": "diverging"}
    return ColorScale.between(
        *picture.limits, palettes[picture.kind], transform=picture.transform, missing=missing
    )


def drawn(
    picture: Picture, palette: str, excluded: Sequence[int] = ()
) -> Cells | Fills | Lines | Dots:
    """Draw a picture of any kind of place. ``excluded`` are rows of the sources."""
    if isinstance(places := picture.places, Mesh):
        scale = _scale(picture, palette, None)
        return Cells(places, np.asarray(picture.values), scale, legend=Legend(picture.title, scale))
    values = np.zeros(len(places)) if picture.values is None else picture.values.copy()
    values[list(excluded)] = np.nan
    gaps = ["excluded"] * bool(excluded) + ["no value"] * int(
        np.isnan(values).sum() > len(excluded)
    )
    scale = _scale(picture, palette, " or ".join(gaps).capitalize() or None)
    legend: Legend | None = Legend(picture.title, scale)
    if picture.values is None:
        legend = Legend.of(Key("Excluded", NO_DATA)) if excluded else None
    if (dimensions := shapely.get_dimensions(places).max()) == 2:
        return Fills(places, values, scale, legend=legend)
    if dimensions == 1:
        return Lines(np.delete(places, list(excluded)), BLUE)
    xy, rows = shapely.get_coordinates(places, return_index=True)
    return Dots(xy, values[rows], scale, legend=legend)


def _source_borders(shapes: np.ndarray, statistic: str | None, targets: Drawing) -> Lines | None:
    """On zones they are a plain band, so that a target's border along one of them still shows."""
    if statistic is not None or len(shapes) > _MOST_OUTLINES:
        return None
    if not isinstance(targets, Fills):
        return Lines.named("Source zones", shapes, INK, 1, opacity=0.5, framed=False)
    width = 3 if len(shapes) <= 150 else 2
    color = WHITE if targets.scale.is_dark else _BAND
    return Lines.named("Source zones", shapes, color, width, opacity=0.8, framed=False)


def result(pictures: Pictures, picture: Picture, palette: str) -> tuple[Drawing, Lines | None]:
    """Give the targets, and the sources' borders if those lie over them and not beneath."""
    targets, keys = drawn(picture, palette), []
    assert targets.legend is not None and targets.legend.scale is not None
    if picture.kind == "difference":
        winners = pictures.interpolation.method, pictures.scoring.compared
        colors = targets.legend.scale.css(picture.limits[::-1])
        keys = [Key(f"{m.title()} wins", color) for m, color in zip(winners, colors, strict=True)]
    shapes, statistic = pictures.sources.shapes, pictures.summary.statistic
    borders = _source_borders(shapes, statistic, targets)
    if not isinstance(targets, Fills):
        return replace(targets, legend=replace(targets.legend, keys=keys)), borders
    legend = replace(targets.legend, keys=[*keys, Key("Target zones", INK, "line")])
    return replace(targets, legend=legend, strong=True, beneath=borders), None


def compose(model: ArealModel, name: str, palette: str) -> Composed:
    pictures = Pictures.of(model)
    if name == "source":
        source = pictures.scaled_source
        title = f"{source.title}: the source" if source.title else "The source"
        return Composed(
            title, [drawn(source, palette, Exclusion.of(model).excluded)], f"{source.caption}."
        )
    picture, statistic = pictures.result, pictures.summary.statistic
    if statistic is not None:
        title = f"{picture.title}, on a mesh"
    else:
        method = pictures.interpolation.method
        title = {
            "prediction": f"{pictures.sources.value}, moved by the {method} method",
            "std": f"Standard error of the moved {pictures.sources.value}",
            "truth": f"The true {pictures.sources.value}",
            "error_difference": f"Errors of the {method} and {pictures.scoring.compared} methods",
        }[name]
    moved = f"{pictures.source.caption} {picture.caption.lower()}." * (name != "truth")
    return Composed(title, result(pictures, picture, palette), moved)
