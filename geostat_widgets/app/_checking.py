"""Open the user's file before any server does, so that what is wrong with it is said at once."""

import re
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .. import datasets
from ..core._messages import DataError, collecting_notices
from ..geodata._reading import read
from ..geodata._scan_files import recognise
from ..models._keeping import is_saved
from ._options import READING
from ._projects import project_on
from ._refusal import Refusal

_KEYWORD = re.compile(rf"""\b({"|".join(READING)})=(?:(["'])(.*?)\2|(\w+(?:[:-]\w+)*))?""")


def as_flags(text: str) -> str:
    """Reword a message of the reader for the terminal.

    >>> as_flags('Pass x= and y=, encoding="cp932" or swap=True.')
    'Pass --x and --y, --encoding cp932 or --swap.'
    """
    text = text.replace("swap=True", "--swap").replace("swap=False", "--no-swap")
    text = _KEYWORD.sub(lambda found: f"--{found[1]} {found[3] or found[4] or ''}".strip(), text)
    return " ".join(text.split())


@contextmanager
def on_terminal() -> Iterator[None]:
    """Turn a DataError into a refusal, and print the notices of a block that succeeds."""
    try:
        with collecting_notices() as notices:
            yield
    except DataError as error:
        raise Refusal(as_flags(str(error))) from None
    for notice in dict.fromkeys(notices):
        print(f"Notice: {as_flags(notice)}", file=sys.stderr)


def check(file: Path | None, reading: Mapping[str, Any], value: str | None) -> None:
    """Do what the page's kernel will do first."""
    with on_terminal():
        if file is None:
            source: Any = datasets.meuse()
        elif not reading and recognise(file):
            source = file
        elif not is_saved(file):
            source = read(file, **reading)
        elif reading:
            raise Refusal(f"{file} is a saved analysis. Leave out --{next(iter(reading))}.")
        else:
            source = file
        project_on(source, value)
