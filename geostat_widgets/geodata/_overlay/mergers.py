"""Simulated mergers of neighbouring zones, which make a test with known true values."""

import numpy as np
import shapely

from ...core._arrays import IntArray
from ...core._messages import DataError
from ...core._work import stream


def merge_neighbours(shapes: np.ndarray, regions: np.ndarray, count: int, seed: int) -> IntArray:
    """Join random neighbours of one region until ``count`` groups are left; number the groups.

    As in real mergers, small zones go first: each group's chance is inverse to its area.
    """
    reach = 1e-3 * float(np.sqrt(np.median(shapely.area(shapes))))
    i, j = shapely.STRtree(shapes).query(shapes, "dwithin", distance=reach)
    order = np.lexsort([j, i])
    i, j = (ends[order][regions[i[order]] == regions[j[order]]] for ends in (i, j))
    group, areas, random = np.arange(len(shapes)), shapely.area(shapes), stream(seed)
    for left in range(len(shapes), count, -1):
        i, j = i[group[i] != group[j]], j[group[i] != group[j]]
        if not len(i):
            raise DataError(f"Neighbours cannot merge into fewer than {left} zones. Ask for more.")
        chance = 1 / np.bincount(group, areas)[group[i]]
        link = random.choice(len(i), p=chance / chance.sum())
        group[group == group[j[link]]] = group[i[link]]
    return np.unique(group, return_inverse=True)[1]
