"""Files of coordinates: locations with their identifiers, or the bare centres of a grid."""

import geopandas as gpd
import numpy as np
import pandas as pd

from ...core._arrays import FloatArray
from .records import Records

LOCATION = "location"


def coordinates(records: Records, first: int, degrees: bool) -> FloatArray:
    """Give (n, 2) x and y. Degrees are written with the latitude first."""
    nouns = ("latitude", "longitude") if degrees else ("x coordinate", "y coordinate")
    pairs = np.column_stack([records.numbers(first + i, noun) for i, noun in enumerate(nouns)])
    if not degrees:
        return pairs
    remedy = "Write the latitude first, or say that the coordinates are Cartesian."
    for axis, limit in enumerate((90, 180)):
        beyond = np.abs(pairs[:, axis]) > limit
        records.refuse(beyond, f"The {nouns[axis]} lies beyond ±{limit}", remedy, first + axis)
    return pairs[:, ::-1]


def refuse_more_columns(records: Records, columns: int, unsupported: str) -> None:
    longer = records.cells.iloc[:, columns:].notna().any(axis=1).to_numpy()
    records.refuse(longer, "There are too many columns", f"{unsupported} not supported.")


def points(xy: FloatArray, degrees: bool) -> gpd.GeoDataFrame:
    return gpd.GeoDataFrame(geometry=gpd.points_from_xy(*xy.T), crs=4326 if degrees else None)


def read_places(records: Records, degrees: bool) -> gpd.GeoDataFrame:
    """Give a point for each identifier, in the order of the file."""
    names, xy = records.words(0, "location").to_numpy(), coordinates(records, 1, degrees)
    refuse_more_columns(records, 3, "A third dimension, or a blank inside a location's name, is")
    table = pd.DataFrame({LOCATION: names, "x": xy[:, 0], "y": xy[:, 1]})
    is_new = ~table.duplicated().to_numpy()
    moved = table[LOCATION].duplicated().to_numpy() & is_new
    records.refuse(moved, "A location is given other coordinates", "Keep one line for it.", 0)
    places = points(xy[is_new], degrees)
    places.insert(0, LOCATION, names[is_new].astype(str))
    return places
