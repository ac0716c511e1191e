"""Searching and sorting the rows of a table. What is slow is done once, when first needed."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cached_property

import numpy as np
import pandas as pd

from ..core._arrays import FloatArray, IntArray
from ._naming import RowNames
from ._tables import as_labels, column_of, labels_in

_ACCENTS = re.compile("[\u0300-\u036f]")
_DIGITS = re.compile("([0-9]+)")
_BETWEEN, _END = "\x1f", "\x1e"


def _folded(texts: Iterable[str]) -> list[str]:
    """Drop the differences of case, accent and width, which nobody types in a search.

    >>> _folded(["Évry", "Ｓ-１", "ｶﾞ"])
    ['evry', 's-1', 'ガ']
    """
    whole = _END.join(text.replace(_END, " ") for text in texts)
    if whole.isascii():
        return whole.lower().split(_END)
    whole = unicodedata.normalize("NFKC", whole).casefold()
    # Letter by letter, as taking all of a long Japanese text apart is slow.
    parts = {letter: unicodedata.normalize("NFD", letter) for letter in set(whole)}
    plain = {ord(k): _ACCENTS.sub("", own) for k, own in parts.items() if _ACCENTS.search(own)}
    return (whole.translate(plain) if plain else whole).split(_END)


def ranks(cells: pd.Series) -> FloatArray:
    """Give numbers that sort as people sort the cells, and NaN for gaps.

    >>> ranks(pd.Series(["S-10", "s-9", None, "Ash"])).tolist()
    [3.0, 2.0, nan, 1.0]
    """
    kind = cells.dtype
    if kind.kind in "bf":
        return cells.to_numpy(np.float64, na_value=np.nan)
    if kind.kind in "iumM" or (isinstance(kind, pd.CategoricalDtype) and kind.ordered):
        codes = pd.factorize(cells, sort=True)[0]
        return np.where(codes < 0, np.nan, codes)
    if pd.api.types.infer_dtype(cells) in ("integer", "floating", "mixed-integer-float", "decimal"):
        return cells.to_numpy(np.float64, na_value=np.nan)
    codes, texts = pd.factorize(np.array(as_labels(cells), dtype=object))
    parts = _DIGITS.split(_END.join(_folded(texts.tolist())))
    parts[1::2] = [digits.zfill(20) for digits in parts[1::2]]
    keys = "".join(parts).split(_END)
    places = np.argsort(sorted(range(len(keys)), key=keys.__getitem__))
    return np.where(cells.isna(), np.nan, places[codes])


class Finder:
    """Finds rows by any part of their name or their code."""

    def __init__(self, names: RowNames) -> None:
        self._names = names

    @cached_property
    def _texts(self) -> list[str]:
        names, table = self._names, pd.DataFrame(self._names.table)
        # A name such as "well 7" or "Ota (row 5)" is also found by the cell that it was made of.
        own = [
            np.where(column_of(table, name).isna(), "", labels_in(table, name))[names.rows].tolist()
            for name in names.columns
        ]
        cells = map(_BETWEEN.join, map(dict.fromkeys, zip(names, *own, strict=True)))
        return [f"{_BETWEEN}{text}{_BETWEEN}" for text in _folded(cells)]

    def find(self, search: str) -> IntArray:
        """Give the rows that hold the text, first those whose whole name or code it is.

        >>> Finder(RowNames.of(pd.DataFrame({"id": ["S-10", "T-1", "S-1"]}), "id")).find("s-1")
        array([2, 0])
        """
        (part,), texts = _folded([search.strip()]), self._texts
        rows = [row for row, text in enumerate(texts) if part in text]
        whole = f"{_BETWEEN}{part}{_BETWEEN}"
        return np.array(sorted(rows, key=lambda row: whole not in texts[row]), dtype=np.int64)
