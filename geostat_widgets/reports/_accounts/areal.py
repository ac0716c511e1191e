"""The report of an areal interpolation, or of a summary on a mesh."""

from collections.abc import Iterator

import numpy as np

from ...core._messages import counted, number
from ...geodata._gridded import contents
from ...geodata._naming import RowNames
from ...models._rezoning import ArealModel, Interpolation, Sources, Summary, Zoning
from .._content import MOST_ROWS, Account, Block, Figure, Table, joined, percent, within
from .shared import cells, distances, exclusions, parameters

_TITLES = {
    "constant": "Constant within each zone",
    "regression": "Regression",
    "constrained": "Regression that keeps the volume",
    "iterative": "Iterative kriging",
    "kriging": "Area-to-point kriging",
}
_METHODS = {
    "constant": "taken as constant within each source zone (Goodchild and Lam 1980)",
    "regression": "predicted by a least squares regression of the source zones on {}, which does "
    "not preserve their values",
    "constrained": "predicted by a regression on {} whose residuals were shared out so that each "
    "source zone keeps its value",
    "iterative": "predicted from {} by the method of Murakami and Tsutsumi (n.d.), which in turn "
    "smooths the residuals by kriging and restores each source zone's value",
    "kriging": "predicted by area-to-point kriging (Kyriakidis 2004) with {} for the mean, so "
    "that each source zone keeps its value",
}
_STATISTICS = {
    "count": "The points were counted in",
    "sum": "The points' {} was summed in",
    "mean": "The points' {} was averaged in",
    "length": "The length of the lines was measured in",
    "share": "The share that the polygons cover was measured in",
    "distance": "The distance to the nearest feature was measured from the centres of",
}
_LAYERS = {
    "prediction": "The estimates.",
    "source": "The data as they were given.",
    "std": "The standard error of each estimate.",
    "truth": "The true values.",
    "error_difference": "The rival's error rate less that of the chosen method.",
}


def _summary(model: ArealModel) -> tuple[str, np.ndarray]:
    summary = Summary.of(model)
    name = summary.shown_grid
    return summary.grids.titles[name], contents(summary.grids)[1][name]


def title(model: ArealModel) -> str:
    if model.statistic is not None:
        return "Summary on a mesh"
    return f"Areal interpolation of {Sources.of(model).dataset.titled(model.value)}"


def finding(model: ArealModel) -> Iterator[str]:
    if model.statistic is not None:
        name, values = _summary(model)
        known = values[np.isfinite(values)]
        low, middle, high = map(number, np.quantile(known, [0, 0.5, 1]))
        yield (
            f"{name} runs from {low} to {high} over the {counted(len(known), 'cell')} that have a "
            f"value, with a median of {middle}."
        )
        return
    moved, targets = Interpolation.of(model), "cell" if model.target is None else "target zone"
    known, given = (z[np.isfinite(z)] for z in (moved.prediction, Sources.of(model).values))
    yield (
        f"The variable {model.value} was moved, as a {Sources.of(model).used_kind}, from "
        f"{counted(len(given), 'source zone')} to {counted(len(known), targets)}. The estimates "
        f"run from {number(known.min())} to {number(known.max())}, and the sources from "
        f"{number(given.min())} to {number(given.max())}."
    )
    if moved.transfer.is_count:
        yield f"They add up to {number(known.sum(), 4)}, of the sources' {number(given.sum(), 4)}."
    if model.method == "kriging" and np.isfinite(moved.std).any():
        yield f"The median standard error is {number(np.nanmedian(moved.std))}."
    if (scores := model.comparison) is not None:
        error = number(scores.loc[model.method, "rmse"])
        yield f"Against the true values, the root mean square error is {error}."


def figures(model: ArealModel) -> Iterator[Figure]:
    if model.statistic is not None:
        yield Figure("prediction", "The summary of each cell.")
        yield Figure("source", _LAYERS["source"])
        return
    errors = ["std"] * (model.method == "kriging")
    for layer in dict.fromkeys([model.layer, "prediction", "source", *errors]):
        yield Figure(layer, _LAYERS[layer])
    if model.truth is not None:
        yield Figure("prediction against truth", "Each target's estimate against its true value.")
    if model.method == "iterative":
        yield Figure("convergence", "The change in each round.")


def targets(model: ArealModel) -> Iterator[Table]:
    if model.statistic is not None or model.target is None:
        return
    result, names = model.result, RowNames.guessed(model.target)
    headings = {"prediction": "Estimate"}
    headings |= {"std": "Standard error"} if model.method == "kriging" else {}
    headings |= {} if model.truth is None else {"truth": "True value"}
    highest = np.argsort(-result["prediction"].to_numpy(), kind="stable")[:MOST_ROWS]
    yield Table(
        "The targets, the highest estimate first.",
        ["Target", *headings.values(), "Within the sources"],
        [
            [names[row], *result[[*headings]].iloc[row], percent(result["coverage"].iloc[row])]
            for row in highest
        ],
        len(result),
    )


