"""The people at risk, and the choice between density and risk."""

from collections.abc import Hashable

from ipywidgets import Box

from ...geodata._roles import marker_columns
from ...models._pattern import Comparison, People, PointPatternModel
from .._controls import Checkbox, Dropdown, Toggles, columns_of
from .._kit import View, When, row
from .._transfer import LayerUpload


class PeopleControls(View[PointPatternModel]):
    """Controls from a file or from a column of the data, or else a population."""

    def __init__(self, model: PointPatternModel) -> None:
        super().__init__(model)
        people, comparison = People.of(model), Comparison.of(model)
        controls, population = (
            LayerUpload(setting, label, check=lambda: comparison.at_risk)
            for setting, label in (
                (lambda: model.controls, "Controls…"),
                (lambda: model.population, "Population…"),
            )
        )
        columns = columns_of(marker_columns(self._dataset.roles), "no column")
        self._value = Dropdown(lambda: model.case_value, "is", (), shows=lambda: people.used_value)
        self._marks = row(Dropdown(lambda: model.case_column, "Cases where", columns), self._value)
        self._column = Dropdown(lambda: model.population_column, "People", (), shows=None)
        together = When(model, lambda: comparison.has_repeats, _together_box, bool)
        self._lay_out(self._marks, row(controls, together), row(population, self._column))
        self._reveal(self._marks, len(columns) > 1 or model.case_column is not None)
        self._watch(lambda: (people.labels,), self._offer_values)
        self._watch(lambda: (people.offered_columns, people.used_column), self._offer_columns)

    def _offer_values(self, labels: list[str]) -> None:
        self._value.offer(sorted(labels[:50]))
        self._reveal(self._value, bool(labels))

    def _offer_columns(self, names: list[str], used: Hashable | None) -> None:
        self._column.offer(names)
        self._column.show(None if used is None else str(used))
        self._reveal(self._column, bool(names))


def _together_box(model: PointPatternModel) -> Box:
    comparison, label = Comparison.of(model), "Cases at one place move as one"
    return Checkbox(lambda: model.together, label, shows=lambda: comparison.moves_together)


class RiskControls(View[PointPatternModel]):
    """Density or relative risk. The choice shows once there are people to compare with."""

    def __init__(self, model: PointPatternModel) -> None:
        super().__init__(model, classes="gw-contents")
        people = People.of(model)
        self._lay_out(When(model, lambda: people.basis, _layer_toggles))


def _layer_toggles(model: PointPatternModel) -> Toggles:
    tooltips = (
        "Where the events are, which mostly shows where people live.",
        "The density of the cases over that of the people at risk. 1 is the average.",
    )
    layers = {"Density": "density", "Relative risk": "risk"}
    return Toggles(lambda: model.layer, "Show", layers, tooltips)
