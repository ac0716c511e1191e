"""The report of a kriged map."""

from collections.abc import Iterator

import numpy as np

from ...core._messages import DataError, counted, number
from ...core._variogram import FAMILIES, rise_of
from ...figures._writing import written
from ...geodata._naming import RowNames
from ...models._kriging import (
    Z_95,
    Contouring,
    Exceedance,
    KrigingModel,
    Meshing,
    Sampling,
    Validating,
)
from .._content import MOST_ROWS, Account, Block, Figure, Table, percent
from . import kriging_method as method
from .shared import area, frame_of

_LAYERS = {
    "prediction": "The prediction in each cell, under the samples.",
    "std": "The standard error of each prediction, on the scale that was kriged.",
    "quantile": "The value that the truth stays below with the chosen chance.",
    "exceedance": "The chance that the true value in each cell is above the limit.",
    "realization": "One of many maps that agree with the samples and the variogram.",
    "frequency": "The share of the dates on which each cell's prediction is above the limit.",
}
_SHARES = (0, 0.25, 0.5, 0.75, 1)


def title(model: KrigingModel) -> str:
    dated = model.time is not None and model.period < len(model.periods)
    when = f", {written(model.periods[model.period])}" if dated else ""
    return f"Kriged map of {Sampling.of(model).title}{when}"


def predicted(model: KrigingModel) -> np.ndarray:
    grid = Meshing.of(model).surface_with({}, {}).prediction
    return grid[np.isfinite(grid)]


def the_map(model: KrigingModel) -> Iterator[str]:
    sampling, cells = Sampling.of(model), predicted(model)
    low, middle, high = np.quantile(cells, [0, 0.5, 1])
    size = area(model, Meshing.of(model).mesh.cell_areas.sum())
    yield (
        f"From {len(sampling.samples):,} samples, {sampling.variable} was mapped over {size}. "
        f"The map runs from {number(low)} to {sampling.with_unit(high)}, and half of it lies "
        f"above {sampling.with_unit(middle)}."
    )
    curve, length = model.variogram, frame_of(model).length
    if rise_of(curve) <= 0.05 * curve.sill:
        yield "Near samples are hardly more alike than far ones, so the map shows little detail."
    elif curve.practical_range < sampling.max_distance:
        way = " in the direction of the longest range" * (curve.ratio != 1)
        yield f"Places are alike up to about {length(curve.practical_range)} apart{way}."
    else:
        yield "Places differ ever more with distance, across the whole area."
    yield f"A new measurement would typically differ from the map by {_error(model)}."


def _error(model: KrigingModel) -> str:
    if model.transform == "log":
        return f"a factor of {number(np.exp(model.map_error))}"
    return _on_scale(model, model.map_error)


def _on_scale(model: KrigingModel, error: float) -> str:
    return f"{number(error)} {Sampling.of(model).error_unit}".strip()


def the_limit(model: KrigingModel) -> Iterator[str]:
    for limit in Contouring.of(model).limits:
        try:
            words = Exceedance.of(model).in_words
        except DataError:
            yield (
                f"The predicted map shows {area(model, model.predicted_area_above)} above "
                f"{Sampling.of(model).with_unit(limit)}. Kriging smooths, so the true area may "
                "differ widely from that."
            )
            raise
        yield (
            f"Of the {words.total} mapped, {words.likely} are likely to lie above {words.limit} "
            f"(95 % interval: {words.interval}). The predicted map itself shows {words.on_map} "
            f"above it. {words.why} Use the likely area to say how much ground is affected, and "
            "the map to say where."
        )


def figures(model: KrigingModel) -> Iterator[Figure]:
    limit = ["exceedance"] * bool(Contouring.of(model).limits)
    for layer in dict.fromkeys([model.layer, "prediction", *limit, "std"]):
        faded = model.fade and layer in ("prediction", "quantile")
        yield Figure(layer, _LAYERS[layer] + " Uncertain cells are pale." * faded)
    yield from charts(model)


