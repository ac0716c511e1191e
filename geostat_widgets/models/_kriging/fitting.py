"""The curve that is fitted to the bins, or set by hand."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ...core._kriging import ANY_MODEL, Form
from ...core._messages import notify
from ...core._variogram import (
    FAMILIES,
    WEIGHTINGS,
    Variogram,
    fit_anisotropy,
    fit_variogram,
    rise_of,
)
from .._live import Among, Part, derived
from .._settings import Choice, Number
from .likelihoods import Likelihoods
from .recoding import Recoding
from .samples import Samples, Sampling
from .variography import COMPASS, Variography

Ellipse = tuple[float, float]


class Fitting(Part):
    sampling: Sampling
    variography: Variography
    likelihoods: Likelihoods

    family = Choice(FAMILIES, "Sph", help="The shape of the curve.")
    fit_method = Choice(
        ("bins", "likelihood"), "bins", help="Fit to the bins, or to the samples themselves."
    )
    smoothness = Number(
        1.5, least=0.1, most=10, help="Matérn's κ: 0.5 equals Exp, and large values approach Gau."
    )
    fit_weights = Choice(WEIGHTINGS, "pairs/lag2", help="Which bins the fit follows most closely.")
    nugget = Number(
        None, least=0, help="The jump at distance 0: noise, and change between neighbours."
    )
    partial_sill = Number(None, least=0, help="How far the curve rises above the nugget.")
    range = Number(None, positive=True, help="The distance over which the curve rises.")
    nested = Choice(FAMILIES, None, help="The shape of a second structure, with a longer range.")
    nested_sill = Number(None, least=0, help="How far the second structure rises.")
    nested_range = Number(None, positive=True, help="The distance over which it rises.")
    angle = Number(
        None, help="The direction of the longest range, in degrees clockwise from north."
    )
    ratio = Number(
        None, positive=True, most=1, help="The shortest range as a share of the longest."
    )

    def follow(self, changed: Among) -> None:
        if changed(Sampling.value, Sampling.transform, Recoding.bearing, Recoding.category):
            self._forget()
        if changed(Fitting.nested) and self.nested is None:
            self.nested_sill = self.nested_range = None
        elif changed(Fitting.nested_sill, Fitting.nested_range) and self.nested is None:
            given = (self.nested_sill, self.nested_range) != (None, None)
            self.nested = self.family if given else None
        if changed(Variography.anisotropic) and not self.variography.anisotropic:
            self.angle = self.ratio = None
        elif changed(Fitting.angle, Fitting.ratio) and (self.angle, self.ratio) != (None, None):
            self.variography.anisotropic = True

    @property
    def by_hand(self) -> dict[str, Any]:
        given = {"nugget": self.nugget, "partial_sill": self.partial_sill, "range": self.range}
        if self.nested is not None:
            given |= {"nested_sill": self.nested_sill, "nested_range": self.nested_range}
        return {name: value for name, value in given.items() if value is not None}

    def _forget(self) -> None:
        self.nugget = self.partial_sill = self.range = self.nested_sill = self.nested_range = None

    def refit(self) -> None:
        """Return to the fit from parameters set by hand."""
        with self.at_once():
            self._forget()
            self.angle = self.ratio = None

    def pin(self, shown: Variogram | None) -> None:
        """Keep a curve's parameters, but for those that are set by hand already."""
        if shown is not None and shown.nested == self.nested:
            held = replace(shown, **self.by_hand)
            self.nugget, self.partial_sill, self.range = held.nugget, held.partial_sill, held.range
            if self.nested is not None:
                self.nested_sill, self.nested_range = held.nested_sill, held.nested_range

    def choose_family(self, family: str) -> None:
        with self.at_once():
            self.family = family
            self._forget()

    def choose_method(self, method: str) -> None:
        with self.at_once():
            self.fit_method = method
            self._forget()

    def choose_nested(self, family: str | None) -> None:
        with self.at_once():
            self.nested = family
            self._forget()

    @property
    def options(self) -> dict[str, Any]:
        return {"weights": self.fit_weights, "smoothness": self.smoothness}

    def _with_ellipse(self, fit: Callable[[Ellipse | None], Variogram]) -> Variogram:
        """Hold what is set of the ellipse. The other half of it comes from a free fit."""
        angle, ratio = self.angle, self.ratio
        if not self.variography.anisotropic or (angle is None and ratio is None):
            return fit(None)
        if angle is None or ratio is None:
            free = fit(None)
            angle, ratio = (free.angle if angle is None else angle), ratio or free.ratio
        return fit((angle, ratio))

    def _by_likelihood(self, family: str, nested: str | None, period: Samples | None) -> Variogram:
        smoothness = self.smoothness if "Mat" in (family, nested) else ANY_MODEL.smoothness
        form = Form(family, smoothness, nested, self.variography.anisotropic)
        trend = self.sampling.trend
        return self._with_ellipse(
            lambda ellipse: self.likelihoods.fit(replace(form, ellipse=ellipse), trend, period)
        )

    def _by_bins(self, family: str, period: Samples | None) -> Variogram:
        bins, options, nested = self.variography, self.options, self.nested
        if period is not None:
            pairing, directions = bins.own_pairing(period), COMPASS if bins.anisotropic else [None]
            binners = [bins.binner_of(pairing, direction) for direction in directions]
        else:
            binners = bins.compass_binners if bins.anisotropic else [bins.binner]
        parts = [binner.bins(*bins.bins) for binner in binners]
        if len(parts) == 1:
            return fit_variogram(parts[0], family, nested=nested, **options)

        def fit(ellipse: Ellipse | None) -> Variogram:
            angle, ratio = ellipse or (None, None)
            return fit_anisotropy(parts, family, angle=angle, ratio=ratio, nested=nested, **options)

        return self._with_ellipse(fit)

    def fit_as_set(self, family: str, period: Samples | None = None) -> Variogram:
        """Fit a family with the current settings, to the model's samples or to another period's."""
        if self.fit_method == "likelihood":
            return self._by_likelihood(family, self.nested, period)
        return self._by_bins(family, period)

    @derived
    def ellipse_without_bins(self) -> Variogram:
        """A model with the ellipse of the likelihood, which no cutoff changes."""
        if not self.variography.anisotropic:
            return ANY_MODEL
        return self._by_likelihood(self.family, None, None)

    @derived
    def _fitted(self) -> Variogram:
        fitted = self.fit_as_set(self.family)
        by_bins = self.fit_method == "bins"
        reach = self.variography.bins[0] if by_bins else self.sampling.max_distance
        if rise_of(fitted) <= 1e-3 * fitted.sill:
            notify("The variogram is flat: near samples are no more alike than far ones.")
        elif fitted.practical_range > 3 * reach:
            notify(
                "The variogram does not level off, so its sill and range mean little. "
                + ("Try a larger cutoff or a trend." if by_bins else "That does the map no harm.")
            )
        return fitted

    @derived
    def direct(self) -> Variogram:
        """The variogram of the variable on its own: the fit, but for what is set by hand."""
        by_hand, nested = self.by_hand, self.nested
        angle, ratio = (self.angle, self.ratio) if self.variography.anisotropic else (0.0, 1.0)
        if len(by_hand) < (3 if nested is None else 5) or angle is None or ratio is None:
            return replace(self._fitted, **by_hand)
        shape = Variogram(self.family, 0, 1, 1, angle, ratio, smoothness=self.smoothness)
        return replace(shape, nested=nested, **by_hand)
