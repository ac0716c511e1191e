"""Which columns name, number and group the areas, and which to map first."""

import re
from typing import Any

import pandas as pd

from ..core._messages import DataError
from ._reading import folded, is_code, is_label, value_columns
from ._tables import as_label

_NAME = re.compile(r"name|nom\b|nombre|名")
_OBSERVED = re.compile(r"observed|obs|deaths|cases|events|観測.*")
_EXPECTED = re.compile(r"expected( \w+)?|exp|期待.*")


def _labelling(table: pd.DataFrame) -> dict[Any, pd.Series]:
    """Give the columns of text, and those of numbers whose names say that they are labels."""
    return {
        name: column.dropna().map(as_label).astype(str)
        for name, column in table.loc[:, ~table.columns.duplicated(keep=False)].items()
        if column.dtype.name != "geometry"
        and (column.dtype.kind in "OSUT" or is_label(name))
        and column.notna().any()
    }


def naming_columns(table: pd.DataFrame) -> dict[str, Any]:
    """Guess ``name_column``, ``code_column`` and ``group_by``; None where nothing fits."""
    columns = _labelling(table)
    distinct = {name: column.nunique() for name, column in columns.items()}
    codes = [n for n, column in columns.items() if is_code(n) or column.str.isdecimal().all()]
    words = [name for name in columns if name not in codes]
    named = [name for name in words if _NAME.search(folded(name))]
    groups = [name for name in [*words, *codes] if 1 < distinct[name] <= len(table) / 2]
    return {
        "name_column": max(named or words, key=distinct.__getitem__, default=None),
        "code_column": max(codes, key=distinct.__getitem__, default=None),
        "group_by": next(iter(groups), None),
    }


def grouping_columns(table: pd.DataFrame) -> list[Any]:
    """List the columns worth offering as groups: labels, and numbers with few values."""
    labels = _labelling(table)
    return [
        name
        for name, column in table.items()
        if name in labels or (column.dtype.kind in "biuf" and 1 < column.nunique() <= 50)
    ]


def first_variable(table: pd.DataFrame) -> dict[str, Any]:
    """Choose observed over expected counts where there are both, or else the likeliest column."""
    columns = value_columns(table)
    if not columns:
        raise DataError("No column holds numbers to map. Join a table of values to the geometry.")
    observed = [name for name in columns if _OBSERVED.fullmatch(folded(name))]
    expected = [name for name in columns if _EXPECTED.fullmatch(folded(name))]
    if observed and expected:
        return {"value": observed[0], "denominator": expected[0]}
    return {"value": columns[0]}
