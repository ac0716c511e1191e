"""What becomes of each source zone, and what the exported tables say they hold."""

from collections.abc import Hashable, Sequence

import pandas as pd

from .._describing import SCALES, Columns, Describing, excluded_column, lacking_keys
from .._tabulating import Figures, Tabulating
from .ancillary import Ancillary
from .interpolation import Interpolation
from .results import Results
from .sources import Sources
from .summary import Summary
from .zones import Zoning


class SourceRows(Tabulating):
    sources: Sources
    summary: Summary
    interpolation: Interpolation
    outcome: Results

    def in_use(self) -> Sequence[Hashable | None]:
        return (self.sources.value if self.summary.statistic is None else self.summary.column,)

    def figures(self) -> Figures:
        if self.summary.statistic is not None:
            return {}
        moved, volume = self.interpolation, self.outcome.volume
        figures = {
            "Sum of its pieces" if moved.transfer.is_count else "Mean of its pieces": volume[
                "recovered"
            ]
        }
        if not moved.transfer.is_count:
            return figures | {"In no target (%)": 100 * volume["unallocated"]}
        rates = pd.Series(moved.transfer.rates).where(volume["value"].notna().to_numpy())
        return {moved.rate_title: rates, **figures, "In no target": volume["unallocated"]}


class ArealFiles(Describing):
    sources: Sources
    zoning: Zoning
    ancillary: Ancillary
    interpolation: Interpolation
    summary: Summary

    located = ("atom_table",)

    def columns(self, result: str, table: pd.DataFrame) -> Columns:
        if self.summary.statistic is not None:
            return self._summarised(table)
        about, name = self._moved(), self._amount
        match result:
            case "result" | "surface":
                return self._targets(table) | about
            case "volume_table":
                return excluded_column(self.sources.exclusion.kept()) | about
            case "atom_table":
                return self.in_full(table, {"prediction": f"estimated {name}"}) | about
            case "comparison_table":
                headings = {"rmse": f"RMSE of {name}", "error_rate": "error rate (%)"}
                return self.in_full(table, headings) | about | {"method": None}
            case _:
                return about | {"scale": SCALES[self.interpolation.transform]}

    @property
    def _amount(self) -> str:
        name = self.dataset.titled(self.sources.value)
        return f"count of {name}" if self.sources.used_kind == "count" else name

    def _moved(self) -> Columns:
        value, people = self.sources.value, self.ancillary.population
        return {
            "variable": str(value),
            "denominator": "area" if people is None else str(people),
            "unit": self.dataset.unit(value),
            "scale": SCALES["none"],
            "kind": self.sources.used_kind,
            "method": self.interpolation.method,
        }

    def _targets(self, table: pd.DataFrame) -> Columns:
        headings = {
            "prediction": f"estimated {self._amount}",
            "std": f"std. error of {self._amount}",
            "rate": f"estimated {self.interpolation.rate_title}",
        }
        if self.sources.used_kind != "count":
            del headings["rate"]
        if self.interpolation.method != "kriging":
            del headings["std"]
        keys = {} if self.zoning.target is None else lacking_keys(table, self.zoning.target_names)
        return keys | self.in_full(table, headings)

    def _summarised(self, table: pd.DataFrame) -> Columns:
        summary, column = self.summary, self.summary.column
        titles = summary.grids.titles
        return {
            **self.in_full(table, titles if len(titles) == 1 else {}),
            "variable": summary.subject.removeprefix("a ") if column is None else str(column),
            "unit": self.dataset.unit(column),
            "statistic": summary.statistic,
        }
