"""Sentences, tables and figures, and the account that lists them for one kind of model."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from ...models._model import Model

M = TypeVar("M", bound=Model)
MOST_ROWS = 15
"""Of a table that has a row for each area, source or cluster."""


@dataclass(frozen=True)
class Table:
    """``total`` is the number of rows that there are, if only the first are listed."""

    caption: str
    headings: Sequence[str]
    rows: Sequence[Sequence[object]]
    total: int = 0


class Figure(NamedTuple):
    """``what`` is the name that `Model.plot` takes."""

    what: str
    caption: str


Block = str | Table
Step = Callable[[M], Iterable[Block]]
"""Its sentences make one paragraph. If it fails, what it has given stays, and the cause follows."""


@dataclass(frozen=True)
class Account(Generic[M]):
    """How to report one kind of model. A step's key names it if it fails."""

    kind: type[M]
    title: Callable[[M], str]
    finding: Mapping[str, Step[M]]
    figures: Callable[[M], Iterable[Figure]]
    tables: Mapping[str, Step[M]]
    validation: Mapping[str, Step[M]]
    method: Mapping[str, Step[M]]
    numbers: Callable[[M], Iterable[tuple[str, float]]]
    """Code that gives a main result of ``model``, with that result. It holds no text from data."""
