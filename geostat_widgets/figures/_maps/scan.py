"""The clusters, the ratios beneath them, or the three windows side by side."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...core._arrays import FloatArray
from ...core._messages import DataError, number
from ...core._scan import Cluster, ScanResult
from ...models._regions import Significance
from ...models._scan import Incidence, Reporting, ScanModel, Search
from .._colors import BLUE, INK, ORANGE, ColorScale
from .drawings import Composed, Fills, Key, Legend, Lines, Pins
from .regions import PLAIN, WINDOW_COLORS, Ground

_KINDS = {"Most likely": ORANGE, "Secondary": BLUE, "Not significant": "#e9dfc0"}
_AGREEMENT = {"no window": PLAIN, "one": "#fbf0c4", "two": "#e8cf86", "all three": "#b99a52"}
_WIDTHS = {"circular": 8, "flexible": 5, "annealing": 2}
"""Each is narrower than the one beneath it, so that a shared border shows all three."""
_MOST_PINS = 30
_TITLES = {
    "clusters": ("Clusters", "Clusters of {}"),
    "ratio": ("Cases over expected", "{} against the number expected"),
    "windows": ("Windows compared", "The most likely cluster of {}, by window"),
}


class Painted(NamedTuple):
    fills: Fills | None
    borders: Lines | None
    windows: list[Lines | None]
    pins: Pins | None
    caption: str


def names(model: ScanModel) -> dict[str, str]:
    return {name: both[0] for name, both in _TITLES.items()}


def kind_of(rank: int, cluster: Cluster, result: ScanResult, alpha: float) -> int:
    """Give a position in `_KINDS`. Before the null maps are in, only the first is marked."""
    stands_out = cluster.p_value <= alpha if len(result.null_maxima) else rank == 0
    return min(rank, 1) if stands_out else 2


def cluster_colors(result: ScanResult, alpha: float) -> list[str]:
    colors = list(_KINDS.values())
    return [colors[kind_of(*ranked, result, alpha)] for ranked in enumerate(result.clusters)]


def clusters(
    ground: Ground, result: ScanResult | None, alpha: float, ratio: FloatArray | None
) -> Painted:
    """Outline the significant clusters, over their colours or over each region's ``ratio``."""
    kinds, marked = np.full(len(ground.shapes), len(_KINDS)), []
    for rank, cluster in enumerate(result.clusters if result else ()):
        assert result is not None
        kinds[cluster.regions] = kind = kind_of(rank, cluster, result, alpha)
        marked += [cluster.regions] if kind < 2 else []
    if ratio is None:
        fills = ground.classed(kinds, _KINDS | {"No cluster": PLAIN}, "Clusters")
    else:
        fills = _ratios(ground, ratio)
    is_final = result is not None and len(result.null_maxima) > 0
    if not marked:
        none = f"No cluster is significant at p ≤ {number(alpha)}."
        return Painted(fills, None, [None] * len(_WIDTHS), None, none * is_final)
    pinned = marked[:_MOST_PINS]
    pins = Pins(ground.inside(pinned), range(1, len(pinned) + 1), [INK] * len(pinned))
    label = f"p ≤ {number(alpha)}" if is_final else "Not yet tested"
    borders = Lines.named(label, ground.outlines(marked), INK)
    return Painted(fills, borders, [None] * len(_WIDTHS), pins, "")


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


def compose(model: ScanModel, name: str, palette: str, wait: bool) -> Composed:
    ground, search, incidence = Ground.under(model), Search.of(model), Incidence.of(model)
    if name == "windows":
        painted = windows(ground, Reporting.of(model).compared_on_map)
    else:
        if not wait and search.held:
            raise DataError(f"The scan takes {search.held}, and has not been run. Run it first.")
        ratio = incidence.observed[2] if name == "ratio" else None
        painted = clusters(ground, search.result, Significance.of(model).alpha, ratio)
    drawings = [painted.fills, painted.borders, *painted.windows, painted.pins]
    return Composed(_TITLES[name][1].format(incidence.cases), drawings, painted.caption)
