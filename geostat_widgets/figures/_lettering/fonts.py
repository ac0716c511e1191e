"""Text in a figure: taken literally, and in a font that has its letters."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache, lru_cache
from typing import Any, NamedTuple

from matplotlib import font_manager
from matplotlib.artist import Artist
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


def has_postscript_font(figure: Artist) -> bool:
    """Tell whether any text is in an OpenType font that is not TrueType, such as Noto Sans CJK."""
    styles = [text.get_fontproperties() for text in figure.findobj(Text) if text.get_text()]
    names = {name for style in styles for name in style.get_family()}
    files: set[str] = {font_manager.findfont(style) for style in styles}
    files |= {entry.fname for entry in font_manager.fontManager.ttflist if entry.name in names}
    tables = (font_manager.get_font(file).get_sfnt_table("maxp") for file in files)
    return any(table and table["version"] != (1, 0) for table in tables)


class _Font(NamedTuple):
    name: str
    file: str
    is_listed: bool
    """Matplotlib lists the fonts once, and does not know those that were installed since."""


def _choose_font(text: Text) -> set[str]:
    """Add fonts for the letters that a text's own lacks. Give those that no font has."""
    letters = frozenset(letter for letter in text.get_text() if not letter.isspace())
    style = text.get_fontproperties().copy()
    lacking = _lacking(font_manager.findfont(style), letters)
    while lacking and (font := _font_for(lacking)):
        style.set_family([*style.get_family(), font.name])
        if not font.is_listed:
            # Only its file can be asked for, and must then serve all the letters.
            style.set_file(font.file)
            lacking = _lacking(font.file, letters)
            break
        lacking = _lacking(font.file, lacking)
    text.set_fontproperties(style)
    return set(lacking)


def _lacking(file: str, letters: frozenset[str]) -> frozenset[str]:
    try:
        font = font_manager.get_font(file)
    except (OSError, RuntimeError):
        return letters
    return frozenset(letter for letter in letters if not font.get_char_index(ord(letter)))


@lru_cache(maxsize=256)
def _font_for(letters: frozenset[str]) -> _Font | None:
    """Give the likeliest font that has any of the letters."""
    return next((font for font in _fonts() if _lacking(font.file, letters) != letters), None)


@cache
def _fonts() -> list[_Font]:
    entries = list(font_manager.fontManager.ttflist)
    listed = {entry.fname for entry in entries}
    for file in sorted(set(font_manager.findSystemFonts()) - listed):
        with suppress(OSError, RuntimeError, ValueError):
            entries.append(font_manager.ttfFontProperty(FT2Font(file)))
    first = {name: place for place, name in enumerate(("DejaVu Sans", *_JAPANESE))}
    entries.sort(
        key=lambda e: (first.get(e.name, len(first)), e.weight != 400, e.style != "normal")
    )
    # A font of last resort has a box for every letter.
    real = [e for e in entries if "lastresort" not in e.name.casefold().replace(" ", "")]
    return [_Font(entry.name, entry.fname, entry.fname in listed) for entry in real]
