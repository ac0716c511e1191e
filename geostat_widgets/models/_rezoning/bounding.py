"""The least and the most that the estimates may be."""

from typing import Any

import numpy as np

from ...core._arrays import FloatArray, are_whole
from ...core._messages import Remedy, counted, notify, number, warn
from ...core._rezoning import Bounds
from ...geodata._roles import Roles, implied_bounds
from ...geodata._tables import numbers_in
from .._live import Among, Part, Setting, derived
from .._settings import Switch
from .ancillary import Ancillary
from .sources import Sources
from .transfer import EVERYONE, Transfer

_COMMON = 0.1
"""Below this share, it hardly matters that a count cannot exceed its population."""

Ends = tuple[float | None, float | None]


class RateBounds(Setting[Ends | None]):
    def validate(self, model: Any, value: Any) -> Ends:
        low, high = (end if np.isfinite(end) else None for end in Bounds.of(value))
        return low, high


class Bounding(Part):
    sources: Sources
    ancillary: Ancillary

    nonnegative = Switch(True, help="Keep a rate from going below 0 if no source zone's does.")
    bounds = RateBounds(
        help="The least and the most that the rate can be. If unset, no share passes its whole."
    )

    def follow(self, changed: Among) -> None:
        if changed(Sources.value, Sources.kind):
            self.bounds = None

    @derived
    def _counts_heads(self) -> bool:
        """Whether the population is a number of people or things, and no expectation or size."""
        if self.ancillary.population is None:
            return False
        table, column = self.ancillary.layers.find(self.ancillary.population)
        roles = self.dataset.roles if table is self.data else Roles(table)
        is_other = roles[column].role in ("expected", "size")
        return not is_other and are_whole(numbers_in(table, column))

    def _implied_top(self, transfer: Transfer, rates: FloatArray) -> float:
        value, most = self.sources.value, float(np.nanmax(rates))
        if not transfer.is_count:
            return implied_bounds(self.dataset.roles, value)[1] or np.inf
        if not self._counts_heads or most > EVERYONE:
            return np.inf
        if most > _COMMON:
            notify(f"{value} is taken as a part of {self.ancillary.population}, never as more.")
        return max(most, 1.0)

    def limits(self, transfer: Transfer) -> Bounds:
        """Give the bounds in force, of a rate or of a count per head."""
        rates = transfer.known_rates
        if self.bounds is None:
            low, high = -np.inf, self._implied_top(transfer, rates)
        else:
            low, high = given = Bounds.of(self.bounds)
            what = f"not {given}" + " as a rate" * transfer.is_count
            self.sources.refuse(given.excludes(rates), what, "so the bounds are too narrow.")
        if transfer.is_count or (self.nonnegative and not (rates < 0).any() and high > 0):
            low = max(low, 0.0)
        return Bounds(low, high)

    def check(self, transfer: Transfer, predictions: FloatArray) -> None:
        """Warn if what may be a share, though its name does not say so, passes its whole."""
        rates = transfer.known_rates
        if self.bounds is not None or transfer.is_count or np.nanmin(rates) < 0:
            return
        whole = 1 if np.nanmax(rates) <= 1 else 100
        over = int(Bounds(high=whole).excludes(predictions).sum())
        if over and np.nanmax(rates) <= whole:
            warn(
                f"{counted(over, 'target gets', 'targets get')} more than {whole}, up to "
                f"{number(np.nanmax(predictions), 4)}, though no source zone has. If "
                f"{self.sources.value} is a share, that is impossible: set bounds=(0, {whole}).",
                Remedy(f"Keep within 0 and {whole}", {"bounds": (0, whole)}),
            )
