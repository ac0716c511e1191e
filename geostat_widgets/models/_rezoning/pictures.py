"""What the two maps show, and the colour scale that they share."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from ...core._arrays import FloatArray
from ...core._messages import DataError, counted
from ...core._transforms import suggested_transform
from ...geodata._mesh import Mesh
from ...geodata._overlay.rasters import Raster
from ...geodata._overlay.to_mesh import default_cell_size, mesh_over
from .._labels import row_names
from .._live.derived import derived
from .._model import numbers_in
from .._settings import Choice, Setting
from .summary import SummaryState

_RASTER_CELLS_ACROSS = 600


@dataclass(frozen=True, eq=False)
class Picture:
    """Values on shapes of the plane or on a mesh, with what a legend and a tooltip need."""

    places: np.ndarray | Mesh
    values: FloatArray | None
    title: str
    caption: str
    limits: tuple[float, float] = (0.0, 1.0)
    kind: Literal["value", "error", "difference"] = "value"
    transform: str = "none"
    details: Mapping[str, FloatArray] = field(default_factory=dict)
    names: np.ndarray | None = None


def span(*arrays: FloatArray, positive: bool = False) -> tuple[float, float]:
    """Give the limits of a colour scale. Among many values, a few extremes do not stretch it."""
    ends: list[float] = []
    for values in arrays:
        values = values[np.isfinite(values) & ((values > 0) | (not positive))]
        if len(values):
            low, high = np.quantile(values, [0.01, 0.99] if len(values) > 200 else [0, 1])
            ends += [low, high] if high > low else [values.min(), values.max()]
    return (float(min(ends)), float(max(ends))) if ends else (0.0, 1.0)


def _names(table: pd.DataFrame) -> np.ndarray:
    """Call the rows by the column of text that tells most of them apart, words before codes."""
    texts = [cells for _, cells in table.items() if pd.api.types.is_string_dtype(cells)]
    telling = [cells for cells in texts if cells.nunique() > len(table) / 2]
    best = min(telling, key=lambda cells: cells.str.isdecimal().all(), default=None)
    names = row_names(table, None) if best is None else row_names(best.to_frame("name"), "name")
    return np.array(names, dtype=object)


class ClassName(Setting):
    def validate(self, model: Any, value: Any) -> str:
        return str(value)


class PictureState(SummaryState):
    layer = Choice(
        ("prediction", "std", "truth", "error_difference"),
        "prediction",
        help="What the result map shows.",
    )
    shown_class = ClassName(help="The class whose share of each cell is on the map.")

    def _follow(self, changed: set[str]) -> dict[str, Any]:
        follow = super()._follow(changed)
        if "classes" in changed:
            follow["shown_class"] = None
        truth = self.truth if "truth" in changed else follow.get("truth", self.truth)
        if self.layer not in self._layers(self.method, truth):
            follow["layer"] = "prediction"
        return follow

    @staticmethod
    def _layers(method: str, truth: Any) -> list[str]:
        scored = [] if truth is None else ["truth", "error_difference"]
        return ["prediction", *["std"] * (method == "kriging"), *scored]

    @property
    def _rate_title(self) -> str:
        return (
            f"{self.value} per {self._base}"
            if self._transfer.is_count
            else self._titled(self.value)
        )

    @derived()
    def _source_names(self) -> np.ndarray:
        return _names(self.data)

    @derived("_overlay")
    def _target_names(self) -> np.ndarray | None:
        mesh = self._overlay.mesh
        return mesh.codes() if mesh else _names(self.target)

    @derived("_transfer", "_source_names", "transform", "statistic", "raster")
    def _source_picture(self) -> Picture:
        """The data, on a scale of their own until the result is there."""
        if self.statistic is not None:
            return self._raw_picture()
        rates = np.where(np.isfinite(self._values), self._transfer.rates, np.nan)
        transform = "log" if self.transform == "log" else suggested_transform(rates[rates != 0])
        return Picture(
            self._shapes,
            rates,
            self._rate_title,
            f"From {counted(len(self.data), 'zone')}",
            span(rates, positive=transform == "log"),
            transform=transform if np.nanmax(rates, initial=0) > 0 else "none",
            details={self._titled(self.value): self._values},
            names=self._source_names,
        )

    def _raw_picture(self) -> Picture:
        if self.raster is not None:
            size = default_cell_size(self._extent, _RASTER_CELLS_ACROSS)
            mesh = mesh_over(self._frame, self.data, size)
            pixels = Raster(*self.raster).mean_on(mesh)
            return Picture(mesh, pixels, "Raster", "From a raster", span(pixels))
        caption = f"From {counted(len(self.data), self._geometry[:-1])}"
        if self.statistic not in ("sum", "mean") or self.value is None:
            return Picture(self._shapes, None, "", caption)
        values = numbers_in(self.data, self.value)
        title, transform = self._titled(self.value), suggested_transform(values)
        return Picture(self._shapes, values, title, caption, span(values), transform=transform)

    @derived("_source_picture", "_prediction", "_truth")
    def _scaled_source(self) -> Picture:
        """The sources, on the scale that they share with the result and the truth."""
        source = self._source_picture
        if self.statistic is not None or source.values is None:
            return source
        targets = [self._prediction] if self.truth is None else [self._prediction, self._truth]
        rates = map(self._transfer.as_rates, targets)
        limits = span(source.values, *rates, positive=source.transform == "log")
        if source.transform == "log":
            # Estimates may come as near to 0 as they like, and would take up most of the scale.
            limits = max(limits[0], source.limits[0] / 3), limits[1]
        return replace(source, limits=limits)

    @derived("_summary", "shown_class")
    def _shown_grid(self) -> str:
        names = list(self._summary.titles)
        return self.shown_class if self.shown_class in names else names[0]

    @derived("_scaled_source", "_shown_grid", "_std", "_error_difference", "_target_names", "layer")
    def _result_picture(self) -> Picture:
        if self.statistic is not None:
            return self._summary_picture()
        if self.layer not in self._layers(self.method, self.truth):
            needs = "the method 'kriging'" if self.layer == "std" else "true values"
            raise DataError(f"The layer {self.layer!r} needs {needs}. Show another layer.")
        source, as_rates, cut = self._scaled_source, self._transfer.as_rates, self._overlay
        details = {"predicted": self._prediction}
        details |= {} if self.truth is None else {"true": self._truth}
        picture = replace(
            source,
            places=cut.mesh or cut.targets,
            values=as_rates(self._truth if self.layer == "truth" else self._prediction),
            caption=f"To {counted(len(cut.targets), 'cell' if cut.mesh else 'zone')}",
            details=details,
            names=self._target_names,
        )
        if self.layer == "truth":
            return replace(picture, caption="The true values")
        if self.layer == "std":
            values, title = as_rates(self._std), f"Std. error of {source.title}"
            limits, kind = (0.0, span(values)[1]), "error"
        elif self.layer == "error_difference":
            values, title = self._error_difference, "Gap in error rate (% points)"
            gaps = np.abs(values[np.isfinite(values) & (values != 0)])
            reach = float(np.quantile(gaps, 0.9)) if len(gaps) else 1.0
            limits, kind = (-reach, reach), "difference"
        else:
            return picture
        changes: dict[str, Any] = {"title": title, "limits": limits, "kind": kind}
        return replace(picture, values=values, transform="none", **changes)

    def _summary_picture(self) -> Picture:
        surface, name, source = self._summary, self._shown_grid, self._source_picture
        mesh, values = surface._mesh, surface._values[name]
        if self.statistic in ("count", "sum", "length", "share"):
            # Empty cells are left clear, so that the basemap shows where nothing is.
            values = np.where(values == 0, np.nan, values)
        limits, transform = (min(0.0, span(values)[0]), span(values)[1]), "none"
        if self.statistic == "mean":
            limits, transform = source.limits, source.transform
        caption, title = f"To {counted(len(values), 'cell')}", surface.titles[name]
        return Picture(mesh, values, title, caption, limits, "value", transform, {}, mesh.codes())
