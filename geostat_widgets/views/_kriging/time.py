"""Periods: choosing them, stepping through them, and the series at one place."""

import asyncio
from typing import Any

import numpy as np
import pandas as pd
from ipywidgets import IntSlider, ToggleButton

from ...figures._charts import prediction_charts
from ...geodata._roles import date_columns, guess_time
from ...models._kriging import KrigingModel
from .._chart import ChartView
from .._controls import Dropdown, Toggles, columns_of
from .._kit import View, plain, row, text

_SECONDS_A_PERIOD = 0.4


class TimeControls(View[KrigingModel]):
    """The time column, how its dates are read, and how the variogram is fitted."""

    def __init__(self, model: KrigingModel) -> None:
        super().__init__(model)
        roles = self._dataset.roles
        likeliest = guess_time(roles).column
        dated = sorted(date_columns(roles), key=lambda name: name != likeliest)
        orders = {"as is evident": None, "day first": True, "month first": False}
        pooling = {"Pooled": True, "One per period": False}
        self._dated = Toggles(lambda: model.pooled, "Variogram", pooling)
        self._lay_out(
            row(
                Dropdown(lambda: model.time, "Time column", columns_of(dated, "none")),
                Dropdown(lambda: model.day_first, "Dates", orders),
            ),
            self._dated,
        )
        self._watch(lambda: (model.time,), lambda time: self._reveal(self._dated, time is not None))


class PeriodPlayer(View[KrigingModel]):
    """A slider over the periods, and a button that plays them as fast as they can be kriged."""

    def __init__(self, model: KrigingModel) -> None:
        super().__init__(model, classes="gw-control gw-slider")
        self._timer: asyncio.TimerHandle | None = None
        self._play = ToggleButton(description="Play", tooltip="Step through the periods.")
        self._slider = IntSlider(readout=False, tooltip=KrigingModel.period.help)
        self._date = text(classes="gw-date")
        self._lay_out(self._play, self._slider, self._date)
        self._watch(lambda: (model.period, model.periods), self._show, priority=0)
        self._slider.observe(self._guarded(lambda change: model.update(period=change.new)), "value")
        self._play.observe(self._guarded(self._toggled), "value")

    def _show(self, period: int, periods: pd.DatetimeIndex) -> None:
        if period < len(periods):
            self._slider.max, self._slider.value = len(periods) - 1, period
            self._date.value = f"<b>{plain(periods[period])}</b>"

    def _toggled(self, change: Any) -> None:
        self._play.description = "Pause" if change.new else "Play"
        self._stop()
        if change.new:
            self._advance()

    def _advance(self) -> None:
        ready = self._scheduler.settle(0)
        if ready:
            self.model.period = (self.model.period + 1) % (self._slider.max + 1)
        wait = _SECONDS_A_PERIOD if ready else 0.05
        self._timer = asyncio.get_running_loop().call_later(wait, self._advance)

    def _stop(self) -> None:
        if self._timer is not None:
            self._timer.cancel()

    def _set_active(self, active: bool) -> None:
        super()._set_active(active)
        self._play.value = self._play.value and active

    def _release(self) -> None:
        super()._release()
        self._stop()


class SeriesChart(ChartView[KrigingModel]):
    """The prediction at the clicked place in every period. A click goes to a period."""

    def __init__(self, model: KrigingModel) -> None:
        super().__init__(model, prediction_charts.time_series, 150)
        self._count = 1
        self._follow(self._keep, priority=3)
        self._chart.on_click(self._guarded(self._clicked))

    def _keep(self, _period: int, series: pd.DataFrame | None) -> None:
        self._count = self._count if series is None else len(series)

    def _clicked(self, x: float, _y: float) -> None:
        self.model.period = int(np.clip(round(x), 0, self._count - 1))
