"""What a panel opens on when no column is a sensible variable."""

from collections.abc import Callable
from typing import Any, TypeVar

from ..geodata._roles import Guess, Roles, guess_value, numeric_columns
from ..models._guessing import guessed
from ..models._model import Model

M = TypeVar("M", bound=Model)


def on_any_variable(make: Callable[[Any], M], roles: Roles, value: Any) -> M:
    """Make a model on ``value``. Where a script would be refused, take any numbers and warn."""
    columns = numeric_columns(roles)
    if value is not None or not columns or guess_value(roles).column is not None:
        return make(value)
    model = make(columns[0])
    reason = f"No column looks like a measurement, so a map of {columns[0]} may mean nothing."
    setting: Any = type(model).class_traits()["value"]
    guessed(model, Guess(columns[0], reason, True, tuple(columns[1:])), setting)
    return model
