"""The same cases on other places."""

from typing import Any

import pandas as pd

from ...core._messages import collecting_notices
from ...geodata._reading import IN_TABLE
from .._keeping import needed_settings
from .model import ScanModel

_OF_THE_OLD_ROWS = ("selected", "excluded", "adjacency", "label", "selected_cluster")


def with_places(model: ScanModel, places: Any) -> ScanModel:
    """Make a model whose rows take their shapes from ``places``, and keep the settings."""
    data = model.data
    table = pd.DataFrame(data).drop(columns=data.geometry.name)
    if IN_TABLE in table:
        table = table[table[IN_TABLE].astype(bool)].drop(columns=IN_TABLE)
    table.attrs = {}
    kept = {k: v for k, v in needed_settings(model).items() if k not in _OF_THE_OLD_ROWS}
    with collecting_notices():  # the new model lists them itself
        return ScanModel(table, places=places, **kept)
