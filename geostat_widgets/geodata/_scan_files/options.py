"""SaTScan's options as the settings of a scan."""

from typing import Any

from ...core._messages import notify
from .dates import UNITS, StudyPeriod
from .parameters import Parameters
from .unsupported import refuse_unsupported

_ANALYSES = {1: "purely spatial", 3: "retrospective space-time", 4: "prospective space-time"}
_MODELS = {0: "poisson", 1: "binomial", 2: "permutation"}
_DIRECTIONS = {1: "high", 2: "low", 3: "both"}
_FREQUENCIES = {1: ("day", 1), 2: ("day", 7), 3: ("month", 1), 4: ("month", 3), 5: ("year", 1)}


def is_in_degrees(given: Parameters) -> bool:
    return given.choice("CoordinatesType", 1, {0: "Cartesian", 1: "degrees"}) == "degrees"


def scan_settings(given: Parameters, period: StudyPeriod) -> dict[str, Any]:
    """Give all but the columns, once nothing is found that must be refused."""
    analysis = given.choice("AnalysisType", 1, _ANALYSES)
    model = given.choice("ModelType", 0, _MODELS)
    in_time, prospective = analysis != _ANALYSES[1], analysis == _ANALYSES[4]
    refuse_unsupported(given, model, in_time, prospective)
    if model == "permutation" and not in_time:
        raise given.refusal("ModelType", "compares periods, and needs AnalysisType 3 or 4.")
    direction = given.choice("ScanAreas", 1, _DIRECTIONS)
    if direction != "high" and given.whole("MinimumCasesInLowRateClusters", 0):
        raise given.refusal("MinimumCasesInLowRateClusters", "is not supported. Set it to 0.")
    settings = {
        "model": model,
        "window": "circular",
        "conventions": "satscan",
        "direction": direction,
        "min_cases": given.whole("MinimumCasesInHighRateClusters", 2),
        **_in_space(given),
    }
    if replications := given.whole("MonteCarloReps", 999):
        settings["replications"] = replications
    else:
        notify("MonteCarloReps=0 asks for no p-values. Here they come from the usual number.")
    if given.text("RandomSeed"):
        settings["seed"] = given.whole("RandomSeed", 0)
    return settings | (_in_time(given, period, prospective) if in_time else {"pooled": True})


def _in_space(given: Parameters) -> dict[str, Any]:
    share, radius = given.number("MaxSpatialSizeInPopulationAtRisk", 50, 100), None
    if given.is_on("UseDistanceFromCenterOption"):
        radius = given.number("MaxSpatialSizeInDistanceFromCenter", 1)
    if given.text("MaxGeographicSize"):  # until version 6, one size with two meanings
        if given.choice("MaxSpatialSizeInterpretation", 0, {0: "share", 1: "radius"}) == "share":
            share = given.number("MaxGeographicSize", 50, 100)
        else:
            radius = given.number("MaxGeographicSize", 1)
    if radius and is_in_degrees(given):
        radius *= 1000
    return {"max_regions": None, "max_share": share / 100, "max_radius": radius}


def _in_time(given: Parameters, period: StudyPeriod, prospective: bool) -> dict[str, Any]:
    if period.precision == "none":
        raise given.refusal("PrecisionCaseTimes", "gives the cases no times to scan. Change it.")
    possible = {
        code: unit
        for code, unit in UNITS.items()
        if 0 < code <= given.whole("PrecisionCaseTimes", 1)
        and (unit == "generic") == (period.precision == "generic")
    }
    unit = given.choice("TimeAggregationUnits", 0, possible)
    step = given.whole("TimeAggregationLength", 1, least=1)
    if prospective:
        _check_frequency(given, unit, step)
    else:
        given.choice("IncludeClusters", 0, {0: "all"})
    settings: dict[str, Any] = {
        "time_unit": unit,
        "time_step": step,
        "prospective": prospective,
        "min_duration": -(-given.whole("MinimumTemporalClusterSize", 1, least=1) // step),
    }
    if given.choice("MaxTemporalSizeInterpretation", 0, {0: "share", 1: "time"}) == "share":
        return settings | {"max_duration_share": given.number("MaxTemporalSize", 50, 90) / 100}
    if (longest := int(given.number("MaxTemporalSize", 50) // step)) < 1:
        raise given.refusal("MaxTemporalSize", "is less than the TimeAggregationLength.")
    return settings | {"max_duration": longest}


def _check_frequency(given: Parameters, unit: str, step: int) -> None:
    """The recurrence interval here is that of one analysis in each period."""
    if not (kind := given.whole("ProspectiveFrequencyType", 0)):
        return
    each, length = _FREQUENCIES.get(kind, ("", 0))
    if (each, length * given.whole("ProspectiveFrequency", 1)) != (unit, step):
        reason = "is not supported where it differs from the time aggregation. Set it to 0."
        raise given.refusal("ProspectiveFrequencyType", reason)
