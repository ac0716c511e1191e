"""Telling a table's header and units from its titles and its first data."""

import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise

from ...core._messages import DataError, first_few, notify
from .columns import axis_of, coordinate_pairs, is_label
from .rows import (
    NOTE,
    Row,
    filled,
    is_comment,
    is_rule,
    is_types,
    is_units,
    is_years,
    report_skipped,
    tally,
)
from .spelling import Kind, kind_of, plain


@dataclass
class Header:
    names: Row
    start: int = 0
    """The row at which the data start."""
    units: Row = field(default_factory=list)
    labels: Row = field(default_factory=list)


def find_header(head: list[Row], numeric: list[int], delimiter: str | None, quoted: bool) -> Header:
    """``quoted`` says that each row's first cell is in quotes, as R writes row names."""
    kept = [k for k, row in enumerate(head) if filled(row)]
    if not kept:
        raise DataError("The file is empty. Choose another file.")
    table = [k for k in kept if not is_comment(head[k])] or kept
    sizes = sorted(len(filled(head[k])) for k in table[len(table) // 3 :])
    usual = sizes[len(sizes) * 2 // 3]
    wide = [k for k in kept if len(filled(head[k])) >= max(usual * 0.6, min(usual, 2))]
    # R and pandas leave the name over the row names blank, which here is half of the header.
    if usual == 2 and wide and wide[0] and head[wide[0] - 1][:1] == [""]:
        wide[:0] = [wide[0] - 1] * (len(head[wide[0] - 1]) == 2 and wide[0] - 1 in kept)
    wide = [k for k in wide if not is_rule(head[k])] or wide
    table = [k for k in wide if not is_comment(head[k])] or wide
    width = Counter(len(head[k]) for k in table[len(table) // 3 :]).most_common(1)[0][0]
    at = _header_row(head, wide, numeric, width)
    if at is None:
        report_skipped(head[: wide[0]], "above the table")
        notify("The table has no header, so its columns are named by number.")
        return Header([""] * max(len(head[k]) for k in wide), wide[0])
    names = _tidied(head[at])
    if delimiter == " ":
        names = _rejoined(names)
    names[0] = re.sub(r"^#\s*(?=\S)", "", names[0])
    above = head[:at]
    if at and _spans(head[at - 1], head[at]):
        names = _stacked(_tidied(above.pop()), names)
    report_skipped(above, "above the header")
    if delimiter is None:
        names += [""] * (max(map(len, head[at:])) - len(names))
    elif width == len(names) + 1:
        body = [head[k] for k in wide if k > at and len(head[k]) == width]
        if _has_row_names(names, body, quoted or delimiter in " \t"):
            notify("The header is one name short, so the first column is taken for row names.")
            names.insert(0, "row")
    header = Header(names, at + 1)
    _read_subheads(header, head, [k for k in kept if k > at][:4], numeric)
    return header


def _header_row(head: list[Row], wide: list[int], numeric: list[int], width: int) -> int | None:
    above: list[int] = []
    data = None
    for n, k in enumerate(wide):
        row = head[k]
        # Under a full header, numbers like years are data.
        is_headed = len(row) >= width and any(
            _size(head[j]) >= max(_size(row), width - 1) for j in above[-1:]
        )
        below = [head[j] for j in wide[n + 1 : n + 11]]
        is_header = not is_headed and is_years(row, numeric, below)
        if not is_header and _is_data(row, numeric, is_headed):
            data = k
            break
        above.append(k)
    if data is None:
        above = [k for k in wide if not is_comment(head[k])][:1] or wide[:1]
    near = wide[:60] if data is None else [k for k in wide if k <= data][-60:]
    located = [k for k in near if _names_axes(head[k])]
    named = [k for k in above if k == above[0] or not (is_units(head[k]) or is_types(head[k]))]
    if not named and not located:
        return None
    at = max(
        located or named,
        key=lambda k: (len(head[k]) in (width, width + head[k].count("#")), _size(head[k]), k),
    )
    return at - 1 if at - 1 in (located or named) and _labels(head[at], head[at - 1]) else at


def _is_data(row: Row, numeric: list[int], is_headed: bool) -> bool:
    if is_types(row):
        return False
    numbers, words = tally(row, numeric)
    # A station can be called #1 or Notec.
    is_full = is_headed and numbers > words and not is_comment(row)
    if NOTE.search(plain(filled(row)[0])) and not is_full:
        return False
    if not is_headed:
        return numbers > words
    marked = any(kind_of(row[k]) == Kind.MARK for k in numeric if k < len(row))
    return numbers >= max(words, 1) or (marked and not words)


def _labels(lower: Row, upper: Row) -> bool:
    """Tell whether a row spells out the short names above it."""
    if len(upper) != len(lower) or _size(upper) < max(_size(lower) - 1, len(filled(upper)), 2):
        return False
    codes = [
        sum(bool(re.fullmatch(r"[A-Z][A-Z\d]*|[A-Za-z]\w*[_\d]\w*", c.strip(), re.A)) for c in row)
        for row in (upper, lower)
    ]
    one_word = [
        sum(bool(re.fullmatch(r"[\w.]+", c.strip(), re.A)) for c in r) for r in (upper, lower)
    ]
    if one_word[0] < len(filled(upper)):
        return False
    return 2 * one_word[1] <= one_word[0] or codes[0] > codes[1] + (one_word[1] == one_word[0])


def _spans(upper: Row, lower: Row) -> bool:
    """Tell merged cells such as Latitude over deg, min and sec."""
    cells = filled(lower)
    return len(upper) == len(lower) and len(set(cells)) < len(cells) and _names_axes(upper)


def _stacked(upper: Row, lower: Row) -> Row:
    names, over = [], ""
    for own, under in zip(upper, lower, strict=True):
        over = own or over
        names.append(f"{over} {under}".strip() if under else own)
    return names


def _has_row_names(names: Row, body: list[Row], is_usual: bool) -> bool:
    if not any(row[-1].strip() for row in body):
        return False
    if is_usual:
        return True
    # A stray separator, or a decimal comma, also makes rows one cell too long.
    firsts = [row[0].strip() for row in body]
    if len(set(firsts)) < max(len(firsts), 2) or is_label(names[0]):
        return False
    if all(map(str.isdecimal, firsts)):
        counts = [int(cell[:18]) for cell in firsts]
        return counts[0] <= 10 and all(a < b for a, b in pairwise(counts))
    return bool(axis_of(names[0])) and all(kind_of(cell) == Kind.TEXT for cell in firsts)


def _read_subheads(header: Header, head: list[Row], rows: list[int], numeric: list[int]) -> None:
    """Take in the rules, types, units and labels between the header and the data."""
    skipped = []
    for k in rows:
        row = head[k]
        numbers, words = tally(row, numeric)
        dashes = all(cell.strip() in ("", "-", "–") for cell in row)
        if is_rule(row) or dashes or is_types(row):
            skipped.append(row)
        elif _is_years_under(header.names, row, numeric, head[k + 1 :]):
            header.names = _stacked(header.names, _tidied(row))
            notify("The years under the header were added to the columns' names.")
        elif words <= numbers or (numbers and not is_units(row)):
            break
        elif is_units(row) and not header.units:
            header.units = [re.sub(r"^[(\[（]|[)\]）]$|^-+$", "", cell.strip()) for cell in row]
            shown = first_few(filter(None, header.units))
            notify(f"The row under the header was read as units: {shown}.")
        else:
            skipped.append(row)
            if len(filled(row)) > 1 or len(row) == len(header.names):
                header.labels = header.labels or _tidied(row)
        header.start = k + 1
    report_skipped(skipped, "under the header")


def _is_years_under(names: Row, row: Row, numeric: list[int], below: list[Row]) -> bool:
    heads_several = len(set(names)) < len(names) or "" in names[1:]
    fits = len(row) == len(names) and not row[0].strip() and len(filled(row)) > 1
    return heads_several and fits and is_years(row, numeric, below)


def _tidied(row: Row) -> Row:
    return [" ".join(cell.replace("\u200b", "").split()) for cell in row]


def _size(row: Row) -> int:
    return len(set(filled(row)))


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
