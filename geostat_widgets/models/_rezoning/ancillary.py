"""Population, covariates and true values: columns of other layers, brought to the atoms."""

from collections.abc import Hashable, Iterable
from contextlib import suppress
from typing import Any

import numpy as np

from ...core._arrays import FloatArray
from ...core._messages import DataError, counted, first_few, notify, number
from ...geodata._overlay.atoms import NOTABLE_SHARE
from ...geodata._overlay.shares import Shares
from ...geodata._overlay.to_mesh import kind_of
from ...geodata._polygons import repair_polygons
from ...geodata._reading import find_column, value_columns
from .._live.derived import derived
from .._model import numbers_in
from .._settings import Layer, Setting
from .zones import ZoneState, about, mended, report

LAYERS = ("finer", "target", "data")
"""Where a column of population or of a covariate is looked for, in this order."""
TRUTH_LAYERS = ("target", "finer")


class ColumnName(Setting):
    """The name of a column of any layer, which may be set before the layer is."""

    def validate(self, model: Any, value: Any) -> Hashable:
        if not isinstance(value, str | int) or isinstance(value, bool):
            raise self.refuse(value, "the name of a column")
        return value


class ColumnNames(ColumnName):
    def validate(self, model: Any, value: Any) -> tuple[Hashable, ...]:
        names = [value] if isinstance(value, str) or not isinstance(value, Iterable) else value
        return tuple(dict.fromkeys(ColumnName.validate(self, model, name) for name in names))


