"""Finding the table in rows of text: among titles, units, blank rows and footers."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

import numpy as np
import pandas as pd

from ...core._messages import DataError, counted, first_few, notify
from . import limits
from .columns import axis_of, coordinate_pairs
from .source import Parsed
from .spelling import Kind, kind_of, plain

Row = list[str]
HEAD_ROWS = 200
_FOOT_ROWS = 50
_BATCH_CELLS = 100_000
_SUMMARY = re.compile(
    r"(?:grand |sub)?totals?|sum|summe|gesamt|mean|average|合計|総計|小計|総数|計|平均値?"
)
_NOTE = re.compile(
    r"^(?:[#*※©]|//|\(?注|出典|資料|source|note|end\b)|: |:$|^\(?\d+ (?:rows|records)"
)


def table_from_rows(rows: Iterable[Row], delimiter: str | None, names: Row | None = None) -> Parsed:
    """Give the table as text. ``delimiter`` is None for a sheet, whose cells cannot shift."""
    rest = iter(rows)
    head = list(islice(rest, HEAD_ROWS))
    while head and not any(map(_filled, head)):
        head = list(islice(rest, HEAD_ROWS))
    limits.check_shape(1, max(map(len, head), default=0))
    numeric = _numeric_columns([row for row in head if _filled(row)])
    start, units = 0, []
    if names is None:
        names, units, start = _header(head, numeric, delimiter)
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


def _filled(row: Row) -> list[str]:
    return [cell for cell in row if cell.strip()]


def _numeric_columns(rows: list[Row]) -> list[int]:
    tally: Counter[int] = Counter()
    widths = Counter(map(len, rows))
    for row in rows[len(rows) // 3 :][-40:]:
        if len(_filled(row)) < 2 and len(rows) > 1 and max(widths) > 1:
            continue
        for k, cell in enumerate(row):
            kind = kind_of(cell)
            tally[k] += 2 * (kind > Kind.TEXT) - (kind == Kind.TEXT)
    return [k for k, balance in tally.items() if balance > 0]


def _tally(row: Row, numeric: list[int]) -> tuple[int, int]:
    """Count a row's numbers and its words, in the columns that hold numbers."""
    kinds = [kind_of(row[k]) for k in numeric if k < len(row)]
    return sum(kind > Kind.TEXT for kind in kinds), kinds.count(Kind.TEXT)


