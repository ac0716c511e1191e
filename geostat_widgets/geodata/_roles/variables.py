"""Which variable to show first, what kind of number it is, and which analysis suits the table."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from ...core._arrays import FloatArray
from ...core._messages import DataError, first_few
from .counts import guess_cases, guess_population, guess_rate, guess_weights
from .guess import Guess, Verdict, first_of, none_of, own_choice
from .judging import Column
from .markers import guess_marker
from .table import Roles

_NEVER_FIRST = ("class", "size", "constant", "date", "identifier")
_LAST_RESORT = 3


def _ranked(roles: Roles) -> list[tuple[int, Column]]:
    columns = [c for c in roles.having() if c.sample.numeric and c.sample.size]
    has_other = any(c.says("measured") and not c.says("plain", "setting") for c in columns)

    def rank(column: Column) -> int:
        if column.name == roles.chosen.get("value"):
            return -1
        if column.role == "class" and not column.named:
            return _LAST_RESORT
        role = "constant" if column.sample.distinct == 1 < column.sample.size else column.role
        if role in _NEVER_FIRST:
            return _LAST_RESORT + 1 + _NEVER_FIRST.index(role)
        # An altitude or a depth mostly says where something else was measured.
        aside = column.says("setting") or (has_other and column.says("z"))
        # Nor do people at places form a surface.
        if aside or role in ("expected", "bearing") or (role == "population" and roles.points):
            return 2
        return 0 if column.says("value") else 1

    ranks = [(rank(column), column) for column in columns]
    kept = [pair for pair in ranks if pair[0] < 0 or pair[1].role != "coordinate"]
    return sorted(kept, key=lambda pair: pair[0])


def numeric_columns(roles: Roles) -> list[Hashable]:
    """List the numbers that are not coordinates: the best variable first, identifiers last."""
    return [column.name for _, column in _ranked(roles)]


def guess_value(roles: Roles) -> Guess:
    """Choose the variable. It is never an identifier, a code, a date, a size or a constant."""
    if chosen := own_choice(roles, "value"):
        return chosen
    ranked = _ranked(roles)
    fit = [column for rank, column in ranked if rank <= _LAST_RESORT]
    if not fit:
        rest = [column for _, column in ranked]
        has_code = any(column.named for column in roles.having("identifier"))
        for column in [] if has_code else rest:
            sample = column.sample
            guessed = not column.named and sample.high - sample.low + 1 != sample.size
            if guessed and column.role in ("identifier", "date"):
                what = "dates" if column.role == "date" else "a numbering"
                reason = f"{column.name} looks like {what}, so it is not taken as the variable."
                return none_of([column], reason, True)
        return none_of(rest, "No column holds a measurement.")
    first, sample = fit[0], fit[0].sample
    if first.role == "class":
        return first_of(fit, f"has only {sample.distinct} values, which may be classes.", True)
    leads = first.name == roles.table.columns[0] and len(fit) > 1 and not first.named
    if leads and sample.countable and sample.unique and sample.size > 9:
        return first_of(fit, "has another whole number in each row, so it may be a code.", True)
    return first_of(fit, "is the first column that measures or counts something.")


def guess_ratio(roles: Roles) -> tuple[Guess, Hashable | None]:
    """Choose what to map in areas, and what to divide it by: a rate, if there is one."""
    value, rate = guess_value(roles), guess_rate(roles)
    if rate is None or roles.chosen.get("value") not in (None, rate[0]):
        return value, None
    return guess_cases(roles), rate[1]


def guess_measurement(roles: Roles) -> Guess:
    """Choose what to map between points. Cases and their baseline belong to whole regions."""
    value, rate = guess_value(roles), guess_rate(roles)
    if rate is None or "value" in roles.chosen:
        return value
    fit = [c for rank, c in _ranked(roles) if rank < _LAST_RESORT and c.name not in rate]
    if measures := [column for column in fit if column.role in ("measurement", "rate")]:
        return first_of(measures, "is the first column that measures something.")
    reason = f"counts cases, so its map mostly shows {rate[1]}. A scan compares the two."
    return first_of([roles[rate[0]], *fit], reason, True)


def no_variable(roles: Roles, purpose: str) -> DataError:
    """Say that no column is fit for a ``purpose``, and which could be chosen all the same."""
    if columns := numeric_columns(roles):
        return DataError(
            f"No column looks like a measurement to {purpose}. To use one all the same, "
            f"set value to one of: {first_few(columns, 30)}."
        )
    remedy = "Join a table of values to the geometry."
    return DataError(f"No column holds numbers to {purpose}, apart from any coordinates. {remedy}")


def _numbers(roles: Roles, name: Hashable) -> FloatArray:
    """Give all of a column's numbers: one odd row is enough to break a bound."""
    cells = roles.table.iloc[:, list(roles.table.columns).index(name)]
    numbers = pd.to_numeric(cells, errors="coerce").to_numpy(dtype=np.float64, na_value=np.nan)
    return numbers[np.isfinite(numbers)]


