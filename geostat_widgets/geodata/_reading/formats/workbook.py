"""Workbooks of Excel (xlsx, xlsm, xlsb, xls) and OpenDocument (ods), through calamine."""

import importlib.util
import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ....core._messages import DataError
from .. import limits
from ..decoding import decode
from ..header import Row
from ..layout import HEAD_ROWS, table_from_rows
from ..source import File, Parsed, choose_best
from ..spelling import UNSURE
from . import archive
from .markup import check_entities
from .shown_cells import Shown, shown_cells

_COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_SPREADSHEET = b"application/vnd.oasis.opendocument.spreadsheet"
_UNSURE = re.compile(UNSURE)


@dataclass
class _Sheet:
    name: str
    visible: bool
    start: list[int] | None = None
    end: list[int] | None = None
    error: str = ""
    lines: list[bytes] = field(default_factory=list)

    @property
    def rank(self) -> int:
        """Rank a table of numbers over a cover page, and both over a hidden or empty sheet."""
        filled = [line for line in self.lines if line != b"[]"]
        rows = map(json.loads, filled[:HEAD_ROWS])
        numeric = sum(sum(isinstance(cell, int | float) for cell in row) > 1 for row in rows)
        if not filled and not self.error:
            return 0
        return 2 + (numeric > 1) if self.visible else 1


def _suffix(file: File) -> str | None:
    """Give the suffix that the content should have, by which calamine picks its reader."""
    if file.content.startswith(_COMPOUND_FILE):
        return ".xls"
    names = {name.replace("\\", "/") for name in archive.names_in(file)}
    for suffix, part in ((".xlsx", "workbook.xml"), (".xlsb", "workbook.bin")):
        if f"xl/{part}" in names or {part, "[Content_Types].xml"} <= names:
            return suffix
    if {"mimetype", "content.xml"} <= names:
        with archive.open_zip(file.content) as zipped:
            if archive.unzipped(zipped, zipped.getinfo("mimetype")).startswith(_SPREADSHEET):
                return ".ods"
    return None


def recognises(file: File) -> bool:
    return _suffix(file) is not None


def parse(file: File) -> Parsed:
    size = len(file.content)
    if archive.recognises(file):
        with archive.open_zip(file.content) as zipped:
            for member in zipped.infolist():
                size += member.file_size
                if not member.filename.endswith(".svg"):
                    check_entities(archive.unzipped(zipped, member))
    sheets = {sheet.name: sheet for sheet in _sheets(file, size)}
    ranks = {name: rank for name, sheet in sheets.items() if (rank := sheet.rank)}
    best = sorted(ranks, key=lambda name: -ranks[name])
    sheet = sheets[choose_best(list(ranks), best, file.layer, "sheet")]
    if sheet.error:
        raise _refusal(file, sheet.error)
    parsed = table_from_rows(_rows(sheet, shown_cells(file, sheet.name)), None)
    return replace(parsed, layers=tuple(ranks), layer=sheet.name)


def _sheets(file: File, size: int) -> list[_Sheet]:
    """Run calamine apart, with memory and time in proportion to the file."""
    library = importlib.util.find_spec("python_calamine")
    if library is None or library.origin is None:
        raise ImportError("Reading a workbook needs python-calamine. Install it.")
    worker = Path(__file__).with_name("workbook_worker.py")
    allowance = (2**30 + 30 * size, limits.MOST_UNZIPPED_BYTES)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"data{_suffix(file)}")
        path.write_bytes(file.content)
        try:
            done = subprocess.run(
                [sys.executable, "-P", str(worker), str(path), *map(str, allowance)],
                stdin=subprocess.DEVNULL,
                capture_output=True,
                env=os.environ | {"PYTHONPATH": str(Path(library.origin).parents[1])},
                timeout=60 + size / 2**20,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except subprocess.TimeoutExpired:
            raise _refusal(file, "") from None
    if done.returncode:
        raise _refusal(file, done.stderr[-2000:].decode("ascii", "replace"))
    sheets: list[_Sheet] = []
    for line in done.stdout.splitlines():
        if not line.startswith(b"{"):
            sheets[-1].lines.append(line)
        elif "name" in (facts := json.loads(line)):
            sheets.append(_Sheet(**facts))
        else:
            raise _refusal(file, facts["error"])
    return sheets


def _refusal(file: File, cause: str) -> DataError:
    def has_stream(name: str) -> bool:
        return file.content.startswith(_COMPOUND_FILE) and name.encode("utf-16-le") in file.content

    if "Password" in cause or has_stream("EncryptedPackage"):
        return DataError(f"{file.name} has a password. Save it again without one.")
    if re.search("limit exceeded|too much text|memory ?(?:alloc|error)", cause, re.IGNORECASE):
        return DataError(
            f"Unpacked, {file.name} is over the limit of its size, or damaged. Delete any cells "
            "far from the table, or save the sheet as CSV."
        )
    if not has_stream("Workbook") and (has_stream("WordDocument") or has_stream("PowerPoint")):
        return DataError(
            f"{file.name} is an office document, not a workbook. Save its table as CSV."
        )
    return DataError(f"{file.name} is damaged or cut short. Save it again.")


def _rows(sheet: _Sheet, shown: Shown) -> Iterator[Row]:
    """Give the rows from the sheet's first cell, so that rows and columns keep their numbers."""
    (_, left), (bottom, right) = sheet.start or (0, 0), sheet.end or (0, 0)
    limits.check_shape(bottom + 1 - HEAD_ROWS, right + 1)
    above = [b"[]"] * (bottom + 1 - len(sheet.lines))
    for number, line in enumerate(above + sheet.lines):
        row = [_text(cell) for cell in json.loads(line)]
        row = [""] * left + row if row else row
        for column, look in shown.get(number, ()):
            row += [""] * (column + 1 - len(row))
            if isinstance(look, str):
                row[column] = look
            elif row[column].isdecimal():
                row[column] = row[column].zfill(look)
        yield row


def _text(cell: Any) -> str:
    if isinstance(cell, str) and not cell.isascii():
        # As in a text file, accents are composed, so that names match in a join.
        return decode(cell.encode("utf-8", "replace"), "utf-8")
    if not isinstance(cell, float):
        return str(cell)
    if cell.is_integer() and abs(cell) < 1e18:
        return str(int(cell))
    # A stored number is never in doubt: a fourth decimal rules out a thousands separator.
    return f"{cell}0" if _UNSURE.fullmatch(str(cell)) else str(cell)
