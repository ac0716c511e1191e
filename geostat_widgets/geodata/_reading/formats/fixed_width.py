"""Columns that are lined up with spaces, whose cells can hold spaces too, or nothing."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

import numpy as np

from ....core._work import checkpoint
from ..layout import HEAD_ROWS
from ..rows import Row, filled, is_rule, is_types, is_units
from ..spelling import Kind, kind_of

_MOST_WIDTH = 5000
_BATCH_LETTERS = 2**20
_QUOTED = re.compile(r'(?:^|\s)"[^"]*"(?:\s|$)')
Span = tuple[int, int]


@dataclass(frozen=True)
class _Lines:
    """A file's lines, and where its header and its rows of data are."""

    all: list[str]
    header: int | None
    start: int
    end: int

    @property
    def body(self) -> list[str]:
        return [line for line in self.all[self.start : self.end] if _is_content(line)]


def fixed_rows(text: str) -> Iterator[Row] | None:
    """Give the rows, or None if splitting at spaces does as well, or if nothing lines up."""
    lines = _find_table(text.split("\n")) if "  " in text else None
    if lines is None:
        return None
    body = lines.body
    sample = body[:: len(body) // HEAD_ROWS + 1]
    if any(_QUOTED.search(line) for line in body[:3]):
        return None
    title = "" if lines.header is None else re.sub("^#", " ", lines.all[lines.header])
    names = re.findall(r"\S+(?: [(\[][^)\]]*[)\]])?", title)
    sizes = {len(line.split()) for line in body}
    if sizes == {len(names)} or (len(sizes) == 1 and not title):
        return None
    if max(map(len, body)) <= _MOST_WIDTH:
        spans = _spans(_inked(body))
        if title and (headed := _under_names(title, spans, sample)):
            # Row names have none above them, which leaves the header one name short.
            return _cut(lines, headed, filled([title[a:b].strip() for a, b in headed]))
        spans = _without_word_gaps(spans, sample, len(names))
        if len(spans) > 1 and not _holds_two_numbers(spans, sample):
            if len(spans) == len(names):
                return _cut(lines, spans, names)
            if len(sizes) > 1 and len(names) < len(spans) / 2 + 1:
                return _cut(lines, spans, None)
    return _split_at_wide_gaps(lines, title, names)


def _is_content(line: str) -> bool:
    return bool(line.strip()) and not line.startswith(("#", "//")) and not is_rule([line])


def _numbers_in(line: str) -> int:
    words = line.split()[:100]
    return 0 if is_types(words) else sum(kind_of(word) > Kind.TEXT for word in words)


def _find_table(lines: list[str]) -> _Lines | None:
    content = [k for k, line in enumerate(lines[:HEAD_ROWS]) if _is_content(line)]
    counts = [_numbers_in(lines[k]) for k in content]
    if len(counts) < 2 or not (usual := median(counts[len(counts) // 3 :])):
        return None
    # A title can hold a number or two, but a header without any follows it.
    enough = [count > usual / 2 for count in counts]
    runs = (n for n in range(len(counts)) if enough[n] and all(counts[n : n + 4]))
    first = next(runs, enough.index(True))
    if first + 1 < len(content) and is_rule([lines[content[first] + 1]]) and not first:
        first += 1
    start, end = content[first], len(lines)
    while end > start + 1 and (not _is_content(lines[end - 1]) or _is_prose(lines[end - 1], usual)):
        end -= 1
    above = [k for k in range(start) if lines[k].strip("# ") and not is_rule([lines[k]])][-3:]
    while len(above) > 1 and any(test(lines[above[-1]].split()) for test in (is_units, is_types)):
        above.pop()
    return _Lines(lines, above[-1] if above else None, start, end)


def _is_prose(line: str, usual: float) -> bool:
    return "  " not in line.strip() and _numbers_in(line) <= usual / 2


def _inked(lines: list[str]) -> np.ndarray:
    """Tell at which positions any line has a letter."""
    width = max(map(len, lines))
    inked, step = np.zeros(width, dtype=bool), _BATCH_LETTERS // width + 1
    for start in range(0, len(lines), step):
        checkpoint()
        letters = np.array(lines[start : start + step], dtype=f"U{width}").view(np.uint32)
        inked |= (letters.reshape(-1, width) > ord(" ")).any(axis=0)
    return inked


def _spans(inked: np.ndarray) -> list[Span]:
    edges = np.flatnonzero(np.diff(np.r_[False, inked, False])).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _is_words(span: Span, sample: list[str]) -> bool:
    cells = [cell for line in sample if (cell := line[slice(*span)].strip())]
    return 2 * sum(kind_of(cell) == Kind.TEXT for cell in cells) >= len(cells)


def _holds_two_numbers(spans: list[Span], sample: list[str]) -> bool:
    """Tell that a cut is missing, as when the lines are not lined up at all."""
    for a, b in spans:
        cells = [line[a:b].split() for line in sample]
        several = [c for c in cells if len(c) > 1 and _numbers_in(" ".join(c)) == len(c)]
        if several and (len(several) > len(cells) / 2 or not _is_words((a, b), sample)):
            return True
        mixed = sum(len(c) > 1 and _numbers_in(" ".join(c)) > 0 for c in cells)
        if mixed > 0.8 * len(cells) and any(re.search(r"\d\.\d|\S  +\S", s[a:b]) for s in sample):
            return True
    return False


def _under_names(title: str, data: list[Span], sample: list[str]) -> list[Span] | None:
    """Give the columns, if the header is lined up with the data."""
    if len(title) > _MOST_WIDTH:
        return None
    inked = np.zeros(max(len(title), data[-1][1]), dtype=bool)
    for a, b in [*data, *(word.span() for word in re.finditer(r"\S+", title))]:
        inked[a:b] = True
    spans, k = _spans(inked), 0
    while k < len(spans) > 1:
        a, b = spans[k]
        named, used = bool(title[a:b].strip()), any(a <= start < b for start, _ in data)
        left = a - spans[k - 1][1] if k else _MOST_WIDTH
        right = spans[k + 1][0] - b if k + 1 < len(spans) else _MOST_WIDTH
        is_row_names = k == 0 and not named and all(line[a:b].strip() for line in sample)
        if (named and (used or min(left, right) > 1)) or is_row_names:
            k += 1
            continue
        # A word of a long name, in the header or in a cell, belongs to its nearer neighbour.
        is_tied = left == right and k > 0 and not _is_words(spans[k - 1], sample)
        k -= left <= right and not is_tied
        if not named and not _is_words(spans[k], sample):
            return None
        spans[k : k + 2] = [(spans[k][0], spans[k + 1][1])]
    return None if len(spans) < 2 or _holds_two_numbers(spans, sample) else spans


def _without_word_gaps(spans: list[Span], sample: list[str], wanted: int) -> list[Span]:
    """Close the single spaces that every name happens to have at one position, or to stop at."""
    joints = []
    for k, (left, right) in enumerate(pairwise(spans)):
        if right[0] - left[1] == 1 and _is_words(left, sample):
            begun = [line for line in sample if line[slice(*right)].strip()]
            runs_on = all(line[left[1] - 2 : left[1]].strip() for line in begun)
            if runs_on and (len(begun) < len(sample) or _is_words(right, sample)):
                joints.append((len(begun), k))
    spare = len(spans) - wanted
    if not 0 <= spare <= len(joints):
        spare = sum(count < len(sample) for count, _ in joints)
    spans = list(spans)
    for k in sorted((k for _, k in sorted(joints)[:spare]), reverse=True):
        spans[k : k + 2] = [(spans[k][0], spans[k + 1][1])]
    return spans


def _cut(lines: _Lines, spans: list[Span], names: Row | None) -> Iterator[Row]:
    first = lines.start if names is None or lines.header is None else lines.header
    starts = [0, *(a for a, _ in spans[1:])]
    fields = [slice(a, b) for a, b in zip(starts, [*starts[1:], None], strict=True)]
    for k, line in enumerate(lines.all):
        if names is not None and k == lines.header:
            yield names
        elif not (first <= k < lines.end and _is_content(line)):
            yield [line.strip()]
        elif k < lines.start and len(line.split()) == len(spans):
            yield line.split()
        else:
            yield [line[field].strip() for field in fields]


def _split_at_wide_gaps(lines: _Lines, title: str, names: Row) -> Iterator[Row] | None:
    """Read columns that are two spaces apart but not in line, as wide characters leave them."""
    gap = re.compile(r"\s{2,}")
    sizes = {len(gap.split(line.strip())) for line in lines.body}
    names = next((n for n in (names, gap.split(title.strip())) if {len(n)} == sizes), [])
    if len(names) < 2:
        return None
    return (names if k == lines.header else gap.split(s.strip()) for k, s in enumerate(lines.all))
