"""The words that can stand on the screen, for holding the docs and the lessons to them."""

import ast
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parents[1] / "geostat_widgets"


def strings_in(code):
    constants = (node.value for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Constant))
    return {value for value in constants if isinstance(value, str)}


@cache
def labels():
    """Give every string of the package. Warnings bring their buttons from the lowest layers."""
    files = PACKAGE.rglob("*.py")
    return set().union(*(strings_in(file.read_text(encoding="utf-8")) for file in files))