class AncillaryState(ZoneState):
    finer = Layer(help="Small areas or points that carry the population and the covariates.")
    population = ColumnName(
        help="What the rate is a share of, or what the count follows. Without it, area stands in."
    )
    covariates = ColumnNames((), help="Columns that explain differences within a source zone.")
    truth = ColumnName(help="The targets' true values, against which the methods are scored.")

    def _follow(self, changed: set[str]) -> dict[str, Any]:
        follow = super()._follow(changed)
        if changed & {"target", "finer"}:
            follow["population"] = self.population if self._has(self.population) else None
            follow["covariates"] = tuple(name for name in self.covariates if self._has(name))
            follow["truth"] = self.truth if self._has(self.truth, TRUTH_LAYERS) else None
        if "value" in changed:
            follow["truth"] = None
        return follow

    def _use_mesh(self) -> None:
        """Drop the targets. If their columns are in use, they stay on as the finer layer."""
        used = (name for name in (self.population, *self.covariates) if self._has(name))
        stays = self.finer is None and any(self._find(name)[0] == "target" for name in used)
        self.update(target=None, finer=self.target if stays else self.finer)

    def _has(self, name: Any, layers: tuple[str, ...] = LAYERS) -> bool:
        with suppress(DataError):
            return name is not None and bool(self._find(name, layers))
        return False

    def _offered(self, layers: tuple[str, ...] = LAYERS) -> list[Any]:
        """List the columns of numbers in some of the layers."""
        tables = (getattr(self, layer) for layer in layers)
        names = (name for table in tables if table is not None for name in value_columns(table))
        return [name for name in dict.fromkeys(names) if isinstance(name, str | int)]

    def _find(self, name: Any, layers: tuple[str, ...] = LAYERS) -> tuple[str, Hashable]:
        """Give the first layer that has a column, and how the column is spelt there."""
        tables = {layer: getattr(self, layer) for layer in layers}
        tables = {layer: table for layer, table in tables.items() if table is not None}
        for layer, table in tables.items():
            if name in table.columns:
                return layer, name
        for layer, table in tables.items():
            with suppress(DataError):
                return layer, find_column(table, name)
        where = "layer" if "data" in layers else "target or finer layer"
        offered = first_few(self._offered(layers), 30)
        remedy = f"Choose from: {offered}." if offered else "Give a layer that has it."
        raise DataError(f"No {where} has a column {name!r}. {remedy}")

    @derived("finer", "_shapes")
    def _finer_places(self) -> np.ndarray:
        """Polygons in the plane, or (n, 2) points."""
        with about("Finer layer"):
            kind = kind_of(self.finer)
            if kind == "lines":
                raise DataError("Lines cannot hold a population. Give polygons or points.")
            if kind == "points":
                self._check_near(self._frame.project(self.finer))
                return self._frame.points(self.finer)
            shapes = mended(self._in_plane(repair_polygons(self.finer)))
            self._check_near(shapes)
        return shapes

    @derived("_overlay", "_finer_places")
    def _finer_shares(self) -> Shares:
        atoms, places = self._overlay.atoms, self._finer_places
        shares = (Shares.of_points if places.ndim == 2 else Shares.of_polygons)(atoms, places)
        if not shares.matrix.nnz:
            raise DataError("The finer layer does not overlap any source zone. Check its CRS.")
        return shares

    def _shares(self, layer: str) -> Shares:
        if layer == "finer":
            return self._finer_shares
        if layer == "target":
            return Shares.of_targets(self._overlay.atoms, self._overlay.targets)
        return Shares.of_sources(self._overlay.atoms, len(self.data))

    def _people_in(self, layer: str) -> FloatArray | None:
        """Give the population of a layer's rows, if that is where the population comes from."""
        if self.population is None or (found := self._find(self.population))[0] != layer:
            return None
        return numbers_in(getattr(self, layer), found[1])

    @derived("_finer_shares", "population")
    def _people(self) -> FloatArray:
        """The population of each atom, or else its area in km² or the data's own units."""
        atoms = self._overlay.atoms
        if self.population is None:
            notify("No population is given, so area stands in: people are taken to spread evenly.")
            return atoms.areas / (1.0 if self._frame.crs is None else 1e6)
        layer, column = self._find(self.population)
        table, shares = getattr(self, layer), self._shares(layer)
        people = numbers_in(table, column)
        if (people < 0).any():
            raise DataError(
                f"{column} is negative in {counted(int((people < 0).sum()), 'row')} "
                f"({first_few(table.index[people < 0])}), so it is no population. Choose another."
            )
        report(
            table.index[~np.isfinite(people)],
            f"row has no {column}, and counts as empty",
            f"rows have no {column}, and count as empty",
        )
        if layer == "data":
            notify(f"{column} is known by source zone only, and is spread evenly within each.")
        else:
            self._report_mismatch(layer, column, shares, people)
        return shares.total(people)

    def _report_mismatch(
        self, layer: str, column: Hashable, shares: Shares, people: FloatArray
    ) -> None:
        atoms, whole = self._overlay.atoms, float(people[np.isfinite(people)].sum())
        if (beyond := whole - shares.total(people).sum()) > 1e-6 * whole:
            notify(f"{number(beyond)} of {number(whole)} {column} lie outside the source zones.")
        if layer == "finer" and self._finer_places.ndim == 2:
            return
        covered, areas = (
            np.bincount(atoms.source, amounts, len(self.data))
            for amounts in (shares.total(shares.sizes), atoms.areas)
        )
        report(
            self.data.index[covered < (1 - NOTABLE_SHARE) * areas],
            f"source zone is not wholly covered by the layer of {column}",
            f"source zones are not wholly covered by the layer of {column}",
            " Nobody is taken to live in the rest.",
        )

    @derived("_people", "covariates")
    def _covariate_matrix(self) -> FloatArray | None:
        columns = [self._covariate(name) for name in self.covariates]
        return np.column_stack(columns) if columns else None

    def _covariate(self, name: Any) -> FloatArray:
        layer, column = self._find(name)
        values = numbers_in(getattr(self, layer), column)
        means = self._shares(layer).mean(values, self._people_in(layer))
        gaps, atoms = np.isnan(means), self._overlay.atoms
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

    def _true_values(self, is_count: bool) -> FloatArray:
        """Give the targets' true values: their own, or those of the finer layer within them."""
        layer, column = self._find(self.truth, TRUTH_LAYERS)
        values = numbers_in(getattr(self, layer), column)
        if layer == "target":
            return np.where(np.isfinite(values), values, np.nan)
        shares, membership = self._finer_shares, self._overlay.atoms.membership
        in_targets = Shares(membership @ shares.matrix, shares.sizes)
        if not is_count:
            return in_targets.mean(values, self._people_in(layer))
        incomplete = in_targets.total(1.0 * ~np.isfinite(values)) > 0
        return np.where(incomplete, np.nan, in_targets.total(values))
