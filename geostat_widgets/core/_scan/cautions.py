"""Warnings that the clusters of a scan may mislead."""

from collections.abc import Sequence
from math import ceil
from typing import Any

import numpy as np

from .._arrays import BoolArray, FloatArray
from .._messages import Remedy, counted, number, warn
from .._rates import Labels
from .dispersion import Dispersion
from .findings import Cluster, ScanResult
from .null import p_value
from .outgrowing import MOST_BULK, Larger, Outgrowing
from .windows import Windows

_SURE_P, _LEAST_RATIO, _SOME_SIGN_P = 0.01, 1.2, 0.6
_MOST_CHECKED, _ROOM = 5, 1.25
_QUICK_FLEXIBLE = 30  # beyond this many regions, a flexible scan may take hours


def _covered(clusters: Sequence[Cluster], n: int) -> BoolArray:
    covered = np.zeros(n, bool)
    for cluster in clusters:
        covered[cluster.regions] = True
    return covered


def _significant(result: ScanResult, alpha: float) -> list[Cluster]:
    return [cluster for cluster in result.clusters if cluster.p_value <= alpha]


def warn_of_dispersion(
    windows: Windows, cases: FloatArray, result: ScanResult, alpha: float, is_cut: bool = False
) -> None:
    """Warn of an excess of variance that is beyond doubt, or that could explain every cluster.

    If a cluster ``is_cut`` by the size limit, its remainder explains a slight excess.
    """
    if not result.clusters or not len(result.null_maxima):
        return
    dispersion, top = Dispersion(result.expected, windows.layout.people), result.clusters[0]
    significant = _significant(result, alpha)
    excess = dispersion.excess(cases, _covered(significant, len(cases)))
    where = "Even outside the clusters, counts" if significant else "Counts"
    if excess.p_value > _SURE_P or excess.ratio < _LEAST_RATIO:
        # A slight excess is hard to prove, yet multiplies the false alarms.
        best = _covered([top], len(cases))
        excess, where = dispersion.excess(cases, best), "Outside the first cluster, counts"
        if is_cut or not significant or excess.p_value > _SOME_SIGN_P or excess.ratio < 1.01:
            return
        likely = dispersion.ladder[dispersion.rung(dispersion.fitted(cases, best))]
        if p_value(top.llr / float(dispersion.inflation(likely)), result.null_maxima) <= alpha:
            return
    model = "binomial" if dispersion.rate else "Poisson"
    ratio = number(excess.ratio, 2 if excess.ratio >= 1.1 else 3)
    warn(
        f"{where} vary {ratio} times as much as the {model} model allows (overdispersion), so "
        "p-values are too small and a cluster may be noise. In Python: overdispersed=True.",
        Remedy("Allow for overdispersion", settings={"overdispersed": True}),
    )


def warn_of_size_limit(
    windows: Windows,
    xy: FloatArray,
    cases: FloatArray,
    result: ScanResult,
    alpha: float,
    max_regions: int | None,
    max_share: float | None,
    labels: Labels = None,
) -> bool:
    """Warn if a window beyond the limits is clearly better than a significant cluster in it."""
    if not (significant := _significant(result, alpha)):
        return False
    dispersion = Dispersion(result.expected, windows.layout.people)
    covered = _covered(significant, len(cases))
    noise = float(dispersion.inflation(dispersion.fitted(cases, covered)))
    growth = Outgrowing(windows, xy, cases, noise)
    tried = enumerate(significant[:_MOST_CHECKED])
    pressing = {rank: found for rank, c in tried if (found := growth.larger(c, covered))}
    if not pressing:
        return False
    rank = min(pressing)
    settings = _roomier(windows, list(pressing.values()), max_regions, max_share)
    regions = significant[rank].regions
    heart = regions[(cases - result.expected)[regions].argmax()]
    near = "" if labels is None else f", around {labels[heart]},"
    label = (
        f"Allow {counted(settings['max_regions'], 'region')}"
        if "max_regions" in settings
        else f"Allow {number(100 * settings.get('max_share', MOST_BULK))} %"
    )
    label += f", {settings['window']}" if "window" in settings else ""
    code = ", ".join(f"{name}={value!r}" for name, value in settings.items())
    if settings:
        warn(
            f"Cluster {rank + 1}{near} presses against the size limit: a window of "
            f"{counted(pressing[rank].size, 'region')} scores higher. It may be cut short, or "
            f"split in several. In Python: {code}.",
            Remedy(label, settings=settings),
        )
    return bool(settings)


def _roomier(
    windows: Windows, wanted: Sequence[Larger], max_regions: int | None, max_share: float | None
) -> dict[str, Any]:
    """Give the settings that admit the wanted windows, with room to spare."""
    settings: dict[str, Any] = {}
    regions, share = max(w.regions_needed for w in wanted), max(w.share_needed for w in wanted)
    if windows.kind == "flexible" and regions > _QUICK_FLEXIBLE:
        settings["window"] = "circular" if max(wanted).is_circle else "annealing"
        regions = max(w.size for w in wanted)
    most = len(windows.layout.share)
    stays_flexible = windows.kind == "flexible" and not settings
    most = min(most, _QUICK_FLEXIBLE) if stays_flexible else most
    if max_share is not None and max_share < min(share, MOST_BULK):
        settings["max_share"] = min(ceil(20 * _ROOM * share) / 20, MOST_BULK)
    # A larger share alone could take a flexible window beyond what can be searched.
    if regions > (max_regions or most) or (stays_flexible and max_regions is None and settings):
        settings["max_regions"] = min(5 * ceil(_ROOM * regions / 5), most)
    return settings
