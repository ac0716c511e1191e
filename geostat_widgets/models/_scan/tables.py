"""The scan's figures beside the rows, and what its exported tables say they hold."""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from .._describing import Columns, Describing, excluded_column
from .._tabulating import Figures, Tabulating
from .incidence import Incidence
from .reporting import Reporting
from .searching import Search
from .timing import Timing


class RegionRows(Tabulating):
    incidence: Incidence
    timing: Timing
    search: Search
    reporting: Reporting

    def in_use(self) -> Sequence[Hashable | None]:
        incidence = self.incidence
        return self.timing.time, incidence.cases, incidence.population, incidence.expected

    def figures(self) -> Figures:
        _, expected, ratio = self.incidence.observed_by_row
        figures = {"Expected cases": expected, "Obs. / exp.": ratio}
        # To open the table is not to start a long scan.
        if self.search.held:
            return figures
        found = self.reporting.figures
        cluster = np.where(found["cluster"] > 0, found["cluster"], np.nan)
        return figures | {"Cluster": cluster, "Its p-value": found["p_value"]}


class ScanFiles(Describing):
    incidence: Incidence
    search: Search

    def columns(self, result: str, table: pd.DataFrame) -> Columns:
        incidence = self.incidence
        baseline = incidence.population if incidence.expected is None else incidence.expected
        is_by_row = result == "regions" and not incidence.is_tallied
        return {
            **self.in_full(table, {"relative_risk": "observed / expected"}),
            **(excluded_column(incidence.exclusion.kept()) if is_by_row else {}),
            "variable": "one case a row" if incidence.cases is None else str(incidence.cases),
            "denominator": None if baseline is None else str(baseline),
            "model": incidence.model,
            "window": None if result == "comparison" else self.search.window,
        }
