"""The variogram of samples: its bins and curve, its cloud, by direction, and for two variables."""

from dataclasses import replace
from itertools import cycle

import numpy as np

from ...core._messages import DataError, counted, number
from ...core._variogram import (
    Coregionalization,
    EmpiricalVariogram,
    Variogram,
    VariogramCloud,
    VariogramMap,
)
from ...models._kriging import Cokriging, Fitting, KrigingModel, Sampling, Variography
from .._colors import BLUE, GREEN, ORANGE, SELECTED, SERIES, SKY, ColorScale
from .._marks import Axis, Line, Mark, Picture, Plot, Points
from .chart import chart, dataset_of, distance_axis
from .shapes import bin_points, lags_to, model_curve, variogram_formula

Edges = tuple[float, float, str]
_SECOND = "a second variable: set second"
_EXTREMES = 60
_MOST_DOTS = 20_000
_DENSITY_CELLS = (150, 260)


def _measure(model: KrigingModel) -> str:
    return "Residual semivariance" if Sampling.of(model).has_trend else "Semivariance"


def _semivariance_axis(model: KrigingModel) -> Axis:
    dataset, name = dataset_of(model), Sampling.of(model).kriged_name
    unit = dataset.unit(model.value) if model.transform == "none" else ""
    if unit:
        name = dataset.bare(model.value)
        unit = f"{unit}²" if unit.isalpha() or len(unit) == 1 else f"({unit})²"
    return Axis(f"{_measure(model)} of {name}", 0, unit=unit, brief=f"γ of {name}")


def _curve_name(model: KrigingModel, curve: Variogram) -> str:
    name = " + ".join(filter(None, (curve.family, curve.nested)))
    if model.second is None and Fitting.of(model).by_hand:
        return f"{name} set by hand"
    likely = model.second is None and model.fit_method == "likelihood"
    return f"{name} by likelihood" if likely else f"{name} fit"


@chart(
    KrigingModel,
    "Variogram",
    lambda model: (
        Variography.of(model).bins,
        model.selected_bin,
        model.empirical,
        model.directional,
        Cokriging.of(model).curve,
        Cokriging.of(model).truth,
    ),
    aliases=("semivariogram",),
)
def variogram(
    model: KrigingModel,
    edges: Edges,
    selected: int | None,
    bins: EmpiricalVariogram,
    directional: tuple[EmpiricalVariogram, ...],
    curve: Variogram | None,
    truth: Variogram | None,
) -> Plot:
    cutoff, colored = min(edges[0], model.max_distance), list(zip(directional, cycle(SERIES)))
    marks: list[Mark] = [bin_points(p, c, f"{number(p.direction or 0)}°") for p, c in colored]
    if curve is not None and curve.ratio != 1:
        marks += [model_curve(curve, cutoff, c, direction=p.direction) for p, c in colored]
    if not directional:
        marks.append(bin_points(bins, label="Bins, sized by their pairs"))
    if curve is not None and (curve.ratio == 1 or not directional):
        color = "#777777" if directional else ORANGE
        marks.append(model_curve(curve, cutoff, color, _curve_name(model, curve)))
    if truth is not None:
        marks.append(model_curve(truth, cutoff, GREEN, "Truth"))
        if truth.ratio != 1:
            marks.append(model_curve(truth, cutoff, SKY, "Truth, across", truth.angle + 90))
    if selected is not None and selected < len(bins.lag) and not directional:
        marks.append(Points(bins.lag[selected], bins.gamma[selected], SELECTED, 8))
    x, y = distance_axis(model, cutoff), _semivariance_axis(model)
    caption = (
        "" if curve is None else ", ".join(variogram_formula(curve, dataset_of(model).frame)) + "."
    )
    return Plot(marks, replace(x, steady=True), replace(y, steady=True), caption=caption)


