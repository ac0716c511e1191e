"""A result that cannot be had leaves its cause in its place, and the report goes on."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from ...core._work import checkpoint
from ...models._live import explain
from .._content import joined

T = TypeVar("T")


@dataclass(frozen=True)
class Gap:
    what: str
    cause: str


def attempt(what: str, work: Callable[[], T]) -> T | Gap:
    checkpoint()
    try:
        return work()
    except Exception as error:
        return Gap(what, explain(error))


def gaps_last(items: Sequence[T | Gap]) -> list[T | Gap]:
    """Give each cause once, after all that could be had.

    >>> gaps_last([Gap("a", "Too few."), "text", Gap("b", "Too few.")])
    ['text', Gap(what='a and b', cause='Too few.')]
    """
    lacking: dict[str, list[str]] = {}
    for item in items:
        if isinstance(item, Gap):
            lacking.setdefault(item.cause, []).append(item.what)
    rest: list[T | Gap] = [item for item in items if not isinstance(item, Gap)]
    return rest + [Gap(joined(whats), cause) for cause, whats in lacking.items()]
