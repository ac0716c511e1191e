"""The local tests beside the rows, and what the exported tables say they hold."""

import numpy as np
import pandas as pd

from .._describing import Columns
from .._tabulating import Figures
from .._variable import AreaFiles, AreaRows
from .joins import Joins
from .layers import Mapping
from .local import LocalTests
from .neighbors import Weighting
from .paired import PairedVariable

_STATISTICS = {"local_moran": "local Moran's I", "local_g": "Gi", "local_g_star": "Gi*"}


class AutocorrelationRows(AreaRows):
    mapping: Mapping
    weighting: Weighting

    def figures(self) -> Figures:
        values, shading = self.variable.values, self.mapping.shading
        figures = self.with_class({self.variable.title: values}, shading)
        if shading.p_values is not None:
            figures["p before correction"] = shading.p_values
        links = np.diff(self.weighting.weight_matrix.indptr)
        return figures | {"Neighbours": np.where(np.isnan(values), np.nan, links)}


class AutocorrelationFiles(AreaFiles):
    paired: PairedVariable
    weighting: Weighting
    joins: Joins
    local: LocalTests

    def columns(self, result: str, table: pd.DataFrame) -> Columns:
        if result == "grid_tests":
            return {"variable": "colour in the teaching grid"}
        if result == "correlogram":
            return self.about(table) | self.distances
        weights = {"weights": self.weighting.kind}
        if result == "weight_table":
            return self.counted(table) | weights
        full = self.in_full(table, {"value": self.rates.title})
        about = self.about(table) | weights
        if result in ("local_moran", "tests", "permutation_table"):
            about["second_variable"] = self.paired.second_title
        if result == "join_map":
            about["black_above"] = self.joins.used_threshold
        if result in _STATISTICS:
            full |= self.in_full(table, {"statistic": _STATISTICS[result]})
            about |= {"alpha": self.local.testing.alpha, "correction": self.local.correction}
        return full | about
