"""The kriged mesh under its samples."""

from typing import NamedTuple

import numpy as np
import shapely

from ...core._arrays import FloatArray
from ...core._messages import counted, number
from ...core._transforms import Transform
from ...core._variogram import Variogram, round_step
from ...models._common import Exclusion
from ...models._kriging import (
    Averaging,
    Cokriging,
    Contour,
    Contouring,
    KrigingModel,
    MapLayer,
    Mapping,
    Meshing,
    Samples,
    Sampling,
)
from .._colors import INK, ColorScale, chosen_or
from .._writing import written
from .drawings import Cells, Composed, Dots, Key, Labels, Legend, Lines, excluded_points
from .labelling import label_places

_TITLES = {
    "prediction": ("Prediction", "Kriged {}"),
    "std": ("Standard error", "Standard error of kriged {}"),
    "quantile": ("Quantile", "{share} % quantile of kriged {}"),
    "exceedance": ("Chance above the threshold", "Chance that {} exceeds {limit}"),
    "realization": ("Realisation", "One equally likely map of {}"),
    "frequency": ("Periods above the threshold", "How often {} exceeds {limit}"),
}


def names(model: KrigingModel) -> dict[str, str]:
    timed = model.time is not None
    return {name: both[0] for name, both in _TITLES.items() if timed or name != "frequency"}


def value_scale(way: Transform, name: str, limits: tuple[float, float], palette: str) -> ColorScale:
    """Give the scale that the samples share with their prediction. ``name`` is the transform's."""
    low, high = way.back(np.array(limits))
    return ColorScale.between(low, high, palette, transform=way if name == "normal" else name)


def cells(layer: MapLayer, shared: ColorScale, palette: str, name: str) -> Cells:
    if layer.kind == "value":
        scale = shared
    elif layer.kind == "percent":
        # A limit may be exceeded on few days, but a chance always runs to 100.
        most = max(layer.values.max(), 1) if name == "frequency" else 100
        scale = ColorScale.between(0, round_step(most), palette)
    else:
        low, high = np.quantile(layer.values, [0, 0.999])
        scale = ColorScale.between(low, high, chosen_or("error", palette))
    alpha = None if layer.certainty is None else 0.08 + 0.92 * layer.certainty
    legend = Legend(layer.title, scale, note="" if alpha is None else "Faded: uncertain")
    return Cells(layer.mesh, layer.values, scale, alpha, legend=legend)


