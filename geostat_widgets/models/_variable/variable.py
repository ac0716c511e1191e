"""From the rows of the data to one value for each area that is shown."""

from typing import Any, NamedTuple

import numpy as np

from ...core._arrays import BoolArray, FloatArray, IntArray
from ...core._messages import DataError, notify, number
from ...core._rates import empirical_bayes, name_rows, ratio
from ...core._transforms import TRANSFORMS, transformed
from ...geodata._roles import guess_kind, guess_ratio, no_variable, numeric_columns
from .._guessing import guessed
from .._live import Among, Part, derived
from .._settings import Choice, Column, Number, Switch
from .areas import Areas


class Known(NamedTuple):
    """The rows that have a value and a place, with where `core` measures them."""

    rows: IntArray
    positions: FloatArray
    z: FloatArray


class Variable(Part):
    areas: Areas

    value = Column(help="The variable to map.")
    denominator = Column(help="Divide by this column, such as the population, to get a rate.")
    per = Number(1.0, positive=True, help="Give the rate per this many, such as per 1,000.")
    smoothing = Switch(
        False, help="Pull the rates of small populations, which swing by chance, to the overall."
    )
    transform = Choice(
        TRANSFORMS, "none", help="Take the log or square root of a variable with a long tail."
    )

    def set_defaults(self, given: Among) -> None:
        if self.value is None:
            guess, self.denominator = guess_ratio(self.dataset.roles)
            if guess.column is None:
                raise no_variable(self.dataset.roles, "map")
            self.value = guessed(self, guess, Variable.value)

    def follow(self, changed: Among) -> None:
        if changed(Variable.denominator):
            dropped = self.denominator is None
        else:
            # Men and women share a denominator, but a share or an average must not inherit one.
            dropped = changed(Variable.value) and not self._holds_counts()
        if dropped:
            self.denominator, self.smoothing, self.per = None, False, 1.0

    def _holds_counts(self) -> bool:
        roles = self.dataset.roles
        if self.value in (None, self.denominator) or self.value not in numeric_columns(roles):
            return False
        return roles[self.value].role != "size" and guess_kind(roles, self.value).answer == "count"

    @derived
    def title(self) -> str:
        """The variable's name, for a legend or an axis."""
        plain = self.transform == "none"
        if self.denominator is None:
            name = self.dataset.titled(self.value) if plain else str(self.value)
        else:
            name = self.plain_title + ", smoothed" * self.smoothing
            name = name if plain else f"({name})"
        return TRANSFORMS[self.transform].template.format(name)

    @property
    def plain_title(self) -> str:
        """The name of the ratio, before smoothing or a transform."""
        scale = "/" if self.per == 1 else f"per {number(self.per)}"
        return f"{self.value} {scale} {self.denominator}"

    @derived
    def _untransformed(self) -> FloatArray:
        """Each row's value or rate, or NaN. It does not depend on which groups are shown."""
        if self.value is None:
            raise DataError("No variable is chosen. Set value to the name of a column.")
        values = self._with_gaps(self.value)
        if self.denominator is None:
            if self.smoothing or self.per != 1:
                notify("Smoothing and per apply to rates. Choose a denominator to use them.")
            return values
        divide = empirical_bayes if self.smoothing else ratio
        people = self._with_gaps(self.denominator)
        return self.per * divide(values, people, labels=self.areas.naming.names)

    def _with_gaps(self, column: Any) -> FloatArray:
        values = self.areas.numbers(column)
        gaps = np.flatnonzero(~np.isfinite(values) & self.areas.exclusion.kept())
        if len(gaps):
            notify(
                f"{column} is missing, suppressed or infinite in "
                f"{name_rows(gaps, self.areas.naming.names)}. The map has no value there."
            )
        values[gaps] = np.nan
        return values

    def values_in(self, wanted: BoolArray) -> FloatArray:
        """Give the transformed values of the wanted rows that have a place; NaN for all others."""
        values = np.where(wanted & self.areas.placed, self._untransformed, np.nan)
        if np.isnan(values).all():
            raise DataError(
                f"{self.title} has no value in any row that is shown. "
                "Choose another variable or more groups"
                + (", or restore excluded rows." if self.areas.exclusion.excluded else ".")
            )
        return transformed(values, self.transform, self.value, self.areas.naming.names)

    @derived
    def values(self) -> FloatArray:
        self.areas.check_one_period(self.areas.shown)
        return self.values_in(self.areas.shown)

    @derived
    def known(self) -> Known:
        return self.known_among(self.values)

    def known_among(self, values: FloatArray) -> Known:
        rows = np.flatnonzero(~np.isnan(values))
        return Known(rows, self.frame.positions(self.areas.xy[rows]), values[rows])

    @derived
    def rated_rows(self) -> IntArray:
        """The rows that have a value, whether they are shown or not."""
        return np.flatnonzero(~np.isnan(self._untransformed))

    def by_row(self, values: np.ndarray, fill: float = np.nan) -> np.ndarray:
        """Spread figures of the known rows over all rows."""
        spread = np.full(len(self.data), fill)
        spread[self.known.rows] = values
        return spread
