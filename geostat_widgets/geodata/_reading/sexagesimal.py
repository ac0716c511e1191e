"""Angles whose degrees, minutes, seconds and hemisphere have a column each."""

import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...core._arrays import FloatArray
from ...core._messages import counted, first_few, notify
from .columns import axis_of, folded
from .findings import rows_named
from .scanning import as_text, scan
from .spelling import Kind, plain

_AXIS_WORDS = {
    "longitude": "longitude|longitud|long|lon|lng|länge|laenge|経度|東経|经度|經度|경도",
    "latitude": "latitude|latitud|lat|breite|緯度|北緯|纬度|위도",
}
_PARTS = {
    "minutes": r"(?:dec(?:imal)? ?)?(?:m|mm|mn|mins?|minut(?:es?|en|os?|i)|分|분)(?: ?dec\w*)?",
    "seconds": r"(?:dec(?:imal)? ?)?(?:s|ss|sec|secs|seg|sek|second(?:e?s|i)?|sekunden?|segundos?"
    r"|秒|초)",
}
_DEGREES = r"degrees?|degs?|grados?|graus?|grad|度|도|(?<![a-z])(?:dd?|gr?)(?![a-z])"
_SIGNS = {"'": " min ", "′": " min ", "’": " min ", '"': " sec ", "″": " sec ", "”": " sec "}
_SUFFIX = r" ?(?:[°º'′’\"″”度分秒]+|(?i:deg|min|sec)[a-z.]*)$"
_HEMISPHERE = re.compile(r"hem\w*|dir\w*|[ns] ?[ns]|[ew] ?[ew]|h|c|ref|card\w*|sign|ind\w*")
_LETTERS = {
    "longitude": {"e": 1, "east": 1, "東経": 1, "東": 1, "w": -1, "west": -1, "西経": -1, "西": -1},
    "latitude": {
        "n": 1,
        "north": 1,
        "北緯": 1,
        "北": 1,
        "s": -1,
        "south": -1,
        "南緯": -1,
        "南": -1,
    },
}


@dataclass(frozen=True)
class Parts:
    """The columns that make up one angle."""

    axis: str
    degrees: Hashable
    minutes: Hashable | None = None
    seconds: Hashable | None = None
    hemisphere: Hashable | None = None

    @property
    def others(self) -> tuple[Hashable, ...]:
        return tuple(n for n in (self.minutes, self.seconds, self.hemisphere) if n is not None)


def is_fraction(name: Hashable) -> bool:
    """Tell whether a name such as ``lat_min`` stands for less than an axis."""
    rests = (_rest(name, axis) for axis in _AXIS_WORDS)
    return any(re.fullmatch(words, rest) for rest in rests for words in _PARTS.values())


def find_parts(
    frame: pd.DataFrame, units: Mapping[Any, str], x: Hashable, y: Hashable
) -> tuple[Parts, ...]:
    """Give the parts of x and of y, or nothing if each is whole in its column."""
    axes = [(axis_of(name) or ("",))[0] for name in (x, y)]
    if set(axes) != set(_AXIS_WORDS):
        return ()
    found = [_fractions(frame, units, name, axis) for name, axis in zip((x, y), axes, strict=True)]
    if any(parts.minutes is None for parts in found):
        found = [Parts(parts.axis, parts.degrees) for parts in found]
    sides = [_hemisphere(frame, parts) for parts in found]
    # One column of N and S may be a slope's aspect. It counts if named so, or if E and W match it.
    both = all(side is not None for side, _ in sides)
    found = [
        Parts(p.axis, p.degrees, p.minutes, p.seconds, side if named or both else None)
        for p, (side, named) in zip(found, sides, strict=True)
    ]
    return tuple(found) if any(parts.others for parts in found) else ()


def _words(name: object) -> str:
    text = str(name).replace("''", '"')
    return folded("".join(_SIGNS.get(letter, letter) for letter in text))


def _rest(name: object, axis: str) -> str:
    return " ".join(re.sub(_AXIS_WORDS[axis], " ", _words(name), count=1).split())


