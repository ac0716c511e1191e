"""The lists that show what the columns are taken for, and let that be changed."""

from collections.abc import Callable, Hashable, Iterable
from typing import Any

import pandas as pd

from ...geodata._roles import Roles, amount_columns, date_columns, numeric_columns
from ...models._live import ref
from ...models._opening import NO_COLUMN, Draft, Opening
from .._controls import Dropdown, Pick
from .._kit import Block, set_class


def numbered(table: pd.DataFrame, names: Iterable[Any] | None = None) -> dict[str, Any]:
    """Label columns by number and name, so that typing a number in the list jumps to it."""
    wanted = None if names is None else set(names)
    return {
        f"{k} · {name}": name
        for k, (name, kind) in enumerate(table.dtypes.items(), start=1)
        if kind.name != "geometry" and (wanted is None or name in wanted)
    }


def _labels(roles: Roles) -> list[Hashable]:
    return [column.name for column in roles.having("name", "identifier", "text", "class")]


class ColumnRoles(Block):
    def __init__(self, opening: Opening) -> None:
        lists: list[tuple[Pick, str, Callable[[Roles], list[Hashable]]]] = [
            (lambda: opening.value, "Variable", numeric_columns),
            (lambda: opening.cases, "Cases", amount_columns),
            (lambda: opening.population, "Population", amount_columns),
            (lambda: opening.expected, "Expected", amount_columns),
            (lambda: opening.name, "Name", _labels),
            (lambda: opening.date, "Date", date_columns),
        ]
        self._opening = opening
        self._lists = {
            str(ref(setting).key): (Dropdown(setting, label, (), shows=None), candidates)
            for setting, label, candidates in lists
        }
        super().__init__([own for own, _ in self._lists.values()], classes="gw-row gw-roles")

    def show(self, draft: Draft) -> None:
        set_class(self, "gw-hidden", draft.roles is None)
        if draft.roles is None:
            return
        for role, (control, candidates) in self._lists.items():
            guess = draft.guesses[role]
            columns = numbered(draft.data, [*candidates(draft.roles), guess.column])
            is_usual = role == Opening.value.key and isinstance(self._opening.source, str)
            label, blank = ("its usual one", None) if is_usual else ("none", NO_COLUMN)
            control.offer({label: blank, **columns})
            control.show(blank if guess.column is None else guess.column)
            set_class(control, "gw-asked", guess.doubtful)
            self._reveal(control, bool(columns))
