"""The controls of the weights, the significance, the joins and the permutations."""

from typing import Any

import numpy as np
from scipy import sparse

from ...core._arrays import FloatArray
from ...core._messages import DataError, number
from ...core._variogram import round_step
from ...geodata._reading import Upload
from ...geodata._roles import numeric_columns
from ...models._autocorrelation import CONTIGUITIES, AutocorrelationModel, Joins, Weighting
from ...models._variable import Areas, Binning, holds_polygons
from .._atlas import LayerSwitch
from .._controls import Checkbox, Dropdown, NumberBox, Slider, Toggles, columns_of
from .._kit import Readout, View, When, row
from .._transfer import LayerUpload

_KINDS = {
    "queen": "queen",
    "rook": "rook",
    "k nearest": "nearest",
    "distance band": "distance_band",
    "inverse distance": "inverse_distance",
}
_LAYERS = {
    "Value": ("value", "The variable itself, in five classes of equal count."),
    "Joins": ("joins", "Black above a threshold and white below, as the join counts see it."),
    "Local Moran": ("local_moran", "Clusters of like values, and areas unlike their neighbours."),
    "Gi": ("local_g", "Where the neighbours are unusually high or low."),
    "Gi*": ("local_g_star", "Where an area together with its neighbours is unusually high or low."),
}


class WeightControls(View[AutocorrelationModel]):
    """The kind of weights, with the sliders that it has."""

    def __init__(self, model: AutocorrelationModel) -> None:
        super().__init__(model)
        polygons, weighting = holds_polygons(model.data), Weighting.of(model)
        self._kinds = {a: b for a, b in _KINDS.items() if polygons or b not in CONTIGUITIES}
        self._own: Any = None
        tooltip = "Queen: areas that touch. Rook: areas that share a border. The rest: by distance."
        self._kind = Dropdown(
            lambda: model.weights, "Weights", {}, shows=None, change=self._choose, tooltip=tooltip
        )
        standardized = Checkbox(lambda: model.row_standardized, "Row-standardised")
        links = Readout(lambda: (weighting.links,), _count_links, classes="gw-hint")
        self._lay_out(
            row(self._kind, standardized, links),
            When(model, lambda: weighting.kind, _nearest, lambda kind: kind == "nearest"),
            When(model, lambda: weighting.kind, _power, lambda kind: kind == "inverse_distance"),
            When(model, lambda: weighting.kind, _band, lambda kind: "distance" in kind),
        )
        self._watch(lambda: (model.weights, weighting.kind), self._show, priority=0)

    def _show(self, weights: Any, kind: str) -> None:
        self._own = weights if kind == "own" else self._own
        self._kind.offer(self._kinds | ({} if self._own is None else {"your own": "own"}))
        self._kind.show(kind)

    def _choose(self, kind: str) -> None:
        self.model.weights = self._own if kind == "own" else kind


def _count_links(links: sparse.csr_array) -> str:
    return f"{number(links.nnz / links.shape[0], 2)} neighbours on average"


def _nearest(model: AutocorrelationModel) -> Slider:
    return Slider(lambda: model.k, "k", (1, int(np.clip(len(model.data) - 1, 2, 30)), 1))


def _power(model: AutocorrelationModel) -> Slider:
    return Slider(lambda: model.power, "Power", (0.25, 4, 0.25))


def _band(model: AutocorrelationModel) -> Slider:
    xy, weighting = Areas.of(model).xy, Weighting.of(model)
    reach = float(np.hypot(*(np.nanmax(xy, 0) - np.nanmin(xy, 0)))) or 1.0
    span, unit = (reach / 1000, reach, 0.02), weighting.frame.unit
    return Slider(
        lambda: model.band, "Within", span, unit, log=True, shows=lambda: weighting.used_band
    ).like_chart(lambda: Binning.of(model).used_cutoff)


