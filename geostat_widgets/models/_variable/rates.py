"""A count with a denominator: its rate swings by chance, the more so the fewer the people."""

from typing import Any

import numpy as np

from ...core._arrays import FloatArray, IntArray
from ...core._autocorrelation import as_variable, is_constant
from ...core._counts import Counts
from ...core._messages import DataError, Remedy, first_few, notify, warn
from ...core._rates import name_rows
from ...geodata._roles import guess_kind
from .._live import Among, Part, derived
from .._settings import Switch
from .areas import Areas
from .variable import Known, Variable

_ADJUST = Remedy("Allow for population", settings={"rate_adjusted": True})


class Rates(Part):
    areas: Areas
    variable: Variable

    rate_adjusted = Switch(
        False,
        help="In tests and hot spots, allow for the rates of small populations swinging by chance.",
    )
    automatic = Switch(False, help="Adjust whenever a count gets a denominator.")
    automatic.tag(private=True)

    def follow(self, changed: Among) -> None:
        if changed(Variable.value, Variable.denominator, Rates.automatic):
            if self.automatic:
                self.rate_adjusted = self.is_rate(self.variable.value, self.variable.denominator)
        elif changed(Rates.rate_adjusted) and not self.rate_adjusted:
            self.automatic = False

    def divide_by(self, column: Any) -> None:
        """Choose a denominator on the screen, where the better method is the default."""
        with self.at_once():
            self.variable.denominator, self.automatic = column, True

    def is_rate(self, cases: Any, people: Any) -> bool:
        """Tell whether two columns are a count and what it is counted among."""
        roles = self.dataset.roles
        if cases is None or people in (None, cases):
            return False
        try:
            if any((self.areas.numbers(name) < 0).any() for name in (cases, people)):
                return False
        except DataError:
            return False
        is_amount = roles[cases].role not in ("size", "expected")
        return is_amount and guess_kind(roles, cases).answer == "count"

    @derived
    def counted(self) -> bool:
        """Whether the variable is a count with a denominator, by its looks or the user's word."""
        value, denominator = self.variable.value, self.variable.denominator
        return denominator is not None and (self.rate_adjusted or self.is_rate(value, denominator))

    @derived
    def adjusted(self) -> bool:
        variable = self.variable
        if self.rate_adjusted and variable.denominator is None:
            notify("Only a count with a denominator can be adjusted. Choose a denominator.")
            return False
        if self.rate_adjusted and (variable.smoothing or variable.transform != "none"):
            notify(
                "Smoothing and transforms change only the map of the values, as allowing for "
                "population starts from the counts themselves."
            )
        return self.rate_adjusted

    def counts_at(self, rows: IntArray, columns: tuple[Any, Any] | None = None) -> Counts:
        """Give the counts of rows that have a rate; by default, those of the variable."""
        columns = columns or (self.variable.value, self.variable.denominator)
        cases, people = (self.areas.numbers(name)[rows] for name in columns)
        if len(negative := rows[(cases < 0) | (people < 0)]):
            where = name_rows(negative, self.areas.naming.names)
            raise DataError(
                f"{columns[0]} or {columns[1]} is negative in {where}, so they are no counts. "
                "If that is a code for a suppressed value, mark it as missing."
            )
        return Counts(cases, people)

    @derived
    def counts(self) -> Counts:
        return self.counts_at(self.variable.known.rows)

    @derived
    def title(self) -> str:
        """The name of `values`."""
        return self.variable.plain_title if self.adjusted else self.variable.title

    @derived
    def values(self) -> FloatArray:
        """What the analyses start from: if adjusted, rates with no smoothing or transform."""
        variable = self.variable
        if self.adjusted:
            return variable.by_row(variable.per * self.counts.rate)
        return variable.values

    @derived
    def known(self) -> Known:
        """What is tested: if adjusted, standardised rates."""
        known = self.variable.known
        return known._replace(z=self.variable.per * self.counts.evened) if self.adjusted else known

    @derived
    def z(self) -> FloatArray:
        """The values of `known`, checked to vary."""
        self.refuse_if_smoothed_away(self.known.z)
        return as_variable(self.known.z)

    def refuse_if_smoothed_away(self, z: FloatArray) -> None:
        variable = self.variable
        if variable.smoothing and variable.denominator is not None and is_constant(z):
            remedy = "" if self.adjusted else " To test the counts, allow for population."
            raise DataError(
                "The rates differ no more than chance would make them, so smoothing leaves no "
                f"pattern and no area stands out.{remedy}"
            )

    @derived
    def unheeded(self) -> Counts | None:
        """The counts behind rates that are taken at face value."""
        if self.adjusted or not self.counted or not self.variable.known.z.any():
            return None
        return self.counts

    def warn_of_noise(self, consequence: str) -> None:
        rows, people = self.variable.known.rows, self.counts.people
        smallest = self.areas.naming.names[rows[np.argsort(people, kind="stable")[:3]]]
        warn(
            f"Where {self.variable.denominator} is small ({first_few(smallest)}), rates swing by "
            f"chance, {consequence}. Allow for population (rate_adjusted).",
            _ADJUST,
        )
