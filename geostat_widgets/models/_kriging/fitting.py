"""The curve that is fitted to the bins, or set by hand."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ...core._messages import notify
from ...core._variogram import (
    FAMILIES,
    WEIGHTINGS,
    Binner,
    Pairing,
    Variogram,
    fit_anisotropy,
    fit_variogram,
)
from .._live import Among, Part, derived
from .._settings import Choice, Number
from .recoding import Recoding
from .samples import Sampling
from .variography import COMPASS, Variography


class Fitting(Part):
    variography: Variography

    family = Choice(FAMILIES, "Sph", help="The shape of the curve.")
    smoothness = Number(
        1.5, least=0.1, most=10, help="Matérn's κ: 0.5 equals Exp, and large values approach Gau."
    )
    fit_weights = Choice(WEIGHTINGS, "pairs/lag2", help="Which bins the fit follows most closely.")
    nugget = Number(
        None, least=0, help="The jump at distance 0: noise, and change between neighbours."
    )
    partial_sill = Number(None, least=0, help="How far the curve rises above the nugget.")
    range = Number(None, positive=True, help="The distance over which the curve rises.")
    angle = Number(
        None, help="The direction of the longest range, in degrees clockwise from north."
    )
    ratio = Number(
        None, positive=True, most=1, help="The shortest range as a share of the longest."
    )

    def follow(self, changed: Among) -> None:
        if changed(Sampling.value, Sampling.transform, Recoding.bearing, Recoding.category):
            self.nugget = self.partial_sill = self.range = None
        if changed(Variography.anisotropic) and not self.variography.anisotropic:
            self.angle = self.ratio = None
        elif changed(Fitting.angle, Fitting.ratio) and (self.angle, self.ratio) != (None, None):
            self.variography.anisotropic = True

    @property
    def by_hand(self) -> dict[str, Any]:
        given = {"nugget": self.nugget, "partial_sill": self.partial_sill, "range": self.range}
        return {name: value for name, value in given.items() if value is not None}

    def refit(self) -> None:
        """Return to the fit from parameters set by hand."""
        with self.at_once():
            self.nugget = self.partial_sill = self.range = self.angle = self.ratio = None

    def pin(self, shown: Variogram | None) -> None:
        """Keep a curve's parameters, but for those that are set by hand already."""
        if shown is not None:
            held = replace(shown, **self.by_hand)
            self.nugget, self.partial_sill, self.range = held.nugget, held.partial_sill, held.range

    def choose_family(self, family: str) -> None:
        with self.at_once():
            self.family = family
            self.nugget = self.partial_sill = self.range = None

    @property
    def options(self) -> dict[str, Any]:
        return {"weights": self.fit_weights, "smoothness": self.smoothness}

    def fit(
        self,
        family: str,
        bins: tuple[float, float, str],
        binners: Sequence[Binner],
        ellipse: tuple[float | None, float | None] = (None, None),
    ) -> Variogram:
        """Fit to one binner's variogram, or with anisotropy to those of several directions."""
        parts, options = [binner.bins(*bins) for binner in binners], self.options
        if len(parts) == 1:
            return fit_variogram(parts[0], family, **options)
        angle, ratio = ellipse
        if (angle is None) != (ratio is None):
            free = fit_anisotropy(parts, family, **options)
            angle, ratio = (free.angle if angle is None else angle), ratio or free.ratio
        return fit_anisotropy(parts, family, angle=angle, ratio=ratio, **options)

    def fit_as_set(self, family: str, pairing: Pairing | None = None) -> Variogram:
        """Fit a family with the current bins and ellipse, to the model's pairs or to others."""
        if pairing is not None:
            directions = COMPASS if self.variography.anisotropic else [None]
            binners = [self.variography.binner_of(pairing, direction) for direction in directions]
        else:
            binners = (
                self.variography.compass_binners
                if self.variography.anisotropic
                else [self.variography.binner]
            )
        return self.fit(family, self.variography.bins, binners, (self.angle, self.ratio))

    @derived
    def _fitted(self) -> Variogram:
        fitted = self.fit_as_set(self.family)
        if fitted.partial_sill <= 1e-3 * fitted.sill:
            notify("The variogram is flat: near samples are no more alike than far ones.")
        elif fitted.practical_range > 3 * self.variography.bins[0]:
            notify(
                "The variogram does not level off, so its sill and range mean little. "
                "Try a larger cutoff or a trend."
            )
        return fitted

    @derived
    def direct(self) -> Variogram:
        """The variogram of the variable on its own: the fit, but for what is set by hand."""
        by_hand = self.by_hand
        angle, ratio = (self.angle, self.ratio) if self.variography.anisotropic else (0.0, 1.0)
        if len(by_hand) < 3 or angle is None or ratio is None:
            return replace(self._fitted, **by_hand)
        return Variogram(
            self.family, **by_hand, angle=angle, ratio=ratio, smoothness=self.smoothness
        )
