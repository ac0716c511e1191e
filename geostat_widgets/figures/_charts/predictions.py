"""Kriged values: against what was observed, and at one place through time."""

import numpy as np
import pandas as pd

from ...core._arrays import IntArray
from ...core._kriging import Validation
from ...core._messages import number
from ...models._kriging import KrigingModel, Samples, Sampling, Validating
from .._colors import SELECTED
from .._marks import Axis, Band, Line, Mark, Plot, Points, Rule
from .._writing import written
from .chart import chart, dataset_of
from .shapes import agreement


@chart(
    KrigingModel,
    "Validation",
    lambda model: (
        model.selected_sample,
        Sampling.of(model).samples,
        Validating.of(model).validated,
        model.validation,
    ),
    aliases=("cross-validation", "observed against predicted"),
)
def validation(
    model: KrigingModel, selected: int | None, samples: Samples, kept: IntArray, result: Validation
) -> Plot:
    predicted, observed = result.mean, result.mean + result.residual
    name = Sampling.of(model).kriged_name
    x, y = (Axis(f"{role} {name}", brief=role) for role in ("Predicted", "Observed"))
    diagonal, x, y = agreement(predicted, observed, x, y)
    marks: list[Mark] = [diagonal, Points(predicted, observed, radius=3, opacity=0.7)]
    if (chosen := samples.rows[kept] == selected).any():
        marks.append(Points(predicted[chosen], observed[chosen], SELECTED, 6))
    error = f"RMSE {number(result.rmse)} {Sampling.of(model).error_unit}".strip()
    left_out = "each sample" if model.blocks is None else f"each of {model.blocks} blocks"
    return Plot(marks, x, y, caption=f"{error}, leaving out {left_out}.")


@chart(
    KrigingModel,
    "Time series",
    lambda model: (model.period, model.series),
    aliases=("series",),
    when=lambda model: model.time is not None and model.selected_point is not None,
    needs="dates and a place: set time and selected_point",
)
def time_series(model: KrigingModel, period: int, series: pd.DataFrame | None) -> Plot:
    height = Axis(dataset_of(model).titled(model.value))
    if series is None:
        return Plot([], Axis("", ticks={}), height, "Click a cell of the map.")
    steps = np.arange(len(series))
    named = np.unique(np.linspace(0, len(series) - 1, 9).astype(int)[1::2])
    ticks = {int(k): written(series.index[k]) for k in named}
    marks: list[Mark] = [
        Band(steps, series.lower.to_numpy(), series.upper.to_numpy(), label="95 % interval"),
        Line(steps, series.prediction.to_numpy(), label="Prediction", width=1.3),
        Rule(x=period, color=SELECTED, label="On the map"),
    ]
    # On the very edge, the rule of the first period would be hidden by the frame.
    across = Axis(str(model.time), -0.01 * len(steps), 1.01 * len(steps) - 1, ticks)
    return Plot(marks, across, height)
