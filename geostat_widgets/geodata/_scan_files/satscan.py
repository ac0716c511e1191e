"""A parameter file of SaTScan and the files that it names, read as its user guide defines them."""

from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ...core._arrays import BoolArray
from ...core._messages import DataError, collecting_notices, notify
from .analysis import Analysis
from .dates import StudyPeriod
from .folder import Folder, folder_of
from .options import is_in_degrees, scan_settings
from .parameters import Parameters
from .places import LOCATION, coordinates, points, read_places, refuse_more_columns
from .records import Records
from .sources import records_of

PARAMETERS = ".prm"
_TIME, _WEEKDAY = "time", "weekday"


def read_satscan(source: Any, layer: str | int | None, encoding: str | None) -> Analysis:
    with collecting_notices() as notices:
        folder = folder_of(source, [PARAMETERS], layer, encoding)
        analysis = _read(folder)
    return analysis.marked("satscan", folder, notices)


def _read(folder: Folder) -> Analysis:
    given = Parameters.read(folder.lead, folder.text_of(folder.lead))
    period, degrees = StudyPeriod.of(given), is_in_degrees(given)
    settings = scan_settings(given, period)
    places = read_places(records_of(folder, given, "CoordinatesFile"), degrees)
    files, model = _Files(folder, given, period, places), settings["model"]
    records, table = files.counts("CaseFile", "cases")
    if model == "binomial":
        table = pd.concat([table, files.counts("ControlFile", "controls")[1]]).fillna(0)
        settings["controls"] = "controls"
    else:
        strata = _covariates(records, 2 if period.precision == "none" else 3)
        table[list(strata)] = strata.to_numpy()
        settings["strata"] = tuple(strata)
    if model == "poisson":
        settings["censuses"] = files.censuses(records, table, settings["strata"])
    if model == "permutation" and given.is_on("AdjustForWeeklyTrends"):
        _check_weekdays(given, settings)
        table[_WEEKDAY] = table[_TIME].dt.day_name()
        settings["strata"] += (_WEEKDAY,)
    if given.is_on("UseGridFile"):
        grid = records_of(folder, given, "GridFile")
        refuse_more_columns(grid, 2, "A third dimension, or times for a centre, are")
        settings["centres"] = points(coordinates(grid, 0, degrees), degrees)
    if period.precision == "generic":
        settings["time_unit"] = "number"
    start, end = period.shown([period.start, period.end]).tolist()
    columns = {"cases": "cases", "region": LOCATION, "time": _TIME, "start": start, "end": end}
    return Analysis(_at_places(table, places), columns | settings)


@dataclass(frozen=True, eq=False)
class _Files:
    folder: Folder
    given: Parameters
    period: StudyPeriod
    places: gpd.GeoDataFrame

    def _checked(
        self, records: Records, stray: BoolArray, fault: str, check: str, column: int
    ) -> Records:
        """Refuse stray lines, or leave them out where SaTScan is told to."""
        if self.given.choice(check, 0, {0: "strict", 1: "relaxed"}) == "strict":
            remedy = f"Correct that, or set {check}=1 to leave such lines out."
            records.refuse(stray, fault, remedy, column)
        elif stray.any():
            notify(f"{fault} in {records.lines(stray, column)}. These were left out.")
        return records.only(~stray)

    def _located(self, option: str) -> Records:
        records = records_of(self.folder, self.given, option)
        unknown = ~records.words(0, "location").isin(self.places[LOCATION]).to_numpy()
        fault = "The location has no coordinates"
        return self._checked(records, unknown, fault, "GeographicalCoordinatesCheckType", 0)

    def counts(self, option: str, noun: str) -> tuple[Records, pd.DataFrame]:
        records, period, count = self._located(option), self.period, f"number of {noun}"
        records = records.only(records.counts(1, count) > 0)
        fault = f"The time lies outside {period.shown(period.start)} to {period.shown(period.end)}"
        outside = period.excludes(period.of_cases(records, 2))
        records = self._checked(records, outside, fault, "StudyPeriodCheckType", 2)
        if not len(records):
            raise DataError(f"{records.file} has no {noun} in the study. Choose another file.")
        columns = {
            LOCATION: records.words(0, "location").to_numpy(str),
            _TIME: period.shown(period.of_cases(records, 2)),
            noun: records.counts(1, count),
        }
        return records, pd.DataFrame(columns)

    def censuses(
        self, cases: Records, counted: pd.DataFrame, strata: tuple[str, ...]
    ) -> pd.DataFrame:
        records = self._located("PopulationFile")
        columns = {
            LOCATION: records.words(0, "location").to_numpy(str),
            _TIME: self.period.of_censuses(records, 1),
            "population": records.amounts(2, "population"),
        }
        covariates = _covariates(records, 3)
        if tuple(covariates) != strata:
            raise DataError(
                f"The covariates differ in number: {cases.file} has {len(strata)}, and "
                f"{records.file} has {covariates.shape[1]}. Give both the same, and check "
                "PrecisionCaseTimes: with 0, a case has no time, and its covariates start in "
                "column 3."
            )
        table = pd.DataFrame(columns).join(covariates)
        peopled = table[table["population"] > 0]
        if strata:
            unknown = ~_is_among(counted, peopled, list(strata))
            fault = f"Nobody in {records.file} has the covariates"
            cases.refuse(unknown, fault, "Spell them alike in both files.")
        empty = ~_is_among(counted, peopled, [LOCATION])
        cases.refuse(empty, "There are cases where nobody lives", f"Correct {records.file}.", 0)
        return table


def _is_among(table: pd.DataFrame, other: pd.DataFrame, columns: list[str]) -> BoolArray:
    return pd.MultiIndex.from_frame(table[columns]).isin(pd.MultiIndex.from_frame(other[columns]))


def _covariates(records: Records, first: int) -> pd.DataFrame:
    width = int(records.cells.notna().sum(axis=1).to_numpy().max(initial=0))
    columns = {
        f"covariate {column - first + 1}": records.words(column, "covariate").to_numpy(str)
        for column in range(first, width)
    }
    return pd.DataFrame(columns, pd.RangeIndex(len(records)))


def _check_weekdays(given: Parameters, settings: dict[str, Any]) -> None:
    if (settings["time_unit"], settings["time_step"]) != ("day", 1):
        raise given.refusal("AdjustForWeeklyTrends", "needs a time aggregation of one day.")


def _at_places(table: pd.DataFrame, places: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Give each line its point, and a line of no cases to each location that has none."""
    idle = places.loc[~places[LOCATION].isin(table[LOCATION]), LOCATION].to_numpy()
    counts = [name for name in ("cases", "controls") if name in table]
    blanks = table.iloc[np.zeros(len(idle), int)].assign(
        **{LOCATION: idle}, **dict.fromkeys(counts, 0)
    )
    table = pd.concat([table, blanks]).astype(dict.fromkeys(counts, np.int64))
    # The order of the coordinates file, which is the one that the user knows.
    at = pd.Index(places[LOCATION]).get_indexer(table[LOCATION])
    order = np.argsort(at, kind="stable")
    shapes = places.geometry.values[at[order]]
    return gpd.GeoDataFrame(table.iloc[order].reset_index(drop=True), geometry=shapes)
