"""How often each scan over time, and each scan for low rates, raises a false alarm.

Every run has null maps of its own. With 19 of them, an exact test rejects 5 % of the runs.
"""

from typing import NamedTuple

import numpy as np

from benchmarks.harness import Row
from benchmarks.sizes_scan import ALPHA, MOST_SIZE, percent
from geostat_widgets.core._messages import collecting_notices
from geostat_widgets.core._scan import (
    Cells,
    Durations,
    Exposure,
    Record,
    Rules,
    TimeScan,
    Windows,
    build_windows,
    warn_over_time,
)
from geostat_widgets.geodata._region_geometry import triangulated

SEED, REGIONS, PERIODS = 1, 40, 12


class Design(NamedTuple):
    name: str
    model: str = "poisson"
    window: str = "circular"
    direction: str = "high"
    prospective: bool = False
    periods: int = PERIODS
    total: int = 1000
    strata: int = 1
    season: float = 0.0  # the swing of the risk over time, the same everywhere
    lasting: float = 0.0  # the standard deviation of the regions' risks
    passing: float = 0.0  # that of each region's risks from period to period
    overdispersed: bool = False


DESIGNS = (
    Design("Poisson, retrospective"),
    Design("Poisson, prospective", prospective=True),
    Design("Poisson, rare cases", total=40),
    Design("Poisson, three age groups that live apart", strata=3),
    Design("Poisson, low rates", direction="low"),
    Design("Poisson, high or low rates", direction="both"),
    Design("Poisson, flexible", window="flexible"),
    Design("Poisson, flexible, prospective, low rates", "poisson", "flexible", "low", True),
    Design("Poisson, annealing, prospective", window="annealing", prospective=True, periods=4),
    Design("Bernoulli, retrospective", "binomial"),
    Design("Bernoulli, prospective, high or low", "binomial", direction="both", prospective=True),
    Design("Permutation, retrospective", "permutation"),
    Design("Permutation, prospective", "permutation", prospective=True),
    Design("Permutation, seasons and unequal risks", "permutation", season=0.6, lasting=0.5),
    Design("Permutation, three age groups with own seasons", "permutation", strata=3, season=0.6),
    Design("Permutation, flexible", "permutation", "flexible"),
    Design("In space, low rates", direction="low", periods=1),
    Design("In space, high or low rates, flexible", "poisson", "flexible", "both", periods=1),
    Design("In space, three age groups that live apart", strata=3, periods=1),
    Design("In space, cases and controls", "binomial", periods=1),
    Design("Overdispersed Poisson, noisy periods", passing=0.5, overdispersed=True),
    Design("Overdispersed Poisson, noisy regions", lasting=0.3, overdispersed=True),
    Design("Overdispersed permutation", "permutation", passing=0.5, overdispersed=True),
)


def _gamma(deviation: float, shape: tuple[int, ...], rng: np.random.Generator) -> np.ndarray:
    return rng.gamma(deviation**-2, deviation**2, shape) if deviation else np.ones(shape)


def draw(design: Design, people: np.ndarray, rng: np.random.Generator) -> Record:
    """Draw cases with no cluster among (strata, regions) people, unlike the null maps."""
    strata, shape = np.arange(design.strata)[:, None, None], (REGIONS, design.periods)
    risk = 3.0**strata * (1 + design.season * np.sin(np.arange(shape[1]) / 2 + 2 * strata))
    risk = risk * _gamma(design.lasting, (REGIONS, 1), rng) * _gamma(design.passing, shape, rng)
    at_risk = people[:, :, None] * np.ones(shape[1])
    means = risk * at_risk * (design.total / (risk * at_risk).sum())
    if design.model == "binomial":
        at_risk = np.ceil(4 * means)
        cases = rng.binomial(at_risk.astype(int), 0.25)
    else:
        cases = rng.poisson(means)
    stratum, region, period = np.nonzero(cases)
    cells = Cells(region, period, stratum, cases[cases > 0].astype(float))
    exposure = None if design.model == "permutation" else Exposure.of(at_risk)
    return Record(shape, cells, exposure, design.model == "binomial")


def rates(design: Design, runs: int) -> tuple[float, float]:
    """Give the shares of runs with a false alarm, and with a warning."""
    rng = np.random.default_rng([SEED, *design.name.encode()])
    xy, people = rng.random((REGIONS, 2)), rng.lognormal(0, 0.7, (design.strata, REGIONS))
    people[-1] *= 0.2 + xy[:, 0]
    is_circular = design.window == "circular"
    limits = (None, 0.5) if is_circular else (6, None)
    rules = Rules(design.direction, 2 * is_circular, like_satscan=True)
    ground = triangulated(xy), design.window, *limits

    def lay_out(expected: np.ndarray, people: float) -> Windows:
        return build_windows(xy, expected, *ground, people=people, rules=rules)

    alarms = warned = 0
    for seed in range(runs):
        scan = TimeScan(draw(design, people, rng), lay_out, Durations(design.prospective))
        with collecting_notices():
            result = scan.scan(19, seed, 1, overdispersed=design.overdispersed)
        with collecting_notices() as warnings:
            warn_over_time(scan, result, ALPHA, limits, None, design.overdispersed)
        alarms += any(cluster.p_value <= ALPHA for cluster in result.clusters)
        warned += bool(warnings)
    return alarms / runs, warned / runs


def run(quick: bool = False) -> list[Row]:
    """A ``quick`` run is too small to judge by."""
    rows, runs = [], 5 if quick else 1000
    for design in DESIGNS:
        rate, warned = rates(design, runs)
        ours = f"{percent(rate)} ± {100 * np.sqrt(rate * (1 - rate) / runs):.1f}"
        result = f"{runs:,} runs, {percent(warned)} warned"
        met = None if quick else bool(rate <= MOST_SIZE)
        rows.append(Row(f"Size. {design.name}", ours, "", result, "≤ 7 %", met))
    return rows
