"""Each method's estimate, the results for the targets, and the volume check."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...core._arrays import FloatArray
from ...core._messages import DataError, collecting_notices, counted, first_few, notify, number
from ...core._rezoning import METHODS, Disaggregation
from ...core._variogram.model import Variogram
from .._live.derived import Derived, derived
from .._settings import Choice, Number, Switch
from .ancillary import AncillaryState
from .transfer import Transfer
from .zones import report

_MOST_ZONES_BY_DEFAULT = 2000


@dataclass(frozen=True, eq=False)
class Attempt:
    """A method's fit, with the notices that matter only if the method is the chosen one."""

    fit: Disaggregation
    notices: tuple[str, ...]


def _attempt(method: str) -> Derived[Attempt]:
    """Keep a result for each method, so that switching and comparing solve nothing twice."""

    def solve(self: "InterpolationState") -> Attempt:
        covariates = None if method == "constant" else self._covariate_matrix
        rounds = self.max_rounds if method == "iterative" else None
        transfer, options = self._transfer, dict(self._options)
        with collecting_notices() as notices:
            fit = transfer.solve(covariates, method=method, max_rounds=rounds, **options)
        return Attempt(fit, tuple(notices))

    return derived("_transfer", "_covariate_matrix", "_options", "max_rounds")(solve)


