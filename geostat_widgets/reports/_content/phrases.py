"""Small parts of sentences."""

import math
from collections.abc import Collection, Iterable
from itertools import islice

from ...core._messages import number


def joined(items: Iterable[object], word: str = "and") -> str:
    """List all of some things.

    >>> joined("a"), joined("ab"), joined("abc")
    ('a', 'a and b', 'a, b and c')
    """
    *first, last = [str(item) for item in items] or [""]
    return f"{', '.join(first)} {word} {last}" if first else last


def some(items: Collection[object], most: int = 5, word: str = "and") -> str:
    """List the first of some things, and count the others.

    >>> some(range(9), 2)
    '0, 1 and 7 others'
    """
    if len(items) <= most + 1:
        return joined(items, word)
    return joined([*islice(items, most), f"{len(items) - most:,} others"], word)


def agreed(count: int, singular: str = "was", plural: str = "were") -> str:
    return singular if count == 1 else plural


def exact(setting: float) -> str:
    """Write a number that the user chose, which is not to be rounded like a result."""
    return number(setting, 7)


def percent(share: float, digits: int = 3) -> str:
    return f"{number(100 * share, digits)} %"


def with_error(figure: float, error: float) -> str:
    return "–" if math.isnan(figure) else f"{figure:.3f} ± {error:.3f}"


def p_cell(p_value: float) -> str:
    """Write a p-value. Three digits keep one just above a level from looking like the level.

    >>> p_cell(0.0504), p_cell(0.5), p_cell(3e-46)
    ('0.0504', '0.5', '< 0.0001')
    """
    return "< 0.0001" if p_value < 1e-4 else number(p_value)


def p_is(p_value: float) -> str:
    return f"p {'= ' * (not p_value < 1e-4)}{p_cell(p_value)}"


def within(least: float | None, most: float | None) -> str:
    """Say what bounds allow.

    >>> within(0, 100), within(0, None)
    ('between 0 and 100', 'at or above 0')
    """
    if least is not None and most is not None:
        return f"between {exact(least)} and {exact(most)}"
    if least is not None:
        return f"at or above {exact(least)}"
    return "unbounded" if most is None else f"at or below {exact(most)}"
