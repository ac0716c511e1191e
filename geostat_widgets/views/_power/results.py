"""The tables and the chart of a study. They fill in while it runs, and follow the penalties."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...core._arrays import IntArray
from ...core._messages import number
from ...core._scan import Estimate, Penalties, PowerTable, Scoring, Tables
from ...figures._charts import power_charts
from ...figures._colors import BLUE, GREEN
from ...figures._maps import titled
from ...models._power import Measures, PowerModel, Progress, Study, of_outbreaks
from .._chart import ChartView
from .._kit import Table, View, hint, plain, set_class, text

_MEASURES = {
    "usual_power": ("Usual power", "anything is significant"),
    "joint_power": ("Joint power", "exactly the true regions"),
    "marginal_power": ("Marginal power", "all true regions, maybe more"),
    "conditional_power": ("Conditional power", "the same, if significant"),
    "extended_power": ("Extended power", "I(w⁻, w⁺), with the penalties"),
    "expected_power": ("Expected power", "Q(r), averaged over the prior"),
    "expected_cost": ("Expected cost", "of missed and false regions"),
}
_OF_OUTBREAK = {"usual_power": ("Usual power", "a signal on the outbreak")}
_MOST_ROWS = 30
ERROR_TOOLTIP = "The figure ± its Monte Carlo standard error."


def with_error(estimate: Estimate, decimals: int = 3) -> str:
    """Write a figure with its Monte Carlo error.

    >>> with_error(Estimate(0.98, 0.00443))
    '0.980 ± 0.004'
    """
    value, error = estimate
    if value >= 10 or np.isnan(value):
        return "–" if np.isnan(value) else f"{number(value)} ± {number(error, 2)}"
    return f"{value:.{decimals}f} ± {error:.{decimals}f}"


class StudyView(View[PowerModel]):
    """Keeps the last tables, dimmed, while a changed study waits to be run."""

    _waiting = False
    _alarms: Mapping[str, Estimate] = {}

    def _follow_study(self) -> None:
        measures, study = Measures.of(self.model), Study.of(self.model)
        self._watch(lambda: (measures.scoring, study.shown), self._received)

    def _any_stale(self) -> bool:
        return self._waiting or super()._any_stale()

    def _wait(self, waiting: bool) -> None:
        self._waiting = waiting
        set_class(self, "gw-stale", self._any_stale())

    def _received(self, scoring: Scoring, progress: Progress) -> None:
        self._wait(not progress.tables)
        if progress.tables:
            self._alarms = progress.alarms
            self._show(scoring, progress.tables)

    def _show(self, scoring: Scoring, tables: Tables) -> None:
        raise NotImplementedError


class PowerSummary(StudyView):
    """Every kind of power and the cost, for each test, with Monte Carlo errors."""

    def __init__(self, model: PowerModel) -> None:
        super().__init__(model, classes="gw-column gw-powers")
        self._table = Table()
        self._lay_out(self._table)
        self._table.show(["Measure", "Meaning"], list(_MEASURES.values()))
        self._follow_study()

    def _show(self, scoring: Scoring, tables: Tables) -> None:
        figures = [scoring.of(table) for table in tables.values()]
        measures = _MEASURES | (_OF_OUTBREAK if of_outbreaks(tables) else {})
        alarms = [
            "False alarms",
            "with no cluster planted",
            *map(with_error, self._alarms.values()),
        ]
        self._table.show(
            ["Measure", "Meaning", *((titled(test), ERROR_TOOLTIP) for test in tables)],
            [[*words, *(with_error(f[name]) for f in figures)] for name, words in measures.items()]
            + [alarms] * bool(self._alarms),
            selected=[list(_MEASURES).index("extended_power")],
        )


class ProfileChart(StudyView, ChartView[PowerModel]):
    """Q(r) of all tests, with the places where they cross and the r of the present penalties."""

    def __init__(self, model: PowerModel) -> None:
        super().__init__(model, power_charts.profiles, 130)
        self._chart.show(power_charts.EMPTY)
        self._follow_study()

    def _show(self, scoring: Scoring, tables: Tables) -> None:
        self._chart.show(power_charts.profiles.plot(self.model, scoring, Progress("done", tables)))


class DistributionTables(StudyView):
    """P(l, s) of each test with its margins, beside the weights W(l, s)."""

    def __init__(self, model: PowerModel) -> None:
        super().__init__(model, classes="gw-column gw-grow")
        self._grids = text(classes="gw-grids")
        advice = (
            "In % of the trials, a test reported <i>l</i> regions, <i>s</i> of them true. "
            "W is what such a trial scores; the extended power is the sum of W × P."
        )
        self._lay_out(self._grids, hint(advice))
        self._follow_study()

    def _show(self, scoring: Scoring, tables: Tables) -> None:
        longest = max(tables.values(), key=lambda table: len(table.counts))
        rows = np.arange(len(longest.counts))
        if len(rows) > _MOST_ROWS:
            used = [np.flatnonzero(table.counts.any(axis=1)) for table in tables.values()]
            rows = np.unique(np.concatenate(used))
        most = max(table.probabilities.max() for table in tables.values()) or 1.0
        grids = [_shares(titled(test), table, rows, most) for test, table in tables.items()]
        self._grids.value = "".join([_weights(longest, scoring.penalties, rows), *grids])


def _grid(title: str, columns: list[Any], lines: list[tuple[Any, str]]) -> str:
    head = "".join(f"<th>{name}</th>" for name in columns)
    body = "".join(f"<tr><th>{name}</th>{cells}</tr>" for name, cells in lines)
    corner = "<th><i>l</i> \\ <i>s</i></th>"
    return f"<table><caption>{title}</caption><tr>{corner}{head}</tr>{body}</table>"


def _cell(written: str, shade: float, color: str) -> str:
    return f'<td style="background:{color}{round(170 * shade):02x}">{written}</td>'


def _percent(share: float) -> str:
    return "·" if not share else "&lt;0.1" if share < 5e-4 else f"{100 * share:.1f}"


def _shares(title: str, table: PowerTable, rows: IntArray, most: float) -> str:
    shares = np.zeros((max(len(table.counts), rows.max(initial=0) + 1), table.true_size + 1))
    shares[: len(table.counts)] = table.probabilities
    lines: list[tuple[Any, str]] = []
    for row in rows.tolist():
        cells = [
            _cell(_percent(share) * (s <= row + 1), np.sqrt(share / most), BLUE)
            for s, share in enumerate(shares[row].tolist())
        ]
        lines.append((row + 1, f"{''.join(cells)}<th>{_percent(shares[row].sum())}</th>"))
    margins = [*shares.sum(axis=0), shares.sum()]
    lines.append(("All", "".join(f"<th>{_percent(share)}</th>" for share in margins)))
    return _grid(f"{plain(title)}: P (%)", [*range(table.true_size + 1), "All"], lines)


def _weights(table: PowerTable, penalties: Penalties, rows: IntArray) -> str:
    weights = table.weights(*penalties)
    lines = []
    for row in rows.tolist():
        cells = [
            _cell((f"{weight:.2f}" if weight else "·") * (s <= row + 1), weight, GREEN)
            for s, weight in enumerate(weights[row])
        ]
        lines.append((row + 1, "".join(cells)))
    return _grid("Weight W", list(range(table.true_size + 1)), lines)


class ExtendedPower(StudyView):
    """One line with I(w⁻, w⁺) of each test."""

    def __init__(self, model: PowerModel) -> None:
        super().__init__(model)
        self._line = text("Extended power")
        self._lay_out(self._line)
        self._follow_study()

    def _show(self, scoring: Scoring, tables: Tables) -> None:
        penalties = scoring.penalties
        powers = (
            f"{plain(titled(test))} <b>{table.extended_power(*penalties):.3f}</b>"
            for test, table in tables.items()
        )
        self._line.value = f"I({', '.join(map(number, penalties))}): {' · '.join(powers)}"
