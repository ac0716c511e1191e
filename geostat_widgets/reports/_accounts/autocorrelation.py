"""The report of the tests of spatial autocorrelation."""

import re
from collections.abc import Iterator

import numpy as np

from ...core._messages import counted, number
from ...figures._writing import written
from ...models._autocorrelation import (
    CONTIGUITIES,
    AutocorrelationModel,
    Joins,
    LocalTests,
    PairedVariable,
    Testing,
    Weighting,
)
from ...models._naming import Naming
from ...models._variable import Binning, Rates, Shading
from .._content import MOST_ROWS, Account, Figure, Table, exact, p_cell, p_is
from .shared import distances, length, named
from .variable import noun, variable

_LOCAL = {
    "local_moran": "Local Moran statistics (Anselin 1995) were tested by conditional permutation",
    "local_g": "Local Gi statistics (Ord and Getis 1995) were tested by conditional permutation",
    "local_g_star": "Local Gi* statistics (Ord and Getis 1995) were tested by permutation",
}
_CONTROLS = {
    "none": "no control for multiple comparisons",
    "fdr": "control of the false discovery rate (Benjamini and Hochberg 1995)",
    "bonferroni": "Bonferroni's correction",
}
_PLAIN = {
    "High-high": "high among high neighbours",
    "Low-low": "low among low neighbours",
    "High-low": "high among low neighbours",
    "Low-high": "low among high neighbours",
    "Hot spot": "in hot spots",
    "Cold spot": "in cold spots",
}


def _local_layer(model: AutocorrelationModel) -> str:
    return model.layer if model.layer in _LOCAL else "local_moran"


def _local(model: AutocorrelationModel) -> Shading:
    tests, layer = LocalTests.of(model), _local_layer(model)
    if layer == "local_moran":
        return tests.clusters
    return tests.g_spots if layer == "local_g" else tests.g_star_spots


def _passed(shading: Shading) -> np.ndarray:
    """Give the significant rows, the clearest first."""
    assert shading.p_values is not None
    rows = np.flatnonzero((shading.index >= 0) & (shading.index < len(shading.labels) - 2))
    return rows[np.argsort(shading.p_values[rows], kind="stable")]


def title(model: AutocorrelationModel) -> str:
    second = PairedVariable.of(model).second_title
    return f"Spatial autocorrelation of {Rates.of(model).title}" + f" and {second}" * bool(second)


def overall(model: AutocorrelationModel) -> Iterator[str]:
    test, count = model.moran, len(Testing.of(model).z)
    yield test.meaning(model.alpha)
    yield (
        f"Over {counted(count, noun(model))}, {'bivariate ' * (model.second is not None)}Moran's I "
        f"is {number(test.statistic)}, where chance gives {number(test.expected, 2)} on average."
    )


def one_by_one(model: AutocorrelationModel) -> Iterator[str]:
    shading, kind = _local(model), noun(model)
    passed = _passed(shading)
    yield f"Tested one by one, {counted(len(passed), f'{kind} stands', f'{kind}s stand')} out."
    for index, label in enumerate(shading.labels):
        if len(rows := passed[shading.index[passed] == index]):
            yield f"{counted(len(rows), 'is', 'are')} {_PLAIN[label]}: {named(model, rows)}."
    if shading.caption:
        yield shading.caption


def figures(model: AutocorrelationModel) -> Iterator[Figure]:
    captions = {"value": "The values.", "joins": "The two colours whose joins are counted."}
    for layer in dict.fromkeys([model.layer, _local_layer(model), "value"]):
        yield Figure(layer, captions.get(layer, "The outcome of each local test."))
    yield Figure("Moran scatter plot", "Each standardised value against that of its neighbours.")
    yield Figure("permutations", "The statistic of the data, among those of shuffled maps.")
    yield Figure("correlogram", "Moran's I within each band of distance.")


def global_tests(model: AutocorrelationModel) -> Iterator[Table]:
    yield Table(
        "The tests of the whole map. Black is above "
        f"{number(Joins.of(model).used_threshold, 4)}, and p is by permutation.",
        ["Test", "Statistic", "By chance", "z", "p", "Meaning"],
        [
            [
                test.name,
                # The statistics are of unlike sizes, so each has its own decimals.
                *map(written, (test.statistic, test.expected)),
                test.z_score,
                p_cell(test.p_value),
                re.sub(r" \(p [<=] [\d.]+\)", "", test.meaning),
            ]
            for test in model.tests.itertuples()
        ],
    )


