"""The teaching grid: its neighbours, and patterns of black and white to start from."""

import numpy as np
from scipy import sparse

from .._arrays import BoolArray, as_choice, as_count
from .._work import root_seed, stream

PATTERNS = ("clustered", "random", "chequered")


def rook_lattice(size: int) -> sparse.csr_array:
    """Give the binary weights of a square grid's cells, numbered row by row.

    >>> rook_lattice(4).nnz // 2
    24
    """
    line = np.eye(as_count(size, "size", minimum=2), k=1)
    return sparse.csr_array(sparse.kronsum(line + line.T, line + line.T))


def grid_pattern(pattern: str, size: int, *, seed: int | None = None) -> BoolArray:
    """Colour half of a (size, size) grid black: "clustered", "random" or "chequered".

    >>> grid_pattern("chequered", 2).tolist()
    [[True, False], [False, True]]
    """
    row, column = np.indices((as_count(size, "size", minimum=2),) * 2)
    random = stream(root_seed(seed))
    if as_choice(pattern, "pattern", PATTERNS) == "chequered":
        return (row + column) % 2 == 0
    height = random.random((size, size))
    if pattern == "clustered":
        # The black half is the one nearest a point on the grid's edge, with a ragged rim.
        focus = random.permutation([random.choice([-0.5, size - 0.5]), random.uniform(0, size - 1)])
        height = np.hypot(row - focus[0], column - focus[1]) + height * size / 8
    return height <= np.quantile(height, 0.5, method="lower")
