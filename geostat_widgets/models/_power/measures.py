"""What follows from the tables at once, with no new simulation."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from ...core._messages import DataError
from ...core._outbreak import DAYS, OutbreakTable
from ...core._scan import RATIOS, Estimate, Penalties, PowerTable, Scoring, crossings_of
from ...geodata._power_presets import PRESETS
from .._live import Among, Part, derived
from .._regions import Regions
from .._settings import Number
from .outbreak import Outbreak
from .planting import Planting, Positives
from .presets import Presets
from .study import Study, of_outbreaks

Table = TypeVar("Table", bound=PowerTable)


class Timing(NamedTuple):
    """What turns the table of an outbreak into figures."""

    scoring: Scoring
    unit: str

    def of(self, table: OutbreakTable) -> dict[str, Estimate]:
        where = self.scoring.of(table)["extended_power"]
        return table.figures(DAYS["year"] / DAYS[self.unit]) | {"extended_power": where}


def _by_test(
    tables: Mapping[str, Table], figures: Callable[[Table], Mapping[str, Estimate]]
) -> pd.DataFrame:
    rows = {
        test: {"trials": table.trials}
        | {
            name + suffix: figure
            for name, estimate in figures(table).items()
            for suffix, figure in zip(("", "_error"), estimate, strict=True)
        }
        for test, table in tables.items()
    }
    return pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="test"))


class Measures(Part):
    regions: Regions
    planting: Planting
    outbreak: Outbreak
    presets: Presets
    study: Study

    w_minus = Number(
        None, least=0, most=1, help="The penalty for each true region that a test misses."
    )
    w_plus = Number(
        None, least=0, most=1, help="The penalty for each region that is reported falsely."
    )
    l0 = Number(None, least=1, help="How many false regions make a finding worthless: 1 / w⁺.")
    prior = Positives(
        (1.0, 1.0), length=2, help="The a and b of a beta prior on w⁺ / w⁻. 1 and 1 is uniform."
    )
    cost_ratio = Number(1.0, least=0, help="What a false region costs, as a share of a missed one.")
    miss_cost = Number(1.0, positive=True, help="What a missed region costs.")

    @classmethod
    def check_order(cls, settings: Mapping[str, Any]) -> None:
        """Refuse penalties that are given together, and contradict each other."""
        kinds = cls.w_minus, cls.w_plus, cls.l0
        w_minus, w_plus, l0 = (kind.checked(None, settings.get(kind.key)) for kind in kinds)
        w_plus = 1 / l0 if w_plus is None and l0 else w_plus
        if w_minus is not None and w_plus is not None and w_plus > w_minus:
            raise DataError(
                f"The penalties must keep w_plus <= w_minus, but they are {w_plus:g} and "
                f"{w_minus:g}. Lower w_plus."
            )

    def follow(self, changed: Among) -> None:
        w_plus = self.w_plus
        if changed(Measures.l0) and not changed(Measures.w_plus):
            w_plus = self.l0 and 1 / self.l0
        if w_plus is not None and self.w_minus is not None and w_plus > self.w_minus:
            if changed(Measures.w_minus):
                w_plus = self.w_minus
            else:
                self.w_minus = w_plus
        if changed(Measures.w_minus, Measures.w_plus, Measures.l0):
            self.w_plus, self.l0 = w_plus, 1 / w_plus if w_plus else None

    def reset(self) -> None:
        with self.at_once():
            self.w_minus = self.w_plus = self.l0 = None

    def _true_size(self) -> int:
        if self.presets.published is not None:
            return len(PRESETS[self.presets.published].codes)
        return max(1, len(np.unique(self.regions.places[self.planting.numbers() > 0])))

    @derived
    def penalties(self) -> Penalties:
        """The w⁻ and w⁺ in force. Unless set, w⁻ is 1 / s*, and w⁺ half of it."""
        w_minus = self.w_minus
        if w_minus is None:
            w_minus = max(1 / self._true_size(), self.w_plus or 0.0)
        return Penalties(w_minus, w_minus / 2 if self.w_plus is None else self.w_plus)

    @derived
    def scoring(self) -> Scoring:
        return Scoring(self.penalties, self.prior, self.cost_ratio, self.miss_cost)

    @derived
    def summary(self) -> pd.DataFrame:
        """A row for each test: every kind of power and the cost, each with its ``_error``."""
        return _by_test(self.study.tables, self.scoring.of)

    @derived
    def timing(self) -> Timing:
        return Timing(self.scoring, self.outbreak.time_unit)

    @derived
    def timeliness(self) -> pd.DataFrame | None:
        """Of an outbreak: each test's ``detection``, ``delay`` and ``false_alarms_a_year``."""
        if not self.outbreak.is_planted:
            return None
        return _by_test(of_outbreaks(self.study.tables), self.timing.of)

    @derived
    def delays(self) -> pd.DataFrame | None:
        """Each test's chance to have found an outbreak, by the periods since its start."""
        if not self.outbreak.is_planted:
            return None
        columns = {test: table.found_by for test, table in of_outbreaks(self.study.tables).items()}
        return pd.DataFrame(columns, pd.RangeIndex(1, self.outbreak.follow_up + 1, name="delay"))

    @derived
    def false_alarms(self) -> pd.DataFrame:
        """Each test's ``rate`` of alarms on such maps with no cluster, and its ``error``."""
        alarms = self.study.alarms
        return pd.DataFrame(
            list(alarms.values()), pd.Index(list(alarms), name="test"), ["rate", "error"]
        )

    @derived
    def distribution(self) -> pd.DataFrame:
        """A row for each test, l and s, with the ``count``, P(l, s) and W(l, s)."""
        parts = []
        for test, table in self.study.tables.items():
            rows, s = cells = np.nonzero(np.tril(np.ones_like(table.counts), 1))
            columns = {
                "count": table.counts[cells],
                "probability": table.probabilities[cells],
                "weight": table.weights(*self.penalties)[cells],
            }
            parts.append(pd.DataFrame({"test": test, "l": rows + 1, "s": s, **columns}))
        return pd.concat(parts, ignore_index=True)

    @derived
    def profiles(self) -> pd.DataFrame:
        """Q(r) of each test, by r = w⁺ / w⁻ from 0 to 1."""
        columns = {test: table.profile(RATIOS) for test, table in self.study.tables.items()}
        return pd.DataFrame(columns, pd.Index(RATIOS.round(2), name="r"))

    @derived
    def crossings(self) -> pd.DataFrame:
        """Where the profile of the test that is ahead ``before`` falls below that of ``after``."""
        return pd.DataFrame(
            crossings_of(self.study.tables), columns=["before", "after", "r", "power"]
        )
