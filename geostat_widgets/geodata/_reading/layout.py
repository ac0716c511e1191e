"""Finding the table in rows of text: among titles, units, blank rows and footers."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Any

import numpy as np
import pandas as pd

from ...core._messages import DataError, counted, first_few, notify
from ...core._work import checkpoint
from . import limits
from .header import Header, find_header
from .rows import NOTE, Row, filled, is_comment, is_rule, numeric_columns, report_skipped, tally
from .source import Parsed
from .spelling import Kind, kind_of, plain

HEAD_ROWS = 200
_FOOT_ROWS = 50
_MOST_REMARKS = 3000
_BATCH_CELLS = 100_000
_SUMMARY = re.compile(
    r"(?:grand |sub)?totals?|sum|summe|gesamt|mean|average|合計|総計|小計|総数|計|平均値?"
)


@dataclass(frozen=True)
class TextTable(Parsed):
    labels: Mapping[Any, str] = field(default_factory=dict)
    """What a second row of the header says of each column."""
    packed: tuple[str, ...] = ()


BulkReader = Callable[[int, int, list[int]], dict[int, pd.Series] | None]
"""Gives the columns, if it can, from the first row of data, the width and the numeric columns."""


def table_from_rows(
    rows: Iterable[Row],
    delimiter: str | None,
    names: Row | None = None,
    *,
    quoted: bool = False,
    bulk: BulkReader | None = None,
    above: int = 0,
) -> Parsed:
    """Give the table as text. ``delimiter`` is None for a sheet, whose cells cannot shift.

    ``above`` counts the lines of the file that come before ``rows``.
    """
    rest = iter(rows)
    head = list(islice(rest, HEAD_ROWS))
    while head and not any(map(filled, head)):
        head, bulk, above = list(islice(rest, HEAD_ROWS)), None, above + len(head)
    # Some agencies open a file with hundreds of remarks.
    while (lacking := HEAD_ROWS - len(head) + sum(map(is_comment, head))) > HEAD_ROWS // 2:
        more = list(islice(rest, lacking))
        head += more
        if not more or len(head) > _MOST_REMARKS:
            break
    limits.check_shape(1, max(map(len, head), default=0))
    numeric = numeric_columns([row for row in head if filled(row)])
    header = find_header(head, numeric, delimiter, quoted) if names is None else Header(names)
    names, start = header.names, header.start
    columns = (bulk and bulk(start, len(names), numeric)) or _columns(
        _body(chain(head[start:], rest), names, numeric, delimiter, start), names
    )
    used = [k for k, cells in columns.items() if names[k] or (cells != "").any()]
    distinct = _distinct([names[k] or f"column {k + 1}" for k in used])
    places = dict(zip(distinct, used, strict=True))
    frame = pd.DataFrame({name: columns[k] for name, k in places.items()})
    frame = _without_filler(frame, [names[k] for k in used])
    if frame.empty:
        raise DataError("The file has no rows of data. Check that it is the right file or sheet.")
    units, labels = (
        {name: row[k] for name, k in places.items() if k < len(row) and row[k]}
        for row in (header.units, header.labels)
    )
    frame, packed = _unpacked(frame)
    first = next((k for k in range(start, len(head)) if filled(head[k])), start) + above + 1
    return TextTable(frame, False, delimiter, units, first_row=first, labels=labels, packed=packed)


def _unpacked(frame: pd.DataFrame) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """Split a first column such as Eurostat's ``unit,geo\\time``, which packs several keys."""
    first = frame.columns[0]
    found = re.fullmatch(r"(\w+(?:,\w+){0,20})\\\w+", first)
    names = found[1].split(",") if found else []
    clashes = len({*names, *frame.columns}) < len(names) + frame.shape[1]
    if not names or clashes or (frame[first].str.count(",") != len(names) - 1).any():
        return frame, ()
    limits.check_shape(len(frame), frame.shape[1] + len(names) - 1)
    keys = frame[first].str.split(",", expand=True).set_axis(names, axis=1)
    notify(f"The column {first} was read as {first_few(map(repr, names), 20)}.")
    return pd.concat([keys, frame.iloc[:, 1:]], axis=1), tuple(names)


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
    return (
        marked or lone or is_rule(row) or (row[0].startswith("#") and bool(words) and not numbers)
    )


def may_be_footer(last: Row, numeric: list[int]) -> bool:
    """Tell whether a table's last row could be no data, whatever stands above it."""
    return _footer_start([[], last], len(last), numeric) < 2 or not filled(last)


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
        # One word in place of a number does not make a full row a footer.
        wordy = words > 1 or any(cell.count(" ") > 2 for cell in cells)
        if not (
            _SUMMARY.fullmatch(first.rstrip(":"))
            or is_rule(rows[k])
            or (NOTE.search(first) and (words > 0 or (sparse and numbers < 2)))
            or (words > numbers and (sparse or apart or (not numbers and wordy)))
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
        k: text_column(pa.chunked_array(piece, pa.large_string())) for k, piece in enumerate(pieces)
    }


def text_column(cells: Any) -> pd.Series:
    return pd.Series(pd.arrays.ArrowStringArray(cells))


def _without_filler(frame: pd.DataFrame, names: Row) -> pd.DataFrame:
    """Drop blank rows, and the repeated headers of files that were pasted together."""
    blank, header = np.ones((2, len(frame)), dtype=bool)
    for name, (_, cells) in zip(names, frame.items(), strict=True):
        if not (blank.any() or header.any()):
            break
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
        taken.add(label)
        result.append(label)
    renamed = [f"{old!r} as {new!r}" for old, new in zip(names, result, strict=True) if old != new]
    if renamed:
        notify(
            f"Renamed {counted(len(renamed), 'column')} whose name was taken: {first_few(renamed)}."
        )
    return result
