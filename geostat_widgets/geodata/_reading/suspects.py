"""Cells that hold a number but no measurement: censored values and sentinels."""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from ...core._arrays import FloatArray
from ...core._messages import DataError, counted, first_few, notify
from .columns import is_label
from .numeric import Scan, rows_named
from .spelling import Kind

CENSORED_CHOICES = {
    "missing": (np.nan, "left missing"),
    "limit": (1.0, "set to the limit"),
    "half": (0.5, "set to half the limit"),
    "zero": (0.0, "set to zero"),
}
SENTINEL_CHOICES = ("missing", "keep")
_NINES = [float("9" * whole + "." + "9" * part) for whole in range(2, 10) for part in range(5)]
_USUAL = np.array([*(-n for n in _NINES), -999.25, -32768, -32767, *_NINES[5:]])
_HUGE = 1e20


def as_floats(column: pd.Series) -> FloatArray:
    return column.to_numpy(dtype=np.float64, na_value=np.nan)


def find_sentinels(frame: pd.DataFrame) -> dict[Hashable, tuple[float, ...]]:
    """Find the usual marks for "no data", where they lie well apart from a column's values."""
    found = {}
    for name, column in frame.items():
        if column.dtype.kind in "if" and len(column):
            marks = _sentinels_in(as_floats(column), column.dtype.itemsize == 4)
            # Among codes, 9999 is one more code.
            marks = tuple(mark for mark in marks if mark < 0 or not is_label(name))
            if marks:
                found[name] = marks
    return found


def _sentinels_in(values: FloatArray, single: bool) -> tuple[float, ...]:
    usual = np.union1d(_USUAL, _USUAL.astype(np.float32)) if single else _USUAL
    values = values[np.isfinite(values)]
    if not len(values):
        return ()
    ends = np.array([values.min(), values.max()])
    if not (np.isin(ends, usual) | (np.abs(ends) >= _HUGE)).any():
        return ()
    suspect = np.isin(values, usual) | (np.abs(values) >= _HUGE)
    marks, rest = np.unique(values[suspect]), values[~suspect]
    if not len(rest):
        return tuple(marks[marks <= -999].tolist()) if len(marks) <= 3 else ()
    low, high = rest.min(), rest.max()
    gap = 0 if low >= 0 else (high - low) * np.where(marks <= -999, 0.25, 1.0)
    above = (marks > 10 * max(high, -low)) & ((marks >= 9999) | (marks > 30 * high))
    marks = marks[((marks < 0) & (marks < low - gap)) | above]
    return tuple(marks.tolist()) if len(marks) <= 5 else ()


def settle_censored(frame: pd.DataFrame, censored: dict[Hashable, Scan], choice: str) -> None:
    """Fill the censored cells of ``frame`` as chosen."""
    if choice not in CENSORED_CHOICES:
        raise DataError(f"censored={choice!r} is unknown. Use {first_few(CENSORED_CHOICES)}.")
    share, done = CENSORED_CHOICES[choice]
    for name, found in censored.items():
        values = as_floats(frame[name]).copy()
        filled = {
            Kind.BELOW: ("below a limit", found.values * share, done),
            Kind.ABOVE: ("above a limit", found.values, CENSORED_CHOICES["limit"][1]),
            Kind.UNDETECTED: ("not detected, with no limit", found.values, "left missing"),
        }
        for kind, (what, fill, outcome) in filled.items():
            mask = found.kinds == kind
            if not mask.any():
                continue
            values[mask] = fill[mask]
            if choice == "missing" or (choice == "zero" and kind != Kind.ABOVE):
                values[mask], outcome = share, done
            if kind != Kind.UNDETECTED:
                what += f" (such as {'<' if kind == Kind.BELOW else '>'}{found.values[mask][0]:g})"
            notify(
                f"{name!r} has {counted(int(mask.sum()), 'value')} {what}, {outcome}: "
                f"{rows_named(frame.index, mask)}. Choose with censored=: "
                f"{first_few(CENSORED_CHOICES)}."
            )
        frame[name] = values


def settle_sentinels(
    frame: pd.DataFrame, found: dict[Hashable, tuple[float, ...]], choice: str | Sequence[float]
) -> tuple[Hashable, ...]:
    """Blank or keep the sentinels of ``frame``, and name the columns that still hold some."""
    keep, marked = isinstance(choice, str) and choice == "keep", found
    if isinstance(choice, str) and choice not in SENTINEL_CHOICES:
        raise DataError(f"sentinels={choice!r} is unknown. Use missing, keep or a list of numbers.")
    if not isinstance(choice, str):
        numeric = (name for name, column in frame.items() if column.dtype.kind in "iuf")
        marked = dict.fromkeys(numeric, tuple(np.ravel(choice).tolist()))
    for name, marks in marked.items():
        values = as_floats(frame[name])
        mask = np.isin(values, marks)
        if not mask.any():
            continue
        shown = first_few(f"{mark:.10g}" for mark in np.unique(values[mask]))
        outcome = "kept as data" if keep else 'read as missing (sentinels="keep" keeps them)'
        notify(
            f"{name!r} has {shown}, a mark for no data, in {counted(int(mask.sum()), 'cell')}, "
            f"{outcome}: {rows_named(frame.index, mask)}."
        )
        if not keep:
            frame[name] = np.where(mask, np.nan, values)
    return tuple(find_sentinels(frame[list(marked | found)])) if marked or found else ()
