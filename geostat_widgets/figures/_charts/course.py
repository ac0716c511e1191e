"""A scan along its periods: the cases of a cluster, and the signals of a replay."""

import numpy as np

from ...core._messages import number
from ...core._scan import Record, ScanResult
from ...geodata._casework import Calendar
from ...models._regions import Grouping
from ...models._scan import (
    IN_TIME,
    History,
    Incidence,
    Moment,
    Playing,
    Replay,
    Replayed,
    ScanModel,
    Search,
    Timing,
)
from .._cluster_words import period_name, recurrence
from .._colors import BLUE, GREY, INK, ORANGE, SELECTED
from .._marks import Axis, Band, Bars, Line, Mark, Plot, Rule
from .chart import chart

_MOST_BARS = 150
_NO_TIME = Plot([], Axis("Period", ticks={}), Axis("Cases", 0, 1))


def _is_over_time(model: ScanModel) -> bool:
    return Timing.of(model).is_over_time


def _time_axis(calendar: Calendar, periods: range) -> Axis:
    step = -(-len(periods) // 5)
    named = periods[len(periods) // 10 :: step]
    ticks = {k: calendar.words(range(k, k + 1)).partition(" to ")[0] for k in named}
    name = period_name(calendar)
    label = name.title() if calendar.step == 1 or name == "period" else f"Periods of {name}"
    return Axis(label, periods.start - 0.5, periods.stop - 0.5, ticks)


def _columns(periods: np.ndarray, tops: np.ndarray, color: str, label: str, many: bool) -> Mark:
    """Bars; where those would be too thin to see and slow to draw, their outline."""
    if not many or not len(periods):
        return Bars(periods - 0.42, periods + 0.42, tops, color=color, label=label)
    edges = (periods[:, None] + [-0.5, -0.5, 0.5, 0.5]).ravel()
    return Band(edges, 0.0, (tops[:, None] * [0, 1, 1, 0]).ravel(), color, label, 0.85)


def _cursor(layer: str, moment: Moment | None) -> list[Mark]:
    if moment is None or layer not in IN_TIME:
        return []
    return [Rule(x=moment.position, color=SELECTED, label="On the map", width=2, dashed=False)]


def _course_inputs(
    model: ScanModel,
) -> tuple[str, Moment | None, int | None, Grouping, tuple[Record, Calendar] | None]:
    shown = model.layer, Playing.of(model).moment, model.selected_cluster
    return *shown, Incidence.of(model).grouping, History.of(model).course


@chart(
    ScanModel,
    "Cases over time",
    lambda model: (*_course_inputs(model), Search.of(model).shown),
    aliases=("course", "time", "periods"),
    when=_is_over_time,
    needs="a time that is not pooled",
    final=lambda model: (*_course_inputs(model), Search.of(model).result),
)
def course(
    model: ScanModel,
    layer: str,
    moment: Moment | None,
    selected: int | None,
    grouping: Grouping,
    history: tuple[Record, Calendar] | None,
    result: ScanResult | None,
) -> Plot:
    if history is None:
        return _NO_TIME
    record, calendar = history
    periods, regions = np.arange(len(calendar)), np.arange(record.shape[0])
    during, where = np.zeros(len(periods), bool), "all regions"
    if result is not None and result.clusters:
        rank = min(selected or 0, len(result.clusters) - 1)
        cluster, where = result.clusters[rank], f"cluster {rank + 1}"
        regions = grouping.regions_of(cluster.regions)
        during = np.isin(periods, cluster.periods or ())
    cases, expected = record.cases[regions].sum(axis=0), record.expected[regions].sum(axis=0)
    many = len(periods) > _MOST_BARS
    marks = [_columns(periods[~during], cases[~during], GREY, "Cases", many)]
    if during.any():
        marks.append(_columns(periods[during], cases[during], ORANGE, "During the cluster", many))
    steps = (periods[:, None] + [-0.5, 0.5]).ravel()
    marks += [Line(steps, expected.repeat(2), INK, "Expected", 1.5), *_cursor(layer, moment)]
    up = Axis(f"Cases in {where}", 0, brief="Cases", whole=True)
    return Plot(marks, _time_axis(calendar, range(len(periods))), up, shape=0.5)


def _replay_inputs(model: ScanModel) -> tuple[str, Moment | None, float, int, Calendar | None]:
    shown = model.layer, Playing.of(model).moment
    return *shown, model.alpha, model.replications, Timing.of(model).calendar


@chart(
    ScanModel,
    "Replay of the prospective scan",
    lambda model: (*_replay_inputs(model), Replay.of(model).shown),
    aliases=("signals", "recurrence"),
    when=_is_over_time,
    needs="a time that is not pooled",
    final=lambda model: (*_replay_inputs(model), Replay.of(model).replayed),
)
def replay(
    model: ScanModel,
    layer: str,
    moment: Moment | None,
    alpha: float,
    replications: int,
    calendar: Calendar | None,
    replayed: Replayed,
) -> Plot:
    most = np.log10(replications + 1)
    ticks = {power: number(10.0**-power) for power in range(int(most) + 1)}
    up = Axis("p of the best cluster", 0, 1.04 * max(most, -np.log10(alpha)), ticks, brief="p")
    if calendar is None or not replayed.periods:
        return Plot([], _NO_TIME.x, up, caption="The replay has not run.")
    periods = np.array(list(replayed.tops), int)
    p_values = np.array([top.p_value for top in replayed.tops.values()])
    signal, heights = p_values <= alpha, -np.log10(p_values)
    many = len(replayed.periods) > _MOST_BARS
    marks = [
        _columns(periods[~signal], heights[~signal], GREY, "No signal", many),
        _columns(periods[signal], heights[signal], ORANGE, "Signal", many),
        Rule(y=-np.log10(alpha), color=BLUE, label=f"Once in {recurrence(alpha, calendar)}"),
        *_cursor(layer, moment if moment and moment.position in replayed.periods else None),
    ]
    caption = "Each bar is a scan of the data until the end of that period."
    return Plot(marks, _time_axis(calendar, replayed.periods), up, caption=caption, shape=0.5)
