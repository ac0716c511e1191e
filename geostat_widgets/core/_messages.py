"""The three ways of telling a user about their input: an error, a warning or a notice."""

import warnings
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, Self

Labels = Sequence[object] | None
"""What to call each row in a message."""

_collected: ContextVar[list[str] | None] = ContextVar("notices", default=None)


class DataError(ValueError):
    """Input that cannot be used. The text names the cause and the remedy."""


class DataNotice(UserWarning):
    """Something was guessed, dropped, merged or repaired."""


def notify(text: str) -> None:
    """Hand a notice to whoever is collecting them, or else warn."""
    notices = _collected.get()
    if notices is None:
        warnings.warn(text, DataNotice, stacklevel=3)
    elif text not in notices:
        notices.append(text)


@dataclass(frozen=True)
class Rereading:
    """Gives a table with a remedy applied. It holds only for the table that has this ``digest``."""

    read: Callable[[], Any]
    digest: str


@dataclass(frozen=True)
class Remedy:
    """A warning's button: it changes a model's ``settings``, or the options for ``reading``."""

    label: str
    settings: Mapping[str, Any] = field(default_factory=dict)
    reading: Mapping[str, Any] = field(default_factory=dict)
    rereading: Rereading | None = None


class Caution(str):
    """The text of a warning. It travels with the notices."""

    remedy: Remedy | None

    def __new__(cls, text: str, remedy: Remedy | None = None) -> Self:
        caution = super().__new__(cls, text)
        caution.remedy = remedy
        return caution

    def __deepcopy__(self, _memo: Any) -> Self:
        """pandas copies a table's notices at every step."""
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        """Leave the remedy out of a pickle, as it may hold the whole file."""
        return type(self), (str(self),)


def warn(text: str, remedy: Remedy | None = None) -> None:
    """Say that a result may mislead, why, and what to do."""
    notify(Caution(text, remedy))


def pass_on(layer: str, notices: Iterable[str]) -> None:
    """Repeat another layer's notices under its name, each at its rank.

    A remedy is left behind: it would act on the main data.
    """
    for text in notices:
        (warn if isinstance(text, Caution) else notify)(f"{layer}: {text}")


@contextmanager
def collecting_notices() -> Iterator[list[str]]:
    """Gather the notices that this thread gives inside the block."""
    notices: list[str] = []
    token = _collected.set(notices)
    try:
        yield notices
    finally:
        _collected.reset(token)


def counted(count: int, singular: str, plural: str | None = None) -> str:
    """Put a number before its noun.

    >>> counted(1, "row"), counted(1200, "row")
    ('1 row', '1,200 rows')
    """
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"


def first_few(labels: Iterable[object], limit: int = 5) -> str:
    """List the start of a long series.

    >>> first_few(range(9))
    '0, 1, 2, 3, 4, …'
    """
    head = [str(label) for label in islice(labels, limit + 1)]
    return ", ".join(head[:limit]) + (", …" if len(head) > limit else "")


def first_named(rows: Iterable[int], labels: Labels) -> str:
    """Name the first of some rows: by ``labels``, or for bare arrays by position."""
    return first_few(rows if labels is None else (labels[int(row)] for row in rows))


def name_rows(rows: Collection[int], labels: Labels, noun: str = "row") -> str:
    """Count rows for a message, and name the first few.

    >>> name_rows([0, 2], ["Ashe", "Surry", "Gates"])
    '2 rows (Ashe, Gates)'
    """
    return f"{counted(len(rows), noun)} ({first_named(rows, labels)})"


def number(value: float, digits: int = 3) -> str:
    """Write a number for people: a few significant digits, whole digits never dropped.

    >>> number(1483.27), number(0.061596), number(2.0), number(float("nan"))
    ('1,483', '0.0616', '2', '–')
    """
    if value != value:
        return "–"
    rounded = float(f"{value:.{digits}g}")
    if 10 ** (digits - 1) <= abs(rounded) < 1e12:
        return f"{value:,.0f}"
    return f"{rounded + 0.0:,.{digits}g}"


def distinct_labels(values: Collection[float]) -> list[str]:
    """Write numbers with the fewest digits, from three, that tell them apart, in one notation.

    >>> distinct_labels([-0.000381, 0.0000863, 0.00138])
    ['-0.000381', '0.000086', '0.00138']
    """
    for digits in range(3, 16):
        labels = [number(value, digits) for value in values]
        if len(set(labels)) == len(set(values)):
            break
    decimals = max((len(text.partition(".")[2]) for text in labels if "e" not in text), default=0)
    tiny = {text: round(float(text), decimals) for text in labels if "e-" in text}
    plain = [f"{tiny[text]:.{decimals}f}" if text in tiny else text for text in labels]
    return plain if all(tiny.values()) and len(set(plain)) == len(set(labels)) else labels
