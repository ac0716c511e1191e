"""Matching the keys of two tables, however each spells them."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from itertools import takewhile
from typing import Any

import numpy as np
import pandas as pd

from ...core._messages import DataError, counted, first_few, notify
from .columns import folded

_MOST_COMPARED = 10_000
_CENSUS_PREFIX = re.compile(r"\d{3}[0-9a-z]{2,4}us(?=\w)")
_PREFIX = re.compile(r".*[-_:/ .](?=\w)|\D+(?=\d)")


def spelled(keys: pd.Series) -> pd.Series:
    """Give each key as text, and None for a blank."""
    codes, distinct = pd.factorize(keys)
    texts = np.array([*(_exact(key) or None for key in distinct), None], dtype=object)
    return pd.Series(texts[codes], dtype=object)


def _exact(key: Any) -> str:
    return str(int(key) if isinstance(key, float) and key.is_integer() else key).strip()


def _loose(key: str) -> str:
    text = " ".join(unicodedata.normalize("NFKC", key).casefold().split())
    digits = re.fullmatch(r"(\d+|\d{1,3}(?:,\d{3})+)(?:\.0+)?", text)
    return (digits[1].replace(",", "").lstrip("0") or "0") if digits else text


def _without_census_prefix(key: str) -> str:
    return _loose(_CENSUS_PREFIX.sub("", _loose(key), count=1))


def _without_shared_prefix(keys: Iterable[str]) -> Callable[[str], str]:
    """Give what takes off a prefix such as ``FIPS:`` or ``DE``, which most of the keys have."""
    texts = sorted(map(_loose, keys))
    # Sorting sends a total or an "unknown" to either end.
    edge = (len(texts) + 5) // 10
    ends = zip(texts[edge], texts[-1 - edge], strict=False) if len(texts) > 1 else ()
    shared = "".join(a for a, _ in takewhile(lambda pair: pair[0] == pair[1], ends))
    found = _PREFIX.match(f"{shared}0")
    prefix = found[0] if found else ""
    return lambda key: _loose(_loose(key).removeprefix(prefix))


def match_keys(left: pd.Series, right: pd.Series) -> np.ndarray:
    """Give each of the distinct ``left`` keys its place among the distinct ``right``, or -1."""
    positions = _positions(left, right)

    def attempt(spell_left: Callable[[str], str], spell_right: Callable[[str], str]) -> np.ndarray:
        spare = ~np.isin(np.arange(len(right)), positions)
        return _positions(
            left.where(positions < 0).map(spell_left, na_action="ignore"),
            right.where(spare).map(spell_right, na_action="ignore"),
        )

    loosely = attempt(_loose, _loose)
    positions = np.maximum(positions, loosely)
    bare = attempt(_without_census_prefix, _without_census_prefix)
    if (positions < 0).all() and (bare < 0).all():
        # Only one side loses its prefix: A1 is not B1.
        bare = max(
            attempt(_without_shared_prefix(left.dropna()), _loose),
            attempt(_loose, _without_shared_prefix(right.dropna())),
            key=lambda found: int((found >= 0).sum()),
        )
        if 2 * (bare >= 0).sum() < min(left.count(), right.count()):
            bare[:] = -1
    positions = np.maximum(positions, bare)
    if (positions < 0).all():
        raise DataError(
            f"No key matches: the polygons have {first_few(left, 3)} and the table has "
            f"{first_few(right, 3)}. Choose columns that hold the same codes."
        )
    for found, how in (
        (loosely, "when leading zeros, case and character width are ignored"),
        (bare, "without a prefix"),
    ):
        if (found >= 0).any():
            pairs = (f"{left[k]} = {right[found[k]]}" for k in np.flatnonzero(found >= 0))
            count = counted(int((found >= 0).sum()), "key")
            notify(f"{count} matched only {how}: {first_few(pairs, 3)}.")
    return positions


def _positions(left: pd.Series, right: pd.Series) -> np.ndarray:
    """Match the keys that occur once on each side."""
    left, right = (keys.where(~keys.duplicated(keep=False)) for keys in (left, right))
    rows = {key: row for row, key in right.dropna().items()}
    return np.array([rows.get(key, -1) for key in left], dtype=np.int64)


def propose_keys(
    areas: pd.DataFrame, rows: pd.DataFrame, key: Any = None, table_key: Any = None
) -> tuple[Any, Any]:
    """Find the two columns that share most codes, keeping any that is given. None if none do."""
    best, most = (key, table_key), 0.0
    theirs = _candidates(rows, table_key)
    for name, (codes, bare, counts_rows) in _candidates(areas, key).items():
        for other, (other_codes, other_bare, other_counts_rows) in theirs.items():
            prefixed = max(len(codes & other_bare), len(bare & other_codes))
            shared = max(len(codes & other_codes), 0.5 * prefixed)
            share = shared / min(len(areas), len(rows), _MOST_COMPARED)
            # Any two tables share their row numbers.
            score = share * (0.3 if counts_rows or other_counts_rows else 1)
            score *= 1.1 if folded(name) == folded(other) else 1
            if share >= 0.2 and score > most:
                best, most = (name, other), score
    return best


def _candidates(table: pd.DataFrame, given: Any) -> dict[Any, tuple[set[str], set[str], bool]]:
    """Give each possible key's codes, those without a prefix, and whether they count the rows."""
    found = {}
    for name in table.columns[:50] if given is None else [given]:
        cells = table[name].dropna()
        if cells.dtype.name == "geometry" or (cells.dtype.kind == "f" and (cells % 1).any()):
            continue
        is_number = cells.dtype.kind in "iuf"
        counts_rows = is_number and bool((cells.diff().iloc[1:] == 1).all())
        # A long table repeats its keys, and its first rows may hold few of them.
        texts = list(dict.fromkeys(map(_exact, cells.iloc[: 20 * _MOST_COMPARED].tolist())))
        codes = set(map(_without_census_prefix, texts[:_MOST_COMPARED]))
        bare = set() if is_number else set(map(_without_shared_prefix(codes), codes))
        found[name] = codes, bare, counts_rows
    return found
