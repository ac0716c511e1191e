"""The reader's remedies name Python keywords. A visitor has controls instead."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from ...core._messages import Caution, DataError, collecting_notices
from ...geodata._reading import sealed

_ON_SCREEN = {
    r"Choose another with layer=": "It also holds",
    r"ame the (?:right )?code page with encoding=": "ame the Encoding",
    r"set decimal=": "choose the Decimal mark",
    r'Name the decimal mark: decimal="\." or decimal=","': "Choose the Decimal mark",
    r" Choose with censored=: [a-z, ]+\.": "",
    r' \(sentinels="keep" keeps them\)': "",
    r" In Python: \w+=.*\.$": "",
    r"If so, pass swap=True": "If so, swap them",
    r"pass swap=True": "tick Swap",
    r"pass crs=4326": "read them as such",
    r"give the projected CRS with crs=": "type their CRS",
    r"Choose them with x= and y=, by name or number": "Choose x and y",
    r"(?:Keep a row for each period|Pick one level|Add them up) with \w+=.*": (
        "Choose what to do with the repeated rows."
    ),
    r" If that is wrong, pass degrees=\w+\.": "",
    r"Open it with gw\.load": "Open it with Open…, on its own",
}


def on_screen(text: str) -> str:
    """Reword a message of the reader for somebody who writes no code.

    >>> on_screen("If so, pass swap=True.")
    'If so, swap them.'
    """
    reworded = str(text)
    for pattern, words in _ON_SCREEN.items():
        reworded = re.sub(pattern, words, reworded)
    return Caution(reworded, text.remedy) if isinstance(text, Caution) else reworded


@contextmanager
def for_visitor() -> Iterator[None]:
    try:
        with sealed(), collecting_notices():
            yield
    except DataError as error:
        error.args = (on_screen(str(error)),)
        raise
