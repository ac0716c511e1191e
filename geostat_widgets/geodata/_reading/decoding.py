"""From bytes to text."""

import codecs
import re

from ...core._messages import DataError, notify

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NAMES = {"cp932": "Shift_JIS (CP932)", "euc_jp": "EUC-JP", "cp1252": "Windows-1252"}
# Western accents also decode as Japanese, but as lone characters inside Latin words.
_JAPANESE = re.compile(
    r"[\u3000-\u30ff\u4e00-\u9fff\uff01-\uff5e]{2,}|[\uff66-\uff9f]{3,}"
    r"|(?<![A-Za-z])[\u3000-\u30ff\u4e00-\u9fff\uff01-\uff5e](?![A-Za-z])"
)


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
    """Tell UTF-8 from the code pages of Japanese and Western Windows, with a notice for these."""
    if content.isascii() or _attempt(content, "utf-8") is not None:
        return "utf-8"
    guess = "cp1252"
    for encoding in ("cp932", "euc_jp"):
        if _is_japanese(_attempt(content, encoding) or "", encoding):
            guess = encoding
            break
    notify(
        f"The text is not UTF-8, and was read as {_NAMES[guess]}. If letters look wrong, "
        "name the code page with encoding=."
    )
    return guess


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


def decode(content: bytes, encoding: str | None) -> str:
    """Give the text, with every line end as a line feed."""
    encoding = known_encoding(encoding) if encoding else marked_encoding(content)
    encoding = encoding or guess_encoding(content)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise DataError(
            f"Line {line:,} is not valid {encoding}. Name the right code page with encoding=, "
            "or save the file as UTF-8."
        ) from None
    text = text.replace("\ufeff", "").rstrip("\x1a\x00")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