def _header(head: list[Row], numeric: list[int], delimiter: str | None) -> tuple[Row, Row, int]:
    """Give the names, the units, and the row at which the data start."""
    kept = [k for k, row in enumerate(head) if _filled(row)]
    if not kept:
        raise DataError("The file is empty. Choose another file.")
    sizes = sorted(len(_filled(head[k])) for k in kept[len(kept) // 3 :])
    usual = sizes[len(sizes) * 2 // 3]
    wide = [k for k in kept if len(_filled(head[k])) >= max(usual * 0.6, min(usual, 2))]
    data = next((k for k in wide if _is_data(head[k], numeric)), None)
    above = wide[:1] if data is None else [k for k in wide if k < data]
    located = [k for k in wide[:60] if (data is None or k <= data) and _names_axes(head[k])]
    width = Counter(len(head[k]) for k in wide[len(wide) // 3 :]).most_common(1)[0][0]
    if not above and not located:
        _report_skipped(head[: wide[0]], "above the table")
        notify("The table has no header, so its columns are named by number.")
        return [""] * max(len(head[k]) for k in wide), [], wide[0]
    at = max(
        located or [k for k in above if k == above[0] or not _is_units(head[k])],
        key=lambda k: (len(head[k]) in (width, width + head[k].count("#")), _size(head[k]), k),
    )
    _report_skipped(head[:at], "above the header")
    names = [" ".join(cell.replace("\u200b", "").split()) for cell in head[at]]
    if delimiter == " ":
        names = _rejoined(names)
    names[0] = re.sub(r"^#\s*(?=\S)", "", names[0])
    if delimiter is None:
        names += [""] * (max(map(len, head[at:])) - len(names))
    elif delimiter in " \t" and width == len(names) + 1 and len(head[wide[-1]][-1].strip()):
        notify("The header is one name short, so the first column is taken for row names.")
        names.insert(0, "row")
    units, start = [], at + 1
    for k in [k for k in kept if k > at][:3]:
        numbers, words = _tally(head[k], numeric)
        rule = all(re.fullmatch(r"[-=:+ ]{3,}", cell) for cell in _filled(head[k]))
        if not rule and (words <= numbers or (numbers and not _is_units(head[k]))):
            break
        if not rule and not units and _is_units(head[k]):
            units = [re.sub(r"^[(\[（]|[)\]）]$|^-+$", "", cell.strip()) for cell in head[k]]
            notify(f"The row under the header was read as units: {first_few(filter(None, units))}.")
        else:
            _report_skipped([head[k]], "under the header")
        start = k + 1
    return names, units, start


def _size(row: Row) -> int:
    return len(set(_filled(row)))


def _rejoined(names: Row) -> Row:
    """Undo what splitting at spaces does to ``# x y zinc (ppm)``."""
    joined: Row = []
    for name in names[len(names) > 1 and names[0] == "#" :]:
        if joined and name.startswith(("(", "[")):
            joined[-1] += f" {name}"
        else:
            joined.append(name)
    return joined


def _names_axes(row: Row) -> bool:
    return bool(coordinate_pairs(cell for cell in row if (axis_of(cell[:60]) or ("", 2))[1] < 2))


def _is_data(row: Row, numeric: list[int]) -> bool:
    numbers, words = _tally(row, numeric)
    cells = [row[k].strip() for k in numeric if k < len(row)]
    years = [cell for cell in cells if re.fullmatch(r"(?:19|20)\d\d", cell)]
    if len(years) == numbers and years == sorted(set(years)) and (numbers > 1 or words):
        steps = set(np.diff([int(year) for year in years]).tolist())
        if steps <= {1, 2, 5, 10}:
            return False
    return numbers > words and not _NOTE.search(plain(_filled(row)[0]))


def _is_units(row: Row) -> bool:
    unit = (
        r"[(\[].*[)\]]|.{0,8}[/%°‰].{0,8}|-|pp[mbt]|[kcmµμ]?[mgl]2?3?|ft|feet|met(?:er|re)s?|deg\w*"
        r"(?: ?\w+)?|units?|ha|k|[hk]?pa|usd|eur|years?|count|度|人|円|世帯|件|単位"
    )
    cells = [plain(cell) for cell in _filled(row)]
    return 2 * sum(bool(re.fullmatch(unit, cell)) for cell in cells) >= len(cells)


def _report_skipped(rows: Sequence[Row], where: str) -> None:
    texts = [repr(" ".join(_filled(row))[:40]) for row in rows if _filled(row)]
    if texts:
        notify(f"Skipped {counted(len(texts), 'row')} {where}: {first_few(texts, 3)}.")


def _body(
    rows: Iterator[Row], names: Row, numeric: list[int], delimiter: str | None, line: int
) -> Iterator[list[Row]]:
    """Give batches of rows of the header's width, holding back those that may be a footer."""
    width, count = len(names), 0
    held: list[Row] = []
    notes: list[Row] = []
    uneven: list[int] = []
    while True:
        fresh = list(islice(rows, _BATCH_CELLS // width + _FOOT_ROWS))
        count += len(fresh)
        limits.check_shape(count - _FOOT_ROWS, width)
        held += fresh
        end = len(held)
        while end and not _filled(held[end - 1]):
            end -= 1
        cut = max(end - _FOOT_ROWS, 0) if fresh else _footer_start(held[:end], width, numeric)
        batch, held = held[:cut], held[cut : end + 1]
        for k in [k for k, row in enumerate(batch) if len(row) != width or row[0][:1] == "#"]:
            row, spare = batch[k], _filled(batch[k][width:])
            if _filled(row) and _is_remark(row, numeric):
                notes.append(row)
                row = []
            elif delimiter and (spare or (delimiter == " " and 0 < len(row) < width)):
                raise DataError(
                    f"Row {line + k + 1:,} of the file has {len(row)} cells, but the header has "
                    f"{width}: {delimiter.join(row)[:60]!r}. Put quotes around cells that hold the "
                    "separator, and NA where a value is missing."
                )
            elif spare or (delimiter and len(row) < width and _filled(row)):
                uneven.append(line + k + 1)
            batch[k] = (row + [""] * width)[:width]
        line += cut
        yield batch
        if not fresh:
            break
    _report_skipped(notes, "of remarks")
    _report_skipped(held, "below the table")
    if uneven:
        what = "too few cells; the rest are missing" if delimiter else "cells beside it, left out"
        notify(f"{counted(len(uneven), 'row')} of the file had {what}: {first_few(uneven)}.")


def _is_remark(row: Row, numeric: list[int]) -> bool:
    numbers, words = _tally(row, numeric)
    marked = row[0].startswith(("# ", "//")) or row[0] == "#"
    lone = len(row) == 1 and kind_of(row[0]) == Kind.TEXT
    return marked or lone or (row[0].startswith("#") and bool(words) and not numbers)


def _footer_start(rows: list[Row], width: int, numeric: list[int]) -> int:
    start = len(rows)
    for k in reversed(range(len(rows))):
        cells = _filled(rows[k])
        if not cells:
            continue
        first, (numbers, words) = plain(cells[0]), _tally(rows[k], numeric)
        apart = k > 0 and not _filled(rows[k - 1])
        sparse = len(cells) == 1 or len(cells) <= width / 2 or len(rows[k]) != width
        prose = len(cells) == 1 < width and (apart or len(rows[k]) < width or first.count(" ") > 1)
        if not (
            _SUMMARY.fullmatch(first.rstrip(":"))
            or (_NOTE.search(first) and (words > 0 or (sparse and numbers < 2)))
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
