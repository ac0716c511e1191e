"""The report of a point pattern."""

from collections.abc import Iterator

import numpy as np

from ...core._messages import counted, number
from ...core._pattern import LEVEL, KFunction
from ...models._pattern import (
    PEOPLE_CLUSTER,
    Association,
    Exposure,
    People,
    PointPatternModel,
    Reach,
    Recording,
    Siting,
)
from .._content import MOST_ROWS, Account, Figure, Table, p_cell, p_is, percent
from . import pattern_method as method
from .shared import frame_of


def _has_sources(model: PointPatternModel) -> bool:
    return Siting.of(model).has_any


def _side(function: KFunction) -> int:
    """Give 1 for a curve that is significantly high, -1 for a low one, and else 0."""
    gaps = function.gaps[0]
    return int(np.sign(gaps[np.abs(gaps).argmax()])) * (function.p_value <= LEVEL)


def _chance(null: str) -> str:
    return {"controls": "the controls", "population": "the population"}.get(null, "by chance")


def events(model: PointPatternModel) -> Iterator[str]:
    recording, null = Recording.of(model), Association.of(model).own_null
    total, size = recording.events.weights.sum(), recording.area_text(recording.used_window.area)
    yield f"There are {number(total, 4)} {recording.noun} in {size}."
    function = model.ripley_k
    how = ("not clearly more clustered", "more clustered", "more evenly spread")[_side(function)]
    yield f"They are {how} than {_chance(null)} ({p_is(function.p_value)})."
    if null == "events" and _side(function) > 0:
        yield PEOPLE_CLUSTER


def sources(model: PointPatternModel) -> Iterator[str]:
    if not _has_sources(model):
        return
    noun, length = Recording.of(model).noun, frame_of(model).length
    first, test = model.ranking.iloc[0], model.nearest_test
    if len(model.ranking) > 1:
        yield (
            f"Of {len(model.ranking):,} sources, {first['source']} is the nearest for the most "
            f"{noun}: {number(first['nearest'], 4)}, or {percent(first['share'])}."
        )
    suspect = Siting.of(model).selected.names[0] if model.selected_only else "the nearest source"
    yield (
        f"The mean distance to {suspect} is {length(test.statistic)}, against "
        f"{length(test.expected)} by chance, which is "
        f"{'' if test.p_value <= LEVEL else 'not clearly '}nearer ({p_is(test.p_value)})."
    )
    around = model.cross_k
    how = ("neither clearly more nor fewer", "more", "fewer")[_side(around)]
    where = suspect if model.selected_only else "the sources as a whole"
    yield f"Around {where} there are {how} {noun} than by chance ({p_is(around.p_value)})."
    inside, people = model.in_buffers, Exposure.of(model).people_share
    held = "" if people is None else f" and {percent(people)} of the people at risk"
    yield (
        f"The buffers of {length(Reach.of(model).used_radius)} hold {percent(inside.share)} of the "
        f"{noun}, on {percent(inside.area_share)} of the area{held}. Nearness is not cause."
    )


def risk(model: PointPatternModel) -> Iterator[str]:
    if (test := model.risk_test) is None or (areas := model.risk_areas) is None:
        return
    if test.p_value > LEVEL:
        yield f"The risk does not clearly differ from place to place ({p_is(test.p_value)})."
        return
    high, low = (int((areas["risk"] == side).sum()) for side in ("high", "low"))
    yield (
        f"The risk differs from place to place ({p_is(test.p_value)}): it is high in "
        f"{counted(high, 'area') if high else 'no area'} and low in {low or 'none'}."
    )


def figures(model: PointPatternModel) -> Iterator[Figure]:
    captions = {
        "density": "The density of the events.",
        "risk": "The density of the cases over that of the people at risk.",
    }
    layers = [model.layer, "density", *["risk"] * (People.of(model).kind is not None)]
    for layer in dict.fromkeys(layers):
        yield Figure(layer, captions[layer])
    band = "The band holds 95 % of the simulations at each radius."
    yield Figure("K function", f"The events around each other. {band}")
    if _has_sources(model):
        yield Figure("cross K", f"The events around the sources. {band}")
        yield Figure("nearest source", "The mean distance, among those of the simulations.")


def ranking(model: PointPatternModel) -> Iterator[Table]:
    if not _has_sources(model):
        return
    table = model.ranking.assign(share=100 * model.ranking["share"])
    headings = {"rank": "Rank", "source": "Source", "nearest": "Nearest for", "share": "Share (%)"}
    headings |= {"expected": "Expected"} if "expected" in table else {}
    headings |= {"mean_distance": f"Mean distance ({frame_of(model).unit})"}
    headings |= {"in_buffer": "In its buffer"}
    yield Table(
        f"The sources, by the {Recording.of(model).noun} that they are the nearest for.",
        list(headings.values()),
        table[list(headings)].head(MOST_ROWS).to_numpy().tolist(),
        len(table),
    )


def risk_areas(model: PointPatternModel) -> Iterator[Table]:
    if (areas := model.risk_areas) is not None:
        rows = areas.sort_values("p_value", kind="stable")[["risk", "cases", "expected", "p_value"]]
        yield Table(
            "The areas of significantly high or low risk.",
            ["Risk", "Cases", "Expected", "p of its peak"],
            [[*row, p_cell(p)] for *row, p in rows.head(MOST_ROWS).to_numpy()],
            len(rows),
        )


def tests(model: PointPatternModel) -> Iterator[str | Table]:
    part, count = Association.of(model), model.simulations
    yield (
        f"Each test holds the data against {count:,} simulated patterns, so no p-value can be "
        f"below {number(1 / (count + 1), 2)}. The tests are not corrected for one another."
    )
    made = [("K of the events", part.own_null, model.ripley_k.p_value)]
    if _has_sources(model):
        made.append(("K around the sources", part.null, model.cross_k.p_value))
        made.append(("Distance to the nearest source", part.null, model.nearest_test.p_value))
    if (test := model.risk_test) is not None:
        made.append(("Relative risk", str(People.of(model).basis), test.p_value))
    yield Table(
        "The tests, and what each leaves to chance.",
        ["Test", "Each simulation", "p"],
        [[name, method.NULLS[null], p_cell(p_value)] for name, null, p_value in made],
    )


def numbers(model: PointPatternModel) -> Iterator[tuple[str, float]]:
    yield "model.ripley_k.p_value", model.ripley_k.p_value
    if _has_sources(model):
        yield "model.nearest_test.statistic", model.nearest_test.statistic
        yield "model.nearest_test.p_value", model.nearest_test.p_value
    if model.risk_test is not None:
        yield "model.risk_test.p_value", model.risk_test.p_value


ACCOUNT = Account(
    PointPatternModel,
    lambda model: f"Point pattern of {Recording.of(model).noun}",
    finding={"The events": events, "The sources": sources, "The risk": risk},
    figures=figures,
    tables={"The sources": ranking, "The risk": risk_areas},
    validation={"The tests": tests},
    method={
        "The events": method.events,
        "The density": method.density,
        "The tests": method.tests,
        "The sources": method.sources,
    },
    numbers=numbers,
)
