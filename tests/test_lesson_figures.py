"""What the lessons quote is what their own models give, after the steps that they ask for."""

import ast
import re
from contextlib import contextmanager
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest

import geostat_widgets as gw
from geostat_widgets.models._sandbox.model import SandboxModel

FOLDER = Path(__file__).parents[1] / "notebooks"
ANSWER = re.compile(r"<details>.*?</details>", re.DOTALL)
FIGURE = re.compile(r"\d+(?:[.,]\d+)*")
NO_RESULT = re.compile(r"\b(?:9?5 %|[01]\b(?![.,]\d| %))")
"""The usual levels, and the 0 or 1 that a statistic is held against."""


class Lesson:
    """A notebook's text, and as attributes the names that its code makes. No view is built."""

    def __init__(self, number, run=True):
        [path] = FOLDER.glob(f"{number:02}-*.ipynb")
        cells = nbformat.read(path, 4).cells
        self.text = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
        self._given = ANSWER.sub("", "\n".join(cell.source for cell in cells))
        self._checked = set()
        for cell in cells:
            if run and cell.cell_type == "code":
                without_view = ast.Module(ast.parse(cell.source).body[:-1], [])
                exec(compile(without_view, path.name, "exec"), vars(self))

    def says(self, *phrases):
        assert not [phrase for phrase in phrases if phrase not in self.text]
        for phrase in phrases:
            for place in re.finditer(re.escape(phrase), self.text):
                self._checked.update(range(*place.span()))

    def quotes_nothing_else(self):
        """Each number of an answer has been checked, or is given by a question or the code."""
        self._checked.update(place.start() for place in NO_RESULT.finditer(self.text))
        given = {figure.replace(",", "") for figure in FIGURE.findall(self._given)}
        unchecked = [
            self.text[figure.start() - 20 : figure.end() + 10]
            for answer in ANSWER.finditer(self.text)
            for figure in FIGURE.finditer(self.text, *answer.span())
            if figure.start() not in self._checked and figure[0].replace(",", "") not in given
        ]
        assert not unchecked, unchecked


@contextmanager
def trying(model, **settings):
    before = model.settings
    model.update(**settings)
    yield model
    model.update(**{k: v for k, v in before.items() if v is not getattr(model, k)})


def result(model, name, **settings):
    with trying(model, **settings):
        return getattr(model, name)


def rmse(model, **settings):
    return result(model, "validation", **settings).rmse


def press(model, label):
    """Do what the button of a warning does."""
    [remedy] = [w.remedy for w in model.warnings if w.remedy and w.remedy.label == label]
    model.update(**remedy.settings)


def percent(share):
    return f"{100 * share:.0f} %"


def test_the_variogram():
    lesson = Lesson(1)
    model, fit, counts = lesson.model, lesson.model.variogram, lesson.model.empirical.count
    narrow, wide = (result(model, "variogram", width=width).range for width in (20, 500))
    exponential = result(model, "variogram", family="Exp")
    lesson.says(
        f"from {model.data.zinc.min()} to {model.data.zinc.max():,} ppm",
        f"range of {fit.range:.0f} m",
        f"nugget is {fit.nugget:.2f} and the sill {fit.sill:.2f}",
        f"only {percent(fit.nugget / fit.sill)}",
        f"Only {counts[0]} pairs, where the next has {counts[1]}",
        f"the first has {result(model, 'empirical', width=20).count[0]}.",
        f"({narrow:.0f} m and {wide:.0f} m)",
        f"here is {model.max_distance:,.0f} m",
        f"drops to {exponential.range:.0f} m",
        f"parameter: {exponential.practical_range:,.0f} m",
        f"from {rmse(model):.2f} to {rmse(model, range=100):.2f}",
    )
    lesson.quotes_nothing_else()


