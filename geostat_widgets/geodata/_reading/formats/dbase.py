"""The text of a dBASE table. Python decodes it: GDAL's code pages differ by name and by system."""

import codecs
import re
import struct

import pandas as pd

from ....core._messages import DataError, collecting_notices, counted, notify
from .. import limits
from ..decoding import guess_encoding, known_encoding
from ..numeric import rows_named
from ..source import AmbiguousError

AS_BYTES = "ISO-8859-1"
"""The code page in which GDAL hands over every byte unchanged."""

_VERSIONS = b"\x02\x03\x04\x05\x30\x31\x32\x43\x63\x83\x8b\x8e\xcb\xf5\xfb"
_MARKS = {
    "cp437": "01 09 0b 0d 0f 11 15 18 19 1b",
    "cp850": "02 0a 0e 10 12 14 16 1a 1d 25 37",
    "cp852": "1f 22 23 40 64 87",
    "cp857": "6b 88",
    "cp860": "24",
    "cp861": "67",
    "cp863": "1c 6c",
    "cp865": "08 17 66",
    "cp866": "26 65",
    "cp737": "6a 86",
    "cp874": "50 7c",
    "cp932": "13 7b",
    "cp936": "4d 7a",
    "cp949": "4e 79",
    "cp950": "4f 78",
    "cp1250": "c8",
    "cp1251": "c9",
    "cp1252": "03 57 58 59",
    "cp1253": "cb",
    "cp1254": "ca",
    "cp1255": "7d",
    "cp1256": "7e",
    "cp1257": "cc",
    "mac_roman": "04",
    "mac_cyrillic": "96",
    "mac_latin2": "97",
    "mac_greek": "98",
}
_BY_MARK = {mark: page for page, marks in _MARKS.items() for mark in bytes.fromhex(marks)}
# Windows writes letters that the plain standards lack.
_WIDER = {"gb2312": "gb18030", "gbk": "gb18030", "euc_kr": "cp949", "big5": "cp950"}
_ALIASES = {"65001": "utf-8", "20932": "euc_jp", "51932": "euc_jp", "51949": "cp949"}
_ALIASES |= {"windows31j": "cp932", "big5": "big5", "koi8r": "koi8_r", "koi8u": "koi8_u"}
_ALIASES |= {"20866": "koi8_r", "21866": "koi8_u", "54936": "gb18030", "10000": "mac_roman"}


def is_table(content: bytes) -> bool:
    if len(content) < 65 or content[0] not in _VERSIONS or b"\0" not in content[:32]:
        return False
    start, width = struct.unpack_from("<HH", content, 8)
    # Fields are described in 32 bytes each, up to a carriage return.
    ends = b"\r" in content[64:start:32] or start % 32 == 1
    return start > 64 and width > 1 and ends and content[43:44] in b"CNFDLMIBYTV@+O"


def check_table(content: bytes, *, whole: bool) -> None:
    count, start, width = struct.unpack_from("<IHH", content, 4)
    limits.check_shape(count, (start - 33) // 32)
    if whole and start + count * width > len(content) + 1:
        raise DataError("The .dbf table is cut short. Export it again.")


def decoded(table: pd.DataFrame, dbf: bytes, cpg: bytes, encoding: str | None) -> pd.DataFrame:
    """Give the names and the cells of a table that was read `AS_BYTES` as their real text."""
    texts = {k: table.iloc[:, k] for k, kind in enumerate(table.dtypes) if kind.kind == "O"}
    cells = [
        *table.columns,
        *(cell for column in texts.values() for cell in column.unique().tolist()),
    ]
    raw = {c: c.encode(AS_BYTES) for c in cells if isinstance(c, str) and not c.isascii()}
    page = known_encoding(encoding) if encoding else _code_page(list(raw.values()), dbf, cpg)
    page = _WIDER.get(page, page)
    real = {cell: _decode(content, page) for cell, content in raw.items()}
    if encoding and 2 * sum("\ufffd" in text for text in real.values()) > len(real):
        raise AmbiguousError(
            f"The table's text is not valid {encoding}. Name the right code page with encoding=.",
            "encoding",
        )
    spoilt = {cell for cell, text in real.items() if "\ufffd" in text}
    lost = pd.Series(False, table.index)
    for k, column in texts.items() if real else ():
        lost |= column.isin(spoilt)
        table.isetitem(k, column.map(lambda cell: real.get(cell, cell)))
    if lost.any():
        notify(
            f"{counted(int(lost.sum()), 'row has', 'rows have')} letters that are not valid "
            f"{page}: {rows_named(table.index, lost.to_numpy())}."
        )
    return table.set_axis([real.get(name, name) for name in table.columns], axis=1)


def _decode(content: bytes, page: str) -> str:
    try:
        return content.decode(page)
    except UnicodeDecodeError:
        # A field's width can cut its last letter in two, which this decoder holds back.
        return codecs.getincrementaldecoder(page)("replace").decode(content)


def _fits(texts: list[bytes], page: str) -> bool:
    spoilt = sum("\ufffd" in _decode(text, _WIDER.get(page, page)) for text in texts)
    return spoilt <= len(texts) / 10


def _code_page(texts: list[bytes], dbf: bytes, cpg: bytes) -> str:
    """Believe the .cpg file, or else the table's mark, unless the text belies them."""
    if not texts:
        return "utf-8"
    stated, marked = _stated(cpg), _BY_MARK.get(dbf[29])
    if stated and _fits(texts, stated):
        return stated
    # Programs write UTF-8 under any mark. A few letters of another page can pass for it.
    letters = sum(not letter.isascii() for t in texts[:100] for letter in _decode(t, "utf-8"))
    if letters > (0 if marked in (None, "cp1252") else 8) and _fits(texts, "utf-8"):
        page, doubted = "utf-8", stated or (marked != "cp1252" and marked)
    elif marked and marked != "cp1252" and _fits(texts, marked):
        page, doubted = marked, stated
    else:
        # The Western marks are also what programs write by default, whatever the text.
        with collecting_notices() as notices:
            page = guess_encoding(b" ".join(texts))
        doubted = stated or (page != marked and marked != "cp1252" and marked)
        for text in notices if page != marked and not doubted else ():
            notify(text)
    if doubted:
        notify(
            f"The table says that its text is {doubted}, but it was read as {page}. If letters "
            "look wrong, name the code page with encoding=."
        )
    return page


def _stated(cpg: bytes) -> str | None:
    name = cpg[:100].decode("ascii", "ignore").strip().partition("\n")[0].strip()
    name = re.sub(r"(?i)^(?:ANSI|OEM|windows|CP|MS|IBM)[ _-]?(?=\d+$)", "", name)
    name = re.sub(r"(?i)^(?:(?:ISO[ _-]?)?8859[_-]?|2859(?=\d$))", "iso8859-", name)
    plain = re.sub(r"[\W_]", "", name.lower())
    try:
        return known_encoding(_ALIASES.get(plain, f"cp{name}" if name.isdecimal() else name))
    except DataError:
        return None
