"""Periods: choosing them, stepping through them, and the series at one place."""

import numpy as np
import pandas as pd

from ...figures._charts import prediction_charts
from ...geodata._roles import date_columns, guess_time
from ...models._kriging import KrigingModel
from .._chart import ChartView
from .._controls import Dropdown, Toggles, columns_of
from .._kit import View, row
from .._player import Player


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


class PeriodPlayer(Player[KrigingModel]):
    """A slider over the periods, and a button that plays them as fast as they can be kriged."""

    def __init__(self, model: KrigingModel) -> None:
        super().__init__(model, KrigingModel.period.help, lambda at: model.update(period=at))
        self._watch(lambda: (model.period, model.periods), self._show, priority=0)

    def _show(self, period: int, periods: pd.DatetimeIndex) -> None:
        if period < len(periods):
            self._stand_at(period, len(periods), periods[period])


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
