"""How people write one number or one angle."""

import math
import re
import unicodedata
from enum import IntEnum


class Kind(IntEnum):
    BLANK = 0
    MARK = 1
    """A sign for a missing or suppressed value."""
    TEXT = 2
    UNDETECTED = 3
    """Censored, with no limit given."""
    NUMBER = 4
    BELOW = 5
    ABOVE = 6


class Separator(IntEnum):
    """What a number's spelling says about the decimal mark."""

    NONE = 0
    POINT = 1
    COMMA = 2
    UNSURE_POINT = 3
    UNSURE_COMMA = 4


UNSURE = r"[+-]?[1-9]\d{0,2}[.,]\d{3}"
BLANKS = frozenset(["", "na", "n/a", "n.a.", "nan", "null", "none", "<na>", "#n/a", "\\n"])
_MARK = re.compile(
    r"[-.*x×?/_・]+|missing|nil|no ?data|k\.a\.|#(?:value!|div/0!|ref!|num!|name\?|null!|nv)"
    r"|[+-]?inf(?:inity)?|欠測|欠損|秘匿|不明|なし|: ?[a-z]{0,3}|\([a-z]{1,2}\)|\[[a-z]{1,3}\]"
    r"|suppressed|withheld|unreliable|confidential|not (?:available|applicable|reported)"
    r"|n\.?[mps]\.|n/[mrs]|not (?:measured|sampled|analy[sz]ed)|[†‡]"
)
_UNDETECTED = re.compile(
    r"n\.?d\.?|bdl|<? ?(?:lod|loq|dl|mdl)|not detected"
    r"|不検出|未検出|検出せず|(?:検出|定量)下限値?未満"
)
_DASHES = str.maketrans(dict.fromkeys("−‐‑‒–—―ー", "-") | dict.fromkeys("\u200b\u200e\u200f", ""))
_NUMBER = re.compile(
    r"(?P<bound><=?|>=?|[≤≥≦≧]|(?:less|fewer|more|greater) than|under|over|below|above)? ?"
    r"(?P<sign>[-+△▲])? ?(?P<currency>[$€£¥])? ?(?P<late_sign>-)?"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,'’ ]*[0-9])?\.?)(?:(?:e|d(?=[+-]))(?P<power>[+-]?[0-9]{1,3}))?"
    r"(?P<minus>-)? ?(?P<unit>[%‰$€£円])? ?"
    r"(?P<word>未満|以下|以上|\+|(?:or|and) (?:more|over|above|less|fewer|under|below))?"
)
_BELOW = re.compile("[<≤≦]|未満|以下|less|fewer|under|below")
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
# Case matters. Eurostat's flags come in alphabetical order, which sets them apart from units.
_FLAGGED = re.compile(
    rf"(.*?[\d%])(?: ?(?:[*†‡§#]{{1,3}}|[{_RAISED}]+\)?|\([A-Za-z]{{1,2}}\)|\[[A-Za-z]{{1,3}}\])"
    r"| [)\]]| (?=.)b?c?d?e?f?n?p?r?s?u?z?| ?(?P<undetected>UJ?)| [A-FHJPQR]|[eprEJ])"
    r"|(\S*[.,]\d+)[a-fA-FPR)\]]|[Ee] ?(\d*\.\d+)"
)
_GROUPED = r"[1-9]\d{0,2}(?:%s\d{2,3})*%s\d{3}"
_WITH_POINT = re.compile(rf"(?:\d*|{_GROUPED % (('[, ’' + chr(39) + ']',) * 2)})(?:\.\d*)?")
_WITH_COMMA = re.compile(rf"(?:\d*|{_GROUPED % (('[. ’' + chr(39) + ']',) * 2)})(?:,\d+)?")
_PART = r"(\d{1,3}(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([nsew])? ?([+-])? ?{_PART}(?:(?: ?(?:[°˚度:d-]|deg) ?| ){_PART}"
    rf"(?:(?: ?(?:['’′´分:m-]|min) ?| ){_PART})?)? ?"
    r"(?:[°˚度'’′´\"”分秒]{1,2}|deg|sec|min)? ?([nsew])?"
)
_COMPASS = {"北緯": "n", "南緯": "s", "東経": "e", "西経": "w"}
_COMPASS |= {word: word[0] for word in ("north", "south", "east", "west")}


