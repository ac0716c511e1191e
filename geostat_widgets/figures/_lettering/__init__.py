"""Text on paper, for maps and charts: literal, measured, and in a font that has its letters."""

from .fonts import has_postscript_font, lettered
from .measuring import LEADING, LITERAL, height, width, wrapped
