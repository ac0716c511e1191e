"""The planted hot spots beside the rows, and what the exported tables are about."""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from .._describing import Columns, Describing
from .._regions import Regions
from .._tabulating import Figures, Tabulating
from .planting import Planting


class PlantedRows(Tabulating):
    regions: Regions
    planting: Planting

    def in_use(self) -> Sequence[Hashable | None]:
        return self.regions.population, self.regions.expected

    def figures(self) -> Figures:
        numbers = self.planting.numbers()
        return {"Hot spot": np.where(numbers > 0, numbers, np.nan)}


class PowerFiles(Describing):
    regions: Regions

    def columns(self, result: str, table: pd.DataFrame) -> Columns:
        baseline = next(iter(self.regions.columns().values()), None)
        found = [name for name in table if result == "detection" and str(name).startswith("found_")]
        headings = {
            str(n): f"share of trials found by {str(n).removeprefix('found_')}" for n in found
        }
        return {
            **self.in_full(table, headings),
            "variable": "simulated cases",
            "denominator": None if baseline is None else str(baseline),
        }