@chart(
    KrigingModel,
    "Variogram cloud",
    lambda model: (model.cloud, Variography.of(model).bins, model.selected_pairs),
    aliases=("cloud",),
)
def cloud(
    model: KrigingModel, pairs: VariogramCloud, edges: Edges, chosen: VariogramCloud | None
) -> Plot:
    cutoff, top = min(edges[0], model.max_distance), 1.04 * (pairs.gamma.max(initial=0) or 1.0)
    usual = len(pairs.gamma) - _EXTREMES
    extreme = np.argpartition(pairs.gamma, usual)[usual:] if usual > 0 else slice(None)
    on_top = Points(pairs.distance[extreme], pairs.gamma[extreme], BLUE, 2.6)
    marks = [_all_pairs(pairs, cutoff, top), on_top]
    if chosen is not None and len(chosen.gamma):
        radius = np.interp(len(chosen.gamma), [1, 2, 400], [6, 3, 1.8])
        marks.append(Points(chosen.distance, chosen.gamma, SELECTED, radius))
    some = "" if pairs.share == 1 else f", a random {number(100 * pairs.share, 2)} % of all"
    height, note = _semivariance_axis(model), f"{counted(len(pairs.gamma), 'pair')}{some}."
    return Plot(marks, distance_axis(model, cutoff), replace(height, high=top), note)


def _all_pairs(pairs: VariogramCloud, cutoff: float, top: float) -> Mark:
    if len(pairs.gamma) <= _MOST_DOTS:
        radius = np.interp(len(pairs.gamma), [400, 3000], [2.6, 1.1])
        return Points(pairs.distance, pairs.gamma, BLUE, radius, opacity=0.6)
    rows, columns = _DENSITY_CELLS
    row = np.clip(rows * (1 - pairs.gamma / top), 0, rows - 1).astype(int)
    column = np.minimum(columns * pairs.distance / cutoff, columns - 1).astype(int)
    count = np.bincount(row * columns + column, minlength=rows * columns).reshape(rows, columns)
    pixels = np.tile(ColorScale.of_classes({"": BLUE}).palette[0], (*count.shape, 1))
    pixels[..., 3] = np.where(count, 70 + 185 * np.log1p(count) / np.log1p(count.max()), 0)
    return Picture(pixels, (0, cutoff), (0, top))


@chart(
    KrigingModel,
    "Variogram map",
    lambda model: (model.palette, model.variogram_map),
    aliases=("directions",),
)
def variogram_map(model: KrigingModel, palette: str, offsets: VariogramMap) -> Plot:
    if not offsets.count.any():
        raise DataError("No pair lies within the cutoff. Raise it.")
    scale = ColorScale.between(0, np.nanquantile(offsets.gamma, 0.95), palette)
    reach = offsets.offsets[-1] + np.diff(offsets.offsets)[0] / 2
    pixels, span = scale.palette[scale.indices(offsets.gamma[::-1])], (-reach, reach)
    east, north = (distance_axis(model, reach, name, -reach) for name in ("East", "North"))
    key = scale, _measure(model)
    return Plot([Picture(pixels, span, span)], east, north, square=True, key=key)


def _joint_inputs(
    model: KrigingModel,
) -> tuple[Edges, tuple[EmpiricalVariogram, ...], Coregionalization | None]:
    return Variography.of(model).bins, model.joint_empirical, model.coregionalization


def _has_second(model: KrigingModel) -> bool:
    return model.second is not None


@chart(KrigingModel, "Second variogram", _joint_inputs, when=_has_second, needs=_SECOND)
def second_variogram(
    model: KrigingModel,
    edges: Edges,
    bins: tuple[EmpiricalVariogram, ...],
    joint: Coregionalization | None,
) -> Plot:
    name = Cokriging.of(model).second_name
    up = Axis(f"Semivariance of {name}", brief=f"γ of {name}")
    return _joint(model, edges[0], bins[1:2], joint, 1, up)


@chart(KrigingModel, "Cross variogram", _joint_inputs, when=_has_second, needs=_SECOND)
def cross_variogram(
    model: KrigingModel,
    edges: Edges,
    bins: tuple[EmpiricalVariogram, ...],
    joint: Coregionalization | None,
) -> Plot:
    up = Axis("Cross semivariance", brief="Cross γ")
    return _joint(model, edges[0], bins[2:], joint, 0, up)


def _joint(
    model: KrigingModel,
    cutoff: float,
    bins: tuple[EmpiricalVariogram, ...],
    joint: Coregionalization | None,
    partner: int,
    up: Axis,
) -> Plot:
    """Plot the second variable against a ``partner``: 0 is the first variable, 1 itself."""
    if joint is None:
        return Plot([], distance_axis(model, cutoff), Axis("", 0, 1))
    lags, low = lags_to(cutoff), 0 if bins[0].gamma.min() >= 0 else None
    marks: list[Mark] = [bin_points(bins[0]), Line(lags, joint(lags)[:, 1, partner], ORANGE)]
    return Plot(marks, distance_axis(model, cutoff), replace(up, low=low))
