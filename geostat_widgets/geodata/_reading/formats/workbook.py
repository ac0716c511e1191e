"""Excel workbooks."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

from ....core._messages import DataError
from .. import limits
from ..header import Row
from ..layout import HEAD_ROWS, table_from_rows
from ..source import File, Parsed, choose_layer
from ..spelling import UNSURE
from .archive import open_zip, unzipped


def recognises(file: File) -> bool:
    if not file.content.startswith(b"PK\x03\x04"):
        return False
    return "xl/workbook.xml" in zipfile.ZipFile(io.BytesIO(file.content)).namelist()


def parse(file: File) -> Parsed:
    import openpyxl

    with open_zip(file.content) as archive:
        for member in archive.infolist():
            if b"<!DOCTYPE" in (content := unzipped(archive, member).replace(b"\0", b"")) and (
                b"<!ENTITY" in content or not member.filename.endswith(".svg")
            ):
                raise DataError("The workbook declares XML entities. Save it again from Excel.")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")
        book = openpyxl.load_workbook(
            io.BytesIO(file.content), read_only=True, data_only=True, keep_links=False
        )
        try:
            ranks = {sheet.title: _rank(sheet) for sheet in book.worksheets}
            sheets = [title for title, rank in ranks.items() if rank]
            offered = sorted(sheets, key=lambda title: -ranks[title])
            title = choose_layer(offered if file.layer is None else sheets, file.layer, "sheet")
            parsed = table_from_rows(_rows(book[title]), None)
        finally:
            book.close()
    return replace(parsed, layers=tuple(sheets), layer=title)


def _rank(sheet: Any) -> int:
    """Rank a table of numbers over a cover page, and both over a hidden or empty sheet."""
    sheet.reset_dimensions()  # Some programs state a wrong size.
    rows = list(islice(sheet.iter_rows(values_only=True), HEAD_ROWS))
    if not any(cell is not None for row in rows for cell in row):
        return 0
    numeric = sum(sum(isinstance(cell, int | float) for cell in row) > 1 for row in rows)
    return 1 if sheet.sheet_state != "visible" else 2 + (numeric > 1)


def _rows(sheet: Any) -> Iterator[Row]:
    cells = 0
    for count, row in enumerate(sheet.iter_rows()):
        cells += len(row)
        limits.check_shape(count - HEAD_ROWS, cells // (count + 1))
        yield [_text(cell) for cell in row]


def _text(cell: Any) -> str:
    value = cell.value
    if value is None or isinstance(value, str | bool):
        return "" if value is None else str(value)
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, int) and re.fullmatch("00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))
    text = str(value)
    # A stored number is never in doubt: a fourth decimal rules out a thousands separator.
    return text + "0" if re.fullmatch(UNSURE, text) else text
