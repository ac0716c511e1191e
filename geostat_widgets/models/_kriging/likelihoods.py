"""Variograms that are fitted to the samples themselves. No bins enter, so no cutoff refits them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core._kriging import ANY_MODEL, Form, Problem, RemlFitter
from ...core._messages import DataError, collecting_notices, counted, notify
from ...core._variogram import Variogram
from .._common import Chance, Workers
from .._live import Part, derived
from .samples import Samples, Sampling
from .variography import Variography

_MOST_POOLED = 2000


class Likelihoods(Part):
    sampling: Sampling
    variography: Variography
    chance: Chance
    workers: Workers

    def _some_periods(self) -> list[Samples]:
        with collecting_notices():
            periods = [part for part in self.variography.pooled_periods if not part.is_constant]
        kept = 1 + int(np.searchsorted(np.cumsum([len(part) for part in periods]), _MOST_POOLED))
        if kept < len(periods):
            notify(f"The likelihood uses {counted(kept, 'period')}, {self.chance.drawn}.")
        return periods[:kept]

    def _surveys_for(self, samples: Samples) -> list[Samples]:
        return self._some_periods() if samples.is_constant else [samples]

    @derived
    def _surveys(self) -> list[Samples]:
        if self.variography.is_pooled:
            return self._some_periods()
        return self._surveys_for(self.sampling.samples)

    def _fitter_of(self, surveys: Sequence[Samples], trend: str) -> RemlFitter:
        problems: list[Problem] = []
        mean = self.sampling.mean
        for k, own in enumerate(surveys, start=1):
            drift = self.sampling.drift_columns(own.xy, own.covariates, trend)
            try:
                problem = Problem.of_one(own.positions, own.z, ANY_MODEL, mean, drift, own.error)
            except DataError:
                # A period with too few samples for the trend is no reason to give up the others.
                if not problems and k == len(surveys):
                    raise
                continue
            if len(own) > problem.trend.shape[1] or len(surveys) == 1:
                problems.append(problem)
        return RemlFitter(problems, self.chance.seed)

    @derived
    def _fitters(self) -> dict[str, RemlFitter]:
        """One for each trend, filled on demand. They keep their fits, so Auto's are not redone."""
        _ = self._surveys, self.sampling.mean, self.chance.seed
        return {}

    def fitter(self, trend: str) -> RemlFitter:
        if trend not in (fitters := self._fitters):
            fitters[trend] = self._fitter_of(self._surveys, trend)
        return fitters[trend]

    def fit(self, form: Form, trend: str, period: Samples | None = None) -> Variogram:
        """Fit to the model's samples, or to those of another period."""
        surveys = self._surveys if period is None else self._surveys_for(period)
        fitter = self.fitter(trend) if period is None else self._fitter_of(surveys, trend)
        fitted = fitter.variogram(form, self.workers.executor)
        return _with_error(fitted, np.concatenate([own.error for own in surveys]))


def _with_error(model: Variogram, errors: np.ndarray) -> Variogram:
    """Put the known errors into the nugget, where the bins show them. `less_error` undoes this."""
    whole = model
    for _ in range(60 * bool(errors.any())):
        whole = replace(model, nugget=model.nugget + np.minimum(errors, whole.sill).mean())
    return whole
