"""The visitor's word on what the columns mean, in place of the guesses."""

from typing import Any

import geopandas as gpd

from ...geodata._roles import (
    Guess,
    Roles,
    guess_cases,
    guess_expected,
    guess_name,
    guess_population,
    guess_time,
    guess_value,
    numeric_columns,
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

    def applied_to(self, data: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        """Give the data with the choices in ``attrs["roles"]``, where every panel finds them."""
        choices = {"value": self.value, "cases": self.cases, "population": self.population}
        choices |= {"expected": self.expected, "name": self.name, "time": self.date}
        chosen = {
            role: None if column == NO_COLUMN else column
            for role, column in choices.items()
            if column is not None
        }
        if chosen:
            data = data.copy(deep=False)
            data.attrs = {**data.attrs, "roles": chosen}
        return data


def guesses(roles: Roles, own_columns: Any) -> dict[str, Guess]:
    """Give the column for each setting. A variable that a join brought beats the polygons' own."""
    cases, value = guess_cases(roles), guess_value(roles)
    fit = ("measurement", "count", "rate", "population")
    brought = [n for n in numeric_columns(roles) if n not in own_columns and roles[n].role in fit]
    if "value" not in roles.chosen and value.column in own_columns and brought:
        value = Guess(brought[0], f"{brought[0]} came with the table.")
    found = {"value": value, "cases": cases, "name": guess_name(roles), "date": guess_time(roles)}
    baselines = {"population": guess_population, "expected": guess_expected}
    for role, guess in baselines.items():
        matters = cases.column is not None or role in roles.chosen
        found[role] = guess(roles, cases.column) if matters else Guess(None, "")
    return found