def test_kriging():
    lesson = Lesson(2)
    model, checked, area = lesson.model, lesson.model.validation, lesson.model.area_above
    high, predicted = result(model, "area_above", threshold=1000), model.surface["prediction"]
    lesson.says(
        f"{(model.data.zinc > 500).sum()} of the 155",
        f"although {percent((model.data.zinc > 500).mean())}",
        f"weights add up to {model.weights.nlargest(5).sum():.1f},",
        f"reaches {np.nanmax(model.surface['std']):.2f}",
        f"{checked.rmse:.2f}, against {model.comparison.rmse['Inverse distance']:.2f}",
        f"It is {checked.mean_squared_z:.2f}",
        f"{(np.abs(checked.z_score) < 1.96).sum()} of the 155 samples fall",
        f"rises to {rmse(model, blocks=5):.2f}",
        f"about {area.median / 1e6:.1f} km² of {area.total / 1e6:.1f}",
        f"{area.lower / 1e6:.1f} to {area.upper / 1e6:.1f}. That is",
        f"That is {percent(area.median / area.total)}",
        f"about {percent(high.median / high.total)} of the area",
        f"only {100 * (predicted > 1000).sum() / np.isfinite(predicted).sum():.1f} %",
    )
    median = model.predict([model.selected_point]).iloc[0]
    with trying(model, back_transform="mean"):
        mean, means = model.predict([model.selected_point]).iloc[0], model.surface["prediction"]
    assert median.prediction == pytest.approx((median.lower * median.upper) ** 0.5)
    chance = result(model, "surface", layer="exceedance")["exceedance"]
    lesson.says(f"a chance of over {chance[predicted > 500].min():.0f} %")
    lesson.says(
        "about {:.0f} ppm, with an interval from about {:.0f} to {:.0f}".format(
            *(round(median[name], -1) for name in ("prediction", "lower", "upper"))
        ),
        f"is {percent(mean.prediction / median.prediction - 1)} above this median",
        f"average {np.nanmean(predicted):.0f} ppm and the means {np.nanmean(means):.0f}",
    )
    lesson.quotes_nothing_else()


def test_direction_trend_and_covariates():
    lesson = Lesson(3)
    model, scores = lesson.model, lesson.sparse.comparison
    along, across = model.directional
    ellipse = result(model, "variogram", anisotropic=True)
    drifting = result(model, "variogram", drift="root_dist")
    metals = np.log(model.data[["zinc", "lead"]])
    lesson.says(
        f"Plain kriging has {rmse(model):.3f}",
        f"At about {round(across.lag[5], -1):.0f} m",
        f"{across.gamma[5]:.2f} across and {along.gamma[5]:.2f} along",
        f"along {ellipse.angle:.0f}°, with a range across that is {ellipse.ratio:.2f}",
        f"to {rmse(model, anisotropic=True):.3f}",
        f"a little ({rmse(model, trend='linear'):.3f})",
        f"harm ({rmse(model, trend='quadratic'):.3f})",
        f"from {model.variogram.sill:.2f} to {drifting.sill:.2f}",
        f"falls to {rmse(model, drift='root_dist'):.3f}",
        f"{scores.rmse['Ordinary kriging']:.2f} for ordinary kriging to {scores.rmse.Sph:.2f}",
        f"correlation of {metals.zinc.corr(metals.lead):.2f}",
        f"of Sph is {scores.mean_squared_z.Sph:.1f}",
        f"of Exp is {scores.mean_squared_z.Exp:.1f}",
    )
    with trying(model, fit_method="likelihood", anisotropic=True):
        lesson.says(
            f"near {np.median(across.gamma[7:11]):.1f} across the river",
            f"near {np.median(along.gamma[7:]):.1f} along it",
            f"the range of {ellipse.range:,.0f} m",
            f"ratio of {model.variogram.ratio:.2f}, and the RMSE falls to {rmse(model):.3f}",
            f"against {rmse(model, anisotropic=False):.3f} for the same fit",
        )
    worst = np.abs(result(model, "validation", trend="quadratic").residual).argmax()
    assert worst == (model.data.x - model.data.y).argmax()
    with trying(model, excluded=[worst]):
        lesson.says(
            f"at {rmse(model, trend='linear'):.3f} and {rmse(model, trend='quadratic'):.3f}",
            f"plain kriging has {rmse(model):.3f}",
        )
    lesson.quotes_nothing_else()


