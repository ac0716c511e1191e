"""Warnings that the clusters of a scan over time may mislead."""

from dataclasses import replace

import numpy as np

from .._messages import Labels, Remedy, number, warn
from .cautions import warn_of_size_limit
from .dispersion import Dispersion, Excess
from .findings import Cluster, ScanResult
from .over_time import TimeScan
from .small_circles import ratios
from .time_noise import Spread

_SURE_P, _LEAST_RATIO = 0.005, 1.2


def _is_sure(excess: Excess) -> bool:
    return excess.p_value <= _SURE_P and excess.ratio >= _LEAST_RATIO


def warn_over_time(
    scan: TimeScan,
    result: ScanResult,
    alpha: float,
    limits: tuple[int | None, float | None],
    labels: Labels,
    overdispersed: bool,
) -> None:
    """Look outside the significant clusters for what else would explain them."""
    record = scan.record
    significant = [cluster for cluster in result.clusters if cluster.p_value <= alpha]
    if not significant:
        return
    inside = np.isin(np.arange(record.shape[0]), np.concatenate([c.regions for c in significant]))
    cases, expected = record.cases[~inside], record.expected[~inside]
    trend = Spread.of(cases.sum(axis=0)[None], expected.sum(axis=0)[None]).excess
    is_poisson = record.exposure is not None and not record.is_binomial
    if record.exposure is not None and _is_sure(trend):
        warn(
            "The rate changes over time outside the clusters too, so a cluster may be only a bad "
            "season everywhere. The permutation model allows for that. In Python: "
            "model='permutation'.",
            Remedy("Use the permutation model", {"model": "permutation"}),
        )
    elif not _warn_if_cut(scan, significant[0], alpha, limits, labels) and not overdispersed:
        found = [Spread.of(cases, expected).excess]
        if is_poisson and cases.any():
            totals = Dispersion(record.expected.sum(axis=1), np.inf)
            found.append(totals.excess(record.cases.sum(axis=1), inside))
        if not record.is_binomial and (sure := [e.ratio for e in found if _is_sure(e)]):
            warn(
                f"Even outside the clusters, counts vary {number(max(sure), 2)} times as much as "
                "the model allows (overdispersion), so p-values are too small and a cluster may be "
                "noise. In Python: overdispersed=True.",
                Remedy("Allow for overdispersion", {"overdispersed": True}),
            )


def _warn_if_cut(
    scan: TimeScan,
    top: Cluster,
    alpha: float,
    limits: tuple[int | None, float | None],
    labels: Labels,
) -> bool:
    """Try larger windows on the map of the first cluster's own periods."""
    record, windows, during = scan.record, scan.windows, np.array(top.periods)
    cases, expected = (each[:, during].sum(axis=1) for each in (record.cases, record.expected))
    if not windows.rules.may_grow:
        return False
    people = float(record.person_time[:, during].sum()) if record.is_binomial else np.inf
    windows = windows.with_layout(share=expected / expected.sum(), people=people)
    expected = windows.layout.share * cases.sum()
    own = cases[top.regions].sum(), expected[top.regions].sum()
    llr = float(ratios(*own, cases.sum(), people)) * (own[0] > own[1])
    alone = ScanResult((replace(top, expected=own[1], llr=llr),), np.zeros(0), expected, 0)
    return warn_of_size_limit(windows, windows.points, cases, alone, alpha, *limits, labels)
