"""Sentences that several methods need: on rows, distances, meshes and variograms."""

from collections.abc import Iterator, Sequence

from ...core._arrays import IntArray
from ...core._messages import counted, number
from ...core._variogram import FAMILIES, Variogram
from ...geodata._frame import Frame
from ...geodata._mesh import Mesh
from ...models._common import Exclusion
from ...models._model import Model
from ...models._naming import Naming
from .._content import agreed, some

_MOST_NAMED = 10


def frame_of(model: Model) -> Frame:
    return Exclusion.of(model).frame


def length(model: Model, amount: float) -> str:
    """Write a length of the method, with a digit more than a finding needs."""
    frame = frame_of(model)
    if frame.crs is not None and amount >= 10_000:
        return f"{number(amount / 1000, 4)} km"
    return f"{number(amount, 4)} {frame.unit}"


def area(model: Model, size: float) -> str:
    if frame_of(model).crs is None:
        return f"{number(size)} square units"
    return f"{number(size / 1e6)} km²" if size > 1e5 else f"{number(size)} m²"


def named(model: Model, rows: IntArray, most: int = 5) -> str:
    return some(Naming.of(model).names[rows], most)


def exclusions(model: Model, names: Sequence[str] | None = None) -> Iterator[str]:
    if rows := sorted(Exclusion.of(model).excluded):
        names = Naming.of(model).names if names is None else names
        listed = some(dict.fromkeys(names[row] for row in rows), _MOST_NAMED)
        yield (
            f"Of the {len(model.data):,} rows, {len(rows):,} {agreed(len(rows))} excluded "
            f"by the analyst: {listed}."
        )


def distances(model: Model) -> str:
    frame = frame_of(model)
    if frame.crs is None:
        return "Distances were Euclidean, in the units of the coordinates."
    if frame.chords:
        return "Distances were chords through the WGS 84 ellipsoid."
    if frame.crs.name.startswith("Equal-area plane"):
        lon, lat = frame.centre
        return (
            "Distances were measured on a Lambert azimuthal equal-area projection about "
            f"longitude {lon:g}° and latitude {lat:g}°."
        )
    if frame.crs.name.lower() in ("unknown", "undefined", "unnamed"):
        return "Distances were measured in the projection of the data."
    return f"Distances were measured in the projection {frame.crs.name}."


def cells(model: Model, mesh: Mesh) -> str:
    count = counted(len(mesh.cells), "cell")
    if mesh.level is not None:
        return f"{count} of Japan's standard mesh (JIS X 0410, level “{mesh.level}”)"
    sides = [f"{number(s, 4)}°" if mesh.geographic else length(model, s) for s in mesh.step]
    return f"{count} of {' by '.join(dict.fromkeys(sides))}"


def family_name(family: str, smoothness: float = 1.5) -> str:
    return FAMILIES[family].title + f" (κ = {number(smoothness, 4)})" * (family == "Mat")


def parameters(model: Model, curve: Variogram) -> str:
    """List a variogram's parameters, to follow "had"."""
    listed = (
        f"a nugget of {number(curve.nugget, 4)}, a partial sill of "
        f"{number(curve.partial_sill, 4)} and a range parameter of {length(model, curve.range)}"
    )
    if curve.nested is None:
        return listed
    return (
        f"{listed}, and a second structure with a partial sill of {number(curve.nested_sill, 4)} "
        f"and a range parameter of {length(model, curve.nested_range)}"
    )


def scale_of(transform: str) -> str:
    """Name the scale that a transform leads to."""
    return {"log": "natural logarithms", "sqrt": "square roots", "normal": "normal scores"}[
        transform
    ]
