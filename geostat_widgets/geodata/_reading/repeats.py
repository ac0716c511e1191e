"""Tables with several rows for a key: periods, levels such as sex, or parts of a sum."""

import re
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...core._messages import DataError, Remedy, first_few, notify, warn
from .columns import axis_of, find_column, folded, is_label
from .dates import looks_dated
from .findings import columns_named
from .keys import spelled
from .source import AmbiguousError

REPEATED_CHOICES = {
    "sum": "Sum them",
    "mean": "Average them",
    "first": "Keep the first",
    "keep": "Keep every row, to scan for clusters",
}
IN_TABLE = "in_table"
"""Where every row is kept, the column that is false for the polygons that have none."""
_MOST_LEVELS = 30
_TIME = re.compile(
    r"\b(?:year|yr|date|time|period|month|week|quarter|season|day|jahr|année|año|ano|anno)\b|[年月日週]"
)
_TOTAL = re.compile(r"t|_t|total\b.*|all\b.*|both\b.*|insgesamt|総数|合計|計|男女計")
_PERIOD = re.compile(
    r"(?:1[89]|20)\d\d(?:[-_ ]?[MQSW]?\d\d?)?|\d\d?/\d\d?/\d\d(?:\d\d)?|\d{4}-\d\d-\d\d"
)


class RepeatedKeys(AmbiguousError):
    """Several rows have one key. Each of ``remedies`` holds options of `join` that lead on."""

    def __init__(
        self,
        text: str,
        keyword: str = "",
        choices: Sequence[object] = (),
        remedies: Sequence[Remedy] = (),
    ) -> None:
        super().__init__(text, keyword, choices)
        self.remedies = tuple(remedies)


def picked(rows: pd.DataFrame, where: Mapping[Any, Any]) -> pd.DataFrame:
    """Keep the rows that have the given value in each of the given columns."""
    total = len(rows)
    for name, level in where.items():
        cells = spelled(rows[name])
        fits = (cells == spelled(pd.Series([level], dtype=object))[0]).to_numpy(dtype=bool)
        if not fits.any() and rows[name].dtype.kind == "M":
            fits = (rows[name] == pd.to_datetime(level, errors="coerce")).to_numpy(dtype=bool)
        if not fits.any():
            raise DataError(
                f"No row has {level!r} in {name!r}. Choose from: "
                f"{first_few(cells.dropna().unique(), _MOST_LEVELS)}."
            )
        rows = rows[fits]
    if len(rows) < total:
        levels = " and ".join(f"{name!r} is {level}" for name, level in where.items())
        notify(f"Kept {len(rows):,} of the table's {total:,} rows, where {levels}.")
    return rows.reset_index(drop=True)


def lengthened(rows: pd.DataFrame, time: Any) -> tuple[pd.DataFrame, Hashable]:
    """Give the table and its time column, making one of headers such as 2019, 2020."""
    periods = [name for name in rows.columns if _PERIOD.fullmatch(str(name))]
    try:
        return rows, find_column(rows, time)
    except DataError:
        if not periods or not isinstance(time, str):
            raise
    value = "value"
    while value in rows or value == time:
        value += "_"
    others = [name for name in rows.columns if name not in periods]
    long = rows.melt(others, periods, var_name=time, value_name=value)
    if all(str(name).isdecimal() for name in periods):
        long[time] = long[time].astype(np.int64)
    notify(f"The headers of {columns_named(periods)} became {time!r}, and their cells {value!r}.")
    return long, time


def refusal(
    rows: pd.DataFrame, slots: np.ndarray, key: Hashable, time: Hashable | None, where: Mapping
) -> RepeatedKeys:
    """Name what tells the repeated rows apart. ``slots`` numbers each row's key and period."""
    twice = pd.Series(slots).duplicated(keep=False).to_numpy()
    levels = _levels(rows[twice].drop(columns=[key]), slots[twice])
    periods = [] if time is not None else [name for name in levels if _is_time(rows[name])]
    few = {name: found for name, found in levels.items() if len(found) <= _MOST_LEVELS}
    picks = [{**where, name: level} for name, found in few.items() for level in found]
    remedies = [Remedy(f"One row for each {name}", reading={"time": name}) for name in periods]
    for pick in picks:
        name, level = list(pick.items())[-1]
        remedies.append(Remedy(f"Only {name} {level}", reading={"where": pick}))
    remedies += [Remedy(text, reading={"repeated": how}) for how, text in REPEATED_CHOICES.items()]
    ways = [f"Keep a row for each period with time={periods[0]!r}."] if periods else []
    example = next((p for p in picks if list(p)[-1] not in periods), next(iter(picks), None))
    ways += [f"Pick one level with where={example!r}."] if example else []
    differ = f" They differ in {first_few(map(repr, levels))}." if levels else ""
    within = "" if time is None else f" for one {time!r}"
    text = (
        f"The table has duplicate keys in {key!r}{within}: "
        f"{first_few(spelled(rows[key][twice]).unique())}.{differ} "
        f"{' '.join([*ways, 'Add them up'])} with repeated='sum', keep them all with "
        "repeated='keep', or choose another key."
    )
    if periods:
        return RepeatedKeys(text, "time", periods, remedies)
    if picks:
        return RepeatedKeys(text, "where", picks, remedies)
    return RepeatedKeys(text, "repeated", tuple(REPEATED_CHOICES), remedies)


