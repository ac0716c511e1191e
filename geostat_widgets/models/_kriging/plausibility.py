"""Warnings about the map: impossible values, wild swings, one colour, no samples across a line."""

import numpy as np

from ...core._arrays import FloatArray
from ...core._messages import Caution, Remedy, notify, number
from ...core._oddities import likeness, nearest_others
from ...core._variogram import round_step
from .._live import Part, derived
from .cokriging import Cokriging
from .fitting import Fitting
from .meshing import Meshing
from .prediction import Solving
from .samples import Sampling
from .screening import Screening
from .variography import Variography

_PROBES = 2500
_SLACK = 0.002
"""The share of the samples' range by which a prediction may pass a bound unremarked."""
_ALIKE = 3


class Plausibility(Part):
    sampling: Sampling
    variography: Variography
    fitting: Fitting
    cokriging: Cokriging
    solving: Solving
    meshing: Meshing
    screening: Screening

    @derived
    def findings(self) -> tuple[Caution, ...]:
        if self.screening.findings:
            # What is wrong with the samples would be the cause of swings, or of a flat curve.
            values = None if self.screening.of_values else self._impossible()
        else:
            values = self._swings() or self._impossible() or self._flat()
        found = tuple(filter(None, [values, self._off_the_line()]))
        for finding in found:
            notify(finding)
        return found

    @derived
    def _probed(self) -> FloatArray:
        """The kriged means of some cells, so that no warning waits for a whole map."""
        centres, kriger = self.meshing.mesh.centres, self.solving.kriger
        # Steps of the golden ratio fall in no pattern with the rows of the mesh.
        cells = np.unique((np.arange(_PROBES) * 0.6180339887 % 1 * len(centres)).astype(np.int64))
        return kriger.predict(self.solving.targets(kriger, centres[cells]), variance=False)[0]

    def _impossible(self) -> Caution | None:
        sampling = self.sampling
        if sampling.bounds is not None or (implied := sampling.implied_bounds) is None:
            return None
        if sampling.transform != "none" and implied[1] is None:
            return None
        values, (least, most) = sampling.scale.back(self._probed), implied
        slack = _SLACK * np.ptp(sampling.values[sampling.usable.rows])
        below = values < (-np.inf if least is None else least - slack)
        above = values > (np.inf if most is None else most + slack)
        if (below | above).mean() < 0.002:
            return None
        sides = [("below", least, below), ("above", most, above)]
        beyond = " or ".join(f"{word} {number(end or 0)}" for word, end, at in sides if at.any())
        return Caution(
            f"Parts of the map lie {beyond}, which seems impossible for {sampling.variable}. "
            "Set bounds to keep it within what can be.",
            Remedy("Keep within bounds", {"bounds": implied}),
        )

    def _swings(self) -> Caution | None:
        z, mean = self.sampling.usable.z, self._probed
        if not max(z.min() - mean.min(), mean.max() - z.max()) > np.ptp(z) > 0:
            return None
        if self.sampling.mean is not None:
            advice = f"Check the known mean, which is that of {self.sampling.kriged_name}."
            remedy = Remedy("Estimate the mean", {"mean": None})
        elif self.sampling.trend != "none":
            advice = "Choose a simpler trend, or more neighbours."
            simpler = "linear" if self.sampling.trend == "quadratic" else "none"
            remedy = Remedy("Simplify the trend", {"trend": simpler})
        elif self.sampling.drift:
            advice = "The drift goes far beyond its values at the samples. Check it, or do without."
            remedy = Remedy("Remove the drift", {"drift": ()})
        else:
            advice = "Give the variogram a nugget, or choose another family."
            fit = dict.fromkeys(self.fitting.by_hand)
            remedy = Remedy("Fit Exp", {"family": "Exp", **fit})
        return Caution(
            f"Parts of the map lie far outside the range of the samples. {advice}", remedy
        )

    def _flat(self) -> Caution | None:
        """Where near samples really are unalike, the flat map is right, and a notice says so."""
        curve, samples = self.cokriging.variogram, self.sampling.samples
        by_bins = self.fitting.fit_method == "bins" and not self.fitting.by_hand
        if not by_bins or samples.is_constant or len(samples) < 20:
            return None
        near = self._nearest
        spacing = np.median(
            np.linalg.norm(samples.positions - samples.positions[near[:, 0]], axis=1)
        )
        if curve(spacing) < 0.98 * curve.sill:
            return None
        cutoff = round_step(8 * spacing)
        if cutoff >= self.variography.used_cutoff:
            return None
        if likeness(self.sampling.residuals(samples), near) < _ALIKE:
            return None
        return Caution(
            "The curve is flat, so the map has one colour, although near samples are alike. "
            "Shorter bins may show that.",
            Remedy("Use shorter bins", {"cutoff": cutoff, "width": cutoff / 10}),
        )

    @derived
    def _nearest(self) -> np.ndarray:
        return nearest_others(self.sampling.samples.positions, 1)

    def _off_the_line(self) -> Caution | None:
        meshing = self.meshing
        if meshing.cover == "hull" or meshing.reach is not None:
            return None
        xy, cells = self.sampling.samples.xy, meshing.mesh.centres
        _, spread, axes = np.linalg.svd(xy - xy.mean(axis=0), full_matrices=False)
        length = self.sampling.max_distance
        if spread[1] >= 1e-4 * spread[0] or np.abs((cells - xy[0]) @ axes[1]).max() < length / 8:
            return None
        return Caution(
            "The map reaches far from the line of the samples, where it is a guess. Set a reach.",
            Remedy("Map near the line", {"reach": round_step(length / 20)}),
        )
