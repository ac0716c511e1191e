"""Count the cases by region, period and stratum, against the people or the cases to expect."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core._arrays import BoolArray, FloatArray, IntArray
from ...core._messages import DataError, Remedy, counted, first_few, name_rows, notify, warn
from ...core._scan import Cells, Exposure, Record
from .entries import Entries
from .people import People
from .row_people import is_level, row_people


class Baseline(NamedTuple):
    """What the cases are held against: a column's ``amounts``, or ``people``, or neither."""

    model: str
    role: str | None = None  # population, expected or controls
    name: str = ""
    amounts: FloatArray | None = None
    people: People | None = None


@dataclass(frozen=True, eq=False)
class Tally:
    """The arrays have an item for each row of the table."""

    record: Record
    period: IntArray  # -1 for a row that does not count
    cases: FloatArray
    expected: FloatArray  # its part of those of its region


def tally(entries: Entries, baseline: Baseline) -> Tally:
    """Check the rows, and sum them up. Whatever is wrong with some is said with their names."""
    baseline, entries = _suited(baseline, entries)
    cases, counts = _counted(entries, baseline)
    _tell_of_empty_periods(entries, cases, counts)
    shape = len(entries.names), len(entries.calendar)
    some = counts & (cases > 0)
    cells = Cells(entries.region[some], entries.period[some], entries.stratum[some], cases[some])
    weights = np.ones(len(cases))
    if baseline.model == "permutation":
        _require(entries, some & (cases % 1 > 0), "The permutation model needs whole cases, unlike")
        record = Record(shape, cells)
    elif baseline.model == "binomial" or baseline.role == "expected":
        weights = _at_risk(entries, baseline, cases, counts)
        amounts = np.zeros(shape)
        np.add.at(amounts, (entries.region[counts], entries.period[counts]), weights[counts])
        record = Record(shape, cells, Exposure.of(amounts), baseline.model == "binomial")
    else:
        people = _people(entries, baseline, counts)
        exposure = people.exposure(len(entries.strata), shape[0], entries.calendar.edges)
        record = Record(shape, cells, exposure)
        weights = _check_people(entries, baseline, people, record, some)
    _check_expected(entries, record, some, cases)
    period = np.where(counts, entries.period, -1)
    return Tally(record, period, cases * counts, _parts(entries, record, weights * counts))


def _require(entries: Entries, wrong: BoolArray, fault: str, remedy: str = "") -> None:
    if wrong.any():
        remedy = remedy or "Correct those rows, or leave them out."
        raise DataError(f"{fault} {entries.named(wrong)}. {remedy}")


def _suited(baseline: Baseline, entries: Entries) -> tuple[Baseline, Entries]:
    """Set aside a baseline or strata that the model has no use for."""
    if baseline.model == "permutation":
        return Baseline("permutation"), entries
    if baseline.amounts is not None:
        negative = (baseline.amounts < 0) & entries.kept & (entries.region >= 0)
        _require(entries, negative, f"{baseline.name} is negative in")
    if len(entries.strata) == 1:
        return baseline, entries
    if baseline.model == "binomial":
        raise DataError("The binomial model has no strata. Leave them out, or choose Poisson.")
    if baseline.role == "expected":
        notify(f"The strata are not used, since {baseline.name} gives the expected cases already.")
    elif baseline.people is None and not _differs_by_stratum(entries, baseline.amounts):
        warn(
            "No population is given for each stratum, so the strata adjust nothing. Give one, in "
            "the rows or as censuses, or choose the permutation model.",
            Remedy("Leave the strata out", {"strata": ()}),
        )
    else:
        return baseline, entries
    return baseline, replace(entries, stratum=entries.stratum * 0, strata=[()])


def _differs_by_stratum(entries: Entries, amounts: FloatArray | None) -> bool:
    if amounts is None:
        return False
    known = np.isfinite(amounts)
    # In a table with every stratum of every region, equal figures do no harm, and may be true.
    is_whole = len(np.unique(entries.group[known])) == len(entries.names) * len(entries.strata)
    return is_whole or not is_level(amounts[known], entries.region[known])


