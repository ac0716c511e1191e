"""The smallest extra nugget that makes an ill-conditioned system trustworthy."""

from collections.abc import Callable, Sequence

import numpy as np

from .._messages import DataError, notify, number
from .._variogram import FAMILIES
from .._work import checkpoint
from .problem import Problem
from .system import KrigingSystem

_SHARES = 10.0 ** np.arange(-12, 0.1, 0.5)
_UNSOLVABLE = 1e12
_DELICATE = 1e6
_IMPLAUSIBLE = 9.0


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
    smooth = FAMILIES[problem.shape.family].smooth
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
