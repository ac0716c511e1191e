"""Notices as HTML, folded to one line for each kind."""

import re
from collections.abc import Iterable, Sequence
from difflib import SequenceMatcher

from ...core._messages import counted
from ...figures._writing import plain

_PARTICULARS = re.compile(r"\([^()]*\)|'[^']*'|\"[^\"]*\"|[\d,.]*\d")
_ALIKE = 0.7
"""The share of their words that two notices of one kind have in common."""


def by_kind(notices: Iterable[str]) -> list[list[str]]:
    """Group the notices that differ in little but their counts, rows and columns.

    >>> by_kind(["1 row lacks a value of om (4).", "It is flat.", "7 rows lack a value of om (1)."])
    [['1 row lacks a value of om (4).', '7 rows lack a value of om (1).'], ['It is flat.']]
    """
    kinds: list[tuple[list[str], list[str]]] = []
    for notice in notices:
        words = [word.removesuffix("s") for word in _PARTICULARS.sub("", notice).split()]
        for pattern, kind in kinds:
            if SequenceMatcher(None, pattern, words).ratio() >= _ALIKE:
                kind.append(notice)
                break
        else:
            kinds.append((words, [notice]))
    return [kind for _, kind in kinds]


def notice_lines(notices: Iterable[str]) -> str:
    """List the first of each kind, which unfolds into the others."""
    lines = []
    for first, *others in by_kind(notices):
        more = "".join(f"<p>{plain(other)}</p>" for other in others)
        fold = f"<details><summary>and {len(others):,} more like it</summary>{more}</details>"
        lines.append(f"<li>{plain(first)}{fold if others else ''}</li>")
    return f"<ul>{''.join(lines)}</ul>" if lines else ""


def folded_notices(notices: Sequence[str]) -> str:
    """Show the last notice, which unfolds into all."""
    if not notices:
        return ""
    return (
        '<details class="gw-notices"><summary title="What was assumed, left out or repaired. '
        f'Click to read all."><b>{counted(len(notices), "notice")}</b> {plain(notices[-1])}'
        f"</summary>{notice_lines(notices)}</details>"
    )
