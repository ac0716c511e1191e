"""The density or the relative risk under the events, with the sources and their buffers."""

from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from ...core._arrays import FloatArray, IntArray
from ...core._messages import number
from ...core._pattern import Pattern, RiskTest, Window
from ...geodata._frame import Frame
from ...geodata._gridded import contents
from ...geodata._surface import Surface
from ...models._pattern import (
    BUFFERED,
    CLAIMED,
    EMPTY,
    PLAIN,
    Area,
    Comparison,
    Events,
    Exposure,
    People,
    PointPatternModel,
    Reach,
    Recording,
    Risk,
    Siting,
    Sources,
)
from .._colors import GREEN, ORANGE, SELECTED, ColorScale
from .drawings import Cells, Composed, Dots, Key, Legend, Lines, Pins, excluded_points, size_keys

_MOST_PINS = 30
_MOST_RINGS = 500
_CROWD = 3000
_PIN, _HIGH, _LOW = "#8a4200", "#67001f", "#053061"
_COLORS = {PLAIN: "#707070", BUFFERED: "#ffb000", CLAIMED: SELECTED, EMPTY: "#ffffff"}
_EVENTS = ColorScale.of_classes({str(kind): _COLORS[kind] for kind in sorted(_COLORS)})


def names(model: PointPatternModel) -> dict[str, str]:
    risk = {} if People.of(model).kind is None else {"risk": "Relative risk"}
    return {"density": "Density", **risk}


def some(count: int) -> IntArray:
    """A crowd of discs would hide the density, which tells the same better."""
    if count <= _CROWD:
        return np.arange(count)
    return np.sort(np.random.default_rng(0).choice(count, _CROWD, replace=False))


def cells(recording: Recording, palette: str, surface: Surface) -> Cells:
    mesh, grids = contents(surface)
    (title,), note = surface.titles.values(), ""
    if "risk" in grids:
        values, scale = _paled(grids["risk"], grids["evidence"])
        note = "Pale with few cases"
    else:
        values = grids["density"]
        peak = float(values.max()) or 1.0
        if peak < 0.1:
            per = 10 ** min(int(-np.log10(peak)) + 2, 15)
            values, peak = values * per, peak * per
            title = f"{recording.heading} per {per:,} {recording.area_unit[1]}"
        scale = ColorScale.between(0, peak, palette)
    return Cells(mesh, values, scale, legend=Legend(title, scale, note=note))


def _paled(ratios: FloatArray, evidence: FloatArray) -> tuple[FloatArray, ColorScale]:
    """Halving and doubling lie equally far from 1. A lone case must not outshine a cluster."""
    gaps = np.isnan(ratios)
    reach = float(np.clip(ratios[~gaps & (evidence > 0.7)].max(initial=1), 3, 10))
    missing = "Few people" if gaps.any() else None
    scale = ColorScale.between(1 / reach, reach, "diverging", transform="log", missing=missing)
    return np.where(gaps, np.nan, ratios.clip(1 / reach, reach) ** evidence), scale


def risk_areas(outlined: tuple[RiskTest, list[Area]] | None) -> list[Lines | None]:
    """Outline the areas of high risk, and those of low risk."""
    test, areas = outlined or (None, [])
    if test is not None and not areas:
        note = f"No area stands out from chance (p = {number(test.p_value, 2)})"
        return [Lines([], legend=Legend(note=note)), None]

    def of_sign(sign: int, name: str, color: str, width: int) -> Lines | None:
        if not (own := [area for area in areas if area[0] == sign]):
            return None
        label = f"{name} (p = {number(min(area[2] for area in own), 2)})"
        return Lines.named(label, [area[1] for area in own], color, width, dashed=sign < 0)

    return [of_sign(1, "High", _HIGH, 3), of_sign(-1, "Low", _LOW, 2)]


def border(window: Window) -> Lines:
    return Lines(window.shape, "#777777", 1)


def extent(window: Window, sources: Sources, rings: FloatArray) -> FloatArray:
    """Give the points to keep in view: the window, and the sources near it with their buffers."""
    reach, middle = window.sides.max(), window.boundary.starts.mean(axis=0)
    edge = shapely.get_coordinates(shapely.segmentize(window.shape, reach / 50))
    places = np.vstack([sources.xy, rings[:_MOST_RINGS, ::3].reshape(-1, 2)])
    return np.vstack([edge, places[(np.abs(places - middle) < reach).all(axis=1)]])


