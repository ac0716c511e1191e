"""The options of SaTScan that would change the answer, and are refused."""

import re
from collections.abc import Iterator

from ...core._messages import DataError, first_few, notify
from .parameters import Option, Parameters

_ALWAYS = {
    "UseNeighborsFile": "neighbours from a file",
    "UseMetaLocationsFile": "meta locations",
    "UseLocationsNetworkFile": "distances along a network",
    "MultipleCoordinatesType": "several coordinates for one location",
    "UseMaxCirclePopulationFileOption": "a file that limits the circles",
    "SpatialWindowShapeType": "ellipses",
    "NumberOfEllipses": "ellipses",
    "IsotonicScan": "the isotonic scan",
    "RiskLimitHighClusters": "a least relative risk",
    "RiskLimitLowClusters": "a greatest relative risk",
    "SpatialAdjustmentType": "a spatial adjustment",
    "UseAdjustmentsByRRFile": "known relative risks",
    "IterativeScan": "the iterative scan",
    "SequentialScan": "the iterative scan",
    "PerformStandardDrilldown": "a drilldown",
    "PerformBernoulliDrilldown": "a drilldown",
    "CalculateOliveira": "Oliveira's F",
    "PerformPowerEvaluation": "a power evaluation",
    "CriteriaForReportingSecondaryClusters": "secondary clusters that overlap",
    "UseReportOnlySmallerClusters": "reporting small clusters only",
    "SimulatedDataMethodType": "null maps from a file",
}
_IN_SPACE = {"ReportGiniClusters": "clusters chosen by the Gini index"}
_IN_TIME = {
    "IncludePurelyTemporal": "purely temporal clusters",
    "IncludePurelySpatial": "purely spatial clusters among those in time",
}
_POISSON_IN_TIME = {"AdjustForWeeklyTrends": "an adjustment for the day of the week"}
_TREND = {"TimeTrendAdjustmentType": "an adjustment for a trend"}
_PROSPECTIVE = {"AdjustForEarlierAnalyses": "an adjustment for earlier analyses"}
_OTHER_DATA = re.compile(r"(case|control|population)file\d+")

_READ = """
    CaseFile ControlFile PopulationFile CoordinatesFile UseGridFile GridFile CoordinatesType
    PrecisionCaseTimes StartDate EndDate AnalysisType ModelType ScanAreas TimeAggregationUnits
    TimeAggregationLength StudyPeriodCheckType GeographicalCoordinatesCheckType IncludeClusters
    MaxSpatialSizeInPopulationAtRisk UseDistanceFromCenterOption MaxSpatialSizeInDistanceFromCenter
    MaxGeographicSize MaxSpatialSizeInterpretation MinimumTemporalClusterSize MaxTemporalSize
    MaxTemporalSizeInterpretation MinimumCasesInLowRateClusters MinimumCasesInHighRateClusters
    PValueReportType MonteCarloReps RandomSeed ReportHierarchicalClusters ProspectiveFrequencyType
    ProspectiveFrequency
"""
# These matter only beside an option that is refused, or they shape SaTScan's own output.
_IDLE = """
    MultipleDataSetsPurposeType LocationsNetworkFilename PurposeLocationsNetworkFile
    NeighborsFilename MetaLocationsFilename MultipleLocationsFile MaxCirclePopulationFile
    MaxSpatialSizeInMaxCirclePopulationFile NonCompactnessPenalty DuczmalCompactnessCorrection
    IntervalStartRange IntervalEndRange RiskThresholdHighClusters RiskThresholdLowClusters
    TimeTrendPercentage TimeStratifiedAdjLength TimeTrendType
    AdjustmentsByKnownRelativeRisksFilename
    EarlyTerminationThreshold EarlySimulationTermination ReportGumbel ProspectiveStartDate
    IterativeScanMaxIterations IterativeScanMaxPValue SequentialScanMaxIterations
    SequentialScanMaxPValue NumBootstrapReplications OliveiraPvalueCutoff EllipseShapes
    EllipseAngles RandomlyGenerateSeed ResultsFile Version CriticalValue ValidateParameters
    MaxReportedGeoClusterSize MaxReportedSpatialSizeInterpretation LLR1 LLR2
    PValues2PrespecifiedLLRs
"""
_IDLE_NAMES = re.compile(r"dataset\d+-name|\w+-source\w+|\w+_reported|polygons?\d*|drilldown\w+")
_IDLE_SECTIONS = re.compile(
    r"output|power|notifications|line list|run options|batchmode|system|polygons|drilldown"
)
_TABLES = (_ALWAYS, _IN_SPACE, _IN_TIME, _POISSON_IN_TIME, _TREND, _PROSPECTIVE)
_KNOWN = {name.lower() for names in (_READ.split(), _IDLE.split(), *_TABLES) for name in names}


def refuse_unsupported(given: Parameters, model: str, in_time: bool, prospective: bool) -> None:
    """Name all such options at once. One that SaTScan itself ignores in this analysis passes."""
    refused = _ALWAYS | (_IN_TIME if in_time else _IN_SPACE) | (_PROSPECTIVE if prospective else {})
    if in_time and model != "permutation":
        refused |= _TREND | _POISSON_IN_TIME
    if found := list(_found(given, {name.lower(): text for name, text in refused.items()})):
        raise DataError(
            f"{given.file} asks for what is not supported: {'; '.join(found[:12])}. "
            f"Turn {'it' if len(found) == 1 else 'them'} off, or run this analysis in SaTScan."
        )
    if not given.is_on("ReportHierarchicalClusters", True):
        raise given.refusal("ReportHierarchicalClusters", "is not supported. Set it to y.")
    if unknown := [option for name, option in given.options.items() if _is_unknown(name, option)]:
        raise DataError(
            f"{given.file} has options that are unknown here and could change the answer: "
            f"{first_few(unknown)}. Correct or remove them."
        )
    _check_p_values(given)


def _found(given: Parameters, refused: dict[str, str]) -> Iterator[str]:
    for name, option in given.options.items():
        meaning = "several data sets" if _OTHER_DATA.fullmatch(name) else refused.get(name)
        if meaning and not option.is_off:
            yield f"{option} ({meaning})"


def _is_unknown(name: str, option: Option) -> bool:
    is_idle = _IDLE_NAMES.fullmatch(name) or _IDLE_SECTIONS.search(option.section)
    return not (name in _KNOWN or is_idle or option.is_off)


def _check_p_values(given: Parameters) -> None:
    kinds = {0: "default", 1: "standard Monte Carlo", 2: "sequential Monte Carlo"}
    if given.choice("PValueReportType", 0, kinds) != kinds[1] or given.is_on("ReportGumbel"):
        notify(
            "P-values are those of standard Monte Carlo. With this PValueReportType or "
            "ReportGumbel, SaTScan stops early for large ones or extrapolates small ones."
        )
