"""The periods that a column of dates divides the rows into."""

import numpy as np
import pandas as pd

from ...core._arrays import IntArray
from ...core._messages import DataError
from ...geodata._reading import parse_dates
from ...geodata._tables import drop_gaps
from .._live import Among, Part, derived
from .._naming import NameColumns
from .._settings import Column, Switch, Whole


class Calendar(Part):
    naming: NameColumns

    time = Column(help="The column of dates. Each date gets a map of its own.")
    day_first = Switch(None, help="Whether 01/02/2005 is the first of February.")
    period = Whole(0, help="The period on the map.")

    def set_defaults(self, given: Among) -> None:
        self.time = self.dataset.roles.chosen.get("time")

    def follow(self, changed: Among) -> None:
        if changed(Calendar.time):
            self.period = 0

    @derived
    def dated(self) -> tuple[IntArray, pd.DatetimeIndex]:
        """The period of each row, or -1, and the periods' dates."""
        if self.time is None:
            raise DataError("This needs a time column. Choose one.")
        codes, dates = pd.factorize(parse_dates(self.data[self.time], self.day_first), sort=True)
        drop_gaps(
            np.ones(len(codes), bool), codes >= 0, self.naming.names, f"a missing {self.time}"
        )
        if not len(dates):
            raise DataError(f"{self.time} holds no dates. Choose another column.")
        return codes, pd.DatetimeIndex(dates)

    @derived
    def periods(self) -> pd.DatetimeIndex:
        """The dates in the time column, in order. ``period`` is a position among them."""
        return pd.DatetimeIndex([]) if self.time is None else self.dated[1]
