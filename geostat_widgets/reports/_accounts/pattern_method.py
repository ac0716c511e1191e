"""The method of a point pattern's analysis."""

from collections.abc import Iterator

from ...core._messages import counted, number
from ...models._pattern import (
    Association,
    Comparison,
    People,
    PointPatternModel,
    Reach,
    Recording,
    Siting,
    Smoothing,
)
from .._content import exact, joined
from .shared import cells, distances, exclusions, length

NULLS = {
    "events": "scattered the events uniformly over the window",
    "sources": "scattered the sources uniformly over the window",
    "weights": "kept the places and shuffled their weights",
    "controls": "shuffled the labels of cases and controls",
    "population": "placed the cases in proportion to the population",
}


def events(model: PointPatternModel) -> Iterator[str]:
    recording, people = Recording.of(model), People.of(model)
    count, window = len(recording.events), recording.area_text(recording.used_window.area)
    weighted = "" if model.weights is None else f", each weighted by {model.weights}"
    marked = f" whose {model.case_column} is {people.used_value}" * (model.case_column is not None)
    yield f"The events were {counted(count, 'point')}{marked}{weighted}."
    if empty := count - len(recording.events.counting):
        yield f"Of these, {empty:,} had a weight of 0."
    yield from exclusions(model)
    if model.window is None:
        shape = "convex hull of" if model.cover == "hull" else "rectangle around"
        yield (
            f"The study window was not known, and was estimated as the widened {shape} all "
            f"points (Ripley and Rasson 1977), of {window}."
        )
    else:
        yield f"The study window was given, and measured {window}."
    yield distances(model)
    yield from _people(model)


def _people(model: PointPatternModel) -> Iterator[str]:
    people, comparison = People.of(model), Comparison.of(model)
    if people.basis == "controls":
        count = number(comparison.used_controls.weights.sum(), 4)
        yield f"The people at risk were represented by {count} controls."
    elif people.basis == "population":
        residents, column = comparison.residents, people.used_column
        yield (
            f"The people at risk were a population of {number(residents.people.sum(), 4)}"
            f"{'' if column is None else f' ({column})'} in {counted(len(residents.xy), 'place')}. "
            "For the tests, each case was moved to the centre of its place."
        )
    if comparison.has_repeats:
        how = "as one" if comparison.moves_together else "independently"
        yield f"In the simulations, cases at one location moved {how}."


def density(model: PointPatternModel) -> Iterator[str]:
    smoothing = Smoothing.of(model)
    rule = ", by the rule of Scott (1992)" * (model.bandwidth is None)
    yield (
        f"The density was estimated on {cells(model, smoothing.mesh)}, with a Gaussian kernel "
        f"whose standard deviation was {length(model, smoothing.used_bandwidth)}{rule}."
    )
    if model.ratio != 1:
        yield (
            f"That held towards {exact(model.angle)}° from north, and {exact(model.ratio)} of it "
            "across."
        )
    yield f"Edge effects were {'' if model.edge_correction else 'not '}corrected."
    if People.of(model).kind is not None:
        yield (
            "The relative risk is the ratio of the densities of the cases and of the people at "
            "risk (Kelsall and Diggle 1995). A place is significant if its kernel-weighted "
            "likelihood ratio exceeds the largest anywhere on 95 % of the simulated maps."
        )


def tests(model: PointPatternModel) -> Iterator[str]:
    part = Association.of(model)
    edges = "the isotropic" if model.correction == "isotropic" else "no"
    reach = length(model, Reach.of(model).farthest)
    yield f"The K function (Ripley 1977) was estimated up to {reach}, with {edges} edge correction."
    if part.own_null in ("controls", "population"):
        yield "K of the cases was compared with K of the others (Diggle and Chetwynd 1991)."
    if part.is_sampled:
        yield f"It used a random sample, of a size of {model.sample_size:,}."
    yield (
        f"Each of {model.simulations:,} simulations (seed {model.seed}) {NULLS[part.own_null]}. "
        "All radii were tested at once, by the largest deviation of L from its mean."
    )


def sources(model: PointPatternModel) -> Iterator[str]:
    siting, part = Siting.of(model), Association.of(model)
    if not siting.has_any:
        return
    yield f"The suspected sources were {counted(len(siting.placed), 'point')}."
    if model.source_edits:
        yield f"By hand, {joined(_edit(siting, *edit) for edit in model.source_edits)}."
    chosen = joined(siting.selected.names) or "a selected source"
    tested = f"{chosen} alone" if model.selected_only else "them"
    yield (
        f"Association with {tested} was tested by the cross K function, and one-sidedly by the "
        f"mean distance to the nearest source. For these, each simulation {NULLS[part.null]}."
    )
    radius = length(model, Reach.of(model).used_radius)
    if model.stretch == 1:
        yield f"Buffers were circles of radius {radius}."
    else:
        place = "trailing downwind of" if model.downwind else "centred on"
        yield (
            f"Buffers were ellipses with the area of a circle of radius {radius}, "
            f"{exact(model.stretch)} times as long as wide along a wind from "
            f"{exact(model.wind_from)}°, {place} each source."
        )


def _edit(siting: Siting, source: int, *place: float) -> str:
    given = siting.given.names
    if source >= len(given):
        name, verb = "a source", "added at" if place else "added and removed"
    else:
        name, verb = given[source], "moved to" if place else "removed"
    where = f" x = {exact(place[0])}, y = {exact(place[1])}" if place else ""
    return f"{name} was {verb}{where}"