def charts(model: KrigingModel) -> Iterator[Figure]:
    yield Figure("variogram", "How much samples differ, by their distance, and the model's curve.")
    yield Figure("validation", "Each sample against its prediction from the others.")
    if model.second is not None:
        yield Figure("second variogram", "The variogram of the second variable.")
        yield Figure("cross variogram", "How the two variables change together, by distance.")
    if model.time is not None and model.selected_point is not None:
        yield Figure("time series", "The prediction at one place, with its 95 % interval.")


def spread(model: KrigingModel) -> Iterator[Table]:
    sampling = Sampling.of(model)
    both = {"Samples": sampling.values[sampling.unmerged.rows], "Cells": predicted(model)}
    yield Table(
        f"The samples and the predicted cells: {sampling.title}.",
        ["", "Number", "Least", "Lower quartile", "Median", "Upper quartile", "Most", "Mean"],
        [[name, len(z), *np.quantile(z, _SHARES), z.mean()] for name, z in both.items()],
    )


def areas(model: KrigingModel) -> Iterator[Table]:
    if not Contouring.of(model).limits:
        return
    words, above = Exceedance.of(model).in_words, model.area_above
    on_map = model.predicted_area_above
    yield Table(
        f"The area above {words.limit}.",
        ["", "Area", "95 % interval", "Share of the map"],
        [
            [
                "Likely, by simulation",
                words.likely,
                words.interval,
                percent(above[0] / above.total),
            ],
            ["On the predicted map", words.on_map, None, percent(on_map / above.total)],
        ],
    )


def polygon_means(model: KrigingModel) -> Iterator[Table]:
    if (means := model.averages) is None:
        return
    names, figures = RowNames.guessed(model.average_over), ["prediction", "std", "lower", "upper"]
    highest = np.argsort(-means["prediction"].to_numpy(), kind="stable")[:MOST_ROWS]
    yield Table(
        f"The mean of each polygon, the highest first: {Sampling.of(model).title}.",
        ["Polygon", "Mean", "Standard error", "95 % from", "95 % to"],
        [[names[row], *means[figures].iloc[row]] for row in highest],
        len(means),
    )


def validation(model: KrigingModel) -> Iterator[Block]:
    result, rival = model.validation, Validating.of(model).inverse_distance
    left = "itself" if model.blocks is None else "its block"
    covered = float(np.mean(np.abs(result.z_score) <= Z_95))
    yield (
        f"Each of {counted(len(result.mean), 'sample')} was predicted without {left}. The root "
        f"mean square error (RMSE) is {_on_scale(model, result.rmse)}, against "
        f"{number(rival.rmse)} for inverse distance weighting. The "
        f"95 % intervals held {percent(covered)} of the samples."
    )
    yield f"Over the whole map, an RMSE of {number(model.map_error)} is to be expected."
    names = {key: f"Kriging, {family.title}" for key, family in FAMILIES.items()}
    names[model.family] += " (used)"
    yield Table(
        "Cross-validation of the model and its rivals. A mean squared z-score near 1 says that "
        "the standard errors are of the right size.",
        ["Model", "RMSE", "Mean error", "Mean squared z-score"],
        [[names.get(name, name), *scores] for name, *scores in model.comparison.itertuples()],
    )


def numbers(model: KrigingModel) -> Iterator[tuple[str, float]]:
    yield "model.variogram.range", model.variogram.range
    yield "model.validation.rmse", model.validation.rmse
    yield "model.map_error", model.map_error
    if Contouring.of(model).limits:
        yield "model.predicted_area_above", model.predicted_area_above
        yield "model.area_above.median", model.area_above.median


ACCOUNT = Account(
    KrigingModel,
    title,
    finding={"The map": the_map, "The likely area": the_limit},
    figures=figures,
    tables={"The values": spread, "The areas": areas, "The polygons' means": polygon_means},
    validation={"Cross-validation": validation},
    method={
        "The samples": method.samples,
        "The variogram": method.variogram,
        "The prediction": method.prediction,
        "The simulations": method.areas,
        "Further results": method.products,
        "The validation": method.validation,
    },
    numbers=numbers,
)
