"""The weights: who counts as whose neighbour, and how much."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy import sparse

from ...core._arrays import BoolArray, FloatArray
from ...core._messages import DataError, Remedy, collecting_notices, first_few, notify, warn
from ...core._rates import name_rows
from ...core._variogram import round_step
from ...geodata import _weights as build
from ...geodata._naming import RowNames
from ...geodata._polygons import repair_polygons
from ...geodata._reading import find_column
from .._live import Among, Engine, Part, Setting, derived, same
from .._settings import Number, Switch, Whole
from .._variable import Areas, Binning, Variable, holds_polygons

CONTIGUITIES = ("queen", "rook")
KINDS = (*CONTIGUITIES, "nearest", "distance_band", "inverse_distance")


class Weights(Setting[str | sparse.csr_array | None]):
    """One of `KINDS`, or the user's own weights, kept as a matrix in the order of the rows."""

    choices = KINDS

    def validate(self, model: Any, value: Any) -> Any:
        if not isinstance(value, str) or value.lower().endswith(build.WEIGHTS_SUFFIXES):
            return build.given_weights(value, model.data)
        if value not in KINDS:
            raise self.refuse(
                value, f"{first_few(KINDS)}, a libpysal Graph or W, or a GAL or GWT file"
            )
        return value

    def set(self, model: Any, value: Any) -> None:
        # Traitlets would compare with ==, which of two sparse matrices makes a full one.
        # It has no public way to store a value, or to announce one, without that.
        old, new = getattr(model, str(self.name)), self._validate(model, value)
        model._trait_values[self.name] = new  # noqa: SLF001
        if not same(old, new):
            model._notify_trait(self.name, old, new)  # noqa: SLF001


