"""Whom a figure credits for its data."""

from pathlib import PureWindowsPath

import pandas as pd

from ._datasets import credits

_PRESETS: dict[object, str] = {"boston": "boston_tracts", "tokyo": "tokyo_mortality"}
"""The datasets from which the examples of changing zones are merged."""


def data_credit(table: pd.DataFrame) -> str:
    """Name the source of a bundled dataset, or else the file that a table was read from.

    >>> from geostat_widgets.datasets import meuse
    >>> data_credit(meuse())
    'Data: Rikken and Van Rijn (1993)'
    """
    name, origin = table.attrs.get("dataset"), table.attrs.get("origin")
    name = name or _PRESETS.get(next(iter(table.attrs.get("preset") or ()), None))
    for cells in (line.split("|") for line in credits().splitlines()):
        if len(cells) > 2 and f"`{name}`" in cells[1]:
            return f"Data: {cells[2].strip()}".replace("`", "")
    file = origin.get("file") if isinstance(origin, dict) else None
    return f"Data: {PureWindowsPath(str(file)).name}" if file else ""
