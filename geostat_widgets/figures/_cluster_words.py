"""A cluster in time, and a replay, in plain words."""

import numpy as np

from ..core._messages import counted, number
from ..core._outbreak import interval_in_words
from ..core._scan import Cluster
from ..geodata._casework import Calendar
from ..models._scan import Replayed

_MOST_NAMES = 4


def period_name(calendar: Calendar) -> str:
    """Say what one period is: a week, or 10 days."""
    if calendar.unit == "number":
        return "period"
    return calendar.unit if calendar.step == 1 else counted(calendar.step, calendar.unit)


def last_day(calendar: Calendar, period: int) -> str:
    return calendar.words(range(period, period + 1)).rpartition(" to ")[2]


def recurrence(p_value: float, calendar: Calendar) -> str:
    """Say how long it takes chance to give such a p, if a scan is made after each period."""
    if calendar.unit == "number":
        return counted(round(1 / p_value), "period")
    return interval_in_words(calendar.usual_days / p_value, calendar.unit)


def risk_in_words(cluster: Cluster, calendar: Calendar) -> str:
    assert cluster.periods is not None
    when = calendar.words(cluster.periods)
    when = f"{'From' if ' to ' in when else 'In'} {'period ' * (calendar.unit == 'number')}{when}"
    cases = f"{number(cluster.cases)} case{'s' * (cluster.cases != 1)}"
    found = f"{when} it had {cases}, where {number(cluster.expected, 3)} would be expected"
    if np.isinf(cluster.risk_ratio):
        return f"{found}. No case lies outside it."
    return f"{found}: {number(cluster.risk_ratio, 2)} times the risk outside it."


def recurrence_in_words(cluster: Cluster, calendar: Calendar, replications: int) -> str:
    is_least = round(cluster.p_value * (replications + 1)) == 1
    return (
        f"With a scan every {period_name(calendar)}, chance alone gives so strong a signal once "
        f"in {recurrence(cluster.p_value, calendar)}{', or more rarely' * is_least}."
    )


def replay_in_words(
    replayed: Replayed, calendar: Calendar, alpha: float, names: list[str]
) -> list[str]:
    """Say when the first signal came, and how it went on. ``names`` are the rows' regions."""
    signals, done = replayed.signals(alpha), len(replayed.scans)
    is_over = replayed.periods.stop - 1 in replayed.scans

    def told(period: int) -> str:
        when = "after period" if calendar.unit == "number" else "at the end of"
        where = list(dict.fromkeys(names[row] for row in signals[period].regions))
        named = where if len(where) <= _MOST_NAMES else where[: _MOST_NAMES - 1]
        rest = f" and {len(where) - len(named)} more" * (named != where)
        return f"{when} {last_day(calendar, period)}, in {', '.join(named)}{rest}"

    first = min(signals, default=None)
    lines = [] if first is None else [f"The first signal would have come {told(first)}."]
    if not is_over:
        return [*lines, f"Scans done: {done} of {len(replayed.periods)}."]
    if first is None:
        return [f"No signal would have come in {counted(done, 'scan')}, at p ≤ {number(alpha)}."]
    if (since := replayed.ongoing_since(alpha)) == first:
        lines.append("It is still on.")
    else:
        later = "No signal is on now." if since is None else f"The one still on came {told(since)}."
        lines.append(later)
    by_chance = f"chance alone gives about {number(alpha * done, 2)}"
    return [*lines, f"Signals: {len(signals)} in {counted(done, 'scan')}; {by_chance}."]
