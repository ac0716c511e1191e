"""The methods against the true values, where those are known."""

import numpy as np
import pandas as pd

from ...core._arrays import FloatArray
from ...core._messages import DataError, counted, notify
from ...core._rezoning import METHODS
from ...core._work import monitored_share
from .._live.derived import derived
from .._settings import Choice
from .interpolation import InterpolationState
from .transfer import ratio


class ScoringState(InterpolationState):
    compared = Choice(METHODS, "constrained", help="The method to hold the chosen one against.")

    @derived("truth", "_transfer")
    def _truth(self) -> FloatArray:
        if self.truth is None:
            raise DataError("Errors need the targets' true values. Choose the column of those.")
        reached = self._transfer.reached
        values = np.where(reached, self._true_values(self._transfer.is_count), np.nan)
        if np.isnan(values).all():
            raise DataError(f"{self.truth} is known in no target. Choose another column.")
        if unknown := int((reached & np.isnan(values)).sum()):
            notify(f"{counted(unknown, 'target has', 'targets have')} no {self.truth} to score by.")
        return values

    def _errors(self, method: str) -> FloatArray:
        return self._transfer.in_targets(getattr(self, f"_by_{method}").fit) - self._truth

    def _error_rates(self, method: str) -> FloatArray:
        return 100 * ratio(np.abs(self._errors(method)), np.abs(self._truth))

    @derived("_truth", *(f"_by_{method}" for method in METHODS))
    def comparison(self) -> pd.DataFrame | None:
        """Each method's ``rmse``, ``mae`` and mean ``error_rate`` in %; None with no truth."""
        if self.truth is None:
            return None
        _ = self._truth
        names = pd.Index(list(METHODS), name="method")
        table = pd.DataFrame(np.nan, names, ["rmse", "mae", "error_rate"])
        table["keeps_volume"] = [method.keeps_volume for method in METHODS.values()]
        for done, method in enumerate(METHODS):
            try:
                with monitored_share(done, len(METHODS)):
                    errors = pd.Series(self._errors(method))
            except DataError as error:
                notify(f"The method {method!r} is not scored. {error}")
                continue
            rate = pd.Series(self._error_rates(method)).mean()
            table.iloc[done, :3] = np.sqrt((errors**2).mean()), errors.abs().mean(), rate
            self._preview(table.copy())
        return table

    @derived("_truth", "_fit", "compared")
    def _error_difference(self) -> FloatArray:
        """The compared method's error rate less the chosen one's: above 0 where the chosen wins."""
        if zeros := int((self._truth == 0).sum()):
            targets = counted(zeros, "target has", "targets have")
            notify(f"{targets} a true value of 0, and so no error rate.")
        difference = self._error_rates(self.compared) - self._error_rates(self.method)
        return np.where(np.abs(difference) < 1e-7, 0.0, difference)
