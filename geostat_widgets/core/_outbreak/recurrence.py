"""How seldom chance alone gives a signal, in words."""

from .._messages import number

DAYS = {"day": 1.0, "week": 7.0, "month": 365.25 / 12, "year": 365.25}
_FROM_DAYS = {"day": 0, "week": 101, "month": 183, "year": 730}


def interval_in_words(days: float, unit: str = "day") -> str:
    """Write a length of time in ``unit``, or in a longer one if that reads better.

    >>> interval_in_words(140, "week"), interval_in_words(7000), interval_in_words(365.25, "year")
    ('20 weeks', '19 years', '1 year')
    """
    unit = [name for name in DAYS if days >= _FROM_DAYS[name] or name == unit][-1]
    written = number(days / DAYS[unit], 2)
    return f"{written} {unit}{'s' * (written != '1')}"
