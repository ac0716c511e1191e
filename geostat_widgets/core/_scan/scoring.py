"""From the power tables of several tests to the figures that compare them."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from .power_table import Estimate, PowerTable

Tables = dict[str, PowerTable]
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