def _counted(entries: Entries, baseline: Baseline) -> tuple[FloatArray, BoolArray]:
    """Give each row's cases, and whether it counts."""
    counts, cases = entries.kept & (entries.region >= 0), entries.listed.astype(float)
    if entries.cases is not None:
        cases = np.where(entries.listed, entries.cases, 0.0)
        _require(entries, counts & (cases < 0), "The cases are negative in")
        gaps = counts & ~np.isfinite(cases)
        if gaps.any() and not (entries.cases == 0).any() and not np.isinf(cases).any():
            notify(f"No count is 0, so a blank is taken for none: {entries.named(gaps)}.")
        elif gaps.any():
            notify(f"Left out for a missing count, with their people: {entries.named(gaps)}.")
            counts &= ~gaps
        cases = np.where(np.isfinite(cases), cases, 0.0)
    if baseline.role == "expected" or baseline.model == "binomial":
        assert baseline.amounts is not None
        if (gaps := counts & entries.listed & ~np.isfinite(baseline.amounts)).any():
            notify(f"Left out for a missing {baseline.name}: {entries.named(gaps)}.")
            counts &= ~gaps
    undated = np.isnan(entries.dates.days)
    if (lost := counts & undated & (cases > 0)).any():
        is_much = cases[lost].sum() > 0.05 * cases[counts].sum()
        (warn if is_much else notify)(f"Left out for having no date: {entries.named(lost)}.")
    if (outside := counts & ~undated & (entries.period < 0)).any():
        study = entries.calendar.words(range(len(entries.calendar)))
        notify(f"Left out as outside the study period, {study}: {entries.named(outside)}.")
    return cases, counts & (entries.period >= 0)


def _tell_of_empty_periods(entries: Entries, cases: FloatArray, counts: BoolArray) -> None:
    calendar = entries.calendar
    seen = np.bincount(entries.period[counts], cases[counts], len(calendar))
    if len(calendar) == 1 or seen.all() or not seen.any():
        return
    lacking = np.setdiff1d(np.arange(len(calendar)), entries.period)
    is_suspect = len(lacking) and entries.cases is not None and (entries.cases == 0).any()
    periods = lacking if is_suspect else np.flatnonzero(seen == 0)
    listed = first_few(calendar.words(range(at, at + 1)) for at in periods)
    listed = f"{counted(len(periods), 'period')} ({listed})"
    advice = "If nothing was recorded then, set start and end to leave them out."
    # Any mistyped year makes a long, empty stretch, against which all the rest is a cluster.
    lull = int(np.diff(np.flatnonzero(np.r_[1, seen, 1])).max()) - 1
    if is_suspect:
        warn(f"The table has no row for {listed}, which count as free of cases. {advice}")
    elif lull > 0.2 * len(calendar) and lull * seen.mean() > 20:
        warn(f"There is no case in {listed}, and {lull:,} in a row. Check the dates. {advice}")
    else:
        notify(f"There is no case in {listed}. They count as any other.")


def _at_risk(
    entries: Entries, baseline: Baseline, cases: FloatArray, counts: BoolArray
) -> FloatArray:
    """Give each row's expected cases, or in the binomial model its people."""
    assert baseline.amounts is not None
    amounts = np.where(counts & np.isfinite(baseline.amounts), baseline.amounts, 0.0)
    amounts = amounts + cases * counts if baseline.role == "controls" else amounts
    if entries.cases is None and baseline.role != "controls":
        if len(entries.calendar) > 1:
            raise DataError(
                f"A list of cases does not say what {baseline.name} is in periods with no case. "
                "Choose a population and the Poisson model, or the permutation model."
            )
        amounts /= np.maximum(np.bincount(entries.region + 1, counts), 1)[entries.region + 1]
    elif baseline.model == "binomial":
        remedy = "Give the number of people at risk, or choose the Poisson model."
        fault = "The binomial model counts people, but there is a fraction in"
        _require(entries, amounts % 1 > 0, fault, remedy)
        _require(entries, counts & (cases > amounts), "Cases outnumber people in", remedy)
    if not amounts.any():
        raise DataError(f"{baseline.name} is above 0 in no row of the study. Choose another.")
    return amounts


