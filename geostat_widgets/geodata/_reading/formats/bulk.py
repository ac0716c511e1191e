"""Splitting a long and regular table in one go. Anything irregular is left to the row reader."""

import pandas as pd

from .. import limits
from ..layout import may_be_footer, text_column

_LAST = "\x03"


def split_in_bulk(
    body: memoryview, lines: int, delimiter: str, width: int, numeric: list[int]
) -> dict[int, pd.Series] | None:
    """Give the columns of ``body``, or None unless every row is a plain row of data."""
    import pyarrow as pa
    import pyarrow.compute as pc
    from pyarrow import csv as arrow_csv

    if width < 2 or lines > limits.MOST_ROWS or lines * width > limits.MOST_CELLS:
        return None
    names = [str(k) for k in range(width)]
    # A quote that never closes swallows this last row.
    content = b"".join([body, f"\n{delimiter.join([_LAST] * width)}\n".encode()])
    quoted = b'"' in content
    # The row reader honours a quote after a space, and Arrow does not.
    if quoted and b' "' in content and _opens_after_space(content, delimiter):
        return None
    try:
        table = arrow_csv.read_csv(
            pa.py_buffer(content),
            arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=2**22),
            arrow_csv.ParseOptions(delimiter=delimiter, newlines_in_values=quoted),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
        )
    except pa.ArrowInvalid:
        return None
    if len(table) < 2 or any(column[-1].as_py() != _LAST for column in table.columns):
        return None
    columns = [pc.utf8_trim_whitespace(column[:-1]) for column in table.columns]
    last = [column[-2].as_py().lstrip(" ") for column in table.columns]
    if pc.any(pc.starts_with(columns[0], "#")).as_py() or may_be_footer(last, numeric):
        return None
    return {k: text_column(column) for k, column in enumerate(columns)}


def _opens_after_space(content: bytes, delimiter: str) -> bool:
    starts = (b'  "', b'\n "', f'{delimiter} "'.encode())
    return content.startswith(b' "') or any(start in content for start in starts)
