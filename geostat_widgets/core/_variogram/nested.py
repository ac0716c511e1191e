"""The least squares fit of a nugget and two structures, one of short range and one of long."""

from dataclasses import replace
from itertools import product

import numpy as np

from .._arrays import FloatArray
from .._blas import one_blas_thread
from .model import Variogram, correlation_at, structures

_SUBSETS = np.array(list(product([0.0, 1.0], repeat=3))[1:])
_VALLEYS = 4


def _sills(columns: FloatArray, gamma: FloatArray, weight: FloatArray) -> tuple[FloatArray, ...]:
    """Give the best sills >= 0 and their error for (trials, 3, bins), by trying every subset."""
    weighted = columns * weight
    gram, right = weighted @ columns.transpose(0, 2, 1), weighted @ gamma
    # An unused column gets a row of the identity. The ridge parts columns that are alike.
    matrices = gram[:, None] * (_SUBSETS[:, :, None] * _SUBSETS[:, None]) * (1 + 1e-11 * np.eye(3))
    matrices += np.eye(3) * (1 - _SUBSETS + 1e-200)[:, None]
    sills = np.linalg.solve(matrices, (right[:, None] * _SUBSETS)[..., None])[..., 0]
    errors = np.where((sills >= 0).all(axis=2), (gamma - sills @ columns) ** 2 @ weight, np.inf)
    best = np.arange(len(errors)), errors.argmin(axis=1)
    return sills[best], errors[best]


@one_blas_thread()
def fit_nested(
    plain: Variogram, lag: FloatArray, gamma: FloatArray, weight: FloatArray
) -> Variogram:
    """Search both ranges on a grid, then close in. ``plain`` is the fit of one structure."""
    parts = structures(plain)

    def solve(logs: FloatArray) -> tuple[FloatArray, ...]:
        columns = np.ones((len(logs), 3, len(lag)))
        for k, part in enumerate(parts):
            columns[:, k + 1] -= correlation_at(part, lag * np.exp(-logs[:, k, None]))
        sills, errors = _sills(columns, gamma, weight)
        return sills, np.where(logs[:, 0] <= logs[:, 1], errors, np.inf)

    axis = np.linspace(np.log(lag.min() / 2), np.log(lag.max() * 4), 14)
    grid = np.column_stack([axis[rows] for rows in np.triu_indices(len(axis))])
    centres = grid[np.argsort(solve(grid)[1], kind="stable")[: _VALLEYS - 1]]
    # Starting at the plain fit too, two structures never fit worse than one.
    own, longest = np.log(plain.range), max(np.log(plain.range), np.log(lag.max() * 10))
    centres = np.vstack([centres, [own, max(own, axis[-3])]])
    around = (axis[1] - axis[0]) * np.array(list(product([0, -1, 1], repeat=2)))
    for _ in range(12):
        trials = (centres[:, None] + around).clip(min(axis[0], own), longest)
        errors = solve(trials.reshape(-1, 2))[1].reshape(_VALLEYS, -1)
        centres, around = trials[np.arange(_VALLEYS), errors.argmin(axis=1)], around * 0.65
    best = centres[errors.min(axis=1).argmin()]
    (nugget, first, second), (short, long) = solve(best[None])[0][0], np.exp(best)
    return replace(
        plain, nugget=nugget, partial_sill=first, range=short, nested_sill=second, nested_range=long
    )
