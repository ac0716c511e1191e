"""Maps of what may be: quantiles, exceedance and realisations."""

from typing import Any

import numpy as np

from ...core._messages import number
from ...core._transforms import Transform
from ...core._variogram import round_step
from ...geodata._roles import numeric_columns
from ...models._kriging import AreaAbove, KrigingModel, Mapping, Sampling
from .._controls import Button, Checkbox, Dropdown, Slider, columns_of
from .._kit import Readout, View, column, plain, row

_LAYERS = {
    "prediction": "prediction",
    "std. error": "std",
    "quantile": "quantile",
    "chance above threshold": "exceedance",
    "realisation": "realization",
}


class UncertaintyControls(View[KrigingModel]):
    """Each control also brings up the map that it acts on."""

    def __init__(self, model: KrigingModel) -> None:
        super().__init__(model)
        self._layer = Dropdown(lambda: model.layer, "Map", _LAYERS)
        self._quantile = Slider(lambda: model.quantile, "Quantile", (0.01, 0.99, 0.01))
        self._threshold = Slider(
            lambda: model.threshold,
            "Threshold",
            (0, 1, 1),
            shows=lambda: Mapping.of(model).used_threshold,
            change=self._limit,
        )
        errors = columns_of(numeric_columns(self._dataset.roles), "none")
        self._area, self._fade = column(), Checkbox(lambda: model.fade, "Fade uncertain cells")
        self._lay_out(
            row(
                self._layer,
                self._fade,
                Button(
                    model, "Next realisation", "Draw another map that fits the samples.", self._next
                ),
            ),
            row(
                self._threshold,
                self._quantile,
                Dropdown(lambda: model.error_std, "Known error", errors),
            ),
            Checkbox(lambda: model.parameter_uncertainty, "Allow for an uncertain variogram"),
            self._area,
        )
        self._watch(lambda: (model.layer, model.time), self._show)
        sampling = Sampling.of(model)
        self._watch(lambda: (sampling.scale, sampling.value_range), self._span)

    def _show(self, layer: str, time: Any) -> None:
        often = {} if time is None else {"periods above threshold": "frequency"}
        self._layer.offer({**_LAYERS, **often})
        self._reveal(self._fade, layer in ("prediction", "quantile"))
        self._reveal(self._quantile, layer == "quantile")
        self._reveal(self._threshold, layer != "quantile")
        wanted = layer in ("exceedance", "realization")
        if wanted and not self._area.children:
            model, mapping = self.model, Mapping.of(self.model)
            self._area.children = (
                Readout(
                    lambda: (mapping.used_threshold, model.area_above), self._write, priority=4
                ),
            )
        self._reveal(self._area, wanted)

    def _span(self, scale: Transform, limits: tuple[float, float]) -> None:
        low, high = scale.back(np.array(limits))
        step = round_step((high - low) / 400)
        self._threshold.set_span(step * (low // step), high, step)
        self._threshold.unit.value = plain(Sampling.of(self.model).unit)

    def _limit(self, threshold: float) -> None:
        layer = self.model.layer
        kept = layer in ("realization", "frequency")
        self.model.update(threshold=threshold, layer=layer if kept else "exceedance")

    def _next(self) -> None:
        model = self.model
        model.update(
            layer="realization", realization=model.realization + (model.layer == "realization")
        )

    def _write(self, threshold: float, area: AreaAbove) -> str:
        is_large = self._frame.crs is not None and area.total > 1e6
        per, unit = (1e6, "km²") if is_large else (1, f"{self._frame.unit}²")
        median, lower, upper, total = (number(amount / per) for amount in area)
        limit = plain(Sampling.of(self.model).with_unit(threshold))
        return (
            f"Area above {limit}: <b>{median} {unit}</b> "
            f"(95 %: {lower} to {upper}) of {total} {unit}, from 100 realisations"
        )
