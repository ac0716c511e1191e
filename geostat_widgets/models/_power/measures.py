"""What follows from the tables at once, with no new simulation."""

from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...core._messages import DataError
from ...core._scan import Estimate, PowerTable
from ...geodata._power_presets import PRESETS
from .._live.derived import derived
from .._settings import Number, Numbers
from .study import StudyState, Tables

RATIOS = np.linspace(0, 1, 101)


class Penalties(NamedTuple):
    """What a missed region and a false one take from a trial's score."""

    w_minus: float
    w_plus: float


class Scoring(NamedTuple):
    """All that turns a table into figures."""

    penalties: Penalties
    prior: tuple[float, ...]
    cost_ratio: float
    miss_cost: float

    def of(self, table: PowerTable) -> dict[str, Estimate]:
        extended = table.extended_power(*self.penalties)
        return {
            "usual_power": table.usual_power,
            "joint_power": table.joint_power,
            "marginal_power": table.marginal_power,
            "conditional_power": table.conditional_power,
            "extended_power": Estimate(extended, table.extended_power_error(*self.penalties)),
            "expected_power": table.expected_power(*self.prior),
            "expected_cost": table.expected_cost(self.cost_ratio, self.miss_cost),
        }


def crossings_of(tables: Tables) -> list[tuple[str, str, float, float]]:
    """List (ahead before, ahead after, r, Q) wherever two profiles change places."""
    found = []
    for first, second in combinations(tables, 2):
        for r in tables[first].crossings(tables[second]):
            before = max(r - 1e-4, 0.0)
            leads = tables[first].profile(before) > tables[second].profile(before)
            order = (first, second) if leads else (second, first)
            found.append((*order, r, tables[first].profile(r)))
    return found


class Prior(Numbers):
    def validate(self, model: Any, value: Any) -> tuple[float, ...]:
        shape = super().validate(model, value)
        if min(shape) <= 0:
            raise self.refuse(value, "two numbers above 0")
        return shape


class MeasureState(StudyState):
    w_minus = Number(least=0, most=1, help="The penalty for each true region that a test misses.")
    w_plus = Number(least=0, most=1, help="The penalty for each region that is reported falsely.")
    l0 = Number(least=1, help="How many false regions make a finding worthless: 1 / w⁺.")
    prior = Prior(
        (1.0, 1.0), length=2, help="The a and b of a beta prior on w⁺ / w⁻. 1 and 1 is uniform."
    )
    cost_ratio = Number(1.0, least=0, help="What a false region costs, as a share of a missed one.")
    miss_cost = Number(1.0, positive=True, help="What a missed region costs.")

    def update(self, **settings: Any) -> None:
        """Change several settings at once. If one is refused, none changes."""
        given = {
            name: self.traits()[name]._validate(self, settings.get(name))
            for name in ("w_minus", "w_plus", "l0")
        }
        w_plus = 1 / given["l0"] if given["w_plus"] is None and given["l0"] else given["w_plus"]
        if given["w_minus"] is not None and w_plus is not None and w_plus > given["w_minus"]:
            raise DataError(
                f"The penalties must keep w_plus <= w_minus, but they are {w_plus:g} and "
                f"{given['w_minus']:g}. Lower w_plus."
            )
        super().update(**settings)

    def _follow(self, changed: set[str]) -> dict[str, Any]:
        follow, w_plus = super()._follow(changed), self.w_plus
        if "l0" in changed and "w_plus" not in changed:
            w_plus = self.l0 and 1 / self.l0
        if w_plus is not None and self.w_minus is not None and w_plus > self.w_minus:
            if "w_minus" in changed:
                w_plus = self.w_minus
            else:
                follow["w_minus"] = w_plus
        if changed & {"w_minus", "w_plus", "l0"}:
            follow |= {"w_plus": w_plus, "l0": 1 / w_plus if w_plus else None}
        return follow

    @derived("hotspots", "published")
    def _true_size(self) -> int:
        if self.published is not None:
            return len(PRESETS[self.published].codes)
        return max(1, sum(map(len, self.hotspots)))

    @derived("w_minus", "w_plus", "_true_size")
    def penalties(self) -> Penalties:
        """The w⁻ and w⁺ in force. Unless set, w⁻ is 1 / s*, and w⁺ half of it."""
        w_minus = self.w_minus
        if w_minus is None:
            w_minus = max(1 / self._true_size, self.w_plus or 0.0)
        return Penalties(w_minus, w_minus / 2 if self.w_plus is None else self.w_plus)

    @derived("penalties", "prior", "cost_ratio", "miss_cost")
    def _scoring(self) -> Scoring:
        return Scoring(self.penalties, self.prior, self.cost_ratio, self.miss_cost)

    @derived("tables", "_scoring")
    def summary(self) -> pd.DataFrame:
        """A row for each test: every kind of power and the cost, each with its ``_error``."""
        rows = {
            test: {"trials": table.trials}
            | {
                name + suffix: figure
                for name, estimate in self._scoring.of(table).items()
                for suffix, figure in zip(("", "_error"), estimate, strict=True)
            }
            for test, table in self.tables.items()
        }
        return pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="test"))

    @derived("tables", "penalties")
    def distribution(self) -> pd.DataFrame:
        """A row for each test, l and s, with the ``count``, P(l, s) and W(l, s)."""
        parts = []
        for test, table in self.tables.items():
            rows, s = cells = np.nonzero(np.tril(np.ones_like(table.counts), 1))
            columns = {
                "count": table.counts[cells],
                "probability": table.probabilities[cells],
                "weight": table.weights(*self.penalties)[cells],
            }
            parts.append(pd.DataFrame({"test": test, "l": rows + 1, "s": s, **columns}))
        return pd.concat(parts, ignore_index=True)

    @derived("tables")
    def profiles(self) -> pd.DataFrame:
        """Q(r) of each test, by r = w⁺ / w⁻ from 0 to 1."""
        columns = {test: table.profile(RATIOS) for test, table in self.tables.items()}
        return pd.DataFrame(columns, pd.Index(RATIOS.round(2), name="r"))

    @derived("tables")
    def crossings(self) -> pd.DataFrame:
        """Where the profile of the test that is ahead ``before`` falls below that of ``after``."""
        return pd.DataFrame(crossings_of(self.tables), columns=["before", "after", "r", "power"])
