"""The clusters, the ratios beneath them, one period, a replay, or the three windows."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...core._arrays import FloatArray
from ...core._messages import DataError, number
from ...core._outbreak import SURPRISES, surprise
from ...core._scan import Cluster, ScanResult
from ...geodata._casework import Calendar
from ...models._regions import Significance
from ...models._scan import (
    Counts,
    Incidence,
    Moment,
    Playing,
    Replay,
    Replayed,
    Reporting,
    ScanModel,
    Search,
    Timing,
)
from .._cluster_words import last_day, recurrence
from .._colors import BLUE, GREEN, INK, ORANGE, ColorScale
from .drawings import Composed, Dots, Fills, Key, Legend, Lines, Pins
from .regions import PLAIN, WINDOW_COLORS, Ground, case_dots

_KINDS = {"Most likely": ORANGE, "Secondary": BLUE, "Not significant": "#e9dfc0"}
_LOW = {"Low rate": GREEN}
_SURPRISES = dict(zip(SURPRISES, ("#92c5de", PLAIN, "#f6b27a", "#c2410c"), strict=True))
_AGREEMENT = {"no window": PLAIN, "one": "#fbf0c4", "two": "#e8cf86", "all three": "#b99a52"}
_WIDTHS = {"circular": 8, "flexible": 5, "annealing": 2}
"""Each is narrower than the one beneath it, so that a shared border shows all three."""
_MOST_PINS, _MOST_DATED = 30, 4
_TITLES = {
    "clusters": ("Clusters", "Clusters of {}"),
    "ratio": ("Cases over expected", "Observed against expected {}"),
    "windows": ("Windows compared", "The most likely cluster of {}, by window"),
}
_IN_TIME = {
    "period": ("One period", "One period of {}"),
    "replay": ("One scan of the replay", "What a prospective scan of {} had found"),
}


class Painted(NamedTuple):
    fills: Fills | None
    borders: Lines | None
    windows: list[Lines | None]
    pins: Pins | None
    caption: str
    dots: Dots | None = None


def names(model: ScanModel) -> dict[str, str]:
    titles = _TITLES | (_IN_TIME if Timing.of(model).is_over_time else {})
    return {name: both[0] for name, both in titles.items()}


def kind_of(rank: int, cluster: Cluster, result: ScanResult, alpha: float) -> int:
    """Give a position in `_KINDS`; -1 if low. Before the null maps, only the first is marked."""
    stands_out = cluster.p_value <= alpha if len(result.null_maxima) else rank == 0
    return (min(rank, 1) if cluster.is_high else -1) if stands_out else 2


def cluster_colors(result: ScanResult, alpha: float) -> list[str]:
    colors = [*_KINDS.values(), *_LOW.values()]
    return [colors[kind_of(*ranked, result, alpha)] for ranked in enumerate(result.clusters)]


def clusters(
    ground: Ground, result: ScanResult | None, alpha: float, ratio: FloatArray | None
) -> Painted:
    """Outline the significant clusters, over their colours or over each region's ``ratio``."""
    kinds = np.full(len(ground.shapes), len(_KINDS))
    # Over time, clusters may share regions, and the more likely one is to show.
    for rank, cluster in reversed(list(enumerate(result.clusters if result else ()))):
        assert result is not None
        kinds[cluster.regions] = kind_of(rank, cluster, result, alpha)
    if ratio is not None:
        return _outlined(_ratios(ground, ratio), ground, result, alpha)
    low = _LOW if (kinds < 0).any() else {}
    colors = low | _KINDS | {"No cluster": PLAIN}
    return _outlined(ground.classed(kinds + len(low), colors, "Clusters"), ground, result, alpha)


def _outlined(
    fills: Fills, ground: Ground, result: ScanResult | None, alpha: float, period: int | None = None
) -> Painted:
    marked = {
        rank + 1: cluster.regions
        for rank, cluster in enumerate(result.clusters if result else ())
        if result and kind_of(rank, cluster, result, alpha) < 2
        if period is None or period in (cluster.periods or ())
    }
    is_final = result is not None and len(result.null_maxima) > 0
    if not marked:
        none = f"No cluster is significant at p ≤ {number(alpha)}."
        return Painted(fills, None, [None] * len(_WIDTHS), None, none * is_final)
    pinned = list(marked)[:_MOST_PINS]
    pins = Pins(ground.inside(marked[rank] for rank in pinned), pinned, [INK] * len(pinned))
    level = f"{'Cluster, ' * (period is not None)}p ≤ {number(alpha)}"
    label = level if is_final else "Not yet tested"
    borders = Lines.named(label, ground.outlines(marked.values()), INK)
    return Painted(fills, borders, [None] * len(_WIDTHS), pins, "")


