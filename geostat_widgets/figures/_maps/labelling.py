"""Where the levels are written along contours."""

from collections.abc import Sequence

import numpy as np
import shapely

from ...core._arrays import FloatArray

_MOST_LABELS, _MOST_OBSTACLES = 24, 600
_LINES_OF_A_LEVEL = 3
_ALONG = np.linspace(0.06, 0.94, 45)
_LONG, _APART, _CLEAR = 0.25, 0.05, 0.025
"""As shares of the map's size: a line worth a further label; the room from labels; from points."""


def label_places(
    levels: Sequence[Sequence[shapely.Geometry]], points: FloatArray
) -> tuple[FloatArray, list[int]]:
    """Give the places of the labels, and the position of each one's level.

    Each level's longest line comes first. A line with no room for a label gets none.
    """
    ranked = [sorted(lines, key=lambda line: -line.length)[:_LINES_OF_A_LEVEL] for lines in levels]
    corners = shapely.bounds([line for lines in ranked for line in lines]).reshape(-1, 2)
    size = np.ptp(np.vstack([corners, points]), axis=0).max()
    # In a crowd, a label covers some point wherever it stands.
    obstacles = points if len(points) <= _MOST_OBSTACLES else points[:0]
    queue = sorted((rank, k) for k, lines in enumerate(ranked) for rank in range(len(lines)))
    places, owners = np.empty((0, 2)), list[int]()
    for rank, level in queue:
        line = ranked[level][rank]
        if len(owners) == _MOST_LABELS or (rank and line.length < _LONG * size):
            continue
        spots = shapely.get_coordinates(
            shapely.line_interpolate_point(line, _ALONG, normalized=True)
        )
        from_labels, from_points = (_gaps(spots, xy) / size for xy in (places, obstacles))
        room = np.minimum(from_points / _CLEAR, 1) + np.minimum(from_labels / _APART, 3) / 10
        # Where several spots are as good, the middle of the line wins.
        room = np.where(from_labels < _APART, -1, room - np.abs(_ALONG - 0.5) / 100)
        if room.max() > -1:
            places, owners = np.vstack([places, spots[room.argmax()]]), [*owners, level]
    return places, owners


def _gaps(spots: FloatArray, others: FloatArray) -> FloatArray:
    return np.hypot(*(spots[:, None] - others).T).min(axis=0, initial=np.inf)
