"""A chart of a model: its names, what it reads, and the function that makes its marks."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar, TypeVarTuple

from ...geodata._tables import Dataset
from ...models._live import Engine, Key, Snapshot, refs
from ...models._model import Model
from .._marks import Axis, Plot

M = TypeVar("M", bound=Model)
Values = TypeVarTuple("Values")


@dataclass(frozen=True, eq=False)
class ModelChart(Generic[M, *Values]):
    """A view watches the ``inputs`` and calls ``plot`` with them; a figure reads them once."""

    kind: type[M]
    title: str
    inputs: Callable[[M], tuple[*Values]]
    plot: Callable[[M, *Values], Plot]
    aliases: Sequence[str]
    when: Callable[[M], object]

    def keys(self, model: M) -> list[Key]:
        return [ref.key for ref in refs(lambda: self.inputs(model))]

    def of(self, model: M, now: Snapshot | None = None) -> Plot:
        """Give what it shows for the present settings, computing what is missing."""
        now = now or Engine.of(model).snapshot()
        values: Any = [now.read(key) for key in self.keys(model)]
        return self.plot(model, *values)


AnyChart = ModelChart[Any, *tuple[Any, ...]]
_CHARTS: list[AnyChart] = []


def chart(
    kind: type[M],
    title: str,
    inputs: Callable[[M], tuple[*Values]],
    *,
    aliases: Sequence[str] = (),
    when: Callable[[M], object] = lambda model: True,
) -> Callable[[Callable[[M, *Values], Plot]], ModelChart[M, *Values]]:
    """List a function among the charts of a ``kind`` of model.

    ``inputs`` only lists settings and results. ``when`` tells from settings alone whether the chart
    has anything to show.
    """

    def listed(plot: Callable[[M, *Values], Plot]) -> ModelChart[M, *Values]:
        made = ModelChart(kind, title, inputs, plot, aliases, when)
        _CHARTS.append(made)
        return made

    return listed


def charts_of(model: Model) -> list[AnyChart]:
    """List the charts of this kind of model, also those that its settings rule out."""
    return [listed for listed in _CHARTS if isinstance(model, listed.kind)]


def dataset_of(model: Model) -> Dataset:
    return Engine.of(model).dataset


def distance_axis(model: Model, high: float, label: str = "Distance", low: float = 0.0) -> Axis:
    return Axis(label, low, high, unit=dataset_of(model).frame.unit)
