"""A chart of a model: its names, what it reads, and the function that makes its marks."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar, TypeVarTuple

from ...core._messages import DataError
from ...geodata._tables import Dataset
from ...models._live import Cell, Engine, Snapshot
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
    needs: str
    final: Callable[[M], tuple[*Values]]

    def of(self, model: M, now: Snapshot | None = None, wait: bool = True) -> Plot:
        """Give what it shows for the settings of ``now``, computing what is missing.

        Without ``wait``, a long scan or study that the screen holds back is not started.
        """

        def compute() -> Plot:
            if not self.when(model):
                raise DataError(f"The chart {self.title!r} needs {self.needs}.")
            return self.plot(model, *(self.final if wait else self.inputs)(model))

        return (now or Engine.of(model).snapshot()).read(Cell(compute))


AnyChart = ModelChart[Any, *tuple[Any, ...]]
_CHARTS: list[AnyChart] = []


def chart(
    kind: type[M],
    title: str,
    inputs: Callable[[M], tuple[*Values]],
    *,
    aliases: Sequence[str] = (),
    when: Callable[[M], object] = lambda model: True,
    needs: str = "other settings",
    final: Callable[[M], tuple[*Values]] | None = None,
) -> Callable[[Callable[[M, *Values], Plot]], ModelChart[M, *Values]]:
    """List a function among the charts of a ``kind`` of model.

    ``inputs`` only lists settings and results. Where the screen holds those back until Run is
    pressed, ``final`` computes them for a figure. ``when`` tells from settings alone whether the
    chart has anything to show, and ``needs`` what it lacks otherwise.
    """

    def listed(plot: Callable[[M, *Values], Plot]) -> ModelChart[M, *Values]:
        made = ModelChart(kind, title, inputs, plot, aliases, when, needs, final or inputs)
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