def samples(model: KrigingModel, found: Samples, shared: ColorScale, kind: str | None) -> Dots:
    """Colour the samples to suit the ``kind`` of mesh beneath them, so that a map has one ramp."""
    sampling = Sampling.of(model)
    if kind == "error":
        return Dots.named("Samples", found.xy, "#ffffff", _modest(len(found)))
    values = sampling.scale.back(found.z)
    if kind == "percent":
        threshold = Mapping.of(model).used_threshold
        limit = sampling.with_unit(threshold)
        sides = {f"Sample above {limit}": "#d7191c", "Sample not above": "#ffffff"}
        legend = Legend.of(*(Key(label, color, "dot") for label, color in sides.items()))
        below = found.z <= sampling.scale.limit(threshold)
        scale = ColorScale.of_classes(sides)
        return Dots(found.xy, below, scale, _modest(len(found)), legend=legend)
    key = Legend.of(Key("Samples", shared.colors[len(shared.colors) // 2], "dot"))
    return Dots(found.xy, values, shared, legend=key if kind else Legend(sampling.title, shared))


def _modest(count: int) -> float | None:
    return 3.5 if count < 500 else None


def outline(shape: shapely.Geometry | None) -> Lines | None:
    return None if shape is None else Lines(shape, "#555555", 1, framed=False)


def averaged(shapes: np.ndarray | None) -> Lines | None:
    return None if shapes is None else Lines.named("Averaged over", shapes, INK, 1, framed=False)


def ellipse(model: KrigingModel, curve: Variogram | None) -> Lines | None:
    if curve is None:
        return None
    sampling, angle = Sampling.of(model), np.radians(curve.angle)
    turn = np.linspace(0, 2 * np.pi, 73)
    along = np.outer(np.cos(turn), [np.sin(angle), np.cos(angle)])
    across = np.outer(np.sin(turn), [np.cos(angle), -np.sin(angle)]) * curve.ratio
    reach = min(curve.practical_range, 2 * sampling.max_distance)
    ring = shapely.linestrings(sampling.located.mean(axis=0) + reach * (along + across))
    return Lines.named("Range", ring, INK, dashed=True, framed=False)


class Contours(NamedTuple):
    usual: Lines | None = None
    casing: Lines | None = None
    threshold: Lines | None = None
    labels: Labels | None = None


def contours(
    sampling: Sampling, found: tuple[Contour, ...], xy: FloatArray, dark: bool
) -> Contours:
    """The threshold's is bold and has a key. The others are labelled, clear of the samples."""
    drawn, found = Contours(), tuple(contour for contour in found if contour.lines)
    if usual := [contour for contour in found if not contour.is_threshold]:
        shapes = [[shapely.linestrings(line) for line in contour.lines] for contour in usual]
        places, levels = label_places(shapes, xy)
        labels = Labels(places, [number(usual[k].level) for k in levels], framed=False)
        color, every = "#ffffff" if dark else INK, [line for lines in shapes for line in lines]
        lines = Lines.named("Contours of the prediction", _thinned(every), color, 1, framed=False)
        drawn = drawn._replace(usual=lines, labels=labels)
    for contour in found:
        if contour.is_threshold:
            edge = _thinned([shapely.linestrings(line) for line in contour.lines])
            label = f"Predicted {sampling.with_unit(contour.level)}"
            bold = Lines.named(label, edge, INK, 2, framed=False)
            drawn = drawn._replace(casing=Lines(edge, "#ffffff", 4, framed=False), threshold=bold)
    return drawn


def _thinned(lines: list[shapely.Geometry]) -> np.ndarray:
    """Drop the corners that bend a line by under a twentieth of a cell, which most do."""
    step = shapely.length(lines).sum() / shapely.get_num_coordinates(lines).sum()
    return shapely.simplify(lines, step / 20)


def _words(sampling: Sampling, mapping: Mapping, name: str) -> tuple[str, str]:
    """Give the title and the caption."""
    limit, share = sampling.with_unit(mapping.used_threshold), number(100 * mapping.quantile)
    subject = sampling.dataset.bare(sampling.value) if sampling.unit else sampling.variable
    title = _TITLES[name][1].format(subject, limit=limit, share=share)
    if (calendar := sampling.calendar).time is None:
        return title, ""
    period = written(calendar.periods[calendar.period])
    if name != "frequency":
        return f"{title}, {period}", ""
    periods = counted(len(calendar.periods), "period")
    return title, f"Over {periods}. The samples and contours are those of {period}."


def compose(model: KrigingModel, name: str, palette: str) -> Composed:
    sampling, layer = Sampling.of(model), Mapping.of(model).picture
    shared = value_scale(sampling.scale, sampling.transform, sampling.value_range, palette)
    title, caption = _words(sampling, Mapping.of(model), name)
    mesh = cells(layer, shared, palette, name)
    traced = Contouring.of(model).drawn
    *lines, labels = contours(sampling, traced, sampling.samples.xy, mesh.scale.is_dark)
    drawings = [
        mesh,
        *lines,
        outline(Meshing.of(model).boundary),
        averaged(Averaging.of(model).outlines),
        ellipse(model, Cokriging.of(model).ellipse),
        excluded_points(Exclusion.of(model).excluded, sampling.xy),
        samples(model, sampling.samples, shared, layer.kind),
        labels,
    ]
    return Composed(title, drawings, caption)
