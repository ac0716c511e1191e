"""The method of a kriged map."""

from collections.abc import Iterator

from ...core._kriging import CONDITIONED_ON, NEAREST
from ...core._messages import counted, number
from ...figures._writing import written
from ...models._kriging import (
    AREA_REALIZATIONS,
    Contouring,
    Fitting,
    Gridding,
    KrigingModel,
    Likelihoods,
    Meshing,
    Sampling,
    Solving,
    Tuning,
    Validating,
    Variography,
)
from ...models._live import Engine
from .._content import agreed, exact, joined, percent, within
from .shared import cells, distances, exclusions, family_name, length, parameters, scale_of

_WEIGHTS = {
    "pairs/lag2": "weighted least squares, with each bin's number of pairs over its squared "
    "distance as its weight (Pebesma 2004)",
    "pairs": "weighted least squares, with each bin's number of pairs as its weight",
    "equal": "ordinary least squares",
}
_BEARINGS = {
    "unwrapped": "Its directions were counted through north, so that none jumps from 360° to 0°.",
    "east": "Its directions were replaced by their east components, the sines.",
    "north": "Its directions were replaced by their north components, the cosines.",
}
_COVERS = {
    "hull": "the convex hull of the samples",
    "box": "the rectangle around the samples",
    "outline": "the given outline",
    "grid": "the given grid",
}
_BY_HAND = {"range": "range", "nested_sill": "second sill", "nested_range": "second range"}


def samples(model: KrigingModel) -> Iterator[str]:
    sampling = Sampling.of(model)
    count, rows = len(sampling.samples), len(sampling.unmerged)
    when = "" if model.time is None else f" on {written(model.periods[model.period])}"
    name = sampling.dataset.titled(model.value)
    yield f"The variable {name} was known at {count:,} places{when}."
    if model.time is not None:
        order = {None: "", True: ", read day first", False: ", read month first"}[model.day_first]
        dates = counted(len(model.periods), "date")
        yield f"That is one of {dates} in the column {model.time}{order}."
    if rows > count:
        yield f"The {rows:,} rows were averaged where they shared a place."
    yield from exclusions(model)
    if model.category is not None:
        yield f"It was recoded as 1 for the class {exact(model.category)} and 0 for all others."
    elif model.bearing is not None:
        yield _BEARINGS[model.bearing]
    if model.transform != "none":
        yield f"The values were transformed to {scale_of(model.transform)}."
    if model.error_std:
        known = model.error_std
        size = f"given by {known}" if isinstance(known, str) else f"of {exact(known)}"
        yield f"Measurement errors with a standard deviation {size} were filtered out."
    yield distances(model)


def variogram(model: KrigingModel) -> Iterator[str]:
    yield from _bins(model)
    yield from _joint_fit(model) if model.second is not None else _fit(model)
    # Only a search that has been made is told of. A report starts none.
    engine = Engine.of(model)
    if engine.snapshot().has_ready(Tuning.ranked.cell(engine)):
        tuning = Tuning.of(model)
        if tuning.adopted is not None and not Fitting.of(model).by_hand:
            yield (
                f"The model was chosen among {len(tuning.ranked)} candidates that were tried on "
                "the same samples, so its validation is somewhat optimistic."
            )


def _bins(model: KrigingModel) -> Iterator[str]:
    bins = Variography.of(model)
    cutoff, width, binning = bins.bins
    of = " of the residuals from a least squares fit of the mean" * Sampling.of(model).has_trend
    estimator = (
        "the robust estimator of Cressie and Hawkins (1980)"
        if model.estimator == "cressie"
        else "the estimator of Matheron (1963)"
    )
    sizes = (
        f"bins of {length(model, width)}"
        if binning == "width"
        else f"{len(model.empirical.lag)} bins of equal numbers of pairs"
    )
    yield (
        f"The empirical variogram{of} was computed with {estimator}, in {sizes} up to "
        f"{length(model, cutoff)}."
    )
    if model.time is not None:
        pooled = "It was pooled over the dates, with pairs formed within each."
        yield pooled if bins.is_pooled else "Each date had a variogram of its own."
    if directions := bins.used_directions:
        yield (
            f"It was also computed towards {joined(f'{exact(d)}°' for d in directions)} "
            f"(clockwise from north), with a tolerance of ±{exact(model.tolerance)}°."
        )


def _fit(model: KrigingModel) -> Iterator[str]:
    curve, by_hand = model.variogram, Fitting.of(model).by_hand
    shapes = [family_name(name, curve.smoothness) for name in (curve.family, curve.nested) if name]
    subject = f"The model, {' plus '.join(shapes)},"
    if len(by_hand) == 1 + 2 * len(shapes):
        yield f"{subject} was set by hand."
    else:
        yield f"{subject} was fitted {_fitted(model)}."
        if by_hand:
            names = joined(_BY_HAND.get(name, name.replace("_", " ")) for name in by_hand)
            yield f"Its {names} {agreed(len(by_hand))} then set by hand."
    yield f"It had {parameters(model, curve)}."
    if curve.nested is None and curve.practical_range != curve.range:
        yield f"The practical range was {length(model, curve.practical_range)}."
    if model.anisotropic:
        ways = ["fitted" if given is None else "set" for given in (model.angle, model.ratio)]
        yield (
            f"The anisotropy was geometric: the range held towards {number(curve.angle, 4)}° "
            f"({ways[0]}), and {number(curve.ratio, 4)} of it ({ways[1]}) across."
        )


