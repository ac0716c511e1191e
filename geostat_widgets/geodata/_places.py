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
    own, which = distinct_objects(shapes)
    return own[_first_alike(shapes[own])][which]


def distinct_objects(shapes: np.ndarray) -> tuple[IntArray, IntArray]:
    """Give the first row of each object, and which of those each row has. Gaps stay apart.

    A long table repeats the very same objects, so what is costly need be done to each only once.
    """
    same = np.fromiter(map(id, shapes), np.int64, len(shapes))
    is_gap = shapely.is_missing(shapes) | shapely.is_empty(shapes)
    same = np.where(is_gap, -np.arange(len(shapes)), same)
    return np.flatnonzero(~pd.Index(same).duplicated()), pd.factorize(same)[0]


def _first_alike(shapes: np.ndarray) -> IntArray:
    first, boxes = np.arange(len(shapes)), pd.DataFrame(shapely.bounds(shapes)).dropna()
    rows = boxes.index[boxes.duplicated(keep=False)].to_numpy()
    # One file may wrap a polygon as a multipolygon where another does not.
    alike = shapes[rows]
    alike = np.where(shapely.get_num_geometries(alike) == 1, shapely.get_geometry(alike, 0), alike)
    codes, _ = pd.factorize(shapely.to_wkb(shapely.normalize(alike), output_dimension=2))
    first[rows] = rows[np.unique(codes, return_index=True)[1]][codes]
    return first
