"""Likeness of neighbours: the Moran scatter plot, permutations, and likeness by distance."""

import numpy as np
import pandas as pd

from ...core._arrays import BoolArray, FloatArray
from ...core._autocorrelation import Correlogram
from ...core._messages import number
from ...core._variogram import EmpiricalVariogram
from ...models._autocorrelation import (
    JOINS,
    STATISTICS,
    AutocorrelationModel,
    LocalTests,
    PairedVariable,
    Testing,
    Verdict,
    WholeMap,
)
from ...models._variable import Binning, Rates, Selection, Shading
from .._colors import BLUE, GREEN, GREY, ORANGE, SKY
from .._maps import QUADRANT_COLORS, QUIET
from .._marks import Axis, Band, Bars, Line, Mark, Plot, Points, Rule
from .chart import chart, distance_axis
from .shapes import chosen_points, disc_radius

_COLORS = np.array([*QUADRANT_COLORS, QUIET, QUIET])


@chart(
    AutocorrelationModel,
    "Moran scatter plot",
    lambda model: (
        LocalTests.of(model).scatter,
        Selection.of(model).is_selected,
        model.clicked,
        Testing.of(model).title,
        PairedVariable.of(model).second_title,
        model.row_standardized,
        LocalTests.of(model).clusters,
    ),
    aliases=("scatter", "moran"),
)
def scatter(
    model: AutocorrelationModel,
    xy: FloatArray,
    selected: BoolArray,
    clicked: int | None,
    title: str,
    second: str,
    standardized: bool,
    clusters: Shading,
) -> Plot:
    known = ~np.isnan(xy[:, 0])
    # The significant come last, and so lie on top.
    rows = np.flatnonzero(known)[np.argsort(-clusters.index[known], kind="stable")]
    x, y = xy[rows].T
    centred, ends = x - x.mean(), np.array([x.min(), x.max()])
    slope = centred @ y / (centred @ centred or 1.0)
    marks: list[Mark] = [
        Rule(x=0),
        Rule(y=0),
        Points(x, y, _COLORS[clusters.index[rows]].tolist(), disc_radius(len(rows))),
        Line(ends, y.mean() + slope * (ends - x.mean()), GREEN, f"Slope {number(slope)}"),
        *chosen_points(model, xy[:, 0], xy[:, 1], selected, clicked),
    ]
    lag = f"{'Mean' if standardized else 'Weighted sum'} of the neighbours"
    up = Axis(f"Neighbours' {second}") if second else Axis(lag, brief="Neighbours")
    marked = (clusters.index[rows] < len(QUADRANT_COLORS)).any()
    caption = (
        "Coloured points are the clusters and outliers of the local Moran map." if marked else ""
    )
    return Plot(marks, Axis(f"{title}, standard score"), up, caption=caption)


@chart(
    AutocorrelationModel,
    "Permutations",
    lambda model: (model.statistic, model.alpha, WholeMap.of(model).chosen_test),
    aliases=("global tests", "null distribution"),
)
def permutations(model: AutocorrelationModel, key: str, alpha: float, test: Verdict) -> Plot:
    axes = Axis(STATISTICS[key]), Axis("Maps", 0, whole=True)
    if isinstance(test, str):
        return Plot([], *axes, caption=test)
    counts, edges = np.histogram(test.simulated, _edges(test.simulated))
    marks: list[Mark] = [
        Bars(edges[:-1], edges[1:], counts, color=SKY, label=f"{counts.sum():,} by chance"),
        Rule(test.expected, label="Expected"),
        Rule(test.statistic, None, ORANGE, f"Observed {number(test.statistic)}", 3, False),
    ]
    return Plot(marks, *axes, caption=test.meaning(alpha))


def _edges(simulated: np.ndarray) -> np.ndarray:
    """Give about 30 bars. For counts each spans as many whole numbers, to avoid a comb."""
    low, high = simulated.min(), simulated.max()
    if np.allclose(simulated, simulated.round(), rtol=0, atol=1e-7):
        step = np.ceil((round(high) - round(low) + 1) / 30)
        return np.arange(round(low) - 0.5, round(high) + step, step)
    spare = 0.0 if high - low > 1e-9 * abs(high) else 0.01 * abs(high)
    return np.linspace(low - spare, high + spare, 31)


@chart(
    AutocorrelationModel,
    "Correlogram",
    lambda model: (Binning.of(model).used_cutoff, model.alpha, WholeMap.of(model).bands),
)
def correlogram(
    model: AutocorrelationModel, cutoff: float, alpha: float, bands: Correlogram
) -> Plot:
    marks: list[Mark] = [
        Band(bands.lag, *bands.envelope(alpha), GREY, f"Chance, {number(100 - 100 * alpha)} %"),
        Rule(y=bands.expected),
        Line(bands.lag, bands.moran, BLUE, "Correlogram"),
        Points(bands.lag, bands.moran),
    ]
    return Plot(marks, distance_axis(model, cutoff), _measure(model, "Moran's I"))


@chart(
    AutocorrelationModel,
    "Variogram",
    lambda model: (Binning.of(model).used_cutoff, WholeMap.of(model).bands, model.empirical),
    aliases=("semivariogram",),
)
def variogram(
    model: AutocorrelationModel, cutoff: float, bands: Correlogram, bins: EmpiricalVariogram
) -> Plot:
    marks: list[Mark] = [
        Points(bins.lag, bins.gamma, ORANGE, label="Variogram"),
        Rule(y=bands.sample_variance, label="Variance"),
    ]
    return Plot(marks, distance_axis(model, cutoff), _measure(model, "Semivariance", 0))


@chart(
    AutocorrelationModel,
    "Covariogram",
    lambda model: (Binning.of(model).used_cutoff, WholeMap.of(model).bands),
)
def covariogram(model: AutocorrelationModel, cutoff: float, bands: Correlogram) -> Plot:
    marks: list[Mark] = [
        Points(bands.lag, bands.covariance, GREEN, label="Covariogram"),
        Rule(y=bands.sample_variance),
        Rule(y=0, dashed=False),
    ]
    caption = "The dashed line is the variance."
    return Plot(marks, distance_axis(model, cutoff), _measure(model, "Covariance"), caption=caption)


def _measure(model: AutocorrelationModel, name: str, low: float | None = None) -> Axis:
    return Axis(f"{name} of {Rates.of(model).title}", low, brief=name)


@chart(
    AutocorrelationModel,
    "Joins of the teaching grid",
    lambda model: (model.grid_tests,),
    aliases=("teaching grid",),
)
def grid_joins(model: AutocorrelationModel, tests: pd.DataFrame) -> Plot:
    joins, places = tests.loc[list(JOINS)], np.arange(3)
    expected, reach = joins.expected.to_numpy(), 2 * np.sqrt(joins.variance.to_numpy())
    spans = np.column_stack([np.maximum(expected - reach, 0), expected + reach])
    marks: list[Mark] = [
        Bars(places - 0.32, places, joins.statistic.to_numpy(), color=ORANGE, label="Observed"),
        Bars(places, places + 0.32, expected, color=SKY, label="Expected"),
        Line(places[:, None] + 0.16, spans, GREY, "± 2 standard deviations"),
    ]
    kinds = Axis("", -0.6, 2.6, ticks={0: "Black-black", 1: "White-white", 2: "Black-white"})
    return Plot(marks, kinds, Axis("Joins", 0, 1.05 * joins.statistic.sum(), whole=True))
