"""Values as text for people. What comes from data passes through `plain` on its way to HTML."""

from html import escape
from numbers import Integral, Real

import pandas as pd

from ..core._messages import number


def written(value: object, digits: int = 4) -> str:
    """Write any cell of a table for people.

    >>> written(0.123456), written(2005), written(None), written(pd.Timestamp("2005-01-31"))
    ('0.1235', '2005', '–', '2005-01-31')
    """
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Integral):
        return f"{value:,}" if abs(int(value)) >= 10_000 else str(value)
    if isinstance(value, Real):
        return number(float(value), digits)
    if isinstance(value, pd.Timestamp):
        return str(value).removesuffix(" 00:00:00")
    return str(value)


def plain(value: object, digits: int = 4) -> str:
    """Write a value as HTML in which it stays text."""
    # JupyterLab would typeset what stands between two dollar signs.
    return escape(written(value, digits)).replace("$", "<span>$</span>")
