"""The report of a choropleth and its hot spots."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

import numpy as np

from ...core._arrays import IntArray
from ...core._classes import BOX_GROUPS
from ...core._messages import counted, number
from ...core._variogram import FAMILIES
from ...models._atlas import AreaModel, Expectation, HotSpots
from ...models._naming import Naming
from ...models._variable import Binning, Rates, Variable
from .._content import MOST_ROWS, Account, Block, Figure, Table, agreed, joined, p_cell
from .shared import distances, family_name, length, named, parameters
from .variable import variable

_SCHEMES = {
    "quantile": "with equal numbers of areas, as far as ties allow",
    "equal_interval": "of equal width",
    "natural_breaks": "by the natural breaks of Fisher (1958)",
}
_LAYERS = {
    "value": "The value of each area.",
    "prediction": "Each area as its neighbours predict it.",
    "residual": "Each area's value less what its neighbours predict.",
    "z_score": "Each area's value less what its neighbours predict, in standard errors.",
    "ratio": "Observed over expected cases. Marked areas have a 95 % interval that leaves out 1.",
}


def values(model: AreaModel) -> Iterator[str]:
    part = Variable.of(model)
    rows, _, z = part.known
    low, high = (named(model, rows[z == end], 2) for end in (z.min(), z.max()))
    yield (
        f"Over {counted(len(rows), 'area')}, {part.title} runs from {number(z.min())} ({low}) to "
        f"{number(z.max())} ({high}). Half of the areas are above {number(np.median(z))}."
    )


def hot_spots(model: AreaModel) -> Iterator[str]:
    spots = HotSpots.of(model)
    groups = spots.box_plot.group[spots.ranked]
    for group, side in (len(BOX_GROUPS) - 1, "higher"), (0, "lower"):
        if count := len(rows := spots.ranked[groups == group]):
            yield (
                f"{counted(count, 'area is', 'areas are')} far {side} than "
                f"{agreed(count, 'its', 'their')} neighbours predict: {named(model, rows)}."
            )
        else:
            yield f"No area is far {side} than its neighbours predict."
    yield "This ranks the areas by how much they stand out, and is no test."


def against_expected(model: AreaModel) -> Iterator[str]:
    if not Rates.of(model).counted:
        return
    side = Expectation.of(model).side
    more, fewer, tested = (int(np.sum(which)) for which in (side == 2, side == 0, side >= 0))
    yield (
        f"By the 95 % intervals, {counted(more, 'area has', 'areas have')} more cases than "
        f"expected and {fewer:,} fewer. Chance alone would put up to about "
        f"{number(0.025 * tested, 2)} on each side."
    )


def figures(model: AreaModel) -> Iterator[Figure]:
    for layer in dict.fromkeys([model.layer, "value", HotSpots.of(model).measure]):
        yield Figure(layer, _LAYERS[layer])
    yield Figure("variogram", "How much areas differ, by their distance, and the model's curve.")
    if Rates.of(model).counted:
        yield Figure(
            "funnel plot", "Observed over expected cases, and the limits that chance allows."
        )


def _rows(
    model: AreaModel, rows: IntArray, columns: Mapping[str, Any], keys: Collection[str]
) -> list[list[object]]:
    def cell(key: str, row: int) -> object:
        return p_cell(columns[key][row]) if key == "p_value" else columns[key][row]

    names = Naming.of(model).names
    return [[names[row], *(cell(key, row) for key in keys)] for row in rows[:MOST_ROWS]]


def ranking(model: AreaModel) -> Iterator[Table]:
    spots = HotSpots.of(model)
    headings = {"value": "Value", "prediction": "Predicted", "residual": "Residual"}
    headings |= {"z_score": "Standardised"} | ({"p_value": "p"} if spots.rates.adjusted else {})
    headings |= {"group": "In the box plot"}
    yield Table(
        f"The areas that their neighbours predict worst: {spots.rates.title}.",
        ["Area", *headings.values()],
        _rows(model, spots.ranked, spots.columns, headings),
        len(spots.ranked),
    )


def excess(model: AreaModel) -> Iterator[Table]:
    if not Rates.of(model).counted:
        return
    part = Expectation.of(model)
    rows = np.flatnonzero(np.isin(part.side, (0, 2)))
    rows = rows[np.argsort(part.columns["p_value"][rows], kind="stable")]
    keys = "observed", "expected", "ratio", "lower", "upper", "p_value"
    yield Table(
        "The areas whose interval of observed over expected leaves out 1, the clearest first.",
        ["Area", "Observed", "Expected", "Ratio", "95 % from", "95 % to", "p"],
        _rows(model, rows, part.columns, keys),
        len(rows),
    )


def validation(model: AreaModel) -> Iterator[Block]:
    spots = HotSpots.of(model)
    residual, observed = spots.kriged["residual"][spots.ranked], spots.rates.values[spots.ranked]
    yield (
        "Each area was predicted without itself. The root mean square error is "
        f"{number(np.sqrt(np.mean(residual**2)))}, and the standard deviation of the values "
        f"is {number(observed.std())}."
    )
    used, unit = model.variogram.family, spots.frame.unit
    yield Table(
        "The variogram families compared. The least sum of squared residuals is the best.",
        ["Family", "Nugget", "Partial sill", f"Range ({unit})", "Squared residuals"],
        [
            [FAMILIES[family].title + " (used)" * (family == used), *figures]
            for family, *figures, _ in model.comparison.itertuples()
        ],
    )


def mapping(model: AreaModel) -> Iterator[str]:
    yield from variable(model)
    yield f"Maps have up to {model.classes} classes {_SCHEMES[model.scheme]}."


def kriging(model: AreaModel) -> Iterator[str]:
    bins, curve, adjusted = Binning.of(model), model.variogram, Rates.of(model).adjusted
    yield f"Each area was represented by a point within it. {distances(model)}"
    estimated = (
        "The variogram of the risk, with the Poisson noise of the unsmoothed rates taken out,"
        if adjusted
        else "The variogram (Matheron 1963)"
    )
    yield (
        f"{estimated} was estimated in bins of {length(model, bins.used_width)} up to "
        f"{length(model, bins.used_cutoff)}, and fitted by weighted least squares."
    )
    others = joined(family.title for family in FAMILIES.values())
    chosen = (
        f"Of the {others} models, the {family_name(curve.family)} had the least sum of squared "
        "residuals. It"
        if model.family is None
        else f"The {family_name(curve.family)} model was chosen beforehand. It"
    )
    yield f"{chosen} had {parameters(model, curve)}."
    kind = "Poisson kriging (Goovaerts 2006)" if adjusted else "ordinary kriging (Cressie 1993)"
    few = model.neighbors < len(bins.known.rows) - 1
    among = f"the {counted(model.neighbors, 'nearest other')}" if few else "all others"
    yield f"Each area was predicted from {among} by {kind}."
    if model.groups:
        helped = len(bins.known.rows) > len(Variable.of(model).known.rows)
        yield f"Areas outside the chosen groups {'took' if helped else 'took no'} part in this."
    yield (
        f"An area stands out if its {'standardised ' * adjusted}residual lies over 1.5 "
        "interquartile ranges beyond the quartiles."
    )


def expectation(model: AreaModel) -> Iterator[str]:
    rates = Rates.of(model)
    if not rates.counted:
        return
    if rates.dataset.roles[model.denominator].role == "expected":
        yield f"The expected cases were those in the column {model.denominator}."
    else:
        yield f"The expected cases were {model.denominator} times the overall rate."
    yield (
        "Observed over expected cases have exact Poisson intervals (Garwood 1936), with no "
        "control for multiple comparisons, and were drawn in a funnel plot (Spiegelhalter 2005)."
    )


def numbers(model: AreaModel) -> Iterator[tuple[str, float]]:
    yield "model.variogram.range", model.variogram.range
    yield 'model.ranking["residual"].iloc[0]', model.ranking["residual"].iloc[0]


ACCOUNT = Account(
    AreaModel,
    lambda model: f"Map and hot spots of {Variable.of(model).title}",
    finding={"The values": values, "Hot spots": hot_spots, "Expected cases": against_expected},
    figures=figures,
    tables={"The ranking": ranking, "Expected cases": excess},
    validation={"Cross-validation": validation},
    method={"The map": mapping, "Hot spots": kriging, "Expected cases": expectation},
    numbers=numbers,
)
