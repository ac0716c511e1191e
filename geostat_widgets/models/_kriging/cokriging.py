"""A second variable: its samples, the three variograms, and the joint model."""

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from ...core._arrays import FloatArray
from ...core._kriging import krige
from ...core._messages import DataError, counted, notify
from ...core._normal_scores import SCALE_NAMES, scale_of
from ...core._variogram import (
    Binner,
    Coregionalization,
    EmpiricalVariogram,
    Variogram,
    fit_coregionalization,
    fit_variogram,
    no_more_alike,
    pair_up,
)
from ...geodata._naming import RowNames
from ...geodata._reading import find_column
from ...geodata._roles import Roles, numeric_columns
from ...geodata._tables import bins_with_curve, drop_gaps, numbers_in
from .._live import Among, Part, Setting, derived
from .._settings import Choice, Layer
from .fitting import Fitting
from .samples import Samples, Sampling, check_variation
from .variography import Variography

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


class Cokriging(Part):
    sampling: Sampling
    variography: Variography
    fitting: Fitting

    second = Setting[Any](help="A related variable, best one that was sampled at more places.")
    second_data = Layer(help="The second variable's samples, if they are not in the same table.")
    second_transform = Choice(SCALE_NAMES, "none", help="The transform of the second variable.")

    def follow(self, changed: Among) -> None:
        is_first = self.second == self.sampling.value and self.second_data is None
        if changed(Sampling.value) and is_first:
            self.second = None

    @derived
    def second_xy(self) -> FloatArray:
        if self.second_data is None:
            return self.sampling.xy
        if not numeric_columns(Roles(self.second_data)):
            raise DataError("The second variable's table has no column of numbers. Choose another.")
        xy = self.frame.points(self.second_data)
        if self.second_data.crs == self.data.crs:
            return xy
        # A change of CRS, and rounding after it, part places that are the same.
        known = np.flatnonzero(np.isfinite(xy).all(axis=1))
        gap, nearest = KDTree(self.sampling.located).query(xy[known])
        same, xy = gap < min(_SAME_PLACE, 1e-4 * self.sampling.max_distance), xy.copy()
        xy[known[same]] = self.sampling.located[nearest[same]]
        return xy

    @derived
    def second_samples(self) -> Samples:
        own = self.second_data is None
        table = self.data if own else self.second_data
        names = self.sampling.naming.names if own else RowNames.guessed(table)
        column = find_column(table, self.second)
        if own and column == self.sampling.value:
            raise DataError("The second variable is the same as the first. Choose another.")
        xy = self.second_xy
        values = numbers_in(table, column)
        usable = self.sampling.current_rows() if own else np.ones(len(table), dtype=bool)
        known = np.isfinite(values) & np.isfinite(xy).all(axis=1)
        drop_gaps(usable, known, names, f"a missing {column}, as the second variable")
        rows = np.flatnonzero(usable)
        scale = scale_of(values[rows], self.second_transform, column, names[rows])
        z = scale.forward(values[rows])
        nothing = np.zeros(len(rows)), np.empty((len(rows), 0))
        samples = Samples(rows, xy[rows], self.frame.positions(xy[rows]), z, *nothing)
        return check_variation(samples.merged(names, f"samples of {column}"), column)

    @derived
    def joint_binners(self) -> JointBinners:
        if self.sampling.has_trend or self.variography.anisotropic:
            raise DataError(
                "Cokriging takes no trend, drift or anisotropy. Switch them off, or remove the "
                "second variable."
            )
        first = check_variation(self.sampling.samples, self.sampling.sampled_name)
        second, reach = self.second_samples, self.sampling.max_distance
        own, other = self.variography.pairing_of(first), self.variography.pairing_of(second)
        binner, again = partial(Binner, reach=reach), []
        gap, nearest = KDTree(second.positions).query(first.positions)
        shared = gap <= 1e-9 * reach
        if shared.sum() >= min(_ENOUGH_SHARED, len(first)):
            crossed = self.variography.pairing_of(first.take(shared), second.z[nearest[shared]])
            if shared.sum() < max(len(first), len(second)):
                again = [binner(pair_up(crossed.xy, z)) for z in (crossed.z, crossed.second)]
        else:
            notify(
                f"The variables share {counted(int(shared.sum()), 'location')}, so the cross "
                f"variogram uses {self.second} kriged to the samples of {self.sampling.value}."
            )
            bins = binner(other).bins(reach / 3, reach / 45)
            model = fit_variogram(bins, "Exp")
            carried = krige(second.positions, second.z, model, own.xy, neighbors=16).mean
            crossed = pair_up(own.xy, own.z, second=carried)
        return JointBinners(binner(own), binner(other), binner(crossed), tuple(again))

    @derived
    def joint_empirical(self) -> tuple[EmpiricalVariogram, ...]:
        """With a second variable: the first's variogram, the second's, and the cross variogram."""
        if self.second is None:
            return ()
        return self.joint_binners.bins(*self.variography.bins)

    def fit_jointly(self, family: str, bins: tuple[float, float, str]) -> Coregionalization:
        first, second, cross = self.joint_binners.bins(*bins)
        shared = [binner.bins(*bins) for binner in self.joint_binners.at_shared_places]
        joint = fit_coregionalization(first, second, cross, family, **self.fitting.options)
        return no_more_alike(joint, shared, cross, self.fitting.fit_weights) if shared else joint

    @derived
    def coregionalization(self) -> Coregionalization | None:
        """The fitted joint model of both variables, or None without a second one."""
        if self.second is None:
            return None
        if self.fitting.by_hand:
            notify("Cokriging fits its own model, and ignores the parameters set by hand.")
        if self.fitting.fit_method == "likelihood" or self.fitting.nested is not None:
            notify("Cokriging fits one structure to the bins, whatever else is set.")
        return self.fit_jointly(self.fitting.family, self.variography.bins)

    @derived
    def variogram(self) -> Variogram:
        """The variogram that the variable is kriged with."""
        joint = self.coregionalization
        return self.fitting.direct if joint is None else joint.direct(0)

    @derived
    def curve(self) -> Variogram | None:
        """The variogram if there is one, so that bins too few to fit can still be drawn."""
        try:
            return self.variogram
        except DataError:
            return None

    @derived
    def truth(self) -> Variogram | None:
        """The variogram that made the data, to draw beside the fit. Only a sandbox knows it."""
        return None

    @derived
    def ellipse(self) -> Variogram | None:
        return self.variogram if self.variography.anisotropic else None

    @derived
    def bin_table(self) -> pd.DataFrame:
        return bins_with_curve(self.variography.empirical, self.variogram)

    @property
    def second_name(self) -> str:
        return SCALE_NAMES[self.second_transform].format(self.second)


def less_error(model: Variogram, samples: Samples) -> Variogram:
    """Take the known error out of the nugget that holds it, lest it count twice.

    An error above the sill counts as the sill, or one bad sample would cancel everyone's nugget.
    """
    error = float(np.minimum(samples.error, model.sill).mean())
    return replace(model, nugget=max(0.0, model.nugget - error))
