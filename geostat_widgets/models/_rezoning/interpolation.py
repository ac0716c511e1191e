"""Each method's estimate, and what it gives the targets."""

from contextlib import suppress

import numpy as np
import pandas as pd
import shapely

from ...core._arrays import FloatArray, are_whole
from ...core._messages import DataError, Remedy, collecting_notices, counted, notify, warn
from ...core._rezoning import METHODS, NOISY_ATOMS, Bounds, Disaggregation
from ...core._transforms import suggested_transform
from ...core._variogram import Variogram
from ...geodata._tables import numbers_in
from .._live import Among, Part, derived, derived_per
from .._settings import Choice, Switch, Whole
from .ancillary import Ancillary
from .bounding import Bounding
from .sources import Sources, report
from .transfer import Transfer, ratio
from .zones import Zoning

_MOST_ZONES_BY_DEFAULT = 2000
_CLEAR = 15.0
"""A fall in deviance that leaves no doubt about the nugget."""

Attempt = tuple[Disaggregation, list[str]]
"""A method's fit, with the notices that matter only if the method is the chosen one."""


class Interpolation(Part):
    sources: Sources
    zoning: Zoning
    ancillary: Ancillary
    bounding: Bounding

    method = Choice(METHODS, "kriging", help="How a zone's value is spread within the zone.")
    transform = Choice(("none", "log"), "none", help="Model the log of a rate with a long tail.")
    nugget_by_population = Switch(
        False, help="Let kriging take parts with few people as noisier, if the zones bear that out."
    )
    max_rounds = Whole(
        None, least=1, most=100_000, help="The iterative method stops after so many rounds."
    )

    @derived_per
    def attempt(self, method: str) -> Attempt:
        covariates = None if method == "constant" else self.ancillary.covariate_matrix
        rounds = self.max_rounds if method == "iterative" else None
        falls = method == "kriging" and self.nugget_by_population
        transfer, options = (
            self.transfer,
            {
                "transform": self.transform,
                "bounds": self.limits,
                "nugget_by_population": falls and self.ancillary.population is not None,
            },
        )
        with collecting_notices() as notices:
            return transfer.solve(covariates, method=method, max_rounds=rounds, **options), notices

    def set_defaults(self, given: Among) -> None:
        sources = self.sources
        self.method = "kriging" if len(self.data) <= _MOST_ZONES_BY_DEFAULT else "constant"
        # With the data alone, take the log of a count whose density has a long tail.
        if not given and sources.value is not None and sources.geometry == "polygons":
            values = numbers_in(self.data, sources.value)
            if are_whole(values):
                self.transform = suggested_transform(ratio(values, shapely.area(sources.shapes)))

    def follow(self, changed: Among) -> None:
        with suppress(DataError):
            if changed(Sources.value) and (self.sources.values <= 0).any():
                self.transform = "none"

    @derived
    def transfer(self) -> Transfer:
        atoms, values = self.zoning.cut.atoms, self.sources.values
        is_count, population = self.sources.used_kind == "count", self.ancillary.population
        areas = None if self.zoning.cut.mesh else shapely.area(self.zoning.cut.targets)
        transfer = Transfer(atoms, self.frame, self.ancillary.people, values, is_count, areas)
        if is_count:
            self.sources.refuse(values < 0, "negative", "so it is no count. Treat it as a rate.")
        if not transfer.peopled.any():
            raise DataError(f"No source zone holds any {population}. Choose another column.")
        report(
            self.sources.names[np.unique(atoms.source[~transfer.peopled])],
            f"source zone has no {population}",
            f"source zones have no {population}",
            " There, the count is shared by area." if is_count else " There, the rate is kept.",
        )
        empty = int((transfer.reached & (transfer.target_people == 0)).sum())
        if empty and not is_count:
            targets = counted(empty, "target has", "targets have")
            notify(f"{targets} no {population}, so there the rate is averaged by area.")
        return transfer

    @derived
    def limits(self) -> Bounds:
        if self.transform == "log":
            remedy = "which has no log. Switch the log off."
            self.sources.refuse(self.transfer.known_rates <= 0, "zero or negative", remedy)
        return self.bounding.limits(self.transfer)

    @derived
    def fit(self) -> Disaggregation:
        fit, notices = self.attempt(self.method)
        for text in notices:
            # The errors of counts do not come from this fit.
            if text != NOISY_ATOMS or not self.transfer.is_count:
                notify(text)
        self.bounding.check(self.transfer, self.transfer.in_targets(fit))
        people = self.ancillary.population
        if fit.nugget_evidence > _CLEAR and people is not None and not self.nugget_by_population:
            warn(
                f"Zones with a small population ({people}) vary far more than the rest, so "
                "kriging loses accuracy. Let the nugget fall: nugget_by_population=True.",
                Remedy("Nugget by population", {"nugget_by_population": True}),
            )
        return fit

    @derived
    def variogram(self) -> Variogram | None:
        """What the spatial methods fitted to the atoms' residuals; None for the others."""
        return self.fit.variogram

    @derived
    def trace(self) -> pd.DataFrame | None:
        """The iterative method's ``change`` in each ``round``; None for the other methods."""
        if self.method != "iterative":
            return None
        changes = self.fit.trace
        return pd.DataFrame({"round": np.arange(1, len(changes) + 1), "change": changes})

    @derived
    def prediction(self) -> FloatArray:
        return self.transfer.in_targets(self.fit)

    @derived
    def std(self) -> FloatArray:
        ancillary = self.ancillary
        by_area = ancillary.population is None or ancillary.people_in(self.data) is not None
        return self.transfer.target_std(self.fit, ancillary.covariate_matrix, self.limits, by_area)

    @property
    def rate_title(self) -> str:
        value, people = self.sources.value, self.ancillary.population
        if not self.transfer.is_count:
            return self.dataset.titled(value)
        area = "square unit" if self.frame.crs is None else "km²"
        return f"{value} per {area if people is None else people}"