def volume(model: ArealModel) -> Iterator[str]:
    if model.statistic is not None:
        yield "The cells are measured and not estimated, so there is nothing to validate."
        return
    if model.volume_error < 1e-6:
        yield "Put together again, the pieces give every source zone its own value."
    else:
        yield (
            "Put together again, the pieces miss a source zone's value by up to "
            f"{percent(model.volume_error)} of the largest value."
        )
    if model.truth is None:
        yield "No true values of the targets were given, so the estimates could not be scored."


def scores(model: ArealModel) -> Iterator[Block]:
    if model.statistic is None and (table := model.comparison) is not None:
        yield Table(
            f"Each method against the targets' true {model.truth}.",
            ["Method", "RMSE", "Mean absolute error", "Mean error rate (%)", "Keeps the volume"],
            [
                [_TITLES[name] + " (used)" * (name == model.method), *row]
                for name, *row in table.itertuples()
            ],
        )


def overlay(model: ArealModel) -> Iterator[str]:
    if model.statistic is not None:
        mesh = cells(model, contents(Summary.of(model).grids)[0])
        averaged = "The raster was averaged by area in"
        how = averaged if model.raster is not None else _STATISTICS[model.statistic]
        by_class = model.statistic == "share" and model.classes is not None
        each = f", for each class of {model.classes}" * by_class
        yield f"{how.format(model.value)} {mesh}{each}."
    else:
        yield from _atoms(model)
    yield from exclusions(model)
    yield distances(model)


def _atoms(model: ArealModel) -> Iterator[str]:
    cut, sources = Zoning.of(model).cut, Sources.of(model)
    into = cells(model, cut.mesh) if cut.mesh else counted(len(cut.targets), "target zone")
    yield (
        f"The {counted(int(np.isfinite(sources.values).sum()), 'source zone')} with a value of "
        f"{model.value} were overlaid with {into}, which gave "
        f"{counted(len(cut.atoms.areas), 'piece')}."
    )
    if not cut.mesh and model.sliver:
        yield f"Pieces under {percent(model.sliver, 4)} of both their zones were left out."
    people = "area" if model.population is None else str(model.population)
    if sources.used_kind == "count":
        yield f"The count was divided by {people}, spread as a rate, multiplied back and summed."
    else:
        yield f"The variable was taken as a rate, and averaged with {people} as the weight."
    if model.finer is not None:
        yield f"Ancillary data came from a finer layer of {counted(len(model.finer), 'feature')}."


def spreading(model: ArealModel) -> Iterator[str]:
    if model.statistic is not None:
        return
    moved = Interpolation.of(model)
    fit, terms = moved.fit, joined(model.covariates) or "a constant"
    rate = "The logarithm of each piece's rate" if model.transform == "log" else "Each piece's rate"
    yield f"{rate} was {_METHODS[model.method].format(terms)}."
    if fit.variogram is not None:
        by = "restricted maximum likelihood (Patterson and Thompson 1971)"
        by = by if model.method == "kriging" else "weighted least squares"
        yield f"The exponential variogram, fitted by {by}, had {parameters(model, fit.variogram)}."
    if model.method == "kriging" and model.nugget_by_population and model.population is not None:
        outcome = "fitted better, and was used" if fit.nugget_by_population else "fitted no better"
        yield f"A nugget in inverse proportion to the population {outcome}."
    if model.method == "iterative":
        end = "converged in" if fit.converged else "was stopped before convergence, after"
        yield f"The iteration {end} {counted(len(fit.trace), 'round')}."
    ends = [end if np.isfinite(end) else None for end in moved.limits]
    if ends != [None, None]:
        yield f"Rates were kept {within(*ends)}."
    if model.truth is not None:
        yield (
            f"All methods were scored against {model.truth}, and the error rates compared with "
            f"those of the method “{_TITLES[model.compared].lower()}”."
        )


def numbers(model: ArealModel) -> Iterator[tuple[str, float]]:
    # The columns of classes have names from the data.
    if (column := model.statistic or "prediction") in model.result:
        for figure in ("mean", "max"):
            yield f'model.result["{column}"].{figure}()', model.result[column].agg(figure)


ACCOUNT = Account(
    ArealModel,
    title,
    finding={"The estimates": finding},
    figures=figures,
    tables={"The targets": targets},
    validation={"The volume check": volume, "The scores": scores},
    method={"The overlay": overlay, "The estimates": spreading},
    numbers=numbers,
)
