"""Cross-validation of the current model and of its rivals, and the automatic choice."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ...core._arrays import IntArray
from ...core._kriging.kriger import Kriger
from ...core._kriging.predict import prepare
from ...core._kriging.tuning import Candidate, Fitted, rank_candidates
from ...core._kriging.validate import (
    Validation,
    spatial_blocks,
    validate,
    validate_inverse_distance,
)
from ...core._messages import DataError, collecting_notices, notify, number
from ...core._variogram.families import FAMILIES
from ...core._variogram.model import Coregionalization, Variogram
from ...core._work import monitored_share
from .._live.derived import derived
from .._settings import Number
from .layers import LayerState
from .samples import check_variation
from .variography import BY_HAND

_MOST_VALIDATED = 30_000
_MOST_TUNED_AT_ONCE = 400
_MOST_TUNING_TARGETS = 2000
_TOO_SURE = 2.25
"""The mean squared z-score at which a 95 % interval holds about 80 %."""


class ValidationState(LayerState):
    blocks = Number(
        least=2, most=100, whole=True, help="Leave out whole blocks, to test longer distances."
    )

    @derived("_samples", "seed")
    def _validated(self) -> IntArray:
        kept = self._subsample(len(self._samples), _MOST_VALIDATED)
        if len(kept) < len(self._samples):
            notify(f"Validation uses {len(kept):,} samples, drawn at random with seed {self.seed}.")
        return kept

    @derived("_samples", "blocks")
    def _block(self) -> IntArray | None:
        return None if self.blocks is None else spatial_blocks(self._samples.xy, self.blocks)

    def _validate(self, kriger: Kriger, samples: IntArray) -> Validation:
        location, block = kriger.problem.location_of_row, self._block
        by_location = None if block is None else block[np.argsort(location)]
        return validate(kriger, location[samples], by_location)

    @derived("_kriger", "_validated", "_block")
    def validation(self) -> Validation:
        """Each sample predicted without itself or its block, on the transformed scale."""
        result = self._validate(self._kriger, self._validated)
        # Chance alone gives a few samples a large mean.
        if result.mean_squared_z > max(_TOO_SURE, 1 + 10 / np.sqrt(len(result.mean))):
            notify(
                f"In cross-validation, errors are {number(np.sqrt(result.mean_squared_z), 2)} "
                "times their standard errors, so the intervals are too narrow. Try another "
                "family, other bins or a transform."
            )
        return result

    @derived("validation")
    def validation_table(self) -> gpd.GeoDataFrame:
        """`validation` by row of the data: observed, predicted, std, residual and z_score."""
        samples, result = self._samples.take(self._validated), self.validation
        columns = {
            "observed": samples.z,
            "predicted": result.mean,
            "std": np.sqrt(result.variance),
            "residual": result.residual,
            "z_score": result.z_score,
        }
        return self.data.iloc[samples.rows][[self.data.geometry.name]].assign(**columns)

    def _rival(self, name: str) -> Validation:
        if name == self.family:
            return self.validation
        samples = self._samples
        if name == "Inverse distance":
            count = self._neighborhood(len(samples)) or len(samples)
            known = samples.positions, samples.z, self._validated
            return validate_inverse_distance(*known, count, self._block)
        if name == "Ordinary kriging":
            kriger = self._kriger_of(samples, self._direct_variogram)
        elif self.second is None:
            kriger = self._kriger_of(samples, self._fit_as_set(name))
        else:
            kriger = self._kriger_of(samples, self._fit_jointly(name, self._bins))
        return self._validate(kriger, self._validated)

    @derived("validation")
    def comparison(self) -> pd.DataFrame:
        """RMSE, mean error and mean squared z-score of each family, and of the baselines."""
        names = [*FAMILIES, *(["Ordinary kriging"] * (self.second is not None)), "Inverse distance"]
        results = {self.family: self.validation}
        for done, name in enumerate(names):
            try:
                with collecting_notices(), monitored_share(done, len(names)):
                    results[name] = self._rival(name)
            except DataError:
                continue
        scores = {name: (r.rmse, r.mean_error, r.mean_squared_z) for name, r in results.items()}
        table = pd.DataFrame(scores, index=["rmse", "mean_error", "mean_squared_z"]).T
        return table.reindex(pd.Index(names, name="model"))

    @derived(
        *("_samples", "_binner", "_compass_binners", "_fit_options", "binning"),
        *("_block", "neighbors", "mean", "_joint_binners"),
    )
    def _ranked(self) -> list[Candidate]:
        samples, alone = check_variation(self._samples, self._sampled_name), self.second is None
        judged = self._subsample(len(samples), _MOST_TUNING_TARGETS)
        many = len(samples) + (0 if alone else len(self._second_samples)) > _MOST_TUNED_AT_ONCE
        neighbors = self.neighbors or (32 if many else None)

        def fit(cutoff: float, width: float, family: str, anisotropic: bool) -> Fitted:
            if not alone:
                return self._fit_jointly(family, (cutoff, width, self.binning))
            binners = self._compass_binners if anisotropic else [self._binner]
            return self._fit(family, (cutoff, width, self.binning), binners)

        def judge(model: Fitted) -> Validation:
            return self._validate(prepare(self._problem(samples, model), neighbors), judged)

        # What is wrong with the data or the trend is said once, not taken for a poor candidate.
        if alone:
            self._problem(samples, Variogram("Exp", 1, 1, 1))
        else:
            self._problem(samples, Coregionalization("Exp", np.eye(2), np.eye(2), 1))
        _ = self._binner if alone else self._joint_binners
        anisotropy = alone and not self._frame.chords
        return rank_candidates(self.max_distance, fit, judge, anisotropy=anisotropy)

    @derived("_ranked")
    def candidates(self) -> pd.DataFrame:
        """What `autotune` tries: its choice first, then the others by RMSE."""
        columns = ["cutoff", "width", "family", "anisotropic", "rmse", "mean_squared_z"]
        rows = [[getattr(candidate, name) for name in columns] for candidate in self._ranked]
        return pd.DataFrame(rows, columns=columns)

    def autotune(self) -> pd.DataFrame:
        """Choose cutoff, width, family and anisotropy by cross-validation; give `candidates`."""
        self._adopt(self._ranked[0])
        return self.candidates

    def _adopt(self, candidate: Candidate) -> None:
        settings: dict[str, Any] = dict.fromkeys([*BY_HAND, "angle", "ratio"])
        self.update(
            cutoff=candidate.cutoff,
            width=candidate.width,
            family=candidate.family,
            anisotropic=candidate.anisotropic,
            **settings,
        )
