"""The mesh, what it shows, and what is under the pointer."""

from typing import Any

from ...core._kriging.validate import Validation
from ...core._messages import counted, number
from ...core._variogram.empirical import round_step
from ...geodata._mesh import LEVELS_BY_TITLE
from ...models._kriging.model import KrigingModel
from ...models._kriging.samples import Samples
from .._controls.controls import Dropdown, Toggles
from .._controls.slider import Slider
from .._kit.bound import View
from .._kit.layout import row
from .._kit.text import Readout, plain
from .._map.view import ColorControls
from .._transfer import LayerUpload


class MeshControls(View):
    """Cell size, the area covered, the neighbourhood and the colours."""

    def __init__(self, model: KrigingModel) -> None:
        super().__init__(model)
        step = round_step(model.max_distance / 2000)
        span, unit = (step, 50 * step, step), model._frame.unit
        size = Slider(model, "cell_size", "Cell size", span, unit=unit, shows="_cell_size")
        counts = {"automatic": None, **{f"nearest {k}": k for k in (4, 8, 16, 32, 64, 100)}}
        self._cover = Dropdown(model, "cover", "Cover", {})
        self._lay_out(
            row(size, Dropdown(model, "mesh_level", "", {"square cells": None, **LEVELS_BY_TITLE})),
            row(
                self._cover,
                LayerUpload(model, "outline", "Outline…", check="_mesh"),
                Dropdown(model, "neighbors", "Samples", counts),
            ),
            ColorControls(model),
        )
        self._watch("outline grid", self._offer_covers)

    def _offer_covers(self, outline: Any, grid: Any) -> None:
        given = {"outline": outline, "grid": grid}
        covers = {name: name for name, layer in given.items() if layer is not None}
        self._cover.offer({"hull": "hull", "bounding box": "box", **covers})


class LayerControls(View):
    """Prediction or standard error, and the prediction under the pointer."""

    def __init__(self, model: KrigingModel) -> None:
        super().__init__(model, classes="gw-row")
        layers = {"Prediction": "prediction", "Std. error": "std"}
        tooltips = "The kriged value.", "How far off the kriged value may be."
        readout = Readout(model, "_at_cursor", self._write, classes="gw-cursor", priority=3)
        self._lay_out(Toggles(model, "layer", "Show", layers, tooltips=tooltips), readout)

    def _write(self, at: dict[str, float] | None) -> str:
        if at is None:
            return '<span class="gw-hint">Click a sample or a cell of the map.</span>'
        interval = f"95 %: {number(at['lower'])} to {number(at['upper'])}"
        shown = f" · {plain(at['shown'])}" if "shown" in at else ""
        value = plain(self.model._with_unit(at["prediction"]))
        return f"At cursor: <b>{value}</b> ({interval}){shown}"


class KrigingSummary(View):
    """The number of samples, the neighbourhood, and the error in cross-validation."""

    def __init__(self, model: KrigingModel) -> None:
        super().__init__(model)
        self._lay_out(Readout(model, "_samples _neighbors validation", self._write, priority=4))

    def _write(self, samples: Samples, neighbors: int | None, validation: Validation) -> str:
        parts = [counted(len(samples), "sample")]
        parts += [] if neighbors is None else [f"nearest {neighbors}"]
        tooltip = f"The typical error of {self.model._kriged_name} in cross-validation."
        rmse = f'<span title="{plain(tooltip)}">RMSE {number(validation.rmse)}</span>'
        return " · ".join([*parts, rmse])
