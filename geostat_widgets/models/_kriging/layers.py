"""What the mesh shows: the prediction, or one of the views of its uncertainty."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from ...core._arrays import FloatArray
from ...core._kriging import Estimate, realize
from ...core._messages import number
from ...core._work import monitored_share, spans
from ...geodata._mesh import Mesh
from ...geodata._surface import Surface
from .._common import Chance, Workers
from .._live import Among, Part, derived, is_watched, preview
from .._settings import Choice, Number, Numbers, Switch, Whole
from .calendar import Calendar
from .meshing import Meshing
from .prediction import Solving
from .recoding import Recoding
from .samples import Sampling
from .timeline import Timeline

LAYERS = ("prediction", "std", "quantile", "exceedance", "realization", "frequency")
_PREVIEW_CELLS = 2500
_AREA_CELLS = 4000
AREA_REALIZATIONS = 100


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


class Mapping(Part):
    calendar: Calendar
    sampling: Sampling
    solving: Solving
    meshing: Meshing
    timeline: Timeline
    chance: Chance
    workers: Workers

    layer = Choice(LAYERS, "prediction", help="What the mesh shows.")
    quantile = Number(
        0.9, least=0.001, most=0.999, help="The chance that the true value lies below the map's."
    )
    threshold = Number(None, help="The limit whose exceedance matters, in the variable's units.")
    fade = Switch(False, help="Let cells fade where the prediction is uncertain.")
    realization = Whole(0, help="Which of the equally likely maps to show.")
    cursor = Numbers(None, length=2, help="The pointer, in the frame's plane.").tag(private=True)

    def follow(self, changed: Among) -> None:
        if changed(Sampling.value, Recoding.bearing, Recoding.category):
            self.threshold = None
        if changed(Calendar.time) and self.calendar.time is None and self.layer == "frequency":
            self.layer = "prediction"

    @derived
    def used_threshold(self) -> float:
        """The threshold that is set, or else a round number near the upper quartile."""
        if self.threshold is not None:
            return float(self.threshold)
        low, high = self.sampling.scale.back(np.quantile(self.sampling.usable.z, [0.25, 0.75]))
        return float(np.round(high, 1 - int(np.floor(np.log10((high - low) or abs(high) or 1)))))

    @derived
    def _limit(self) -> float:
        """The threshold on the transformed scale."""
        return self.sampling.scale.limit(self.used_threshold)

    @property
    def _excess(self) -> str:
        sampling = self.sampling
        name = self.dataset.bare(sampling.value) if sampling.unit else sampling.variable
        return f"{name} > {sampling.with_unit(self.used_threshold)}"

    def _realize(self, mesh: Mesh, numbers: range, waves: int = 1000) -> FloatArray:
        kriger, executor = self.solving.kriger, self.workers.executor
        targets = self.solving.targets(kriger, mesh.centres)
        return realize(kriger, targets, numbers, self.chance.seed, waves=waves, executor=executor)

    @derived
    def _realized(self) -> FloatArray:
        return self._realize(self.meshing.mesh, range(self.realization, self.realization + 1))[0]

    @derived
    def _ensemble(self) -> tuple[FloatArray, FloatArray]:
        """Many realisations at a sample of the cells, and the area that each cell stands for."""
        mesh = self.meshing.coarser(_AREA_CELLS)
        batches = spans(AREA_REALIZATIONS, 5_000_000 // len(self.sampling.samples))
        fields = []
        for done, batch in enumerate(batches):
            with monitored_share(done, len(batches)):
                fields.append(self._realize(mesh, range(batch.start, batch.stop), waves=400))
        areas = mesh.cell_areas
        return np.vstack(fields), areas * self.meshing.mesh.cell_areas.sum() / areas.sum()

    @derived
    def area_above(self) -> AreaAbove:
        """The area above the threshold, from 100 conditional realisations."""
        fields, areas = self._ensemble
        lower, median, upper = np.quantile((fields > self._limit) @ areas, [0.025, 0.5, 0.975])
        return AreaAbove(float(median), float(lower), float(upper), float(areas.sum()))

    def _layer_on(self, mesh: Mesh, estimate: Callable[[bool], Estimate]) -> MapLayer:
        """Build a layer that follows from kriging; ``estimate`` takes whether variances matter."""
        scale, is_mean = self.sampling.scale, self.solving.back_transform == "mean"
        mean, variance = estimate(self.layer != "prediction" or self.fade or is_mean)
        if self.layer == "std":
            title = f"Std. error of {self.sampling.kriged_name}"
            return MapLayer(mesh, np.sqrt(variance), title, "error")
        if self.layer == "exceedance":
            with np.errstate(divide="ignore", invalid="ignore"):
                chance = np.nan_to_num(ndtr((mean - self._limit) / np.sqrt(variance)))
            return MapLayer(mesh, 100 * chance, f"Chance of {self._excess} (%)", "percent")
        certainty = None
        if self.fade:
            least, most = np.quantile(variance, [0.02, 0.98])
            certainty = np.clip((most - variance) / ((most - least) or 1.0), 0, 1)
        if self.layer == "quantile":
            values = scale.back(mean + ndtri(self.quantile) * np.sqrt(variance))
            title = f"{self.sampling.title}, {number(100 * self.quantile)} % quantile"
            return MapLayer(mesh, values, title, certainty=certainty)
        values = scale.mean(mean, variance) if is_mean else scale.back(mean)
        return MapLayer(mesh, values, self.meshing.prediction_title, certainty=certainty)

    @derived
    def _rough_layer(self) -> MapLayer | None:
        """A coarse picture to show first, if the whole mesh takes long."""
        if len(self.meshing.mesh.cells) * self.solving.kriger.seconds_per_target < 0.2:
            return None
        mesh = self.meshing.coarser(_PREVIEW_CELLS)
        return self._layer_on(mesh, lambda variance: self.meshing.sketch(mesh, variance))

    @derived
    def picture(self) -> MapLayer:
        if self.layer == "realization":
            title = f"{self.sampling.title}, realisation {self.realization + 1}"
            return MapLayer(self.meshing.mesh, self.sampling.scale.back(self._realized), title)
        if self.layer == "frequency":
            mesh, maps = self.timeline.history
            title = f"Periods with {self._excess} (%)"
            return MapLayer(mesh, 100 * (maps > self.used_threshold).mean(axis=0), title, "percent")
        if is_watched() and self._rough_layer is not None:
            preview(self._rough_layer)
        return self._layer_on(self.meshing.mesh, self.meshing.on_screen)

    @derived
    def surface(self) -> Surface:
        """The mesh's ``prediction``, ``std``, ``lower`` and ``upper``, and the ``layer`` shown."""
        if self.layer in ("prediction", "std"):
            return self.meshing.surface_with({}, {})
        if self.layer in ("realization", "frequency"):
            shown = self.picture
        else:
            shown = self._layer_on(self.meshing.mesh, lambda _: self.meshing.estimate)
        values, mesh = shown.values, self.meshing.mesh
        if shown.mesh is not mesh:
            values = np.append(values, np.nan)[shown.mesh.locate(*mesh.native_centres.T)]
        return self.meshing.surface_with({self.layer: values}, {self.layer: shown.title})

    @derived
    def at_cursor(self) -> dict[str, Any] | None:
        """The prediction of the cell under the pointer."""
        if self.cursor is None:
            return None
        place, mesh, solving = np.array([self.cursor]), self.meshing.mesh, self.solving
        cell = mesh.locate_points(place)
        if cell[0] < 0:
            return None
        estimate = solving.kriger.predict(solving.targets(solving.kriger, mesh.centres[cell]))
        found: dict[str, Any] = {k: float(v[0]) for k, v in solving.summarize(estimate).items()}
        if self.layer != "prediction":
            layer = self.picture
            shown = np.append(layer.values, np.nan)[layer.mesh.locate_points(place)[0]]
            written = f"{number(round(shown, 1))} %" if layer.kind == "percent" else number(shown)
            found["shown"] = f"map: {written}"
        return found
