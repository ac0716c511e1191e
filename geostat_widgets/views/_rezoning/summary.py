"""Anything on a mesh: what to measure, and how the cells' values spread."""

from ...figures._charts import rezoning_charts
from ...geodata._overlay import STATISTICS
from ...geodata._roles import numeric_columns
from ...geodata._surface import Surface
from ...models._rezoning import ArealModel, Summary
from .._chart import ChartView
from .._controls import Dropdown, Toggles, columns_of
from .._kit import View, When, row

_TOOLTIPS = {
    "count": "The number of points in each cell.",
    "sum": "The total of a variable in each cell.",
    "mean": "The average in each cell.",
    "distance": "From each cell's centre to the nearest point, line or polygon.",
    "length": "The length of line in each cell.",
    "share": "The share of each cell that the polygons, or each class of them, cover.",
}


class StatisticControls(View[ArealModel]):
    """What to measure in each cell, and of which column."""

    def __init__(self, model: ArealModel) -> None:
        super().__init__(model, classes="gw-row")
        subject, columns = (
            Summary.of(model).subject,
            columns_of(numeric_columns(self._dataset.roles)),
        )
        bare = subject == "points" and not columns
        names = ("count", "distance") if bare else STATISTICS[subject]
        options, tooltips = {name.title(): name for name in names}, [_TOOLTIPS[n] for n in names]
        self._lay_out(
            Toggles(lambda: model.statistic, "Measure", options, tooltips),
            When(
                model,
                lambda: model.statistic,
                lambda model: Dropdown(lambda: model.value, "of", columns),
                lambda name: name in ("sum", "mean") and model.raster is None,
            ),
            When(model, lambda: model.statistic, _ClassControls, lambda name: name == "share"),
        )


class _ClassControls(View[ArealModel]):
    def __init__(self, model: ArealModel) -> None:
        super().__init__(model)
        summary = Summary.of(model)
        self._shown = Dropdown(lambda: model.shown_class, "Class", {}, shows=None)
        options = columns_of(summary.class_columns(), "no classes")
        self._lay_out(row(Dropdown(lambda: model.classes, "by", options), self._shown))
        self._watch(lambda: (model.classes, summary.grids, summary.shown_grid), self._offer)

    def _offer(self, classes: object, surface: Surface, shown: str) -> None:
        self._reveal(self._shown, classes is not None)
        self._shown.show(shown)
        self._shown.offer(list(surface.titles))


class CellHistogram(ChartView[ArealModel]):
    """How many cells have each value."""

    def __init__(self, model: ArealModel) -> None:
        super().__init__(model, rezoning_charts.cell_values, 160)
        self._follow(priority=2)
