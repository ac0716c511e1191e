"""K and L with their envelopes, and the nearest-source test."""

from typing import NamedTuple

import numpy as np

from ...core._arrays import FloatArray
from ...core._messages import number
from ...core._pattern import LEVEL, KContrast, KFunction, NearestSourceTest
from ...models._pattern import Association, PointPatternModel, Reach, Recording, Siting
from .._colors import BLUE, GREY, ORANGE
from .._marks import Axis, Band, Bars, Line, Mark, Plot, Rule
from .chart import chart, dataset_of, distance_axis

_CHANCE = {
    "events": "scattered events",
    "sources": "scattered sources",
    "weights": "shuffled weights",
    "controls": "shuffled labels",
    "population": "events among the people",
}
_SOURCES = "sources: set sources, or call add_source"


class Finding(NamedTuple):
    words: str
    p_value: float
    simulations: int
    null: str

    @property
    def evidence(self) -> str:
        return f"(p = {number(self.p_value, 2)}, {self.simulations:,} maps of {_CHANCE[self.null]})"

    @property
    def ignores_people(self) -> bool:
        """Whether where people live could be all that it has found."""
        return self.null in ("events", "sources") and self.p_value <= LEVEL

    def __str__(self) -> str:
        return f"{self.words} {self.evidence}."


def _suspect(model: PointPatternModel, otherwise: str) -> str:
    names = Siting.of(model).selected.names if model.selected_only else []
    return names[0][:40] if names else otherwise


def _judged(function: KFunction, null: str, above: str, below: str, within: str) -> Finding | None:
    """Choose the words for a curve above the envelope, below it, or within."""
    if not len(function.simulated):
        return None
    gaps = function.gaps[0]
    words = above if gaps[np.abs(gaps).argmax()] > 0 else below
    words = words if function.p_value <= LEVEL else within
    return Finding(words, function.p_value, len(function.simulated), null)


def around_sources(model: PointPatternModel, null: str, function: KFunction) -> Finding | None:
    near = f"{Recording.of(model).noun} near {_suspect(model, 'sources')}"
    return _judged(function, null, f"More {near}", f"Fewer {near}", "No clear link")


def among_events(model: PointPatternModel, null: str, function: KFunction) -> Finding | None:
    if null in ("controls", "population"):
        words = (f"{how} clustered than the {null}" for how in ("More", "Less", "No more"))
        return _judged(function, null, *words)
    return _judged(function, null, "Clustered", "More even than chance", "No clear clustering")


def nearness(null: str, test: NearestSourceTest) -> Finding:
    words = "Nearer" if test.p_value <= LEVEL else "Not clearly nearer"
    return Finding(f"{words} than chance", test.p_value, len(test.simulated), null)


def _has_sources(model: PointPatternModel) -> bool:
    return Siting.of(model).has_any


@chart(
    PointPatternModel,
    "K of the events",
    lambda model: (
        Reach.of(model).used_radius,
        model.curve,
        Association.of(model).own_null,
        model.ripley_k,
    ),
    aliases=("K function", "L function", "K", "Ripley K", "Ripley's K", "among events"),
)
def ripley_k(
    model: PointPatternModel, radius: float, curve: str, null: str, function: KFunction
) -> Plot:
    return _curve(model, radius, curve, null, function, among_events(model, null, function))


@chart(
    PointPatternModel,
    "Cross K",
    lambda model: (
        Reach.of(model).used_radius,
        model.curve,
        Association.of(model).null,
        model.cross_k,
    ),
    aliases=("cross K function", "around sources"),
    when=_has_sources,
    needs=_SOURCES,
)
def cross_k(
    model: PointPatternModel, radius: float, curve: str, null: str, function: KFunction
) -> Plot:
    return _curve(model, radius, curve, null, function, around_sources(model, null, function))


def _curve(
    model: PointPatternModel,
    radius: float,
    curve: str,
    null: str,
    function: KFunction,
    finding: Finding | None,
) -> Plot:
    radii, frame = function.radii, dataset_of(model).frame
    unit = frame.unit + "²" * (curve == "K")

    def height(k: FloatArray) -> FloatArray:
        return k if curve == "K" else np.sqrt(k / np.pi) - radii

    if isinstance(function, KContrast):
        observed, level = function.differences(curve)[0], 0 * radii
        lower, upper = function.difference_envelope(curve=curve)
        others = "people" if null == "population" else null
        y = Axis(f"{curve}, cases − {others}", unit=unit, brief=f"Δ{curve}")
    else:
        observed, level = height(function.k), height(np.pi * radii**2)
        lower, upper = map(height, function.envelope() if finding else [function.k] * 2)
        y = Axis("K", 0, unit=unit) if curve == "K" else Axis("L − r", unit=unit)
    marks: list[Mark] = [
        Band(radii, lower, upper, GREY, "Chance (95 %)", 0.3),
        Line(radii, level, GREY, width=1, dashed=True),
        Line(radii, observed, BLUE, "Observed"),
    ]
    if radius <= radii[-1]:
        marks.append(Rule(x=radius, color=ORANGE, label=frame.length(radius), dashed=False))
    x = distance_axis(model, radii[-1], "Radius r")
    return Plot(marks, x, y, caption=str(finding or ""))


@chart(
    PointPatternModel,
    "Nearest-source test",
    lambda model: (Association.of(model).null, model.nearest_test),
    aliases=("nearest source", "nearest test", "nearest"),
    when=_has_sources,
    needs=_SOURCES,
)
def nearest_source(model: PointPatternModel, null: str, test: NearestSourceTest) -> Plot:
    frame, spare = dataset_of(model).frame, 1e-6 * test.expected or 1e-6
    span = test.simulated.min() - spare, test.simulated.max() + spare
    counts, edges = np.histogram(test.simulated, 20, span)
    chance = f"Chance, {frame.length(test.expected)}"
    marks: list[Mark] = [
        Bars(edges[:-1], edges[1:], counts, color=GREY, label=chance),
        Rule(test.statistic, None, BLUE, f"Observed, {frame.length(test.statistic)}", 3, False),
    ]
    x = Axis(f"Mean distance to {_suspect(model, 'the nearest source')}", unit=frame.unit)
    return Plot(marks, x, Axis("Simulations", 0, whole=True), caption=str(nearness(null, test)))