class InterpolationState(AncillaryState):
    kind = Choice(
        ("rate", "count"), None, help="A count is shared out among the parts; a rate is averaged."
    )
    method = Choice(METHODS, "kriging", help="How a zone's value is spread within the zone.")
    transform = Choice(("none", "log"), "none", help="Model the log of a rate with a long tail.")
    nonnegative = Switch(True, help="Keep a rate from going below 0 if no source zone's does.")
    max_rounds = Number(
        least=1, most=100_000, whole=True, help="The iterative method stops after so many rounds."
    )

    _by_constant = _attempt("constant")
    _by_regression = _attempt("regression")
    _by_constrained = _attempt("constrained")
    _by_iterative = _attempt("iterative")
    _by_kriging = _attempt("kriging")

    def _defaults(self, given: Mapping[str, Any]) -> dict[str, Any]:
        method = "kriging" if len(self.data) <= _MOST_ZONES_BY_DEFAULT else "constant"
        return {**super()._defaults(given), "method": method}

    def _follow(self, changed: set[str]) -> dict[str, Any]:
        follow = super()._follow(changed)
        if "value" in changed:
            follow["kind"] = None
            with suppress(DataError):
                follow["transform"] = "none" if (self._values <= 0).any() else self.transform
        return follow

    @derived("_values", "kind")
    def _kind(self) -> str:
        if self.kind is not None:
            return str(self.kind)
        values = self._values[np.isfinite(self._values)]
        if (values >= 0).all() and (values % 1 == 0).all():
            notify(f"{self.value} holds whole numbers, so it is taken as a count, not a rate.")
            return "count"
        notify(f"{self.value} has fractions or negatives, so it is taken as a rate, not a count.")
        return "rate"

    @derived("_overlay", "_people", "_values", "_kind")
    def _transfer(self) -> Transfer:
        atoms, values, is_count = self._overlay.atoms, self._values, self._kind == "count"
        positions = self._frame.positions(atoms.xy)
        transfer = Transfer(atoms, positions, self._people, values, is_count)
        if is_count:
            self._refuse(values < 0, "negative", "so it is no count. Treat it as a rate.")
        if not transfer.peopled.any():
            raise DataError(f"No source zone holds any {self.population}. Choose another column.")
        report(
            self.data.index[np.unique(atoms.source[~transfer.peopled])],
            f"source zone has no {self.population}",
            f"source zones have no {self.population}",
            " There, the count is shared by area." if is_count else " There, the rate is kept.",
        )
        empty = int((transfer.reached & (transfer.target_people == 0)).sum())
        if empty and not is_count:
            targets = counted(empty, "target has", "targets have")
            notify(f"{targets} no {self.population}, so there the rate is averaged by area.")
        return transfer

    def _refuse(self, wrong: np.ndarray, what: str, remedy: str) -> None:
        if wrong.any():
            zones = counted(int(wrong.sum()), "source zone")
            rows = first_few(self.data.index[wrong])
            raise DataError(f"{self.value} is {what} in {zones} ({rows}), {remedy}")

    @derived("_transfer", "transform", "nonnegative")
    def _options(self) -> tuple[tuple[str, Any], ...]:
        transfer = self._transfer
        rates = np.where(transfer.source_people > 0, transfer.rates, np.nan)
        if self.transform == "log":
            self._refuse(rates <= 0, "zero or negative", "which has no log. Switch the log off.")
        floor = transfer.is_count or (self.nonnegative and not (rates < 0).any())
        return ("transform", self.transform), ("nonnegative", floor)

    @derived("method", *(f"_by_{method}" for method in METHODS))
    def _fit(self) -> Disaggregation:
        attempt: Attempt = getattr(self, f"_by_{self.method}")
        for text in attempt.notices:
            notify(text)
        return attempt.fit

    @derived("_fit")
    def variogram(self) -> Variogram | None:
        """What the spatial methods fitted to the atoms' residuals; None for the others."""
        return self._fit.variogram

    @derived("_fit")
    def trace(self) -> pd.DataFrame | None:
        """The iterative method's ``change`` in each ``round``; None for the other methods."""
        if self.method != "iterative":
            return None
        changes = self._fit.trace
        return pd.DataFrame({"round": np.arange(1, len(changes) + 1), "change": changes})

    @derived("_fit", "_transfer")
    def _prediction(self) -> FloatArray:
        return self._transfer.in_targets(self._fit)

    @derived("_fit", "_transfer")
    def _std(self) -> FloatArray:
        return self._transfer.target_std(self._fit)

    @derived("_prediction", "_std")
    def _columns(self) -> dict[str, tuple[FloatArray, str]]:
        """What each target gets, with titles."""
        name, transfer = self._titled(self.value), self._transfer
        columns = {"prediction": (self._prediction, name)}
        if self.method == "kriging":
            columns["std"] = self._std, f"Std. error of {name}"
        if transfer.is_count:
            columns["rate"] = transfer.as_rates(self._prediction), f"{self.value} per {self._base}"
        if self.population is not None:
            columns["population"] = transfer.target_people, str(self.population)
        return columns | {"coverage": (self._overlay.coverage, "Share within the source zones")}

    @property
    def _base(self) -> str:
        """What a count is divided by."""
        if self.population is not None:
            return str(self.population)
        return "square unit" if self._frame.crs is None else "km²"

    @derived("_fit", "_transfer")
    def volume(self) -> pd.DataFrame:
        """Each source's ``value``, what its atoms come to (``recovered``), and what is lost.

        ``unallocated`` is the part of a count, or the share of a rate's population, that reaches
        no target.
        """
        transfer, values = self._transfer, self._values
        recovered = transfer.in_sources(self._fit)
        amounts = transfer.in_atoms(self._fit) if transfer.is_count else transfer.shares
        lost = transfer.by_source(amounts * transfer.atoms.outside)
        whole = values if transfer.is_count else np.where(np.isfinite(values), 1.0, np.nan)
        columns = {
            "value": values,
            "recovered": recovered,
            "difference": recovered - values,
            "unallocated": np.where(np.isnan(recovered), whole, lost),
        }
        return pd.DataFrame(columns, index=self.data.index)

    @derived("volume")
    def volume_error(self) -> float:
        """The largest gap between a source's value and its atoms', over the largest value."""
        table = self.volume.dropna()
        return float(table["difference"].abs().max() / (table["value"].abs().max() or 1.0))

    @derived("volume")
    def unallocated(self) -> float:
        """The count that reaches no target; for a rate, the share of the population."""
        transfer, lost = self._transfer, self.volume["unallocated"]
        if transfer.is_count:
            amount = float(lost[np.isfinite(lost)].sum())
            what = f"{number(amount)} of {number(np.nansum(self._values))} {self.value}"
        else:
            amount = float(transfer.people @ transfer.atoms.outside / transfer.people.sum())
            what = f"{number(100 * amount)} % of the {self.population or 'area'}"
        if (lost > 0).any():
            # Slivers, as a change of CRS leaves, would crowd out the zones that matter.
            losers = lost[lost >= lost[np.isfinite(lost)].max() / 1000]
            zones = counted(len(losers), "source zone")
            rows = first_few(losers.sort_values(ascending=False, kind="stable").index)
            notify(f"{what} could not be allocated: it lies in no target. From {zones} ({rows}).")
        return amount

    @derived("_fit", "_transfer")
    def atoms(self) -> gpd.GeoDataFrame:
        """The pieces of the overlay, with their ``source`` label, population and prediction."""
        transfer, frame = self._transfer, self._frame
        columns = {
            "source": self.data.index.to_flat_index()[transfer.atoms.source],
            "allocated": ~transfer.atoms.outside,
            "area" if self.population is None else "population": transfer.people,
            "prediction": transfer.in_atoms(self._fit),
        }
        shapes = shapely.transform(
            transfer.atoms.shapes, lambda xy: frame.to_crs(xy, self.data.crs)
        )
        return gpd.GeoDataFrame(columns, geometry=shapes, crs=self.data.crs)
