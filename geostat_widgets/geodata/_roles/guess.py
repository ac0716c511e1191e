"""An answer, with how far to trust it and what else it could be."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from .judging import Column
from .table import Roles

_MOST_OTHERS = 3


@dataclass(frozen=True)
class Guess:
    """A column, or None, and the runners-up. If ``doubtful``, the reason is worth a warning."""

    column: Hashable | None
    reason: str
    doubtful: bool = False
    others: tuple[Hashable, ...] = ()


@dataclass(frozen=True)
class Verdict:
    """Like a `Guess`, for an answer that is no column."""

    answer: str
    reason: str
    doubtful: bool = False
    others: tuple[str, ...] = ()


def first_of(ranked: Sequence[Column], reason: str, doubtful: bool = False) -> Guess:
    """Take the first column. The reason goes on from its name."""
    first, *others = dict.fromkeys(column.name for column in ranked)
    return Guess(first, f"{first} {reason}", doubtful, tuple(others[:_MOST_OTHERS]))


def none_of(others: Sequence[Column], reason: str, doubtful: bool = False) -> Guess:
    return Guess(None, reason, doubtful, tuple(column.name for column in others[:_MOST_OTHERS]))


def own_choice(roles: Roles, choice: str) -> Guess | None:
    if choice not in roles.chosen:
        return None
    column = roles.chosen[choice]
    return Guess(column, f"{'No column' if column is None else column} was chosen as the {choice}.")
