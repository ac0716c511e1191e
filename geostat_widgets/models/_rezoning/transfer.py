"""Values on their way from the sources, through the atoms, to the targets."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ...core._arrays import BoolArray, FloatArray
from ...core._rezoning import METHODS, Bounds, Disaggregation, Pieces, count_variance, disaggregate
from ...geodata._frame import Frame
from ...geodata._overlay import Atoms

EVERYONE = 1.001
"""A count of everyone may pass its population by what the overlay loses in slivers."""


def ratio(top: FloatArray, bottom: FloatArray) -> FloatArray:
    """Divide, with NaN where there is nothing to divide by."""
    return top / np.where(bottom > 0, bottom, np.nan)


@dataclass(frozen=True, eq=False)
class Transfer:
    """The sources' ``values``, and the ``people`` of their atoms."""

    atoms: Atoms
    frame: Frame
    people: FloatArray
    values: FloatArray
    is_count: bool
    target_areas: FloatArray | None = None
    """None for the cells of a mesh, whose sizes say nothing of what they hold."""

    @cached_property
    def positions(self) -> FloatArray:
        return self.frame.positions(self.atoms.xy)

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

    @property
    def known_rates(self) -> FloatArray:
        """The rates, with NaN for the sources that take no part in any fit."""
        return np.where(self.source_people > 0, self.rates, np.nan)

    def solve(self, covariates: FloatArray | None, method: str, **options: Any) -> Disaggregation:
        rows = self.peopled
        sources, zone = np.unique(self.atoms.source[rows], return_inverse=True)
        columns = None if covariates is None else covariates[rows]
        # The other methods never look where an atom lies, which would take its shape.
        xy = self.positions[rows] if METHODS[method].spatial else np.zeros((len(zone), 2))
        rates, people = self.rates[sources], self.people[rows]
        return disaggregate(xy, zone, rates, people, columns, method=method, **options)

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

    def target_std(
        self, fit: Disaggregation, covariates: FloatArray | None, bounds: Bounds, by_area: bool
    ) -> FloatArray:
        """Give the targets' standard errors; NaN where a source with no people plays a part.

        ``by_area`` says that nothing is known of where in a source its people live.
        """
        rows = np.flatnonzero(self.peopled)
        weights = self._weights[:, rows]
        if self.is_count:
            bounds = Bounds(0.0) if by_area else bounds
            variance = self._count_variance(fit, weights, covariates, bounds, by_area)
            weights = weights @ sparse.diags_array(self.people[rows])
        else:
            variance = fit.variance_of(weights)
        pieces = Pieces.of(weights, self.atoms.source[rows], self.shares[rows], fit.mean)
        std = np.minimum(np.sqrt(variance), pieces.largest_std(self.rates, bounds))
        guessed = ~self.peopled & ((self.values[self.atoms.source] != 0) | (not self.is_count))
        return np.where(self.reached & (self._weights @ guessed == 0), std, np.nan)

    def _count_variance(
        self,
        fit: Disaggregation,
        membership: sparse.csr_array,
        covariates: FloatArray | None,
        bounds: Bounds,
        by_area: bool,
    ) -> FloatArray:
        if fit.variogram is None:
            return np.full(membership.shape[0], np.nan)
        rows, sizes = self.peopled, None
        if by_area and self.target_areas is not None:
            sizes = self.atoms.membership.T @ self.target_areas
            sizes = np.where(self.atoms.outside, np.median(sizes[~self.atoms.outside]), sizes)[rows]
        return count_variance(
            self.positions[rows],
            self.atoms.source[rows],
            self.values,
            (self.atoms.areas if by_area else self.people)[rows],
            None if covariates is None else covariates[rows],
            membership,
            self.in_atoms(fit)[rows],
            sizes=sizes,
            among_people=1 <= bounds.high <= EVERYONE,
        )

    def as_rates(self, target_values: FloatArray) -> FloatArray:
        """Put the targets' values on the scale of `rates`."""
        return ratio(target_values, self.target_people) if self.is_count else target_values
