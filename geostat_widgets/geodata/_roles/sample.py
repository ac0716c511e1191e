"""A bounded sample of a column's values, the same at every call."""

import numpy as np
import pandas as pd

from ...core._arrays import FloatArray, IntArray

_GOLDEN = (5**0.5 - 1) / 2


def some_rows(length: int, most: int) -> IntArray:
    """Spread rows over a table. A fixed step could meet the same year or station every time."""
    if length <= most:
        return np.arange(length)
    return np.unique((np.arange(most) * _GOLDEN % 1 * length).astype(np.int64))


def _correlation(first: FloatArray, second: FloatArray) -> float:
    return float(np.asarray(np.corrcoef(first, second))[0, 1])


class Sample:
    """``aligned`` has a number or NaN for each sampled row; ``numbers`` and ``texts`` no gaps."""

    def __init__(self, column: pd.Series, rows: IntArray) -> None:
        self.numeric = column.dtype.kind in "iuf"
        self.dated = column.dtype.kind == "M" or isinstance(column.dtype, pd.PeriodDtype)
        self._take(column, rows)
        self.aligned: FloatArray = self._floats
        if self.distinct < 2 and len(rows) < len(column):
            # A rare disease or a sparse assay can slip between the sampled rows.
            known = np.flatnonzero(column.notna())
            if self.numeric and self.distinct:
                odd = known[column.array[known] != self.low]
                known = np.union1d(rows, odd[some_rows(len(odd), 20)])
            self._take(column, known[some_rows(len(known), len(rows) + 20)])

    def _take(self, column: pd.Series, rows: IntArray) -> None:
        cells = column.array if len(rows) == len(column) else column.array[rows]
        self.texts: list[str] = []
        if self.numeric:
            self._floats = cells.to_numpy(dtype=np.float64, na_value=np.nan)
        else:
            self._floats = np.full(len(rows), np.nan)
            cells = cells[~pd.isna(cells)]
            plain = cells.asi8 if self.dated else np.asarray(cells, dtype=object)
            self.texts = [text for cell in plain.tolist() if (text := str(cell).strip())]
        known = np.isfinite(self._floats)
        self._rows, self.numbers = rows[known], self._floats[known]
        levels = np.unique(self.numbers)
        self.size = len(self.numbers) + len(self.texts)
        self.distinct = len(levels) + len(set(self.texts))
        self.low, self.high = map(float, levels[[0, -1]]) if len(levels) else (np.nan, np.nan)
        self.whole = bool(len(levels) and (levels == np.rint(levels)).all())

    @property
    def unique(self) -> bool:
        return self.distinct == self.size

    @property
    def countable(self) -> bool:
        return self.whole and self.low >= 0

    @property
    def counts_rows(self) -> bool:
        steps = np.diff(self.numbers) == np.diff(self._rows)
        return self.size > 4 and self.whole and bool(steps.all())

    def beside(self, other: "Sample") -> FloatArray:
        """Give both columns' numbers, as two rows, where both have one."""
        pair = np.array([self.aligned, other.aligned])
        return pair[:, np.isfinite(pair).all(axis=0)]

    def adds_up_to(self, other: "Sample", factor: float) -> bool:
        own, theirs = self.beside(other).sum(axis=1)
        return bool(0 < theirs / factor <= own <= theirs * factor)

    def follows(self, other: "Sample") -> bool:
        pair = self.beside(other)
        return bool(pair.size > 8 and np.ptp(pair, axis=1).all() and _correlation(*pair) > 0.5)

    def within(self, low: float, high: float) -> bool:
        return low <= self.low and self.high <= high