def guess_kind(roles: Roles, name: Hashable) -> Verdict:
    """Tell a "count", which is shared out among zones, from a "rate", which is averaged."""
    column, numbers = roles[name], _numbers(roles, name)
    whole = bool((numbers >= 0).all() and (numbers == np.rint(numbers)).all())

    def verdict(answer: str, why: str, doubtful: bool = False) -> Verdict:
        other = "rate" if answer == "count" else "count"
        reason = f"{name} {why}, so it is taken as a {answer}, not a {other}."
        return Verdict(answer, reason, doubtful, (other,))

    if column.named and column.role in ("count", "population", "expected", "size"):
        if (numbers >= 0).all():
            # Cases that were shared out among regions have fractions.
            cases = roles.chosen.get("cases"), (guess_rate(roles) or [None])[0]
            unsure = not whole and column.role == "count" and name not in cases
            return verdict(
                "count", "is named like an amount" + " but has fractions" * unsure, unsure
            )
    elif whole and column.says("percent", "share", "rate", "average"):
        return verdict("rate", "is named like a share or an average")
    elif whole and column.named and not column.says("plain"):
        if column.says("money") and column.says("count"):
            return verdict("count", "is named like a total")
        return verdict("rate", "is not named like something counted")
    if not whole:
        return verdict("rate", "has fractions or negatives")
    # Zones differ in size, so their counts do too.
    if len(numbers) > 9 and numbers.max() < 3 * numbers.min() < 3 * numbers.max():
        return verdict("count", "varies little, as an average would, but holds whole numbers", True)
    return verdict("count", "holds whole numbers")


def implied_bounds(roles: Roles, name: Hashable) -> tuple[float | None, float | None]:
    """Give the least and the most that a variable can be, with None where nothing limits it."""
    column, numbers = roles[name], _numbers(roles, name)
    is_signed = column.says("signed") or column.role in ("coordinate", "date", "bearing")
    if is_signed or not len(numbers) or numbers.min() < 0:
        return None, None
    is_part = column.says("percent", "share")
    # A percentage below 1 may be a grade of ore, where the unit is given.
    if np.isin(numbers, (0, 1)).all() or (is_part and numbers.max() <= 1 and not column.says("%")):
        return 0.0, 1.0
    if is_part and numbers.max() <= 100:
        return 0.0, 100.0
    # A few positive numbers with no telling name may be so by chance.
    is_amount = len(numbers) > 19 or (column.named and not column.says("plain"))
    return (0.0, None) if is_amount else (None, None)


def guess_analysis(roles: Roles) -> Verdict:
    """Tell what the rows are: regions with "counts", "areas", "samples" or "events"."""
    rate, value = guess_rate(roles), guess_value(roles)
    plain = "areas" if roles.areas else "samples"
    asked = roles.chosen.get("value") is not None
    if rate and not (asked and value.column not in rate):
        return Verdict("counts", f"{rate[0]} can be compared with {rate[1]}.", others=(plain,))
    if roles.areas:
        return Verdict("areas", "The rows are polygons.", others=("counts",) * bool(rate))
    if not asked and (marker := guess_marker(roles)).column is not None:
        return Verdict("events", marker.reason, others=("samples",))
    if value.column is None:
        return Verdict("events", value.reason, value.doubtful, ("samples",) * bool(value.others))
    cases = guess_cases(roles).column
    if not asked and cases is not None and not roles[cases].named:
        people = guess_population(roles, cases)
        if people.column is not None and not people.doubtful:
            reason = f"{cases} is taken as a count among {people.column}, but may be a measurement."
            return Verdict("counts", reason, True, ("samples",))
    weights = guess_weights(roles).column
    measures = [
        column
        for rank, column in _ranked(roles)
        if rank < _LAST_RESORT and not column.says("age") and column.role != "population"
        if not (column.name == weights and column.role == "count")
    ]
    if measures or (asked and value.column != weights):
        others = ("counts", "events") if rate else ("events",)
        return Verdict("samples", f"{value.column} is measured at each place.", others=others)
    return Verdict("events", "The columns only count or describe events.", others=("samples",))
