"""Kriging's results beside the samples, and what its exported tables say they hold."""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from ...core._arrays import BoolArray
from ...core._locations import Locations
from ...geodata._naming import RowNames
from ...geodata._tables import column_of
from .._describing import SCALES, Columns, Describing, lacking_keys
from .._tabulating import Figures, Tabulating
from .averaging import Averaging
from .calendar import Calendar
from .layers import Mapping
from .prediction import Solving
from .samples import Sampling
from .selection import Selection
from .validation import Validating


class SampleRows(Tabulating):
    calendar: Calendar
    sampling: Sampling
    solving: Solving
    validating: Validating

    def on_map(self) -> BoolArray:
        calendar = self.calendar
        return super().on_map() if calendar.time is None else calendar.dated[0] == calendar.period

    def in_use(self) -> Sequence[Hashable | None]:
        return self.calendar.time, self.sampling.value

    def figures(self) -> Figures:
        result, sampling = self.validating.validation, self.sampling
        figures = {
            "Predicted without it": self.solving.summarize((result.mean, result.variance))[
                "prediction"
            ],
            f"Residual of {sampling.kriged_name}": result.residual,
            "z-score": result.z_score,
        }
        return self.spread(figures, sampling.samples.rows[self.validating.validated])


class KrigingFiles(Describing):
    calendar: Calendar
    sampling: Sampling
    solving: Solving
    selection: Selection
    validating: Validating
    averaging: Averaging
    mapping: Mapping

    located = ("validation_table",)

    def columns(self, result: str, table: pd.DataFrame) -> Columns:
        sampling = self.sampling
        about = {"variable": sampling.variable, "unit": sampling.unit}
        if self.calendar.time is not None and result != "series":
            about["period"] = self.calendar.periods[self.calendar.period]
        scale = {"scale": SCALES[sampling.transform]}
        match result:
            case "validation_table":
                return self._validation(table) | about | scale
            case "bin_table":
                gamma = f"semivariance of {sampling.kriged_name}"
                return self.in_full(table, {"gamma": gamma}) | about | scale | self.distances
            case "comparison":
                rmse = self.in_full(table, {"rmse": f"RMSE of {sampling.kriged_name}"})
                return rmse | about | scale
            case "averages":
                keys = lacking_keys(table, RowNames.guessed(self.averaging.average_over))
                mean = f"mean {sampling.title}"
                headings = {"prediction": mean, "std": f"std. error of {mean}"}
                return keys | self.in_full(table, headings) | about
            case "series":
                return self._series(table) | about
            case "surface":
                return self._surface(table) | about
            case _:
                return about | ({"variable": None} if "variable" in table else {})

    def _validation(self, table: pd.DataFrame) -> Columns:
        """The released figures are on the transformed scale. These are in the variable's units."""
        sampling, result, kept = (
            self.sampling,
            self.validating.validation,
            self.validating.validated,
        )
        samples, unmerged = sampling.samples.take(kept), sampling.unmerged
        merged = np.bincount(Locations.of(unmerged.positions, in_row_order=True).of_row)[kept]
        observed = np.where(
            merged > 1, sampling.scale.back(samples.z), sampling.values[samples.rows]
        )
        predicted = self.solving.summarize((result.mean, result.variance))["prediction"]
        time = self.calendar.time
        has_time = time is None or time in table
        return {
            time: None if has_time else column_of(self.data, time).array[samples.rows],
            f"observed {sampling.title}": observed,
            f"predicted {sampling.title}": predicted,
            **self.in_full(table, {"residual": f"residual of {sampling.kriged_name}"}),
            "rows_averaged": merged if merged.max() > 1 else None,
        }

    def _series(self, table: pd.DataFrame) -> Columns:
        place = self.selection.selected_place
        assert place is not None
        x, y = self.frame.to_crs(place, self.data.crs)[0]
        return self.in_full(table, self._predicted) | {"x": x, "y": y}

    def _surface(self, table: pd.DataFrame) -> Columns:
        layer = self.mapping.layer
        is_further = layer in table and layer not in self._predicted
        shown = {layer: self.mapping.surface.titles[layer]} if is_further else {}
        return self.in_full(table, self._predicted | shown)

    @property
    def _predicted(self) -> dict[str, str]:
        """After a transform, a prediction is in the variable's units and its error is not."""
        sampling = self.sampling
        kind = f", {self.solving.back_transform}" * (sampling.transform != "none")
        return {
            "prediction": f"predicted {sampling.title}{kind}",
            "std": f"std. error of {sampling.kriged_name}",
        }