def _levels(rows: pd.DataFrame, slots: np.ndarray) -> dict[Hashable, list[Any]]:
    """Give the columns that classify the rows of a key, each with its values, totals first."""
    found = {}
    for name in rows.columns[:100]:
        column = rows[name]
        if column.dtype.kind == "f" and (column.dropna() % 1).any():
            continue
        codes, levels = pd.factorize(spelled(column))
        shares = pd.Series(codes).groupby(slots).nunique()
        if shares.max() < 2:
            continue
        # A count differs within a key too, but its values do not come again for every key.
        recurs = len(shares) > 1 and shares.mean() >= 0.75 * len(levels)
        if column.dtype.kind not in "iuf" or recurs or _TIME.search(folded(name)):
            values = column.dropna().unique().tolist() if column.dtype.kind in "iub" else levels
            found[name] = sorted(values, key=lambda level: not _is_total(level))
    return found


def _is_total(level: object) -> bool:
    return bool(_TOTAL.fullmatch(str(level).casefold()))


def _is_time(column: pd.Series) -> bool:
    return bool(_TIME.search(folded(column.name))) or looks_dated(column)


def combined(
    rows: pd.DataFrame, slots: np.ndarray, how: str, fixed: Sequence[Any], where: Mapping[Any, Any]
) -> pd.DataFrame:
    """Give one row for each slot, in the order of their first rows."""
    firsts = ~pd.Series(slots).duplicated().to_numpy()
    result = rows[firsts].copy()
    done = {"sum": "summed", "mean": "averaged", "first": "cut to the first of each key"}[how]
    notify(f"The table's {len(rows):,} matched rows were {done}, giving {len(result):,}.")
    if how == "first":
        return result
    twice = pd.Series(slots).duplicated(keep=False).to_numpy()
    levels = _levels(rows[twice].drop(columns=list(fixed)), slots[twice])
    dropped, alike, fractions, partial = [], [], [], []
    for name in (name for name in rows.columns if name not in fixed):
        column = rows[name]
        is_same = bool(spelled(column).groupby(slots).nunique().max() <= 1)
        is_time = name in levels and _is_time(column)
        if column.dtype.kind not in "iuf" or is_label(name) or axis_of(name) or is_time:
            dropped += [name] * (not is_same)
            continue
        groups = column.groupby(slots, sort=False)
        result[name] = (groups.sum(min_count=1) if how == "sum" else groups.mean()).array
        if how == "sum":
            alike += [name] * bool(is_same and column[twice].any())
            fractions += [name] * bool((column.dropna() % 1).any())
            partial += [name] * bool(
                ((groups.count() > 0) & (groups.count() < groups.size())).any()
            )
    if dropped:
        notify(f"Left out what differs within a key and is no amount: {columns_named(dropped)}.")
    for name, found in levels.items():
        if _is_total(found[0]):
            warn(
                f"{name!r} has the level {found[0]}, which looks like the total of the others, so "
                "they count twice. Pick that level alone.",
                Remedy(f"Only {name} {found[0]}", reading={"where": {**where, name: found[0]}}),
            )
            break
    doubts = {
        "one value in all rows of a key, as a population may have": alike,
        "fractions, as a rate has": fractions,
        "gaps": partial,
    }
    if said := [f"{why}, in {columns_named(names)}" for why, names in doubts.items() if names]:
        advice = "Pick one level, or combine the rows yourself."
        warn(f"Sums may mislead. The table has {'; '.join(said)}. {advice}")
    return result.drop(columns=dropped)
