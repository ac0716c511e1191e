"""Results in a line of text, or as a small table in a notebook."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields, is_dataclass
from html import escape
from numbers import Integral, Real
from typing import Any, TypeVar

import numpy as np

from ._messages import counted, number

T = TypeVar("T", bound=type)
_MOST_LISTED, _MOST_LETTERS = 6, 120
_HEADLINES: dict[type, tuple[str, ...]] = {}


def brief(value: Any) -> str:
    """Write a value in a few words, with four digits.

    >>> brief(np.arange(100.0)), brief((0.123456, "a"))
    ('<100 values, 0 to 99>', "[0.1235, 'a']")
    """
    if isinstance(value, Real) and not isinstance(value, Integral):
        return "nan" if value != value else number(float(value), 4).replace(",", "")
    if isinstance(value, np.generic):
        return brief(value.item())
    if isinstance(value, np.ndarray) and (value.ndim > 1 or value.size > _MOST_LISTED):
        return _span(value)
    if isinstance(value, np.ndarray):
        return brief(value.tolist())
    if hasattr(value, "_fields"):
        return call(type(value).__name__, zip(value._fields, value, strict=True))
    if isinstance(value, tuple | list):
        if len(value) > _MOST_LISTED or any(map(is_dataclass, value)):
            return f"<{counted(len(value), 'item')}>"
        return f"[{', '.join(map(brief, value))}]"
    if isinstance(value, Mapping):
        return f"<{brief(list(value))[1:-1]}>"
    if hasattr(value, "shape"):
        return f"<{type(value).__name__}, {' × '.join(f'{n:,}' for n in value.shape)}>"
    if is_dataclass(value) and (figures := _figures(value)):
        return call(type(value).__name__, figures[:_MOST_LISTED])
    text = repr(value)
    return text if len(text) <= _MOST_LETTERS else f"{text[:_MOST_LETTERS]}…"


def _figures(result: Any) -> list[tuple[str, Any]]:
    """Of a result within another, keep the single numbers."""
    return [(name, value) for name, value in _items(result) if isinstance(value, Real | str)]


def _items(result: Any) -> list[tuple[str, Any]]:
    names = [*_HEADLINES.get(type(result), ()), *(field.name for field in fields(result))]
    pairs = ((name, getattr(result, name)) for name in names if not name.startswith("_"))
    return [(name, value) for name, value in pairs if value is not None]


def _span(array: np.ndarray) -> str:
    size = " × ".join(f"{length:,}" for length in array.shape)
    known = array[np.isfinite(array)] if array.dtype.kind in "iuf" else ()
    span = f", {brief(np.min(known))} to {brief(np.max(known))}" if len(known) else ""
    return f"<{size} values{span}>"


def call(name: str, items: Iterable[tuple[str, Any]]) -> str:
    return f"{name}({', '.join(f'{key}={brief(value)}' for key, value in items)})"


def html_table(title: str, rows: Iterable[tuple[str, str]]) -> str:
    left = 'style="text-align: left"'
    lines = (f"<tr><th {left}>{escape(a)}</th><td {left}>{escape(b)}</td></tr>" for a, b in rows)
    return f"<p><b>{escape(title)}</b></p><table>{''.join(lines)}</table>"


def briefly(*properties: str) -> Callable[[T], T]:
    """Give a dataclass a short repr and a table. Cheap ``properties`` precede its fields."""

    def text(result: Any) -> str:
        return call(type(result).__name__, _items(result))

    def html(result: Any) -> str:
        return html_table(type(result).__name__, ((k, brief(v)) for k, v in _items(result)))

    def decorate(kind: T) -> T:
        _HEADLINES[kind] = properties
        for name, method in (("__repr__", text), ("_repr_html_", html)):
            setattr(kind, name, method)
        return kind

    return decorate
