"""Values on their way from the sources, through the atoms, to the targets."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ...core._arrays import BoolArray, FloatArray
from ...core._rezoning import Disaggregation, disaggregate
from ...geodata._overlay import Atoms


def ratio(top: FloatArray, bottom: FloatArray) -> FloatArray:
    """Divide, with NaN where there is nothing to divide by."""
    return top / np.where(bottom > 0, bottom, np.nan)


@dataclass(frozen=True, eq=False)
class Transfer:
    """The sources' ``values``, and the ``people`` and ``positions`` of their atoms."""

    atoms: Atoms
    positions: FloatArray
    people: FloatArray
    values: FloatArray
    is_count: bool

    def by_source(self, amounts: FloatArray) -> FloatArray:
        return np.bincount(self.atoms.source, amounts, len(self.values)).astype(np.float64)

    @cached_property
    def source_people(self) -> FloatArray:
        return self.by_source(self.people)

    @cached_property
    def target_people(self) -> FloatArray:
        return self.atoms.membership @ self.people

    @cached_property
    def peopled(self) -> BoolArray:
        """The atoms of the sources that have people. The others take no part in any fit."""
        return self.source_people[self.atoms.source] > 0

    @cached_property
    def shares(self) -> FloatArray:
        """Each atom's share of its source: by population if there is any, else by area."""
        weights = np.where(self.peopled, self.people, self.atoms.areas)
        return weights / self.by_source(weights)[self.atoms.source]

    @property
    def rates(self) -> FloatArray:
        """The sources' values, with counts divided by population."""
        return ratio(self.values, self.source_people) if self.is_count else self.values

    def solve(self, covariates: FloatArray | None, **options: Any) -> Disaggregation:
        rows = self.peopled
        sources, zone = np.unique(self.atoms.source[rows], return_inverse=True)
        columns = None if covariates is None else covariates[rows]
        return disaggregate(
            self.positions[rows], zone, self.rates[sources], self.people[rows], columns, **options
        )

    def in_atoms(self, fit: Disaggregation) -> FloatArray:
        """Give each atom's count or rate."""
        values = self.values[self.atoms.source] * (self.shares if self.is_count else 1.0)
        values[self.peopled] = fit.mean * (self.people[self.peopled] if self.is_count else 1.0)
        return values

    def in_sources(self, fit: Disaggregation) -> FloatArray:
        """Put the atoms together again, for the volume check. NaN for a source left out."""
        sums = self.by_source(self.in_atoms(fit) * (1.0 if self.is_count else self.shares))
        return np.where(self.by_source(self.shares) > 0, sums, np.nan)

    @cached_property
    def _weights(self) -> sparse.csr_array:
        """(targets, atoms): counts add up; rates are averaged by population, or else by area."""
        membership = self.atoms.membership
        if self.is_count:
            return membership
        target, atom = membership.nonzero()
        weights = np.where(
            self.target_people[target] > 0, self.people[atom], self.atoms.areas[atom]
        )
        weights /= np.bincount(target, weights)[target]
        return sparse.csr_array((weights, (target, atom)), membership.shape)

    @cached_property
    def reached(self) -> BoolArray:
        """The targets that hold some part of a source."""
        return self.atoms.membership.sum(axis=1) > 0

    def in_targets(self, fit: Disaggregation) -> FloatArray:
        return np.where(self.reached, self._weights @ self.in_atoms(fit), np.nan)

    def target_std(self, fit: Disaggregation) -> FloatArray:
        """Give the targets' standard errors; NaN where a source with no people plays a part."""
        weights = (
            self._weights @ sparse.diags_array(self.people) if self.is_count else self._weights
        )
        variance = fit.variance_of(weights.tocsr()[:, np.flatnonzero(self.peopled)])
        guessed = ~self.peopled & ((self.values[self.atoms.source] != 0) | (not self.is_count))
        return np.where(self.reached & (self._weights @ guessed == 0), np.sqrt(variance), np.nan)

    def as_rates(self, target_values: FloatArray) -> FloatArray:
        """Put the targets' values on the scale of `rates`."""
        return ratio(target_values, self.target_people) if self.is_count else target_values
