"""What all tests stand on: the variable, the weights, the shuffles and the level."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from ...core._rates import name_rows
from .._common import Chance
from .._live import Among, Part
from .._settings import Number, Whole
from .._variable import Variable
from .neighbors import Weighting

T = TypeVar("T")


class Testing(Part):
    variable: Variable
    weighting: Weighting
    chance: Chance

    permutations = Whole(
        999, least=19, most=99_999, help="How many shuffled maps stand for chance."
    )
    alpha = Number(
        0.05, positive=True, most=0.5, help="A p-value up to this counts as significant."
    )

    def set_defaults(self, given: Among) -> None:
        # Control for many tests needs small p-values, which few rows can afford.
        self.permutations = 9999 if len(self.data) <= 600 else 999

    @property
    def draws(self) -> dict[str, Any]:
        return {"permutations": self.permutations, "seed": self.chance.seed}

    def run(self, test: Callable[..., T], **options: Any) -> T:
        return test(self.variable.z, self.weighting.matrix, **self.draws | options)

    @property
    def negative(self) -> str:
        """Name the rows whose value is negative, if there are any."""
        rows = np.flatnonzero(self.variable.values < 0)
        where = name_rows(rows, self.data.index)
        return f"{self.variable.title} is negative in {where}" if len(rows) else ""
