"""Which columns hold the cases, the people at risk and the regions' names."""

import re
from collections.abc import Hashable, Iterable

import numpy as np
import pandas as pd

from ...geodata._reading import folded, is_label, value_columns

_CASES = r"\b(case|death|sid|obs|count(?![yr])|event|incid|fälle|casos)|^[oy]$|患者|死亡|件数|観測"
_SURELY_EXPECTED = r"\bexpect(?!anc)|\berwart|期待(?!.*命)"
_PERHAPS_EXPECTED = r"\bexp\d*\b|^e\d*$"
"""This may be an exposure, an expenditure or a life expectancy too."""
_EXPECTED = f"{_SURELY_EXPECTED}|{_PERHAPS_EXPECTED}"
_POPULATION = r"pop|\b(bir|people|person|inhab|resident|at risk|einwohner|pobla)|^n$|人口|出生"
_NO_AMOUNT = r"pct|percent|\b(rate|ratio|share|dens\w*|per|smr|area|perimeter|leng\w*)\b|率|密度"


def amount_columns(data: pd.DataFrame) -> list[Hashable]:
    """List the columns that could count something, in the data's order."""
    numeric = set(value_columns(data))
    return [
        name
        for name, column in data.items()
        if name in numeric
        and not is_label(name)
        and not (len(column) > 4 and (column.diff().iloc[1:] == 1).all())
    ]


def _named(names: Iterable[Hashable], pattern: str) -> list[Hashable]:
    return [name for name in names if re.search(pattern, folded(name))]


def _candidates(data: pd.DataFrame) -> list[Hashable]:
    return [name for name in amount_columns(data) if not re.search(_NO_AMOUNT, folded(name))]


def _counts(data: pd.DataFrame, names: Iterable[Hashable]) -> list[Hashable]:
    columns = {name: data[name].dropna().astype(float) for name in names}
    return [name for name, column in columns.items() if ((column >= 0) & (column % 1 == 0)).all()]


def guess_cases(data: pd.DataFrame, taken: Iterable[Hashable] = ()) -> Hashable | None:
    """Choose by name, or else the column of whole numbers that is no one's population."""
    free = [name for name in amount_columns(data) if name not in taken]
    names = [name for name in _candidates(data) if name in free]
    names = [name for name in names if name not in _named(names, _EXPECTED)]
    others = [name for name in names if name not in _named(names, _POPULATION)]
    counts = sorted(_counts(data, others), key=lambda name: data[name].sum())
    amounts = [name for name in [*others, *free] if data[name].min() >= 0]
    return next(iter(_named(others, _CASES) + _named(names, _CASES) + counts + amounts), None)


def guess_baseline(data: pd.DataFrame, cases: Hashable | None) -> dict[str, Hashable]:
    """Choose the ``expected`` or the ``population`` column, if there is one.

    >>> guess_baseline(pd.DataFrame({"BIR74": [9], "BIR79": [8], "SID79": [1]}), "SID79")
    {'population': 'BIR79'}
    """
    names = [name for name in _candidates(data) if name != cases]
    year = re.findall(r"\d+", str(cases))
    names.sort(key=lambda name: not year or re.findall(r"\d+", str(name)) != year)
    seen = None if cases is None else pd.to_numeric(data[cases], errors="coerce").astype(float)
    perhaps, total = _named(names, _PERHAPS_EXPECTED), 0 if seen is None else seen.sum()
    for setting, found in (
        ("expected", _named(names, _SURELY_EXPECTED)),
        ("expected", [name for name in perhaps if total / 1.5 < data[name].sum() < total * 1.5]),
        ("population", _named(names, _POPULATION)),
        ("expected", [n for n in perhaps if re.search(r"^e(xp)?\b|^e(xp)?\d", folded(n))]),
    ):
        if found:
            return {setting: found[0]}
    counts = _counts(data, [name for name in names if name not in _named(names, _CASES)])
    if seen is not None:
        for name in names:
            if name not in counts and np.isclose(data[name].sum(), total, rtol=0.02):
                return {"expected": name}
        counts = [name for name in counts if not (data[name].astype(float) < seen).any()]
    return {"population": max(counts, key=lambda name: data[name].sum())} if counts else {}


def guess_label(data: pd.DataFrame) -> Hashable | None:
    """Choose a column of text that tells the regions apart, or at least says where they are."""
    texts = [name for name, column in data.items() if pd.api.types.is_string_dtype(column.dropna())]
    texts = [name for name in texts if list(data.columns).count(name) == 1]
    distinct = [name for name in texts if data[name].nunique() > len(data) / 2]
    pattern = r"name|town|名"
    return next(iter(_named(distinct, pattern) + _named(texts, pattern) + distinct), None)
