"""Telling a table's header and units from its titles and its first data."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ...core._messages import DataError, counted, first_few, notify
from .columns import axis_of, coordinate_pairs
from .spelling import Kind, kind_of, plain

Row = list[str]
NOTE = re.compile(
    r"^(?:[#*※©]|//|\(?注|出典|資料|source|note|end\b)|: |:$|^\(?\d+ (?:rows|records)"
)


def filled(row: Row) -> list[str]:
    return [cell for cell in row if cell.strip()]


def numeric_columns(rows: list[Row]) -> list[int]:
    votes: Counter[int] = Counter()
    widths = Counter(map(len, rows))
    for row in rows[len(rows) // 3 :][-40:]:
        if len(filled(row)) < 2 and len(rows) > 1 and max(widths) > 1:
            continue
        for k, cell in enumerate(row):
            kind = kind_of(cell)
            votes[k] += 2 * (kind > Kind.TEXT) - (kind == Kind.TEXT)
    return [k for k, balance in votes.items() if balance > 0]


def tally(row: Row, numeric: list[int]) -> tuple[int, int]:
    """Count a row's numbers and its words, in the columns that hold numbers."""
    kinds = [kind_of(row[k]) for k in numeric if k < len(row)]
    return sum(kind > Kind.TEXT for kind in kinds), kinds.count(Kind.TEXT)


def find_header(head: list[Row], numeric: list[int], delimiter: str | None) -> tuple[Row, Row, int]:
    """Give the names, the units, and the row at which the data start."""
    kept = [k for k, row in enumerate(head) if filled(row)]
    if not kept:
        raise DataError("The file is empty. Choose another file.")
    sizes = sorted(len(filled(head[k])) for k in kept[len(kept) // 3 :])
    usual = sizes[len(sizes) * 2 // 3]
    wide = [k for k in kept if len(filled(head[k])) >= max(usual * 0.6, min(usual, 2))]
    data = next((k for k in wide if _is_data(head[k], numeric)), None)
    above = wide[:1] if data is None else [k for k in wide if k < data]
    located = [k for k in wide[:60] if (data is None or k <= data) and _names_axes(head[k])]
    width = Counter(len(head[k]) for k in wide[len(wide) // 3 :]).most_common(1)[0][0]
    if not above and not located:
        report_skipped(head[: wide[0]], "above the table")
        notify("The table has no header, so its columns are named by number.")
        return [""] * max(len(head[k]) for k in wide), [], wide[0]
    at = max(
        located or [k for k in above if k == above[0] or not _is_units(head[k])],
        key=lambda k: (len(head[k]) in (width, width + head[k].count("#")), _size(head[k]), k),
    )
    report_skipped(head[:at], "above the header")
    names = [" ".join(cell.replace("\u200b", "").split()) for cell in head[at]]
    if delimiter == " ":
        names = _rejoined(names)
    names[0] = re.sub(r"^#\s*(?=\S)", "", names[0])
    if delimiter is None:
        names += [""] * (max(map(len, head[at:])) - len(names))
    elif delimiter in " \t" and width == len(names) + 1 and len(head[wide[-1]][-1].strip()):
        notify("The header is one name short, so the first column is taken for row names.")
        names.insert(0, "row")
    units: Row = []
    start = at + 1
    for k in [k for k in kept if k > at][:3]:
        numbers, words = tally(head[k], numeric)
        rule = all(re.fullmatch(r"[-=:+ ]{3,}", cell) for cell in filled(head[k]))
        dashes = all(cell.strip() in ("", "-", "–") for cell in head[k])
        if not (rule or dashes or (words > numbers and (not numbers or _is_units(head[k])))):
            break
        if not (rule or dashes or units) and _is_units(head[k]):
            units = [re.sub(r"^[(\[（]|[)\]）]$|^-+$", "", cell.strip()) for cell in head[k]]
            notify(f"The row under the header was read as units: {first_few(filter(None, units))}.")
        else:
            report_skipped([head[k]], "under the header")
        start = k + 1
    return names, units, start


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


def _is_data(row: Row, numeric: list[int]) -> bool:
    numbers, words = tally(row, numeric)
    cells = [row[k].strip() for k in numeric if k < len(row)]
    years = [cell for cell in cells if re.fullmatch(r"(?:19|20)\d\d", cell)]
    if len(years) == numbers and years == sorted(set(years)) and (numbers > 1 or words):
        steps = set(np.diff([int(year) for year in years]).tolist())
        if steps <= {1, 2, 5, 10}:
            return False
    return numbers > words and not NOTE.search(plain(filled(row)[0]))


def _is_units(row: Row) -> bool:
    unit = (
        r"[(\[].*[)\]]|.{0,8}[/%°‰].{0,8}|-|pp[mbt]|[kcmµμ]?[mgl]2?3?|ft|feet|met(?:er|re)s?|deg\w*"
        r"(?: ?\w+)?|units?|ha|k|[hk]?pa|usd|eur|years?|count|度|人|円|世帯|件|単位"
    )
    cells = [plain(cell) for cell in filled(row)]
    return 2 * sum(bool(re.fullmatch(unit, cell)) for cell in cells) >= len(cells)


def report_skipped(rows: Sequence[Row], where: str) -> None:
    texts = [repr(" ".join(filled(row))[:40]) for row in rows if filled(row)]
    if texts:
        notify(f"Skipped {counted(len(texts), 'row')} {where}: {first_few(texts, 3)}.")
