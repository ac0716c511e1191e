"""The atlas's figures beside the areas, and what its exported tables say they hold."""

import pandas as pd

from .._describing import Columns
from .._tabulating import Figures
from .._variable import AreaFiles, AreaRows
from .choropleth import LAYERS, Choropleth


class AtlasRows(AreaRows):
    mapped: Choropleth

    def figures(self) -> Figures:
        return self.with_class(self.mapped.figures, self.mapped.shading)


class AtlasFiles(AreaFiles):
    mapped: Choropleth

    def columns(self, result: str, table: pd.DataFrame) -> Columns:
        match result:
            case "choropleth":
                return self._choropleth(table) | self.about(table, as_mapped=True)
            case "legend":
                classed = {"classes_of": self.mapped.shading.title}
                return classed | self.about(table, as_mapped=self.mapped.layer == "value")
            case "observed_expected":
                cases = self.variable.value
                headings = {name: f"{name} {cases}" for name in ("observed", "expected")}
                return self.in_full(table, headings) | self.counted(table)
            case "hot_spots":
                names = "value", "prediction", "residual"
                headings = {name: LAYERS[name].format(self.rates.title) for name in names}
                return self.in_full(table, headings) | self.about(table)
            case _:
                gamma = {"gamma": f"semivariance of {self.rates.title}"}
                return self.in_full(table, gamma) | self.about(table) | self.distances

    def _choropleth(self, table: pd.DataFrame) -> Columns:
        mapped = self.mapped
        headings = {"value": self.variable.title, mapped.layer: mapped.shading.title}
        return self.in_full(table, headings) | {"classes_of": mapped.shading.title}
