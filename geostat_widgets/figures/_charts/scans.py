"""How a scan's clusters stand against maps that have none."""

import numpy as np

from ...core._messages import counted, number
from ...core._scan import ScanResult, rejections
from ...models._scan import Reporting, ScanModel, Search
from .._colors import BLUE, GREY, ORANGE, SELECTED
from .._maps import WINDOW_COLORS
from .._marks import Axis, Bars, Line, Mark, Plot, Rule
from .chart import chart

_MAPS = Axis("Maps", 0, whole=True)


@chart(
    ScanModel,
    "Null distribution",
    lambda model: (model.alpha, model.selected_cluster, Search.of(model).shown),
    aliases=("null",),
    final=lambda model: (model.alpha, model.selected_cluster, Search.of(model).result),
)
def null(model: ScanModel, alpha: float, selected: int | None, result: ScanResult | None) -> Plot:
    across = Axis("Log likelihood ratio (llr) of the best window", 0)
    if result is None or not len(result.null_maxima) or not result.clusters:
        caption = "The scan has not run." if result is None else "The scan found no cluster."
        return Plot([], Axis(across.label, 0, 10), Axis("Maps", 0, 100), caption=caption)
    rank = min(selected or 0, len(result.clusters) - 1)
    maxima, cluster = np.sort(result.null_maxima), result.clusters[rank]
    beaten = rejections(alpha, len(maxima))
    places = np.array([cluster.llr, maxima[-beaten] if beaten else np.nan])
    if result.clusters[0].llr > 3 * maxima[-1] > 0:
        # On an even scale, all of chance would shrink to one bar.
        least = max(maxima[0], maxima[-1] / 16)
        maxima, places = np.log2(np.maximum(maxima, least)), np.log2(places)
        low = int(np.floor(min(maxima[0], places[0])))
        high = int(np.ceil(np.log2(result.clusters[0].llr) + 0.05))
        powers = range(low, high + 1, 1 + (high - low) // 9)
        ticks = {power: number(2.0**power) for power in powers}
        across = Axis(f"{across.label}, log scale", low, high, ticks, brief="Best llr, log scale")
    counts, edges = np.histogram(maxima, int(np.clip(np.sqrt(len(maxima)), 5, 30)))
    observed = f"Cluster {rank + 1}: {number(cluster.llr)}, p = {number(cluster.p_value)}"
    color = ORANGE if selected is None else SELECTED
    chance = counted(len(maxima), "map") + " with no cluster"
    chance += f", risks ± {number(100 * result.noise, 2)} %" if result.noise else ""
    marks: list[Mark] = [
        Bars(edges[:-1], edges[1:], counts, color=GREY, label=chance),
        Rule(places[0], color=color, label=observed, width=3, dashed=False),
    ]
    if beaten:
        marks.append(Rule(places[1], color=BLUE, label=f"p = {number(alpha)}"))
    return Plot(marks, across, _MAPS)


@chart(
    ScanModel,
    "Null distributions of the windows",
    lambda model: (Reporting.of(model).compared,),
    aliases=("null distributions", "window comparison"),
    final=lambda model: (Reporting.of(model).compare(hold=False),),
)
def windows(model: ScanModel, compared: dict[str, ScanResult]) -> Plot:
    most = max((result.null_maxima.max() for result in compared.values()), default=0)
    edges = np.linspace(0, most or 1, 41)
    marks = [
        Line(
            np.repeat(edges, 2)[1:-1],
            np.repeat(np.histogram(result.null_maxima, edges)[0], 2),
            WINDOW_COLORS[window],
            window.title(),
        )
        for window, result in compared.items()
    ]
    across = Axis("llr of the best window on maps with no cluster", 0, brief="Best llr by chance")
    return Plot(marks, across, _MAPS, "Freer shapes score more: compare p.")
