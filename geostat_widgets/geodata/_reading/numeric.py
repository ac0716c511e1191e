"""From columns of text to columns of numbers."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...core._arrays import FloatArray
from ...core._messages import counted, first_few, notify
from ...core._work import checkpoint
from .columns import axis_of, is_code, is_degrees, is_label
from .source import AmbiguousError, Parsed
from .spelling import BLANKS, UNSURE, Kind, Separator, plain, read_number

_TEXT = "string[pyarrow]"


@dataclass(frozen=True)
class Scan:
    """Every cell of a column, read as `read_number` does."""

    kinds: np.ndarray
    values: FloatArray
    separators: np.ndarray
    unit: str = ""

    @property
    def decimal_marks(self) -> set[str]:
        marks = {".": Separator.POINT, ",": Separator.COMMA}
        return {mark for mark, sure in marks.items() if (self.separators == sure).any()}

    def with_decimal(self, mark: str) -> FloatArray:
        grouping = Separator.UNSURE_COMMA if mark == "." else Separator.UNSURE_POINT
        values, grouped = self.values.copy(), self.separators == grouping
        values[grouped] = np.round(values[grouped] * 1000)
        return values


def as_text(column: pd.Series) -> pd.Series:
    return column.astype(_TEXT).fillna("").str.strip()


def matching(cells: pd.Series, pattern: str) -> np.ndarray:
    return cells.str.fullmatch(f"(?:{pattern})").to_numpy(dtype=bool)


def scan(cells: pd.Series) -> Scan:
    """Read the common spellings in bulk, and each distinct other one once."""
    simple = matching(cells, r"-?[0-9]+(?:[.,][0-9]+)?(?:[eE][+-]?[0-9]{1,2})?")
    kinds = np.full(len(cells), Kind.NUMBER, dtype=np.int8)
    values, separators = np.empty(len(cells)), np.zeros(len(cells), dtype=np.int8)
    bulk = cells[simple]
    point, comma = (bulk.str.contains(mark, regex=False).to_numpy(dtype=bool) for mark in ".,")
    marks = point * Separator.POINT + comma * Separator.COMMA
    separators[simple] = marks + 2 * matching(bulk, UNSURE) if marks.any() else 0
    bulk = bulk.str.replace(",", ".", regex=False) if comma.any() else bulk
    values[simple] = bulk.astype("float64[pyarrow]").to_numpy(dtype=np.float64)
    if simple.all():
        return Scan(kinds, values, separators)
    codes, spellings = pd.factorize(cells[~simple])
    *readings, units = zip(*map(read_number, spellings.tolist()), strict=True)
    targets: list[np.ndarray] = [kinds, values, separators]
    for target, reading in zip(targets, readings, strict=True):
        target[~simple] = np.array(reading)[codes]
    return Scan(kinds, values, separators, max(units))


def rows_named(index: pd.Index, mask: np.ndarray) -> str:
    """Name the first rows where a mask holds, by their index labels."""
    labels = index[np.flatnonzero(mask)[:6]]
    return f"{'row' if len(labels) == 1 else 'rows'} {first_few(labels)}"


def convert_numbers(
    parsed: Parsed, decimal: str | None, *, in_memory: bool
) -> tuple[pd.DataFrame, dict[Hashable, Scan], dict[Hashable, str], str]:
    """Give the typed table, its censored cells, the units in cells, and the decimal mark."""
    frame = parsed.frame.copy(deep=False)
    texts, scans = {}, {}
    for name, column in frame.items():
        checkpoint()
        if _holds_text(column) and (not parsed.typed or _may_be_numbers(column)):
            cells = texts[name] = as_text(column)
            if parsed.typed or _may_be_numbers(cells):
                found = scan(cells)
                if _is_numbers(name, cells, found, parsed.typed, in_memory):
                    scans[name] = found
            if not parsed.typed and name not in scans:
                frame[name] = _tidy_text(cells)
    in_file = set().union(*(found.decimal_marks for found in scans.values()))
    censored, units = {}, {}
    for name, found in scans.items():
        try:
            mark = decimal or _decimal_mark(name, texts[name], found, in_file, parsed.delimiter)
        except AmbiguousError as error:
            if not parsed.typed:
                raise
            notify(f"{error} The column is left as text.")
            continue
        values = found.with_decimal(mark)
        if np.isin(found.kinds, (Kind.UNDETECTED, Kind.BELOW, Kind.ABOVE)).any():
            censored[name] = Scan(found.kinds, values, found.separators)
        frame[name] = _narrowed(np.where(found.kinds == Kind.NUMBER, values, np.nan), found)
        _report(name, texts[name], found, parsed.typed)
        if found.unit:
            units[name] = found.unit
    return frame, censored, units, decimal or ("," if in_file == {","} else ".")


def _holds_text(column: pd.Series) -> bool:
    if column.dtype == object:
        return pd.api.types.infer_dtype(column) in ("string", "mixed", "mixed-integer")
    return isinstance(column.dtype, pd.StringDtype)


def _may_be_numbers(column: pd.Series) -> bool:
    sample = column.iloc[:: len(column) // 100 + 1].dropna().tolist()
    if not all(isinstance(cell, str | int | float) for cell in sample):
        return False
    kinds = [read_number(str(cell))[0] for cell in sample]
    return kinds.count(Kind.TEXT) <= sum(kind > Kind.TEXT for kind in kinds)


def _is_numbers(name: Hashable, cells: pd.Series, found: Scan, typed: bool, own: bool) -> bool:
    counts = np.bincount(found.kinds, minlength=len(Kind))
    numbers, strays = counts[Kind.NUMBER :].sum(), counts[Kind.TEXT]
    if not numbers:
        return not typed and counts[Kind.BLANK] == len(cells)
    if strays and (own or is_label(name) or axis_of(name) or strays * 2 > numbers):
        return False
    if is_code(name) and (typed or found.separators.any()) and numbers == counts[Kind.NUMBER]:
        return False
    if found.separators.any() or counts[Kind.UNDETECTED] or numbers > counts[Kind.NUMBER]:
        return True
    written = cells[found.kinds == Kind.NUMBER]
    if matching(written, "'?[0０][0-9０-９]+|[0-9]{16,}").any():
        return False
    # Digits that a typed source stores as text are codes, unless something shows otherwise.
    if typed and not counts[Kind.MARK]:
        return not own and not is_label(name) and written.str.len().nunique() > 1
    return True


def _decimal_mark(
    name: Hashable, cells: pd.Series, found: Scan, in_file: set[str], delimiter: str | None
) -> str:
    unsure = found.separators >= Separator.UNSURE_POINT
    if not unsure.any():
        return "."
    has_comma = bool((found.separators == Separator.UNSURE_COMMA).any())
    if len(found.decimal_marks) == 1:
        return min(found.decimal_marks)
    if is_degrees(name):
        return "," if has_comma else "."
    if len(in_file) == 1:
        return min(in_file)
    if not has_comma and delimiter != ";" and "," not in in_file:
        return "."
    example = cells[unsure].iloc[0]
    if has_comma and not in_file and delimiter in (",", ";"):
        mark = "," if delimiter == ";" else "."
        notify(
            f"In {name!r}, {example} was read as {found.with_decimal(mark)[unsure][0]:g} "
            f"({rows_named(cells.index, unsure)}). If that is wrong, set decimal=."
        )
        return mark
    raise AmbiguousError(
        f"In {name!r}, {example} could have a decimal mark or a thousands separator "
        f'({rows_named(cells.index, unsure)}). Name the decimal mark: decimal="." or decimal=",".',
        "decimal",
        ".,",
    )


def _narrowed(values: FloatArray, found: Scan) -> np.ndarray:
    if found.decimal_marks or not (np.abs(values) < 2**53).all() or (values % 1).any():
        return values
    return values.astype(np.int64)


def _tidy_text(cells: pd.Series) -> Any:
    """Blank the missing cells. Among two-letter codes, NA is Namibia."""
    if matching(cells, "(?i:true|false)").all():
        return matching(cells, "(?i:true)")
    cells = cells.str.replace(r"""^="(.*)"$|^'([0-9]+)$""", r"\1\2", regex=True)
    wide = matching(cells, "[０-９]+")
    if wide.any():
        cells = cells.mask(wide, cells[wide].map(plain))
    missing = cells.str.lower().isin(BLANKS - {"none", "na", "nan"}) | (cells == "NaN")
    if not matching(cells, "[A-Z]{2}|").all():
        missing |= cells == "NA"
    return pd.Series(cells.mask(missing).to_numpy(dtype=object, na_value=np.nan), cells.index)


def _report(name: Hashable, cells: pd.Series, found: Scan, typed: bool) -> None:
    if typed:
        notify(f"The text in {name!r} was read as numbers.")
    for kind, what in ((Kind.MARK, "a missing mark"), (Kind.TEXT, "text among numbers")):
        mask = found.kinds == kind
        if mask.any():
            notify(
                f"{name!r} has {what} ({first_few(cells[mask].unique(), 3)}) in "
                f"{counted(int(mask.sum()), 'cell')}, read as missing: "
                f"{rows_named(cells.index, mask)}."
            )
