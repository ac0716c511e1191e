"""Dates in their usual spellings."""

import datetime
import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from ...core._messages import DataError, counted, first_few, notify
from .numeric import rows_named
from .source import AmbiguousError
from .spelling import BLANKS, plain

_MONTHS = (
    "january januar janvier enero",
    "february februar février febrero",
    "march märz mrz mars marzo",
    "april avril abril",
    "may mai mayo",
    "june juni juin junio",
    "july juli juillet julio",
    "august août agosto",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember décembre diciembre",
)
_ERAS = {"明治": 1867, "大正": 1911, "昭和": 1925, "平成": 1988, "令和": 2018}
_ERAS |= {"s": 1925, "h": 1988, "r": 2018}
_ERA = re.compile(rf"^({'|'.join(_ERAS)}) ?(\d\d?|元)(?=[年./-])")
_CLOCK = re.compile(
    r"[t ,]*(?<![\d:])(\d\d?)[:時](\d\d)?分?(?::?(\d\d(?:[.,]\d+)?)秒?)? ?(?:([ap])\.?m\.?)? ?"
    r"(z|utc|gmt|[+-]\d\d:?(?:\d\d)?)?$"
)
_FILLER = re.compile(
    r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|\(.\)|(?<=\d)(?:st|nd|rd|th)|\b(?:of|de)\b|[年月日]度?"
)
_SEASON = re.compile(r"(\d{4}) ?[-–/] ?(\d\d|\d{4})")
_OFFSET = r"(Z|[+-]\d\d(?::?\d\d)?)"
_STORED = re.compile(rf"\d{{4}}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?{_OFFSET}?)?")
_EXCEL_EPOCH = datetime.datetime(1899, 12, 30)


class AmbiguousDates(AmbiguousError):
    """Day and month could be either way round."""


def parse_dates(series: pd.Series, day_first: bool | None = None) -> pd.Series:
    """Read a column as dates. A year or a month stands for its first day.

    A time keeps its local date and hour, whatever its offset from UTC.
    Cells that are no dates become NaT, with a notice. Where no cell shows whether the day or the
    month comes first, `AmbiguousDates` asks for ``day_first``.

    >>> parse_dates(pd.Series(["31/01/2005", "2005年2月1日", "Mar 2005"])).dt.month.tolist()
    [1, 2, 3]
    """
    if isinstance(series.dtype, pd.PeriodDtype):
        return series.dt.to_timestamp()
    if series.dtype.kind == "M":
        return series.dt.tz_localize(None) if series.dt.tz else series.copy()
    codes, distinct = pd.factorize(series)
    texts = [_text(cell) for cell in distinct]
    if seasons := _seasons(texts):
        texts = [seasons.get(text, text) for text in texts]
        season, year = next(iter(seasons.items()))
        notify(f"Seasons in {series.name!r} were read as their first year: {season} as {year}.")
    by_day = [_read(text, True) for text in texts]
    by_month = [
        _read(text, False) if text[:4] != str(d)[:4] else d
        for text, d in zip(texts, by_day, strict=True)
    ]
    if day_first is None:
        day_first = _day_comes_first(texts, by_day, by_month, series.name)
    dates = by_day if day_first else by_month
    unread = [d is None and text not in BLANKS for d, text in zip(dates, texts, strict=True)]
    shown = first_few((repr(text) for text, bad in zip(texts, unread, strict=True) if bad), 3)
    if not any(dates):
        raise DataError(
            f"The column {series.name!r} holds no dates ({shown or 'it is empty'}). Write them "
            "as 2005-01-31, or choose another column."
        )
    lost = np.array([*unread, False])[codes]
    if lost.any():
        notify(
            f"{counted(int(lost.sum()), 'cell')} of {series.name!r} could not be read as a date "
            f"({shown}): {rows_named(series.index, lost)}."
        )
    if any(re.fullmatch(r"\d{5}(?:\.\d+)?", text) for text in texts):
        notify(f"Numbers in {series.name!r} were read as Excel dates, in days since 1900.")
    clocks = (_CLOCK.search(text) for text, date in zip(texts, dates, strict=True) if date)
    _report_offsets(series.name, {clock[5] for clock in clocks if clock and clock[5]})
    values = np.array([*dates, None], dtype="datetime64[us]")[codes]
    return pd.Series(values, index=series.index, name=series.name)


def stored_times(column: pd.Series) -> pd.Series:
    """Give a column that is all ISO 8601 as times, and any other as it is.

    One offset from UTC stays with the column. With several, each time is as its own clock showed.

    >>> stored_times(pd.Series(["2020-01-01T00:00+01:00", None])).dt.day.tolist()
    [1.0, nan]
    """
    cells, offsets = column.dropna(), set()
    for cell in cells.to_numpy(dtype=object):
        if not (found := isinstance(cell, str) and _STORED.fullmatch(cell)):
            return column
        offsets.add(found[1] or "")
    if cells.empty:
        return column
    local = column
    if len(offsets) > 1:
        local = column.str.replace(rf"(:\d\d(?:\.\d+)?){_OFFSET}$", r"\1", regex=True)
    times = pd.to_datetime(local, format="ISO8601", errors="coerce")
    if times.count() < len(cells):
        return column
    _report_offsets(column.name, offsets - {""})
    return times


