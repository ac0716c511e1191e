"""The variable: its column, its transform, and what a bearing or a class code is turned into."""

from typing import Any

import numpy as np

from ...geodata._roles import numeric_columns
from ...geodata._tables import as_label, numbers_in
from ...models._kriging import KrigingModel, Sampling
from ...models._workspace import recalled
from .._controls import TRANSFORM_LABELS, Dropdown, columns_of
from .._kit import View, When

SCALE_LABELS = {**TRANSFORM_LABELS, "normal scores": "normal"}
_BEARINGS = {"through north": "unwrapped", "north part": "north", "east part": "east"}
_MOST_CLASSES = 200


class VariableControls(View[KrigingModel]):
    """The variable, and its transform."""

    def __init__(self, model: KrigingModel) -> None:
        super().__init__(model, classes="gw-row")
        columns = columns_of(numeric_columns(self._dataset.roles))
        self._lay_out(
            Dropdown(lambda: model.value, "Variable", columns, change=self._choose),
            When(model, lambda: model.bearing, _bearing_list),
            When(model, lambda: model.category, _ClassList),
            Dropdown(lambda: model.transform, "", SCALE_LABELS),
        )

    def _choose(self, value: Any) -> None:
        usual = Sampling.of(self.model).bounds_for(value)
        self.model.update(value=value, bounds=recalled(self.model, value).get("bounds", usual))


def _bearing_list(model: KrigingModel) -> Dropdown:
    return Dropdown(lambda: model.bearing, "", {**_BEARINGS, "as numbers": None})


class _ClassList(Dropdown):
    def __init__(self, model: KrigingModel) -> None:
        super().__init__(lambda: model.category, "", {})
        self._watch(lambda: (model.value,), self._list)

    def _list(self, value: Any) -> None:
        codes = np.unique(numbers_in(self.model.data, value))[:_MOST_CLASSES].tolist()
        classes = {f"class {as_label(code)}": code for code in codes if np.isfinite(code)}
        self.offer({**classes, "as numbers": None})
