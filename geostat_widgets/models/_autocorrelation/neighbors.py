"""The weights: who counts as whose neighbour, and how much."""

from collections.abc import Mapping
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy import sparse

from ...core._arrays import FloatArray
from ...core._autocorrelation.inputs import as_variable
from ...core._messages import DataError, collecting_notices, first_few, notify
from ...core._rates import name_rows
from ...geodata import _weights as build
from ...geodata._polygons import repair_polygons
from ...geodata._reading import find_column
from .._atlas.bins import BinState
from .._live.derived import derived, same
from .._settings import Number, Setting, Switch

CONTIGUITIES = ("queen", "rook")
KINDS = (*CONTIGUITIES, "nearest", "distance_band", "inverse_distance")


class Weights(Setting):
    """One of `KINDS`, or the user's own weights, kept as a matrix in the order of the rows."""

    choices = KINDS

    def validate(self, model: Any, value: Any) -> Any:
        if not isinstance(value, str) or value.lower().endswith(".gal"):
            return build.given_weights(value, model.data)
        if value not in KINDS:
            raise self.refuse(value, f"{first_few(KINDS)}, a libpysal Graph or W, or a GAL file")
        return value

    def set(self, model: Any, value: Any) -> None:
        # Traitlets would compare with ==, which of two sparse matrices makes a full one.
        old, new = getattr(model, str(self.name)), self._validate(model, value)
        model._trait_values[self.name] = new
        if not same(old, new):
            model._notify_trait(self.name, old, new)


