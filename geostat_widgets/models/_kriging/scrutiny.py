"""Warnings about the model: that a plain rule predicts better, or that it is too sure of itself."""

import numpy as np

from ...core._messages import DataError, Remedy, number, warn
from .._live import Part, derived
from .accuracy import Accuracy
from .cokriging import Cokriging
from .fitting import Fitting
from .samples import Sampling
from .validation import Validating
from .variography import Variography

_TOO_SURE = 1.35
"""Errors over their standard errors, at which a 95 % interval holds about 85 %."""
_CLEAR_LOSS, _CLEAR_T = 1.05, 2.5
_FITTED = dict.fromkeys(("nugget", "partial_sill", "range", "nested_sill", "nested_range"))


class Scrutiny(Part):
    sampling: Sampling
    variography: Variography
    fitting: Fitting
    cokriging: Cokriging
    validating: Validating
    accuracy: Accuracy

    def _remedy(self) -> tuple[str, Remedy]:
        """Give the next thing to try, in words and as a button."""
        fitting = self.fitting
        if self.cokriging.second is not None:
            return "Try it without the second variable.", Remedy("Krige alone", {"second": None})
        if self.variography.is_pooled and not fitting.by_hand:
            advice = "This period differs from the others, so give each its own variogram."
            return advice, Remedy("Fit each period", {"pooled": False})
        careful = _FITTED | {"fit_method": "likelihood", "parameter_uncertainty": True}
        if fitting.fit_method == "bins" or fitting.by_hand:
            advice = "Fit by likelihood, which sees the closest pairs too, or press Auto."
            return advice, Remedy("Fit by likelihood", careful)
        if (fitting.family, fitting.nested) != ("Exp", "Exp"):
            rough = careful | {"family": "Exp", "nested": "Exp"}
            return "Try a rougher model, or press Auto.", Remedy("Fit Exp + Exp", rough)
        advice = "Look for wild values, and try a transform or a smoother family."
        return advice, Remedy("Fit Matérn", careful | {"family": "Mat", "nested": "Mat"})

    def _check_rival(self) -> None:
        ours, theirs = self.validating.validation, self.validating.inverse_distance
        loss = ours.residual**2 - theirs.residual**2
        certain = loss.mean() > _CLEAR_T * loss.std() / np.sqrt(len(loss))
        if certain and ours.rmse > _CLEAR_LOSS * theirs.rmse:
            advice, remedy = self._remedy()
            rival = f"{number(theirs.rmse)} {self.sampling.error_unit}".strip()
            warn(
                f"This model loses to inverse distance: its RMSE in cross-validation is "
                f"{number(ours.rmse)} against {rival}. {advice}",
                remedy,
            )

    def _check_intervals(self) -> None:
        result, across_gaps = self.validating.validation, self.accuracy.over_map.understated
        # Chance alone gives a few samples a large mean.
        limit = np.sqrt(max(_TOO_SURE**2, 1 + 10 / np.sqrt(len(result.mean))))
        if (factor := max(np.sqrt(result.mean_squared_z), across_gaps)) > limit:
            advice, remedy = self._remedy()
            warn(
                f"In cross-validation, errors are {number(factor, 2)} times their standard "
                f"errors, so the intervals are too narrow. {advice}",
                remedy,
            )

    @derived
    def checked(self) -> None:
        """Reading it gives the warnings. A model that cannot be validated gets none."""
        try:
            self._check_rival()
            self._check_intervals()
        except DataError:
            return
