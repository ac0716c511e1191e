"""Which columns name, number, group and date the rows."""

from collections.abc import Hashable

from .guess import Guess, first_of, none_of, own_choice
from .judging import Column, Role, holds_dates
from .table import Roles

_MOST_GROUPS = 50


def _labels(roles: Roles, *wanted: Role) -> list[Column]:
    return [column for column in roles.having(*wanted) if column.name not in roles.repeated]


def guess_name(roles: Roles) -> Guess:
    """Choose the text that tells the rows apart, or at least says where they are."""
    if chosen := own_choice(roles, "name"):
        return chosen

    def merit(column: Column) -> tuple[bool, int, bool]:
        sample = column.sample
        return column.named and sample.distinct > sample.size / 10, sample.distinct, column.named

    if names := sorted(_labels(roles, "name"), key=merit, reverse=True):
        return first_of(names, "names the rows.")
    return none_of(_labels(roles, "identifier", "text"), "No column names the rows.")


def guess_code(roles: Roles) -> Guess:
    """Choose the identifier with the fewest repeats; of equals, one that other tables may have."""

    def merit(column: Column) -> tuple[int, bool, bool, bool]:
        sample = column.sample
        return sample.distinct, column.says("code"), not sample.counts_rows, column.named

    if codes := sorted(_labels(roles, "identifier"), key=merit, reverse=True):
        return first_of(codes, "identifies the rows.")
    return Guess(None, "No column identifies the rows.")


def guess_label(roles: Roles) -> Guess:
    """Choose what to call a row where there is room for one column: its name, or else its code."""
    name = guess_name(roles)
    return name if name.column is not None or "name" in roles.chosen else guess_code(roles)


def group_columns(roles: Roles) -> list[Hashable]:
    """List the columns worth offering as groups: labels, and numbers with few values."""
    return [
        column.name
        for column in _labels(roles)
        if 1 < column.sample.distinct <= _MOST_GROUPS
        or column.role in ("identifier", "name", "class", "text")
        or (column.role == "date" and not column.says("aside"))
    ]


def guess_group(roles: Roles) -> Guess:
    """Choose a label that rows share, words before codes."""
    words = [c for c in _labels(roles, "name", "class", "text") if not c.sample.numeric]
    labels = _labels(roles, "identifier", "class", "date")
    codes = [c for c in labels if (c.named or not c.sample.numeric) and not c.says("aside")]
    if groups := [c for c in words + codes if 1 < c.sample.distinct <= c.sample.size / 2]:
        return first_of(groups, "sorts the rows into groups.")
    return Guess(None, "No column sorts the rows into groups.")


def date_columns(roles: Roles) -> list[Hashable]:
    """List the columns that can be read as dates. A month or an hour alone cannot."""
    alike = [c for c in _labels(roles, "constant") if c.says("date", "year") or c.sample.dated]
    chosen = roles.chosen.get("time")
    dates = _labels(roles, "date") + alike
    return [column.name for column in dates if column.name == chosen or holds_dates(column.sample)]


def guess_time(roles: Roles) -> Guess:
    """Choose the finest date of the observation. A year of building or of birth is none."""
    if chosen := own_choice(roles, "time"):
        return chosen
    dates = [roles[name] for name in date_columns(roles)]
    times = [
        column
        for column in dates
        if column.role == "date" and not column.says("aside")
        if column.named or not column.sample.numeric
    ]
    if times:
        return first_of(sorted(times, key=lambda c: c.says("year")) + dates, "dates the rows.")
    return none_of(dates, "No column dates the rows.")
