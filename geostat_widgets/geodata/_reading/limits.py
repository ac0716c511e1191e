"""How much is read at most. Each limit is checked before the work that it guards."""

from ...core._messages import DataError

MOST_BYTES = 200 * 2**20
MOST_UNZIPPED_BYTES = 500 * 2**20
MOST_ROWS = 5_000_000
MOST_COLUMNS = 16_384
MOST_CELLS = 100_000_000
_REMEDY = "Keep only the rows and columns that you need, or load it in Python as a DataFrame."


def check_size(size: int) -> None:
    if size > MOST_BYTES:
        raise DataError(f"The file is over the limit of {MOST_BYTES / 2**20:,.0f} MB. {_REMEDY}")


def check_unzipped(size: int) -> None:
    if size > MOST_UNZIPPED_BYTES:
        most = MOST_UNZIPPED_BYTES / 2**20
        raise DataError(f"Unzipped, the file is over the limit of {most:,.0f} MB. {_REMEDY}")


def check_shape(rows: int, columns: int = 1) -> None:
    for count, most, noun in (
        (rows, MOST_ROWS, "rows"),
        (columns, MOST_COLUMNS, "columns"),
        (rows * columns, MOST_CELLS, "cells"),
    ):
        if count > most:
            raise DataError(f"The table is over the limit of {most:,} {noun}. {_REMEDY}")
