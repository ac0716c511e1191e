"""Telling codes that are mostly digits from numbers with a few slips."""

import re
from collections.abc import Hashable

import numpy as np
import pandas as pd

from .columns import folded, is_label
from .scanning import Scan, matching
from .spelling import Kind

_UNITS_OF_PLACE = re.compile(
    r"(?:zone|district|region|county|state|province|municipality|commune|ward|block|parcel|plot"
    r"|d[eé]p(?:t|artement|artment)?|postal|geo|nuts|insee|ags|sample|hole|well|borehole|unit"
    r"|地区|地点|地域|区域)(?: (?:no|num|number))?|.* (?:no|num|cd|key)"
)
_LETTERS_AND_DIGITS = r"[0-9]+[-_]?[A-Za-z][-\w]*|[A-Za-z]+[-_]?[0-9][-\w]*"


def holds_lettered_codes(name: Hashable, cells: pd.Series, found: Scan, is_first: bool) -> bool:
    """Tell whether a column is like 7101, 7102, 71X1, where no cell may be lost."""
    if found.separators.any() or (found.values < 0).any():
        return False
    named = is_label(name) or bool(_UNITS_OF_PLACE.fullmatch(folded(name)))
    # 71E1 also reads as a number, and X as a missing mark.
    odd = found.of_kind(Kind.TEXT, Kind.MARK, Kind.UNDETECTED)
    odd |= cells.str.contains("E", regex=False).to_numpy(dtype=bool)
    if not odd.any():
        return False
    others = cells[odd]
    if named and matching(others, r"[A-Za-z]{1,3}|" + _LETTERS_AND_DIGITS).any():
        return True
    mixed = matching(others, _LETTERS_AND_DIGITS) & ~matching(others, r"[0-9]+[epr]")
    if not mixed.any():
        return False
    written = cells[~found.of_kind(Kind.BLANK)]
    sizes = written.str.len().to_numpy(dtype=np.int64)
    usual = np.bincount(sizes).argmax()
    alike = (sizes == usual).mean() >= 0.85 and (others[mixed].str.len() == usual).any()
    return bool(alike or (is_first and written.is_unique))
