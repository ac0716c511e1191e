"""Making words fit a width, before any font has measured them."""

import re
from unicodedata import east_asian_width

_NARROW = frozenset(" .,:;'!|()[]/-fijlrtI")


def ems(words: str) -> float:
    """Estimate the width of some words in font sizes, on the generous side."""
    return sum(
        1.0 if east_asian_width(c) in "WF" else 0.36 if c in _NARROW else 0.62 + 0.1 * c.isupper()
        for c in words
    )


def shortened(words: str, room: float) -> str:
    """Leave out the middle of words that are wider than ``room`` ems: the end often has the unit.

    >>> shortened("Lead in the topsoil of allotment gardens (mg/kg)", 14)
    'Lead in the t…ens (mg/kg)'
    """
    kept, short = len(words), words
    while ems(short) > room and kept > 2:
        kept = min(kept - 1, int(3 * room))
        short = f"{words[: kept - kept // 2].rstrip()}…{words[len(words) - kept // 2 :].lstrip()}"
    return short


def wrapped(words: str, room: float, most: int = 3) -> str:
    """Break words into at ``most`` so many lines of ``room`` ems.

    >>> wrapped("Lead in the topsoil of gardens", 9).splitlines()
    ['Lead in the', 'topsoil of gardens']
    """
    lines = [""]
    for word in re.findall(r"\S+\s*", words):
        # Japanese has no spaces, nor has a long column name.
        for piece in [word] if ems(word) <= room else word:
            if lines[-1] and len(lines) < most and ems((lines[-1] + piece).rstrip()) > room:
                lines.append("")
            lines[-1] += piece
    return "\n".join(shortened(line.rstrip(), room) for line in lines)
