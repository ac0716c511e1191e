"""The report of a power study."""

from collections.abc import Iterator

from ...core._messages import counted, number
from ...models._power import Design, Planting, PowerModel
from ...models._regions import Regions
from .._content import Account, Block, Figure, Table, exact, joined, percent, some, with_error
from . import outbreak, regions
from .shared import distances, exclusions

_MEASURES = {
    "usual_power": "Finds any cluster (usual power)",
    "joint_power": "Finds exactly the true regions",
    "marginal_power": "Finds all the true regions",
    "conditional_power": "Finds them all, if it finds any cluster",
    "extended_power": "Extended power",
    "expected_power": "Expected power",
    "expected_cost": "Expected cost",
}


def _called(test: str) -> str:
    return f"the {test} scan" if test in regions.WINDOWS else f"the test “{test}”"


def _is_outbreak(model: PowerModel) -> bool:
    return model.outbreak_start is not None and model.published is None


def finding(model: PowerModel) -> Iterator[str]:
    yield from outbreak.finding(model) if _is_outbreak(model) else _on_one_map(model)


def _on_one_map(model: PowerModel) -> Iterator[str]:
    summary = model.summary
    maps = "published trials" if model.published else "simulated maps"
    yield f"These are the outcomes of {summary['trials'].min():,} {maps} with a planted cluster."
    for test, row in summary.iterrows():
        called = _called(str(test))
        yield (
            f"T{called[1:]} raises an alarm in {percent(row['usual_power'])}, covers all the true "
            f"regions in {percent(row['marginal_power'])}, and finds exactly those in "
            f"{percent(row['joint_power'])}."
        )
    if len(summary) > 1:
        (best, power), *others = summary["extended_power"].sort_values()[::-1].items()
        errors = summary.loc[[best, others[0][0]], "extended_power_error"]
        is_clear = power - others[0][1] > 2 * (errors**2).sum() ** 0.5
        verdict = f"{_called(best)} does best" if is_clear else "no test is clearly the best"
        yield (
            f"With penalties for missed and false regions, {verdict}: an extended power of "
            f"{number(power)} against {number(others[0][1])}."
        )


def figures(model: PowerModel) -> Iterator[Figure]:
    if model.published is None:
        if model.layer == "trial":
            yield Figure("trial", "One simulated map, and what the test found on it.")
        yield Figure("detection", "The share of the trials in which each region was reported.")
    if _is_outbreak(model):
        yield Figure("delay", "The share of the outbreaks found, by the time since their start.")
    yield Figure("power profile", "Extended power, as false regions are penalised ever more.")


def powers(model: PowerModel) -> Iterator[Table]:
    summary = model.summary
    if _is_outbreak(model):
        yield from outbreak.timeliness(model)
    of = " of the first signal that holds a true region" * _is_outbreak(model)
    yield Table(
        f"The powers{of}, with their Monte Carlo standard errors.",
        ["", *map(str, summary.index)],
        [
            [title, *map(with_error, summary[key], summary[f"{key}_error"])]
            for key, title in _MEASURES.items()
        ],
    )


def checks(model: PowerModel) -> Iterator[Block]:
    error = model.summary["usual_power_error"].max()
    yield (
        f"The usual powers have a Monte Carlo standard error of up to {number(error, 2)}, which "
        "leaves out the uncertainty of the critical value. They hold for this cluster only."
    )
    if model.published is None and Design.of(model).is_noisy() and not _is_outbreak(model):
        yield Table(
            f"False alarms on such maps with no cluster, at the level {exact(model.alpha)}.",
            ["Test", "Share of the maps", "Standard error"],
            [list(row) for row in model.false_alarms.itertuples()],
        )


def design(model: PowerModel) -> Iterator[str]:
    if model.published is not None:
        yield (
            f"No study was run: the trials are those that Takahashi and Tango (2006) printed for "
            f"their hot spot {model.published}."
        )
        return
    part, risks = Regions.of(model), Planting.of(model).risks
    yield f"The study had {counted(len(part.included.expected), 'region')}."
    yield from exclusions(model)
    yield regions.baseline(model)
    planted = [
        f"in {some(part.names_of(spot), 20)} with a relative risk of {exact(risk)}"
        for spot, risk in zip(model.hotspots, risks, strict=True)
        if spot
    ]
    yield f"A cluster was planted {'; another '.join(planted)}."
    yield from outbreak.series(model) if _is_outbreak(model) else _maps(model)
    if model.noise:
        anew = f", drawn anew in each {model.time_unit}" * _is_outbreak(model)
        yield f"Regions had gamma risks with a standard deviation of {exact(model.noise)}{anew}."
    if model.layer == "trial":
        yield f"The map that is shown is number {model.trial + 1}."


def _maps(model: PowerModel) -> Iterator[str]:
    total = "exactly" if model.totals == "fixed" else "a Poisson number with a mean of"
    yield (
        f"Each of {model.summary['trials'].min():,} simulated maps (seed {model.seed}) had {total} "
        f"{exact(model.total_cases)} cases."
    )


def tests(model: PowerModel) -> Iterator[str]:
    if model.published is not None:
        return
    if model.tests:
        yield (
            f"The maps were scanned under the Poisson model (Kulldorff 1997) with "
            f"{joined(regions.WINDOWS[test] for test in model.tests)}."
        )
        yield from regions.windows(model, model.tests)
        yield distances(model)
        yield (
            f"Critical values at the level {exact(model.alpha)} came from "
            f"{Design.of(model).null_maps:,} maps with no cluster"
            f"{', and allowed for overdispersion' * model.overdispersed}."
        )
    if model.own_tests and not _is_outbreak(model):
        yield f"The analyst's own tests were {joined(f'“{name}”' for name in model.own_tests)}."


def measures(model: PowerModel) -> Iterator[str]:
    missed, false = (number(penalty, 4) for penalty in model.penalties)
    yield (
        f"The extended power (Takahashi and Tango 2006) had penalties of w⁻ = {missed} for each "
        f"missed region and w⁺ = {false} for each false one."
    )
    yield (
        f"The expected power is the mean of its profile under a beta({exact(model.prior[0])}, "
        f"{exact(model.prior[1])}) prior on w⁺ / w⁻. In the expected cost, a missed region cost "
        f"{exact(model.miss_cost)}, and a false one {exact(model.miss_cost * model.cost_ratio)}."
    )


def numbers(model: PowerModel) -> Iterator[tuple[str, float]]:
    # The code cannot hold the analyst's own tests, which come after the windows.
    for measure in ("usual_power", "extended_power") * bool(model.tests or model.published):
        yield f'model.summary["{measure}"].iloc[0]', model.summary[measure].iloc[0]


ACCOUNT = Account(
    PowerModel,
    lambda model: f"Power to detect {'an outbreak' if _is_outbreak(model) else 'a cluster'}",
    finding={"The powers": finding},
    figures=figures,
    tables={"The powers": powers},
    validation={"The errors": checks},
    method={"The design": design, "The tests": tests, "The measures": measures},
    numbers=numbers,
)
