"""What the two maps show, and the colour scale that they share."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from ...core._arrays import FloatArray
from ...core._messages import DataError, counted
from ...core._transforms import suggested_transform
from ...geodata._gridded import contents
from ...geodata._mesh import Mesh
from ...geodata._naming import RowNames
from ...geodata._overlay import Raster, default_cell_size, mesh_over
from .._live import Among, Part, derived
from .._settings import Choice
from .interpolation import Interpolation
from .scoring import Scoring
from .sources import Sources
from .summary import Summary
from .zones import Zoning

_RASTER_CELLS_ACROSS = 600
_LAYERS = ("prediction", "std", "truth", "error_difference")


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
    names: np.ndarray | RowNames | None = None


def span(*arrays: FloatArray, positive: bool = False) -> tuple[float, float]:
    """Give the limits of a colour scale. Among many values, a few extremes do not stretch it."""
    ends: list[float] = []
    for values in arrays:
        values = values[np.isfinite(values) & ((values > 0) | (not positive))]
        if len(values):
            low, high = np.quantile(values, [0.01, 0.99] if len(values) > 200 else [0, 1])
            ends += [low, high] if high > low else [values.min(), values.max()]
    return (float(min(ends)), float(max(ends))) if ends else (0.0, 1.0)


def layers_for(method: str, truth: Hashable) -> list[str]:
    scored = [] if truth is None else ["truth", "error_difference"]
    return ["prediction", *["std"] * (method == "kriging"), *scored]


class Pictures(Part):
    sources: Sources
    zoning: Zoning
    interpolation: Interpolation
    scoring: Scoring
    summary: Summary

    layer = Choice(_LAYERS, "prediction", help="What the result map shows.")

    def follow(self, changed: Among) -> None:
        truth = self.scoring.truth_after(changed)
        if self.layer not in layers_for(self.interpolation.method, truth):
            self.layer = "prediction"

    @derived
    def _target_names(self) -> np.ndarray | RowNames | None:
        mesh = self.zoning.cut.mesh
        return mesh.codes() if mesh else self.zoning.target_names

    @derived
    def source(self) -> Picture:
        """The data, on a scale of their own until the result is there."""
        if self.summary.statistic is not None:
            return self._raw_picture()
        values, moved = self.sources.values, self.interpolation
        rates = np.where(np.isfinite(values), moved.transfer.rates, np.nan)
        transform = "log" if moved.transform == "log" else suggested_transform(rates[rates != 0])
        return Picture(
            self.sources.shapes,
            rates,
            moved.rate_title,
            self._from("zone"),
            span(rates, positive=transform == "log"),
            transform=transform if np.nanmax(rates, initial=0) > 0 else "none",
            details={self.dataset.titled(self.sources.value): values},
            names=self.sources.names,
        )

    def _from(self, noun: str) -> str:
        return f"From {counted(int(self.sources.exclusion.kept().sum()), noun)}"

    def _raw_picture(self) -> Picture:
        sources, raster = self.sources, self.summary.raster
        if raster is not None:
            size = default_cell_size(self.zoning.extent, _RASTER_CELLS_ACROSS)
            mesh = mesh_over(self.frame, self.data, size)
            pixels = Raster(*raster).mean_on(mesh)
            return Picture(mesh, pixels, "Raster", "From a raster", span(pixels))
        caption = self._from(sources.geometry[:-1])
        if self.summary.statistic not in ("sum", "mean") or sources.value is None:
            return Picture(sources.shapes, None, "", caption)
        values = sources.numbers(self.data, sources.value, np.nan)
        title, transform = self.dataset.titled(sources.value), suggested_transform(values)
        return Picture(
            sources.shapes,
            values,
            title,
            caption,
            span(values),
            transform=transform,
            names=sources.names,
        )

    def _details(self) -> dict[str, FloatArray]:
        details = {"predicted": self.interpolation.prediction}
        return details | ({} if self.scoring.truth is None else {"true": self.scoring.true_values})

    @derived
    def scaled_source(self) -> Picture:
        """The sources, on the scale that they share with the result and the truth."""
        source = self.source
        if self.summary.statistic is not None or source.values is None:
            return source
        rates = map(self.interpolation.transfer.as_rates, self._details().values())
        limits = span(source.values, *rates, positive=source.transform == "log")
        if source.transform == "log":
            # Estimates may come as near to 0 as they like, and would take up most of the scale.
            limits = max(limits[0], source.limits[0] / 3), limits[1]
        return replace(source, limits=limits)

    @derived
    def result(self) -> Picture:
        if self.summary.statistic is not None:
            return self._summary_picture()
        if self.layer not in layers_for(self.interpolation.method, self.scoring.truth):
            needs = "the method 'kriging'" if self.layer == "std" else "true values"
            raise DataError(f"The layer {self.layer!r} needs {needs}. Show another layer.")
        source, as_rates = self.scaled_source, self.interpolation.transfer.as_rates
        cut, details = self.zoning.cut, self._details()
        picture = replace(
            source,
            places=cut.mesh or cut.targets,
            values=as_rates(details["true" if self.layer == "truth" else "predicted"]),
            caption=f"To {counted(len(cut.targets), 'cell' if cut.mesh else 'zone')}",
            details=details,
            names=self._target_names,
        )
        if self.layer == "truth":
            return replace(picture, caption="The true values")
        if self.layer == "prediction":
            return picture
        picture = replace(picture, transform="none")
        if self.layer == "std":
            values, title = as_rates(self.interpolation.std), f"Std. error of {source.title}"
            limits = 0.0, span(values)[1]
            return replace(picture, values=values, title=title, limits=limits, kind="error")
        gaps, title = self.scoring.error_difference, "Gap in error rate (% points)"
        sizes = np.abs(gaps[np.isfinite(gaps) & (gaps != 0)])
        reach = float(np.quantile(sizes, 0.9)) if len(sizes) else 1.0
        return replace(picture, values=gaps, title=title, limits=(-reach, reach), kind="difference")

    def _summary_picture(self) -> Picture:
        surface, name, source = self.summary.grids, self.summary.shown_grid, self.source
        mesh, grids = contents(surface)
        values = grids[name]
        if self.summary.statistic in ("count", "sum", "length", "share"):
            # Empty cells are left clear, so that the basemap shows where nothing is.
            values = np.where(values == 0, np.nan, values)
        limits, transform = (min(0.0, span(values)[0]), span(values)[1]), "none"
        if self.summary.statistic == "mean":
            limits, transform = source.limits, source.transform
        caption, title = f"To {counted(len(values), 'cell')}", surface.titles[name]
        return Picture(mesh, values, title, caption, limits, "value", transform, {}, mesh.codes())
