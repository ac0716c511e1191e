"""The single values that JSON lacks, each with its tag, its text, and the way back."""

import base64
import datetime as dt
import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any, NamedTuple
from uuid import UUID
from zoneinfo import ZoneInfo

import pandas as pd


class Scalar(NamedTuple):
    kind: type
    write: Callable[[Any], Any]
    read: Callable[[Any], Any]


def zone_name(zone: dt.tzinfo | None) -> str | float | None:
    """Give a time zone's name in the IANA database, or else its offset in seconds."""
    if zone is None:
        return None
    name = getattr(zone, "key", None) or getattr(zone, "zone", None)
    return name or (zone.utcoffset(None) or dt.timedelta()).total_seconds()


def zone_named(name: str | float) -> dt.tzinfo:
    # pandas would take "dateutil/…" for the path of a file; ZoneInfo stays within its database.
    if isinstance(name, str):
        return ZoneInfo(name)
    return dt.timezone(dt.timedelta(seconds=name)) if name else dt.UTC


def _read_timestamp(parts: list[Any]) -> pd.Timestamp:
    text, zone = parts
    if not re.fullmatch(r"[-+:.T\d]+", text):
        raise ValueError(text)
    return pd.Timestamp(text) if zone is None else pd.Timestamp(text).tz_convert(zone_named(zone))


# A subclass comes before its base.
SCALARS = {
    "float": Scalar(float, repr, float),
    "NA": Scalar(type(pd.NA), lambda _: None, lambda _: pd.NA),
    "NaT": Scalar(type(pd.NaT), lambda _: None, lambda _: pd.NaT),
    "timestamp": Scalar(pd.Timestamp, lambda t: [t.isoformat(), zone_name(t.tz)], _read_timestamp),
    "datetime": Scalar(dt.datetime, dt.datetime.isoformat, dt.datetime.fromisoformat),
    "date": Scalar(dt.date, dt.date.isoformat, dt.date.fromisoformat),
    "time": Scalar(dt.time, dt.time.isoformat, dt.time.fromisoformat),
    "timedelta": Scalar(dt.timedelta, lambda span: pd.Timedelta(span).value, pd.Timedelta),
    "period": Scalar(
        pd.Period, lambda p: [p.ordinal, p.freqstr], lambda p: pd.Period(ordinal=p[0], freq=p[1])
    ),
    "decimal": Scalar(Decimal, str, Decimal),
    "uuid": Scalar(UUID, str, UUID),
    "bytes": Scalar(bytes, lambda raw: base64.b64encode(raw).decode(), base64.b64decode),
}