def _report_offsets(name: Any, offsets: set[str]) -> None:
    digits = {
        re.sub(r"[a-zA-Z]+", "+", offset).replace(":", "").ljust(5, "0") for offset in offsets
    }
    if len(digits) > 1:
        notify(
            f"The times in {name!r} have {len(digits)} offsets from UTC "
            f"({first_few(sorted(digits))}). Each keeps its local date and hour."
        )


def looks_dated(series: pd.Series) -> bool:
    """Tell whether most of a column's first values read as dates of recent centuries.

    >>> looks_dated(pd.Series([1999, 2000])), looks_dated(pd.Series([1022, 640]))
    (True, False)
    """
    if series.dtype.kind == "M" or isinstance(series.dtype, pd.PeriodDtype):
        return True
    texts = {_text(cell) for cell in series.dropna().head(200)}.difference(BLANKS)
    seasons = _seasons(texts)
    dates = [_read(seasons.get(text, text), True) or _read(text, False) for text in texts]
    return sum(date is not None and 1600 < date.year < 2200 for date in dates) > 0.6 * len(dates)


def _text(cell: Any) -> str:
    return plain(str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell))[:80]


def _seasons(texts: Iterable[str]) -> dict[str, str]:
    """Give the first year of each season, if all that is written like 2010-11 spans two years."""
    found = [match for text in texts if (match := _SEASON.fullmatch(text))]
    spanning = all(str(int(match[1]) + 1).endswith(match[2]) for match in found)
    is_a_month = len({match[1] for match in found}) == 1 and 1 <= int(found[0][2]) <= 12
    return {match[0]: match[1] for match in found} if spanning and not is_a_month else {}


def _day_comes_first(texts: list[str], by_day: list[Any], by_month: list[Any], name: Any) -> bool:
    readings = list(zip(texts, by_day, by_month, strict=True))
    only_day = [text for text, day, month in readings if day and not month]
    only_month = [text for text, day, month in readings if month and not day]
    either = [text for text, day, month in readings if day and month and day != month]
    if only_day and only_month:
        cause = f"{only_day[0]} has the day first, but {only_month[0]} has the month first"
    elif either and not only_day and not only_month:
        cause = f"{either[0]} could have the day or the month first"
    else:
        return not only_month
    raise AmbiguousDates(
        f"In {name!r}, {cause}. Does the day come first? Say so under Time, Dates; in code, "
        "set day_first to True or False.",
        "day_first",
        (True, False),
    )


def _read(text: str, day_first: bool) -> datetime.datetime | None:
    try:
        if re.fullmatch(r"\d{5}(?:\.\d+)?", text):
            return _EXCEL_EPOCH + datetime.timedelta(seconds=round(float(text) * 86400))
        packed = re.fullmatch(r"(\d{4})(\d\d)(\d\d)?(?:[t ]?(\d\d)(\d\d)?(\d\d)?z?)?", text)
        if packed:
            year, month, day, *clock = packed.groups()
            text = f"{year}-{month}-{day or 1} " + ":".join(part or "00" for part in clock)
        time = _CLOCK.search(text)
        year, month, day = _calendar(text[: time.start()] if time else text, day_first)
        if not 1000 <= year <= 2999:
            return None
        return datetime.datetime(year, month, day) + _time_of_day(time)
    except ValueError:
        return None


def _time_of_day(time: re.Match[str] | None) -> datetime.timedelta:
    if time is None:
        return datetime.timedelta()
    hours = int(time[1]) % 12 + 12 * (time[4] == "p") if time[4] else int(time[1])
    minutes, seconds = int(time[2] or 0), float((time[3] or "0").replace(",", "."))
    if hours > 24 or minutes > 59 or seconds > 60:
        raise ValueError(time[0])
    return datetime.timedelta(hours=hours, minutes=minutes, seconds=seconds)


def _calendar(text: str, day_first: bool) -> tuple[int, int, int]:
    """Give year, month and day, or raise a ValueError."""
    text = _ERA.sub(lambda era: str(_ERAS[era[1]] + int(era[2].replace("元", "1"))), text)
    quarter = re.fullmatch(r"(\d{4})[- ]?q([1-4])", text)
    if quarter:
        return int(quarter[1]), 3 * int(quarter[2]) - 2, 1
    tokens = re.findall(r"\d+|[^\W\d]+", _FILLER.sub(" ", text))
    words = [token for token in tokens if not token.isdecimal()]
    numbers = [token for token in tokens if token.isdecimal()]
    year_first = bool(numbers) and (len(numbers[0]) == 4 or "年" in text)
    year, *rest = numbers if year_first else numbers[-1:] + numbers[:-1]
    if words:
        (word,) = words
        (month,) = {
            k + 1
            for k, names in enumerate(_MONTHS)
            if len(word) > 2 and any(name.startswith(word) for name in names.split())
        }
        rest = [str(month), *rest]
    elif day_first and not year_first:
        rest.reverse()
    if len(rest) > 2 or (len(year) != 4 and (len(year) != 2 or not (words or len(rest) == 2))):
        raise ValueError(text)
    century = 0 if len(year) == 4 else 2000 if int(year) < 69 else 1900
    month, day = map(int, [*rest, "1", "1"][:2])
    return century + int(year), month, day
