"""The method of a cluster scan."""

from collections.abc import Iterator

from ...core._messages import counted, number
from ...geodata._casework import Calendar
from ...models._scan import Incidence, Limits, Replay, ScanModel, Timing
from .._content import exact, joined, percent
from . import regions
from .shared import distances, exclusions, length

_MODELS = {"poisson": "Poisson", "binomial": "Bernoulli"}
_RISKS = {"high": "high", "low": "low", "both": "high or low"}


def is_replayed(model: ScanModel) -> bool:
    """A replay is many scans, so only one that is on the map is reported."""
    return model.layer == "replay" and Timing.of(model).is_over_time


def periods(calendar: Calendar) -> str:
    """Say how many periods there are, and how long."""
    if calendar.unit == "number":
        return counted(len(calendar), "period") + f" of {calendar.step}" * (calendar.step > 1)
    return f"{counted(len(calendar), 'period')} of {counted(calendar.step, calendar.unit)}"


def data(model: ScanModel) -> Iterator[str]:
    counts = Incidence.of(model).counted.counts
    source = "one for each row" if model.case_list else f"column {model.cases}"
    by = "" if model.region is None else f" (column {model.region})"
    yield (
        f"The data were {number(counts.sum(), 4)} cases ({source}) in "
        f"{counted(len(counts), 'region')}{by}."
    )
    if (calendar := Timing.of(model).calendar) is not None:
        order = {None: "", True: ", read day first", False: ", read month first"}[model.day_first]
        dates = "" if model.time is None else f" (column {model.time}{order})"
        cut = f"in {periods(calendar)}" if len(calendar) > 1 else "as one period"
        yield f"The study covered {calendar.words(range(len(calendar)))}{dates}, {cut}."
    yield from exclusions(model, Incidence.of(model).names)
    yield from _expected(model)


def _expected(model: ScanModel) -> Iterator[str]:
    incidence, strata = Incidence.of(model), joined(model.strata)
    if model.model == "permutation":
        yield (
            "No population was used: a region's expected cases in a period were the product of "
            "its total and the period's share of all cases."
        )
        if model.strata:
            yield f"That was done, and the dates were shuffled, within each stratum of {strata}."
        return
    if model.controls is not None:
        yield f"The people at risk were the cases and the controls in {model.controls}."
    elif model.model == "binomial":
        people = "the rows" if model.population is None else f"those in {model.population}"
        yield f"The people at risk were {people}."
    elif model.censuses is not None:
        yield (
            "The expected cases were in proportion to the person-time, which was interpolated "
            f"linearly from a table of {counted(len(model.censuses), 'census figure')}."
        )
    else:
        yield regions.baseline(model)
    # Strata that the table has no people for are set aside.
    if model.strata and incidence.tally.record.cells.stratum.any():
        yield f"They were adjusted for {strata} by indirect standardisation."
    if Timing.of(model).is_over_time and model.expected is None:
        yield "No trend or season was allowed for."


def _statistic(model: ScanModel) -> str:
    if not Timing.of(model).is_over_time:
        return f"spatial scan statistic (Kulldorff 1997), under the {_MODELS[model.model]} model"
    when = "prospective" if model.prospective else "retrospective"
    source = "Kulldorff 2001" if model.prospective else "Kulldorff et al. 1998"
    if model.model == "permutation":
        return f"{when} space-time permutation scan statistic (Kulldorff et al. 2005)"
    return (
        f"{when} space-time scan statistic ({source}), under the "
        f"{_MODELS[model.model]} model (Kulldorff 1997)"
    )


def search(model: ScanModel) -> Iterator[str]:
    # Settings that contradict each other are to give their error here, and no sentence.
    _, limits = Incidence.of(model).counted, Limits.of(model)
    rules = limits.rules(model.window)
    yield (
        f"Clusters of {_RISKS[model.direction]} risk were sought with the {_statistic(model)}, in "
        f"{regions.WINDOWS[model.window]}."
    )
    yield from regions.windows(model, [model.window])
    if model.max_radius is not None:
        yield f"No circle had a radius of over {length(model, model.max_radius)}."
    if model.centres is not None:
        yield f"The circles were centred on {counted(len(model.centres), 'given point')}."
    if rules.min_cases > 1 and model.direction != "low":
        yield f"A cluster of high risk needed at least {rules.min_cases:,} cases."
    if Timing.of(model).is_over_time and (calendar := Timing.of(model).calendar) is not None:
        share = f" ({percent(model.max_duration_share, 4)} of the study)"
        yield (
            f"A cluster lasted from {model.min_duration:,} to "
            f"{counted(limits.durations.longest(len(calendar)), 'period')}"
            f"{share * (model.max_duration is None)}"
            f"{', up to the end of the study' * model.prospective}."
        )
    yield "Distances were measured on the sphere." if rules.spherical else distances(model)
    if limits.like_satscan:
        yield "Where SaTScan has conventions of its own, those were followed."


def testing(model: ScanModel) -> Iterator[str]:
    null = "the cases' dates shuffled" if model.model == "permutation" else "the same total"
    yield (
        f"P-values came from {counted(model.replications, 'Monte Carlo replication')} (seed "
        f"{model.seed}) with {null}, at a significance level of {exact(model.alpha)}."
    )
    if model.overdispersed:
        yield (
            "To allow for overdispersion, each replication had independent random risks. Their "
            "standard deviation was estimated outside the clusters, as "
            f"{number(model.result.noise)}."
        )
    most = "" if model.max_clusters is None else f", up to {model.max_clusters:,} in all"
    yield f"Secondary clusters were those that overlap no more likely one{most}."
    if is_replayed(model):
        count = len(Replay.of(model).replayed.periods)
        yield (
            f"A prospective scan (Kulldorff 2001) was also repeated for the last "
            f"{counted(count, 'period')}, each time with the data until then, and with no "
            "adjustment for the earlier scans."
        )
