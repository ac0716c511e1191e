"""The report of a cluster scan."""

from collections.abc import Iterator

import numpy as np

from ...core._messages import counted, number
from ...core._scan import Cluster
from ...figures._cluster_words import recurrence_in_words, replay_in_words
from ...models._scan import Incidence, Replay, ScanModel, Timing
from .._content import MOST_ROWS, Account, Figure, Table, agreed, exact, p_cell, p_is, some
from . import scan_method as method

_LAYERS = {
    "clusters": "The clusters, numbered as in the table.",
    "ratio": "Each region's cases over those expected.",
    "period": "The cases of one period.",
    "replay": "What a prospective scan had found by the end of one period.",
    "windows": "The most likely cluster of each kind of window.",
}


def _subject(model: ScanModel) -> str:
    return "cases" if model.cases is None else str(model.cases)


def _where(model: ScanModel, cluster: Cluster, most: int) -> str:
    return some(Incidence.of(model).names_of(cluster.regions), most)


def _when(model: ScanModel, cluster: Cluster) -> str:
    calendar = Timing.of(model).calendar
    return "" if calendar is None or cluster.periods is None else calendar.words(cluster.periods)


def title(model: ScanModel) -> str:
    return f"Clusters of {_subject(model)}" + " in space and time" * Timing.of(model).is_over_time


def finding(model: ScanModel) -> Iterator[str]:
    found = sum(cluster.p_value <= model.alpha for cluster in model.clusters)
    is_ongoing = model.prospective and Timing.of(model).is_over_time
    noun = "ongoing cluster" if is_ongoing else "cluster"
    yield (
        f"{counted(found, noun) if found else f'No {noun}'} of {_subject(model)} "
        f"{agreed(found or 1, 'is', 'are')} significant at the level {exact(model.alpha)}."
    )
    for first in model.clusters[:1]:
        when = _when(model, first)
        yield (
            f"The most likely {'cluster' if found else 'candidate'} is {_where(model, first, 6)}"
            f"{when and f', during {when}'}, with {number(first.cases, 4)} cases where "
            f"{number(first.expected)} were expected, or {number(first.relative_risk)} times as "
            f"many ({p_is(first.p_value)})."
        )
        if first.recurrence is not None and (calendar := Timing.of(model).calendar) is not None:
            yield recurrence_in_words(first, calendar, model.replications)
    if found:
        yield "The borders of a cluster are approximate, and the scan says nothing of its cause."


def replay(model: ScanModel) -> Iterator[str]:
    if method.is_replayed(model) and (calendar := Timing.of(model).calendar) is not None:
        yield "The scan was replayed as if it had been made after each period."
        names = Incidence.of(model).names
        yield from replay_in_words(Replay.of(model).replayed, calendar, model.alpha, names)


def figures(model: ScanModel) -> Iterator[Figure]:
    for layer in dict.fromkeys([model.layer, "clusters", "ratio"]):
        yield Figure(layer, _LAYERS[layer])
    if Timing.of(model).is_over_time:
        yield Figure("cases over time", "The cases of each period, against those expected.")
    if method.is_replayed(model):
        yield Figure("signals", "The p-value of each period's scan, with the data until then.")
    yield Figure("null distribution", "The clusters' scores, among the best of maps with none.")


def clusters(model: ScanModel) -> Iterator[Table]:
    listed = model.clusters[:MOST_ROWS]
    columns = {
        "": range(1, len(listed) + 1),
        "Regions": [_where(model, cluster, 12) for cluster in listed],
        "When": [_when(model, cluster) for cluster in listed],
        "Cases": [cluster.cases for cluster in listed],
        "Expected": [cluster.expected for cluster in listed],
        "Obs. / exp.": [cluster.relative_risk for cluster in listed],
        "Risk ratio": [cluster.risk_ratio for cluster in listed],
        "LLR": [cluster.llr for cluster in listed],
        "p": [p_cell(cluster.p_value) for cluster in listed],
    }
    if not Timing.of(model).is_over_time:
        del columns["When"]
    yield Table(
        "The clusters, the most likely first. The risk ratio is the risk inside over that outside, "
        "and LLR is the log likelihood ratio.",
        list(columns),
        list(zip(*columns.values(), strict=True)),
        len(model.clusters),
    )


def chance(model: ScanModel) -> Iterator[str]:
    maxima = model.null_maxima
    yield (
        f"The same search ran on {counted(len(maxima), 'map')} with no cluster, so the p-values "
        f"allow for looking everywhere, and none can be below {number(1 / (len(maxima) + 1), 2)}."
    )
    for first in model.clusters[:1]:
        yield (
            f"The best log likelihood ratio of those maps has a median of "
            f"{number(np.median(maxima))} and a maximum of {number(maxima.max())}; the data's is "
            f"{number(first.llr)}. The p-values of secondary clusters are conservative."
        )


def numbers(model: ScanModel) -> Iterator[tuple[str, float]]:
    for first in model.clusters[:1]:
        yield "model.clusters[0].llr", first.llr
        yield "model.clusters[0].p_value", first.p_value


ACCOUNT = Account(
    ScanModel,
    title,
    finding={"The clusters": finding, "The replay": replay},
    figures=figures,
    tables={"The clusters": clusters},
    validation={"The replications": chance},
    method={"The data": method.data, "The scan": method.search, "The test": method.testing},
    numbers=numbers,
)