def test_autocorrelation():
    lesson = Lesson(4)
    model, data, grid = lesson.model, lesson.model.data, lesson.model.grid_tests
    near, far = (result(model, "moran", weights="nearest", k=k).statistic for k in (4, 30))
    assert not result(model, "local_moran", correction="fdr").significant.any()
    assert data.NAME[model.local_moran.value.idxmax()] == "Anson"
    lesson.says(
        f"{data.SID74.sum():.0f} such deaths among {data.BIR74.sum():,.0f} births",
        f"there are {grid.statistic.bw:.0f} where chance gives {grid.expected.bw:.0f}",
        f"Moran's I is {grid.statistic.moran:.2f}",
        f"{model.moran.statistic:.2f} with p = {model.moran.p_value:.3f}",
        f"it is {model.geary.statistic:.2f}",
        f"from {near:.2f} to {far:.2f}",
        f"colours {model.local_moran.significant.sum()} counties",
        f"with {model.local_moran.value.max():.1f} deaths",
        f"{(data.SID74 == 0).sum()} counties had no death",
        f"more than {data.BIR74[data.SID74 == 0].max():,.0f} births",
        f"rises to {result(model, 'moran', smoothing=True).statistic:.2f}",
    )
    adjusted = result(model, "moran", rate_adjusted=True)
    model.fill_grid("chequered")
    chequered = model.grid_tests.statistic
    lesson.says(
        f"I is {adjusted.statistic:.3f} with p = {adjusted.p_value:.3f}",
        f"all {chequered.bw:.0f} are, and I is −{-chequered.moran:.0f}",
        f"shuffling gives about −{-model.moran.expected:.2f}",
        f"against {1000 * data.SID74.sum() / data.BIR74.sum():.1f} in the state",
    )
    bands = model.correlogram
    unalike = bands[(bands.p_value > 0.05) & (bands["count"] > 100)]
    lesson.says(f"fading out at about {round(unalike.lower.iloc[0] / 1000, -1):.0f} km")
    lesson.quotes_nothing_else()


def test_hot_spots():
    lesson = Lesson(5)
    model, data = lesson.model, lesson.model.data
    raw, smooth = model.ranking, result(model, "ranking", smoothing=True)
    groups, equal = raw.group.value_counts(), result(model, "legend", scheme="equal_interval")
    first, second, ward = (data.loc[row] for row in (*raw.index[:2], smooth.index[0]))
    outliers = raw.index[raw.group.str.endswith("outliers")]
    lesson.says(
        f"put {model.legend['count'][5]} areas in the top class, from {model.legend.lower[5]:.2f}",
        f"put {equal['count'][5]} there, and {equal['count'][[1, 2]].sum()} of",
        f"{groups['High outliers']} high and {groups['Low outliers']} low",
        f"{first['name']} leads, with a ratio of {raw.value.iloc[0]:.2f}",
        f"predict {raw.prediction.iloc[0]:.2f}",
        f"had {first.deaths} deaths for {first.expected:.1f}",
        f"{second['name']} {second.deaths} for {second.expected:.1f}",
        f"expects {data.expected[outliers].median():.0f} deaths",
        f"municipality {data.expected.median():.0f}",
        f"{percent(model.variogram.nugget / model.variogram.sill)} of the sill",
        " and ".join(smooth["name"].iloc[:2]),
        f"had {ward.deaths} deaths for {ward.expected:.0f}",
        f"from rank {raw['rank'][ward.name]} to",
        f"drops to rank {smooth['rank'][first.name]}",
    )
    adjusted = result(model, "ranking", rate_adjusted=True)
    lesson.says(
        f"still has rank {adjusted['rank'][first.name]},",
        f"{adjusted['name'].iloc[0]} comes first",
        f"{(model.observed_expected.p_value < 0.05).sum()} areas lie outside",
        f"chance would put about {0.05 * len(data):.0f}",
    )
    lesson.quotes_nothing_else()


