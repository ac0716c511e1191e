"""Text measured and wrapped in points, which needs no figure."""

import re
from functools import lru_cache
from typing import Any

from matplotlib import rcParams
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.textpath import text_to_path

LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}
LEADING = 1.25
_WIDE = "\u3040-\u9fff"
_WORDS = re.compile(rf"\s*(?:\([^()]{{1,12}}\)|[{_WIDE}][、。）ー]*|[^\s_{_WIDE}]*_|[^\s{_WIDE}]+)")
"""A line may break at a space, after an underscore and within Japanese, but not within a unit."""


def width(text: str, size: float, weight: str = "normal") -> float:
    family = tuple(rcParams["font.family"])
    return size * max(_ems(line, weight, family) for line in text.split("\n"))


@lru_cache(maxsize=4096)
def _ems(line: str, weight: str, family: tuple[str, ...]) -> float:
    font = FontProperties(family=list(family), weight=weight, size=10)
    face = get_font(findfont(font))
    # Letters that come from another font, such as Japanese ones, are taken to be square.
    own = "".join(letter for letter in line if face.get_char_index(ord(letter)))
    measured = text_to_path.get_text_width_height_descent(own, font, False)[0] if own else 0
    return measured / 10 + len(line) - len(own)


def wrapped(text: str, room: float, size: float, weight: str = "normal", most: int = 8) -> str:
    """Break a text into at most ``most`` lines. A word is split only if no line would hold it."""
    lines = [""]
    for word in _WORDS.findall(text[:2000]):
        for piece in [word] if width(word.strip(), size, weight) <= room else list(word):
            if lines[-1] and width(lines[-1] + piece, size, weight) > room:
                lines.append("")
            lines[-1] = (lines[-1] + piece).lstrip()
    if len(lines) > most:
        lines[most - 1 :] = [lines[most - 1][:-1] + "…"]
    return "\n".join(lines)


def height(text: str, size: float) -> float:
    return (text.count("\n") + 1) * size * LEADING if text else 0.0
