"""What rows and groups are called on the screen."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..geodata._reading.spelling import BLANKS
from ._model import column_of

_MISSING = "(missing)"
_NO_NAMES = frozenset([_MISSING, *BLANKS, *map(str.upper, BLANKS)])
"""In mixed case these are places: Nan in Thailand, None in Italy."""


def as_label(value: Any) -> str:
    """Write a name, code or group as text. A gap turns a column's 13 into 13.0.

    >>> as_label(13.0), as_label("013"), as_label(None)
    ('13', '013', '(missing)')
    """
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return _MISSING
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def labels_in(table: pd.DataFrame, column: Hashable) -> np.ndarray:
    return np.array([as_label(value) for value in column_of(table, column).tolist()], dtype=object)


def row_names(table: pd.DataFrame, name: Any, codes: Sequence[str] | None = None) -> list[str]:
    """Call rows by a column. A code, or else the index, fills a gap and follows a repeat.

    >>> row_names(pd.DataFrame({"town": ["Nan", "N/A", None, "Ota", "Ota"]}), "town")
    ['Nan', 'Row 1', 'Row 2', 'Ota (3)', 'Ota (4)']
    """
    marks = [str(label) for label in table.index] if codes is None else codes
    nameless = [f"Row {mark}" for mark in marks] if codes is None else list(codes)
    if name is None:
        return nameless
    names = labels_in(table, name)
    repeats = pd.Index(names).duplicated(keep=False)
    return [
        fallback if own in _NO_NAMES else f"{own} ({mark})" if again else own
        for own, mark, fallback, again in zip(names, marks, nameless, repeats, strict=True)
    ]
