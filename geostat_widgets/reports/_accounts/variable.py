"""The variable of the atlas and of the autocorrelation tests: its rows, rate and transform."""

from collections.abc import Iterator

from ...core._messages import counted
from ...models._atlas import AreaModel
from ...models._autocorrelation import AutocorrelationModel
from ...models._variable import Variable, holds_polygons
from .._content import exact, some
from .shared import exclusions, scale_of

OfAreas = AreaModel | AutocorrelationModel


def noun(model: OfAreas) -> str:
    return "area" if holds_polygons(model.data) else "place"


def variable(model: OfAreas) -> Iterator[str]:
    part = Variable.of(model)
    name = part.dataset.titled(model.value)
    if model.denominator is not None:
        per = "divided by" if model.per == 1 else f"per {exact(model.per)}"
        name = f"{model.value} {per} {model.denominator}"
    among = f" whose {model.group_by} is {some(model.groups, 20, 'or')}" if model.groups else ""
    yield f"The variable was {name}, in {counted(len(part.known.rows), noun(model))}{among}."
    yield from exclusions(model)
    if model.denominator is not None and model.smoothing:
        yield "Rates were smoothed by the global empirical Bayes estimator of Marshall (1991)."
    if model.transform != "none":
        yield f"The values were transformed to {scale_of(model.transform)}."
