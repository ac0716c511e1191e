"""Which columns hold the cases, the people at risk and the expected cases."""

import re
from collections.abc import Hashable, Iterable

from .guess import Guess, first_of, none_of, own_choice
from .judging import Column
from .table import Roles


def amount_columns(roles: Roles) -> list[Hashable]:
    """List the columns to offer as cases or as their baseline, in the table's order."""
    barred = ("identifier", "coordinate", "date", "empty")
    return [
        column.name
        for column in roles.having()
        if column.sample.numeric and not (column.role in barred and _surely(column))
    ]


def _surely(column: Column) -> bool:
    return column.named or column.sample.counts_rows or not column.sample.size


def _unnamed(roles: Roles) -> list[Column]:
    """List the amounts whose names say nothing."""
    columns = roles.having("count", "measurement", "class", "constant", "rate")
    return [
        column
        for column in columns
        if (not column.named or column.says("plain")) and column.sample.low >= 0
        if not column.says("population", "code")
    ]


def _counts(roles: Roles) -> list[Column]:
    named = [column for column in roles.having("count") if column.named and column.sample.numeric]
    return named + [column for column in _unnamed(roles) if column.sample.whole]


def guess_cases(roles: Roles, taken: Iterable[Hashable] = ()) -> Guess:
    """Choose by name, or else the count that the expected cases add up to, or the smallest."""
    if chosen := own_choice(roles, "cases"):
        return chosen
    used = set(taken)
    counts = [column for column in _counts(roles) if column.name not in used]
    if named := [column for column in counts if column.says("cases") and column.named]:
        return first_of(named + counts, "is named like a count of cases.")
    counts = [column for column in counts if column.role != "constant"]
    counts.sort(key=lambda c: (not c.says("weights"), c.role == "class", c.sample.numbers.sum()))
    expected = roles.having("expected")
    if paired := [
        c for c in counts if any(c.sample.adds_up_to(other.sample, 1.2) for other in expected)
    ]:
        return first_of(paired + counts, "adds up to about the expected cases.")
    has_baseline = bool(used or expected or roles.having("population"))
    if counts:
        sure = counts[0].says("weights") or (
            len(counts) == 1 and has_baseline and not counts[0].says("count")
        )
        reason = "holds whole numbers and is taken as the cases, but no name says so."
        return first_of(counts, "is the likeliest count." if sure else reason, not sure)
    rest = [c for c in _unnamed(roles) if c.role == "measurement" and c.name not in used]
    if rest and has_baseline:
        return first_of(rest, "is taken as the cases, but it has fractions.", True)
    return none_of(rest, "No column holds counts of cases.")


def guess_population(roles: Roles, cases: Hashable | None) -> Guess:
    """Choose by name, or else the largest count. Shares and sizes are never chosen."""
    if chosen := own_choice(roles, "population"):
        return chosen
    named = roles.having("population") + [c for c in _counts(roles) if c.says("trials")]
    named = _beside(cases, sorted(named, key=lambda column: not column.says("everyone")))
    if fitting := [column for column in named if _below(roles, column, cases) < 1]:
        if _below(roles, fitting[0], cases) > 0.1:
            return first_of(
                fitting, f"is taken as the population, but is often below {cases}.", True
            )
        return first_of(fitting, "is named like a population.")
    counts = [column for column in _counts(roles) if not column.says("cases")]
    counts = _beside(cases, sorted(counts, key=lambda column: -column.sample.numbers.sum()))
    if larger := [c for c in counts if c.role != "class" and not _below(roles, c, cases)]:
        return first_of(larger, "is taken as the population, but no name says so.", True)
    if named:
        reason = f"{named[0].name} is below {cases} in every row, so it is no population at risk."
        return none_of(named, reason, True)
    return Guess(None, "No column holds a population.")


def guess_expected(roles: Roles, cases: Hashable | None) -> Guess:
    """Choose by name, or else the fractions that follow the cases and add up to them."""
    if chosen := own_choice(roles, "expected"):
        return chosen
    seen = roles[cases] if cases in roles and roles[cases].sample.numeric else None
    named = _beside(cases, roles.having("expected"))
    if fitting := [
        column for column in named if seen is None or seen.sample.adds_up_to(column.sample, 3)
    ]:
        return first_of(fitting + named, "is named like expected cases.")
    if named := [column for column in named if column.says("expected")]:
        return first_of(named, f"is taken as expected cases, but is far from {cases} in all.", True)
    if seen is not None and not roles.having("population"):
        rest = _beside(cases, _unnamed(roles))
        alike = [c for c in rest if not c.sample.whole and seen.sample.adds_up_to(c.sample, 1.02)]
        if following := [column for column in alike if column.sample.follows(seen.sample)]:
            return first_of(following, f"follows {cases}, and has the same total.")
        if alike := alike + [column for column in rest if column.says("e")]:
            return first_of(alike, "is taken as expected cases, but may be something else.", True)
    return Guess(None, "No column holds expected cases.")


def guess_baseline(roles: Roles, cases: Hashable | None) -> tuple[str, Guess]:
    """Choose what to compare the cases with: "expected" or "population", and its column."""
    expected, population = guess_expected(roles, cases), guess_population(roles, cases)
    is_chosen = [roles.chosen.get(choice) is not None for choice in ("expected", "population")]
    if expected.column is None or is_chosen == [False, True]:
        return "population", population
    return "expected", expected


def guess_controls(roles: Roles) -> Guess:
    """Choose only a count that says it is of controls."""
    columns = roles.having("count", "measurement", "class", "constant")
    if named := [c for c in columns if c.says("controls") and c.sample.numeric and c.sample.whole]:
        return first_of(named, "is named like a number of controls.")
    return Guess(None, "No column holds controls.")


def guess_rate(roles: Roles) -> tuple[Hashable, Hashable] | None:
    """Give the cases and their denominator, where neither is in doubt."""
    cases = guess_cases(roles)
    if cases.column is None or cases.doubtful:
        return None
    baseline = guess_baseline(roles, cases.column)[1]
    if baseline.column is None or (baseline.doubtful and not roles[baseline.column].named):
        return None
    return cases.column, baseline.column


def guess_weights(roles: Roles) -> Guess:
    """Choose only a column that says it counts events: a price would map something else."""
    if chosen := own_choice(roles, "cases"):
        return chosen
    columns = roles.having("count", "measurement", "rate", "class", "constant")
    named = [c for c in columns if c.says("weights") and c.sample.low >= 0 < c.sample.high]
    # With fractions, N is nitrogen.
    named = [column for column in named if column.sample.whole or not column.says("trials")]
    if named:
        return first_of(named, "is named like a number of events.")
    return none_of([c for c in roles.having("count") if c.named], "Each row is one event.")


def _beside(cases: Hashable | None, columns: list[Column]) -> list[Column]:
    """Leave out the cases, and put first what has their year: BIR79 for SID79."""
    year = re.findall(r"\d+", str(cases))
    others = [column for column in columns if column.name != cases and column.sample.numeric]
    return sorted(others, key=lambda c: not year or re.findall(r"\d+", str(c.name)) != year)


def _below(roles: Roles, column: Column, cases: Hashable | None) -> float:
    """Give the share of the rows with cases in which a column has less."""
    if cases not in roles:
        return 0.0
    people, seen = column.sample.beside(roles[cases].sample)
    return float((people < seen).sum() / max((seen > 0).sum(), 1))
