"""Reading every cell of a column of text, as `read_number` reads one."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...core._arrays import FloatArray
from .spelling import UNSURE, Kind, Separator, read_flagged, read_number

_TEXT = "string[pyarrow]"
_COMPASS = (r".*\d ?[NSns]", r".*\d ?[EWew]")


@dataclass(frozen=True)
class Scan:
    kinds: np.ndarray
    values: FloatArray
    separators: np.ndarray
    unit: str = ""
    flagged: np.ndarray | None = None
    """The cells whose number is followed by a flag, if any are."""

    @property
    def decimal_marks(self) -> set[str]:
        marks = {".": Separator.POINT, ",": Separator.COMMA}
        return {mark for mark, sure in marks.items() if (self.separators == np.int8(sure)).any()}

    def of_kind(self, *kinds: Kind) -> np.ndarray:
        return np.logical_or.reduce([self.kinds == np.int8(kind) for kind in kinds])

    def with_decimal(self, mark: str) -> FloatArray:
        grouping = Separator.UNSURE_COMMA if mark == "." else Separator.UNSURE_POINT
        values, grouped = self.values.copy(), self.separators == np.int8(grouping)
        values[grouped] = np.round(values[grouped] * 1000)
        return values


def as_text(column: pd.Series) -> pd.Series:
    return column.astype(_TEXT).fillna("").str.strip()


def matching(cells: pd.Series, pattern: str) -> np.ndarray:
    return cells.str.fullmatch(f"(?:{pattern})").to_numpy(dtype=bool)


def all_match(cells: pd.Series, pattern: str) -> bool:
    return bool(matching(cells.iloc[:100], pattern).all() and matching(cells, pattern).all())


def scan(cells: pd.Series) -> Scan:
    """Read the common spellings in bulk, and each distinct other one once."""
    kinds = np.full(len(cells), Kind.NUMBER, dtype=np.int8)
    values, separators = np.empty(len(cells)), np.zeros(len(cells), dtype=np.int8)
    done = _scan_digits(cells, values, separators)
    if not done.all():
        simple = ~done
        simple[~done] = matching(cells[~done], r"-?[0-9]+(?:[.,][0-9]+)?(?:[eE][+-]?[0-9]{1,2})?")
        values[simple], separators[simple] = _scan_simple(cells[simple])
        done |= simple
    if done.all():
        return Scan(kinds, values, separators)
    codes, spellings = pd.factorize(cells[~done])
    *readings, units = zip(*map(read_number, spellings.tolist()), strict=True)
    targets: list[np.ndarray] = [kinds, values, separators]
    for target, reading in zip(targets, readings, strict=True):
        target[~done] = np.array(reading)[codes]
    return Scan(kinds, values, separators, max(units))


def _scan_digits(cells: pd.Series, values: FloatArray, separators: np.ndarray) -> np.ndarray:
    """Fill in the cells that hold only digits, a point and a minus, and tell which those are.

    A look at the bytes costs a tenth of a regular expression.
    """
    import pyarrow as pa
    import pyarrow.compute as pc

    done, start = np.zeros(len(cells), dtype=bool), 0
    whole = pa.array(cells.array)
    for chunk in getattr(whole, "chunks", [whole]):
        text, rows = chunk.cast(pa.large_string()), slice(start, start + len(chunk))
        start += len(text)
        _, ends, content = text.buffers()
        if not len(text) or not content:
            continue
        ends = np.frombuffer(ends, np.int64, len(text) + 1, 8 * text.offset)
        letters = np.frombuffer(content, np.uint8)[ends[0] : ends[-1]]
        sizes = np.diff(ends)
        plain = (sizes > 0) & (sizes < 60)
        others = np.flatnonzero(letters - np.uint8(ord("-")) > ord("9") - ord("-"))
        plain[np.searchsorted(ends, others + ends[0], "right") - 1] = False
        try:
            kept = text if plain.all() else text.filter(pa.array(plain))
            numbers = kept.cast(pa.float64()).to_numpy()
        except pa.ArrowInvalid:
            continue
        rest = slice(None) if plain.all() else plain
        points = np.count_nonzero(letters == ord("."))
        if points == 0 or (points == len(text) and plain.all()):
            marks = np.full(len(numbers), points > 0, dtype=np.int8)
        else:
            marks = (pc.find_substring(text, ".").to_numpy()[rest] >= 0).astype(np.int8)
        if points:
            marks[_may_be_grouped(letters, (ends - ends[0])[1:][rest], sizes[rest])] = (
                Separator.UNSURE_POINT
            )
        done[rows], values[rows][rest], separators[rows][rest] = plain, numbers, marks
    return done


def _may_be_grouped(letters: np.ndarray, ends: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """Find the numbers such as 1.234 and -123.456, whose point could separate thousands."""
    three = np.flatnonzero((sizes >= 5) & (sizes <= 8))
    three = three[letters[ends[three] - 4] == ord(".")]
    starts = ends[three] - sizes[three]
    negative = letters[starts] == ord("-")
    return three[(sizes[three] - negative <= 7) & (letters[starts + negative] > ord("0"))]


def _scan_simple(cells: pd.Series) -> tuple[FloatArray, np.ndarray]:
    point, comma = (cells.str.contains(mark, regex=False).to_numpy(dtype=bool) for mark in ".,")
    marks = point * Separator.POINT + comma * Separator.COMMA
    if marks.any():
        marks += 2 * matching(cells, UNSURE)
    cells = cells.str.replace(",", ".", regex=False) if comma.any() else cells
    return cells.astype("float64[pyarrow]").to_numpy(dtype=np.float64), marks


def with_flags(cells: pd.Series, found: Scan) -> Scan:
    """Read the cells such as ``6.3 e``, which `scan` leaves as text."""
    worded = found.of_kind(Kind.TEXT)
    if not worded.any() or any(all_match(cells[cells != ""], axis) for axis in _COMPASS):
        return found
    codes, spellings = pd.factorize(cells[worded])
    *readings, _ = zip(*map(read_flagged, spellings.tolist()), strict=True)
    targets: list[np.ndarray] = [found.kinds.copy(), found.values.copy(), found.separators.copy()]
    for target, reading in zip(targets, readings, strict=True):
        target[worded] = np.array(reading)[codes]
    kinds, values, separators = targets
    return Scan(kinds, values, separators, found.unit, worded & (kinds == Kind.NUMBER))


def with_bottom_code(cells: pd.Series, found: Scan) -> tuple[Scan, np.ndarray]:
    """Tell the bottom code ``2,500-`` from a ledger's minus, and give the cells of the latter."""
    trailing = found.of_kind(Kind.NUMBER) & (found.values < 0)
    if trailing.any():
        trailing &= cells.str.endswith("-").to_numpy(dtype=bool)
    if not trailing.any():
        return found, trailing
    values = found.with_decimal(min(found.decimal_marks or "."))
    limits, rest = np.unique(-values[trailing]), values[found.of_kind(Kind.NUMBER) & ~trailing]
    # A bottom code is one number, and the least of its column.
    is_round = re.fullmatch(r"\D*[\d,. ]*[05]-|\D*\d-", cells[trailing].iloc[0])
    if len(limits) > 1 or not is_round or (rest < limits[0]).any():
        return found, trailing
    kinds = np.where(trailing, np.int8(Kind.BELOW), found.kinds)
    values = np.where(trailing, -found.values, found.values)
    return replace(found, kinds=kinds, values=values), np.zeros_like(trailing)
