"""Population and covariates: columns of any layer, brought to the atoms."""

from collections.abc import Hashable, Iterable
from contextlib import suppress
from typing import Any

import geopandas as gpd
import numpy as np

from ...core._arrays import FloatArray
from ...core._messages import DataError, counted, first_few, notify, number
from ...geodata._overlay import NOTABLE_SHARE, Shares, kind_of
from ...geodata._reading import find_column
from ...geodata._roles import Roles, numeric_columns
from ...geodata._tables import numbers_in
from .._live import Among, Part, Setting, derived
from .._settings import Layer
from .sources import Sources, about, report
from .zones import Zoning


class ColumnName(Setting[Hashable]):
    """The name of a column of any layer, which may be set before the layer is."""

    def validate(self, model: Any, value: Any) -> Hashable:
        return _as_name(self, value)


class ColumnNames(Setting[tuple[Hashable, ...]]):
    def validate(self, model: Any, value: Any) -> tuple[Hashable, ...]:
        names = [value] if isinstance(value, str) or not isinstance(value, Iterable) else value
        return tuple(dict.fromkeys(_as_name(self, name) for name in names))


def _as_name(setting: Setting[Any], value: Any) -> Hashable:
    if not isinstance(value, str | int) or isinstance(value, bool):
        raise setting.refuse(value, "the name of a column")
    return value


class Layers:
    """The tables in which a column is looked for, in order, and what a message calls them."""

    def __init__(self, called: str, *tables: gpd.GeoDataFrame | None) -> None:
        self._called, self._tables = called, [table for table in tables if table is not None]

    def has(self, name: Hashable) -> bool:
        with suppress(DataError):
            return name is not None and bool(self.find(name))
        return False

    def offered(self) -> list[Hashable]:
        """List the columns of numbers."""
        names = (name for table in self._tables for name in numeric_columns(Roles(table)))
        return [name for name in dict.fromkeys(names) if isinstance(name, str | int)]

    def find(self, name: Hashable) -> tuple[gpd.GeoDataFrame, Hashable]:
        """Give the first table that has a column, and how the column is spelt there."""
        for table in self._tables:
            if name in table.columns:
                return table, name
        for table in self._tables:
            with suppress(DataError):
                return table, find_column(table, name)
        offered = first_few(self.offered(), 30)
        remedy = f"Choose from: {offered}." if offered else "Give a layer that has it."
        raise DataError(f"No {self._called} has a column {name!r}. {remedy}")


