"""The settings with which a screen starts on data that it knows nothing about."""

from typing import Any

import geopandas as gpd
import numpy as np

from ...geodata._casework import Outline
from ...geodata._places import first_of_place
from ...geodata._roles import Roles


def outline_of(data: gpd.GeoDataFrame, roles: Roles | None = None) -> Outline:
    return Outline(data, roles or Roles(data), first_of_place(np.asarray(data.geometry.values)))


def first_settings(data: gpd.GeoDataFrame) -> dict[str, Any]:
    """Use the dates and the strata that a table has. A script has to ask for those."""
    return outline_of(data).settings()
