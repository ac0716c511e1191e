"""The mesh, what it shows, and what is under the pointer."""

from typing import Any

from ...core._messages import counted, number
from ...core._variogram import round_step
from ...geodata._mesh import LEVELS_BY_TITLE
from ...models._kriging import (
    KrigingModel,
    Mapping,
    Meshing,
    Samples,
    Sampling,
    Scrutiny,
    Solving,
)
from ...models._workspace import opened_with
from .._controls import Dropdown, Slider, Toggles
from .._kit import Readout, View, plain, row, undimmed
from .._map import ColorControls
from .._transfer import LayerUpload

_LAYERS = {
    "prediction": ("Prediction", "The kriged value."),
    "std": ("Std. error", "How far off the kriged value may be."),
    "exceedance": (
        "Above a limit",
        "Where is it above the limit? The chance of that, and the area.",
    ),
    "frequency": ("How often", "In how many periods the limit is exceeded."),
    "quantile": ("Quantile", "The value that the truth stays below, with a chosen chance."),
    "realization": ("Realisation", "One map that the samples allow."),
}
_USUAL_LAYERS = ("prediction", "std", "exceedance")


class MeshControls(View[KrigingModel]):
    """Cell size, the area covered, the neighbourhood and, if wanted, the colours."""

    def __init__(self, model: KrigingModel, *, colors: bool = True) -> None:
        super().__init__(model)
        step = round_step(model.max_distance / 2000)
        span, unit = (step, 50 * step, step), self._frame.unit
        size = Slider(
            lambda: model.cell_size,
            "Cell size",
            span,
            unit=unit,
            shows=lambda: Meshing.of(model).used_cell_size,
        ).fit_unit(lambda: Meshing.of(model).used_cell_size)
        counts = {"automatic": None, **{f"nearest {k}": k for k in (4, 8, 16, 32, 64, 100)}}
        self._cover = Dropdown(lambda: model.cover, "Cover", {})
        self._lay_out(
            row(
                size,
                Dropdown(lambda: model.mesh_level, "", {"square cells": None, **LEVELS_BY_TITLE}),
            ),
            row(
                self._cover,
                LayerUpload(
                    lambda: model.outline, "Outline…", check=lambda: Meshing.of(model).mesh
                ),
                Dropdown(lambda: model.neighbors, "Samples", counts),
            ),
            *([ColorControls(model)] if colors else []),
        )
        self._watch(lambda: (model.outline, model.grid), self._offer_covers)

    def _offer_covers(self, outline: Any, grid: Any) -> None:
        given = {"outline": outline, "grid": grid}
        covers = {name: name for name, layer in given.items() if layer is not None}
        self._cover.offer({"around the samples": "hull", "bounding box": "box", **covers})


class LayerControls(View[KrigingModel]):
    """What the map shows, and the prediction under the pointer."""

    def __init__(self, model: KrigingModel) -> None:
        super().__init__(model, classes="gw-row")
        # Where the folds are hidden, this is the only way back to the author's layers.
        first = opened_with(model)
        set_up = [
            s.key
            for s in (Mapping.quantile, Mapping.realization)
            if first[s.key] != s.default_value
        ]
        self._lasting = {*_USUAL_LAYERS, first["layer"], *set_up}
        self._layers = Toggles(lambda: model.layer, "Show", {})
        readout = Readout(
            lambda: (Mapping.of(model).at_cursor,), self._write, classes="gw-cursor", priority=3
        )
        self._lay_out(self._layers, readout)
        self._watch(lambda: (model.layer, model.time), self._offer, undimmed, priority=0)

    def _offer(self, layer: str, time: Any) -> None:
        wanted = self._lasting - {"frequency"} | {layer, *(() if time is None else ["frequency"])}
        offered = {name: words for name, words in _LAYERS.items() if name in wanted}
        self._layers.widget.tooltips = [tooltip for _, tooltip in offered.values()]
        self._layers.offer({label: name for name, (label, _) in offered.items()})

    def _write(self, at: dict[str, float] | None) -> str:
        if at is None:
            return '<span class="gw-hint">Click a sample or a cell of the map.</span>'
        interval = f"95 %: {number(at['lower'])} to {number(at['upper'])}"
        shown = f" · {plain(at['shown'])}" if "shown" in at else ""
        value = plain(Sampling.of(self.model).with_unit(at["prediction"]))
        return f"At cursor: <b>{value}</b> ({interval}){shown}"


class KrigingSummary(View[KrigingModel]):
    """The number of samples, the neighbourhood, and the error to expect over the map."""

    def __init__(self, model: KrigingModel) -> None:
        super().__init__(model)
        self._lay_out(
            Readout(
                lambda: (
                    Sampling.of(model).samples,
                    Solving.of(model).used_neighbors,
                    Solving.of(model).has_all_scales,
                    model.map_error,
                ),
                self._write,
                priority=4,
            )
        )
        # The status bar has the warnings of whatever is watched.
        self._watch(lambda: (Scrutiny.of(model).checked,), lambda _: None, undimmed, priority=4)

    def _write(self, samples: Samples, neighbors: int | None, scales: bool, error: float) -> str:
        parts = [counted(len(samples), "sample")]
        if neighbors is not None:
            parts.append(f"{neighbors} neighbours" if scales else f"nearest {neighbors}")
        sampling = Sampling.of(self.model)
        amount = f"{number(error)} {sampling.error_unit}".strip()
        tooltip = (
            f"The typical error of {sampling.kriged_name} to expect over the map, "
            "from leaving out gaps as wide as the map's."
        )
        rmse = f'<span title="{plain(tooltip)}">map RMSE {plain(amount)}</span>'
        return " · ".join([*parts, rmse])