def _people(entries: Entries, baseline: Baseline, counts: BoolArray) -> People:
    people, regions = baseline.people, np.arange(len(entries.names))
    days = np.nan_to_num(entries.dates.days).astype(np.int64)
    # Where the count is unknown, nobody may be taken for free of disease.
    unknown = ~counts & (entries.period >= 0) & (entries.region >= 0) & (entries.cases is not None)
    spare = np.zeros(len(days), bool)
    if unknown.any():
        cells = pd.Series(counts).groupby([entries.stratum, entries.region, days])
        spare = unknown & cells.transform("any").to_numpy()
    if people is None and baseline.amounts is not None:
        people = row_people(entries, baseline.amounts, baseline.name, spare)
    people = people or People(regions, np.ones((len(regions), 1)), np.zeros((1, 2), np.int64))
    if not (unknown := unknown & ~spare).any():
        return people
    starts = days[entries.period >= 0]
    edges = np.union1d(np.r_[starts, entries.dates.after(starts)], entries.calendar.edges)
    return people.without(entries.group[unknown], edges.searchsorted(days[unknown]), edges)


def _check_people(
    entries: Entries, baseline: Baseline, people: People, record: Record, some: BoolArray
) -> FloatArray:
    """Look for strata and regions that the population lacks. Give each row's weight."""
    assert record.exposure is not None
    lived, regions = record.exposure.by_stratum(), len(entries.names)
    if (lost := some & (lived[entries.stratum] == 0)).any() and len(entries.strata) > 1:
        strata = first_few(map(entries.stratum_named, np.unique(entries.stratum[lost])))
        remedy = "Add its people, or correct the cases' stratum."
        _require(entries, lost, f"The population has no stratum {strata}, as in", remedy)
    present = np.zeros((len(entries.strata), regions), bool)
    present.flat[people.groups] = True
    peopled = record.person_time.sum(axis=1)[entries.region] > 0
    inhabited = people.groups[people.counts.sum(axis=1) > 0]
    if (odd := some & peopled & ~np.isin(entries.group, inhabited)).any():
        warn(
            f"There are cases in a stratum of which their region has no people: "
            f"{entries.named(odd)}. Too few are expected there. Complete the population."
        )
    elif len(partial := np.flatnonzero(~present[lived > 0].all(axis=0))):
        what = "all or some strata of " if len(entries.strata) > 1 else ""
        (warn if len(partial) > 0.1 * regions else notify)(
            f"No population is given for {what}{name_rows(partial, entries.names, 'region')}, so "
            "none is counted there. If people live there, add rows for them."
        )
    seen = np.bincount(record.cells.stratum, record.cells.amount, len(lived))
    rates = (seen / np.where(lived > 0, lived, 1))[entries.stratum]
    days = np.nan_to_num(entries.dates.days)
    own = np.ones(len(days)) if baseline.amounts is None else np.nan_to_num(baseline.amounts)
    return rates * own * (entries.dates.after(days) - days)


def _check_expected(entries: Entries, record: Record, some: BoolArray, cases: FloatArray) -> None:
    where = entries.region, entries.period
    remedy = "Correct their population, merge them with a neighbour, or exclude them in the Table."
    fault = "There are cases where nobody lives, or none are expected, in"
    _require(entries, some & (record.expected[where] == 0), fault, remedy)
    if record.is_binomial:
        crowded = some & (record.cases > record.person_time + 1e-6)[where]
        _require(entries, crowded, "Cases outnumber people in")
    if len(entries.calendar) > 1 and (fractional := some & (cases % 1 > 0)).any():
        notify(
            f"Cases are fractional in {entries.named(fractional)}. They are used as they are, but "
            "null maps have whole cases, so p-values are approximate."
        )


def _parts(entries: Entries, record: Record, weights: FloatArray) -> FloatArray:
    """Share each region's expected cases among its rows."""
    slot = entries.region + 1
    weights = np.where(np.bincount(slot, weights)[slot] > 0, weights, entries.kept)
    totals = np.r_[0, record.expected.sum(axis=1)]
    return weights * totals[slot] / np.maximum(np.bincount(slot, weights)[slot], 1e-300)
