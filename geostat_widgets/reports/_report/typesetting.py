"""Figures in print: decimal points in line, and units beside their numbers."""

import math
import re
from collections.abc import Sequence
from numbers import Real
from statistics import median
from typing import Any, NamedTuple

from ...figures._writing import written
from .._content import Table

_UNIT = r"(?:%|k?m²?|square units|units)"
_FIGURE = re.compile(rf"[-–<]? ?[\d.,]*(e[-+]\d+)?( ±.*| to .*| {_UNIT})?")
_UNBREAKABLE = re.compile(rf"(?<=\d) (?={_UNIT}(?!\w))|(?<=\bp) (?=[=<] \d)|(?<=\bp [=<]) (?=\d)")
_MOST_DECIMALS = 6


class Column(NamedTuple):
    heading: str
    cells: list[str]
    is_numeric: bool


def columns_of(table: Table) -> list[Column]:
    """The first column names the rows, and so never stands flush right."""
    columns = []
    for k, heading in enumerate(table.headings):
        cells = aligned([row[k] for row in table.rows])
        columns.append(Column(heading, cells, k > 0 and all(map(_FIGURE.fullmatch, cells))))
    return columns


def aligned(cells: Sequence[Any]) -> list[str]:
    """Give the numbers of a column the same decimals: four digits of the largest, two of most.

    >>> aligned([12.3456, 0.5, -0.001, None]), aligned([3.0, 1200.0])
    (['12.35', '0.50', '0.00', '–'], ['3', '1,200'])
    """
    sizes = [abs(cell) for cell in cells if _is_amount(cell) and cell]
    decimals = 0
    if any(size % 1 for size in sizes):
        places = [math.floor(math.log10(size)) for size in (max(sizes), median(sizes))]
        decimals = max(0, 3 - places[0], 1 - places[1])
    if decimals > _MOST_DECIMALS or max(sizes, default=0) >= 1e12:
        return [written(cell) for cell in cells]
    return [f"{cell:z,.{decimals}f}" if _is_amount(cell) else written(cell) for cell in cells]


def _is_amount(cell: Any) -> bool:
    return isinstance(cell, Real) and not isinstance(cell, bool) and math.isfinite(cell)


def unbroken(text: str) -> str:
    """Keep a number with its unit, or with its "p =", on one line."""
    return _UNBREAKABLE.sub("\u00a0", text)
