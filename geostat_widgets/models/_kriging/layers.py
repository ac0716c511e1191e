"""What the mesh shows: the prediction, or one of the views of its uncertainty."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from ...core._arrays import FloatArray
from ...core._kriging.kriger import Estimate
from ...core._kriging.simulate import realize
from ...core._messages import number
from ...core._work import monitored_share, spans
from ...geodata._mesh import Mesh
from ...geodata._surface import Surface
from .._live.derived import derived
from .._settings import Choice, Number, Switch
from .timeline import TimelineState

LAYERS = ("prediction", "std", "quantile", "exceedance", "realization", "frequency")
_PREVIEW_CELLS = 2500
_AREA_CELLS = 4000
_AREA_REALIZATIONS = 100


@dataclass(frozen=True, eq=False)
class MapLayer:
    """Values on a mesh, with what a legend needs."""

    mesh: Mesh
    values: FloatArray
    title: str
    kind: Literal["value", "error", "percent"] = "value"
    certainty: FloatArray | None = None


class AreaAbove(NamedTuple):
    """An area in square metres (or units) with its 95 % interval, and the whole area mapped."""

    median: float
    lower: float
    upper: float
    total: float


class LayerState(TimelineState):
    layer = Choice(LAYERS, "prediction", help="What the mesh shows.")
    quantile = Number(
        0.9, least=0.001, most=0.999, help="The chance that the true value lies below the map's."
    )
    threshold = Number(help="The limit whose exceedance matters, in the variable's units.")
    fade = Switch(False, help="Let cells fade where the prediction is uncertain.")
    realization = Number(0, least=0, whole=True, help="Which of the equally likely maps to show.")

    def _follow(self, changed: set[str]) -> dict[str, Any]:
        follow = super()._follow(changed)
        if "value" in changed:
            follow["threshold"] = None
        if "time" in changed and self.time is None and self.layer == "frequency":
            follow["layer"] = "prediction"
        return follow

    @derived("threshold", "_usable")
    def _threshold(self) -> float:
        """The threshold that is set, or else a round number near the upper quartile."""
        if self.threshold is not None:
            return float(self.threshold)
        low, high = self._transform.back(np.quantile(self._usable.z, [0.25, 0.75]))
        return float(np.round(high, 1 - int(np.floor(np.log10((high - low) or abs(high) or 1)))))

    @derived("_threshold")
    def _limit(self) -> float:
        """The threshold on the transformed scale."""
        threshold = np.array(self._threshold)
        return (
            -np.inf
            if self._transform.refuses(threshold)
            else float(self._transform.forward(threshold))
        )

    def _realize(self, mesh: Mesh, numbers: range, waves: int = 1000) -> FloatArray:
        targets = self._targets(self._kriger, mesh.centres)
        return realize(
            self._kriger, targets, numbers, self.seed, waves=waves, executor=self.executor
        )

    @derived("_kriger", "_mesh", "realization", "executor")
    def _realized(self) -> FloatArray:
        return self._realize(self._mesh, range(self.realization, self.realization + 1))[0]

    @derived("_kriger", "_mesh", "executor")
    def _ensemble(self) -> tuple[FloatArray, FloatArray]:
        """Many realisations at a sample of the cells, and the area that each cell stands for."""
        mesh = self._coarser(_AREA_CELLS)
        batches = spans(_AREA_REALIZATIONS, 5_000_000 // len(self._samples))
        fields = []
        for done, batch in enumerate(batches):
            with monitored_share(done, len(batches)):
                fields.append(self._realize(mesh, range(batch.start, batch.stop), waves=400))
        areas = mesh.cell_areas
        return np.vstack(fields), areas * self._mesh.cell_areas.sum() / areas.sum()

    @derived("_ensemble", "_limit")
    def area_above(self) -> AreaAbove:
        """The area above the threshold, from 100 conditional realisations."""
        fields, areas = self._ensemble
        lower, median, upper = np.quantile((fields > self._limit) @ areas, [0.025, 0.5, 0.975])
        return AreaAbove(float(median), float(lower), float(upper), float(areas.sum()))

    def _layer_on(self, mesh: Mesh, estimate: Callable[[bool], Estimate]) -> MapLayer:
        """Build a layer that follows from kriging; ``estimate`` takes whether variances matter."""
        name, is_mean = self._titled(self.value), self.back_transform == "mean"
        mean, variance = estimate(self.layer != "prediction" or self.fade or is_mean)
        if self.layer == "std":
            return MapLayer(mesh, np.sqrt(variance), f"Std. error of {self._kriged_name}", "error")
        if self.layer == "exceedance":
            with np.errstate(divide="ignore", invalid="ignore"):
                chance = np.nan_to_num(ndtr((mean - self._limit) / np.sqrt(variance)))
            title = f"Chance of {self.value} > {self._with_unit(self._threshold)} (%)"
            return MapLayer(mesh, 100 * chance, title, "percent")
        certainty = None
        if self.fade:
            least, most = np.quantile(variance, [0.02, 0.98])
            certainty = np.clip((most - variance) / ((most - least) or 1.0), 0, 1)
        if self.layer == "quantile":
            values = self._transform.back(mean + ndtri(self.quantile) * np.sqrt(variance))
            title = f"{name}, {number(100 * self.quantile)} % quantile"
            return MapLayer(mesh, values, title, certainty=certainty)
        values = self._transform.mean(mean, variance) if is_mean else self._transform.back(mean)
        return MapLayer(mesh, values, self._prediction_title, certainty=certainty)

    @derived("_shown_estimate", "_limit", "layer", "fade", "quantile", "back_transform")
    def _rough_layer(self) -> MapLayer | None:
        """A coarse picture to show first, if the whole mesh takes long."""
        if len(self._mesh.cells) * self._kriger.seconds_per_target < 0.2:
            return None
        mesh = self._coarser(_PREVIEW_CELLS)
        return self._layer_on(mesh, lambda variance: self._sketch(mesh, variance))

    @derived("_rough_layer", "_realized", "_history")
    def _map_layer(self) -> MapLayer:
        if self.layer == "realization":
            title = f"{self._titled(self.value)}, realisation {self.realization + 1}"
            return MapLayer(self._mesh, self._transform.back(self._realized), title)
        if self.layer == "frequency":
            mesh, means = self._history
            title = f"Periods with {self.value} > {self._with_unit(self._threshold)} (%)"
            return MapLayer(mesh, 100 * (means > self._limit).mean(axis=0), title, "percent")
        if self._watched and self._rough_layer is not None:
            self._preview(self._rough_layer)
        return self._layer_on(
            self._mesh, lambda variance: self._shown_estimate if variance else self._quick_estimate
        )

    @derived("_map_layer", "_estimate")
    def surface(self) -> Surface:
        """The mesh's ``prediction``, ``std``, ``lower`` and ``upper``, and the ``layer`` shown."""
        kriged = self._kriged_surface()
        if self.layer in kriged.titles:
            return kriged
        if self.layer in ("realization", "frequency"):
            shown = self._map_layer
        else:
            shown = self._layer_on(self._mesh, lambda _: self._estimate)
        values = shown.values
        if shown.mesh is not self._mesh:
            values = np.append(values, np.nan)[shown.mesh.locate(*self._mesh.native_centres.T)]
        return Surface(
            self._mesh,
            {**kriged._values, self.layer: values},
            {**kriged.titles, self.layer: shown.title},
        )