def _fitted(model: KrigingModel) -> str:
    if model.fit_method == "bins":
        return f"to the bins by {_WEIGHTS[model.fit_weights]}"
    how = "to the samples by restricted maximum likelihood (Patterson and Thompson 1971)"
    if Likelihoods.of(model).fitter(model.trend).likelihood.is_exact:
        return how
    return f"{how}, in the approximation of Vecchia (1988) with {CONDITIONED_ON} neighbours"


def _joint_fit(model: KrigingModel) -> Iterator[str]:
    second, curve = Solving.of(model).cokriging.second_samples, model.variogram
    scale = "" if model.second_transform == "none" else f", as {scale_of(model.second_transform)},"
    table = " in a table of its own" * (model.second_data is not None)
    yield (
        f"The second variable, {model.second}{scale or ','} was known at {len(second):,} "
        f"places{table}."
    )
    yield (
        f"A linear model of coregionalisation, {family_name(curve.family, curve.smoothness)}, was "
        f"fitted to both variograms and the cross variogram by {_WEIGHTS[model.fit_weights]}."
    )
    yield f"For the first variable it had {parameters(model, curve)}."


def prediction(model: KrigingModel) -> Iterator[str]:
    mesh = Meshing.of(model).mesh
    yield from estimator(model, f"the centres of {cells(model, mesh)} in {_COVERS[model.cover]}")
    if model.drift:
        source = "a grid of points" if Gridding.of(model).raster is None else "a raster"
        yield f"The drift at the cells came from {source}."
    if model.reach is not None:
        yield f"Cells over {length(model, model.reach)} from any sample were left blank."


def estimator(model: KrigingModel, where: str) -> Iterator[str]:
    solving = Solving.of(model)
    yield f"Values were predicted by {_kind(model)} (Cressie 1993) at {where}."
    if solving.has_all_scales:
        yield (
            f"Each prediction used the {NEAREST} nearest samples, and others from ever coarser "
            f"thinnings of the samples, {solving.used_neighbors} in all."
        )
    elif solving.used_neighbors is not None:
        yield f"Each prediction used the {counted(solving.used_neighbors, 'nearest sample')}."
    else:
        yield "Each prediction used all samples."
    if model.transform != "none":
        yield f"Predictions were transformed back to the {model.back_transform}."
    if model.bounds is not None:
        yield f"They were kept {within(*model.bounds)}."
    normal = "normal errors" + " on the transformed scale" * (model.transform != "none")
    if solving.ensemble is None:
        yield f"Intervals assume {normal}, and take the variogram as known."
    else:
        yield (
            f"Intervals assume {normal}, and allow for the uncertainty of the variogram by "
            "averaging over Matérn models weighted by their restricted likelihood, after Handcock "
            "and Stein (1993)."
        )


def _kind(model: KrigingModel) -> str:
    if model.second is not None:
        return "ordinary cokriging"
    terms = [f"a {model.trend} trend in the coordinates"] * (model.trend != "none")
    terms += [f"{joined(model.drift)} as external drift"] * bool(model.drift)
    if terms:
        return f"universal kriging with {joined(terms)}"
    if model.mean is not None:
        return f"simple kriging with a known mean of {exact(model.mean)}"
    return "ordinary kriging"


def areas(model: KrigingModel) -> Iterator[str]:
    for limit in Contouring.of(model).limits:
        yield f"The area above {_amount(model, limit)} was measured on the predicted map."
        # Not every model can be simulated. Its error then stands in the place of the sentence.
        _ = model.area_above
        yield (
            f"It was also measured in each of {AREA_REALIZATIONS} conditional simulations, whose "
            "median and central 95 % are reported. These take the variogram as known."
        )


def products(model: KrigingModel) -> Iterator[str]:
    if model.layer == "quantile":
        yield f"The {percent(model.quantile, 4)} quantile of each cell's distribution was mapped."
    elif model.layer == "exceedance":
        yield "Each cell's chance of exceeding that limit was mapped."
    elif model.layer == "frequency":
        yield "Every date was kriged, and the share with a prediction above that limit was mapped."
    elif model.layer == "realization":
        yield f"Conditional simulation number {model.realization + 1} was mapped."
    if model.contours:
        levels = joined(map(exact, Contouring.of(model).chosen_levels))
        yield f"Contours of the prediction were interpolated between the cells, at {levels}."
    if model.average_over is not None:
        yield (
            f"For {counted(len(model.average_over), 'polygon')}, the mean and its standard error "
            "were predicted by block kriging."
        )
    if model.time is not None and model.selected_point is not None:
        x, y = (number(axis, 7) for axis in model.selected_point)
        yield f"The cell at x = {x}, y = {y} was predicted for every date."


def _amount(model: KrigingModel, amount: float) -> str:
    return f"{exact(amount)} {Sampling.of(model).unit}".strip()


def validation(model: KrigingModel) -> Iterator[str]:
    count, tested = len(Sampling.of(model).samples), len(Validating.of(model).validated)
    left = "one sample" if model.blocks is None else f"one of {model.blocks} compact blocks"
    some = f" for a random {tested:,} of the samples" * (tested < count)
    yield (
        f"The model was cross-validated{some} by leaving out {left} at a time, without refitting "
        "the variogram, and compared with inverse squared distance weighting."
    )
    yield (
        "The error over the map was estimated from the cells' kriging variances, scaled by a "
        "cross-validation at the distances between cells and samples, after Milà et al. (2022)."
    )
    yield f"Random draws used the seed {model.seed}."
