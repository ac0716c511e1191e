"""A data file of SaTScan: in its own format, or a text table that its import wizard has mapped."""

import csv

from ...core._messages import DataError
from .dates import UNDATED
from .folder import Folder
from .parameters import Parameters
from .records import Records, numbered

_CONSTANTS = {"oneCount": "1", "unspecifiedPopDate": UNDATED, "": ""}
_GENERATED = "generatedId"


def records_of(folder: Folder, given: Parameters, option: str) -> Records:
    if not (written := given.text(option)):
        raise DataError(f"{given.file} names no {option}, which this analysis needs. Add it.")
    is_mapped = any(name.startswith(f"{option.lower()}-source") for name in given.options)
    if is_mapped:
        given.choice(f"{option}-SourceType", 0, {0: "delimited text"})
    name, text = folder.named(written, option)
    if not is_mapped:
        return Records.split(name, text)
    lines = _delimited(name, text, given, option)
    fields = _fields(given, f"{option}-SourceFieldMap")
    if not fields and given.text(listing := f"{option}-SourceLinelistFieldMap"):
        raise given.refusal(listing, f"is supported only beside a {option}-SourceFieldMap.")
    return Records.of(
        name,
        (
            (number, [_word(field, words, count) for field in fields] if fields else words)
            for count, (number, words) in enumerate(lines, start=1)
        ),
    )


def _delimited(name: str, text: str, given: Parameters, option: str) -> list[tuple[int, list[str]]]:
    marks = []
    for key, default in ((f"{option}-SourceDelimiter", ""), (f"{option}-SourceGrouper", '"')):
        marks.append(given.text(key, default))
        if len(marks[-1]) > 1:
            raise given.refusal(key, "must be one character.")
    delimiter, quote = marks[0] or " ", marks[1]
    skipped, lines = given.whole(f"{option}-SourceSkip", 0), []
    skipped += given.is_on(f"{option}-SourceFirstRowHeader")
    for number, line in numbered(text):
        try:
            spaced = line.replace("\t", " ").strip() if delimiter == " " else line
            cells = csv.reader(
                [spaced], delimiter=delimiter, quotechar=quote, skipinitialspace=True
            )
            words = [word.strip() for word in next(cells, [])]
        except (csv.Error, ValueError):
            raise DataError(f"Line {number:,} of {name} cannot be split. Correct it.") from None
        if number > skipped and any(words):
            lines.append((number, words))
    return lines


def _fields(given: Parameters, key: str) -> list[str]:
    fields = [field.strip() for field in given.text(key).split(",")]
    while fields and not fields[-1]:
        fields.pop()
    for field in fields:
        is_column = field.isdecimal() and len(field) < 6 and int(field) > 0
        if not (is_column or field == _GENERATED or field in _CONSTANTS):
            raise given.refusal(key, "must list column numbers, counted from 1.")
    return fields


def _word(field: str, words: list[str], count: int) -> str:
    if field.isdecimal():
        return words[int(field) - 1] if int(field) <= len(words) else ""
    return f"location{count}" if field == _GENERATED else _CONSTANTS[field]
