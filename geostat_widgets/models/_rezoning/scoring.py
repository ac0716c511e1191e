"""The methods against the true values, where those are known."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from ...core._arrays import FloatArray
from ...core._messages import DataError, counted, notify
from ...core._rezoning import METHODS
from ...core._work import monitored_share
from ...geodata._overlay import Shares
from ...geodata._tables import numbers_in
from .._live import Among, Part, derived, preview
from .._settings import Choice
from .ancillary import Ancillary, ColumnName, Layers
from .interpolation import Interpolation
from .sources import Sources
from .transfer import ratio
from .zones import Zoning


class Scoring(Part):
    zoning: Zoning
    ancillary: Ancillary
    interpolation: Interpolation

    truth = ColumnName(help="The targets' true values, against which the methods are scored.")
    compared = Choice(METHODS, "constrained", help="The method to hold the chosen one against.")

    @property
    def layers(self) -> Layers:
        return Layers("target or finer layer", self.zoning.target, self.ancillary.finer)

    def truth_after(self, changed: Among) -> Hashable:
        """Give the column of true values, unless a change leaves it without meaning."""
        gone = changed(Zoning.target, Ancillary.finer) and not self.layers.has(self.truth)
        stale = (gone or changed(Sources.value)) and not changed(Scoring.truth)
        return None if stale else self.truth

    def follow(self, changed: Among) -> None:
        self.truth = self.truth_after(changed)

    def _known_values(self, is_count: bool) -> FloatArray:
        """Give the targets' true values: their own, or those of the finer layer within them."""
        table, column = self.layers.find(self.truth)
        values = numbers_in(table, column)
        if table is self.zoning.target:
            return np.where(np.isfinite(values), values, np.nan)
        shares, membership = self.ancillary.finer_shares, self.zoning.cut.atoms.membership
        in_targets = Shares(membership @ shares.matrix, shares.sizes)
        if not is_count:
            return in_targets.mean(values, self.ancillary.people_in(table))
        incomplete = in_targets.total(1.0 * ~np.isfinite(values)) > 0
        return np.where(incomplete, np.nan, in_targets.total(values))

    @derived
    def true_values(self) -> FloatArray:
        if self.truth is None:
            raise DataError("Errors need the targets' true values. Choose the column of those.")
        transfer = self.interpolation.transfer
        values = np.where(transfer.reached, self._known_values(transfer.is_count), np.nan)
        if np.isnan(values).all():
            raise DataError(f"{self.truth} is known in no target. Choose another column.")
        if unknown := int((transfer.reached & np.isnan(values)).sum()):
            notify(f"{counted(unknown, 'target has', 'targets have')} no {self.truth} to score by.")
        return values

    def _errors(self, method: str) -> FloatArray:
        transfer, (fit, _) = self.interpolation.transfer, self.interpolation.attempt(method)
        return transfer.in_targets(fit) - self.true_values

    def _error_rates(self, method: str) -> FloatArray:
        return 100 * ratio(np.abs(self._errors(method)), np.abs(self.true_values))

    @derived
    def error_difference(self) -> FloatArray:
        """The compared method's error rate less the chosen one's: above 0 where the chosen wins."""
        if zeros := int((self.true_values == 0).sum()):
            targets = counted(zeros, "target has", "targets have")
            notify(f"{targets} a true value of 0, and so no error rate.")
        difference = self._error_rates(self.compared) - self._error_rates(self.interpolation.method)
        return np.where(np.abs(difference) < 1e-7, 0.0, difference)

    @derived
    def comparison(self) -> pd.DataFrame | None:
        """Each method's ``rmse``, ``mae`` and mean ``error_rate`` in %; None with no truth."""
        if self.truth is None:
            return None
        _ = self.true_values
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
            preview(table.copy())
        return table