class Weighting(Part):
    areas: Areas
    variable: Variable
    binning: Binning

    weights = Weights(help="Which areas count as neighbours.")
    k = Whole(8, least=1, help="The number of nearest neighbours.")
    band = Number(None, positive=True, help="Those farther apart than this are not neighbours.")
    power = Number(1.0, positive=True, help="The higher, the faster weights fall with distance.")
    snap = Number(
        None,
        least=0,
        help="Polygons this close touch. By default, hairlines and seams of up to a metre.",
    )
    row_standardized = Switch(
        True, help="Scale each area's weights to a sum of 1, so that all areas count alike."
    )

    def accept(self, data: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        if holds_polygons(data):
            return repair_polygons(data)
        if set(data.geom_type[~data.is_empty].dropna()) != {"Point"}:
            notify("The rows are not all polygons, so each stands for one point within it.")
        if len(nowhere := np.flatnonzero(data.geometry.isna() | data.is_empty)):
            where = name_rows(nowhere, RowNames.guessed(data))
            notify(f"Left out for having no location: {where}.")
        return data

    def set_defaults(self, given: Among) -> None:
        self.k = int(np.clip(len(self.data) // 3, 1, 8))

    def follow(self, changed: Among) -> None:
        if changed(Weighting.weights):
            self.band = None

    def use_weights(self, source: Any, *, id_column: Any = None) -> None:
        """Take a libpysal Graph or W, or a GAL or GWT file, whose ids are in ``id_column``."""
        column: Any = None if id_column is None else find_column(self.data, id_column)
        with collecting_notices() as notices:
            matrix = build.given_weights(source, self.data, column)
        Engine.of(self).note(notices)
        self.weights = matrix

    @derived
    def kind(self) -> str:
        if self.weights is not None:
            return self.weights if isinstance(self.weights, str) else "own"
        if holds_polygons(self.data):
            if self._queen.nnz:
                return "queen"
            notify("No two polygons touch, so the nearest count as neighbours.")
        return "nearest"

    @derived
    def _rows(self) -> bytes:
        """The analysed rows, comparable by value, so that a new variable keeps the weights."""
        return (~np.isnan(self.variable.values)).tobytes()

    @property
    def _kept(self) -> BoolArray:
        return np.frombuffer(self._rows, dtype=bool)

    @derived
    def _positions(self) -> FloatArray:
        return self.frame.positions(self.areas.xy[self._kept])

    def _contiguity(self, rook: bool) -> sparse.csr_array:
        shapes = np.asarray(self.data.geometry.values)
        if self.areas.period is not None:
            shapes = np.where(self.areas.shown, shapes, np.array(None))
        metre = build.metre_in(self.data.crs)
        found = build.contiguity(
            shapes, rook=rook, labels=self.areas.naming.names, snap=self.snap, metre=metre
        )
        if self.snap is None and (gaps := build.wide_gaps(shapes, self._queen if rook else found)):
            snap = round_step(1.05 * float(gaps.width.max()) / (metre or 1.0))
            length = self.frame.length(snap)
            where = name_rows(np.union1d(gaps.a, gaps.b), self.areas.naming.names)
            warn(
                f"Gaps of under {length} part {len(gaps.a):,} pairs of polygons, in {where}, so "
                "they are not neighbours. If the gaps are flaws, such as a seam between map "
                "sheets, bridge them (snap).",
                Remedy(f"Bridge {length}", settings={"snap": snap}),
            )
        return found

    @derived
    def _queen(self) -> sparse.csr_array:
        return self._contiguity(rook=False)

    @derived
    def _rook(self) -> sparse.csr_array:
        return self._contiguity(rook=True)

    @derived
    def _default_band(self) -> float:
        return build.default_band(self._positions)

    @derived
    def used_band(self) -> float:
        """How far links reach, whether ``band`` is set or not."""
        every_pair = self.kind == "inverse_distance" and build.can_link_all(len(self._positions))
        return self.band or (self.binning.max_distance if every_pair else self._default_band)

    @derived
    def links(self) -> sparse.csr_array:
        """The weights among the analysed rows, before any standardising."""
        keep, kind = self._kept, self.kind
        labels = self.areas.naming.names[keep]
        if len(labels) < 4:
            raise DataError(
                f"Autocorrelation needs at least 4 rows with a value, not {len(labels)}. "
                "Choose more groups or another variable."
            )
        if kind == "nearest":
            links = build.nearest(self._positions, self.k, labels=labels)
        elif kind == "distance_band":
            links = build.distance_band(self._positions, self.band or self._default_band)
        elif kind == "inverse_distance":
            links = build.inverse_distance(self._positions, self.power, self.band, labels=labels)
        else:
            whole: Any = self.weights
            if kind in CONTIGUITIES:
                whole = self._rook if kind == "rook" else self._queen
            links = _without_diagonal(whole[keep][:, keep], labels)
        if not links.nnz:
            raise DataError("No area has a neighbour. Choose weights that reach farther.")
        return build.restrict(links, np.ones(len(labels), dtype=bool), labels=labels)

    @derived
    def matrix(self) -> sparse.csr_array:
        return build.styled(self.links, "row" if self.row_standardized else "raw")

    @derived
    def weight_matrix(self) -> sparse.csr_array:
        """The (n, n) weights in use, in the data's order. Rows that are left out are empty."""
        rows, links = np.flatnonzero(self._kept), self.matrix.tocoo()
        shape = (len(self.data),) * 2
        return sparse.csr_array((links.data, (rows[links.row], rows[links.col])), shape=shape)

    @derived
    def weight_table(self) -> pd.DataFrame:
        """Every link: the index of the ``focal`` row and of its ``neighbor``, and the weight.

        Then come the code and the name of each, such as ``focal_FIPS``.
        """
        links, index = self.weight_matrix.tocoo(), self.data.index.to_flat_index()
        columns = {"focal": index[links.row], "neighbor": index[links.col], "weight": links.data}
        keys = self.areas.naming.names.keys()
        for end, rows in (("focal", links.row), ("neighbor", links.col)):
            columns |= {f"{end}_{key}": cells[rows] for key, cells in keys.items()}
        return pd.DataFrame(columns)


def _without_diagonal(links: sparse.csr_array, labels: RowNames) -> sparse.csr_array:
    own = links.diagonal()
    if not own.any():
        return links
    notify(f"Weights of a row on itself are left out, in {name_rows(np.flatnonzero(own), labels)}.")
    return sparse.csr_array(links - sparse.diags_array(own))