class OwnWeightControls(View[AutocorrelationModel]):
    """A GAL or GWT file of the user's own, and the column that holds its ids."""

    def __init__(self, model: AutocorrelationModel) -> None:
        super().__init__(model, classes="gw-row")
        self._id_column: Any = None
        columns = model.data.select_dtypes(exclude=["geometry", "floating"]).columns
        ids = Dropdown(
            lambda: model.weights,
            "Ids in",
            columns_of(columns, "any column"),
            shows=None,
            change=lambda column: setattr(self, "_id_column", column),
            tooltip="The column that holds the ids of the file. Choose it before the file.",
        )
        upload = LayerUpload(lambda: model.weights, "GAL, GWT…", change=self._received)
        upload.uploader.help = (
            "Take the neighbours from a GAL or GWT file, as GeoDa and spdep write them."
        )
        self._lay_out(ids, upload)

    def _received(self, file: Upload | tuple[Upload, ...]) -> None:
        if isinstance(file, tuple):
            raise DataError("The weights are one GAL or GWT file. Choose just that.")
        self.model.use_weights(file.content, id_column=self._id_column)


class SnapControls(View[AutocorrelationModel]):
    """How wide a gap between polygons is bridged."""

    def __init__(self, model: AutocorrelationModel) -> None:
        super().__init__(model, classes="gw-row")
        gaps = {f"up to {self._frame.length(gap)}": gap for gap in (0.1, 1.0, 10.0, 100.0)}
        options = {"seams only": None, "hairlines only": 0.0, **gaps}
        self._lay_out(Dropdown(lambda: model.snap, "Bridge gaps", options))


class SecondVariableControls(View[AutocorrelationModel]):
    """The variable that the neighbours are judged by, which makes Moran's I bivariate."""

    def __init__(self, model: AutocorrelationModel) -> None:
        super().__init__(model, classes="gw-row")
        columns = numeric_columns(self._dataset.roles)
        second = Dropdown(lambda: model.second, "Neighbours'", columns_of(columns, "same variable"))
        by = Dropdown(lambda: model.second_denominator, "÷", columns_of(columns, "nothing"))
        self._lay_out(second, by)
        self._watch(lambda: (model.second,), lambda name: self._reveal(by, name is not None))


class AlphaControls(View[AutocorrelationModel]):
    """The level, and the correction for testing many areas."""

    def __init__(self, model: AutocorrelationModel) -> None:
        super().__init__(model, classes="gw-row")
        corrections = {
            "false discovery rate": "fdr",
            "Bonferroni": "bonferroni",
            "no correction": "none",
        }
        self._lay_out(
            Slider(lambda: model.alpha, "Significance", (0.001, 0.2, 0.001)),
            Dropdown(lambda: model.correction, "", corrections),
        )


class JoinControls(View[AutocorrelationModel]):
    """The threshold between black and white, and what chance does with the colours."""

    def __init__(self, model: AutocorrelationModel) -> None:
        super().__init__(model, classes="gw-row")
        joins = Joins.of(model)
        self._threshold = Slider(
            lambda: model.threshold, "Black above", (0, 1, 1), shows=lambda: joins.used_threshold
        )
        samplings = {"Non-free": "non-free", "Free": "free"}
        tooltips = [
            "Chance shuffles the black and white that are there.",
            "Chance tosses a coin for each area, as likely to be black as the map is.",
        ]
        sampling = Toggles(lambda: model.sampling, "Sampling", samplings, tooltips)
        self._lay_out(self._threshold, sampling)
        self._watch(lambda: (joins.values,), self._span, priority=0)

    def _span(self, values: FloatArray) -> None:
        low, high = np.quantile(values, [0.005, 0.995])
        if high > low:
            step = round_step((high - low) / 300)
            self._threshold.set_span(step * np.ceil(low / step), high - step, step)


class PermutationControls(View[AutocorrelationModel]):
    """How chance is simulated, and what the variances assume."""

    def __init__(self, model: AutocorrelationModel) -> None:
        super().__init__(model, classes="gw-row")
        counts = {f"{count:,}": count for count in (99, 999, 9999, 99_999)}
        assumptions = {"randomisation": "randomization", "normality": "normality"}
        self._lay_out(
            Dropdown(lambda: model.permutations, "Permutations", counts),
            NumberBox(lambda: model.seed, "Seed"),
            Dropdown(lambda: model.assumption, "Variance under", assumptions),
        )


class AutocorrelationLayerControls(LayerSwitch):
    """The value, the joins or a local test; and how many rows are shown and selected."""

    def __init__(self, model: AutocorrelationModel) -> None:
        super().__init__(model, _LAYERS)