def test_cluster_scans_and_their_power():
    lesson = Lesson(6)
    scan, study = lesson.scan, lesson.study
    first, second, third = scan.clusters[:3]
    bar = np.quantile(scan.null_maxima, 0.95)
    with trying(scan, window="flexible"):
        band, flexible_bar = scan.clusters[0], np.quantile(scan.null_maxima, 0.95)
    large = result(scan, "clusters", max_regions=50)[0]
    long, faint = study.summary, result(study, "summary", relative_risks=1.5)
    bent = study.profiles.loc[1]
    study.use_preset("C")
    here, printed = study.profiles.loc[1], result(study, "profiles", published="C").loc[1]
    study.use_preset("A")
    compact = study.summary
    assert first.p_value == second.p_value == 0.001 and long.joint_power.circular == 0
    lesson.says(
        f"{first.cases:.0f} deaths for {first.expected:.1f} expected. Its llr of {first.llr:.1f}",
        f"with {second.cases:.0f} for {second.expected:.1f}",
        f"so p = {first.p_value}",
        f"llr is {third.llr:.1f}",
        f"p = {third.p_value:.2f}",
        f"{len(band.regions)} counties with an llr of {band.llr:.1f}",
        f"exceeds {flexible_bar:.1f}, against {bar:.1f}",
        f"takes {len(large.regions)} counties",
        f"risk of only {large.relative_risk:.1f}",
        f"alarm in {percent(long.usual_power.circular)}",
        f"has {percent(long.usual_power.flexible)} and {percent(long.joint_power.flexible)}",
        f"{bent.flexible:.2f} against {bent.circular:.2f} at r = 1",
        "circles {:.2f} and flexible shapes {:.2f} at r = 1".format(*printed),
        "Here it gives {:.2f} and {:.2f}".format(*here),
        *(f"Both raise the alarm in {percent(power)}" for power in compact.usual_power),
        "right in {} and flexible shapes in {}".format(*map(percent, compact.joint_power)),
        "are {:.2f} and {:.2f}".format(*compact.extended_power),
        "{} with circles and {} with".format(*map(percent, faint.usual_power)),
    )
    assert result(scan, "clusters", overdispersed=True)[0].p_value > scan.alpha
    study.use_preset("bent")
    study.update(noise=0.5, tests=["circular"], trials=300)
    assert study.false_alarms.rate.circular > 0.5
    study.overdispersed = True
    assert study.false_alarms.rate.circular < 0.05
    assert study.summary.usual_power.circular == pytest.approx(0.5, abs=0.1)
    lesson.says("over half of the maps", "back under 5 %", "about half of the trials")
    lesson.quotes_nothing_else()


def test_areal_interpolation():
    lesson = Lesson(7)
    model, errors, tracts = lesson.model, lesson.model.comparison.rmse, lesson.model.result
    bare, crime = (
        result(model, "comparison", covariates=names).rmse.kriging
        for names in ((), ("RM", "AGE", "CRIM"))
    )
    falling = result(model, "comparison", nugget_by_population=True).rmse.kriging
    values = 1000 * tracts.CMEDV[tracts.TOWN == "Cambridge"]
    within = (tracts.prediction - tracts.truth).abs() <= 1.96 * tracts["std"] + 1e-9
    lesson.says(
        f"The {len(values)} tracts of Cambridge",
        f"from {values.min():,.0f} to {values.max():,.0f} dollars",
        f"RMSE of {errors.constant:.3f}",
        f"Its RMSE is {errors.regression:.3f}",
        f"Iterative, with {errors.iterative:.3f}, and Kriging, with {errors.kriging:.3f}",
        f"still has {errors.constrained:.3f}",
        f"the RMSE is {bare:.3f}",
        f"rises to {crime:.3f}",
        f"falls to {falling:.3f}",
        f"{(tracts.TOWN.value_counts() == 1).sum()} towns are a single tract",
        f"{percent(within.mean())} of the true values",
    )
    the_constrained_method_loses_by_its_unequal_shifts(lesson)
    lesson.quotes_nothing_else()


def the_constrained_method_loses_by_its_unequal_shifts(lesson):
    lesson.model.method = "constrained"
    tracts = lesson.model.result
    shares = pd.get_dummies(tracts.TOWN).T.to_numpy() * tracts.units.to_numpy()
    shares = shares / shares.sum(axis=1, keepdims=True)
    towns, design = shares @ tracts.truth, np.c_[np.ones(len(tracts)), tracts.RM, tracts.AGE]
    length = np.linalg.norm(shares, axis=1)
    fitted = design @ np.linalg.lstsq(shares @ design / length[:, None], towns / length)[0]
    gaps = towns - shares @ fitted
    np.testing.assert_allclose(tracts.prediction, fitted + shares.T @ (gaps / length**2))
    equal = fitted + (shares > 0).T @ gaps
    bare = result(lesson.model, "result", covariates=())
    lesson.says(
        f"would have {np.sqrt(np.mean((equal - tracts.truth) ** 2)):.3f}",
        f"its RMSE is {np.sqrt(np.mean((bare.prediction - bare.truth) ** 2)):.3f}",
    )


