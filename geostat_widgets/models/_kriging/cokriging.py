"""A second variable: its samples, the three variograms, and the joint model."""

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ...core._arrays import FloatArray
from ...core._kriging.predict import krige
from ...core._messages import DataError, counted, notify
from ...core._transforms import TRANSFORMS
from ...core._variogram.empirical import Binner, EmpiricalVariogram, pair_up
from ...core._variogram.fit import fit_coregionalization, fit_variogram, no_more_alike
from ...core._variogram.model import Coregionalization, Variogram
from ...geodata._reading import find_column, value_columns
from .._live.derived import derived
from .._model import numbers_in
from .._settings import Choice, Layer, Setting
from .samples import Samples, check_variation, drop_gaps, transformed
from .variography import BY_HAND, VariogramState

_ENOUGH_SHARED = 20
_SAME_PLACE = 0.2
"""Metres: a little more than six decimals of a degree can lose."""


class JointBinners(NamedTuple):
    first: Binner
    second: Binner
    cross: Binner
    at_shared_places: tuple[Binner, ...]
    """Of both variables again, if either was also sampled elsewhere."""

    def bins(self, cutoff: float, width: float, binning: str) -> tuple[EmpiricalVariogram, ...]:
        parts = self.first, self.second, self.cross
        return tuple(binner.bins(cutoff, width, binning) for binner in parts)


class CokrigingState(VariogramState):
    second = Setting(help="A related variable, best one that was sampled at more places.")
    second_data = Layer(help="The second variable's samples, if they are not in the same table.")
    second_transform = Choice(TRANSFORMS, "none", help="The transform of the second variable.")

    def _follow(self, changed: set[str]) -> dict[str, Any]:
        follow = super()._follow(changed)
        if "value" in changed and self.second == self.value and self.second_data is None:
            follow["second"] = None
        return follow

    @derived("max_distance", "second_data")
    def _second_xy(self) -> FloatArray:
        if self.second_data is None:
            return self._xy
        if not value_columns(self.second_data):
            raise DataError("The second variable's table has no column of numbers. Choose another.")
        xy = self._frame.points(self.second_data)
        if self.second_data.crs == self.data.crs:
            return xy
        # A change of CRS, and rounding after it, part places that are the same.
        known = np.flatnonzero(np.isfinite(xy).all(axis=1))
        gap, nearest = KDTree(self._located).query(xy[known])
        same, xy = gap < min(_SAME_PLACE, 1e-4 * self.max_distance), xy.copy()
        xy[known[same]] = self._located[nearest[same]]
        return xy

    @derived("_unmerged", "second", "_second_xy", "second_transform")
    def _second_samples(self) -> Samples:
        own = self.second_data is None
        table = self.data if own else self.second_data
        column = find_column(table, self.second)
        if own and column == self.value:
            raise DataError("The second variable is the same as the first. Choose another.")
        xy = self._second_xy
        values, usable = numbers_in(table, column), np.ones(len(table), dtype=bool)
        if own:
            usable[list(self.excluded)] = False
            if self.time is not None:
                usable &= self._calendar[0] == self.period
        known = np.isfinite(values) & np.isfinite(xy).all(axis=1)
        drop_gaps(usable, known, table.index, f"a missing {column}, as the second variable")
        rows = np.flatnonzero(usable)
        z = transformed(values[rows], self.second_transform, column, table.index[rows])
        nothing = np.zeros(len(rows)), np.empty((len(rows), 0))
        samples = Samples(rows, xy[rows], self._frame.positions(xy[rows]), z, *nothing)
        return check_variation(samples.merged(table.index, f"samples of {column}"), column)

    @derived("_samples", "_second_samples", "trend", "max_distance", "seed", "anisotropic")
    def _joint_binners(self) -> JointBinners:
        if self.trend != "none" or self.drift or self.anisotropic:
            raise DataError(
                "Cokriging takes no trend, drift or anisotropy. Switch them off, or remove the "
                "second variable."
            )
        first, second = check_variation(self._samples, self._sampled_name), self._second_samples
        own, other = self._pairing_of(first), self._pairing_of(second)
        binner, again = partial(Binner, reach=self.max_distance), []
        gap, nearest = KDTree(second.positions).query(first.positions)
        shared = gap <= 1e-9 * self.max_distance
        if shared.sum() >= min(_ENOUGH_SHARED, len(first)):
            crossed = self._pairing_of(first.take(shared), second.z[nearest[shared]])
            if shared.sum() < max(len(first), len(second)):
                again = [binner(pair_up(crossed.xy, z)) for z in (crossed.z, crossed.second)]
        else:
            notify(
                f"The variables share {counted(int(shared.sum()), 'location')}, so the cross "
                f"variogram uses {self.second} kriged to the samples of {self.value}."
            )
            bins = binner(other).bins(self.max_distance / 3, self.max_distance / 45)
            model = fit_variogram(bins, "Exp")
            carried = krige(second.positions, second.z, model, own.xy, neighbors=16).mean
            crossed = pair_up(own.xy, own.z, second=carried)
        return JointBinners(binner(own), binner(other), binner(crossed), tuple(again))

    @derived("_joint_binners", "_bins")
    def joint_empirical(self) -> tuple[EmpiricalVariogram, ...]:
        """With a second variable: the first's variogram, the second's, and the cross variogram."""
        if self.second is None:
            return ()
        return self._joint_binners.bins(*self._bins)

    def _fit_jointly(self, family: str, bins: tuple[float, float, str]) -> Coregionalization:
        first, second, cross = self._joint_binners.bins(*bins)
        shared = [binner.bins(*bins) for binner in self._joint_binners.at_shared_places]
        joint = fit_coregionalization(first, second, cross, family, **dict(self._fit_options))
        return no_more_alike(joint, shared, cross, self.fit_weights) if shared else joint

    @derived("joint_empirical", "family", "_fit_options", *BY_HAND)
    def coregionalization(self) -> Coregionalization | None:
        """The fitted joint model of both variables, or None without a second one."""
        if self.second is None:
            return None
        if self._by_hand:
            notify("Cokriging fits its own model, and ignores the parameters set by hand.")
        return self._fit_jointly(self.family, self._bins)

    @derived("_direct_variogram", "coregionalization")
    def variogram(self) -> Variogram:
        """The variogram that the variable is kriged with."""
        joint = self.coregionalization
        return self._direct_variogram if joint is None else joint.direct(0)

    @derived("variogram")
    def _curve(self) -> Variogram | None:
        """The variogram if there is one, so that bins too few to fit can still be drawn."""
        try:
            return self.variogram
        except DataError:
            return None

    @derived("variogram")
    def _ellipse(self) -> Variogram | None:
        return self.variogram if self.anisotropic else None

    @property
    def _second_name(self) -> str:
        return TRANSFORMS[self.second_transform].template.format(self.second)


def less_error(model: Variogram, samples: Samples) -> Variogram:
    """Take the known error out of the nugget that holds it, lest it count twice.

    An error above the sill counts as the sill, or one bad sample would cancel everyone's nugget.
    """
    error = float(np.minimum(samples.error, model.sill).mean())
    return replace(model, nugget=max(0.0, model.nugget - error))
