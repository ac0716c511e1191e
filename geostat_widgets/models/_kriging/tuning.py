"""The automatic choice of bins, family and anisotropy."""

import numpy as np
import pandas as pd

from ...core._kriging import Candidate, Fitted, Validation, prepare, rank_candidates
from ...core._variogram import Coregionalization, Variogram
from .._common import Chance
from .._live import Part, derived
from .cokriging import Cokriging
from .fitting import Fitting
from .prediction import Solving
from .samples import Sampling, check_variation
from .validation import Validating
from .variography import Variography

_MOST_TUNED_AT_ONCE = 400
_MOST_TUNING_TARGETS = 2000


class Tuning(Part):
    sampling: Sampling
    variography: Variography
    fitting: Fitting
    cokriging: Cokriging
    solving: Solving
    validating: Validating
    chance: Chance

    @derived
    def ranked(self) -> list[Candidate]:
        samples = check_variation(self.sampling.samples, self.sampling.sampled_name)
        judged = self.chance.subsample(len(samples), _MOST_TUNING_TARGETS)
        alone = self.cokriging.second is None
        count = len(samples) + (0 if alone else len(self.cokriging.second_samples))
        neighbors = self.solving.neighbors or (32 if count > _MOST_TUNED_AT_ONCE else None)

        def fit(cutoff: float, width: float, family: str, anisotropic: bool) -> Fitted:
            bins = cutoff, width, self.variography.binning
            if not alone:
                return self.cokriging.fit_jointly(family, bins)
            binners = self.variography.compass_binners if anisotropic else [self.variography.binner]
            return self.fitting.fit(family, bins, binners)

        def judge(model: Fitted) -> Validation:
            kriger = prepare(self.solving.problem(samples, model), neighbors)
            return self.validating.validate(kriger, judged)

        # What is wrong with the data or the trend is said once, not taken for a poor candidate.
        if alone:
            self.solving.problem(samples, Variogram("Exp", 1, 1, 1))
        else:
            self.solving.problem(samples, Coregionalization("Exp", np.eye(2), np.eye(2), 1))
        _ = self.variography.binner if alone else self.cokriging.joint_binners
        anisotropy = alone and not self.frame.chords
        return rank_candidates(self.sampling.max_distance, fit, judge, anisotropy=anisotropy)

    @derived
    def candidates(self) -> pd.DataFrame:
        """What `autotune` tries: its choice first, then the others by RMSE."""
        columns = ["cutoff", "width", "family", "anisotropic", "rmse", "mean_squared_z"]
        rows = [[getattr(candidate, name) for name in columns] for candidate in self.ranked]
        return pd.DataFrame(rows, columns=columns)

    def autotune(self) -> pd.DataFrame:
        """Choose cutoff, width, family and anisotropy by cross-validation; give `candidates`."""
        self.adopt(self.ranked[0])
        return self.candidates

    def adopt(self, candidate: Candidate) -> None:
        with self.at_once():
            self.variography.cutoff, self.variography.width = candidate.cutoff, candidate.width
            self.variography.anisotropic = candidate.anisotropic
            self.fitting.family = candidate.family
            self.fitting.refit()
