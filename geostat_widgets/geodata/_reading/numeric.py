"""From columns of text to columns of numbers."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from ...core._arrays import FloatArray
from ...core._messages import notify
from ...core._work import checkpoint
from .codes import holds_lettered_codes
from .columns import axis_of, is_code, is_degrees, is_label
from .findings import Finding, columns_named, rows_named
from .layout import TextTable
from .scanning import Scan, all_match, as_text, matching, scan, with_bottom_code, with_flags
from .source import AmbiguousError, Parsed
from .spelling import BLANKS, Kind, Separator, plain, read_flagged

_MOST_EXCUSES = 2
_POWERS = 10.0 ** np.arange(17)
_BLANK_TEXTS = ["NaN"] + [
    "".join(letters)
    for word in sorted(BLANKS - {"none", "na", "nan"})
    for letters in product(*({letter, letter.upper()} for letter in word))
]
_CENSORED = (Kind.UNDETECTED, Kind.BELOW, Kind.ABOVE)


@dataclass(frozen=True)
class Written:
    """A column of numbers as its source has it, kept where some cells are more than a number."""

    cells: pd.Series
    found: Scan
    trailing_minus: np.ndarray

    @property
    def is_plain(self) -> bool:
        flagged = self.found.flagged is not None and self.found.flagged.any()
        plain = self.found.of_kind(Kind.BLANK, Kind.NUMBER).all()
        return bool(plain and not flagged and not self.trailing_minus.any())


@dataclass(frozen=True)
class Converted:
    frame: pd.DataFrame
    censored: dict[Hashable, Scan]
    written: dict[Hashable, Written]
    units: dict[Hashable, str]
    decimal: str


def convert_numbers(parsed: Parsed, decimal: str | None, *, in_memory: bool) -> Converted:
    """Give the typed table. `report_cells` tells of the cells that were more than a number."""
    frame = parsed.frame.copy(deep=False)
    columns: dict[Hashable, Written] = {}
    for k, (name, column) in enumerate(frame.items()):
        checkpoint()
        if _holds_text(column) and (not parsed.typed or _may_be_numbers(column)):
            cells = column if isinstance(parsed, TextTable) else as_text(column)
            if numbers := _as_numbers(name, cells, k == 0, parsed.typed, in_memory):
                columns[name] = numbers
            elif not parsed.typed:
                frame[name] = tidy_text(cells)
    in_file = set().union(*(column.found.decimal_marks for column in columns.values()))
    censored, written, units = {}, {}, {}
    guessed, unsettled = Finding(frame.index), {}
    for name, numbers in columns.items():
        found = numbers.found
        try:
            mark = decimal or _decimal_mark(name, numbers, in_file, parsed.delimiter, guessed)
        except AmbiguousError as error:
            if not parsed.typed:
                raise
            unsettled[name] = error
            continue
        values = found.with_decimal(mark)
        if found.of_kind(*_CENSORED).any():
            censored[name] = Scan(found.kinds, values, found.separators)
            values = values.copy()
        values[~found.of_kind(Kind.NUMBER)] = np.nan
        frame[name] = _narrowed(name, values, found)
        if not numbers.is_plain:
            written[name] = numbers
        if found.unit:
            units[name] = found.unit
    if guessed:
        notify(
            f"In {columns_named(guessed.counts)}, {guessed.examples(1).removesuffix(', …')} "
            f"({guessed.rows}). If that is wrong, set decimal=."
        )
    if unsettled:
        left = "The column is" if len(unsettled) == 1 else f"{columns_named(unsettled)} are"
        notify(f"{next(iter(unsettled.values()))} {left} left as text.")
    if parsed.typed and (names := [name for name in columns if name not in unsettled]):
        notify(f"The text in {columns_named(names)} was read as numbers.")
    mark = decimal or ("," if in_file == {","} else ".")
    return Converted(frame, censored, written, units, mark)


def _as_numbers(
    name: Hashable, cells: pd.Series, is_first: bool, typed: bool, own: bool
) -> Written | None:
    if not (typed or _may_be_numbers(cells)):
        return None
    found = scan(cells)
    if holds_lettered_codes(name, cells, found, is_first):
        return None
    # After a coordinate, a letter is a point of the compass.
    if not (axis_of(name) or is_code(name)):
        found = with_flags(cells, found)
    found, trailing_minus = with_bottom_code(cells, found)
    is_numbers = _is_numbers(name, cells, found, typed, own)
    return Written(cells, found, trailing_minus) if is_numbers else None


def _holds_text(column: pd.Series) -> bool:
    if column.dtype == object:
        return pd.api.types.infer_dtype(column) in ("string", "mixed", "mixed-integer")
    return isinstance(column.dtype, pd.StringDtype)


def _may_be_numbers(column: pd.Series) -> bool:
    sample = column.iloc[:: len(column) // 100 + 1].dropna().tolist()
    if not all(isinstance(cell, str | int | float) for cell in sample):
        return False
    kinds = [read_flagged(str(cell))[0] for cell in sample]
    words = [cell for cell, kind in zip(sample, kinds, strict=True) if kind == Kind.TEXT]
    numbers = sum(kind > Kind.TEXT for kind in kinds)
    return len(words) <= numbers or (numbers > 0 and len(set(words)) <= _MOST_EXCUSES)


def _is_excused(cells: pd.Series, found: Scan) -> bool:
    """Tell measurements among which a word or two, such as "dry", says why there is none."""
    words = cells[found.of_kind(Kind.TEXT)].drop_duplicates()
    measured = np.unique(found.values[found.separators > 0])
    return len(words) <= _MOST_EXCUSES < len(measured) and all_match(words, r"\D+")


def _is_numbers(name: Hashable, cells: pd.Series, found: Scan, typed: bool, own: bool) -> bool:
    counts = np.array([np.count_nonzero(found.of_kind(kind)) for kind in Kind])
    numbers, strays = counts[Kind.NUMBER :].sum(), counts[Kind.TEXT]
    if not numbers:
        return not typed and not strays and all_match(cells[found.kinds > 0], r":.*|\.{2,3}")
    # Classes such as "under 18" and "65+" are no measurements.
    if not counts[Kind.NUMBER] and (strays or matching(cells, r".*\d.*[+a-z]|[A-Za-z].*\d").any()):
        return False
    if strays and (own or is_label(name) or axis_of(name)):
        return False
    if strays * 2 > numbers and not _is_excused(cells, found):
        return False
    if is_code(name) and (typed or found.separators.any()) and numbers == counts[Kind.NUMBER]:
        return False
    if found.separators.any() or counts[Kind.UNDETECTED] or numbers > counts[Kind.NUMBER]:
        return True
    written = cells if numbers == len(cells) else cells[found.of_kind(Kind.NUMBER)]
    # Only a cell that is longer than its value needs can be padded.
    size = np.abs(found.values[found.of_kind(Kind.NUMBER)])
    long = (size < _POWERS.take(written.str.len().to_numpy(np.int64) - 1, mode="clip")) | (
        size >= 1e15
    )
    if matching(written[long], "'?[0０][0-9０-９]+|[0-9]{16,}").any():
        return False
    # Digits that a typed source stores as text are codes, unless something shows otherwise.
    if typed and not counts[Kind.MARK]:
        return not own and not is_label(name) and written.str.len().nunique() > 1
    return True


def _decimal_mark(
    name: Hashable, column: Written, in_file: set[str], delimiter: str | None, guessed: Finding
) -> str:
    cells, found = column.cells, column.found
    unsure = found.separators >= np.int8(Separator.UNSURE_POINT)
    if not unsure.any():
        return "."
    has_comma = bool((found.separators == Separator.UNSURE_COMMA).any())
    if len(found.decimal_marks) == 1:
        return min(found.decimal_marks)
    if is_degrees(name):
        return "," if has_comma else "."
    if len(in_file) == 1:
        return min(in_file)
    # Among whole numbers in the thousands, the top code 250,000+ is no fraction.
    numbers = found.of_kind(Kind.NUMBER)
    only_in_limits = has_comma and numbers.any() and not found.separators[numbers].any()
    if only_in_limits and np.median(found.values[numbers]) >= 500:
        return "."
    if not has_comma and delimiter != ";" and "," not in in_file:
        return "."
    example = cells[unsure].iloc[0]
    if has_comma and not in_file and delimiter in (",", ";"):
        mark = "," if delimiter == ";" else "."
        reading = f"{example} was read as {found.with_decimal(mark)[unsure][0]:g}"
        guessed.add(name, unsure, [reading])
        return mark
    raise AmbiguousError(
        f"In {name!r}, {example} could have a decimal mark or a thousands separator "
        f'({rows_named(cells.index, unsure)}). Name the decimal mark: decimal="." or decimal=",".',
        "decimal",
        ".,",
    )


def _narrowed(name: Hashable, values: FloatArray, found: Scan) -> np.ndarray:
    if found.decimal_marks or not (np.abs(values) < 2**53).all():
        return values
    whole = values.astype(np.int64)
    # Half a degree west is written as -0 degrees and 30 minutes.
    keeps_sign = is_degrees(name) and np.signbit(values[whole == 0]).any()
    return values if keeps_sign or (whole != values).any() else whole


def tidy_text(cells: pd.Series) -> Any:
    """Blank the missing cells. Among two-letter codes, NA is Namibia."""
    if all_match(cells, "(?i:true|false)"):
        return matching(cells, "(?i:true)")
    if matching(cells, "[='０-９].*").any():
        cells = cells.str.replace(r"""^="(.*)"$|^'([0-9]+)$""", r"\1\2", regex=True)
        wide = matching(cells, "[０-９]+")
        cells = cells.mask(wide, cells[wide].map(plain)) if wide.any() else cells
    missing = cells.isin(_BLANK_TEXTS if all_match(cells, "[A-Z]{2}|") else [*_BLANK_TEXTS, "NA"])
    cells = cells.mask(missing) if missing.any() else cells
    usual = pd.Series([""]).dtype
    if isinstance(usual, pd.StringDtype):
        return cells.astype(usual)
    return pd.Series(cells.to_numpy(dtype=object, na_value=np.nan), cells.index)


def report_cells(written: Mapping[Hashable, Written], index: pd.Index) -> None:
    outcomes = (
        ("a missing mark", "read as missing"),
        ("text among numbers", "read as missing"),
        ("a flag beside the number", "read without the flag"),
        ("a minus after the number", "read as negative"),
    )
    findings = [Finding(index) for _ in outcomes]
    for name, column in written.items():
        found = column.found
        masks = (found.of_kind(Kind.MARK), found.of_kind(Kind.TEXT), found.flagged)
        for finding, mask in zip(findings, (*masks, column.trailing_minus), strict=True):
            if mask is not None:
                finding.add(name, mask, column.cells[mask].unique()[:4])
    for finding, (what, outcome) in zip(findings, outcomes, strict=True):
        if finding:
            notify(f"{finding.holding(what)}, {outcome}: {finding.rows}.")
