"""What the methods of a scan and of a power study share: the regions and the windows."""

from collections.abc import Collection, Iterator

from ...core._messages import counted
from ...models._power import PowerModel
from ...models._regions import Regions, Windowing
from ...models._scan import ScanModel
from .._content import joined, percent

OfRegions = ScanModel | PowerModel
WINDOWS = {
    "circular": "circular windows",
    "flexible": "flexibly shaped windows (Tango and Takahashi 2005)",
    "annealing": "connected windows searched by simulated annealing (after Duczmal and Assunção "
    "2004)",
}


def baseline(model: OfRegions) -> str:
    if model.expected is not None:
        return f"The expected cases were those in the column {model.expected}, scaled to the total."
    if model.population is not None:
        return f"The expected cases were in proportion to {model.population}."
    return "Every region was expected to have the same number of cases."


def windows(model: OfRegions, kinds: Collection[str]) -> Iterator[str]:
    most, share = Windowing.of(model).limits
    limits = [counted(most, "region")] if most else []
    limits += [f"{percent(share, 4)} of the population at risk"] if share else []
    yield f"A window held at most {joined(limits)}."
    if set(kinds) - {"circular"}:
        yield _neighbours(model)
    if Regions.of(model).has_polygons:
        yield "Each region was represented by its centroid."


def _neighbours(model: OfRegions) -> str:
    pairs = counted(Windowing.of(model).links.nnz // 2, "pair")
    if model.adjacency is not None:
        return f"The neighbours were given, as {pairs}."
    if not Regions.of(model).has_polygons:
        return f"Neighbours were those of the Delaunay triangulation ({pairs})."
    rule = {"vertex": " at shared vertices", "touch": " wherever borders touched", None: ""}
    return f"Neighbours were found by queen contiguity{rule[model.contiguity]} ({pairs})."
