"""How often the point-pattern tests reject at the 5 % level, on maps of a known truth."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import shapely

import geostat_widgets as gw
from geostat_widgets.models._live import Engine

from .harness import Row

SQUARE = shapely.box(0, 0, 100, 100)
SOURCE = np.array([[34.0, 33.0]])
"""On the edge of the largest town."""
_TOWNS = np.array([[28, 30], [72, 66], [35, 78], [80, 22], [55, 48]])
_WIDTHS = np.array([7, 5, 3, 2, 1.5])
_SHARES = [0.4, 0.2, 0.12, 0.08, 0.05, 0.15]
"""Of the people in each town, and in the country."""
_TARGET = 0.07
TESTS = {
    "ripley_k": "K",
    "cross_k": "Cross K",
    "nearest_test": "Nearest source",
    "risk_test": "Relative risk",
}
Rng = np.random.Generator
Study = dict[str, Any]
"""The arguments of a model."""


def layer(xy: np.ndarray, **columns: Any) -> gpd.GeoDataFrame:
    return gpd.GeoDataFrame(columns, geometry=shapely.points(xy))


def anywhere(rng: Rng, count: int) -> np.ndarray:
    return 100 * rng.random((count, 2))


def in_towns(rng: Rng, count: int) -> np.ndarray:
    town = rng.choice(len(_SHARES), count, p=_SHARES)
    xy, urban = anywhere(rng, count), town < len(_TOWNS)
    xy[urban] = rng.normal(_TOWNS[town[urban]], _WIDTHS[town[urban], None])
    return xy % 100


def exposed(rng: Rng, count: int, risk: float, homes: Callable[..., np.ndarray]) -> np.ndarray:
    """Draw cases whose risk is so many times as high within 8 of the source."""
    xy = homes(rng, int(10 * risk * count))
    chance = np.where(np.hypot(*(xy - SOURCE).T) < 8, 1, 1 / risk)
    return xy[rng.random(len(xy)) < chance][:count]


@cache
def districts(across: int, homes: Callable[..., np.ndarray]) -> gpd.GeoDataFrame:
    """Square districts, with the census of two million homes."""
    edges = np.linspace(0, 100, across + 1)
    people = np.histogram2d(*homes(np.random.default_rng(0), 2_000_000).T, [edges, edges])[0]
    x, y = (axis.ravel() for axis in np.meshgrid(edges[:-1], edges[:-1], indexing="ij"))
    shapes = shapely.box(x, y, x + edges[1], y + edges[1])
    return gpd.GeoDataFrame({"population": people.ravel()}, geometry=shapes)


def alone(rng: Rng, count: int, risk: float = 1, homes: Any = anywhere, **settings: Any) -> Study:
    events = layer(exposed(rng, count, risk, homes))
    return {"data": events, "sources": layer(SOURCE), **settings}


def stray_source(rng: Rng, count: int) -> Study:
    return {**alone(rng, count), "sources": layer(anywhere(rng, 1)), "randomize": "sources"}


def addresses(rng: Rng) -> Study:
    homes = layer(in_towns(rng, 100), cases=rng.permutation(np.repeat([0, 1, 2], [70, 22, 8])))
    return {"data": homes, "sources": layer(SOURCE), "randomize": "weights"}


def with_controls(rng: Rng, cases: int, controls: int, risk: float = 1) -> Study:
    return alone(rng, cases, risk, in_towns, controls=layer(in_towns(rng, controls)))


def with_population(rng: Rng, cases: int, risk: float = 1, homes: Any = in_towns) -> Study:
    return alone(rng, cases, risk, homes, population=districts(8, homes))


def in_households(rng: Rng, study: Callable[[Rng], Study]) -> Study:
    """Each case brings others with it, so that counts vary five times as much as Poisson's."""
    given = study(rng)
    return {**given, "data": given["data"].assign(cases=rng.geometric(1 / 3, len(given["data"])))}


