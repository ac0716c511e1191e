"""The visitor's word on what the columns mean, in place of the guesses."""

from typing import Any

from ...geodata._roles import (
    Guess,
    Roles,
    guess_cases,
    guess_expected,
    guess_name,
    guess_population,
    guess_rate,
    guess_time,
    guess_value,
)
from .._live import Part, Setting

NO_COLUMN = ()
"""The choice that no column has a role. None leaves the role to be guessed."""


class Meaning(Part):
    value = Setting[Any](help="The variable to look at first. With none, points are events.")
    cases = Setting[Any](help="The column that counts cases or events.")
    population = Setting[Any](help="The column of the people at risk.")
    expected = Setting[Any](help="The column of expected cases, if you know them already.")
    name = Setting[Any](help="The column that names the rows.")
    date = Setting[Any](help="The column that dates the rows.")

    def forget(self) -> None:
        self.value = self.cases = self.population = self.expected = self.name = self.date = None

    @property
    def chosen(self) -> dict[str, Any]:
        """The choices as ``attrs["roles"]`` holds them, where every panel finds them."""
        choices = {"value": self.value, "cases": self.cases, "population": self.population}
        choices |= {"expected": self.expected, "name": self.name, "time": self.date}
        return {
            role: None if column == NO_COLUMN else column
            for role, column in choices.items()
            if column is not None
        }


def guesses(roles: Roles) -> dict[str, Guess]:
    """Give the column for each setting."""
    cases, value = guess_cases(roles), guess_value(roles)
    found = {"value": value, "cases": cases, "name": guess_name(roles), "date": guess_time(roles)}
    baselines = {"population": guess_population, "expected": guess_expected}
    for role, guess in baselines.items():
        matters = cases.column is not None or role in roles.chosen
        found[role] = guess(roles, cases.column) if matters else Guess(None, "")
    # The dashboard opens on the cases over their baseline, never on the baseline itself.
    if "value" not in roles.chosen and (rate := guess_rate(roles)) and value.column == rate[1]:
        found["value"] = cases
    return found
