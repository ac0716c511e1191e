"""The automatic choice of fit, family, anisotropy, second structure and trend."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import groupby

import numpy as np
import pandas as pd

from ...core._kriging import (
    MOST_DOUBTED,
    Candidate,
    Choices,
    Fitted,
    Form,
    Outcome,
    Recipe,
    Search,
    prepare,
)
from ...core._messages import DataError
from ...core._variogram import Binner, Coregionalization, Variogram, fit_variogram
from .._common import Chance, Workers
from .._live import Part, derived
from .accuracy import Accuracy
from .cokriging import Cokriging
from .fitting import Fitting
from .likelihoods import Likelihoods
from .prediction import Solving
from .samples import Sampling, check_variation
from .validation import Validating
from .variography import Variography

_TRENDS = "none", "linear", "quadratic"
_MOST_TUNED_AT_ONCE = 400
_MOST_TUNING_TARGETS = 1000


class Tuning(Part):
    """Reads none of the settings that it chooses, so adopting a candidate keeps the list."""

    sampling: Sampling
    variography: Variography
    likelihoods: Likelihoods
    fitting: Fitting
    cokriging: Cokriging
    solving: Solving
    validating: Validating
    accuracy: Accuracy
    chance: Chance
    workers: Workers

    @derived
    def _binner(self) -> Binner:
        return self.variography.binner_of(self.variography.pairing_with("none"))

    def _fit(self, recipe: Recipe) -> tuple[Fitted, float]:
        if recipe.fit_method == "likelihood":
            form, fitter = _form(recipe), self.likelihoods.fitter(recipe.trend)
            return self.likelihoods.fit(form, recipe.trend), fitter.comparable_deviance(form)
        bins = recipe.cutoff, recipe.width, self.variography.binning
        if self.cokriging.second is not None:
            return self.cokriging.fit_jointly(recipe.family, bins), np.inf
        weights = self.fitting.fit_weights
        return fit_variogram(self._binner.bins(*bins), recipe.family, weights=weights), np.inf

    def _fit_ahead(self, recipes: Sequence[Recipe]) -> None:
        if (executor := self.workers.executor) is not None:
            for trend, alike in groupby(recipes, lambda recipe: recipe.trend):
                with suppress(DataError):
                    self.likelihoods.fitter(trend).fit_all(list(map(_form, alike)), executor)

    @derived
    def ranked(self) -> list[Candidate]:
        samples = check_variation(self.sampling.samples, self.sampling.sampled_name)
        judged = self.chance.subsample(len(samples), _MOST_TUNING_TARGETS)
        alone = self.cokriging.second is None
        # What is wrong with the data or the drift is said once, not taken for a poor candidate.
        if alone:
            _ = self.solving.problem(samples, Variogram("Exp", 1, 1, 1), "none"), self._binner
        else:
            self.solving.problem(samples, Coregionalization("Exp", np.eye(2), np.eye(2), 1))
            _ = self.cokriging.joint_binners
        many = len(self.solving.places.points) > _MOST_TUNED_AT_ONCE
        neighbors = self.solving.neighbors or (self.solving.scales if many else None)

        def attempt(recipe: Recipe) -> Outcome:
            model, deviance = self._fit(recipe)
            kriger = prepare(self.solving.problem(samples, model, recipe.trend), neighbors)
            validation = self.validating.validate(kriger, judged)
            over_map = self.accuracy.error_of(kriger, recipe.trend)
            return Outcome(model, validation, over_map, deviance)

        planar = not self.frame.chords
        choices = Choices(
            samples=len(samples),
            likelihood=alone,
            anisotropy=planar,
            trends=_TRENDS if planar and self.sampling.mean is None else _TRENDS[:1],
            bin_counts=(15,) if many or alone else (10, 15, 20),
        )
        search = Search(attempt, self._fit_ahead, self.accuracy.gaps, choices)
        return search.ranked(self.sampling.max_distance)

    @derived
    def candidates(self) -> pd.DataFrame:
        """What `autotune` tries: its choice first, then the others by their error over the map."""
        first = ["cutoff", "width", "family", "anisotropic", "rmse", "mean_squared_z", "map_error"]
        rows = [vars(candidate.recipe) | vars(candidate) for candidate in self.ranked]
        return pd.DataFrame(rows, columns=[*first, "fit_method", "smoothness", "nested", "trend"])

    @derived
    def adopted(self) -> int | None:
        """The position of the candidate that the settings match. This alone follows them."""
        fitting, (cutoff, width, _) = self.fitting, self.variography.bins
        now = Recipe(
            fitting.family,
            fitting.fit_method,
            cutoff,
            width,
            fitting.smoothness if fitting.family == "Mat" else 1.5,
            self.variography.anisotropic,
            fitting.nested,
            self.sampling.trend,
        )
        for k, recipe in enumerate(candidate.recipe for candidate in self.ranked):
            charted = replace(recipe, cutoff=cutoff, width=width)
            if now == (recipe if recipe.fit_method == "bins" else charted):
                return k
        return None

    def autotune(self) -> pd.DataFrame:
        """Choose the fit, family, anisotropy, second structure and trend; give `candidates`."""
        self.adopt(self.ranked[0])
        return self.candidates

    def adopt(self, candidate: Candidate) -> None:
        recipe, fitting, bins = candidate.recipe, self.fitting, self.variography
        alone = self.cokriging.second is None
        few = len(self.sampling.samples) <= MOST_DOUBTED and not bins.is_pooled
        with self.at_once():
            bins.cutoff, bins.width = recipe.cutoff, recipe.width
            bins.anisotropic, self.sampling.trend = recipe.anisotropic, recipe.trend
            fitting.family, fitting.nested = recipe.family, recipe.nested
            fitting.fit_method = recipe.fit_method
            if alone and recipe.family == "Mat":
                fitting.smoothness = recipe.smoothness
            self.solving.parameter_uncertainty = alone and few
            fitting.refit()


def _form(recipe: Recipe) -> Form:
    return Form(recipe.family, recipe.smoothness, recipe.nested, recipe.anisotropic)
