"""Finding a figure by what a person calls it."""

import re

from ...core._messages import DataError
from ...models._model import Model
from .chart import AnyChart, charts_of


def folded(name: object) -> str:
    """Drop what two spellings of one name may differ in.

    >>> folded("Moran_scatter") == folded(" moran-Scatter "), folded("Gi*")
    (True, 'gistar')
    """
    return re.sub(r"[\W_]", "", str(name).casefold().replace("*", "star"))


def chart_named(model: Model, what: str) -> AnyChart | None:
    for listed in charts_of(model):
        if folded(what) in map(folded, (listed.title, *listed.aliases)):
            return listed
    return None


def find_chart(model: Model, what: str) -> AnyChart:
    if (found := chart_named(model, what)) is None:
        titles = ", ".join(listed.title for listed in charts_of(model))
        raise DataError(f"There is no chart {what!r}. Choose from: {titles}.")
    return found
