"""Taking a guessed column, with a warning that lasts until the user chooses."""

from collections.abc import Hashable
from typing import Any

from ..core._messages import Caution, Remedy
from ..geodata._roles import Guess
from ._live import Engine, Setting


def guessed(holder: object, guess: Guess, setting: Setting[Any], *rivals: Setting[Any]) -> Hashable:
    """Give the column for a setting of a part or a model. To set a rival is to choose, too."""
    if guess.doubtful:
        if guess.others:
            advice = f"If that is wrong, choose another column, such as {guess.others[0]}."
            remedy = Remedy(f"Use {guess.others[0]}", {setting.key: guess.others[0]})
        else:
            advice = "Check that this is what you want."
            remedy = Remedy("Keep it", {setting.key: guess.column})
        warning = Caution(f"{guess.reason} {advice}", remedy)
        Engine.of(holder).doubt(warning, *(each.key for each in (setting, *rivals)))
    return guess.column
