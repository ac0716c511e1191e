"""Values moved to new zones: against the truth, their totals, convergence, and a mesh's cells."""

import numpy as np
import pandas as pd

from ...core._arrays import FloatArray, are_whole
from ...core._messages import counted, number
from ...geodata._gridded import contents
from ...geodata._surface import Surface
from ...models._rezoning import ArealModel, Attempt, Interpolation, Scoring, Summary
from .._marks import Axis, Bars, Line, Plot, Points, raised
from .chart import chart, dataset_of
from .shapes import agreement

_MOVING = "values that are moved to new zones: set statistic to None"


def _moves_values(model: ArealModel) -> bool:
    return model.statistic is None


def _agreeing(x: FloatArray, y: FloatArray, across: Axis, up: Axis, note: str = "") -> Plot:
    diagonal, across, up = agreement(x, y, across, up)
    return Plot([diagonal, Points(x, y, radius=2.5, opacity=0.6)], across, up, note)


@chart(
    ArealModel,
    "Prediction against truth",
    lambda model: (Scoring.of(model).true_values, Interpolation.of(model).prediction),
    aliases=("validation", "errors"),
    when=lambda model: _moves_values(model) and model.truth is not None,
    needs="the true values: set truth",
)
def truth(model: ArealModel, true: FloatArray, prediction: FloatArray) -> Plot:
    name = dataset_of(model).titled(model.value)
    x, y = (Axis(f"{role} {name}", brief=role) for role in ("True", "Predicted"))
    return _agreeing(true, prediction, x, y)


@chart(
    ArealModel,
    "Totals",
    lambda model: (model.volume,),
    aliases=("volume", "volume check"),
    when=_moves_values,
    needs=_MOVING,
)
def totals(model: ArealModel, volume: pd.DataFrame) -> Plot:
    x = Axis(f"{dataset_of(model).titled(model.value)} of a source zone")
    note = "A zone on the line has lost and gained nothing."
    given, recovered = volume["value"].to_numpy(), volume["recovered"].to_numpy()
    return _agreeing(given, recovered, x, Axis("Its parts together"), note)


@chart(
    ArealModel,
    "Convergence",
    lambda model: (Interpolation.of(model).attempt("iterative"),),
    when=_moves_values,
    needs=_MOVING,
)
def convergence(model: ArealModel, attempt: Attempt) -> Plot:
    trace, converged = attempt[0].trace, attempt[0].converged
    rounds, powers = np.arange(1, len(trace) + 1), np.log10(np.maximum(trace, 1e-8))
    low, high = int(np.floor(powers.min(initial=-1))), int(np.ceil(powers.max(initial=-1)))
    ticks = {power: raised(power) for power in range(low, max(high, low + 1) + 1)}
    ending = "came to rest" if converged else "was stopped, still creeping,"
    note = f"The iterative method {ending} after {counted(len(trace), 'round')}."
    return Plot(
        [Line(rounds, powers), Points(rounds, powers, radius=2)],
        Axis("Round", 0, max(len(trace) + 1, 10), whole=True),
        Axis("Change (standard deviations)", low, max(ticks), ticks, brief="Change (SD)"),
        note if len(trace) else "There is nothing for the iterative method to smooth.",
    )


@chart(
    ArealModel,
    "Cell values",
    lambda model: (Summary.of(model).grids, Summary.of(model).shown_grid),
    aliases=("histogram", "cell histogram"),
    when=lambda model: not _moves_values(model),
    needs="a summary on a mesh: set statistic",
)
def cell_values(model: ArealModel, surface: Surface, name: str) -> Plot:
    everything = contents(surface)[1][name]
    adds_up = model.statistic in ("count", "sum", "length")
    empties = adds_up or model.statistic == "share"
    values = everything[np.isfinite(everything) & ((everything != 0) | (not empties))]
    low, high = (values.min(), values.max()) if len(values) else (0, 1)
    if whole := are_whole(values) and high - low < 40:
        edges = np.arange(low - 0.5, high + 1)
    else:
        margin = 0 if high - low > 1e-9 * abs(high) else abs(high) / 2
        edges = np.linspace(low - margin, high + margin, 31)
    counts = np.histogram(values, edges)[0]
    notes = [f"Total {number(values.sum(), 4)}"] if adds_up else []
    if empty := len(everything) - len(values):
        notes.append(f"{counted(empty, 'empty cell')} not shown")
    axes = Axis(surface.titles[name], whole=bool(whole)), Axis("Cells", 0, whole=True)
    return Plot([Bars(edges[:-1], edges[1:], counts)], *axes, " · ".join(notes))
