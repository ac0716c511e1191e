"""A second variable, by which bivariate Moran judges the neighbours."""

import numpy as np

from ...core._arrays import BoolArray, FloatArray
from ...core._messages import DataError, notify
from ...core._rates import name_rows, ratio
from .._live import Among, derived
from .._settings import Column
from .._variable import Variable


class PairedVariable(Variable):
    """Has a value only where the second variable, if there is one, has one too."""

    second = Column(help="Compare each area with its neighbours' values of this other variable.")
    second_denominator = Column(help="Divide the second variable by this column.")

    def follow(self, changed: Among) -> None:
        super().follow(changed)
        if changed(PairedVariable.second):
            self.second_denominator = None

    @derived
    def second_title(self) -> str:
        if self.second is None or self.second_denominator is None:
            return "" if self.second is None else str(self.second)
        return f"{self.second} / {self.second_denominator}"

    @derived
    def second_values(self) -> FloatArray | None:
        if self.second is None:
            return None
        values = self.areas.numbers(self.second)
        if self.second_denominator is not None:
            people = self.areas.numbers(self.second_denominator)
            values = ratio(values, people, labels=self.areas.naming.names)
        return np.where(np.isfinite(values), values, np.nan)

    def values_in(self, wanted: BoolArray) -> FloatArray:
        values = super().values_in(wanted)
        if (second := self.second_values) is None:
            return values
        if len(gaps := np.flatnonzero(np.isnan(second) & ~np.isnan(values))):
            values = np.where(np.isnan(second), np.nan, values)
            if np.isnan(values).all():
                raise DataError(f"No row has both {self.title} and {self.second_title}.")
            where = name_rows(gaps, self.areas.naming.names)
            notify(f"Left out, with no {self.second_title}: {where}.")
        return values
