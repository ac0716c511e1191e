"""What a sheet shows and calamine leaves out: the leading zeros of codes, and errors."""

import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError

from .. import limits
from ..source import File
from . import archive
from .markup import attributes, finished, local

Shown = dict[int, list[tuple[int, int | str]]]
"""By row, from 0: each cell's column, with its least number of digits or its error."""

_Cells = Iterator[tuple[int, int, int | str]]


def shown_cells(file: File, sheet: str) -> Shown:
    """Look into an xlsx or an ods. The binary formats give nothing."""
    shown: Shown = defaultdict(list)
    names = archive.names_in(file)
    if (
        reader := _excel
        if "xl/workbook.xml" in names
        else _open
        if "content.xml" in names
        else None
    ):
        with archive.open_zip(file.content) as zipped:
            try:
                for row, column, look in reader(zipped, sheet):
                    limits.check_shape(1, column + 1)
                    shown[row].append((column, look))
            except (KeyError, ParseError):
                # calamine forgives more than this, and has read the values.
                return {}
    return shown


def _member(zipped: zipfile.ZipFile, name: str) -> bytes:
    members = {each.filename.lower(): each for each in zipped.infolist()}
    return archive.unzipped(zipped, members[name.lower()]) if name.lower() in members else b"<a/>"


def _excel(zipped: zipfile.ZipFile, sheet: str) -> _Cells:
    listed = map(attributes, finished(_member(zipped, "xl/workbook.xml"), "sheet"))
    key = {each["name"]: each["id"] for each in listed}[sheet]
    links = map(attributes, finished(_member(zipped, "xl/_rels/workbook.xml.rels"), "Relationship"))
    target = {each["Id"]: each["Target"] for each in links}[key]
    content = _member(zipped, target[1:] if target.startswith("/") else f"xl/{target}")
    digits = _padded_styles(_member(zipped, "xl/styles.xml"))
    if not digits and not re.search(rb"t=[\"']e[\"']", content):
        return
    row = -1
    for cells in finished(content, "row"):
        row, column = int(cells.get("r", row + 2)) - 1, -1
        for cell in cells:
            column = _column(cell.get("r", "")) if cell.get("r") else column + 1
            value = next((each.text for each in cell if local(each.tag) == "v"), None)
            if value and cell.get("t") == "e":
                yield row, column, value
            elif value and cell.get("t", "n") == "n" and cell.get("s") in digits:
                yield row, column, digits[cell.attrib["s"]]


def _padded_styles(styles: bytes) -> dict[str, int]:
    codes, digits = {}, {}
    for group in finished(styles, "numFmts", "cellXfs"):
        for k, each in enumerate(group):
            if re.fullmatch("0{2,30}", each.get("formatCode", "")):
                codes[each.get("numFmtId")] = len(each.attrib["formatCode"])
            elif local(each.tag) == "xf" and each.get("numFmtId") in codes:
                digits[str(k)] = codes[each.get("numFmtId")]
    return digits


def _column(address: str) -> int:
    number = 0
    for letter in address.upper().rstrip("0123456789")[:4]:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def _open(zipped: zipfile.ZipFile, sheet: str) -> _Cells:
    """An ods keeps each cell's text as it was shown."""
    content = _member(zipped, "content.xml")
    if not re.search(rb"<text:p>(?:0\d+<|#|Err:)", content):
        return
    found: list[tuple[range, range, int | str]] = []
    row = 0
    for element in finished(content, "table-row", "table"):
        facts = attributes(element)
        if local(element.tag) == "table":
            if facts.get("name") == sheet:
                break
            found, row = [], 0
            continue
        rows, column = range(row, row + int(facts.get("number-rows-repeated", 1))), 0
        for cell in element:
            columns = range(
                column, column + int(attributes(cell).get("number-columns-repeated", 1))
            )
            if look := _look(cell):
                found.append((rows, columns, look))
            column = columns.stop
        row = rows.stop
    limits.check_shape(sum(len(rows) * len(columns) for rows, columns, _ in found))
    for rows, columns, look in found:
        yield from ((row, column, look) for row in rows for column in columns)


def _look(cell: Element) -> int | str | None:
    text = "".join(text for each in cell if local(each.tag) == "p" for text in each.itertext())
    if re.fullmatch(r"0\d{1,29}", text):
        return len(text)
    is_error = "formula" in attributes(cell) and re.fullmatch(r"#[\w/]{1,9}[!?]?|Err:\d{3}", text)
    return text if is_error else None
