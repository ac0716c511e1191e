"""Tables of text, separated by commas, semicolons, tabs, bars or spaces."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain, islice

import pandas as pd

from ....core._messages import DataError
from .. import limits
from ..decoding import decode, marked_encoding, unfenced
from ..layout import HEAD_ROWS, table_from_rows
from ..rows import Row
from ..source import File, Parsed
from ..spelling import Kind, read_flagged
from .bulk import split_in_bulk
from .fixed_width import fixed_rows

_END = "\x03"
_SAMPLE_LINES = 3000
BULK_FROM = 50_000
"""The characters from which splitting in bulk pays."""


def opening(file: File, size: int = 4096) -> str:
    """Give the start of a file as text, well enough to tell its format."""
    encoding = marked_encoding(file.content) or "utf-8"
    return unfenced(file.content[:size].decode(encoding, "replace").lstrip("\ufeff"))


def recognises(file: File) -> bool:
    text = opening(file)
    markup = re.match(r"\s*<[?!A-Za-z][^,;\t\n]*[>\n]|%PDF", text)
    # Fixed-width exports pad text with NUL, so only the other control codes mark a binary file.
    return not markup and not re.search(r"[\x01-\x08]", text)


def parse(file: File) -> Parsed:
    text = decode(file.content, file.encoding)
    lines = text.count("\n")
    limits.check_shape(lines - HEAD_ROWS if '"' not in text else 0)
    # The limit is the whole process's, so it is only ever raised. WKT cells can be long.
    csv.field_size_limit(max(csv.field_size_limit(), limits.MOST_BYTES))
    declared = re.match(r'"?sep=([,;\t|])"?[,;\t]*\n', text, re.IGNORECASE)
    if declared:
        text = text[declared.end() :]
    delimiter = declared[1] if declared else _delimiter(text)
    if delimiter == " " and (rows := fixed_rows(text)):
        return table_from_rows(rows, "\t")
    quoted = all(line[0] == '"' for line in islice(lines_of(text), 1, 20) if line.strip())
    is_long = delimiter != " " and len(text) >= BULK_FROM
    bulk = partial(_in_bulk, text, file.content, lines + 1, delimiter) if is_long else None
    return table_from_rows(_whole_rows(text, delimiter), delimiter, quoted=quoted, bulk=bulk)


def _in_bulk(
    text: str,
    content: bytes,
    lines: int,
    delimiter: str,
    start: int,
    width: int,
    numeric: list[int],
) -> dict[int, pd.Series] | None:
    # A quoted name can span lines, so the reader says how many the header took.
    reader = csv.reader(lines_of(text), delimiter=delimiter, skipinitialspace=True)
    list(islice(reader, start))
    above = len("".join(islice(lines_of(text), reader.line_num)).encode())
    is_as_read = len(text) == len(content) and text.isascii() and b"\r" not in content
    content = content if is_as_read and content.isascii() else text.encode()
    return split_in_bulk(content, above, lines, delimiter, width, numeric)


def lines_of(text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        end = text.find("\n", start + 2**16) + 1 or len(text)
        yield from re.findall(r"[^\n]*\n|[^\n]+", text[start:end])
        start = end


def _split(lines: Iterable[str], delimiter: str) -> Iterator[Row]:
    if delimiter == " ":
        lines = (" ".join(line.split()) for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _whole_rows(text: str, delimiter: str) -> Iterator[Row]:
    rows = _split(chain(lines_of(text), [_END]), delimiter)
    last, count = next(rows), 1
    for row in rows:
        if len(row) > limits.MOST_COLUMNS:
            limits.check_shape(1, len(row))
        yield last
        last, count = row, count + 1
    if last != [_END]:
        raise DataError(f"A quote opens in row {count:,} of the file and never closes. Remove it.")


def _delimiter(text: str) -> str:
    """Take the separator that splits most lines alike, and into numbers."""
    count = _SAMPLE_LINES if text.startswith("#") else HEAD_ROWS
    lines = list(islice((line[:50_000] for line in lines_of(text) if line.strip()), count))
    lines = ([line for line in lines if not line.startswith("#")] or lines)[:HEAD_ROWS]
    alike, numbers, headed = {}, {}, {}
    for delimiter in "\t;|, ":
        rows = [row for row in _split(lines, delimiter) if len(row) > 1]
        widths = Counter(map(len, rows)).most_common(1)
        rows = [row for row in rows if len(row) == widths[0][0]]
        counts = [
            sum(read_flagged(cell)[0] > Kind.TEXT for cell in row[:50])
            for row in rows[:1] + rows[1:][-20:]
        ]
        alike[delimiter], numbers[delimiter] = len(rows), sum(counts)
        headed[delimiter] = counts[:1] == [0]
    marks = "\t;|,"
    most_alike, most_numbers = (max(tally[mark] for mark in marks) for tally in (alike, numbers))
    fit = [m for m in marks if alike[m] >= 0.5 * most_alike and numbers[m] >= 0.4 * most_numbers]
    best = fit[0] if fit else max(marks, key=numbers.__getitem__)
    if not alike[best]:
        return " " if alike[" "] > len(lines) / 3 else ","
    # Lined-up columns can hold a comma in every name, and then have no two rows alike.
    lined_up = sum(bool(re.search(r"  -?\d", line)) for line in lines)
    if not numbers[best] and lined_up > len(lines) / 3:
        return " "
    spaced = alike[" "] > alike[best] and numbers[" "] >= numbers[best]
    if spaced and (not headed[best] or not numbers[best]) and numbers[" "]:
        return " "
    return best
