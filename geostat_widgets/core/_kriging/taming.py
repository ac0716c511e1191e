"""The smallest extra nugget that makes an ill-conditioned system trustworthy."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.spatial import KDTree

from .._arrays import FloatArray, IntArray
from .._messages import DataError, notify, number
from .._variogram import FAMILIES, structures
from .._work import CORES, checkpoint
from .problem import Problem
from .system import KrigingSystem

_SHARES = 10.0 ** np.arange(-12, 0.1, 0.5)
_UNSOLVABLE = 1e12
_DELICATE = 1e6
_IMPLAUSIBLE = 9.0


def is_steady(problem: Problem, neighbors: int) -> bool:
    """Tell whether the nugget alone keeps all systems of this size well conditioned."""
    sills = (problem.nugget + problem.partial_sill).diagonal().max()
    return bool(np.linalg.eigvalsh(problem.nugget)[0] > 1e-5 * neighbors * sills)


def crowded_rows(variables: Sequence[FloatArray]) -> IntArray:
    """Pick the observations whose systems are most at risk, and a few from everywhere."""
    rows, start = [np.linspace(0, sum(map(len, variables)) - 1, 8).astype(np.int64)], 0
    for points in variables:
        gaps = KDTree(points, 32, balanced_tree=False).query(points, [2, 4], workers=CORES)[0]
        rows.append(start + np.argsort(gaps, axis=0)[:4].ravel())
        start += len(points)
    return np.unique(np.concatenate(rows))


def _stable(problem: Problem, variance: float) -> KrigingSystem | None:
    """Factorise, unless rounding or wild swings between the samples would rule the result.

    A prediction strays from the trend by at most √(sill · misfit). Data that suit the model have
    a misfit near their number, so a smooth model with a far larger one is bending to noise.
    """
    checkpoint()
    try:
        system = problem.system()
    except np.linalg.LinAlgError:
        return None
    condition = system.condition
    bending = system.misfit / len(problem.values) > _IMPLAUSIBLE * max(1, variance / problem.sill)
    smooth = any(FAMILIES[part.family].smooth for part in structures(problem.shape))
    if condition > _UNSOLVABLE or (smooth and condition > _DELICATE and bending):
        return None
    return system


def tame(
    problem: Problem, parts: Callable[[Problem], Sequence[Problem]]
) -> tuple[Problem, list[KrigingSystem]]:
    """Give the problem with enough nugget for each of its ``parts``, and their systems."""
    variance = float(problem.values[: problem.primary].var())

    def attempt(candidate: Problem) -> tuple[Problem, list[KrigingSystem]] | None:
        systems = []
        for part in parts(candidate):
            if (system := _stable(part, variance)) is None:
                return None
            systems.append(system)
        return candidate, systems

    if found := attempt(problem):
        return found
    fails, holds = -1, len(_SHARES)
    while holds - fails > 1:
        middle = (fails + holds) // 2
        if better := attempt(problem.with_nugget(_SHARES[middle])):
            found, holds = better, middle
        else:
            fails = middle
    if found is None:
        raise DataError("No nugget makes this variogram solvable here. Choose another family.")
    notify(
        f"With so little nugget, {problem.shape.family} is unstable on these samples. "
        f"Kriging adds a nugget of {number(_SHARES[holds] * problem.sill, 2)}."
    )
    return found
