"""Where the variable is above a limit, and over how large an area."""

import numpy as np

from ...core._transforms import Transform
from ...core._variogram import round_step
from ...models._kriging import AreasInWords, Exceedance, KrigingModel, Mapping, Sampling
from .._controls import Slider
from .._kit import Readout, View, When, plain


class ThresholdControls(View[KrigingModel]):
    """Setting the limit also brings up the map of the chance of being above it."""

    def __init__(self, model: KrigingModel) -> None:
        super().__init__(model)
        self._threshold = Slider(
            lambda: model.threshold,
            "Limit",
            (0, 1, 1),
            shows=lambda: Mapping.of(model).used_threshold,
            change=self._limit,
        )
        self._lay_out(self._threshold)
        sampling = Sampling.of(model)
        self._watch(lambda: (sampling.scale, sampling.value_range), self._span)

    def _span(self, scale: Transform, limits: tuple[float, float]) -> None:
        low, high = scale.back(np.array(limits))
        step = round_step((high - low) / 400)
        self._threshold.set_span(step * (low // step), high, step)
        self._threshold.unit.value = plain(Sampling.of(self.model).unit)

    def _limit(self, threshold: float) -> None:
        layer = self.model.layer
        kept = layer in ("realization", "frequency")
        self.model.update(threshold=threshold, layer=layer if kept else "exceedance")


class ThresholdSummary(View[KrigingModel]):
    """The area that is likely to be above the limit, beside that of the predicted map."""

    def __init__(self, model: KrigingModel) -> None:
        super().__init__(model, classes="gw-column gw-areas-above")
        self._lay_out(Readout(lambda: (Exceedance.of(model).in_words,), _write, priority=4))


def areas_when_asked(model: KrigingModel) -> When[KrigingModel]:
    """The areas cost 100 realisations, so they wait for a map that raises their question."""
    asking = "exceedance", "realization"
    return When(model, lambda: model.layer, ThresholdSummary, lambda layer: layer in asking)


def limit_when_asked(model: KrigingModel) -> When[KrigingModel]:
    asking = "exceedance", "realization", "frequency"
    return When(model, lambda: model.layer, ThresholdControls, lambda layer: layer in asking)


def _write(areas: AreasInWords) -> str:
    limit, likely, interval, on_map, total, why = map(plain, areas)
    return (
        f"Area above {limit}: <b>{likely}</b> (95 %: {interval}) of {total}. "
        f'On the predicted map: <b>{on_map}</b>. <p class="gw-hint">{why}</p>'
    )
