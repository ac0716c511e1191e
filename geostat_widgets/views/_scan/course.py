"""A scan along its periods: the player, the cases of a cluster, and the replay."""

import numpy as np

from ...figures._charts import course_charts
from ...figures._cluster_words import replay_in_words
from ...geodata._casework import Calendar
from ...models._scan import IN_TIME, Incidence, Moment, Playing, Replay, Replayed, ScanModel, Timing
from .._chart import ChartView
from .._controls import Button, NumberBox
from .._kit import View, plain, row, text
from .._player import Player


def _go_to(model: ScanModel, period: float, span: tuple[float, float] = (0, np.inf)) -> None:
    with (playing := Playing.of(model)).at_once():
        playing.go_to(round(np.clip(period, span[0] + 0.01, span[1] - 0.01)))


class ScanPlayer(Player[ScanModel]):
    """Steps the map through the periods: their cases, or the scans of a replay."""

    def __init__(self, model: ScanModel) -> None:
        super().__init__(model, ScanModel.period.help, self._step)
        self.add_class("gw-scan-player")
        self._first = 0
        playing = Playing.of(model)
        self._watch(
            lambda: (model.layer, model.replay_periods, playing.moment), self._show, priority=0
        )

    def _step(self, position: int) -> None:
        _go_to(self.model, self._first + position)

    def _show(self, layer: str, replayed: int, moment: Moment | None) -> None:
        if moment is not None:
            self._first = max(moment.periods - replayed, 0) if layer == "replay" else 0
            words = moment.words if layer in IN_TIME else "All periods"
            self._stand_at(moment.position - self._first, moment.periods - self._first, words)


class CourseChart(ChartView[ScanModel]):
    """The cases and the expected cases of the selected cluster's regions, in every period."""

    def __init__(self, model: ScanModel) -> None:
        super().__init__(model, course_charts.course, 120, "Click a period to map it.")
        self._follow()
        self._chart.on_click(self._guarded(lambda x, _: _go_to(model, x, self._chart.x.limits)))


class ReplayChart(ChartView[ScanModel]):
    """The p of the prospective scan at the end of each period, while the map shows the replay."""

    def __init__(self, model: ScanModel) -> None:
        super().__init__(model, course_charts.replay, 120, "Click a scan to map it.")
        self._follow()
        self._chart.on_click(self._guarded(lambda x, _: _go_to(model, x, self._chart.x.limits)))


class ReplaySummary(View[ScanModel]):
    """When a scan after each period would first have signalled. A long replay waits here."""

    def __init__(self, model: ScanModel) -> None:
        super().__init__(model)
        replay, self._words, self._signal = Replay.of(model), text(classes="gw-replay"), 0
        self._start = Button(
            model, "Start", "Run it all the same. You can cancel.", replay.start, primary=True
        )
        self._first = Button(
            model,
            "Show the first signal",
            "Map the first scan that found a significant cluster.",
            lambda: _go_to(model, self._signal),
        )
        span = NumberBox(lambda: model.replay_periods, "Replay up to", "periods")
        self._lay_out(self._words, row(span, self._first, self._start))
        self._show(model.alpha, None, [], Replayed())
        timing, incidence = Timing.of(model), Incidence.of(model)
        self._watch(
            lambda: (model.alpha, timing.calendar, incidence.names, replay.shown), self._show
        )

    def _show(
        self, alpha: float, calendar: Calendar | None, names: list[str], replayed: Replayed
    ) -> None:
        signals = replayed.signals(alpha)
        self._signal = min(signals, default=0)
        self._reveal(self._first, bool(signals))
        self._reveal(self._start, replayed.held is not None)
        if replayed.held is not None:
            self._words.value = f"This replay takes <b>{replayed.held}</b>. Shorten it, or start."
        elif calendar is not None and replayed.periods:
            first, *rest = map(plain, replay_in_words(replayed, calendar, alpha, names))
            self._words.value = " ".join([f"<b>{first}</b>", *rest])
