"""Which rows of a table stand for the same region."""

import numpy as np
import pandas as pd
import shapely

from ..core._arrays import IntArray


def first_of_place(shapes: np.ndarray) -> IntArray:
    """Give each row the first row of the same shape, wherever its outline starts.

    >>> square, dot = shapely.box(0, 0, 1, 1), shapely.Point(0.5, 0.5)
    >>> first_of_place(np.array([square, dot, None, square.reverse(), None])).tolist()
    [0, 1, 2, 0, 4]
    """
    # A long table repeats the very same objects, which need no comparing.
    same = np.fromiter(map(id, shapes), np.int64, len(shapes))
    same = np.where(
        shapely.is_missing(shapes) | shapely.is_empty(shapes), -np.arange(len(shapes)), same
    )
    own = np.flatnonzero(~pd.Index(same).duplicated())
    return own[_first_alike(shapes[own])][pd.factorize(same)[0]]


def _first_alike(shapes: np.ndarray) -> IntArray:
    first, boxes = np.arange(len(shapes)), pd.DataFrame(shapely.bounds(shapes)).dropna()
    rows = boxes.index[boxes.duplicated(keep=False)].to_numpy()
    # One file may wrap a polygon as a multipolygon where another does not.
    alike = shapes[rows]
    alike = np.where(shapely.get_num_geometries(alike) == 1, shapely.get_geometry(alike, 0), alike)
    codes, _ = pd.factorize(shapely.to_wkb(shapely.normalize(alike), output_dimension=2))
    first[rows] = rows[np.unique(codes, return_index=True)[1]][codes]
    return first
