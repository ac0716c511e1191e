"""From bytes to text."""

import codecs
import re
import unicodedata

from ...core._messages import DataError, notify
from .source import AmbiguousError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NAMES = {"cp932": "Shift_JIS (CP932)", "euc_jp": "EUC-JP", "cp1252": "Windows-1252"}
_LONGITUDES = {"gbk": ("经度", "経度"), "cp949": ("경도",)}
# Western accents also decode as Japanese, but as lone characters inside Latin words.
_JAPANESE = re.compile(
    r"[\u3000-\u30ff\u4e00-\u9fff\uff01-\uff5e]{2,}|[\uff66-\uff9f]{3,}"
    r"|(?<![A-Za-z])[\u3000-\u30ff\u4e00-\u9fff\uff01-\uff5e](?![A-Za-z])"
)
# Only these are composed: full NFC would also change the old kanji forms of place names.
_COMBINING = re.compile(r".[\u0300-\u036f\u3099\u309a]{1,4}")


def marked_encoding(content: bytes) -> str | None:
    """Give the encoding that a byte-order mark, or the zero bytes of UTF-16, prove."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[:2000:2].count(0), content[1:2000:2].count(0)
    if max(even, odd) > max(len(content[:2000]) / 8, 5 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def guess_encoding(content: bytes) -> str:
    """Tell UTF-8 from the Japanese and Western code pages, with a notice for those."""
    if content.isascii() or _attempt(content, "utf-8") is not None:
        return "utf-8"
    guess = _code_page(content)
    if guess == "utf-8":
        return guess
    notify(
        f"The text is not UTF-8, and was read as {_NAMES.get(guess, guess)}. If letters look "
        "wrong, name the code page with encoding=."
    )
    return guess


def _code_page(content: bytes) -> str:
    # UTF-8 is rarely valid by chance: if most of it is, the rest are stray bytes.
    text = content.decode("utf-8", "replace")
    foreign = len(text) - len(text.encode("ascii", "ignore"))
    if text.count("\ufffd") <= foreign / 4:
        return "utf-8"
    for encoding, words in _LONGITUDES.items():
        if any(word.encode(encoding) in content[:4096] for word in words):
            return encoding
    for encoding in ("cp932", "euc_jp"):
        if _is_japanese(_attempt(content, encoding) or "", encoding):
            return encoding
    return "cp1252"


def _is_japanese(text: str, encoding: str) -> bool:
    first = re.search(r"[^\x00-\x7f]", text)
    if first is None:
        return False
    sample = text[max(first.start() - 1, 0) :][:100_000]
    found = "".join(_JAPANESE.findall(sample))
    foreign = len(sample) - len(sample.encode("ascii", "ignore"))
    if encoding == "cp932":
        common = sum(letter.encode(encoding, "replace")[0] < 0x99 for letter in found)
        if common < 0.1 * foreign:
            return False
    return len(found) > foreign / 2


def _attempt(content: bytes, encoding: str) -> str | None:
    try:
        return content.decode(encoding)
    except UnicodeError:
        return None


def known_encoding(name: str) -> str:
    """Give Python's name for an encoding, widening Shift_JIS to what Windows writes."""
    try:
        found = codecs.lookup(name).name
        b"    ".decode(found, "ignore")
    except (LookupError, ValueError):
        found = None
    if found in (None, "punycode", "idna", "unicode-escape", "raw-unicode-escape"):
        raise DataError(f"The encoding {name!r} is unknown. Try utf-8, cp932 or cp1252.")
    return "cp932" if found == "shift_jis" else str(found)


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return bytes(error.object[error.start : error.end]).decode("cp1252", "replace"), error.end


codecs.register_error("geostat_widgets.western", _as_western)


def unfenced(text: str) -> str:
    """Take off the code fence that comes along with text copied from Markdown."""
    fence = re.match(r"\s*```\w*\r?\n", text)
    return text[fence.end() :].rstrip().removesuffix("```") if fence else text


def decode(content: bytes, encoding: str | None) -> str:
    """Give the text, with its accents composed and every line end as a line feed."""
    used = known_encoding(encoding) if encoding else marked_encoding(content)
    used = used or guess_encoding(content)
    try:
        text = content.decode(used)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        if encoding or used != "utf-8":
            raise AmbiguousError(
                f"Line {line:,} is not valid {used}. Name the right code page with encoding=, "
                "or save the file as UTF-8.",
                "encoding",
            ) from None
        notify(f"Stray bytes in the UTF-8 text were read as Windows-1252, first in line {line:,}.")
        text = content.decode(used, "geostat_widgets.western")
    # Looking for one character is many times as fast as a replacement that finds none.
    for unseen in "\ufeff\0":
        text = text.replace(unseen, "") if unseen in text else text
    text = text.rstrip("\x1a")
    if not text.isascii():
        text = _COMBINING.sub(lambda found: unicodedata.normalize("NFC", found[0]), text)
    if "\r" in text:
        lines = text.replace("\r\n", "\n")
        if "\r" in lines:
            lines = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        text = lines
    return unfenced(text)
