"""Cells that hold a number but no measurement: censored values and sentinels."""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from ...core._arrays import FloatArray
from ...core._messages import DataError, Remedy, first_few, notify, warn
from .columns import is_degrees, is_label
from .findings import Finding
from .scanning import Scan
from .spelling import Kind

CENSORED_CHOICES = {
    "missing": (np.nan, "left missing"),
    "limit": (1.0, "set to the limit"),
    "half": (0.5, "set to half the limit"),
    "zero": (0.0, "set to zero"),
}
SENTINEL_CHOICES = ("missing", "keep")
_NINES = [float("9" * whole + "." + "9" * part) for whole in range(2, 10) for part in range(5)]
# The US Census Bureau gives each reason for a missing estimate nine equal digits.
_CENSUS = [-111_111_111 * digit for digit in (2, 3, 5, 6, 8)]
_OTHERS = [-999.25, -7777, -8888, -32768, -32767, -(2**31), 1 - 2**31]
_USUAL = np.array([*(-n for n in _NINES), *_CENSUS, *_OTHERS, *_NINES[5:]])
_MISLEADING_SHARE = 0.1
_HUGE = 1e20
_REMEDIES = {
    Kind.BELOW: Remedy("Use half the limit", reading={"censored": "half"}),
    Kind.ABOVE: Remedy("Use the limit", reading={"censored": "limit"}),
    Kind.UNDETECTED: Remedy("Use zero", reading={"censored": "zero"}),
}


def as_floats(column: pd.Series) -> FloatArray:
    return column.to_numpy(dtype=np.float64, na_value=np.nan)


def find_sentinels(frame: pd.DataFrame) -> dict[Hashable, tuple[float, ...]]:
    """Find the usual marks for "no data", where they lie well apart from a column's values."""
    found = {}
    for name, column in frame.items():
        if column.dtype.kind in "if" and len(column):
            marks = _sentinels_in(as_floats(column), getattr(column.dtype, "itemsize", 8) == 4)
            # Among codes, 9999 is one more code.
            marks = tuple(mark for mark in marks if mark < 0 or not is_label(name))
            if (
                marks
                and is_degrees(name)
                and (column.between(-110, -90) & ~column.isin(marks)).any()
            ):
                # On the Great Plains, -99 is a longitude.
                marks = tuple(mark for mark in marks if abs(mark) > 180)
            if marks:
                found[name] = marks
    return found


def _sentinels_in(values: FloatArray, single: bool) -> tuple[float, ...]:
    usual = np.union1d(_USUAL, _USUAL.astype(np.float32)) if single else _USUAL
    values = values[np.isfinite(values)]
    if not len(values):
        return ()
    ends = np.array([values.min(), values.max()])
    if ends[0] > -999 and not (np.isin(ends, usual) | (np.abs(ends) >= _HUGE)).any():
        return ()
    suspect = np.isin(values, usual) | (np.abs(values) >= _HUGE)
    if not suspect.any():
        return ()
    (marks, counts), rest = np.unique(values[suspect], return_counts=True), values[~suspect]
    if not len(rest):
        return tuple(marks[marks <= -999].tolist()) if len(marks) <= 3 else ()
    low, high = rest.min(), rest.max()
    gap = 0 if low >= 0 else (high - low) * np.where(marks <= -999, 0.25, 1.0)
    above = (marks > 10 * max(high, -low)) & ((marks >= 9999) | (marks > 30 * high))
    # In a wide column a mark is near, as measured by the range, but far beyond its own end.
    telling = (counts >= 3) | ((np.abs(marks) >= 999) & (marks % 1 != 0))
    below = (marks < low - gap) | ((marks < 2 * low) & (telling | (marks <= -999)))
    above |= telling & (marks > 2 * max(high, -low))
    heaped = (marks <= -999) & (counts >= 5)
    if (heaped & ~below).any():
        below |= heaped & (counts > 5 * np.unique(rest[rest != 0], return_counts=True)[1].max())
    marks = marks[((marks < 0) & below) | above]
    return tuple(marks.tolist()) if len(marks) <= 5 else ()


def settle_censored(frame: pd.DataFrame, censored: dict[Hashable, Scan], choice: str) -> None:
    """Fill the censored cells of ``frame`` as chosen."""
    if choice not in CENSORED_CHOICES:
        raise DataError(f"censored={choice!r} is unknown. Use {first_few(CENSORED_CHOICES)}.")
    share, done = CENSORED_CHOICES[choice]
    kinds = {
        Kind.BELOW: ("below a limit", done),
        Kind.ABOVE: ("above a limit", done if choice == "missing" else "set to the limit"),
        Kind.UNDETECTED: ("not detected, with no limit", done if share == 0 else "left missing"),
    }
    findings = {kind: Finding(frame.index) for kind in kinds}
    known = {}
    for name, found in censored.items():
        values = as_floats(frame[name]).copy()
        known[name] = int((found.kinds > Kind.TEXT).sum())
        for kind, finding in findings.items():
            mask = found.of_kind(kind)
            limits = found.values[mask]
            sign = "<" if kind == Kind.BELOW else ">"
            finding.add(name, mask, [f"{sign}{limit:.10g}" for limit in limits[:1]])
            if kind == Kind.ABOVE and choice != "missing":
                values[mask] = limits
            else:
                values[mask] = limits * share if share else 0
        frame[name] = values
    for kind, finding in findings.items():
        if not finding:
            continue
        what, outcome = kinds[kind]
        if kind != Kind.UNDETECTED:
            what += f" (such as {finding.examples(2)})"
        text = f"{finding.holders} {finding.count('value')} {what}, {outcome}: {finding.rows}."
        choose = f" Choose with censored=: {first_few(CENSORED_CHOICES)}."
        many = any(n >= _MISLEADING_SHARE * known[name] for name, n in finding.counts.items())
        if many and choice == "missing":
            side = "low" if kind == Kind.ABOVE else "high"
            warn(f"{text} Without them the results are too {side}.{choose}", _REMEDIES[kind])
        else:
            notify(text + choose)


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
    finding = Finding(frame.index)
    for name, marks in marked.items():
        values = as_floats(frame[name])
        mask = np.isin(values, marks)
        finding.add(name, mask, (f"{mark:.10g}" for mark in np.unique(values[mask])))
        if mask.any() and not keep:
            frame[name] = np.where(mask, np.nan, values)
    if finding:
        outcome = "kept as data" if keep else 'read as missing (sentinels="keep" keeps them)'
        notify(
            f"{finding.holders} {finding.examples(5)}, a mark for no data, in {finding.count()}, "
            f"{outcome}: {finding.rows}."
        )
    return tuple(find_sentinels(frame[list(marked | found)])) if marked or found else ()
