"""How often the tests of areas reject on maps of pure chance, and on maps with a cluster.

Every map goes through the models, set as the dashboard sets them, but the tests of the whole map
and the bivariate ones take 199 permutations, and hot spots one family.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import shapely

import geostat_widgets as gw
from geostat_widgets.models._atlas import Expectation, HotSpots
from geostat_widgets.models._autocorrelation import LocalTests, WholeMap

from .harness import Row

SIDE = 12
_ROW, _COLUMN = np.divmod(np.arange(SIDE**2), SIDE)
_CORNER = np.where((_ROW < 4) & (_COLUMN < 4), 60, 20_000)
_CITY = np.exp(-((_ROW - 3) ** 2 + (_COLUMN - 8) ** 2) / 12)
_TOWNS = np.round(300 * np.exp(5.5 * _CITY + np.random.default_rng(0).normal(0, 0.5, SIDE**2)))
CLUSTER = (abs(_ROW - 6.5) < 2) & (abs(_COLUMN - 5.5) < 2)
SPOT = (_ROW == 6) & (_COLUMN == 6)
_LIMIT = 0.07


class Condition(NamedTuple):
    """``spread`` is the coefficient of variation of the risks, and ``raised`` the cluster's."""

    people: np.ndarray
    risk: float
    spread: float
    raised: float


CONDITIONS = {
    "equal populations": Condition(np.full(SIDE**2, 5000), 0.01, 0.0, 1.3),
    "a corner of tiny populations": Condition(_CORNER, 0.01, 0.0, 1.15),
    "rare counts, town and country": Condition(_TOWNS, 0.0003, 0.0, 5.0),
    "overdispersion, town and country": Condition(_TOWNS, 0.01, 0.3, 2.0),
}


def maps(
    condition: Condition, count: int, seed: int, raised: np.ndarray | float = 1.0
) -> np.ndarray:
    """Draw (count, areas) cases."""
    random, shape = np.random.default_rng(seed), (count, SIDE**2)
    square = condition.spread**2
    risks = random.gamma(1 / square, square, shape) if square else np.ones(shape)
    return random.poisson(condition.people * condition.risk * raised * risks)


def squares(**columns: np.ndarray) -> gpd.GeoDataFrame:
    x, y = 5e5 + 1000 * _COLUMN, 5e6 + 1000 * _ROW
    return gpd.GeoDataFrame(columns, geometry=shapely.box(x, y, x + 1000, y + 1000), crs=32631)


def each_map(
    kind: type, people: np.ndarray, cases: np.ndarray, others: np.ndarray, **settings: Any
) -> Iterator[Any]:
    """Yield a model for each map. One model serves a batch, and so keeps its weights."""
    for start in range(0, len(cases), 50):
        batch = range(start, min(start + 50, len(cases)))
        columns = {f"cases{k}": cases[k] for k in batch} | {f"others{k}": others[k] for k in batch}
        model = kind(squares(people=people, **columns), f"cases{start}", **settings)
        for k in batch:
            model.update(value=f"cases{k}", denominator="people", seed=k)
            yield model


def whole_map(model: gw.AutocorrelationModel, among: np.ndarray) -> dict[str, float]:
    joins = model.join_counts
    tests = {
        "Moran's I": model.moran,
        "Geary's C": model.geary,
        "General G": model.general_g,
        "Black-black joins": joins.bb,
        "White-white joins": joins.ww,
        "Black-white joins": joins.bw,
    }
    found = {name: test.p_value <= 0.05 for name, test in tests.items()}
    return found | {"Correlogram, first band": WholeMap.of(model).bands.p_value[0] <= 0.05}


def local_tests(model: gw.AutocorrelationModel, among: np.ndarray) -> dict[str, float]:
    part, found = LocalTests.of(model), {}
    for name, test, shading in [
        ("Local Moran", part.moran, part.clusters),
        ("Gi", part.g, part.g_spots),
        ("Gi*", part.g_star, part.g_star_spots),
    ]:
        found[f"{name}, each area"] = np.mean(test.p_value[among] <= 0.05)
        passed = shading.index[among] < len(shading.labels) - 2
        found[f"{name}, any area after control"] = passed.any()
    return found