def plain(cell: str) -> str:
    """Fold a cell's width, case and dashes, and take off a spreadsheet's text guard."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell.replace("º", "°")).translate(_DASHES)
    return cell.strip().lstrip("'").lower()


def read_number(cell: str) -> tuple[Kind, float, Separator, str]:
    """Give a cell's kind, value, decimal mark and unit. An unsure mark is read as a decimal one.

    >>> [read_number(cell)[1] for cell in ("1.234,5", "１２", "<0.5", "▲3", "1 200")]
    [1234.5, 12.0, 0.5, -3.0, 1200.0]
    """
    # Folding the width would turn a footnote's raised digit into one more digit.
    is_short = len(cell) < 60 and (cell.isascii() or set(cell).isdisjoint(_RAISED))
    text = plain(cell) if is_short else "text"
    bracketed = text.startswith("(") and text.endswith(")")
    found = _NUMBER.fullmatch(text[1:-1] if bracketed else text)
    digits = _read_digits(found["digits"], bool(found["power"])) if found else None
    if found is None or digits is None:
        return _kind_of_word(text), math.nan, Separator.NONE, ""
    value = float(f"{digits[0]}e{found['power'] or 0}")
    if bracketed or found["sign"] not in (None, "+") or found["late_sign"] or found["minus"]:
        value = -value
    bound = found["bound"] or found["word"]
    kind = Kind.NUMBER if bound is None else Kind.BELOW if _BELOW.search(bound) else Kind.ABOVE
    return kind, value, digits[1], found["unit"] or found["currency"] or ""


def read_flagged(cell: str) -> tuple[Kind, float, Separator, str]:
    """Read as `read_number` does, and also a number with a flag. A laboratory's U means "below".

    >>> [read_flagged(cell)[1] for cell in ("6.3 e", "12*", "7.0 (p)", "5 km", "12A")]
    [6.3, 12.0, 7.0, nan, nan]
    """
    reading = read_number(cell)
    if reading[0] != Kind.TEXT or len(cell) >= 60:
        return reading
    found = _FLAGGED.fullmatch(" ".join(cell.split()))
    if found is None:
        return reading
    bare = read_number(found[1] or found[3] or found[4])
    kind = bare[0]
    if kind == Kind.NUMBER and found["undetected"]:
        return Kind.BELOW, *bare[1:]
    return bare if kind >= Kind.NUMBER else reading


def _kind_of_word(text: str) -> Kind:
    if text in BLANKS:
        return Kind.BLANK
    if _MARK.fullmatch(text):
        return Kind.MARK
    return Kind.UNDETECTED if _UNDETECTED.fullmatch(text) else Kind.TEXT


def _read_digits(digits: str, has_power: bool) -> tuple[str, Separator] | None:
    if re.fullmatch(UNSURE, digits):
        sure = (Separator.POINT, Separator.COMMA)
        marks = sure if has_power else (Separator.UNSURE_POINT, Separator.UNSURE_COMMA)
        return digits.replace(",", "."), marks["," in digits]
    telling = "." in digits or "," in digits
    if _WITH_POINT.fullmatch(digits):
        return re.sub(r"[^\d.]", "", digits), Separator.POINT if telling else Separator.NONE
    if _WITH_COMMA.fullmatch(digits):
        return re.sub(r"[^\d,]", "", digits).replace(",", "."), Separator.COMMA
    return None


def read_angle(cell: str) -> tuple[float, str]:
    """Give decimal degrees and the compass letter, if any; NaN for what is no angle.

    >>> read_angle("35°30'36\\"S"), read_angle("東経139度45分")
    ((-35.51, 's'), (139.75, 'e'))
    """
    text = " ".join(plain(cell[:60]).split())
    for word, letter in _COMPASS.items():
        text = text.replace(word, letter)
    text = re.sub(r"(\dm ?[\d.]+)s", r"\1", text)
    found = _ANGLE.fullmatch(text)
    if found is None or (found[1] and found[6]):
        return math.nan, ""
    degrees, minutes, seconds = (
        float((part or "0").replace(",", ".")) for part in found.group(3, 4, 5)
    )
    if minutes >= 60 or seconds > 60 or (found[4] and degrees % 1):
        return math.nan, ""
    letter = found[1] or found[6] or ""
    size = (degrees * 3600 + minutes * 60 + seconds) / 3600 if found[4] else degrees
    return (-size if found[2] == "-" or letter in ("s", "w") else size), letter


def kind_of(cell: str) -> Kind:
    """Give a cell's kind, counting an angle as a number, but not a range such as 5-9."""
    kind = read_flagged(cell)[0]
    if kind != Kind.TEXT or re.fullmatch(r"\s*\d+ ?- ?\d+\s*", cell):
        return kind
    return kind if math.isnan(read_angle(cell)[0]) else Kind.NUMBER