def period(
    ground: Ground, xy: FloatArray, counts: Counts, result: ScanResult | None, alpha: float
) -> Painted:
    """Hold one period's cases against those expected, and outline the clusters that last then."""
    known = np.nan_to_num([counts.cases, counts.expected])
    fills = ground.classed(surprise(*known), _SURPRISES, "Cases, against expected")
    painted = _outlined(fills, ground, result, alpha, counts.moment.position)
    leads = np.unique(ground.standing)
    dots = case_dots(xy[leads], known[0][leads], counts.most)
    return painted._replace(caption=counts.moment.words, dots=dots, pins=None)


def replayed(
    ground: Ground, replay: Replayed, moment: Moment, calendar: Calendar, alpha: float
) -> Painted:
    """Show what the prospective scan found at the end of one period."""
    scan, top = replay.scans.get(moment.position), replay.tops.get(moment.position)
    verdict = "not scanned" if scan is None else "no signal"
    if top is not None and top.periods is not None and top.p_value <= alpha:
        since = calendar.words(top.periods).partition(" to ")[0]
        rarity = f"once in {recurrence(top.p_value, calendar)} by chance"
        verdict = f"a signal, for the time since {since} (p = {number(top.p_value, 2)}, {rarity})"
    painted = clusters(ground, scan, alpha, None)._replace(pins=None)
    return painted._replace(caption=f"As of {last_day(calendar, moment.position)}: {verdict}.")


def _ratios(ground: Ground, ratio: FloatArray) -> Fills:
    raised = ratio[ratio > 0]
    # Ratios near 0 are common where cases are few, and would bleach the high ones.
    reach = max(np.quantile(raised, 0.98) if len(raised) else 2, 1.1)
    missing = "No ratio" if np.isnan(ratio).any() else None
    scale = ColorScale.between(1 / reach, reach, "diverging", transform="log", missing=missing)
    return ground.fill(ratio, scale, "Cases / expected")


def windows(ground: Ground, compared: Mapping[str, ScanResult]) -> Painted:
    agreement, lines = np.zeros(len(ground.shapes)), list[Lines | None]()
    for window, color in WINDOW_COLORS.items():
        if window not in compared or not compared[window].clusters:
            lines.append(None)
            continue
        rows = compared[window].clusters[0].regions
        agreement[rows] += 1
        title = "" if any(lines) else "Most likely cluster"
        legend = Legend(title, keys=[Key(window.title(), color, "line")])
        lines.append(Lines(ground.outlines([rows]), color, _WIDTHS[window], legend=legend))
    return Painted(ground.classed(agreement, _AGREEMENT, "Found by"), None, lines, None, "")


def _dates(model: ScanModel, pins: Pins | None) -> str:
    """Say when the first clusters were, as on paper no table stands beside the map."""
    calendar, found = Timing.of(model).calendar, Search.of(model).result.clusters
    return " ".join(
        f"Cluster {rank}: {calendar.words(cluster.periods)}."
        for rank, cluster in enumerate(found[:_MOST_DATED], start=1)
        if calendar and cluster.periods and pins and rank in pins.labels
    )


def compose(model: ScanModel, name: str, palette: str, wait: bool) -> Composed:
    ground, search, incidence = Ground.under(model), Search.of(model), Incidence.of(model)
    playing, alpha = Playing.of(model), Significance.of(model).alpha
    if name == "windows":
        painted = windows(ground, Reporting.of(model).compared_on_map)
    elif name == "replay" and playing.moment and (calendar := Timing.of(model).calendar):
        replay = Replay.of(model).replayed if wait else Replay.of(model).shown
        painted = replayed(ground, replay, playing.moment, calendar, alpha)
    else:
        if not wait and search.held:
            raise DataError(f"The scan takes {search.held}, and has not been run. Run it first.")
        if (counts := playing.on_map) is not None:
            painted = period(ground, incidence.xy, counts, search.result, alpha)
        else:
            ratio = incidence.observed[2] if name == "ratio" else None
            painted = clusters(ground, search.result, alpha, ratio)
            painted = painted._replace(caption=painted.caption or _dates(model, painted.pins))
    drawings = [painted.fills, painted.dots, painted.borders, *painted.windows, painted.pins]
    title = (_TITLES | _IN_TIME)[name if name in names(model) else "clusters"][1]
    cases = "cases" if incidence.cases is None else incidence.cases
    return Composed(title.format(cases), drawings, painted.caption)
