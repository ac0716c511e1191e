"""Text files whose columns are known by their order. A fault is named by its lines."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import zip_longest
from typing import Self

import numpy as np
import pandas as pd

from ...core._arrays import BoolArray, FloatArray
from ...core._messages import DataError, counted, first_few
from .._reading import check_shape


@dataclass(frozen=True, eq=False)
class Records:
    file: str
    cells: pd.DataFrame
    """Text, with the line numbers as index and None beyond the end of a line."""

    @classmethod
    def of(cls, file: str, lines: Iterable[tuple[int, list[str]]]) -> Self:
        """Take numbered lines of words, and leave out the blank ones."""
        filled = {number: words for number, words in lines if any(words)}
        if not filled:
            raise DataError(f"{file} is empty. Choose another file.")
        check_shape(len(filled), max(map(len, filled.values())))
        columns = dict(enumerate(zip_longest(*filled.values())))
        return cls(file, pd.DataFrame(columns, list(filled), dtype=object))

    @classmethod
    def split(cls, file: str, text: str) -> Self:
        return cls.of(file, ((number, line.split()) for number, line in numbered(text)))

    def __len__(self) -> int:
        return len(self.cells)

    @property
    def width(self) -> int:
        return self.cells.shape[1]

    def only(self, kept: BoolArray) -> Self:
        return type(self)(self.file, self.cells[kept])

    def lines(self, which: BoolArray, column: int | None = None) -> str:
        """Name some lines, each with its word in a column."""
        numbers = self.cells.index[which]
        shown: Iterable[object] = numbers[:6]
        if column is not None:
            shown = (f"{n}: {str(self.cells.at[n, column])[:40]!r}" for n in numbers[:6])
        return f"{counted(len(numbers), 'line')} of {self.file} ({first_few(shown)})"

    def refuse(self, which: BoolArray, fault: str, remedy: str, column: int | None = None) -> None:
        if which.any():
            raise DataError(f"{fault} in {self.lines(which, column)}. {remedy}")

    def words(self, column: int, noun: str) -> pd.Series:
        words = self.cells.reindex(columns=[column])[column]
        absent = (words.isna() | (words == "")).to_numpy()
        remedy = f"It belongs in column {column + 1}, with blanks between the columns."
        self.refuse(absent, f"The {noun} is missing", remedy)
        return words

    def numbers(self, column: int, noun: str) -> FloatArray:
        numbers = pd.to_numeric(self.words(column, noun), errors="coerce").to_numpy(float)
        wrong = ~np.isfinite(numbers)
        is_header = wrong[:1].all() and wrong.sum() == 1
        remedy = "Remove the header." if is_header else "Write it as in 1234.5."
        self.refuse(wrong, f"The {noun} is not a number", remedy, column)
        return numbers

    def amounts(self, column: int, noun: str) -> FloatArray:
        amounts = self.numbers(column, noun)
        self.refuse(amounts < 0, f"The {noun} is negative", "Correct it.", column)
        return amounts

    def counts(self, column: int, noun: str) -> FloatArray:
        counts = self.amounts(column, noun)
        wrong = (counts % 1 > 0) | (counts >= 2**31)
        self.refuse(wrong, f"The {noun} is not a count", "Write a whole number.", column)
        return counts


def numbered(text: str) -> Iterable[tuple[int, str]]:
    check_shape(text.count("\n"))
    return enumerate(text.split("\n"), start=1)