def local_tests(model: AutocorrelationModel) -> Iterator[Table]:
    shading, names = _local(model), Naming.of(model).names
    passed, p_values = _passed(shading), np.asarray(shading.p_values).tolist()
    yield Table(
        f"The significant {noun(model)}s, the clearest first: {shading.title}.",
        [noun(model).title(), "Value", "p, uncorrected", "Class"],
        [
            [names[row], shading.values[row], p_cell(p_values[row]), shading.label_of(row)]
            for row in passed[:MOST_ROWS]
        ],
        len(passed),
    )


def checks(model: AutocorrelationModel) -> Iterator[str]:
    test, count = model.moran, model.permutations
    yield (
        f"For Moran's I, the permutations give {p_is(test.p_value)} and the normal approximation "
        f"{p_is(test.normal_p_value)}. With {count:,} permutations, no two-sided p-value can be "
        f"below {number(2 / (count + 1), 2)}."
    )
    links = np.diff(Weighting.of(model).links.indptr)
    yield (
        f"The {noun(model)}s have from {links.min():,} to {links.max():,} neighbours, and "
        f"{number(links.mean())} on average. Other weights may give another result."
    )


def tested(model: AutocorrelationModel) -> Iterator[str]:
    yield from variable(model)
    if Rates.of(model).adjusted:
        yield (
            "The tests took the plain rates, standardised for their unequal populations as by "
            "Assunção and Reis (1999)."
        )
    if second := PairedVariable.of(model).second_title:
        evened = ", standardised for its population" * (Testing.of(model).second_counts is not None)
        yield f"Moran's statistics were bivariate, with the neighbours' {second}{evened}."


def weights(model: AutocorrelationModel) -> Iterator[str]:
    weighting = Weighting.of(model)
    if weighting.kind in CONTIGUITIES:
        shared = "any point" if weighting.kind == "queen" else "an edge"
        gaps = "" if model.snap is None else f", across gaps of up to {length(model, model.snap)}"
        yield f"Areas that share {shared} were neighbours ({weighting.kind} contiguity){gaps}."
    elif weighting.kind == "nearest":
        yield f"The neighbours of each {noun(model)} were its {counted(model.k, 'nearest other')}."
    elif weighting.kind == "own":
        yield f"The spatial weights were given, with {counted(weighting.links.nnz, 'link')}."
    else:
        falling = f"weights of 1 / distance to the power {exact(model.power)}"
        weighed = "equal weights" if weighting.kind == "distance_band" else falling
        yield f"Neighbours lay within {length(model, weighting.used_band)}, and had {weighed}."
    yield f"The weights were {'' if model.row_standardized else 'not '}row-standardised."
    if noun(model) == "area":
        yield "For distances, each area was represented by a point within it."
    yield distances(model)


def tests(model: AutocorrelationModel) -> Iterator[str]:
    assumed = {"randomization": "randomisation"}.get(model.assumption, model.assumption)
    yield (
        "The whole map was tested with Moran's I (Moran 1950), Geary's C (Geary 1954) and the "
        "general G (Getis and Ord 1992). The variances of I and C are those under "
        f"{assumed} (Cliff and Ord 1981)."
    )
    chance = "" if model.probability is None else f" with a chance of {exact(model.probability)}"
    sampling = f"free sampling{chance}" if model.sampling == "free" else "non-free sampling"
    rates = Rates.of(model)
    if rates.adjusted and np.ptp(rates.counts.people):
        sampling += ", in which each area had odds that suit its population"
    limit = Joins.of(model).used_threshold
    limit_text = number(limit, 4) if model.threshold is None else exact(limit)
    yield f"Joins were counted between values above and up to {limit_text}, under {sampling}."
    yield (
        f"Two-sided p-values came from {model.permutations:,} permutations (seed {model.seed}), at "
        f"a significance level of {exact(model.alpha)}."
    )
    yield f"{_LOCAL[_local_layer(model)]}, with {_CONTROLS[model.correction]}."
    bins = Binning.of(model)
    yield (
        f"The correlogram has bands of {length(model, bins.used_width)} up to "
        f"{length(model, bins.used_cutoff)}."
    )


def numbers(model: AutocorrelationModel) -> Iterator[tuple[str, float]]:
    yield "model.moran.statistic", model.moran.statistic
    yield "model.moran.p_value", model.moran.p_value
    yield f'model.{_local_layer(model)}["significant"].sum()', len(_passed(_local(model)))


ACCOUNT = Account(
    AutocorrelationModel,
    title,
    finding={"The whole map": overall, "The local tests": one_by_one},
    figures=figures,
    tables={"The global tests": global_tests, "The local tests": local_tests},
    validation={"The checks": checks},
    method={"The variable": tested, "The weights": weights, "The tests": tests},
    numbers=numbers,
)
