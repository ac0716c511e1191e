"""Text in a figure: taken literally, and in a font that has its letters."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

from ...core._messages import first_few, notify

_JAPANESE = (
    *("IPAexGothic", "IPAPGothic", "IPAGothic", "Yu Gothic", "Meiryo", "Hiragino Sans"),
    *("Noto Sans JP", "Noto Sans CJK JP"),
)
"""Tried first, as a Chinese font has most of the same characters in other shapes."""


@contextmanager
def lettered(ax: Axes) -> Iterator[None]:
    """See to the texts that the block puts on the axes. Those of the user stay as they are."""
    before = {text: text.get_text() for text in ax.findobj(Text)}
    yield
    locator: Any = ax.get_axes_locator()
    if locator is not None:
        # A map's locator writes its credits and its scale.
        locator(ax, None)
    lacking: set[str] = set()
    for text in ax.findobj(Text):
        if (words := text.get_text()) and words != before.get(text):
            text.set_usetex(False)
            # Matplotlib reuses a title's object, in which the user may yet write a formula.
            if "$" in words:
                text.set_parse_math(False)
            if not words.isascii():
                lacking |= _choose_font(text)
    if lacking:
        notify(
            f"No font on this computer has the letters {first_few(sorted(lacking))}, so they show "
            "as boxes in PNG and PDF. Install one and start again: for Japanese, IPAexGothic or "
            "Noto Sans CJK JP (on Debian or Ubuntu, apt install fonts-ipaexfont-gothic)."
        )


def _choose_font(text: Text) -> set[str]:
    """Add fonts for the letters that a text's own lacks. Give those that no font has."""
    letters = {letter for letter in text.get_text() if not letter.isspace()}
    style = text.get_fontproperties().copy()
    lacking = _lacking(font_manager.findfont(style), letters)
    while lacking and (found := _font_with(min(lacking))):
        name, path, listed = found
        if not listed:
            # Matplotlib's list of fonts is older than this one. Its file must serve all letters.
            style.set_file(path)
            lacking = _lacking(path, letters)
        style.set_family([*style.get_family(), name])
        if not listed:
            break
        lacking = _lacking(path, lacking)
    text.set_fontproperties(style)
    return lacking


def _lacking(path: str, letters: set[str]) -> set[str]:
    font = font_manager.get_font(path)
    return {letter for letter in letters if not font.get_char_index(ord(letter))}


@cache
def _font_with(letter: str) -> tuple[str, str, bool] | None:
    return next((font for font in _fonts() if ord(letter) in _letters_of(font[1])), None)


@cache
def _fonts() -> list[tuple[str, str, bool]]:
    """List each font's name and file, and whether Matplotlib knows it; the likeliest first."""
    known = {entry.fname: entry for entry in font_manager.fontManager.ttflist}
    entries = list(known.values())
    for path in sorted(set(font_manager.findSystemFonts()) - known.keys()):
        try:
            entries.append(font_manager.ttfFontProperty(FT2Font(path)))
        except (OSError, RuntimeError, ValueError):
            continue
    first = {name: place for place, name in enumerate(("DejaVu Sans", *_JAPANESE))}
    entries.sort(
        key=lambda e: (first.get(e.name, len(first)), e.weight != 400, e.style != "normal")
    )
    # A font of last resort has a box for every letter.
    real = [e for e in entries if "lastresort" not in e.name.casefold().replace(" ", "")]
    return [(entry.name, entry.fname, entry.fname in known) for entry in real]


@cache
def _letters_of(path: str) -> frozenset[int]:
    try:
        return frozenset(FT2Font(path).get_charmap())
    except (OSError, RuntimeError):
        return frozenset()
