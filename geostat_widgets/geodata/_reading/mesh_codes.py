"""The cells that Japan's mesh codes (JIS X 0410) stand for."""

import re
from collections.abc import Hashable

import numpy as np
import pandas as pd
import shapely

from ...core._arrays import FloatArray
from ...core._messages import first_few, notify
from .columns import folded
from .scanning import as_text, matching
from .spelling import plain

_NAMED = re.compile(r"mesh|メッシュ")
_ANY_CODE = re.compile(r"(?:key|grid|cell|area)? ?(?:code|cd)|(?:grid|cell)(?: ?id)?|key|コード")
_FIRST = r"(?:[3-5][0-9]|6[0-8])(?:2[2-9]|[34][0-9]|5[0-4])"
_SECOND = _FIRST + "[0-7]{2}"
_THIRD = _SECOND + "[0-9]{2}"
# Each step is a pair of digits that splits a side in so many, or a quadrant's digit (2).
_LEVELS = {
    "80 km": (_FIRST, ()),
    "10 km": (_SECOND, (8,)),
    "5 km": (_SECOND + "[1-4]", (8, 2)),
    "2 km": (_SECOND + "[02468]{2}5", (8, 10)),
    "1 km": (_THIRD, (8, 10)),
    "500 m": (_THIRD + "[1-4]", (8, 10, 2)),
    "250 m": (_THIRD + "[1-4]{2}", (8, 10, 2, 2)),
    "125 m": (_THIRD + "[1-4]{3}", (8, 10, 2, 2, 2)),
    "100 m": (_THIRD + "[0-9]{2}", (8, 10, 10)),
}


def mesh_column(frame: pd.DataFrame) -> Hashable | None:
    """Find the column of mesh codes; of several, the finest."""
    sizes = {}
    for name, column in frame.items():
        text = folded(name)
        named = bool(_NAMED.search(text))
        if not (named or _ANY_CODE.fullmatch(text)) or column.dtype.kind not in "iufO":
            continue
        codes = _codes(column.dropna().iloc[:5000])
        valid = matching(codes, "|".join(pattern for pattern, _ in _LEVELS.values()))
        if not valid.any():
            continue
        lengths = codes[valid].str.len()
        # The census also calls its codes of towns KEY_CODE, and a few of those would pass.
        sure = valid.all() and lengths.nunique() == 1
        if valid.mean() > 0.7 if named else sure and (lengths.min() >= 8 or text == "key code"):
            sizes[name] = lengths.max()
    return max(sizes, key=sizes.__getitem__, default=None)


def _codes(column: pd.Series) -> pd.Series:
    cells = as_text(column)
    if not matching(cells, "[ -~]*").all():
        cells = as_text(cells.map(plain))
    return cells.str.replace(r"\.0$|[- ]", "", regex=True)


def mesh_cells(column: pd.Series) -> np.ndarray:
    """Give each code's cell in degrees, or None for what is no code."""
    codes = _codes(column)
    levels = {level: matching(codes, pattern) for level, (pattern, _) in _LEVELS.items()}
    # Ten digits are quarters if they all can be, and otherwise tenths.
    del levels["250 m" if (levels["100 m"] & ~levels["250 m"]).any() else "100 m"]
    cells = np.full(len(codes), None, dtype=object)
    found = [level for level, rows in levels.items() if rows.any()]
    for level in found:
        cells[levels[level]] = shapely.box(*_bounds(codes[levels[level]], level))
    notify(f"{column.name!r} was read as Japanese mesh codes, of cells of {first_few(found, 9)}.")
    return cells


def _bounds(codes: pd.Series, level: str) -> tuple[FloatArray, ...]:
    text = np.frombuffer("".join(codes.tolist()).encode(), np.uint8).reshape(len(codes), -1)
    digits = iter(text.T.astype(np.int64) - ord("0"))
    north, east = (next(digits) * 10 + next(digits) for _ in range(2))
    east, parts = east + 100, 1
    for split in _LEVELS[level][1]:
        up, right = np.divmod(next(digits) - 1, 2) if split == 2 else (next(digits), next(digits))
        north, east, parts = north * split + up, east * split + right, parts * split
    # Whole numbers up to the one division give neighbours the very same edge.
    side = 2 if level == "2 km" else 1
    rows = 1.5 * parts
    return east / parts, north / rows, (east + side) / parts, (north + side) / rows
