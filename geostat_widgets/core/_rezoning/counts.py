"""The errors of counts: the chance of sharing them out, and the doubt about where the rate is high.

One variance for the whole map suits neither a city nor a moor. So, whatever scale the prediction
was made on, its error comes from a model of the rate's log, under which each zone's count falls
on its atoms at random.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.special import chdtri

from .._arrays import FloatArray, IntArray, are_whole
from .._variogram import Variogram
from .._work import monitored_share
from .bounds import Pieces
from .covariance import AtomKriger
from .problem import Problem
from .reml import Likelihood

_FINEST = 6
"""Zones cannot show that more than chance varies among pieces below a sixth of them."""
_POWERS = np.linspace(0, 1, 11)
_EVIDENCE = 4.0
"""The fall in deviance that speaks for one more parameter, at about the 5 % level."""


@dataclass(frozen=True, eq=False)
class _Counts:
    """The zones' ``totals``, and the ``people`` of the atoms of a problem."""

    atoms: Problem
    totals: FloatArray
    people: FloatArray

    def on_log_scale(self) -> tuple[Problem, FloatArray]:
        """Pose the problem for the log of the rate, and give the zones' expected counts.

        The log is linearised about each zone's empirical Bayes rate, so a count may be 0.
        """
        zone, totals = self.atoms.zone, self.totals
        people = np.bincount(zone, self.people)
        rates, overall = totals / people, totals.sum() / people.sum()
        between = np.average((rates / overall - 1) ** 2, weights=people) - 1 / totals.mean()
        prior = max(1 / max(between, 1e-9), 0.5)
        smooth = (totals + prior) / (people + prior / overall)
        problem = replace(
            self.atoms, share=self.people / people[zone], z=np.log(smooth) + rates / smooth - 1
        )
        expected = smooth * people
        return _with_chance(problem, expected / totals.mean()), expected

    def dispersion(self) -> float:
        """Give 1, or less for amounts in other units than heads, if they vary less than chance."""
        if are_whole(self.totals):
            return 1.0
        people = np.bincount(self.atoms.zone, self.people)
        expected = people * self.totals.sum() / people.sum()
        pearson = np.sum((self.totals - expected) ** 2 / expected)
        return float(np.clip(pearson / chdtri(len(people) - 1, 0.99), 1e-12, 1.0))


def _with_chance(problem: Problem, counts: FloatArray) -> Problem:
    """Let each atom's nugget fall with its part of its zone's count."""
    parts = problem.share * counts[problem.zone]
    return replace(problem, noise=1 / np.where(parts > 1e-200, parts, np.inf))


def _fitted(counts: _Counts, sizes: FloatArray | None, least: float) -> tuple[_Counts, Variogram]:
    """Fit the covariance and, with ``sizes``, how far the count follows the targets' areas."""
    likelihood = Likelihood(counts.on_log_scale()[0], least, rough=True)
    fit = likelihood.best
    if sizes is None or np.ptp(np.log(sizes)) < 0.1 or likelihood.freedom < 3:
        return counts, fit.variogram
    # Tracts and wards are drawn to hold like numbers of people, however small they come out.
    rivals = [replace(counts, people=counts.people * sizes ** (power - 1)) for power in _POWERS]
    deviances = [likelihood.rival(rival.on_log_scale()[0]).deviance for rival in rivals]
    if min(deviances) > fit.deviance - _EVIDENCE:
        return counts, fit.variogram
    counts = rivals[int(np.argmin(deviances))]
    return counts, Likelihood(counts.on_log_scale()[0], least, rough=True).best.variogram


def count_variance(
    xy: FloatArray,
    zone: IntArray,
    totals: FloatArray,
    people: FloatArray,
    covariates: FloatArray | None,
    membership: sparse.csr_array,
    predicted: FloatArray,
    *,
    sizes: FloatArray | None = None,
    among_people: bool = False,
) -> FloatArray:
    """Give the mean squared error of each target's count, for the atoms' ``predicted`` counts.

    ``membership`` is (targets, atoms). Where area stands in for ``people``, ``sizes`` may hold the
    area of each atom's target. ``among_people`` says that each of them counts at most once.
    """
    order, atoms = Problem.of(xy, zone, totals, people)
    if not atoms.z.any():
        return np.zeros(membership.shape[0])
    atoms = atoms if covariates is None else atoms.with_covariates(covariates[order])
    membership, predicted = membership[:, order], predicted[order]
    sizes = None if sizes is None else sizes[order]
    zone, totals, people = atoms.zone, atoms.z, atoms.people
    counts, unit = _Counts(atoms, totals, people), totals.mean()
    chance = np.full(len(totals), counts.dispersion())
    if among_people:
        chance *= np.maximum(1 - totals / np.bincount(zone, people), 1e-12)
    with monitored_share(0, 3):
        counts, variogram = _fitted(counts, sizes, chance.min() / unit)
    problem, expected = counts.on_log_scale()
    with monitored_share(1, 3):
        logs = AtomKriger(problem, variogram).mean()
    share = problem.share * np.exp(np.clip(logs - problem.z[zone], -30, 30))
    share /= np.bincount(zone, share)[zone]
    likely = share * totals[zone]
    observed = np.where(totals > 0, totals, expected)
    problem = _with_chance(replace(problem, share=share), observed / unit)
    with monitored_share(2, 3):
        weights = membership @ sparse.diags_array(likely)
        variance = AtomKriger(problem, variogram).variance(weights.tocsr())

    # The nugget's part in that is a multiple of N p (1 - p), which is now put together anew.
    pieces = Pieces.of(membership, zone, share, likely)
    p, at, dispersion = pieces.share, pieces.zone, variogram.nugget * unit
    sharing = totals[at] * p * (1 - p)
    smooth = np.maximum(variance - pieces.by_target(sharing * dispersion), 0.0)
    excess = np.maximum(dispersion - chance[at], 0) * np.minimum(_FINEST * p, 1)
    bias = membership @ (predicted - likely)
    return smooth + pieces.by_target(sharing * (chance[at] + excess)) + bias**2
