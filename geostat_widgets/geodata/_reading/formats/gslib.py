"""GSLIB and GeoEAS: a title, the number of variables, one name a line, then the values."""

import re
from dataclasses import replace
from itertools import islice

from ..decoding import decode
from ..layout import table_from_rows
from ..source import File, Parsed
from ..spelling import Kind, read_number
from .delimited import lines_of, opening


def _cells(line: str) -> list[str]:
    return (
        line.split() if len(line.split()) > 1 and ", " not in line else re.findall(r"[^,\s]+", line)
    )


def _names(lines: list[str]) -> tuple[list[str], int] | None:
    """Give the lines that name the variables, and where the values start."""
    filled = [k for k, line in enumerate(lines) if line.strip()]
    for at, k in enumerate(filled[:2]):
        count = re.fullmatch(r"\s*(\d{1,4})(?:\s+[-+.\deE]+)*\s*", lines[k])
        if not count or not 0 < int(count[1]) < len(filled) - at - 1:
            continue
        *named, start = filled[at + 1 : at + 2 + int(count[1])]
        names = [lines[k].replace("\xa0", " ").strip() for k in named]
        worded = all(read_number(name.split()[0])[0] != Kind.NUMBER for name in names)
        if worded and any(read_number(cell)[0] > Kind.TEXT for cell in _cells(lines[start])):
            return names, start
    return None


def recognises(file: File) -> bool:
    return _names(re.split(r"\r\n|\r|\n", opening(file, 2**17))) is not None


def parse(file: File) -> Parsed:
    text = decode(file.content, file.encoding)
    lines, start = _names(text[: 2**17].split("\n")) or ([], 0)
    # GeoEAS puts a variable's unit after its name, in a field of its own.
    fields = [re.split(r"\s{2,}|\t", line) for line in lines]
    shortened = len({field[0] for field in fields}) == len(fields)
    names = [field[0] for field in fields] if shortened else lines
    parsed = table_from_rows(
        map(_cells, islice(lines_of(text), start, None)), " ", names, above=start
    )
    units = {field[0]: field[1] for field in fields if shortened and len(field) > 1}
    return replace(parsed, units=units)