def by_postcode(rng: Rng) -> Study:
    """Locations are rounded, and each row counts the cases of one postcode."""
    cases, controls = (5 * np.round(in_towns(rng, count) / 5) for count in (60, 120))
    xy, counts = np.unique(cases, axis=0, return_counts=True)
    return {"data": layer(xy, cases=counts), "sources": layer(SOURCE), "controls": layer(controls)}


class Condition(NamedTuple):
    name: str
    study: Callable[[Rng], Study]
    tests: Sequence[str] = tuple(TESTS)
    kind: str = "size"
    """Or "power", or "unknown": the risk is even, but the model is not told where people live."""


_PLAIN = tuple(TESTS)[:3]
_FEW, _CASES = partial(with_controls, cases=30, controls=90), partial(with_population, cases=30)
CONDITIONS = [
    Condition("8 events, stand-in hull", partial(alone, count=8), ["ripley_k"]),
    Condition("15 events, stand-in hull", partial(alone, count=15), _PLAIN),
    Condition("50 events, stand-in hull", partial(alone, count=50), ["ripley_k"]),
    Condition("15 events, true window", partial(alone, count=15, window=SQUARE), ["ripley_k"]),
    Condition("30 events, source scattered", partial(stray_source, count=30), _PLAIN[1:]),
    Condition("100 addresses in towns, weights shuffled", addresses, _PLAIN),
    Condition("towns, 30 cases, 90 controls", _FEW),
    Condition("towns, controls, cases in households", partial(in_households, study=_FEW)),
    Condition("towns, controls, counts by postcode", by_postcode),
    Condition("30 cases, equal populations", partial(_CASES, homes=anywhere)),
    Condition("8 cases, very unequal populations", partial(with_population, cases=8)),
    Condition("towns, population, cases in households", partial(in_households, study=_CASES)),
    Condition(
        "towns, no people given", partial(alone, count=30, homes=in_towns), _PLAIN, "unknown"
    ),
    Condition(
        "risk × 20 by the source, 15 events, stand-in hull",
        partial(alone, count=15, risk=20),
        _PLAIN,
        "power",
    ),
    Condition(
        "risk × 4 by the source, towns, 60 cases, 180 controls",
        partial(with_controls, cases=60, controls=180, risk=4),
        kind="power",
    ),
    Condition(
        "risk × 4 by the source, towns, 60 cases, population",
        partial(with_population, cases=60, risk=4),
        kind="power",
    ),
]
_RUNS = {"size": 400, "power": 60, "unknown": 60}


def rejections(condition: Condition, runs: int, seed: int = 0) -> dict[str, float]:
    """Give each test's share of rejections, after any warning's button, and that of warnings."""
    counts = dict.fromkeys([*condition.tests, "warned"], 0)
    for run in range(runs):
        study = condition.study(np.random.default_rng([seed, run]))
        model = gw.PointPatternModel(**study, simulations=39, seed=run, cell_size=10)
        warnings = model.warnings
        counts["warned"] += bool(warnings)
        for warning in warnings:
            if warning.remedy is not None:
                Engine.of(model).remedy(warning)
        for test in condition.tests:
            counts[test] += getattr(model, test).p_value <= 0.05
    return {name: count / runs for name, count in counts.items()}


def rows(quick: bool = False) -> list[Row]:
    found = []
    for seed, condition in enumerate(CONDITIONS):
        runs, sized = 2 if quick else _RUNS[condition.kind], condition.kind == "size"
        rates = rejections(condition, runs, seed)
        label = {"size": "Size", "power": "Power", "unknown": "Caveat shown"}[condition.kind]
        for test in condition.tests:
            rate, job = rates[test], f"{label}: {TESTS[test]}, {condition.name}"
            share = f"{100 * rate:.1f} ± {100 * np.sqrt(rate * (1 - rate) / runs):.1f} %"
            maps = f"{runs} maps, {100 * rates['warned']:.0f} % warned"
            met = rate <= _TARGET if sized and not quick else None
            found.append(Row(job, share, "", maps, "≤ 7 %" * sized, met))
    return found


run = rows