def controls(found: Pattern | None) -> Dots | None:
    if found is None:
        return None
    xy = found.xy[some(len(found))]
    radius = np.interp(len(xy), [200, _CROWD], [2, 1])
    return Dots.named("Controls", xy, GREEN, radius, framed=False)


def events(recording: Recording, found: Events, classes: IntArray) -> Dots:
    weighted, drawn = bool(np.ptp(found.weights)), some(len(found))
    usual = np.interp(len(drawn), [200, _CROWD], [3.5, 1.2])

    def radius_of(weights: Any) -> Any:
        return np.maximum(2.6 * usual * np.sqrt(weights / found.weights.max()), 1.6)

    radii = radius_of(found.weights[drawn]) if weighted else np.full(len(drawn), usual)
    labels = {
        PLAIN: recording.heading + ", by size" * weighted,
        BUFFERED: "In a buffer",
        CLAIMED: "Nearest to selected",
        EMPTY: f"No {recording.noun}",
    }
    keys = [Key(labels[k], _COLORS[k], "dot") for k in labels if k == PLAIN or (classes == k).any()]
    note = f"{_CROWD:,} of {len(found):,} drawn" * (len(found) > _CROWD)
    sizes = size_keys(found.weights, radius_of) if weighted else ()
    legend = Legend(keys=keys, note=note, sizes=sizes)
    return Dots(found.xy[drawn], classes[drawn], _EVENTS, radii, legend=legend)


def buffers(frame: Frame, radius: float, rings: FloatArray) -> Lines | None:
    if not len(rings):
        return None
    label = f"Radius {frame.length(radius)}"
    label += f", first {_MOST_RINGS} sources" * (len(rings) > _MOST_RINGS)
    shapes = shapely.polygons(rings[:_MOST_RINGS, :: 2 if len(rings) < 100 else 6])
    return Lines.named(label, shapes, ORANGE, framed=False)


def ranked(
    sources: Sources, table: gpd.GeoDataFrame | None, selected: int | None
) -> tuple[IntArray, IntArray]:
    """Give the positions of the sources that get a pin, and of the others."""
    ranks = np.empty(0, dtype=int) if table is None else table["rank"].to_numpy()
    order = np.argsort(np.where(sources.numbers == selected, 0, ranks), kind="stable")
    return np.sort(order[:_MOST_PINS]), order[_MOST_PINS:]


def pins(
    sources: Sources, table: gpd.GeoDataFrame | None, selected: int | None
) -> tuple[Dots | None, Pins | None]:
    """Give the lesser sources as discs, and the first as pins with their ranks."""
    pinned, others = ranked(sources, table, selected)
    if table is None or not len(pinned):
        return None, None
    colors = [SELECTED if sources.numbers[row] == selected else _PIN for row in pinned]
    ranks, legend = (
        table["rank"].iloc[pinned].tolist(),
        Legend.of(Key("Sources, by rank", _PIN, "dot")),
    )
    lesser = Dots.named("", sources.xy[others], _PIN, 4, framed=False) if len(others) else None
    return lesser, Pins(sources.xy[pinned], ranks, colors, legend=legend, framed=False)


def compose(model: PointPatternModel, name: str, palette: str) -> Composed:
    recording, risk, siting = Recording.of(model), Risk.of(model), Siting.of(model)
    exposure, window = Exposure.of(model), recording.used_window
    drawings = [
        cells(recording, palette, risk.shown),
        *risk_areas(risk.outlined),
        border(window),
        controls(Comparison.of(model).shown_controls),
        excluded_points(recording.exclusion.excluded, recording.xy),
        events(recording, recording.events, exposure.event_classes),
        buffers(recording.frame, Reach.of(model).used_radius, exposure.drawn_rings),
        *pins(siting.placed, exposure.standings, siting.selected_source),
    ]
    title = f"{'Density' if name == 'density' else 'Relative risk'} of {recording.noun}"
    return Composed(title, drawings, extent=extent(window, siting.placed, exposure.drawn_rings))
