"""Kriging from zones to atoms, with the nugget that the zones bear out."""

from dataclasses import replace

import numpy as np

from .._messages import counted, notify
from .._variogram import Variogram
from .._work import monitored_share
from .covariance import AtomKriger
from .problem import Options, Problem, Solution
from .reml import Likelihood

_HOPELESS = -10.0
"""A nugget that trails by this much deviance at its rival's range gets no search of its own."""
_TIE = 2.0
"""A smaller lead is no preference, and the plainer nugget stays."""


def constrained(problem: Problem, *_: object) -> Solution:
    # With C = I the zones are independent, so kriging is weighted least squares and a projection.
    return Solution(problem.projected(problem.regression(1 / problem.concentration)))


def _fitted(problem: Problem, may_fall: bool) -> tuple[Problem, Variogram, float]:
    """Give the problem with the nugget to use, its fit, and the evidence for a falling nugget."""
    likelihood, falling = Likelihood(problem), problem.with_falling_nugget()
    with monitored_share(0, 1 + may_fall):
        equal = likelihood.best
    if likelihood.freedom < 3:
        notify(
            f"{counted(len(problem.z), 'zone is', 'zones are')} too few to estimate a covariance. "
            "Its range is taken as a third of the map, so the standard errors are rough."
        )
    if likelihood.freedom < 3 or np.allclose(falling.atom_noise, 1):
        return problem, equal.variogram, 0.0
    rival = likelihood.rival(falling)
    if may_fall and equal.deviance - rival.deviance > _HOPELESS:
        with monitored_share(1, 2):
            distance = Likelihood(falling, rough=True).best.variogram.range
            rival = min(rival, Likelihood(falling).at(distance), key=lambda fit: fit.deviance)
    evidence = float(equal.deviance - rival.deviance)
    if may_fall and evidence > _TIE:
        return falling, rival.variogram, evidence
    return problem, equal.variogram, evidence


def krige(problem: Problem, variogram: Variogram | None, options: Options) -> Solution:
    evidence = 0.0
    if variogram is not None:
        problem = problem.with_falling_nugget() if options.nugget_by_population else problem
    elif problem.trend_is_exact:
        known = len(problem.z) > problem.trend.shape[1]
        return replace(constrained(problem), variogram=Variogram("Exp", 0, 0, 1) if known else None)
    else:
        with monitored_share(0, 2):
            problem, variogram, evidence = _fitted(problem, options.nugget_by_population)
    with monitored_share(1, 2):
        y = AtomKriger(problem, variogram).mean()
    return Solution(y, variogram, noise=problem.noise, evidence=evidence)
