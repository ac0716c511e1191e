"""The controls of the variable, the classes, the bins and the kriging."""

from functools import partial

import numpy as np

from ...core._arrays import BoolArray, FloatArray
from ...core._messages import counted
from ...core._variogram import distance_step
from ...geodata._roles import numeric_columns
from ...models._atlas import AreaModel
from ...models._variable import Areas, Binning, Rates, Selection, Variable, holds_polygons
from .._controls import TRANSFORM_LABELS, Button, Checkbox, Dropdown, Slider, Toggles, columns_of
from .._kit import View, row, text, undimmed
from .._map import ColorControls
from .class_map import Either

_SEQUENTIAL = ("value", "prediction")
_LAYERS = {
    "Value": ("value", "The variable itself."),
    "Prediction": ("prediction", "What each area's neighbours predict for it."),
    "Residual": ("residual", "Observed less predicted: what the neighbours do not explain."),
    "Standardised": ("z_score", "The residual in kriging standard deviations."),
    "Obs. / exp.": ("ratio", "Observed over expected cases, with the exact 95 % interval."),
}


class RatioControls(View[Either]):
    """The variable, and the column that it is divided by."""

    def __init__(self, model: Either) -> None:
        super().__init__(model, classes="gw-row")
        columns = numeric_columns(self._dataset.roles)
        self._lay_out(
            Dropdown(lambda: model.value, "Variable", columns_of(columns)),
            Dropdown(
                lambda: model.denominator,
                "÷",
                columns_of(columns, "nothing"),
                change=Rates.of(model).divide_by,
            ),
        )


class RateControls(View[Either]):
    """The transform, and for a ratio its scale and its smoothing."""

    def __init__(self, model: Either) -> None:
        super().__init__(model, classes="gw-row")
        scales = {f"{10**power:,}": 10.0**power for power in (0, 2, 3, 4, 5)}
        rates = row(
            Dropdown(lambda: model.per, "Per", scales),
            Checkbox(lambda: model.smoothing, "Empirical Bayes"),
        )
        transforms = {
            name if name == "none" else label: name for label, name in TRANSFORM_LABELS.items()
        }
        self._lay_out(Dropdown(lambda: model.transform, "Transform", transforms), rates)
        self._watch(lambda: (model.denominator,), lambda by: self._reveal(rates, by is not None))


class AdjustmentControls(View[Either]):
    """Whether tests and hot spots allow for population. Empty unless the variable is a ratio."""

    def __init__(self, model: Either) -> None:
        super().__init__(model, classes="gw-row")
        adjusted = Checkbox(lambda: model.rate_adjusted, "Allow for population")
        self._lay_out(adjusted)
        self._watch(lambda: (model.denominator,), lambda by: self._reveal(adjusted, by is not None))


class ClassControls(View[AreaModel]):
    """The number of classes, and where they break."""

    def __init__(self, model: AreaModel) -> None:
        super().__init__(model, classes="gw-row")
        names = ("equal interval", "quantile", "natural breaks")
        schemes = {name: name.replace(" ", "_") for name in names}
        count = Slider(lambda: model.classes, "Classes", (5, 10, 1))
        self._lay_out(count, Dropdown(lambda: model.scheme, "by", schemes))


class DistanceControls(View[Either]):
    """The cutoff and the width of the bins of distance."""

    def __init__(self, model: Either) -> None:
        super().__init__(model)
        make, bins = partial(Slider, span=(1, 2, 1), unit=self._frame.unit), Binning.of(model)
        self._cutoff = make(lambda: model.cutoff, "Cutoff", shows=lambda: bins.used_cutoff)
        self._width = make(lambda: model.width, "Width", shows=lambda: bins.used_width)
        for slider in (self._cutoff, self._width):
            slider.like_chart(lambda: bins.used_cutoff)
        self._lay_out(self._cutoff, self._width)
        self._watch(lambda: (model.max_distance,), self._span, priority=0)

    def _span(self, reach: float) -> None:
        # On these steps the pairs need no new pass.
        step = 10 * distance_step(reach)
        self._cutoff.set_span(10 * step, step * (reach // step), step)
        self._width.set_span(step * np.ceil(reach / 190 / step), reach / 8, step)


class HotSpotControls(View[AreaModel]):
    """How many neighbours predict an area, and whether they may lie outside the groups."""

    def __init__(self, model: AreaModel) -> None:
        super().__init__(model)
        outside = Checkbox(lambda: model.outside_neighbors, "Also from groups that are not shown")
        self._lay_out(Slider(lambda: model.neighbors, "Neighbours", (5, 200, 5)), outside)
        self._watch(lambda: (model.groups,), lambda groups: self._reveal(outside, bool(groups)))


class ShadeControls(View[Either]):
    """The opacity, and the palette while the map has no colours of its own."""

    def __init__(self, model: Either) -> None:
        super().__init__(model)
        both = ColorControls(model)
        opacity = Slider(lambda: model.opacity, "Opacity", (0, 1, 0.05))
        self._lay_out(both, opacity)

        def show(layer: str) -> None:
            self._reveal(both, layer in _SEQUENTIAL)
            self._reveal(opacity, layer not in _SEQUENTIAL)

        self._watch(lambda: (model.layer,), show)


class LayerSwitch(View[Either]):
    """What the map shows. ``layers`` gives each label its setting's value and its tooltip."""

    def __init__(self, model: Either, layers: dict[str, tuple[str, str]]) -> None:
        super().__init__(model, classes="gw-row")
        options = {label: layer for label, (layer, _) in layers.items()}
        tooltips = [tooltip for _, tooltip in layers.values()]
        self._count, self._polygons = text(), holds_polygons(model.data)
        self._clear = Button(model, "Deselect", "Clear the selection.", model.clear_selection)
        self._switch = Toggles(lambda: model.layer, "Show", options, tooltips)
        self._lay_out(self._switch, self._count, self._clear)
        variable, areas, selection = Variable.of(model), Areas.of(model), Selection.of(model)
        self._watch(
            lambda: (variable.values, areas.shown, selection.is_selected, model.excluded),
            self._show,
            undimmed,
        )

    def _show(
        self, values: FloatArray, shown: BoolArray, selected: BoolArray, excluded: tuple[int, ...]
    ) -> None:
        left_out = int(shown[list(excluded)].sum())
        count = counted(int(shown.sum()), "area" if self._polygons else "point")
        if selected.any():
            count = f"{selected.sum():,} of {count} selected"
        else:
            gaps = {"with no value": np.isnan(values[shown]).sum() - left_out, "excluded": left_out}
            count += "".join(f", {many:,} {why}" for why, many in gaps.items() if many)
        self._count.value = count
        self._reveal(self._clear, bool(selected.any()))


class AreaLayerControls(LayerSwitch):
    """The value, the prediction or a residual; and how many areas are shown and selected."""

    def __init__(self, model: AreaModel) -> None:
        super().__init__(model, _LAYERS)
        self._watch(lambda: (Rates.of(model).counted,), self._offer, undimmed, priority=0)

    def _offer(self, counted: bool) -> None:
        layers = {label: layer for label, (layer, _) in _LAYERS.items()}
        self._switch.offer({a: b for a, b in layers.items() if counted or b != "ratio"})