def test_john_snow():
    lesson = Lesson(8)
    model, deaths = lesson.model, lesson.model.data.deaths
    top, second = model.ranking.iloc[0], model.ranking.iloc[1]
    one, every = model.nearest_test, result(model, "nearest_test", selected_only=False)
    shuffled = result(model, "nearest_test", randomize="weights")
    assert top.source == "Broad Street" and one.p_value == shuffled.p_value == 0.005
    lesson.says(
        f"{len(model.sources)} pumps and {len(deaths)} addresses",
        f"{deaths.sum()} deaths fell at {(deaths > 0).sum()} of them",
        f"other {(deaths == 0).sum()} had none",
        f"{top.nearest:.0f} of the 392 deaths, or {percent(top.share)}",
        f"runner-up has {second.nearest:.0f}",
        f"holds {top.in_buffer:.0f} deaths",
        f"of the same size, {second.in_buffer:.0f}.",
        f"lie {one.statistic:.0f} m from it",
        f"would lie {one.expected:.0f} m",
        f"are {every.statistic:.0f} m from their nearest pump",
        f"would be {every.expected:.0f} m",
        f"now gives {shuffled.expected:.0f} m",
    )
    settings = {"selected_source": 8, "selected_only": True, "randomize": "weights"}
    stricken = gw.PointPatternModel(model.data[deaths > 0], model.sources, **settings)
    lesson.says(
        f"would give {stricken.nearest_test.expected:.0f} m",
        f"of the {len(one.simulated)} random patterns comes as near, so p = {one.p_value}",
        f"the observed {shuffled.statistic:.0f} m, and p is still {shuffled.p_value}",
    )
    gaps = []
    for bandwidth in (10, 30, 150):
        surface = result(model, "surface", bandwidth=bandwidth)
        row, column = np.unravel_index(np.nanargmax(surface["density"]), surface["density"].shape)
        pump = model.sources.to_crs(surface.crs).geometry.iloc[8]
        gaps.append(np.hypot(surface.x[column] - pump.x, surface.y[row] - pump.y))
    lesson.says(f"within about {round(max(gaps), -1):.0f} m of the pump")
    lesson.quotes_nothing_else()


@pytest.fixture
def sandbox():
    model = SandboxModel()
    model.sample_at_random(50)
    return model


def test_the_sandbox(sandbox):
    lesson = Lesson(9, run=False)
    fit, truth, errors = sandbox.variogram, sandbox.true_variogram, [sandbox.score.rmse]
    lesson.says(
        f"nugget of {fit.nugget:.0f}, a sill of {fit.sill:.1f} and a range of {fit.range:.0f}",
        f"has {truth.nugget}, {truth.sill} and {truth.range:.0f}",
        f"hold {percent(sandbox.score.coverage)} of the cells",
        f"root of the nugget, {truth.nugget**0.5:.2f}",
    )
    for more in (50, 100, 200):
        sandbox.sample_at_random(more)
        errors.append(sandbox.score.rmse)
    sandbox.sampled = sandbox.sampled[:100]
    families = [result(sandbox, "score", family=name).rmse for name in ("Sph", "Exp", "Gau")]
    smooth, ranges = result(sandbox, "score", family="Gau", nugget=0), []
    lesson.says(
        "from {:.2f} to {:.2f}, {:.2f} and {:.2f}".format(*errors),
        "nothing: {:.2f}, {:.2f} and {:.2f}".format(*families),
        f"variogram gives {sandbox.true_score.rmse:.2f}",
        f"leaps to {smooth.rmse:.1f}, and the intervals hold {percent(smooth.coverage)}",
    )
    for seed in range(6):
        own = gw.core.Variogram("Sph", 0.1, 1, 300)
        ranges.append(result(sandbox, "variogram", truth=own, seed=seed).range)
    sandbox.sampled = ()
    sandbox.sample_grid(10)
    lesson.says(
        f"from {min(ranges):.0f} to {max(ranges):.0f}",
        f"{sandbox.score.rmse:.2f} against {errors[1]:.2f}",
        f"hold only {percent(sandbox.score.coverage)}",
    )
    lesson.quotes_nothing_else()


