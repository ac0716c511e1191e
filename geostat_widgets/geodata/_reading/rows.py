"""What one row of text is: data, years, units, field types or a rule."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from ...core._messages import counted, first_few, notify
from .spelling import Kind, kind_of, plain

Row = list[str]
NOTE = re.compile(
    r"^(?:[#*※©]|//|\(?注|出典|資料|source|note|end\b)|: |:$|^\(?\d+ (?:rows|records)"
)
_YEAR = re.compile(r"((?:18|19|20|21)\d\d)(?:\.0| ?\D{1,4})?")
_LETTERED_CODE = re.compile(r"\d+[A-Z][0-9A-Z]*")
_UNIT = re.compile(
    r"[(\[].*[)\]]|.{0,8}[/%°‰].{0,8}|-|pp[mbt]|[kcmµμ]?[mgl]2?3?|ft|feet|met(?:er|re)s?|deg\w*"
    r"(?: ?\w+)?|units?|ha|k|[hk]?pa|usd|eur|years?|count|度|人|円|世帯|件|単位|分|秒|utc"
    r"|min(?:utes)?|sec(?:onds)?"
)
_WIDTH = re.compile(r"\d{0,4}[sdn]|[aifdecn]\d{1,3}(?:[.,]\d{1,2})?|%[-\d.]*[sdfg]", re.IGNORECASE)
_TYPE = re.compile(
    r"[<(]?(?:xsd?:)?(?:str(?:ing)?|text|(?:var)?char(?:acter)?|chr|fct|factor|u?int(?:eger)?|long"
    r"|short|float|double|dbl|real|num(?:ber|eric)?|decimal|date(?:time)?|time(?:stamp)?|object"
    r"|bool(?:ean)?|logical|lgl)\d{0,2}(?:\([\d, ]+\))?[>)]?"
)


def filled(row: Row) -> list[str]:
    return [cell for cell in row if cell.strip()]


def is_comment(row: Row) -> bool:
    return bool(row) and (row[0] == "#" or row[0].startswith(("# ", "#\t", "##", "//")))


def numeric_columns(rows: list[Row]) -> list[int]:
    rows = [row for row in rows if not is_comment(row)] or rows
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
    """Count a row's numbers and its words, in the columns that hold numbers. 71X1 is neither."""
    cells = [row[k] for k in numeric if k < len(row)]
    kinds = [kind_of(cell) for cell in cells if not _LETTERED_CODE.fullmatch(cell)]
    return sum(kind > Kind.TEXT for kind in kinds), kinds.count(Kind.TEXT)


def _year(row: Row, k: int) -> int | None:
    found = _YEAR.fullmatch(row[k].strip()) if k < len(row) else None
    return int(found[1]) if found else None


def is_years(row: Row, numeric: list[int], below: Sequence[Row]) -> bool:
    """Tell whether all the numbers of a row are years that head the columns of ``below``."""
    years = {k: year for k in sorted(numeric) if (year := _year(row, k))}
    if not years or len(years) < tally(row, numeric)[0]:
        return False
    series = list(years.values())
    steps = {later - earlier for earlier, later in pairwise(series)}
    if steps and (steps <= {1, 2, 5, 10} or steps <= {-1, -2, -5, -10}):
        return True
    under = [_year(other, k) for other in below[:10] for k in years]
    return sum(map(bool, under)) < 0.2 * len(under)


def is_units(row: Row) -> bool:
    cells = [plain(cell) for cell in filled(row)]
    return 2 * sum(bool(_UNIT.fullmatch(cell)) for cell in cells) >= len(cells)


def is_rule(row: Row) -> bool:
    text = "".join(row)
    return bool(re.fullmatch(r"[-=:+_|─━═\s]+", text) and re.search(r"[-=_─━═]{3}", text))


def is_types(row: Row) -> bool:
    """Tell a row of field widths, such as ``5s 16n`` or ``A8 F10.2``, or of types."""
    cells = [plain(cell) for cell in filled(row)]
    widths, types = (all(map(form.fullmatch, cells)) for form in (_WIDTH, _TYPE))
    return len(cells) > 1 and (types or (widths and any(map(str.isdigit, "".join(cells)))))


def report_skipped(rows: Sequence[Row], where: str) -> None:
    texts = [repr(" ".join(filled(row))[:40]) for row in rows if filled(row)]
    if texts:
        notify(f"Skipped {counted(len(texts), 'row')} {where}: {first_few(texts, 3)}.")
