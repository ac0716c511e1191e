"""Finding the table in rows of text: among titles, units, blank rows and footers."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice

import numpy as np
import pandas as pd

from ...core._messages import DataError, counted, first_few, notify
from ...core._work import checkpoint
from . import limits
from .header import NOTE, Row, filled, find_header, numeric_columns, report_skipped, tally
from .source import Parsed
from .spelling import Kind, kind_of, plain

HEAD_ROWS = 200
_FOOT_ROWS = 50
_BATCH_CELLS = 100_000
_SUMMARY = re.compile(
    r"(?:grand |sub)?totals?|sum|summe|gesamt|mean|average|合計|総計|小計|総数|計|平均値?"
)


def table_from_rows(rows: Iterable[Row], delimiter: str | None, names: Row | None = None) -> Parsed:
    """Give the table as text. ``delimiter`` is None for a sheet, whose cells cannot shift."""
    rest = iter(rows)
    head = list(islice(rest, HEAD_ROWS))
    while head and not any(map(filled, head)):
        head = list(islice(rest, HEAD_ROWS))
    limits.check_shape(1, max(map(len, head), default=0))
    numeric = numeric_columns([row for row in head if filled(row)])
    units: Row = []
    start = 0
    if names is None:
        names, units, start = find_header(head, numeric, delimiter)
    columns = _columns(_body(chain(head[start:], rest), names, numeric, delimiter, start), names)
    used = [k for k, cells in columns.items() if names[k] or (cells != "").any()]
    labels = _distinct([names[k] or f"column {k + 1}" for k in used])
    frame = pd.DataFrame({label: columns[k] for label, k in zip(labels, used, strict=True)})
    frame = _without_filler(frame, [names[k] for k in used])
    if frame.empty:
        raise DataError("The file has no rows of data. Check that it is the right file or sheet.")
    named = zip(labels, used, strict=True)
    found = {label: units[k] for label, k in named if k < len(units) and units[k]}
    return Parsed(frame, False, delimiter, found)


def _body(
    rows: Iterator[Row], names: Row, numeric: list[int], delimiter: str | None, line: int
) -> Iterator[list[Row]]:
    """Give batches of rows of the header's width, holding back those that may be a footer."""
    width, count = len(names), 0
    held: list[Row] = []
    notes: list[Row] = []
    uneven: list[int] = []
    while True:
        checkpoint()
        fresh = list(islice(rows, _BATCH_CELLS // width + _FOOT_ROWS))
        count += len(fresh)
        limits.check_shape(count - _FOOT_ROWS, width)
        held += fresh
        end = len(held)
        while end and not filled(held[end - 1]):
            end -= 1
        cut = max(end - _FOOT_ROWS, 0) if fresh else _footer_start(held[:end], width, numeric)
        batch, held = held[:cut], held[cut : end + 1]
        for k in [k for k, row in enumerate(batch) if len(row) != width or row[0][:1] == "#"]:
            row, spare = batch[k], filled(batch[k][width:])
            if filled(row) and _is_remark(row, numeric):
                notes.append(row)
                row = []
            elif delimiter and (spare or (delimiter == " " and 0 < len(row) < width)):
                raise DataError(
                    f"Row {line + k + 1:,} of the file has {len(row)} cells, but the header has "
                    f"{width}: {delimiter.join(row)[:60]!r}. Put quotes around cells that hold the "
                    "separator, and NA where a value is missing."
                )
            elif spare or (delimiter and len(row) < width and filled(row)):
                uneven.append(line + k + 1)
            batch[k] = (row + [""] * width)[:width]
        line += cut
        yield batch
        if not fresh:
            break
    report_skipped(notes, "of remarks")
    report_skipped(held, "below the table")
    if uneven:
        what = "too few cells; the rest are missing" if delimiter else "cells beside it, left out"
        notify(f"{counted(len(uneven), 'row')} of the file had {what}: {first_few(uneven)}.")


def _is_remark(row: Row, numeric: list[int]) -> bool:
    numbers, words = tally(row, numeric)
    marked = row[0].startswith(("# ", "//")) or row[0] == "#"
    lone = len(row) == 1 and kind_of(row[0]) == Kind.TEXT
    return marked or lone or (row[0].startswith("#") and bool(words) and not numbers)


def _footer_start(rows: list[Row], width: int, numeric: list[int]) -> int:
    start = len(rows)
    for k in reversed(range(len(rows))):
        cells = filled(rows[k])
        if not cells:
            continue
        first, (numbers, words) = plain(cells[0]), tally(rows[k], numeric)
        apart = k > 0 and not filled(rows[k - 1])
        sparse = len(cells) == 1 or len(cells) <= width / 2 or len(rows[k]) != width
        prose = len(cells) == 1 < width and (apart or len(rows[k]) < width or first.count(" ") > 1)
        if not (
            _SUMMARY.fullmatch(first.rstrip(":"))
            or (NOTE.search(first) and (words > 0 or (sparse and numbers < 2)))
            or (words > numbers and (sparse or apart or not numbers))
            or (prose and kind_of(first) <= Kind.TEXT)
        ):
            break
        start = k
    return start


def _columns(batches: Iterable[list[Row]], names: Row) -> dict[int, pd.Series]:
    import pyarrow as pa
    import pyarrow.compute as pc

    pieces: list[list[pa.Array]] = [[] for _ in names]
    for batch in filter(None, batches):
        for piece, cells in zip(pieces, zip(*batch, strict=True), strict=True):
            piece.append(pc.utf8_trim_whitespace(pa.array(cells, pa.large_string())))
    return {
        k: pd.Series(pd.arrays.ArrowStringArray(pa.chunked_array(piece, pa.large_string())))
        for k, piece in enumerate(pieces)
    }


def _without_filler(frame: pd.DataFrame, names: Row) -> pd.DataFrame:
    """Drop blank rows, and the repeated headers of files that were pasted together."""
    blank, header = np.ones((2, len(frame)), dtype=bool)
    for name, (_, cells) in zip(names, frame.items(), strict=True):
        blank &= (cells == "").to_numpy(dtype=bool)
        header &= (cells == name).to_numpy(dtype=bool)
    if (header & ~blank).any():
        notify(f"Skipped {counted(int(header.sum()), 'repeat')} of the header.")
    frame = frame[~(blank | header)].reset_index(drop=True) if (blank | header).any() else frame
    limits.check_shape(len(frame))
    return frame


def _distinct(names: Row) -> Row:
    seen: Counter[str] = Counter()
    taken, result = set(names), []
    for name in names:
        seen[name] += 1
        label = name
        while seen[name] > 1 and label in taken:
            label = f"{name}_{seen[name]}"
            seen[name] += label in taken
        if label != name:
            notify(f"Another column is also named {name!r}, and was renamed {label!r}.")
        taken.add(label)
        result.append(label)
    return result