def _fractions(
    frame: pd.DataFrame, units: Mapping[Any, str], degrees: Hashable, axis: str
) -> Parts:
    values = _numbers(frame[degrees])
    known = values[np.isfinite(values)]
    if not len(known) or (known != np.trunc(known)).any():
        return Parts(axis, degrees)
    names = list(frame.columns)
    stem = set(re.sub(_DEGREES, " ", _rest(degrees, axis)).split())
    own = {
        name: " ".join(word for word in _rest(name, axis).split() if word not in stem)
        for name in names
        if name != degrees and re.search(_AXIS_WORDS[axis], _words(name))
    }
    if "max" in own.values():
        return Parts(axis, degrees)
    found = [degrees]
    for words in _PARTS.values():
        fitting = [name for name, rest in own.items() if re.fullmatch(words, rest)]
        for name in names[names.index(found[-1]) + 1 :][:1]:
            # A repeated header is numbered, and a merged one leaves the word to the row below.
            spellings = (re.sub(r" ?\d+$", "", _words(name)), _words(units.get(name, "")))
            fitting += [name] * any(re.fullmatch(words, text) for text in spellings)
        fitting = [name for name in fitting if _is_sixtieths(_numbers(frame[name]))]
        if not fitting:
            break
        found.append(fitting[0])
    return Parts(axis, *found)


def _is_sixtieths(values: FloatArray) -> bool:
    known = values[np.isfinite(values)]
    return bool(len(known) and (np.abs(known) <= 60).mean() > 0.75)


def _numbers(column: pd.Series) -> FloatArray:
    if column.dtype.kind in "iuf":
        return column.to_numpy(dtype=np.float64, na_value=np.nan)
    found = scan(as_text(column).str.replace(_SUFFIX, "", regex=True))
    return np.where(found.of_kind(Kind.NUMBER), found.values, np.nan)


def _hemisphere(frame: pd.DataFrame, parts: Parts) -> tuple[Hashable | None, bool]:
    """Give the column of compass letters, and whether its name says that it is one."""
    names = list(frame.columns)
    places = [names.index(name) for name in (parts.degrees, *parts.others)]
    beside = names[max(places) + 1 :][:1] + names[: min(places)][-1:]
    named = [
        name
        for name in names
        if re.fullmatch(r"hemi?s?(?:phere)?|n ?s|e ?w", _words(name))
        or (
            re.search(_AXIS_WORDS[parts.axis], _words(name))
            and _HEMISPHERE.fullmatch(_rest(name, parts.axis))
        )
    ]
    for name in named + beside:
        column = frame[name]
        if column.dtype.kind == "O" and column.dtype.name != "geometry":
            letters = {plain(cell) for cell in as_text(column).unique()[:20]} - {""}
            if letters and letters <= _LETTERS[parts.axis].keys():
                return name, name in named
    return None, False


def combine(
    frame: pd.DataFrame, parts: Sequence[Parts], degrees: Sequence[FloatArray]
) -> list[FloatArray]:
    """Give each axis in decimal degrees. A minus on any part holds for the whole angle."""
    angles, wrong, lacking = [], np.zeros(len(frame), bool), np.zeros(len(frame), bool)
    for axis, whole in zip(parts, degrees, strict=True):
        seconds, negative = np.abs(whole) * 3600, np.signbit(whole)
        for name, size in ((axis.minutes, 60), (axis.seconds, 1)):
            if name is not None:
                values = _numbers(frame[name])
                lacking |= np.isnan(values) & np.isfinite(whole)
                wrong |= np.abs(values) > 60
                negative |= values < 0
                seconds += np.where(np.abs(values) > 60, np.nan, np.nan_to_num(abs(values))) * size
        if axis.hemisphere is not None:
            sides = as_text(frame[axis.hemisphere]).map(plain).map(_LETTERS[axis.axis])
            negative |= sides.to_numpy(dtype=np.float64, na_value=np.nan) < 0
        size_of = np.abs(whole) if axis.minutes is None else seconds / 3600
        angles.append(np.where(negative, -size_of, size_of))
    x, y = (first_few(map(repr, (axis.degrees, *axis.others))) for axis in parts)
    notify(f"Each angle was put together from several columns: x from {x}, and y from {y}.")
    for mask, what in (
        (wrong, "minutes or seconds over 60"),
        (lacking, "no minutes or no seconds, which count as zero"),
    ):
        if mask.any():
            rows = counted(int(mask.sum()), "row has", "rows have")
            notify(f"{rows} {what}: {rows_named(frame.index, mask)}.")
    return angles