@pytest.fixture(scope="module")
def five_points():
    return Lesson(11)


@pytest.mark.parametrize("mean", [None, 15])
@pytest.mark.parametrize("settings", [{}, {"nugget": 7, "selected_point": (90.4, 77.9)}])
def test_the_equations_of_the_lesson_give_what_the_map_shows(five_points, mean, settings):
    with trying(five_points.model, mean=mean, **settings) as model:
        table, _, prediction, std = five_points.solve(model)
        cell = model.predict([np.array(model.selected_point) // 2 * 2 + 1]).iloc[0]
        np.testing.assert_allclose(table.Weight, model.weights)
        assert (prediction, std) == pytest.approx((cell.prediction, cell["std"]))
        assert f"<b>{prediction:.1f}</b>" in five_points.equations.value


def test_the_equations_follow_the_lessons_own_controls():
    lesson = Lesson(11)
    [reach] = [control for control in lesson.side[1:-1] if control.description == "Range"]
    reach.value, lesson.kind.label = reach.min, "Simple, mean 15"
    assert "Prediction <b>15.0</b>, standard error <b>3.16</b>" in lesson.equations.value
    lesson.model.clear_selection()
    assert "choose a target" in lesson.equations.value


def test_the_kriging_equations(five_points):
    def solved(**settings):
        with trying(five_points.model, **settings) as model:
            return five_points.solve(model)

    table, multiplier, prediction, std = solved()
    west, weights, noisy = table.loc["West"], table.Weight, solved(nugget=40)[0].Weight
    terms = [f"{west[name]:.3g} × {abs(weight):.3f}" for name, weight in weights.items()]
    five_points.says(
        "{} + {} − {} + {} + {}".format(*terms) + f" − {-multiplier:.3f} ≈ {west.Target:.1f}",
        f"the prediction, {prediction:.1f}",
        f"covariance is {table['Twin 1']['Twin 2']:.2f}",
        f"get {weights['Twin 1']:.3f} and {weights['Twin 2']:.3f}",
        f"alone gets {weights.West:.3f}",
        f"weight of −{-weights['Far east']:.3f}",
        f"from {std:.2f} to {solved(partial_sill=40)[3]:.2f}",
        f"from {noisy.min():.3f} to {noisy.max():.3f}",
        "average of {:.1f} with a standard error of {:.2f}".format(*solved(range=5)[2:]),
        "mean of {:.0f} with {:.2f}".format(*solved(range=5, mean=15)[2:]),
        *(f"gives each sample {weight:.1f}," for weight in solved(range=5)[0].Weight),
        f"both predict {solved(mean=15)[2]:.1f}",
    )
    five_points.quotes_nothing_else()


def test_stationarity():
    lesson = Lesson(12)
    model, east = lesson.model, (lesson.samples.x >= 500).to_numpy()
    level = result(model, "variogram", value="tilted", trend="linear")
    lesson.says(
        *(f"sill of {v.sill:.2f} and a range of {v.range:.0f}" for v in (model.variogram, level)),
        f"It is {rmse(model):.3f} for ordinary",
        f"It is {rmse(model, mean=lesson.samples.steady.mean()):.3f} for ordinary and for simple",
        f"the RMSE is {rmse(model, mean=15):.3f}",
        f"upwards to {result(model, 'empirical', value='tilted').gamma[-1]:.0f},",
        f"from {rmse(model, value='tilted'):.3f} to",
        f"to {rmse(model, value='tilted', trend='linear'):.3f}, because",
    )
    model.value = "uneven"
    z = model.validation.z_score
    assert east[np.argsort(np.abs(model.validation.residual))[-20:]].all() and not model.warnings
    lesson.says(
        "the 20 worst misses all lie in the east",
        f"is {np.mean(z**2):.1f} only",
        f"{np.mean(z[~east] ** 2):.1f} in the west and {np.mean(z[east] ** 2):.1f} in the east",
        f"hold {percent(np.mean(np.abs(z[east]) < 1.96))}",
    )
    lesson.quotes_nothing_else()


def test_how_maps_and_tests_mislead():
    lesson = Lesson(13)
    kriged, tests, scan, pattern = lesson.kriged, lesson.tests, lesson.scan, lesson.pattern
    sill, error = kriged.variogram.sill, rmse(kriged)
    press(kriged, "Exclude it")
    lesson.says(
        f"value of {lesson.soil.zinc.max():,} ppm",
        f"sill {sill / kriged.variogram.sill:.0f} times",
        f"from {error:,.0f} to {rmse(kriged):.0f}",
    )

    raw, births = tests.local_moran, lesson.even.births
    top = lesson.even.loc[raw.value.idxmax()]
    assert (births[raw.value.nlargest(5).index] < births.median()).all()
    assert (births[raw.value == 0] < births.median()).all()
    press(tests, "Allow for population")
    assert not (raw.significant & tests.local_moran.significant).any()
    assert not result(tests, "local_moran", correction="fdr").significant.any()
    lesson.says(
        f"rate is {raw.value.max():.1f}",
        f"{top.deaths} deaths among {top.births:.0f} births",
        f"are {raw.significant.sum()} at first",
        f"and {tests.local_moran.significant.sum()} others",
    )

    [factor] = re.findall(r"counts vary \S+ times", " ".join(scan.warnings))
    lesson.says(factor, "p = {:.3f} and p = {:.3f}".format(*scan.table.p_value))
    press(scan, "Allow for overdispersion")
    lesson.says(f"best cluster has p = {scan.clusters[0].p_value:.2f}")

    scattered = pattern.nearest_test
    press(pattern, "Compare with the controls")
    fair = pattern.nearest_test
    lesson.says(
        f"lie {scattered.statistic / 1000:.1f} km from",
        f"lie {scattered.expected / 1000:.1f} km away, and p = {scattered.p_value:.3f}",
        f"cases lie {fair.statistic / 1000:.1f} km",
        f"random {fair.expected / 1000:.1f} km: p = {fair.p_value:.2f}",
    )
    lesson.quotes_nothing_else()


def test_outbreaks():
    lesson = Lesson(14)
    scan, study = lesson.scan, lesson.study
    found, replay = scan.table.iloc[0], scan.replay
    flat = result(scan, "table", pooled=True).iloc[0]
    old = result(scan, "table", strata=[]).iloc[0]
    bad = len(scan.clusters[0].periods)
    false, true = (replay[replay.signal].iloc[k] for k in (0, 1))
    assert set(found.names.split(", ")) == {"Wayne", "Lenoir", "Greene", "Duplin", "Jones"}
    assert false.names.startswith("Halifax") and not replay.signal[false.name + 1]
    assert flat.regions == found.regions + 1
    assert true.names.startswith("Wayne") and old.names.startswith("Avery")
    lesson.says(
        f"very week, {found.start:%d %B}, and {found.cases:.0f} cases for {found.expected:.1f}",
        f"risk of {found.risk_ratio:.1f} times",
        f"of only {flat.relative_risk:.2f}",
        f"The {bad} bad weeks are diluted by {len(scan.periods) - bad} usual ones",
        f"{old.regions} counties in the west, for {((old.end - old.start).days + 1) // 7} weeks",
        f"weeks, with p = {old.p_value:.3f}",
        f"On {true.end:%d %B}, after two weeks, with p = {true.p_value:.3f}",
        f"it had p = {replay.p_value[true.name - 1]:.2f}",
        f"on {false.end:%d %B} too, around Halifax, with p = {false.p_value:.3f}",
        f"about {scan.alpha * 365.25 / 7:.1f} of them",
    )
    usual, strict, faint = (
        result(study, "timeliness", **settings).loc["circular"]
        for settings in ({}, {"alpha": 0.005}, {"relative_risks": 1.5})
    )
    assert usual.detection == strict.detection == 1
    lesson.says(
        f"from {usual.false_alarms_a_year:.1f} a year to about {strict.false_alarms_a_year:.1f}",
        f"from {usual.delay:.1f} weeks to {strict.delay:.1f}",
        f"Only {percent(faint.detection)}",
        f"after {faint.delay:.1f} weeks",
    )
    lesson.quotes_nothing_else()
