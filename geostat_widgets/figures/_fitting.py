"""Making words fit a width, where no font can be asked: the page's is not known here."""

from unicodedata import east_asian_width

_NARROW = frozenset(" .,:;'!|()[]/-fijlrtI")


def ems(words: str) -> float:
    """Estimate the width of some words in font sizes, on the generous side."""
    return sum(
        1.0 if east_asian_width(c) in "WF" else 0.33 if c in _NARROW else 0.6 + 0.1 * c.isupper()
        for c in words
    )


def shortened(words: str, room: float) -> str:
    """Leave out the middle of words that are wider than ``room`` ems: the end often has the unit.

    >>> shortened("Lead in the topsoil of allotment gardens (mg/kg)", 14)
    'Lead in the to…rdens (mg/kg)'
    """
    kept, short = len(words), words
    while ems(short) > room and kept > 2:
        kept = min(kept - 1, int(3 * room))
        short = f"{words[: kept - kept // 2].rstrip()}…{words[len(words) - kept // 2 :].lstrip()}"
    return short
