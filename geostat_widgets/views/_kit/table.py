"""HTML that can be clicked, and the table that is made of it."""

from collections.abc import Callable, Collection, Sequence
from math import floor, isfinite, log10
from numbers import Real
from typing import Any

from traitlets import Unicode

from ...figures._writing import plain
from .scripted import Scripted, script


class Clickable(Scripted):
    """Calls ``on_click`` with the whole number in the ``data-key`` of a clicked element."""

    _esm = script(__file__, "clickable.js")
    value = Unicode().tag(sync=True)

    def __init__(self, on_click: Callable[[int], object] | None = None) -> None:
        super().__init__(_dom_classes=["gw-text"])
        self._on_click = on_click
        self.on_msg(self._clicked)

    def _clicked(self, _widget: Any, message: Any, _buffers: Any) -> None:
        if self._on_click is not None and str(message.get("key")).isdecimal():
            self._on_click(int(message["key"]))


def _aligned(column: Sequence[Any], digits: int) -> list[str]:
    """Give fractions the same number of decimals, if none then falls below two digits.

    >>> _aligned([0.39, 0.3971, None], 3)
    ['0.390', '0.397', '–']
    """
    sizes = [abs(v) for v in column if isinstance(v, float) and isfinite(v) and v]
    if sizes and any(size % 1 for size in sizes):
        decimals = max(digits - 1 - floor(log10(max(sizes))), 1 - floor(log10(min(sizes))), 0)
        if decimals <= 5 and max(sizes) * 10**decimals < 10 ** (digits + 1):
            return [
                f"{v:,.{decimals}f}" if isinstance(v, float) and isfinite(v) else plain(v, digits)
                for v in column
            ]
    return [plain(value, digits) for value in column]


class Table(Clickable):
    """A table that scrolls within its room. A click on a row gives the row's position."""

    def __init__(self, on_click: Callable[[int], object] | None = None, tooltip: str = "") -> None:
        super().__init__(on_click)
        self._row_tooltip = tooltip
        self.add_class("gw-table")

    def show(
        self,
        headings: Sequence[str | tuple[str, str]],
        rows: Sequence[Sequence[Any]],
        *,
        selected: Collection[int] = (),
        colors: Sequence[str] = (),
        digits: int = 3,
        padded: bool = True,
    ) -> None:
        """Show plain values. A heading may come with a tooltip, and a row with a colour key."""
        right = [isinstance(value, Real) for value in (rows[0] if len(rows) else headings)]
        align = [' class="gw-number"' if flag else "" for flag in right]
        head = ""
        for heading, side in zip(headings, align, strict=True):
            title, tooltip = (heading, "") if isinstance(heading, str) else heading
            head += f'<th{side} title="{plain(tooltip)}">{plain(title)}</th>'
        body = ""
        columns = [
            _aligned(column, digits) if padded else [plain(cell, digits) for cell in column]
            for column in zip(*rows, strict=True)
        ]
        for position, cells in enumerate(map(list, zip(*columns, strict=True))):
            if len(colors):
                cells[0] = f'<i class="gw-key" style="background:{colors[position]}"></i>{cells[0]}'
            marks = ' class="gw-selected"' if position in selected else ""
            if self._on_click is not None:
                marks += f' data-key="{position}" tabindex="0" title="{plain(self._row_tooltip)}"'
            line = "".join(
                f"<td{side}>{cell}</td>" for side, cell in zip(align, cells, strict=True)
            )
            body += f"<tr{marks}>{line}</tr>"
        self.value = f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
