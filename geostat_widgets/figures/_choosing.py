"""Which figures a model has, and one of them by what a person calls it."""

import re
from contextlib import suppress
from dataclasses import dataclass
from difflib import get_close_matches

from ..core._messages import DataError
from ..models._live import Engine, Snapshot, faces_frozen
from ..models._model import Model
from ._charts import AnyChart, ModelChart, charts_of
from ._maps import Scene, map_names, map_scene, shown_map
from ._marks import Plot


@dataclass(frozen=True, eq=False)
class ComposedChart:
    title: str
    plot: Plot

    @property
    def caption(self) -> str:
        return f"{self.plot.note} {self.plot.caption}".strip()


Composed = Scene | ComposedChart
"""All that a figure needs, so that drawing it reads nothing of the model."""


def figure_names(model: Model) -> dict[str, str]:
    """Give the name and title of each map, and then each chart, that the settings allow."""
    names = map_names(model)
    for chart in charts_of(model):
        with suppress(DataError):
            names |= {chart.title: chart.title} if chart.when(model) else {}
    return names


def figure_title(model: Model, what: object) -> str:
    """Name a figure for a menu. Give nothing if the settings rule it out."""
    with suppress(DataError):
        found = _find(model, what, Engine.of(model).snapshot())
        if found is None or isinstance(found, str):
            return f"Map: {map_names(model).get(found or shown_map(model), 'Result')}"
        return f"Chart: {found.title}" if found.when(model) else ""
    return ""


def compose(
    model: Model, what: object = None, *, now: Snapshot | None = None, wait: bool = True
) -> Composed:
    """Compute a figure for the settings of ``now``; by default the map as it is shown.

    Without ``wait``, a long scan or study that the screen holds back is not started.
    """
    now = now or Engine.of(model).snapshot()
    with faces_frozen():
        found = _find(model, what, now)
        if found is None or isinstance(found, str):
            return map_scene(model, found, now=now, wait=wait)
        return ComposedChart(found.title, found.of(model, now, wait))


def _find(model: Model, what: object, now: Snapshot) -> AnyChart | str | None:
    if what is None or isinstance(what, ModelChart):
        return what
    maps = map_names(model, now)
    named: list[tuple[str, AnyChart | str | None]] = [(name, name) for name in maps]
    named += [(title, name) for name, title in maps.items()]
    named += [(name, chart) for chart in charts_of(model) for name in (chart.title, *chart.aliases)]
    named.append(("map", None))
    for spell in (_folded, _stem):
        for name, found in named:
            if spell(name) == spell(what) != "":
                return found
    known = {_folded(name): name for name, _ in named}
    near = get_close_matches(_folded(what), known, 1, 0.7)
    hint = "".join(f" Did you mean {known[name]!r}?" for name in near)
    charts = [name.lower() for name in figure_names(model) if name not in maps]
    raise DataError(
        f"There is no map or chart {what!r} with these settings.{hint} "
        f"The maps: {', '.join(maps)}. The charts: {', '.join(charts)}."
    )


def _folded(name: object) -> str:
    """Drop what two spellings of one name may differ in.

    >>> _folded("Moran_scatter") == _folded(" moran-Scatter "), _folded("Gi*")
    (True, 'gistar')
    """
    return re.sub(r"[\W_]", "", str(name).casefold().replace("*", "star")).replace("iz", "is")


def _stem(name: object) -> str:
    """Drop also a plural, and a last word that says only that it is a figure.

    >>> _stem("Funnel plots"), _stem("residuals map")
    ('funnel', 'residual')
    """
    return re.sub(r"s?((plot|chart|map|diagram|graph)s?)?$", "", _folded(name), count=1)