def bivariate(model: gw.AutocorrelationModel, among: np.ndarray) -> dict[str, float]:
    model.update(second=model.value.replace("cases", "others"), second_denominator="people")
    local = LocalTests.of(model).moran.p_value[among]
    return {
        "Bivariate Moran's I": model.moran.p_value <= 0.05,
        "Bivariate local Moran, each area": np.mean(local <= 0.05),
    }


def hot_spots(model: gw.AreaModel, among: np.ndarray) -> dict[str, float]:
    spots = HotSpots.of(model).columns
    return {
        "Hot spots, each area by p": np.mean(spots["p_value"][among] <= 0.05),
        "Hot spots, each area by z beyond 1.96": np.mean(np.abs(spots["z_score"][among]) > 1.96),
    }


def funnel(model: gw.AreaModel, among: np.ndarray) -> dict[str, float]:
    part = Expectation.of(model)
    shown, figures = part.funnel, part.columns
    outside = part.side != 1
    if shown.widened is not None:
        low, high = (np.interp(figures["expected"], shown.expected, at) for at in shown.widened)
        outside = (figures["ratio"] < low) | (figures["ratio"] > high)
    return {"Funnel plot, each area outside the wider 95 % limits": np.mean(outside[among])}


class Study(NamedTuple):
    """Tests that share their maps. ``spot`` plants one odd area in place of the cluster."""

    tests: Callable[[Any, np.ndarray], dict[str, float]]
    kind: type
    runs: int
    settings: dict[str, Any]
    spot: bool = False


STUDIES = (
    Study(whole_map, gw.AutocorrelationModel, 1000, {"permutations": 199}),
    Study(local_tests, gw.AutocorrelationModel, 200, {"permutations": 9999}),
    Study(bivariate, gw.AutocorrelationModel, 500, {"permutations": 199}),
    Study(hot_spots, gw.AreaModel, 50, {"family": "Exp"}, spot=True),
    Study(funnel, gw.AreaModel, 100, {}, spot=True),
)


def rejections(study: Study, condition: Condition, planted: bool) -> dict[str, np.ndarray]:
    """Give each test's outcome on each map: whether it rejects, or in what share of the areas."""
    where = SPOT if study.spot else CLUSTER
    raised = np.where(where & planted, condition.raised ** (1 + study.spot), 1)
    cases = maps(condition, 2 * study.runs, 1 + planted, raised)
    models = each_map(
        study.kind, condition.people, *np.split(cases, 2), rate_adjusted=True, **study.settings
    )
    found = [study.tests(model, where | (not planted)) for model in models]
    return {name: np.array([one[name] for one in found], float) for name in found[0]}


def _share(outcomes: np.ndarray) -> str:
    error = outcomes.std() / np.sqrt(len(outcomes))
    return f"{100 * outcomes.mean():.1f} ± {100 * error:.1f} %"


def run(quick: bool = False) -> list[Row]:
    rows = []
    for study in STUDIES:
        runs = 3 if quick else study.runs
        of_study = []
        for name, condition in CONDITIONS.items():
            size = rejections(study._replace(runs=runs), condition, False)
            power = rejections(study._replace(runs=max(runs // 8, min(runs, 20))), condition, True)
            for place, (test, outcomes) in enumerate(size.items()):
                beside = f"power {_share(power[test])}"
                met = None if quick else bool(outcomes.mean() <= _LIMIT)
                row = Row(
                    f"{test}: {name}", _share(outcomes), beside, f"{runs:,} maps", "≤ 7 %", met
                )
                of_study.append((place, row))
        rows += [row for _, row in sorted(of_study, key=lambda pair: pair[0])]
    return rows
