"""The role of one column, from the hints in its name and a sample of its values."""

import re
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from .._reading import looks_dated
from .sample import Sample

Role = Literal[
    "identifier",
    "name",
    "coordinate",
    "date",
    "count",
    "population",
    "expected",
    "rate",
    "bearing",
    "size",
    "class",
    "constant",
    "measurement",
    "text",
    "empty",
]
Finding = tuple[Role, bool]
"""A role, and whether the name bears it out."""

_RATES = ("percent", "share", "rate")
_MEASURES = ("average", "signed", "money", "measured", "value", "setting")
_MOST_CLASSES = 50
_CODED = re.compile(r"[A-Za-z]{0,4}[-_]?\d+[A-Za-z]?")


@dataclass(frozen=True, eq=False)
class Column:
    """``named`` tells whether the name bears the role out, or only the values do."""

    name: Hashable
    role: Role
    named: bool
    hints: frozenset[str]
    sample: Sample

    def says(self, *hints: str) -> bool:
        return not self.hints.isdisjoint(hints)


def judge(hints: frozenset[str], sample: Sample, points: bool) -> Finding:
    """Judge a column on its own. At ``points``, whole numbers are seldom counts."""
    if not sample.size:
        return "empty", False
    if sample.numeric:
        found = _label(hints, sample) or _quantity(hints, sample, points)
        found = found or _by_values(sample, points)
    else:
        found = _text(hints, sample)
    # Equal populations are still populations.
    counts = found[1] and found[0] in ("count", "population", "expected")
    return ("constant", False) if sample.distinct == 1 < sample.size and not counts else found


def holds_dates(sample: Sample) -> bool:
    if sample.dated:
        return True
    cells = sample.texts or sample.numbers.tolist()
    return looks_dated(pd.Series(cells[:: len(cells) // 8 + 1], dtype=object))


def _text(hints: frozenset[str], sample: Sample) -> Finding:
    if sample.dated:
        return "date", True
    first = sample.texts[:50]
    digits = all(text.isdecimal() for text in first)
    coded = all(map(_CODED.fullmatch, first))
    if hints & {"code", "id"} and (digits or "name" not in hints):
        return "identifier", True
    # Five digits would pass for a date of Excel's.
    dated = bool(hints & {"date", "year"})
    perhaps = dated or (not digits and re.search(r"\d\d\D.*\d|\d{4}", first[0]))
    if perhaps and holds_dates(sample):
        return "date", dated
    if digits or ("numbering" in hints and "name" not in hints and coded):
        return "identifier", not digits
    if "name" in hints:
        return "name", True
    if sample.distinct > min(_MOST_CLASSES, sample.size / 2) and coded:
        return "identifier", False
    if sample.distinct <= min(_MOST_CLASSES, sample.size / 2):
        return "class", "class" in hints
    is_prose = sum(map(len, first)) > 60 * len(first)
    tells_apart = sample.distinct > len(sample.aligned) / 2
    return "name" if tells_apart and not is_prose else "text", False


def _label(hints: frozenset[str], sample: Sample) -> Finding | None:
    """Find the numbers whose name says that they measure nothing."""
    if hints & {"code", "id"} and (sample.whole or not hints & {*_RATES, *_MEASURES}):
        is_class = "class" in hints and sample.distinct <= sample.size / 2
        return "class" if is_class else "identifier", True
    amount = hints & {"population", "expected", "count", *_RATES}
    if "year" in hints and 1000 < sample.high < 2200:
        # Nought stands for an unknown year. "Years of school" are no years of the calendar.
        years = sample.numbers[sample.numbers > 0]
        if (years.min() if amount else np.median(years)) > 1500:
            return "date", True
    if "date" in hints and not amount:
        is_total = hints & {"cases", "measured", "money"}
        if not is_total or (sample.low > 1e7 and holds_dates(sample)):
            return "date", True
    if not sample.whole or amount:
        return None
    if "case" in hints and sample.within(0, 1):
        return "class", True
    is_tally = "cases" in hints and not (sample.unique and sample.size > 4)
    if "numbering" in hints and not is_tally and not hints & {*_MEASURES}:
        is_class = "class" in hints and sample.distinct <= sample.size / 2
        return "class" if is_class else "identifier", True
    if "serial" in hints and sample.unique and ("cases" not in hints or _numbers_rows(sample)):
        return "identifier", True
    # "Working class" counts people.
    if "class" in hints and (
        sample.distinct <= min(_MOST_CLASSES, sample.size / 2) or sample.high < 20
    ):
        return "class", True
    return None


def _quantity(hints: frozenset[str], sample: Sample, points: bool) -> Finding | None:
    """Find the numbers whose name says what they measure, if their values allow it."""
    if "bearing" in hints and sample.within(-180, 360) and not hints & {*_RATES}:
        return "bearing", True
    if "size" in hints or ("length" in hints and not points):
        return "size", True
    if hints & {*_RATES}:
        return "rate", True
    # "Population by age" counts people, but "median age of the population" does not.
    counts = hints & {"population", "sure cases"} and not hints & {"average", "signed", "money"}
    if hints & {"length", *_MEASURES} and not counts:
        return "measurement", True
    if sample.low < 0 and not sample.whole:
        return None
    if "expected" in hints:
        return "expected", True
    if "cases" in hints and (sample.whole or ("sure cases" in hints and sample.high > 1)):
        return "count", True
    if "population" in hints and "cases" not in hints:
        is_share = not sample.whole and sample.high <= (1 if "everyone" in hints else 100)
        return ("rate", False) if is_share else ("population", True)
    if "count" in hints and sample.countable and not sample.counts_rows:
        return "count", True
    return None


def _by_values(sample: Sample, points: bool) -> Finding:
    if not sample.whole:
        return "rate" if sample.within(0, 1) and not points else "measurement", False
    if _numbers_rows(sample):
        return "identifier", False
    if sample.size > 7 and sample.within(1900, 2040):
        return "date", False
    if sample.low >= 1e7 and len(f"{sample.low:.0f}") == len(f"{sample.high:.0f}"):
        if sample.within(19000101, 20401231) and holds_dates(sample):
            return "date", False
        if sample.size > 7 and sample.high < 1.5 * sample.low:
            return "identifier", False
    if sample.distinct <= min(5, sample.size // 4) and sample.within(-1, 9):
        return "class", False
    return "count" if sample.countable and not points else "measurement", False


def _numbers_rows(sample: Sample) -> bool:
    """Tell whether whole numbers avoid each other as only a numbering does."""
    if not sample.unique or sample.low < 0 or sample.size < 5:
        return False
    span, steps = sample.high - sample.low + 1, np.diff(sample.numbers)
    # By chance, n numbers among s are all different less often than exp(-n (n - 1) / 2 s).
    if span == sample.size or sample.size * (sample.size - 1) > 10 * span:
        return True
    return sample.size > 7 and bool((steps > 0).all() and np.mean(steps == np.median(steps)) > 0.4)
