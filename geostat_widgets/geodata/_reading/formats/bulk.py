"""Splitting a long and regular table in one go. Anything irregular is left to the row reader."""

from typing import Any

import numpy as np
import pandas as pd

from ....core._work import checkpoint
from .. import limits
from ..layout import may_be_footer, text_column

_LAST = "\x03"


def split_in_bulk(
    content: bytes, start: int, lines: int, delimiter: str, width: int, numeric: list[int]
) -> dict[int, pd.Series] | None:
    """Give the columns from byte ``start`` on, or None unless every row is a plain row of data."""
    import pyarrow as pa
    import pyarrow.compute as pc
    from pyarrow import csv

    if width < 2 or lines > limits.MOST_ROWS or lines * width > limits.MOST_CELLS:
        return None
    names = [str(k) for k in range(width)]
    quoted = content.find(b'"', start) >= 0
    if quoted:
        # The row reader honours a quote after a space, and Arrow does not.
        if _opens_after_space(content, delimiter):
            return None
        # A quote that never closes swallows this last row.
        content += f"\n{delimiter.join([_LAST] * width)}\n".encode()
    try:
        table = csv.read_csv(
            pa.py_buffer(content)[start:],
            csv.ReadOptions(column_names=names, use_threads=False, block_size=2**22),
            csv.ParseOptions(delimiter=delimiter, newlines_in_values=quoted),
            csv.ConvertOptions(
                check_utf8=False, column_types=dict.fromkeys(names, pa.large_string())
            ),
        )
    except pa.ArrowInvalid:
        return None
    checkpoint()
    if len(table) < 2 or (quoted and any(cells[-1].as_py() != _LAST for cells in table.columns)):
        return None
    table = table.slice(0, len(table) - quoted)
    columns = [_trimmed(cells) for cells in table.columns]
    last = [cells[-1].as_py() for cells in table.columns]
    if may_be_footer(last, numeric):
        return None
    if content.find(b"#", start) >= 0 and pc.any(pc.starts_with(columns[0], "#")).as_py():
        return None
    return {k: text_column(cells) for k, cells in enumerate(columns)}


def _trimmed(cells: Any) -> Any:
    import pyarrow.compute as pc

    # As signed bytes, every kind of space begins at or below the plain one.
    letters = (np.frombuffer(chunk.buffers()[2] or b"", np.int8) for chunk in cells.chunks)
    spaced = any(part.min(initial=127) <= ord(" ") for part in letters)
    return pc.utf8_trim_whitespace(cells) if spaced else cells


def _opens_after_space(content: bytes, delimiter: str) -> bool:
    starts = (b'  "', b'\n "', f'{delimiter} "'.encode())
    return content.startswith(b' "') or (b' "' in content and any(s in content for s in starts))
