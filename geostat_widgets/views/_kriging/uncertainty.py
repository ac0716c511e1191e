"""Maps of what may be: quantiles, exceedance and realisations."""

from typing import Any

from ...geodata._roles import numeric_columns
from ...models._kriging import KrigingModel
from .._controls import Button, Checkbox, Dropdown, Slider, columns_of
from .._kit import View, row
from .threshold import ThresholdControls, areas_when_asked

_LAYERS = {
    "prediction": "prediction",
    "std. error": "std",
    "quantile": "quantile",
    "above a limit": "exceedance",
    "realisation": "realization",
}


class UncertaintyControls(View[KrigingModel]):
    """Each control also brings up the map that it acts on. The limit can be left to other views."""

    def __init__(self, model: KrigingModel, *, threshold: bool = True) -> None:
        super().__init__(model)
        self._layer = Dropdown(lambda: model.layer, "Map", _LAYERS)
        self._quantile = Slider(lambda: model.quantile, "Quantile", (0.01, 0.99, 0.01))
        self._fade = Checkbox(lambda: model.fade, "Fade uncertain cells")
        errors = columns_of(numeric_columns(self._dataset.roles), "none")
        why = "Draw another map that fits the samples."
        self._lay_out(
            row(self._layer, self._fade, Button(model, "Next realisation", why, self._next)),
            self._quantile,
            *([ThresholdControls(model), areas_when_asked(model)] if threshold else []),
            row(
                Dropdown(lambda: model.error_std, "Known error", errors),
                Checkbox(lambda: model.parameter_uncertainty, "Allow for an uncertain variogram"),
            ),
        )
        self._watch(lambda: (model.layer, model.time), self._show)

    def _show(self, layer: str, time: Any) -> None:
        often = {} if time is None else {"how often above": "frequency"}
        self._layer.offer({**_LAYERS, **often})
        self._reveal(self._fade, layer in ("prediction", "quantile"))
        self._reveal(self._quantile, layer == "quantile")

    def _next(self) -> None:
        model = self.model
        model.update(
            layer="realization", realization=model.realization + (model.layer == "realization")
        )
