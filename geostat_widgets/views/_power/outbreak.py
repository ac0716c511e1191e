"""The true clusters as an outbreak: its schedule, and how soon the tests find it."""

from ...figures._charts import outbreak_charts
from ...figures._maps import titled
from ...models._power import (
    USUAL_START,
    Measures,
    PowerModel,
    Progress,
    Study,
    Timing,
    of_outbreaks,
)
from .._chart import ChartView
from .._controls import Checkbox, Dropdown, NumberBox
from .._kit import Table, View, hint, row
from .results import ERROR_TOOLTIP, StudyView, with_error

_ABOUT = (
    "Let the true clusters flare up in a certain week, scan after each week, and see how soon "
    "the alarm comes, and how often it is false."
)


class OutbreakControls(View[PowerModel]):
    """Whether the true clusters are an outbreak, when it starts, and how it is watched for."""

    def __init__(self, model: PowerModel) -> None:
        super().__init__(model, classes="gw-column gw-outbreak")
        study = Study.of(model)
        planted = Checkbox(
            lambda: model.outbreak_start,
            "Plant as an outbreak",
            change=lambda on: study.switch_outbreak(USUAL_START if on else None),
        )
        self._start = row(
            Dropdown(lambda: model.time_unit, "from", ("day", "week", "month", "year")),
            NumberBox(lambda: model.outbreak_start, ""),
        )
        self._lengths = (
            NumberBox(lambda: model.follow_up, "Watch for"),
            NumberBox(lambda: model.max_duration, "Clusters of up to"),
        )
        self._watching, self._about = row(*self._lengths), hint(_ABOUT)
        self._lay_out(row(planted, self._start), self._watching, self._about)
        self._watch(lambda: (model.outbreak_start, model.time_unit), self._show, priority=0)

    def _show(self, start: int | None, unit: str) -> None:
        for part in (self._start, self._watching):
            self._reveal(part, start is not None)
        self._reveal(self._about, start is None)
        for box in self._lengths:
            box.unit.value = f"{unit}s"


class OutbreakSummary(StudyView):
    """The chance and the delay of detection, the false alarms, and how well it is placed."""

    def __init__(self, model: PowerModel) -> None:
        super().__init__(model, classes="gw-column gw-powers")
        self._table = Table()
        self._lay_out(self._table)
        self._watch(lambda: (Measures.of(model).timing, Study.of(model).shown), self._list)

    def _list(self, timing: Timing, progress: Progress) -> None:
        tables = of_outbreaks(progress.tables)
        self._wait(not tables)
        if not tables and self._table.value:
            return
        measures = {
            "detection": ("Chance of detection", "a signal on the outbreak", 3),
            "delay": (f"Delay in {timing.unit}s", "on average, if found", 2),
            "false_alarms_a_year": ("False alarms a year", "with no outbreak", 2),
            "extended_power": ("Extended power", "of the first signal", 3),
        }
        figures = [timing.of(table) for table in tables.values()]
        self._table.show(
            ["Measure", "Meaning", *((titled(test), ERROR_TOOLTIP) for test in tables)],
            [
                [title, meaning, *(with_error(each[name], decimals) for each in figures)]
                for name, (title, meaning, decimals) in measures.items()
            ],
        )


class DelayChart(StudyView, ChartView[PowerModel]):
    """The chance that each test has found the outbreak, period by period."""

    def __init__(self, model: PowerModel) -> None:
        super().__init__(model, outbreak_charts.delays, 110)
        self._watch(lambda: outbreak_charts.delays.inputs(model), self._draw)

    def _draw(self, unit: str, progress: Progress) -> None:
        self._wait(not of_outbreaks(progress.tables))
        if not self._waiting or not self._chart.marks:
            self._chart.show(outbreak_charts.delays.plot(self.model, unit, progress))