class Ancillary(Part):
    sources: Sources
    zoning: Zoning

    finer = Layer(help="Small areas or points that carry the population and the covariates.")
    population = ColumnName(
        help="What the rate is a share of, or what the count follows. Without it, area stands in."
    )
    covariates = ColumnNames((), help="Columns that explain differences within a source zone.")

    def set_defaults(self, given: Among) -> None:
        self.population = self.dataset.roles.chosen.get("population")

    def follow(self, changed: Among) -> None:
        if changed(Zoning.target, Ancillary.finer):
            self.population = self.population if self.layers.has(self.population) else None
            self.covariates = tuple(filter(self.layers.has, self.covariates))

    @property
    def layers(self) -> Layers:
        return Layers("layer", self.finer, self.zoning.target, self.data)

    def use_mesh(self) -> None:
        """Drop the targets. If their columns are in use, they stay on as the finer layer."""
        target, layers = self.zoning.target, self.layers
        used = filter(layers.has, (self.population, *self.covariates))
        stays = self.finer is None and any(layers.find(name)[0] is target for name in used)
        with self.at_once():
            self.zoning.target, self.finer = None, target if stays else self.finer

    @derived
    def finer_places(self) -> np.ndarray:
        """Polygons in the plane, or (n, 2) points."""
        with about("Finer layer"):
            kind = kind_of(self.finer)
            if kind == "lines":
                raise DataError("Lines cannot hold a population. Give polygons or points.")
            if kind == "points":
                self.sources.check_near(self.frame.project(self.finer))
                return self.frame.points(self.finer)
            return self.sources.polygons_of(self.finer)

    @derived
    def finer_shares(self) -> Shares:
        atoms, places = self.zoning.cut.atoms, self.finer_places
        shares = (Shares.of_points if places.ndim == 2 else Shares.of_polygons)(atoms, places)
        if not shares.matrix.nnz:
            raise DataError("The finer layer does not overlap any source zone. Check its CRS.")
        return shares

    def _shares(self, table: gpd.GeoDataFrame) -> Shares:
        if table is self.finer:
            return self.finer_shares
        if table is self.zoning.target:
            return Shares.of_targets(self.zoning.cut.atoms, self.zoning.cut.targets)
        return Shares.of_sources(self.zoning.cut.atoms, len(self.data))

    def people_in(self, table: gpd.GeoDataFrame) -> FloatArray | None:
        """Give the population of a layer's rows, if that is where the population comes from."""
        if self.population is None or (found := self.layers.find(self.population))[0] is not table:
            return None
        return self.sources.numbers(*found, 0)

    @derived
    def people(self) -> FloatArray:
        """The population of each atom, or else its area in km² or the data's own units."""
        atoms = self.zoning.cut.atoms
        if self.population is None:
            notify("No population is given, so area stands in: people are taken to spread evenly.")
            return atoms.areas / (1.0 if self.frame.crs is None else 1e6)
        table, column = self.layers.find(self.population)
        shares, people = self._shares(table), self.sources.numbers(table, column, 0)
        names = self.sources.names_in(table)
        if (people < 0).any():
            raise DataError(
                f"{column} is negative in {counted(int((people < 0).sum()), 'row')} "
                f"({first_few(names[people < 0])}), so it is no population. Choose another."
            )
        report(
            names[~np.isfinite(people)],
            f"row has no {column}, and counts as empty",
            f"rows have no {column}, and count as empty",
        )
        in_atoms = shares.total(people)
        if table is self.data:
            notify(f"{column} is known by source zone only, and is spread evenly within each.")
            return in_atoms
        whole = float(people[np.isfinite(people)].sum())
        if (beyond := whole - in_atoms.sum()) > 1e-6 * whole:
            notify(f"{number(beyond)} of {number(whole)} {column} lie outside the source zones.")
        if table is not self.finer or self.finer_places.ndim == 1:
            self._report_uncovered(column, shares)
        return in_atoms

    def _report_uncovered(self, column: Hashable, shares: Shares) -> None:
        atoms = self.zoning.cut.atoms
        covered, areas = (
            np.bincount(atoms.source, amounts, len(self.data))
            for amounts in (shares.total(shares.sizes), atoms.areas)
        )
        report(
            self.sources.names[covered < (1 - NOTABLE_SHARE) * areas],
            f"source zone is not wholly covered by the layer of {column}",
            f"source zones are not wholly covered by the layer of {column}",
            " Nobody is taken to live in the rest.",
        )

    @derived
    def covariate_matrix(self) -> FloatArray | None:
        columns = [self._covariate(name) for name in self.covariates]
        return np.column_stack(columns) if columns else None

    def _covariate(self, name: Hashable) -> FloatArray:
        table, column = self.layers.find(name)
        values = numbers_in(table, column)
        means = self._shares(table).mean(values, self.people_in(table))
        gaps, atoms = np.isnan(means), self.zoning.cut.atoms
        if gaps.all():
            raise DataError(f"{column} is known nowhere in the source zones. Leave it out.")
        if gaps.any():
            notify(
                f"{counted(int(gaps.sum()), 'piece lacks', 'pieces lack')} {column}. The mean of "
                "the source zone stands in, or else that of all zones."
            )
            known = np.where(gaps, 0.0, atoms.areas)
            sums = np.bincount(atoms.source, known * np.nan_to_num(means))
            totals = np.bincount(atoms.source, known)
            overall = np.full(len(sums), sums.sum() / totals.sum())
            means[gaps] = np.divide(sums, totals, overall, where=totals > 0)[atoms.source[gaps]]
        return means