class NeighborState(BinState):
    weights = Weights(help="Which areas count as neighbours.")
    k = Number(8, least=1, whole=True, help="The number of nearest neighbours.")
    band = Number(positive=True, help="Those farther apart than this are not neighbours.")
    power = Number(1.0, positive=True, help="The higher, the faster weights fall with distance.")
    row_standardized = Switch(
        True, help="Scale each area's weights to a sum of 1, so that all areas count alike."
    )

    def __init__(
        self, data: Any, value: Any = None, *, id_column: Any = None, **settings: Any
    ) -> None:
        own = settings.pop("weights", None) if id_column is not None else None
        super().__init__(data, value, **settings)
        if id_column is not None:
            self.use_weights(own, id_column=id_column)

    def _accept(self, data: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        kinds = set(data.geom_type[~data.is_empty].dropna())
        self._has_polygons = kinds <= {"Polygon", "MultiPolygon", "GeometryCollection"}
        if self._has_polygons:
            return repair_polygons(data)
        if kinds != {"Point"}:
            notify("The rows are not all polygons, so each stands for one point within it.")
        if len(nowhere := np.flatnonzero(data.geometry.isna() | data.is_empty)):
            notify(f"Left out for having no location: {name_rows(nowhere, data.index)}.")
        return data

    def _defaults(self, given: Mapping[str, Any]) -> dict[str, Any]:
        return super()._defaults(given) | {
            "k": int(np.clip(len(self.data) // 3, 1, 8)),
        }

    def _follow(self, changed: set[str]) -> dict[str, Any]:
        return super()._follow(changed) | ({"band": None} if "weights" in changed else {})

    def use_weights(self, source: Any, *, id_column: Any = None) -> None:
        """Take a libpysal Graph or W, or a GAL file, whose ids are those of ``id_column``."""
        column: Any = None if id_column is None else find_column(self.data, id_column)
        with collecting_notices() as notices:
            matrix = build.given_weights(source, self.data, column)
        self._input_notices += [text for text in notices if text not in self._input_notices]
        self.weights = matrix

    @derived("weights", "_queen")
    def _kind(self) -> str:
        if self.weights is not None:
            return self.weights if isinstance(self.weights, str) else "own"
        if self._has_polygons and self._queen.nnz:
            return "queen"
        if self._has_polygons:
            notify("No two polygons touch, so the nearest count as neighbours.")
        return "nearest"

    @derived("_values", "_xy")
    def _rows(self) -> bytes:
        """The analysed rows, comparable by value, so that a new variable keeps the weights."""
        return (~np.isnan(self._values)).tobytes()

    @derived("_rows")
    def _positions(self) -> FloatArray:
        return self._frame.positions(self._xy[np.frombuffer(self._rows, dtype=bool)])

    def _contiguity(self, rook: bool) -> sparse.csr_array:
        shapes = np.asarray(self.data.geometry.values)
        return build.contiguity(shapes, rook=rook, labels=self.data.index)

    @derived()
    def _queen(self) -> sparse.csr_array:
        return self._contiguity(rook=False)

    @derived()
    def _rook(self) -> sparse.csr_array:
        return self._contiguity(rook=True)

    @derived("_positions")
    def _default_band(self) -> float:
        return build.default_band(self._positions)

    @derived("_kind", "_default_band", "band", "max_distance")
    def _band(self) -> float:
        """How far links reach, whether ``band`` is set or not."""
        every_pair = self._kind == "inverse_distance" and build.can_link_all(len(self._positions))
        return self.band or (self.max_distance if every_pair else self._default_band)

    @derived("_kind", "_queen", "_rook", "_default_band", "k", "band", "power")
    def _links(self) -> sparse.csr_array:
        """The weights among the analysed rows, before any standardising."""
        keep, kind = np.frombuffer(self._rows, dtype=bool), self._kind
        labels = self.data.index[keep]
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
            whole = self.weights if kind == "own" else getattr(self, f"_{kind}")
            links = _without_diagonal(whole[keep][:, keep], labels)
        if not links.nnz:
            raise DataError("No area has a neighbour. Choose weights that reach farther.")
        return build.restrict(links, np.ones(len(labels), dtype=bool), labels=labels)

    @derived("_links", "row_standardized")
    def _matrix(self) -> sparse.csr_array:
        return build.styled(self._links, "row" if self.row_standardized else "raw")

    @derived("_known")
    def _z(self) -> FloatArray:
        """The values of the analysed rows, checked to vary."""
        return as_variable(self._known.z)

    @derived("_matrix")
    def weight_matrix(self) -> sparse.csr_array:
        """The (n, n) weights in use, in the data's order. Rows that are left out are empty."""
        rows, links = np.flatnonzero(np.frombuffer(self._rows, dtype=bool)), self._matrix.tocoo()
        shape = (len(self.data),) * 2
        return sparse.csr_array((links.data, (rows[links.row], rows[links.col])), shape=shape)

    @derived("weight_matrix")
    def weight_table(self) -> pd.DataFrame:
        """Every link: the index of the ``focal`` row and of its ``neighbor``, and the weight."""
        links, index = self.weight_matrix.tocoo(), self.data.index.to_flat_index()
        columns = {"focal": index[links.row], "neighbor": index[links.col], "weight": links.data}
        return pd.DataFrame(columns)

    @derived("weight_matrix", "clicked")
    def _around(self) -> tuple[np.ndarray, FloatArray]:
        """The rows of the clicked row's neighbours and their weights, the heaviest first."""
        if self.clicked is None:
            return np.empty(0, np.int64), np.empty(0)
        rows, weights = build.neighbors_of(self.weight_matrix, self.clicked)
        order = np.argsort(-weights, kind="stable")
        return rows[order], weights[order]

    @derived("_around", "_names")
    def neighbors(self) -> gpd.GeoDataFrame:
        """The neighbours of the clicked row, the heaviest first, with value and weight."""
        rows, weights = self._around
        return self._table({"value": self._values, "weight": np.nan}, rows).assign(weight=weights)


def _without_diagonal(links: sparse.csr_array, labels: pd.Index) -> sparse.csr_array:
    own = links.diagonal()
    if not own.any():
        return links
    notify(f"Weights of a row on itself are left out, in {name_rows(np.flatnonzero(own), labels)}.")
    return sparse.csr_array(links - sparse.diags_array(own))
